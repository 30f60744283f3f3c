/* executor/system/catalogs/standard_tables.c: information_schema's views of schemas, tables and
 * constraints. */
#include "executor/access.h"
#include "executor/parts.h"
#include "executor/print/definition.h"
#include "executor/system/catalogs/standard.h"
#include "executor/trigger/catalog.h"
#include "executor/updatable.h"

static const SystemColumn schemata_columns[] = {{"catalog_name", TYPE_NAME},
                                                {"schema_name", TYPE_NAME},
                                                {"schema_owner", TYPE_NAME},
                                                {"default_character_set_catalog", TYPE_NAME},
                                                {"default_character_set_schema", TYPE_NAME},
                                                {"default_character_set_name", TYPE_NAME},
                                                {"sql_path", TYPE_VARCHAR},
                                                {0}};

static void read_schemata(Session *session, RowStore *rows) {
    List schemas = catalog_list(session->catalog, rows->arena, CLASS_SCHEMA);
    for (int i = 0; i < schemas.count; i++) {
        const Object *schema = schemas.items[i];
        if (schema_is_listed(schema->oid) &&
            (schema->oid < FIRST_USER_OID || session_may_see(session, schema)))
            add_sparse_row(
                rows, schemata_columns,
                (Field[]){
                    {"catalog_name", standard_catalog(session)},
                    {"schema_name", value_string(schema->name)},
                    {"schema_owner", value_string(owner_name(session, rows->arena, schema->owner))},
                    {0},
                });
    }
}

static const SystemColumn tables_columns[] = {{"table_catalog", TYPE_NAME},
                                              {"table_schema", TYPE_NAME},
                                              {"table_name", TYPE_NAME},
                                              {"table_type", TYPE_VARCHAR},
                                              {"self_referencing_column_name", TYPE_NAME},
                                              {"reference_generation", TYPE_VARCHAR},
                                              {"user_defined_type_catalog", TYPE_NAME},
                                              {"user_defined_type_schema", TYPE_NAME},
                                              {"user_defined_type_name", TYPE_NAME},
                                              {"is_insertable_into", TYPE_VARCHAR},
                                              {"is_typed", TYPE_VARCHAR},
                                              {"commit_action", TYPE_VARCHAR},
                                              {0}};

static void read_tables(Session *session, RowStore *rows) {
    List relations = relations_to_read(session, rows);
    for (int i = 0; i < relations.count; i++) {
        const Relation *relation = relations.items[i];
        if (!relation_is_shown(session, relation))
            continue;
        const char *type = relation_is_temporary(session, relation) ? "LOCAL TEMPORARY"
                           : relation->kind == 'v'                  ? "VIEW"
                                                                    : "BASE TABLE";
        bool is_insertable = column_is_read(rows, tables_columns, "is_insertable_into") &&
                             relation_writability(session, rows->arena, relation->object).writes;
        add_sparse_row(rows, tables_columns,
                       (Field[]){
                           {"table_catalog", standard_catalog(session)},
                           {"table_schema", standard_schema(session, relation->schema)},
                           {"table_name", value_string(relation->name)},
                           {"table_type", value_string(type)},
                           {"is_insertable_into", yes_or_no(is_insertable)},
                           {"is_typed", yes_or_no(false)},
                           {0},
                       });
    }
}

static const SystemColumn views_columns[] = {{"table_catalog", TYPE_NAME},
                                             {"table_schema", TYPE_NAME},
                                             {"table_name", TYPE_NAME},
                                             {"view_definition", TYPE_VARCHAR},
                                             {"check_option", TYPE_VARCHAR},
                                             {"is_updatable", TYPE_VARCHAR},
                                             {"is_insertable_into", TYPE_VARCHAR},
                                             {"is_trigger_updatable", TYPE_VARCHAR},
                                             {"is_trigger_deletable", TYPE_VARCHAR},
                                             {"is_trigger_insertable_into", TYPE_VARCHAR},
                                             {0}};

static Value has_trigger(Session *session, RowStore *rows, const View *view, WriteCommand command) {
    return yes_or_no(trigger_stands_in(session, rows->arena, &view->object, command));
}

static void read_views(Session *session, RowStore *rows) {
    static const char *const check_options[] = {"NONE", "LOCAL", "CASCADED"};
    List views = catalog_list(session->catalog, rows->arena, CLASS_VIEW);
    for (int i = 0; i < views.count; i++) {
        const View *view = views.items[i];
        Relation relation;
        if (!relation_find(session, view->object.oid, &relation) ||
            !relation_is_shown(session, &relation))
            continue;
        bool writes = relation_writability(session, rows->arena, &view->object).writes;
        const char *definition =
            session_owns(session, &view->object)
                ? print_view(session, rows->arena, &view->object, (PrintOptions){0})
                : NULL;
        add_sparse_row(
            rows, views_columns,
            (Field[]){
                {"table_catalog", standard_catalog(session)},
                {"table_schema", standard_schema(session, view->object.parent)},
                {"table_name", value_string(view->object.name)},
                {"view_definition", value_string(definition)},
                {"check_option", value_string(check_options[view_check_option(view)])},
                {"is_updatable", yes_or_no(writes)},
                {"is_insertable_into", yes_or_no(writes)},
                {"is_trigger_updatable", has_trigger(session, rows, view, WRITE_UPDATE)},
                {"is_trigger_deletable", has_trigger(session, rows, view, WRITE_DELETE)},
                {"is_trigger_insertable_into", has_trigger(session, rows, view, WRITE_INSERT)},
                {0},
            });
    }
}

/* Most of the views below are made of three-part names. */
typedef struct Name {
    Value catalog, schema, name;
} Name;

/* A constraint, or a NOT NULL, which the standard counts as a check. */
typedef struct Rule {
    Name name;
    const Object *parent;
    const Table *table; /* The parent, or NULL if that is a domain. */
    const Constraint *constraint;
    const Column *not_null;
} Rule;

static Name name_in(Session *session, Oid schema, const char *name) {
    return (Name){standard_catalog(session), standard_schema(session, schema), value_string(name)};
}

static Name table_name(Session *session, const Table *table) {
    return name_in(session, table->object.parent, table->object.name);
}

/* Each view has its own idea of who may see a rule. */
typedef void (*RuleReader)(Session *, RowStore *, const Rule *);

static void read_constraints(Session *session, RowStore *rows, RuleReader add) {
    List constraints = objects_to_read(session, rows, CLASS_CONSTRAINT);
    for (int i = 0; i < constraints.count; i++) {
        const Constraint *constraint = constraints.items[i];
        const Object *parent = catalog_find(session->catalog, constraint->object.parent);
        if (constraint->kind != CONSTRAINT_TRIGGER)
            add(session, rows,
                &(Rule){name_in(session, parent->parent, constraint->object.name), parent,
                        constraint_table(session, constraint), constraint});
    }
}

static void read_not_nulls(Session *session, RowStore *rows, RuleReader add) {
    List tables = objects_to_read(session, rows, CLASS_TABLE);
    for (int i = 0; i < tables.count; i++) {
        const Table *table = tables.items[i];
        const Object *object = &table->object;
        for (int j = 0; j < table->column_count; j++) {
            if (!table->columns[j].is_not_null || table->columns[j].is_dropped)
                continue;
            const char *name = arena_format(rows->arena, "%" PRIu32 "_%" PRIu32 "_%d_not_null",
                                            object->parent, object->oid, j + 1);
            add(session, rows,
                &(Rule){name_in(session, object->parent, name), object, table, NULL,
                        &table->columns[j]});
        }
    }
}

static const SystemColumn table_constraints_columns[] = {
    {"constraint_catalog", TYPE_NAME},    {"constraint_schema", TYPE_NAME},
    {"constraint_name", TYPE_NAME},       {"table_catalog", TYPE_NAME},
    {"table_schema", TYPE_NAME},          {"table_name", TYPE_NAME},
    {"constraint_type", TYPE_VARCHAR},    {"is_deferrable", TYPE_VARCHAR},
    {"initially_deferred", TYPE_VARCHAR}, {"enforced", TYPE_VARCHAR},
    {"nulls_distinct", TYPE_VARCHAR},     {0}};

static void add_table_constraint(Session *session, RowStore *rows, const Rule *rule) {
    static const Constraint not_null = {.kind = CONSTRAINT_CHECK};
    if (!rule->table || !session_may_change(session, rule->parent))
        return;
    const Constraint *constraint = rule->constraint ? rule->constraint : &not_null;
    ConstraintKind kind = constraint->kind;
    const char *type = kind == CONSTRAINT_CHECK         ? "CHECK"
                       : kind == CONSTRAINT_UNIQUE      ? "UNIQUE"
                       : kind == CONSTRAINT_PRIMARY_KEY ? "PRIMARY KEY"
                                                        : "FOREIGN KEY";
    const Index *index =
        kind == CONSTRAINT_UNIQUE ? find_object(session, constraint->index, CLASS_INDEX) : NULL;
    Name name = rule->name, table = table_name(session, rule->table);
    row_store_append(rows,
                     (Value[]){name.catalog, name.schema, name.name, table.catalog, table.schema,
                               table.name, value_string(type), yes_or_no(constraint->is_deferrable),
                               yes_or_no(constraint->is_initially_deferred), yes_or_no(true),
                               index ? yes_or_no(!index->has_equal_nulls) : value_null()});
}

static void read_table_constraints(Session *session, RowStore *rows) {
    read_constraints(session, rows, add_table_constraint);
    read_not_nulls(session, rows, add_table_constraint);
}

static const SystemColumn check_constraints_columns[] = {{"constraint_catalog", TYPE_NAME},
                                                         {"constraint_schema", TYPE_NAME},
                                                         {"constraint_name", TYPE_NAME},
                                                         {"check_clause", TYPE_VARCHAR},
                                                         {0}};

static void add_check(Session *session, RowStore *rows, const Rule *rule) {
    if ((rule->constraint && rule->constraint->kind != CONSTRAINT_CHECK) ||
        !session_owns(session, rule->parent))
        return;
    const char *clause =
        rule->constraint
            ? print_constraint(session, rows->arena, rule->constraint, (PrintOptions){0}) +
                  strlen("CHECK ")
            : arena_format(rows->arena, "%s IS NOT NULL", rule->not_null->name);
    Name name = rule->name;
    row_store_append(rows, (Value[]){name.catalog, name.schema, name.name, value_string(clause)});
}

static void read_check_constraints(Session *session, RowStore *rows) {
    read_constraints(session, rows, add_check);
    read_not_nulls(session, rows, add_check);
}

static Value position_in_referenced_key(Session *session, const Constraint *key, int position) {
    const Index *index = find_object(session, key->index, CLASS_INDEX);
    for (int i = 0; key->kind == CONSTRAINT_FOREIGN_KEY && i < index->key_count; i++)
        if (index->columns[i].column == key->referenced_columns[position])
            return value_integer(i + 1);
    return value_null();
}

static const SystemColumn key_column_usage_columns[] = {
    {"constraint_catalog", TYPE_NAME},
    {"constraint_schema", TYPE_NAME},
    {"constraint_name", TYPE_NAME},
    {"table_catalog", TYPE_NAME},
    {"table_schema", TYPE_NAME},
    {"table_name", TYPE_NAME},
    {"column_name", TYPE_NAME},
    {"ordinal_position", TYPE_INT4},
    {"position_in_unique_constraint", TYPE_INT4},
    {0}};

static void add_key_columns(Session *session, RowStore *rows, const Rule *rule) {
    const Constraint *key = rule->constraint;
    for (int i = 0; key->kind != CONSTRAINT_CHECK && i < key->column_count; i++) {
        if (!session_may_see_column(session, rule->parent, key->columns[i]))
            continue;
        Name name = rule->name, table = table_name(session, rule->table);
        row_store_append(
            rows, (Value[]){name.catalog, name.schema, name.name, table.catalog, table.schema,
                            table.name, value_string(rule->table->columns[key->columns[i]].name),
                            value_integer(i + 1), position_in_referenced_key(session, key, i)});
    }
}

static void read_key_column_usage(Session *session, RowStore *rows) {
    read_constraints(session, rows, add_key_columns);
}

/* A foreign key uses the table that it references. NULL unless the current role owns that. */
static const Table *used_table(Session *session, const Rule *rule) {
    const Table *table = rule->constraint->kind == CONSTRAINT_FOREIGN_KEY
                             ? find_object(session, rule->constraint->referenced_table, CLASS_TABLE)
                             : rule->table;
    return table && session_owns(session, &table->object) ? table : NULL;
}

static const SystemColumn constraint_column_usage_columns[] = {
    {"table_catalog", TYPE_NAME},      {"table_schema", TYPE_NAME},
    {"table_name", TYPE_NAME},         {"column_name", TYPE_NAME},
    {"constraint_catalog", TYPE_NAME}, {"constraint_schema", TYPE_NAME},
    {"constraint_name", TYPE_NAME},    {0}};

static void add_used_columns(Session *session, RowStore *rows, const Rule *rule) {
    const Constraint *constraint = rule->constraint;
    const Table *used = used_table(session, rule);
    const int *columns = constraint->kind == CONSTRAINT_FOREIGN_KEY ? constraint->referenced_columns
                                                                    : constraint->columns;
    for (int i = 0; used && i < constraint->column_count; i++) {
        Name name = rule->name, table = table_name(session, used);
        row_store_append(rows, (Value[]){table.catalog, table.schema, table.name,
                                         value_string(used->columns[columns[i]].name), name.catalog,
                                         name.schema, name.name});
    }
}

static void read_constraint_column_usage(Session *session, RowStore *rows) {
    read_constraints(session, rows, add_used_columns);
}

static const SystemColumn constraint_table_usage_columns[] = {{"table_catalog", TYPE_NAME},
                                                              {"table_schema", TYPE_NAME},
                                                              {"table_name", TYPE_NAME},
                                                              {"constraint_catalog", TYPE_NAME},
                                                              {"constraint_schema", TYPE_NAME},
                                                              {"constraint_name", TYPE_NAME},
                                                              {0}};

static void add_used_table(Session *session, RowStore *rows, const Rule *rule) {
    const Table *used = used_table(session, rule);
    if (!used || rule->constraint->kind == CONSTRAINT_CHECK)
        return;
    Name name = rule->name, table = table_name(session, used);
    row_store_append(rows, (Value[]){table.catalog, table.schema, table.name, name.catalog,
                                     name.schema, name.name});
}

static void read_constraint_table_usage(Session *session, RowStore *rows) {
    read_constraints(session, rows, add_used_table);
}

/* A foreign key may also rest on a unique index that is no constraint's. */
static Name referenced_key_name(Session *session, const Constraint *foreign_key) {
    const Index *index = find_object(session, foreign_key->index, CLASS_INDEX);
    const Constraint *key = index_constraint(session, index);
    return key ? name_in(session, index->object.parent, key->object.name)
               : (Name){value_null(), value_null(), value_null()};
}

static const SystemColumn referential_constraints_columns[] = {
    {"constraint_catalog", TYPE_NAME},       {"constraint_schema", TYPE_NAME},
    {"constraint_name", TYPE_NAME},          {"unique_constraint_catalog", TYPE_NAME},
    {"unique_constraint_schema", TYPE_NAME}, {"unique_constraint_name", TYPE_NAME},
    {"match_option", TYPE_VARCHAR},          {"update_rule", TYPE_VARCHAR},
    {"delete_rule", TYPE_VARCHAR},           {0}};

static void add_foreign_key(Session *session, RowStore *rows, const Rule *rule) {
    const Constraint *key = rule->constraint;
    if (key->kind != CONSTRAINT_FOREIGN_KEY || !session_may_change(session, rule->parent))
        return;
    Name name = rule->name, unique = referenced_key_name(session, key);
    row_store_append(rows,
                     (Value[]){name.catalog, name.schema, name.name, unique.catalog, unique.schema,
                               unique.name, value_string(key->is_match_full ? "FULL" : "NONE"),
                               value_string(referential_action_name(key->on_update)),
                               value_string(referential_action_name(key->on_delete))});
}

static void read_referential_constraints(Session *session, RowStore *rows) {
    read_constraints(session, rows, add_foreign_key);
}

const SystemRelation standard_table_relations[] = {
    {13382, SCHEMA_INFORMATION, "schemata", schemata_columns, read_schemata},
    {13425, SCHEMA_INFORMATION, "tables", tables_columns, read_tables,
     .keys = {{"table_name", SEARCH_BY_RELATION_NAME}}},
    {13483, SCHEMA_INFORMATION, "views", views_columns, read_views},
    {13411, SCHEMA_INFORMATION, "table_constraints", table_constraints_columns,
     read_table_constraints, .keys = {{"table_name", SEARCH_BY_RELATION_NAME}}},
    {13260, SCHEMA_INFORMATION, "check_constraints", check_constraints_columns,
     read_check_constraints},
    {13329, SCHEMA_INFORMATION, "key_column_usage", key_column_usage_columns, read_key_column_usage,
     .keys = {{"table_name", SEARCH_BY_RELATION_NAME}}},
    {13300, SCHEMA_INFORMATION, "constraint_column_usage", constraint_column_usage_columns,
     read_constraint_column_usage},
    {13305, SCHEMA_INFORMATION, "constraint_table_usage", constraint_table_usage_columns,
     read_constraint_table_usage},
    {13339, SCHEMA_INFORMATION, "referential_constraints", referential_constraints_columns,
     read_referential_constraints},
    {0},
};
