/* executor/system/relation.h: the relations of pg_catalog, information_schema and the weft schema,
 * whose rows are computed when they are read. */
#pragma once
#include "executor/row_store.h"
#include "executor/session.h"

typedef struct SystemColumn {
    const char *name;
    Oid type;
} SystemColumn;

/* What a column says of the object that its row is about. */
typedef enum SearchKind {
    SEARCH_BY_OID,           /* That it is this one. */
    SEARCH_BY_RELATION_OID,  /* That it is this relation, or depends on it. */
    SEARCH_BY_RELATION_NAME, /* The same, of a relation in any schema. */
} SearchKind;

/* A column that serves as an index would, since the reader lists only the objects that fit. */
typedef struct SystemKey {
    const char *column;
    SearchKind kind;
} SystemKey;

typedef struct SystemSearch {
    SearchKind kind;
    Value value;
} SystemSearch;

typedef struct SystemRelation {
    Oid oid, schema;
    const char *name;
    /* Either columns, ending with {0}, and a function that appends every row, */
    const SystemColumn *columns;
    void (*read)(Session *session, RowStore *rows);
    /* or a query over other system relations, with every name qualified. */
    const char *query_text;
    SystemKey keys[3]; /* The best first. */
} SystemRelation;

const SystemRelation *system_relation_find(Oid schema, const char *name);
const SystemRelation *system_relation_by_oid(Oid oid);
List system_relations_all(void); /* Of const SystemRelation *, not to be changed. */
