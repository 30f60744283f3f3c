/* executor/command/object/lookup.h: the object that an ALTER, DROP or COMMENT names. */
#pragma once
#include "executor/command/command.h"

/* Finds it, checks that it is of that kind and that the current role owns it, and locks it. If
 * there is none this raises, or with if_exists sends a notice and gives NULL. It is for all but
 * databases and roles. An index's table is locked first. */
const Object *lookup_object(Command *command, ObjectKind kind, const ObjectName *name,
                            LockMode mode, bool if_exists);

/* Raises, or with if_exists sends the notice: `KIND "name" does not exist`. */
void report_missing(const char *sqlstate, const char *kind, const char *name, bool if_exists);

/* A trigger or a policy, on a relation that is locked. */
const Object *find_attached(const Session *session, ObjectClass class, const Object *relation,
                            const char *name, bool missing_ok);
