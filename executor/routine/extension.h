/* executor/routine/extension.h: the extensions that are compiled in. Creating one puts a Routine in
 * the catalog for each of its functions. */
#pragma once
#include "executor/command/command.h"
#include "executor/routine/trigger_call.h"
#include "types/builtin.h"

/* Each is strict, and has no names for its arguments unless `argument_names` gives them. */
typedef struct ExtensionFunction {
    const char *name;
    const char *symbol; /* The Routine's body, which finds the code again. It never changes. */
    Oid arguments[3];
    Oid result;
    Volatility volatility;
    BuiltinFunction code;
    const char *argument_names[3];
    /* For one that returns `trigger`. As trigger_function_run. */
    const Value *(*fire)(Session *, Arena *, const TriggerCall *);
} ExtensionFunction;

typedef struct AvailableExtension {
    const char *name, *version, *comment;
    const ExtensionFunction *functions; /* Ends with {0}. */
} AvailableExtension;

extern const ExtensionFunction moddatetime_functions[], pgcrypto_functions[], uuid_ossp_functions[];
extern const AvailableExtension available_extensions[]; /* Ends with {0}. */

const ExtensionFunction *extension_function_find(const char *symbol);
const Extension *extension_find(Session *session, Arena *arena, const char *name); /* Or NULL. */

void command_create_extension(Command *command);
void command_alter_extension(Command *command);
/* As lookup_object does for other kinds. */
const Object *lookup_extension(Command *command, const char *name, LockMode mode, bool if_exists);
