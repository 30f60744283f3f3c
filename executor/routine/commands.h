/* executor/routine/commands.h: creating, finding and altering routines. */
#pragma once
#include "executor/command/command.h"
#include "executor/names.h"

void command_create_function(Command *command);
void command_alter_function(Command *command);

/* The one that is named, or else `otherwise`, unless that is zero. */
RoutineLanguage routine_language(const FunctionDefinition *definition, RoutineLanguage otherwise);
ResolvedType routine_column_type(Session *session, QualifiedName name); /* table.column%TYPE */

/* As lookup_object does for other kinds. */
const Object *lookup_routine(Command *command, ObjectKind kind, const ObjectName *name,
                             LockMode mode, bool if_exists);

/* For CREATE and ALTER: applies options such as STRICT to a draft. */
void routine_apply_options(Command *command, Routine *draft, List options);
/* Signs a draft, and gives the routine that has its schema and signature, or NULL. */
const Routine *routine_reserve_signature(Session *session, Routine *draft);
/* Gives it another name or schema, in the stored texts that call it too. */
void routine_move(Command *command, const Routine *routine, Oid schema, const char *name);

/* For GRANT: the same search, with no lock and whoever owns it. */
const Object *routine_named(Command *command, ObjectKind kind, const ObjectName *name);
bool routine_is_of_kind(const Object *routine, ObjectKind kind); /* NULL is one built in. */

/* An ErrorFrame's function, given the Command of CREATE or DO. It moves a position in the body past
 * the quotes that had to be doubled before it. */
void routine_allow_for_quotes(Error *error, void *argument);
