/* executor/parts.h: finding the parts of a catalog object, and the whole that a part belongs to.
 *
 * Nothing here takes a lock. A column's place counts from zero. */
#pragma once
#include "executor/session_state.h"

/* The place of the column with that name, or -1. */
int find_column(const Column *columns, int count, const char *name);
static inline int table_find_column(const Table *table, const char *name) {
    return find_column(table->columns, table->column_count, name);
}
/* The same in a table, a view or a composite type, but it raises 42703 if there is none. */
int require_column(const Object *relation, const char *name);
_Noreturn void raise_undefined_column(const char *relation, const char *name, int position);

/* NULL if it has none, or is no domain. Its base's counts only as copied when it was created. */
const char *domain_default_text(Session *session, const Type *type);

/* The table's own, without those of other tables that merely name it. */
List table_indexes(Session *session, Arena *arena, Oid table);
const Index *table_primary_key(Session *session, Arena *arena, Oid table); /* Or NULL. */
/* The sequences that belong to the table's columns. */
List owned_sequences(Session *session, Arena *arena, Oid table);

bool depends_on_column(const Object *object, Oid relation, int column);
/* On the object that this one is part of, or NULL if it can be dropped alone. */
const Dependency *internal_dependency(const Object *object);
/* The primary key or unique constraint that the index is part of, or NULL. */
const Constraint *index_constraint(Session *session, const Index *index);
