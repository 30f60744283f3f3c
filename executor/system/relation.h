/* executor/system/relation.h: the relations of pg_catalog, information_schema and the weft schema,
 * whose rows are computed when they are read. */
#pragma once
#include "executor/row_store.h"
#include "executor/session.h"

typedef struct SystemColumn {
    const char *name;
    Oid type;
} SystemColumn;

typedef struct SystemRelation {
    Oid oid, schema;
    const char *name;
    /* Either columns, ending with {0}, and a function that appends every row, */
    const SystemColumn *columns;
    void (*read)(Session *session, RowStore *rows);
    /* or a query over other system relations, with every name qualified. */
    const char *query_text;
} SystemRelation;

const SystemRelation *system_relation_find(Oid schema, const char *name);
const SystemRelation *system_relation_by_oid(Oid oid);
List system_relations_all(void); /* Of const SystemRelation *, not to be changed. */
