/* executor/system/catalogs/standard_columns.c: information_schema's views of what has a type. */
#include <float.h>
#include <limits.h>

#include "catalog/acl.h"
#include "executor/access.h"
#include "executor/parts.h"
#include "executor/print/definition.h"
#include "executor/routine/function.h"
#include "executor/system/catalogs/standard.h"
#include "executor/system/catalogs/type_facts.h"
#include "executor/updatable.h"
#include "types/text.h"

enum { LENGTH_OFFSET = 4, UTF8_MAX_WIDTH = 4, UNLIMITED_OCTETS = 1 << 30, TIME_DIGITS = 6 };

typedef struct TypeDescription {
    Value data_type, length, octets, precision, radix, scale, time_precision, interval_type;
    Value schema, name;
} TypeDescription;

static void describe_number(TypeDescription *description, const Type *type, int32_t typmod) {
    if (type == &type_numeric) {
        description->precision = value_integer_or_null((typmod - LENGTH_OFFSET) >> 16, typmod >= 0);
        description->radix = value_integer(10);
        description->scale =
            value_integer_or_null((typmod - LENGTH_OFFSET) & UINT16_MAX, typmod >= 0);
    } else if (type == &type_float4 || type == &type_float8) {
        description->precision = value_integer(type == &type_float4 ? FLT_MANT_DIG : DBL_MANT_DIG);
        description->radix = value_integer(2);
    } else if (type == &type_int2 || type == &type_int4 || type == &type_int8) {
        description->precision = value_integer((int64_t)type->size * CHAR_BIT);
        description->radix = value_integer(2);
        description->scale = value_integer(0);
    }
}

static void describe_time(Arena *arena, TypeDescription *description, const Type *type,
                          int32_t typmod) {
    bool has_precision = (typmod & UINT16_MAX) != UINT16_MAX;
    description->time_precision = value_integer(type == &type_date ? 0
                                                : has_precision    ? typmod & UINT16_MAX
                                                                   : TIME_DIGITS);
    const char *fields =
        type == &type_interval ? strchr(type_format(arena, type, typmod), ' ') : NULL;
    if (fields)
        description->interval_type = text_upper(arena, value_string(fields + 1));
}

static TypeDescription describe_type(Session *session, Arena *arena, const Type *type,
                                     int32_t typmod) {
    Value none = value_null();
    const Type *named = type_is_array(type) ? type->element : type;
    const Object *object = find_object(session, named->oid, CLASS_TYPE);
    const char *name = !object         ? type->name
                       : named == type ? object->name
                                       : arena_format(arena, "_%.62s", object->name);
    TypeDescription description = {
        value_string(type->element ? "ARRAY"
                     : object      ? "USER-DEFINED"
                                   : type->sql_name),
        none,
        none,
        none,
        none,
        none,
        none,
        none,
        standard_schema(session, object ? object->parent : SCHEMA_PG_CATALOG),
        value_string(name)};
    if (type == &type_text || type == &type_varchar || type == &type_bpchar) {
        int64_t length = typmod - LENGTH_OFFSET;
        description.length = value_integer_or_null(length, typmod >= 0);
        description.octets =
            value_integer(typmod >= 0 ? length * UTF8_MAX_WIDTH : UNLIMITED_OCTETS);
    }
    if (type->category == CATEGORY_BITS)
        description.length = value_integer_or_null(typmod, typmod >= 0);
    if (type->category == CATEGORY_DATETIME || type->category == CATEGORY_TIMESPAN)
        describe_time(arena, &description, type, typmod);
    describe_number(&description, type, typmod);
    return description;
}

static Value decimal(Arena *arena, int64_t number) {
    return value_string(arena_format(arena, "%" PRId64, number));
}

static Value default_of(Session *session, Arena *arena, const Table *table, const char *text) {
    return value_string(
        text ? print_stored_expressions(session, arena, table, text, (PrintOptions){0}) : NULL);
}

static const SystemColumn columns_columns[] = {{"table_catalog", TYPE_NAME},
                                               {"table_schema", TYPE_NAME},
                                               {"table_name", TYPE_NAME},
                                               {"column_name", TYPE_NAME},
                                               {"ordinal_position", TYPE_INT4},
                                               {"column_default", TYPE_VARCHAR},
                                               {"is_nullable", TYPE_VARCHAR},
                                               {"data_type", TYPE_VARCHAR},
                                               {"character_maximum_length", TYPE_INT4},
                                               {"character_octet_length", TYPE_INT4},
                                               {"numeric_precision", TYPE_INT4},
                                               {"numeric_precision_radix", TYPE_INT4},
                                               {"numeric_scale", TYPE_INT4},
                                               {"datetime_precision", TYPE_INT4},
                                               {"interval_type", TYPE_VARCHAR},
                                               {"interval_precision", TYPE_INT4},
                                               {"character_set_catalog", TYPE_NAME},
                                               {"character_set_schema", TYPE_NAME},
                                               {"character_set_name", TYPE_NAME},
                                               {"collation_catalog", TYPE_NAME},
                                               {"collation_schema", TYPE_NAME},
                                               {"collation_name", TYPE_NAME},
                                               {"domain_catalog", TYPE_NAME},
                                               {"domain_schema", TYPE_NAME},
                                               {"domain_name", TYPE_NAME},
                                               {"udt_catalog", TYPE_NAME},
                                               {"udt_schema", TYPE_NAME},
                                               {"udt_name", TYPE_NAME},
                                               {"scope_catalog", TYPE_NAME},
                                               {"scope_schema", TYPE_NAME},
                                               {"scope_name", TYPE_NAME},
                                               {"maximum_cardinality", TYPE_INT4},
                                               {"dtd_identifier", TYPE_NAME},
                                               {"is_self_referencing", TYPE_VARCHAR},
                                               {"is_identity", TYPE_VARCHAR},
                                               {"identity_generation", TYPE_VARCHAR},
                                               {"identity_start", TYPE_VARCHAR},
                                               {"identity_increment", TYPE_VARCHAR},
                                               {"identity_maximum", TYPE_VARCHAR},
                                               {"identity_minimum", TYPE_VARCHAR},
                                               {"identity_cycle", TYPE_VARCHAR},
                                               {"is_generated", TYPE_VARCHAR},
                                               {"generation_expression", TYPE_VARCHAR},
                                               {"is_updatable", TYPE_VARCHAR},
                                               {0}};

static void add_column(Session *session, RowStore *rows, Arena *scratch, const Relation *relation,
                       const Column *column, int number, bool is_updatable) {
    const Table *table = find_object(session, relation->oid, CLASS_TABLE);
    const UserType *domain =
        column->type->base ? find_object(session, column->type->oid, CLASS_TYPE) : NULL;
    const Sequence *identity =
        column->identity ? find_object(session, column->identity_sequence, CLASS_SEQUENCE) : NULL;
    TypeDescription type = domain
                               ? describe_type(session, scratch, domain->base, domain->base_typmod)
                               : describe_type(session, scratch, column->type, column->typmod);
    Value none = value_null(), catalog = standard_catalog(session);
    Value formula = default_of(session, scratch, table,
                               column_has_default(column) ? column->default_text : NULL);
    add_sparse_row(
        rows, columns_columns,
        (Field[]){
            {"table_catalog", catalog},
            {"table_schema", standard_schema(session, relation->schema)},
            {"table_name", value_string(relation->name)},
            {"column_name", value_string(column->name)},
            {"ordinal_position", value_integer(number)},
            {"column_default", column->is_generated ? none : formula},
            {"is_nullable", yes_or_no(!column->is_not_null && !(domain && domain->is_not_null))},
            {"data_type", type.data_type},
            {"character_maximum_length", type.length},
            {"character_octet_length", type.octets},
            {"numeric_precision", type.precision},
            {"numeric_precision_radix", type.radix},
            {"numeric_scale", type.scale},
            {"datetime_precision", type.time_precision},
            {"interval_type", type.interval_type},
            {"domain_catalog", domain ? catalog : none},
            {"domain_schema", domain ? standard_schema(session, domain->object.parent) : none},
            {"domain_name", value_string(domain ? domain->object.name : NULL)},
            {"udt_catalog", catalog},
            {"udt_schema", type.schema},
            {"udt_name", type.name},
            {"dtd_identifier", decimal(scratch, number)},
            {"is_self_referencing", yes_or_no(false)},
            {"is_identity", yes_or_no(identity)},
            {"identity_generation",
             !identity
                 ? none
                 : value_string(column->identity == IDENTITY_ALWAYS ? "ALWAYS" : "BY DEFAULT")},
            {"identity_start", identity ? decimal(scratch, identity->rules.start) : none},
            {"identity_increment", identity ? decimal(scratch, identity->rules.increment) : none},
            {"identity_maximum", identity ? decimal(scratch, identity->rules.maximum) : none},
            {"identity_minimum", identity ? decimal(scratch, identity->rules.minimum) : none},
            {"identity_cycle", yes_or_no(identity && identity->rules.cycles)},
            {"is_generated", value_string(column->is_generated ? "ALWAYS" : "NEVER")},
            {"generation_expression", column->is_generated ? formula : none},
            {"is_updatable", yes_or_no(is_updatable)},
            {0},
        });
}

static void read_columns(Session *session, RowStore *rows) {
    bool tells_updatable = column_is_read(rows, columns_columns, "is_updatable");
    Arena *scratch = arena_create_child(rows->arena);
    List relations = relations_to_read(session, rows);
    for (int i = 0; i < relations.count; i++) {
        const Relation *relation = relations.items[i];
        if (!relation_is_shown(session, relation))
            continue;
        int count;
        const Column *columns = relation_columns(scratch, relation, &count);
        Writability writable =
            relation_writability(session, scratch, tells_updatable ? relation->object : NULL);
        for (int j = 0; j < count; j++)
            if (!columns[j].is_dropped &&
                (relation->system || session_may_see_column(session, relation->object, j)))
                add_column(session, rows, scratch, relation, &columns[j], j + 1,
                           j < writable.column_count && writable.columns[j]);
        arena_reset(scratch);
    }
}

static const SystemColumn domains_columns[] = {{"domain_catalog", TYPE_NAME},
                                               {"domain_schema", TYPE_NAME},
                                               {"domain_name", TYPE_NAME},
                                               {"data_type", TYPE_VARCHAR},
                                               {"character_maximum_length", TYPE_INT4},
                                               {"character_octet_length", TYPE_INT4},
                                               {"character_set_catalog", TYPE_NAME},
                                               {"character_set_schema", TYPE_NAME},
                                               {"character_set_name", TYPE_NAME},
                                               {"collation_catalog", TYPE_NAME},
                                               {"collation_schema", TYPE_NAME},
                                               {"collation_name", TYPE_NAME},
                                               {"numeric_precision", TYPE_INT4},
                                               {"numeric_precision_radix", TYPE_INT4},
                                               {"numeric_scale", TYPE_INT4},
                                               {"datetime_precision", TYPE_INT4},
                                               {"interval_type", TYPE_VARCHAR},
                                               {"interval_precision", TYPE_INT4},
                                               {"domain_default", TYPE_VARCHAR},
                                               {"udt_catalog", TYPE_NAME},
                                               {"udt_schema", TYPE_NAME},
                                               {"udt_name", TYPE_NAME},
                                               {"scope_catalog", TYPE_NAME},
                                               {"scope_schema", TYPE_NAME},
                                               {"scope_name", TYPE_NAME},
                                               {"maximum_cardinality", TYPE_INT4},
                                               {"dtd_identifier", TYPE_NAME},
                                               {0}};

static void read_domains(Session *session, RowStore *rows) {
    List types = catalog_list(session->catalog, rows->arena, CLASS_TYPE);
    for (int i = 0; i < types.count; i++) {
        const UserType *domain = types.items[i];
        if (domain->kind != KIND_DOMAIN || !session_may_see(session, &domain->object))
            continue;
        TypeDescription type =
            describe_type(session, rows->arena, domain->base, domain->base_typmod);
        add_sparse_row(
            rows, domains_columns,
            (Field[]){
                {"domain_catalog", standard_catalog(session)},
                {"domain_schema", standard_schema(session, domain->object.parent)},
                {"domain_name", value_string(domain->object.name)},
                {"data_type", type.data_type},
                {"character_maximum_length", type.length},
                {"character_octet_length", type.octets},
                {"numeric_precision", type.precision},
                {"numeric_precision_radix", type.radix},
                {"numeric_scale", type.scale},
                {"datetime_precision", type.time_precision},
                {"interval_type", type.interval_type},
                {"domain_default", default_of(session, rows->arena, NULL, domain->default_text)},
                {"udt_catalog", standard_catalog(session)},
                {"udt_schema", type.schema},
                {"udt_name", type.name},
                {"dtd_identifier", value_string("1")},
                {0},
            });
    }
}

static const SystemColumn sequences_columns[] = {{"sequence_catalog", TYPE_NAME},
                                                 {"sequence_schema", TYPE_NAME},
                                                 {"sequence_name", TYPE_NAME},
                                                 {"data_type", TYPE_VARCHAR},
                                                 {"numeric_precision", TYPE_INT4},
                                                 {"numeric_precision_radix", TYPE_INT4},
                                                 {"numeric_scale", TYPE_INT4},
                                                 {"start_value", TYPE_VARCHAR},
                                                 {"minimum_value", TYPE_VARCHAR},
                                                 {"maximum_value", TYPE_VARCHAR},
                                                 {"increment", TYPE_VARCHAR},
                                                 {"cycle_option", TYPE_VARCHAR},
                                                 {0}};

static void read_sequences(Session *session, RowStore *rows) {
    Arena *arena = rows->arena;
    List sequences = catalog_list(session->catalog, arena, CLASS_SEQUENCE);
    for (int i = 0; i < sequences.count; i++) {
        const Sequence *sequence = sequences.items[i];
        if (!session_may_see(session, &sequence->object) || internal_dependency(&sequence->object))
            continue;
        TypeDescription type = describe_type(session, arena, sequence->type, NO_TYPMOD);
        add_sparse_row(rows, sequences_columns,
                       (Field[]){
                           {"sequence_catalog", standard_catalog(session)},
                           {"sequence_schema", standard_schema(session, sequence->object.parent)},
                           {"sequence_name", value_string(sequence->object.name)},
                           {"data_type", type.data_type},
                           {"numeric_precision", type.precision},
                           {"numeric_precision_radix", type.radix},
                           {"numeric_scale", type.scale},
                           {"start_value", decimal(arena, sequence->rules.start)},
                           {"minimum_value", decimal(arena, sequence->rules.minimum)},
                           {"maximum_value", decimal(arena, sequence->rules.maximum)},
                           {"increment", decimal(arena, sequence->rules.increment)},
                           {"cycle_option", yes_or_no(sequence->rules.cycles)},
                           {0},
                       });
    }
}

static const SystemColumn routines_columns[] = {{"specific_catalog", TYPE_NAME},
                                                {"specific_schema", TYPE_NAME},
                                                {"specific_name", TYPE_NAME},
                                                {"routine_catalog", TYPE_NAME},
                                                {"routine_schema", TYPE_NAME},
                                                {"routine_name", TYPE_NAME},
                                                {"routine_type", TYPE_VARCHAR},
                                                {"module_catalog", TYPE_NAME},
                                                {"module_schema", TYPE_NAME},
                                                {"module_name", TYPE_NAME},
                                                {"udt_catalog", TYPE_NAME},
                                                {"udt_schema", TYPE_NAME},
                                                {"udt_name", TYPE_NAME},
                                                {"data_type", TYPE_VARCHAR},
                                                {"character_maximum_length", TYPE_INT4},
                                                {"character_octet_length", TYPE_INT4},
                                                {"character_set_catalog", TYPE_NAME},
                                                {"character_set_schema", TYPE_NAME},
                                                {"character_set_name", TYPE_NAME},
                                                {"collation_catalog", TYPE_NAME},
                                                {"collation_schema", TYPE_NAME},
                                                {"collation_name", TYPE_NAME},
                                                {"numeric_precision", TYPE_INT4},
                                                {"numeric_precision_radix", TYPE_INT4},
                                                {"numeric_scale", TYPE_INT4},
                                                {"datetime_precision", TYPE_INT4},
                                                {"interval_type", TYPE_VARCHAR},
                                                {"interval_precision", TYPE_INT4},
                                                {"type_udt_catalog", TYPE_NAME},
                                                {"type_udt_schema", TYPE_NAME},
                                                {"type_udt_name", TYPE_NAME},
                                                {"scope_catalog", TYPE_NAME},
                                                {"scope_schema", TYPE_NAME},
                                                {"scope_name", TYPE_NAME},
                                                {"maximum_cardinality", TYPE_INT4},
                                                {"dtd_identifier", TYPE_NAME},
                                                {"routine_body", TYPE_VARCHAR},
                                                {"routine_definition", TYPE_VARCHAR},
                                                {"external_name", TYPE_VARCHAR},
                                                {"external_language", TYPE_VARCHAR},
                                                {"parameter_style", TYPE_VARCHAR},
                                                {"is_deterministic", TYPE_VARCHAR},
                                                {"sql_data_access", TYPE_VARCHAR},
                                                {"is_null_call", TYPE_VARCHAR},
                                                {"sql_path", TYPE_VARCHAR},
                                                {"schema_level_routine", TYPE_VARCHAR},
                                                {"max_dynamic_result_sets", TYPE_INT4},
                                                {"is_user_defined_cast", TYPE_VARCHAR},
                                                {"is_implicitly_invocable", TYPE_VARCHAR},
                                                {"security_type", TYPE_VARCHAR},
                                                {"to_sql_specific_catalog", TYPE_NAME},
                                                {"to_sql_specific_schema", TYPE_NAME},
                                                {"to_sql_specific_name", TYPE_NAME},
                                                {"as_locator", TYPE_VARCHAR},
                                                {"created", TYPE_TIMESTAMPTZ},
                                                {"last_altered", TYPE_TIMESTAMPTZ},
                                                {"new_savepoint_level", TYPE_VARCHAR},
                                                {"is_udt_dependent", TYPE_VARCHAR},
                                                {"result_cast_from_data_type", TYPE_VARCHAR},
                                                {"result_cast_as_locator", TYPE_VARCHAR},
                                                {"result_cast_char_max_length", TYPE_INT4},
                                                {"result_cast_char_octet_length", TYPE_INT4},
                                                {"result_cast_char_set_catalog", TYPE_NAME},
                                                {"result_cast_char_set_schema", TYPE_NAME},
                                                {"result_cast_char_set_name", TYPE_NAME},
                                                {"result_cast_collation_catalog", TYPE_NAME},
                                                {"result_cast_collation_schema", TYPE_NAME},
                                                {"result_cast_collation_name", TYPE_NAME},
                                                {"result_cast_numeric_precision", TYPE_INT4},
                                                {"result_cast_numeric_precision_radix", TYPE_INT4},
                                                {"result_cast_numeric_scale", TYPE_INT4},
                                                {"result_cast_datetime_precision", TYPE_INT4},
                                                {"result_cast_interval_type", TYPE_VARCHAR},
                                                {"result_cast_interval_precision", TYPE_INT4},
                                                {"result_cast_type_udt_catalog", TYPE_NAME},
                                                {"result_cast_type_udt_schema", TYPE_NAME},
                                                {"result_cast_type_udt_name", TYPE_NAME},
                                                {"result_cast_scope_catalog", TYPE_NAME},
                                                {"result_cast_scope_schema", TYPE_NAME},
                                                {"result_cast_scope_name", TYPE_NAME},
                                                {"result_cast_maximum_cardinality", TYPE_INT4},
                                                {"result_cast_dtd_identifier", TYPE_NAME},
                                                {0}};

/* `own` is NULL for one that is built in. */
static void add_routine(Session *session, RowStore *rows, const Builtin *routine,
                        const Routine *own) {
    Arena *arena = rows->arena;
    Value none = value_null(), catalog = standard_catalog(session);
    Value schema = standard_schema(session, builtin_schema(routine));
    TypeDescription type = describe_type(
        session, arena, catalog_find_type(session->catalog, routine->result), NO_TYPMOD);
    bool is_procedure = own && own->is_procedure;
    bool shows_body = own && session_owns(session, &own->object);
    const char *language = own ? language_name(own->language) : "internal";
    add_sparse_row(
        rows, routines_columns,
        (Field[]){
            {"specific_catalog", catalog},
            {"specific_schema", schema},
            {"specific_name",
             value_string(arena_format(arena, "%s_%" PRIu32, routine->name, routine->oid))},
            {"routine_catalog", catalog},
            {"routine_schema", schema},
            {"routine_name", value_string(routine->name)},
            {"routine_type", routine->aggregate || routine->window
                                 ? none
                                 : value_string(is_procedure ? "PROCEDURE" : "FUNCTION")},
            {"data_type", is_procedure ? none : type.data_type},
            {"type_udt_catalog", is_procedure ? none : catalog},
            {"type_udt_schema", is_procedure ? none : type.schema},
            {"type_udt_name", is_procedure ? none : type.name},
            {"dtd_identifier", is_procedure ? none : value_string("0")},
            {"routine_body",
             value_string(own && own->language == LANGUAGE_SQL ? "SQL" : "EXTERNAL")},
            {"routine_definition", shows_body ? value_string(own->body) : none},
            {"external_language", text_upper(arena, value_string(language))},
            {"parameter_style", value_string("GENERAL")},
            {"is_deterministic", yes_or_no(routine->volatility == IMMUTABLE)},
            {"sql_data_access", value_string("MODIFIES")},
            {"is_null_call", is_procedure ? none : yes_or_no(routine->flags & STRICT)},
            {"schema_level_routine", yes_or_no(true)},
            {"max_dynamic_result_sets", value_integer(0)},
            {"security_type",
             value_string(own && own->is_security_definer ? "DEFINER" : "INVOKER")},
            {"as_locator", yes_or_no(false)},
            {"is_udt_dependent", yes_or_no(false)},
            {0},
        });
}

static void read_routines(Session *session, RowStore *rows) {
    List builtins = routines_all();
    for (int i = 0; i < builtins.count; i++)
        if (schema_is_listed(builtin_schema(builtins.items[i])))
            add_routine(session, rows, builtins.items[i], NULL);
    List defined = catalog_list(session->catalog, rows->arena, CLASS_ROUTINE);
    for (int i = 0; i < defined.count; i++) {
        const Routine *own = defined.items[i];
        if (session_may_see(session, &own->object))
            add_routine(session, rows, routine_as_builtin(session, rows->arena, own), own);
    }
}

const SystemRelation standard_column_relations[] = {
    {13295, SCHEMA_INFORMATION, "columns", columns_columns, read_columns,
     .keys = {{"table_name", SEARCH_BY_RELATION_NAME}}},
    {13320, SCHEMA_INFORMATION, "domains", domains_columns, read_domains},
    {13386, SCHEMA_INFORMATION, "sequences", sequences_columns, read_sequences},
    {13377, SCHEMA_INFORMATION, "routines", routines_columns, read_routines},
    {0},
};
