/* executor/system/catalogs/types.c: the catalogs of types, their labels and their collations. */
#include "executor/system/catalogs/rows.h"
#include "executor/system/catalogs/type_facts.h"
#include "types/enum.h"

static const SystemColumn type_columns[] = {{"oid", TYPE_OID},
                                            {"typname", TYPE_NAME},
                                            {"typnamespace", TYPE_OID},
                                            {"typowner", TYPE_OID},
                                            {"typlen", TYPE_INT2},
                                            {"typbyval", TYPE_BOOL},
                                            {"typtype", TYPE_CHAR},
                                            {"typcategory", TYPE_CHAR},
                                            {"typispreferred", TYPE_BOOL},
                                            {"typisdefined", TYPE_BOOL},
                                            {"typdelim", TYPE_CHAR},
                                            {"typrelid", TYPE_OID},
                                            {"typsubscript", TYPE_REGPROC},
                                            {"typelem", TYPE_OID},
                                            {"typarray", TYPE_OID},
                                            {"typinput", TYPE_REGPROC},
                                            {"typoutput", TYPE_REGPROC},
                                            {"typreceive", TYPE_REGPROC},
                                            {"typsend", TYPE_REGPROC},
                                            {"typmodin", TYPE_REGPROC},
                                            {"typmodout", TYPE_REGPROC},
                                            {"typanalyze", TYPE_REGPROC},
                                            {"typalign", TYPE_CHAR},
                                            {"typstorage", TYPE_CHAR},
                                            {"typnotnull", TYPE_BOOL},
                                            {"typbasetype", TYPE_OID},
                                            {"typtypmod", TYPE_INT4},
                                            {"typndims", TYPE_INT4},
                                            {"typcollation", TYPE_OID},
                                            {"typdefaultbin", TYPE_PG_NODE_TREE},
                                            {"typdefault", TYPE_TEXT},
                                            {"typacl", TYPE_ACLITEM_ARRAY},
                                            {0}};

/* The definition is NULL for a built-in type, and an array has its element's. */
static void add_type(Session *session, RowStore *rows, const Type *type,
                     const UserType *definition) {
    bool is_array = type_is_array(type);
    const UserType *domain = type->base ? definition : NULL;
    const char *name = !definition ? type->name
                       : is_array  ? arena_format(rows->arena, "_%.62s", definition->object.name)
                                   : definition->object.name;
    Value default_text = value_string(domain ? domain->default_text : NULL);
    TypeFacts facts = type_facts(type);
    add_row(
        rows, type_columns,
        (Field[]){
            {"oid", value_integer(type->oid)},
            {"typname", value_string(name)},
            {"typnamespace",
             value_integer(definition ? definition->object.parent : SCHEMA_PG_CATALOG)},
            {"typowner", value_integer(definition ? definition->object.owner : BUILTIN_OWNER)},
            {"typlen", value_integer(type->size)},
            {"typbyval", value_bool(type_is_by_value(type))},
            {"typtype", value_integer(type->kind)},
            {"typcategory", value_integer(type->category)},
            {"typispreferred", value_bool(type->is_preferred)},
            {"typisdefined", value_bool(true)},
            {"typdelim", value_integer(',')},
            {"typrelid", value_integer(type->kind != KIND_COMPOSITE         ? 0
                                       : definition && definition->relation ? definition->relation
                                                                            : type->oid)},
            {"typelem", value_integer(type == &type_name         ? TYPE_CHAR
                                      : type->element && !domain ? type->element->oid
                                                                 : 0)},
            {"typarray", value_integer(type->array ? type->array->oid : 0)},
            {"typinput", value_integer(facts.routines[0])},
            {"typoutput", value_integer(facts.routines[1])},
            {"typreceive", value_integer(facts.routines[2])},
            {"typsend", value_integer(facts.routines[3])},
            {"typalign", value_integer(facts.alignment)},
            {"typstorage", value_integer(facts.storage)},
            {"typnotnull", value_bool(domain && domain->is_not_null)},
            {"typbasetype", value_integer(domain ? type->base->oid : 0)},
            {"typtypmod", value_integer(domain ? domain->base_typmod : NO_TYPMOD)},
            {"typcollation", value_integer(facts.collation)},
            {"typdefaultbin", default_text},
            {"typdefault", default_text},
            {"typacl",
             acl_value(session, rows->arena, definition && !is_array ? &definition->object : NULL)},
            {0},
        });
}

static void read_one_type(Session *session, RowStore *rows, Oid oid) {
    const UserType *definition = find_object(session, oid, CLASS_TYPE);
    const UserType *element = definition ? NULL : find_object(session, oid - 1, CLASS_TYPE);
    const Type *type = definition ? definition->type
                       : element  ? element->type->array
                                  : type_by_oid(oid);
    if (type)
        add_type(session, rows, type, definition ? definition : element);
}

static void read_type(Session *session, RowStore *rows) {
    if (rows->search) {
        read_one_type(session, rows, (Oid)rows->search->value.integer);
        return;
    }
    for (int i = 0; type_at(i); i++)
        add_type(session, rows, type_at(i), NULL);
    List definitions = catalog_list(session->catalog, rows->arena, CLASS_TYPE);
    for (int i = 0; i < definitions.count; i++) {
        const UserType *definition = definitions.items[i];
        add_type(session, rows, definition->type, definition);
        if (definition->type->array)
            add_type(session, rows, definition->type->array, definition);
    }
}

static const SystemColumn enum_columns[] = {{"oid", TYPE_OID},
                                            {"enumtypid", TYPE_OID},
                                            {"enumsortorder", TYPE_FLOAT4},
                                            {"enumlabel", TYPE_NAME},
                                            {0}};

static void read_enum(Session *session, RowStore *rows) {
    List definitions = catalog_list(session->catalog, rows->arena, CLASS_TYPE);
    for (int i = 0; i < definitions.count; i++) {
        const Type *type = ((const UserType *)definitions.items[i])->type;
        const EnumLabels *labels = type->kind == KIND_ENUM ? enum_labels(type) : NULL;
        for (int j = 0; labels && j < labels->count; j++) {
            const EnumLabel *label = &labels->labels[j];
            row_store_append(rows, (Value[]){value_integer(label->oid), value_integer(type->oid),
                                             value_real((float)label->sort_order),
                                             value_string(label->name)});
        }
    }
}

static const SystemColumn collation_columns[] = {
    {"oid", TYPE_OID},           {"collname", TYPE_NAME},
    {"collnamespace", TYPE_OID}, {"collowner", TYPE_OID},
    {"collprovider", TYPE_CHAR}, {"collisdeterministic", TYPE_BOOL},
    {"collencoding", TYPE_INT4}, {"collcollate", TYPE_TEXT},
    {"collctype", TYPE_TEXT},    {"colliculocale", TYPE_TEXT},
    {"collversion", TYPE_TEXT},  {0}};

static void read_collation(Session *session UNUSED, RowStore *rows) {
    static const struct {
        Oid oid;
        const char *name;
    } collations[] = {{COLLATION_DEFAULT, "default"}, {COLLATION_C, "C"}, {951, "POSIX"}};
    for (size_t i = 0; i < COUNT_OF(collations); i++) {
        bool is_default = collations[i].oid == COLLATION_DEFAULT;
        Value locale = value_string(is_default ? NULL : collations[i].name);
        add_row(rows, collation_columns,
                (Field[]){
                    {"oid", value_integer(collations[i].oid)},
                    {"collname", value_string(collations[i].name)},
                    {"collnamespace", value_integer(SCHEMA_PG_CATALOG)},
                    {"collowner", value_integer(BUILTIN_OWNER)},
                    {"collprovider", value_integer(is_default ? 'd' : 'c')},
                    {"collisdeterministic", value_bool(true)},
                    {"collencoding", value_integer(-1)},
                    {"collcollate", locale},
                    {"collctype", locale},
                    {0},
                });
    }
}

const SystemRelation type_relations[] = {
    {1247, SCHEMA_PG_CATALOG, "pg_type", type_columns, read_type, .keys = {{"oid", SEARCH_BY_OID}}},
    {3501, SCHEMA_PG_CATALOG, "pg_enum", enum_columns, read_enum},
    {3456, SCHEMA_PG_CATALOG, "pg_collation", collation_columns, read_collation},
    {0},
};
