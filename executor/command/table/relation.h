/* executor/command/table/relation.h: locking and editing the relations of a command. */
#pragma once
#include "executor/command/command.h"
#include "executor/names.h"

/* As names_lock_relation_with, but it refuses a system relation. Gives NULL only if missing_ok. */
const Object *lock_user_relation(Session *session, QualifiedName name, RelationLocker lock,
                                 void *argument, bool missing_ok);
/* The same for a relation that the current role must own. */
const Object *lock_owned_relation(Session *session, QualifiedName name, LockMode mode,
                                  bool missing_ok);
/* Raises 42809, as "t" is not a table, unless it is of the class. */
void require_class(const Object *relation, ObjectClass class);
/* Raises 42809 with the message, and a detail that says what the relation is. */
_Noreturn void raise_wrong_relation(const Object *relation, const char *message);
_Noreturn void raise_system_relation(const char *name);

/* Raises 55006, naming the command, if the transaction has yet to check changes to the table. */
void require_table_at_rest(Session *session, const Table *table, const char *command_name);

/* As the catalog now shows a table that the caller has locked. */
const Table *current_table(Session *session, Oid table);
Table *edit_table(Command *command, Oid table);

bool is_system_column_name(const char *name);

/* Takes away a draft's Dependencies that belong to its column, from one, or to the whole. */
void forget_dependencies(Object *draft, int own_column);
