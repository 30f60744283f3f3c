/* executor/system/catalogs/relations.c: the catalogs of relations and their columns. */
#include "executor/names.h"
#include "executor/parts.h"
#include "executor/system/catalogs/rows.h"
#include "executor/system/catalogs/type_facts.h"
#include "executor/trigger/catalog.h"

enum { PAGE_BYTES = 8192, TYPICAL_ROW_BYTES = 64 };

/* Clients read these to decide whether to ask for more. */
typedef struct TableSummary {
    bool has_index, has_triggers; /* As in PostgreSQL, a foreign key counts as a trigger. */
    int check_count;
    RowNumber row_count;
} TableSummary;

static TableSummary summarize(Session *session, Arena *arena, const Relation *relation) {
    TableSummary summary = {.has_triggers = triggers_of(session, arena, relation->oid).count};
    if (!relation->object || relation->object->class != CLASS_TABLE)
        return summary;
    summary.has_index = table_indexes(session, arena, relation->oid).count;
    summary.row_count = heap_row_estimate(((const Table *)relation->object)->store.heap);
    List constraints = catalog_dependents(session->catalog, arena, relation->oid, CLASS_CONSTRAINT);
    for (int i = 0; i < constraints.count; i++) {
        const Constraint *constraint = constraints.items[i];
        summary.has_triggers |= constraint->kind == CONSTRAINT_FOREIGN_KEY;
        summary.check_count +=
            constraint->kind == CONSTRAINT_CHECK && constraint->object.parent == relation->oid;
    }
    return summary;
}

static char persistence(Session *session, const Relation *relation) {
    if (relation_is_temporary(session, relation))
        return 't';
    return relation->table && relation->table->is_unlogged ? 'u' : 'p';
}

static const char *options_text(const Object *object) {
    if (object->class == CLASS_TABLE)
        return ((const Table *)object)->options;
    if (object->class == CLASS_VIEW)
        return ((const View *)object)->options;
    return object->class == CLASS_INDEX ? ((const Index *)object)->options : NULL;
}

static Value options_array(Arena *arena, const Relation *relation) {
    const char *options = relation->object ? options_text(relation->object) : NULL;
    ArrayBuilder array = {arena};
    for (char *rest = arena_copy_string(arena, options); rest;)
        array_builder_add(&array, value_string(strsep(&rest, ",")));
    return options ? array_builder_finish(&array, &type_text) : value_null();
}

static const SystemColumn class_columns[] = {{"oid", TYPE_OID},
                                             {"relname", TYPE_NAME},
                                             {"relnamespace", TYPE_OID},
                                             {"reltype", TYPE_OID},
                                             {"reloftype", TYPE_OID},
                                             {"relowner", TYPE_OID},
                                             {"relam", TYPE_OID},
                                             {"relfilenode", TYPE_OID},
                                             {"reltablespace", TYPE_OID},
                                             {"relpages", TYPE_INT4},
                                             {"reltuples", TYPE_FLOAT4},
                                             {"relallvisible", TYPE_INT4},
                                             {"reltoastrelid", TYPE_OID},
                                             {"relhasindex", TYPE_BOOL},
                                             {"relisshared", TYPE_BOOL},
                                             {"relpersistence", TYPE_CHAR},
                                             {"relkind", TYPE_CHAR},
                                             {"relnatts", TYPE_INT2},
                                             {"relchecks", TYPE_INT2},
                                             {"relhasrules", TYPE_BOOL},
                                             {"relhastriggers", TYPE_BOOL},
                                             {"relhassubclass", TYPE_BOOL},
                                             {"relrowsecurity", TYPE_BOOL},
                                             {"relforcerowsecurity", TYPE_BOOL},
                                             {"relispopulated", TYPE_BOOL},
                                             {"relreplident", TYPE_CHAR},
                                             {"relispartition", TYPE_BOOL},
                                             {"relrewrite", TYPE_OID},
                                             {"relfrozenxid", TYPE_XID},
                                             {"relminmxid", TYPE_XID},
                                             {"relacl", TYPE_ACLITEM_ARRAY},
                                             {"reloptions", TYPE_TEXT_ARRAY},
                                             {"relpartbound", TYPE_PG_NODE_TREE},
                                             {0}};

static void read_class(Session *session, RowStore *rows) {
    List relations = relations_to_read(session, rows);
    for (int i = 0; i < relations.count; i++) {
        const Relation *relation = relations.items[i];
        TableSummary summary = summarize(session, rows->arena, relation);
        char kind = relation->kind;
        int column_count;
        relation_columns(rows->arena, relation, &column_count);
        add_row(
            rows, class_columns,
            (Field[]){
                {"oid", value_integer(relation->oid)},
                {"relname", value_string(relation->name)},
                {"relnamespace", value_integer(relation->schema)},
                {"reltype",
                 value_integer(kind == 'c'        ? relation->oid
                               : relation->object ? relation_row_type_oid(relation->object)
                                                  : 0)},
                {"relowner", value_integer(relation->owner)},
                {"relam",
                 value_integer(kind == 'r' || kind == 'm' ? METHOD_HEAP
                               : kind == 'i' ? index_method((const Index *)relation->object)
                                             : 0)},
                {"relfilenode", value_integer(relation->table || kind == 'S' ? relation->oid : 0)},
                {"relpages",
                 value_integer((int64_t)summary.row_count * TYPICAL_ROW_BYTES / PAGE_BYTES)},
                {"reltuples", value_real((float)summary.row_count)},
                {"relhasindex", value_bool(summary.has_index)},
                {"relpersistence", value_integer(persistence(session, relation))},
                {"relkind", value_integer(kind)},
                {"relnatts", value_integer(column_count)},
                {"relchecks", value_integer(summary.check_count)},
                {"relhasrules", value_bool(kind == 'v' || kind == 'm')},
                {"relhastriggers", value_bool(summary.has_triggers)},
                {"relrowsecurity",
                 value_bool(kind == 'r' && relation->table && relation->table->has_row_security)},
                {"relforcerowsecurity", value_bool(kind == 'r' && relation->table &&
                                                   relation->table->forces_row_security)},
                {"relispopulated",
                 value_bool(!relation->table || !relation->table->is_unpopulated)},
                {"relreplident", value_integer(relation->table && kind != 'i' ? 'd' : 'n')},
                {"relacl", acl_value(session, rows->arena, relation->object)},
                {"reloptions", options_array(rows->arena, relation)},
                {0},
            });
    }
}

static const SystemColumn attribute_columns[] = {{"attrelid", TYPE_OID},
                                                 {"attname", TYPE_NAME},
                                                 {"atttypid", TYPE_OID},
                                                 {"attstattarget", TYPE_INT4},
                                                 {"attlen", TYPE_INT2},
                                                 {"attnum", TYPE_INT2},
                                                 {"attndims", TYPE_INT4},
                                                 {"attcacheoff", TYPE_INT4},
                                                 {"atttypmod", TYPE_INT4},
                                                 {"attbyval", TYPE_BOOL},
                                                 {"attalign", TYPE_CHAR},
                                                 {"attstorage", TYPE_CHAR},
                                                 {"attcompression", TYPE_CHAR},
                                                 {"attnotnull", TYPE_BOOL},
                                                 {"atthasdef", TYPE_BOOL},
                                                 {"atthasmissing", TYPE_BOOL},
                                                 {"attidentity", TYPE_CHAR},
                                                 {"attgenerated", TYPE_CHAR},
                                                 {"attisdropped", TYPE_BOOL},
                                                 {"attislocal", TYPE_BOOL},
                                                 {"attinhcount", TYPE_INT4},
                                                 {"attcollation", TYPE_OID},
                                                 {"attacl", TYPE_ACLITEM_ARRAY},
                                                 {"attoptions", TYPE_TEXT_ARRAY},
                                                 {"attfdwoptions", TYPE_TEXT_ARRAY},
                                                 {"attmissingval", TYPE_ANYARRAY},
                                                 {0}};

static void add_attribute(Session *session, RowStore *rows, Oid relation, const Column *column,
                          int number) {
    const Type *type = column->is_dropped ? &type_int4 : column->type;
    bool is_live = !column->is_dropped;
    TypeFacts facts = type_facts(type);
    const char *name =
        is_live ? column->name : arena_format(rows->arena, "........pg.dropped.%d........", number);
    add_row(rows, attribute_columns,
            (Field[]){
                {"attrelid", value_integer(relation)},
                {"attname", value_string(name)},
                {"atttypid", value_integer(is_live ? type->oid : 0)},
                {"attstattarget", value_integer(is_live && number > 0 ? -1 : 0)},
                {"attlen", value_integer(type->size)},
                {"attnum", value_integer(number)},
                {"attndims", value_integer(type->element != NULL)},
                {"attcacheoff", value_integer(-1)},
                {"atttypmod", value_integer(column->typmod)},
                {"attbyval", value_bool(type_is_by_value(type))},
                {"attalign", value_integer(facts.alignment)},
                {"attstorage", value_integer(facts.storage)},
                {"attnotnull", value_bool(is_live && column->is_not_null)},
                {"atthasdef", value_bool(is_live && column_has_default(column))},
                {"attidentity", value_integer(is_live ? column->identity : 0)},
                {"attgenerated", value_integer(is_live && column->is_generated ? 's' : 0)},
                {"attisdropped", value_bool(!is_live)},
                {"attislocal", value_bool(true)},
                {"attcollation", value_integer(facts.collation)},
                {"attacl", acl_value(session, rows->arena,
                                     &(Object){.acl = {column->acl.count > 0, column->acl.count,
                                                       column->acl.items}})},
                {0},
            });
}

static void read_attribute(Session *session, RowStore *rows) {
    List relations = relations_to_read(session, rows);
    for (int i = 0; i < relations.count; i++) {
        const Relation *relation = relations.items[i];
        int count;
        const Column *columns = relation_columns(rows->arena, relation, &count);
        for (int j = 0; j < count; j++)
            add_attribute(session, rows, relation->oid, &columns[j], j + 1);
    }
}

static const SystemColumn attrdef_columns[] = {{"oid", TYPE_OID},
                                               {"adrelid", TYPE_OID},
                                               {"adnum", TYPE_INT2},
                                               {"adbin", TYPE_PG_NODE_TREE},
                                               {0}};

static List tables_and_views(Session *session, const RowStore *rows) {
    List relations = objects_to_read(session, rows, CLASS_TABLE);
    list_append_all(rows->arena, &relations, objects_to_read(session, rows, CLASS_VIEW));
    return relations;
}

static void read_attrdef(Session *session, RowStore *rows) {
    List relations = tables_and_views(session, rows);
    for (int i = 0; i < relations.count; i++) {
        Oid oid = ((const Object *)relations.items[i])->oid;
        int count;
        const Column *columns = object_columns(relations.items[i], &count);
        for (int j = 0; j < count; j++)
            if (column_has_default(&columns[j]))
                row_store_append(rows, (Value[]){value_integer(default_oid(oid, j + 1)),
                                                 value_integer(oid), value_integer(j + 1),
                                                 value_string(columns[j].default_text)});
    }
}

/* A view's one rule has the view's own number. */
static const SystemColumn rewrite_columns[] = {{"oid", TYPE_OID},
                                               {"rulename", TYPE_NAME},
                                               {"ev_class", TYPE_OID},
                                               {"ev_type", TYPE_CHAR},
                                               {"ev_enabled", TYPE_CHAR},
                                               {"is_instead", TYPE_BOOL},
                                               {"ev_qual", TYPE_PG_NODE_TREE},
                                               {"ev_action", TYPE_PG_NODE_TREE},
                                               {0}};

static void read_rewrite(Session *session, RowStore *rows) {
    List views = tables_and_views(session, rows);
    for (int i = 0; i < views.count; i++) {
        const Object *view = views.items[i];
        if (!relation_query_text(view))
            continue;
        add_row(rows, rewrite_columns,
                (Field[]){
                    {"oid", value_integer(view->oid)},
                    {"rulename", value_string("_RETURN")},
                    {"ev_class", value_integer(view->oid)},
                    {"ev_type", value_integer('1')},
                    {"ev_enabled", value_integer('O')},
                    {"is_instead", value_bool(true)},
                    {"ev_qual", value_string("<>")},
                    {"ev_action", value_string(relation_query_text(view))},
                    {0},
                });
    }
}

static const SystemColumn tables_columns[] = {
    {"schemaname", TYPE_NAME},  {"tablename", TYPE_NAME},   {"tableowner", TYPE_NAME},
    {"tablespace", TYPE_NAME},  {"hasindexes", TYPE_BOOL},  {"hasrules", TYPE_BOOL},
    {"hastriggers", TYPE_BOOL}, {"rowsecurity", TYPE_BOOL}, {0}};

static void read_tables(Session *session, RowStore *rows) {
    List relations = relations_to_read(session, rows);
    for (int i = 0; i < relations.count; i++) {
        const Relation *relation = relations.items[i];
        if (relation->kind != 'r')
            continue;
        TableSummary summary = summarize(session, rows->arena, relation);
        add_row(
            rows, tables_columns,
            (Field[]){
                {"schemaname", value_string(names_schema_name(session, relation->schema))},
                {"tablename", value_string(relation->name)},
                {"tableowner", value_string(owner_name(session, rows->arena, relation->owner))},
                {"hasindexes", value_bool(summary.has_index)},
                {"hastriggers", value_bool(summary.has_triggers)},
                {"rowsecurity", value_bool(relation->table && relation->table->has_row_security)},
                {0},
            });
    }
}

static const char views_query[] = "SELECT nspname AS schemaname, relname AS viewname,"
                                  " pg_catalog.pg_get_userbyid(relowner) AS viewowner,"
                                  " pg_catalog.pg_get_viewdef(class.oid) AS definition"
                                  " FROM pg_catalog.pg_class class, pg_catalog.pg_namespace schema"
                                  " WHERE relkind = 'v' AND schema.oid = relnamespace";

static const char matviews_query[] =
    "SELECT nspname AS schemaname, relname AS matviewname,"
    " pg_catalog.pg_get_userbyid(relowner) AS matviewowner, NULL::pg_catalog.name AS tablespace,"
    " relhasindex AS hasindexes, relispopulated AS ispopulated,"
    " pg_catalog.pg_get_viewdef(class.oid) AS definition"
    " FROM pg_catalog.pg_class class, pg_catalog.pg_namespace schema"
    " WHERE relkind = 'm' AND schema.oid = relnamespace";

const SystemRelation relation_relations[] = {
    {1259, SCHEMA_PG_CATALOG, "pg_class", class_columns, read_class,
     .keys = {{"oid", SEARCH_BY_OID}, {"relname", SEARCH_BY_RELATION_NAME}}},
    {1249, SCHEMA_PG_CATALOG, "pg_attribute", attribute_columns, read_attribute,
     .keys = {{"attrelid", SEARCH_BY_OID}}},
    {2604, SCHEMA_PG_CATALOG, "pg_attrdef", attrdef_columns, read_attrdef,
     .keys = {{"adrelid", SEARCH_BY_OID}}},
    {2618, SCHEMA_PG_CATALOG, "pg_rewrite", rewrite_columns, read_rewrite,
     .keys = {{"ev_class", SEARCH_BY_OID}}},
    {12033, SCHEMA_PG_CATALOG, "pg_tables", tables_columns, read_tables,
     .keys = {{"tablename", SEARCH_BY_RELATION_NAME}}},
    {12028, SCHEMA_PG_CATALOG, "pg_views", .query_text = views_query},
    {12038, SCHEMA_PG_CATALOG, "pg_matviews", .query_text = matviews_query},
    {0},
};
