/* executor/command/table/relation.h: finding the relations that a command works on. */
#pragma once
#include "executor/command/command.h"

/* Checks that the current role owns it, and locks it. Gives NULL only if missing_ok. */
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

/* The place of the column with that name, or -1. */
int find_column(const Column *columns, int count, const char *name);
static inline int table_find_column(const Table *table, const char *name) {
    return find_column(table->columns, table->column_count, name);
}
bool is_system_column_name(const char *name);

/* Whether the object has a Dependency on that column, which counts from zero. */
bool depends_on_column(const Object *object, Oid relation, int column);
/* Takes away a draft's Dependencies that belong to its column, from one, or to the whole. */
void forget_dependencies(Object *draft, int own_column);

/* The table's own, without those of other tables that merely name it. */
List table_indexes(Session *session, Arena *arena, Oid table);
/* The sequences that belong to the table's columns. */
List owned_sequences(Session *session, Arena *arena, Oid table);
/* The primary key or unique constraint that the index is part of, or NULL. */
const Constraint *index_constraint(Session *session, const Index *index);
