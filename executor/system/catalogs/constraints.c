/* executor/system/catalogs/constraints.c: the catalogs of indexes and constraints. */
#include "executor/names.h"
#include "executor/print/definition.h"
#include "executor/system/catalogs/rows.h"
#include "executor/system/catalogs/type_facts.h"

enum { OPTION_DESCENDING = 1, OPTION_NULLS_FIRST = 2 };

static Value index_expressions(Arena *arena, const Index *index) {
    Buffer list = {.arena = arena};
    for (int i = 0; i < index->column_count; i++)
        if (index->columns[i].column < 0)
            buffer_format(&list, "%s%s", list.length ? ", " : "",
                          index->columns[i].expression_text);
    return list.length ? value_from_buffer(&list) : value_null();
}

static const SystemColumn index_columns[] = {
    {"indexrelid", TYPE_OID},         {"indrelid", TYPE_OID},
    {"indnatts", TYPE_INT2},          {"indnkeyatts", TYPE_INT2},
    {"indisunique", TYPE_BOOL},       {"indnullsnotdistinct", TYPE_BOOL},
    {"indisprimary", TYPE_BOOL},      {"indisexclusion", TYPE_BOOL},
    {"indimmediate", TYPE_BOOL},      {"indisclustered", TYPE_BOOL},
    {"indisvalid", TYPE_BOOL},        {"indcheckxmin", TYPE_BOOL},
    {"indisready", TYPE_BOOL},        {"indislive", TYPE_BOOL},
    {"indisreplident", TYPE_BOOL},    {"indkey", TYPE_INT2VECTOR},
    {"indcollation", TYPE_OIDVECTOR}, {"indclass", TYPE_OIDVECTOR},
    {"indoption", TYPE_INT2VECTOR},   {"indexprs", TYPE_PG_NODE_TREE},
    {"indpred", TYPE_PG_NODE_TREE},   {0}};

static void add_index(RowStore *rows, const Index *index) {
    Arena *arena = rows->arena;
    int count = index->column_count;
    Value *keys = ARENA_ARRAY(arena, Value, 4 * count);
    Value *collations = keys + count, *classes = collations + count, *options = classes + count;
    for (int i = 0; i < count; i++) {
        const IndexColumn *column = &index->columns[i];
        keys[i].integer = column->column + 1;
        collations[i].integer = type_facts(column->type).collation;
        classes[i].integer = operator_class_find(column->type, column->operator_class);
        options[i].integer = (column->order.is_descending ? OPTION_DESCENDING : 0) |
                             (column->order.has_nulls_first ? OPTION_NULLS_FIRST : 0);
    }
    add_row(rows, index_columns,
            (Field[]){
                {"indexrelid", value_integer(index->object.oid)},
                {"indrelid", value_integer(index->table)},
                {"indnatts", value_integer(count)},
                {"indnkeyatts", value_integer(index->key_count)},
                {"indisunique", value_bool(index->is_unique)},
                {"indnullsnotdistinct", value_bool(index->has_equal_nulls)},
                {"indisprimary", value_bool(index->is_primary)},
                {"indimmediate", value_bool(!index->is_deferrable)},
                {"indisclustered", value_bool(index->is_clustered)},
                {"indisvalid", value_bool(index->is_valid)},
                {"indisready", value_bool(true)},
                {"indislive", value_bool(true)},
                {"indkey", vector_build(arena, keys, count)},
                {"indcollation", vector_build(arena, collations, index->key_count)},
                {"indclass", vector_build(arena, classes, index->key_count)},
                {"indoption", vector_build(arena, options, index->key_count)},
                {"indexprs", index_expressions(arena, index)},
                {"indpred", value_string(index->predicate_text)},
                {0},
            });
}

static void read_index(Session *session, RowStore *rows) {
    List indexes = objects_to_read(session, rows, CLASS_INDEX);
    for (int i = 0; i < indexes.count; i++)
        add_index(rows, indexes.items[i]);
}

static const SystemColumn indexes_columns[] = {{"schemaname", TYPE_NAME}, {"tablename", TYPE_NAME},
                                               {"indexname", TYPE_NAME},  {"tablespace", TYPE_NAME},
                                               {"indexdef", TYPE_TEXT},   {0}};

static void read_indexes(Session *session, RowStore *rows) {
    List indexes = objects_to_read(session, rows, CLASS_INDEX);
    for (int i = 0; i < indexes.count; i++) {
        const Index *index = indexes.items[i];
        add_row(rows, indexes_columns,
                (Field[]){
                    {"schemaname", value_string(names_schema_name(session, index->object.parent))},
                    {"tablename", value_string(catalog_find(session->catalog, index->table)->name)},
                    {"indexname", value_string(index->object.name)},
                    {"indexdef",
                     value_string(print_index(session, rows->arena, index, (PrintOptions){0}))},
                    {0},
                });
    }
}

static Value column_numbers(Arena *arena, const int *columns, int count) {
    Value *numbers = ARENA_ARRAY(arena, Value, count);
    for (int i = 0; i < count; i++)
        numbers[i].integer = columns[i] + 1;
    return count ? array_build(arena, &type_int2, numbers, count) : value_null();
}

static const SystemColumn constraint_columns[] = {{"oid", TYPE_OID},
                                                  {"conname", TYPE_NAME},
                                                  {"connamespace", TYPE_OID},
                                                  {"contype", TYPE_CHAR},
                                                  {"condeferrable", TYPE_BOOL},
                                                  {"condeferred", TYPE_BOOL},
                                                  {"convalidated", TYPE_BOOL},
                                                  {"conrelid", TYPE_OID},
                                                  {"contypid", TYPE_OID},
                                                  {"conindid", TYPE_OID},
                                                  {"conparentid", TYPE_OID},
                                                  {"confrelid", TYPE_OID},
                                                  {"confupdtype", TYPE_CHAR},
                                                  {"confdeltype", TYPE_CHAR},
                                                  {"confmatchtype", TYPE_CHAR},
                                                  {"conislocal", TYPE_BOOL},
                                                  {"coninhcount", TYPE_INT4},
                                                  {"connoinherit", TYPE_BOOL},
                                                  {"conkey", TYPE_INT2_ARRAY},
                                                  {"confkey", TYPE_INT2_ARRAY},
                                                  {"conpfeqop", TYPE_OID_ARRAY},
                                                  {"conppeqop", TYPE_OID_ARRAY},
                                                  {"conffeqop", TYPE_OID_ARRAY},
                                                  {"confdelsetcols", TYPE_INT2_ARRAY},
                                                  {"conexclop", TYPE_OID_ARRAY},
                                                  {"conbin", TYPE_PG_NODE_TREE},
                                                  {0}};

static void add_constraint(Session *session, RowStore *rows, const Constraint *constraint) {
    Arena *arena = rows->arena;
    const Object *parent = catalog_find(session->catalog, constraint->object.parent);
    bool is_on_table = parent->class == CLASS_TABLE;
    bool is_foreign = constraint->kind == CONSTRAINT_FOREIGN_KEY;
    int count = is_on_table ? constraint->column_count : 0;
    add_row(rows, constraint_columns,
            (Field[]){
                {"oid", value_integer(constraint->object.oid)},
                {"conname", value_string(constraint->object.name)},
                {"connamespace", value_integer(parent->parent)},
                {"contype", value_integer(constraint->kind)},
                {"condeferrable", value_bool(constraint->is_deferrable)},
                {"condeferred", value_bool(constraint->is_initially_deferred)},
                {"convalidated", value_bool(constraint->is_validated)},
                {"conrelid", value_integer(is_on_table ? parent->oid : 0)},
                {"contypid", value_integer(is_on_table ? 0 : parent->oid)},
                {"conindid", value_integer(constraint->index)},
                {"confrelid", value_integer(constraint->referenced_table)},
                {"confupdtype", value_integer(is_foreign ? constraint->on_update : ' ')},
                {"confdeltype", value_integer(is_foreign ? constraint->on_delete : ' ')},
                {"confmatchtype", value_integer(!is_foreign                 ? ' '
                                                : constraint->is_match_full ? 'f'
                                                                            : 's')},
                {"conislocal", value_bool(true)},
                {"connoinherit",
                 value_bool(constraint->kind != CONSTRAINT_CHECK || constraint->is_no_inherit)},
                {"conkey", column_numbers(arena, constraint->columns, count)},
                {"confkey",
                 column_numbers(arena, constraint->referenced_columns, is_foreign ? count : 0)},
                {"confdelsetcols", column_numbers(arena, constraint->cleared_columns,
                                                  constraint->cleared_column_count)},
                {"conbin", value_string(constraint->check_text)},
                {0},
            });
}

static void read_constraint(Session *session, RowStore *rows) {
    if (rows->search && rows->search->value.integer == 0) /* Any may lack that kind of table. */
        rows->search = NULL;
    List constraints = objects_to_read(session, rows, CLASS_CONSTRAINT);
    for (int i = 0; i < constraints.count; i++)
        add_constraint(session, rows, constraints.items[i]);
}

const SystemRelation constraint_relations[] = {
    {2610, SCHEMA_PG_CATALOG, "pg_index", index_columns, read_index,
     .keys = {{"indexrelid", SEARCH_BY_OID}, {"indrelid", SEARCH_BY_RELATION_OID}}},
    {12043, SCHEMA_PG_CATALOG, "pg_indexes", indexes_columns, read_indexes,
     .keys = {{"tablename", SEARCH_BY_RELATION_NAME}}},
    {2606, SCHEMA_PG_CATALOG, "pg_constraint", constraint_columns, read_constraint,
     .keys = {{"oid", SEARCH_BY_OID},
              {"conrelid", SEARCH_BY_RELATION_OID},
              {"confrelid", SEARCH_BY_RELATION_OID}}},
    {0},
};
