/* executor/system/catalogs/rows.h: what the readers of pg_catalog and information_schema share. */
#pragma once
#include "executor/print/print.h"
#include "executor/system/relation_tables.h"
#include "types/array.h"

/* PostgreSQL's numbers for the catalogs that rows refer to, and for objects that always exist. */
enum {
    CATALOG_PG_TYPE = 1247,
    CATALOG_PG_PROC = 1255,
    CATALOG_PG_CLASS = 1259,
    CATALOG_PG_AUTHID = 1260,
    CATALOG_PG_DATABASE = 1262,
    CATALOG_PG_ATTRDEF = 2604,
    CATALOG_PG_CONSTRAINT = 2606,
    CATALOG_PG_NAMESPACE = 2615,
    CATALOG_PG_REWRITE = 2618,
    CATALOG_PG_TRIGGER = 2620,
    CATALOG_PG_POLICY = 3256,
    CATALOG_PG_EXTENSION = 3079,
    CATALOG_PG_SHADOW = 12005,

    BUILTIN_OWNER = 10,
    METHOD_HEAP = 2,
    METHOD_BTREE = 403,
    TABLESPACE_DEFAULT = 1663,
    COLLATION_DEFAULT = 100,
    COLLATION_C = 950,
};

/* A row is written as its fields, in the columns' order and ending with {0}. */
typedef struct Field {
    const char *column;
    Value value;
} Field;

/* A column that is left out is zero or false if its type allows, and otherwise null. */
void add_row(RowStore *rows, const SystemColumn *columns, const Field *fields);
/* A column that is left out is null. */
void add_sparse_row(RowStore *rows, const SystemColumn *columns, const Field *fields);

/* For a column that takes locks or much work to compute. It may say yes without need. */
bool column_is_read(const RowStore *rows, const SystemColumn *columns, const char *name);
void read_no_rows(Session *session, RowStore *rows);

static inline Value value_integer_or_null(int64_t integer, bool is_known) {
    return is_known ? value_integer(integer) : value_null();
}

/* The object, if there is one with that oid and class. */
const void *find_object(const Session *session, Oid oid, ObjectClass class);
Oid object_catalog(const Object *object);                         /* The one that has its row. */
const char *owner_name(Session *session, Arena *arena, Oid role); /* Never NULL. */
bool session_may_use(Session *session, Oid owner);
bool session_may_see(Session *session, const Object *object); /* It has some privilege on it. */
bool session_may_see_column(Session *session, const Object *relation, int column);
bool session_may_change(Session *session, const Object *relation);   /* Do more than read it. */
const char *acl_role_name(Session *session, Arena *arena, Oid role); /* As an aclitem spells it. */
Value acl_value(Session *session, Arena *arena, const Object *object); /* Which may be NULL. */
/* Those for one database, or for all with zero, as name=value. Null if there are none. */
Value settings_array(Arena *arena, StoredSettings settings, Oid database);
bool schema_is_another_sessions(Session *session, Oid schema);
const char *database_name(const Session *session);
/* The table that a constraint is on, or NULL for a domain's. */
const Table *constraint_table(const Session *session, const Constraint *constraint);

/* Dump tools take any schema but PostgreSQL's own for the user's, so weft's is left out. */
static inline bool schema_is_listed(Oid schema) {
    return schema != SCHEMA_WEFT;
}

/* A table, view, index, sequence, composite type or system relation, as pg_class sees them all. */
typedef struct Relation {
    Oid oid, schema, owner;
    const char *name;
    char kind; /* pg_class.relkind. */
    const Object *object;
    const SystemRelation *system;
    const Table *table; /* Itself, or an index's. */
} Relation;

/* search.c: all that there are, or at least those that the rows' search asks for. */
List relations_to_read(Session *session, const RowStore *rows);
List objects_to_read(Session *session, const RowStore *rows, ObjectClass class);

List relations_all(Session *session, Arena *arena);
bool relation_find(Session *session, Oid oid, Relation *relation);
/* With the dropped ones. */
const Column *relation_columns(Arena *arena, const Relation *relation, int *count);
int relation_column_number(Arena *arena, const Relation *relation,
                           const char *name); /* Or 42703. */
/* Whether it is a table or view that information_schema shows to this session. */
bool relation_is_shown(Session *session, const Relation *relation);
bool relation_is_temporary(Session *session, const Relation *relation);

Oid index_method(const Index *index); /* Its row in pg_am. */

/* An identity column draws from its sequence without one. */
static inline bool column_has_default(const Column *column) {
    return column->default_text && !column->is_dropped && !column->identity;
}

/* A default has no object of its own, so its number is made from its column's. */
static inline Oid default_oid(Oid table, int column_number) {
    return table << 11 | (Oid)column_number;
}
