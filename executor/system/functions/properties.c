/* executor/system/functions/properties.c: an object's visibility, description and comment. */
#include <strings.h>

#include "executor/families.h"
#include "executor/names.h"
#include "executor/print/print.h"
#include "executor/routine/function.h"
#include "executor/system/catalogs/rows.h"
#include "executor/system/catalogs/type_facts.h"

static Oid oid_argument(const Call *call) {
    return (Oid)call->arguments[0].integer;
}

static Value is_table_visible(const Call *call) {
    Session *session = call->environment->session;
    Relation relation;
    if (!relation_find(session, oid_argument(call), &relation))
        return value_null();
    if (relation.kind == 'c')
        return value_bool(type_is_visible(session, ((const UserType *)relation.object)->type));
    return value_bool(relation_is_visible(session, relation.schema, relation.name));
}

static Value is_type_visible(const Call *call) {
    const Type *type = names_type_by_oid(call->environment->session, oid_argument(call));
    return type ? value_bool(type_is_visible(call->environment->session, type)) : value_null();
}

static Value is_function_visible(const Call *call) {
    const Builtin *routine =
        function_by_oid(call->environment->session, call->arena, oid_argument(call));
    return routine ? value_bool(builtin_is_visible(call->environment->session, routine))
                   : value_null();
}

/* For the kinds of object that exist only in pg_catalog, which is always searched. */
static Value is_built_in_visible(const Call *call) {
    return oid_argument(call) && oid_argument(call) < FIRST_USER_OID ? value_bool(true)
                                                                     : value_null();
}

static Value is_publishable(const Call *call) {
    Session *session = call->environment->session;
    Relation relation;
    if (!relation_find(session, oid_argument(call), &relation))
        return value_null();
    const Table *table = find_object(session, relation.oid, CLASS_TABLE);
    return value_bool(table && !table->query_text && !table->is_temporary && !table->is_unlogged);
}

static Value index_column_property(const Call *call) {
    const Index *index = find_object(call->environment->session, oid_argument(call), CLASS_INDEX);
    int64_t number = call->arguments[1].integer;
    if (!index || number < 1 || number > index->column_count)
        return value_null();
    bool is_key = number <= index->key_count;
    KeyOrder order = index->columns[number - 1].order;
    const struct {
        const char *name;
        bool holds, applies;
    } properties[] = {
        {"asc", !order.is_descending, is_key},
        {"desc", order.is_descending, is_key},
        {"nulls_first", order.has_nulls_first, is_key},
        {"nulls_last", !order.has_nulls_first, is_key},
        {"orderable", is_key, true},
        {"distance_orderable", false, true},
        {"returnable", false, true}, /* A scan always reads the row itself. */
        {"search_array", true, is_key},
        {"search_nulls", true, is_key},
    };
    const char *name = value_to_string(call->arena, call->arguments[2]);
    for (size_t i = 0; i < COUNT_OF(properties); i++)
        if (properties[i].applies && strcasecmp(name, properties[i].name) == 0)
            return value_bool(properties[i].holds);
    return value_null();
}

static Value own_temporary_schema(const Call *call) {
    return value_integer(names_temporary_schema(call->environment->session));
}

static Value is_other_temporary_schema(const Call *call) {
    return value_bool(schema_is_another_sessions(call->environment->session, oid_argument(call)));
}

static Value tablespace_location(const Call *call UNUSED) {
    return value_string(""); /* As for any tablespace that has no directory of its own. */
}

static bool names_catalog(const Call *call, Oid catalog) {
    if (call->argument_count < 2)
        return true;
    const SystemRelation *named =
        system_relation_find(SCHEMA_PG_CATALOG, value_to_string(call->arena, call->arguments[1]));
    return named && named->oid == catalog;
}

static Value comment_of(const Call *call, bool is_shared) {
    const Object *object = catalog_find(call->environment->session->catalog, oid_argument(call));
    if (object && class_is_shared(object->class) == is_shared &&
        names_catalog(call, object_catalog(object)))
        return value_string(object->comment);
    const Builtin *routine = !is_shared && names_catalog(call, CATALOG_PG_PROC)
                                 ? routine_by_oid(oid_argument(call))
                                 : NULL;
    return value_string(routine ? routine->description : NULL);
}

static Value describe_object(const Call *call) {
    Session *session = call->environment->session;
    const Object *object = catalog_find(session->catalog, (Oid)call->arguments[1].integer);
    if (!object)
        return value_null();
    if (object_catalog(object) != oid_argument(call))
        raise_unsupported(0, "describing a part of an object");
    int64_t column = call->arguments[2].integer;
    int column_count;
    object_columns(object, &column_count);
    return value_string(column < 0 || column > column_count
                            ? NULL
                            : object_describe(session, call->arena, object, (int)column));
}

static Value object_comment(const Call *call) {
    return comment_of(call, false);
}

static Value shared_object_comment(const Call *call) {
    return comment_of(call, true);
}

static Value column_comment(const Call *call) {
    Relation relation;
    int count;
    int64_t number = call->arguments[1].integer;
    if (!relation_find(call->environment->session, oid_argument(call), &relation) ||
        !relation.object)
        return value_null();
    if (number == 0)
        return value_string(relation.object->comment);
    const Column *columns = relation_columns(call->arena, &relation, &count);
    bool exists = number > 0 && number <= count && !columns[number - 1].is_dropped;
    return value_string(exists ? columns[number - 1].comment : NULL);
}

/* clang-format off */
static const Builtin builtins[] = {
    {3537, "pg_describe_object", {TYPE_OID, TYPE_OID, TYPE_INT4}, TYPE_TEXT, STABLE, STRICT,
     describe_object, "an object, as messages name it"},
    {638, "pg_index_column_has_property", {TYPE_REGCLASS, TYPE_INT4, TYPE_TEXT}, TYPE_BOOL,
     STABLE, STRICT, index_column_property, "how an index orders and searches a column"},
    {3829, "pg_opfamily_is_visible", {TYPE_OID}, TYPE_BOOL, STABLE, STRICT,
     is_built_in_visible, "whether search_path finds it"},
    {2093, "pg_conversion_is_visible", {TYPE_OID}, TYPE_BOOL, STABLE, STRICT,
     is_built_in_visible, "whether search_path finds it"},
    {3403, "pg_statistics_obj_is_visible", {TYPE_OID}, TYPE_BOOL, STABLE, STRICT,
     is_built_in_visible, "whether search_path finds it"},
    {3758, "pg_ts_config_is_visible", {TYPE_OID}, TYPE_BOOL, STABLE, STRICT,
     is_built_in_visible, "whether search_path finds it"},
    {3757, "pg_ts_dict_is_visible", {TYPE_OID}, TYPE_BOOL, STABLE, STRICT,
     is_built_in_visible, "whether search_path finds it"},
    {3756, "pg_ts_parser_is_visible", {TYPE_OID}, TYPE_BOOL, STABLE, STRICT,
     is_built_in_visible, "whether search_path finds it"},
    {3768, "pg_ts_template_is_visible", {TYPE_OID}, TYPE_BOOL, STABLE, STRICT,
     is_built_in_visible, "whether search_path finds it"},
    {2079, "pg_table_is_visible", {TYPE_OID}, TYPE_BOOL, STABLE, STRICT,
     is_table_visible, "whether search_path finds it"},
    {2080, "pg_type_is_visible", {TYPE_OID}, TYPE_BOOL, STABLE, STRICT,
     is_type_visible, "whether search_path finds it"},
    {2081, "pg_function_is_visible", {TYPE_OID}, TYPE_BOOL, STABLE, STRICT,
     is_function_visible, "whether search_path finds it"},
    {2082, "pg_operator_is_visible", {TYPE_OID}, TYPE_BOOL, STABLE, STRICT,
     is_built_in_visible, "whether search_path finds it"},
    {2083, "pg_opclass_is_visible", {TYPE_OID}, TYPE_BOOL, STABLE, STRICT,
     is_built_in_visible, "whether search_path finds it"},
    {3815, "pg_collation_is_visible", {TYPE_OID}, TYPE_BOOL, STABLE, STRICT,
     is_built_in_visible, "whether search_path finds it"},
    {6121, "pg_relation_is_publishable", {TYPE_REGCLASS}, TYPE_BOOL, STABLE, STRICT,
     is_publishable, "whether it is a permanent table"},
    {2854, "pg_my_temp_schema", {0}, TYPE_OID, STABLE, STRICT,
     own_temporary_schema, "the session's temporary schema, or zero"},
    {2855, "pg_is_other_temp_schema", {TYPE_OID}, TYPE_BOOL, STABLE, STRICT,
     is_other_temporary_schema, "whether it is another session's temporary schema"},
    {3778, "pg_tablespace_location", {TYPE_OID}, TYPE_TEXT, STABLE, STRICT,
     tablespace_location, "a tablespace's directory"},
    {1215, "obj_description", {TYPE_OID, TYPE_NAME}, TYPE_TEXT, STABLE, STRICT,
     object_comment, "an object's comment"},
    {1348, "obj_description", {TYPE_OID}, TYPE_TEXT, STABLE, STRICT,
     object_comment, "an object's comment"},
    {1993, "shobj_description", {TYPE_OID, TYPE_NAME}, TYPE_TEXT, STABLE, STRICT,
     shared_object_comment, "a database's or role's comment"},
    {1216, "col_description", {TYPE_OID, TYPE_INT4}, TYPE_TEXT, STABLE, STRICT,
     column_comment, "a column's comment"},
    {0},
};
/* clang-format on */

const Family property_family = {NULL, builtins};
