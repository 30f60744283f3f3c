/* executor/system/functions/definitions.c: format_type and the pg_get_ functions. Each gives null
 * for an oid that names nothing of its kind. */
#include "executor/families.h"
#include "executor/names.h"
#include "executor/parts.h"
#include "executor/print/definition.h"
#include "executor/routine/describe.h"
#include "executor/system/catalogs/rows.h"
#include "executor/system/catalogs/type_facts.h"
#include "executor/system/functions/object_names.h"
#include "parser/parser.h"

static const void *object_argument(const Call *call, int position, ObjectClass class) {
    return find_object(call->environment->session, (Oid)call->arguments[position].integer, class);
}

/* The last argument chooses the pretty form, in the overloads that have it. */
static PrintOptions print_options(const Call *call, int plain_argument_count) {
    int last = call->argument_count - 1;
    return (PrintOptions){
        .is_pretty = last >= plain_argument_count &&
                     (call->argument_types[last] != &type_bool || call->arguments[last].integer)};
}

static Value format_type(const Call *call) {
    Value oid = call->arguments[0], typmod = call->arguments[1];
    if (oid.is_null)
        return value_null();
    Session *session = call->environment->session;
    const Type *type = names_type_by_oid(session, (Oid)oid.integer);
    if (!type)
        return value_string(oid.integer ? "???" : "-");
    if (typmod.is_null && type->oid < FIRST_USER_OID)
        return value_string(type->sql_name);
    return value_string(print_type(session, call->arena, type,
                                   typmod.is_null ? NO_TYPMOD : (int32_t)typmod.integer,
                                   (PrintOptions){0}));
}

static Value get_expression(const Call *call) {
    Oid oid = (Oid)call->arguments[1].integer;
    Relation relation;
    if (!relation_find(call->environment->session, oid, &relation) && oid)
        return value_null();
    return value_string(print_stored_expressions(
        call->environment->session, call->arena, relation.table,
        value_to_string(call->arena, call->arguments[0]), print_options(call, 2)));
}

static Value get_index(const Call *call) {
    Session *session = call->environment->session;
    const Index *index = object_argument(call, 0, CLASS_INDEX);
    int64_t column = call->argument_count > 1 ? call->arguments[1].integer : 0;
    if (!index)
        return value_null();
    if (column < 0 || column > index->column_count)
        return value_string("");
    PrintOptions options = print_options(call, 1);
    return value_string(
        column ? print_index_column(session, call->arena, index, (int)column - 1, options)
               : print_index(session, call->arena, index, options));
}

static Value get_constraint(const Call *call) {
    const Constraint *constraint = object_argument(call, 0, CLASS_CONSTRAINT);
    return value_string(constraint ? print_constraint(call->environment->session, call->arena,
                                                      constraint, print_options(call, 1))
                                   : NULL);
}

static Value get_trigger(const Call *call) {
    const Trigger *trigger = object_argument(call, 0, CLASS_TRIGGER);
    return value_string(trigger ? print_trigger(call->environment->session, call->arena, trigger,
                                                print_options(call, 1))
                                : NULL);
}

static const Object *find_any_view(const Session *session, Oid oid) {
    const Object *object = catalog_find(session->catalog, oid);
    return object && relation_query_text(object) ? object : NULL;
}

static Value get_view(const Call *call) {
    Session *session = call->environment->session;
    Oid oid = call->argument_types[0] == &type_text
                  ? object_name_resolve(call, &type_regclass, call->arguments[0])
                  : (Oid)call->arguments[0].integer;
    const Object *view = find_any_view(session, oid);
    return value_string(view ? print_view(session, call->arena, view, print_options(call, 1))
                             : NULL);
}

static Value get_rule(const Call *call) {
    const Object *view = find_any_view(call->environment->session, (Oid)call->arguments[0].integer);
    if (!view)
        return value_null();
    Session *session = call->environment->session;
    PrintOptions options = print_options(call, 1);
    const char *name = print_relation(session, call->arena, view->oid,
                                      (PrintOptions){.is_for_storage = !options.is_pretty});
    const char *query = print_view(session, call->arena, view, options);
    if (!query)
        return value_null();
    return value_string(arena_format(
        call->arena, "CREATE RULE \"_RETURN\" AS\n    ON SELECT TO %s DO INSTEAD %s", name, query));
}

/* For the kinds of object that weft does not have, no oid names one. */
static Value get_nothing(const Call *call UNUSED) {
    return value_null();
}

static Value get_user(const Call *call) {
    return value_string(
        owner_name(call->environment->session, call->arena, (Oid)call->arguments[0].integer));
}

static Value get_serial_sequence(const Call *call) {
    Session *session = call->environment->session;
    Relation relation;
    relation_find(session, object_name_resolve(call, &type_regclass, call->arguments[0]),
                  &relation);
    int number = relation_column_number(call->arena, &relation,
                                        value_to_string(call->arena, call->arguments[1]));
    List sequences = owned_sequences(session, call->arena, relation.oid);
    for (int i = 0; i < sequences.count; i++) {
        const Object *sequence = sequences.items[i];
        if (depends_on_column(sequence, relation.oid, number - 1))
            return value_string(print_relation(session, call->arena, sequence->oid,
                                               (PrintOptions){.is_for_storage = true}));
    }
    return value_null();
}

static Value print_function_arguments(const Call *call, bool with_defaults) {
    const Routine *defined = object_argument(call, 0, CLASS_ROUTINE);
    if (defined)
        return value_string(routine_print_arguments(call->environment->session, call->arena,
                                                    defined, with_defaults));
    const Builtin *routine = routine_by_oid((Oid)call->arguments[0].integer);
    if (!routine)
        return value_null();
    Buffer text = {.arena = call->arena};
    int count = builtin_argument_count(routine);
    for (int i = 0; i < count; i++) {
        const Type *type = type_by_oid(routine->arguments[i]);
        bool is_variadic = i == count - 1 && routine->flags & VARIADIC;
        buffer_format(&text, "%s%s%s", i ? ", " : "", is_variadic ? "VARIADIC " : "",
                      is_variadic && type->array ? type->array->sql_name : type->sql_name);
    }
    return value_from_buffer(&text);
}

static Value get_function_arguments(const Call *call) {
    return print_function_arguments(call, true);
}

static Value get_identity_arguments(const Call *call) {
    return print_function_arguments(call, false);
}

static Value get_function_definition(const Call *call) {
    const Routine *routine = object_argument(call, 0, CLASS_ROUTINE);
    if (!routine && routine_by_oid((Oid)call->arguments[0].integer))
        raise_unsupported(0, "the definition of a built-in function");
    return value_string(
        routine ? routine_print_definition(call->environment->session, call->arena, routine)
                : NULL);
}

static Value get_function_result(const Call *call) {
    const Routine *defined = object_argument(call, 0, CLASS_ROUTINE);
    if (defined)
        return value_string(routine_print_result(call->environment->session, call->arena, defined));
    const Builtin *routine = routine_by_oid((Oid)call->arguments[0].integer);
    if (!routine)
        return value_null();
    return value_string(arena_format(call->arena, "%s%s", routine->set ? "SETOF " : "",
                                     type_by_oid(routine->result)->sql_name));
}

static Value get_argument_default(const Call *call) {
    Session *session = call->environment->session;
    const Routine *routine = object_argument(call, 0, CLASS_ROUTINE);
    int64_t index = call->arguments[1].integer - 1;
    if (!routine || index < 0 || index >= routine->parameter_count ||
        !routine->parameters[index].default_text)
        return value_null();
    const Formula *formula =
        parameter_default(session, call->arena, &routine->parameters[index], NULL);
    return value_string(print_formula(session, call->arena, formula, (PrintOptions){0}));
}

static void *start_counting(const Call *call) {
    return ARENA_NEW(call->arena, int);
}

static bool next_keyword(void *state, const Call *call UNUSED, Value *columns) {
    static const char *const descriptions[] = {
        [WORD_UNRESERVED] = "unreserved",
        [WORD_COLUMN_NAME] = "unreserved (cannot be function or type name)",
        [WORD_FUNCTION_NAME] = "reserved (can be function or type name)",
        [WORD_RESERVED] = "reserved",
    };
    const KeywordEntry *keyword = keyword_at((*(int *)state)++);
    if (!keyword)
        return false;
    columns[0] = value_string(keyword->name);
    columns[1] = value_integer(keyword->word_class);
    columns[2] = value_bool(!keyword->needs_as);
    columns[3] = value_string(descriptions[keyword->word_class]);
    columns[4] = value_string(keyword->needs_as ? "requires AS" : "can be bare label");
    return true;
}

static const SetColumn keyword_columns[] = {{"word", TYPE_TEXT},      {"catcode", TYPE_CHAR},
                                            {"barelabel", TYPE_BOOL}, {"catdesc", TYPE_TEXT},
                                            {"baredesc", TYPE_TEXT},  {0}};
static const SetFunction keywords = {start_counting, next_keyword, keyword_columns};

typedef struct OptionScan {
    Array options;
    int next;
} OptionScan;

static void *start_options(const Call *call) {
    return arena_copy(call->arena, &(OptionScan){array_open(call->arguments[0])},
                      sizeof(OptionScan));
}

static bool next_option(void *state, const Call *call UNUSED, Value *columns) {
    OptionScan *scan = state;
    if (scan->next == scan->options.count)
        return false;
    Value option = array_element(&scan->options, scan->next++);
    const char *equals = option.is_null ? NULL : memchr(option.bytes, '=', option.length);
    size_t length = equals ? (size_t)(equals - option.bytes) : 0;
    columns[0] = equals ? value_bytes(option.bytes, length) : option;
    columns[1] = equals ? value_bytes(equals + 1, option.length - length - 1) : value_null();
    return true;
}

static const SetColumn option_columns[] = {
    {"option_name", TYPE_TEXT}, {"option_value", TYPE_TEXT}, {0}};
static const SetFunction option_rows = {start_options, next_option, option_columns};

static bool next_of_none(void *state UNUSED, const Call *call UNUSED, Value *columns UNUSED) {
    return false;
}

/* No table is a partition, so none has ancestors. */
static const SetColumn ancestor_columns[] = {{"relid", TYPE_REGCLASS}, {0}};
static const SetFunction ancestors = {start_counting, next_of_none, ancestor_columns};

/* clang-format off */
static const Builtin builtins[] = {
    {1081, "format_type", {TYPE_OID, TYPE_INT4}, TYPE_TEXT, STABLE, SEES_NULLS,
     format_type, "a type's name in SQL"},
    {1716, "pg_get_expr", {TYPE_PG_NODE_TREE, TYPE_OID}, TYPE_TEXT, STABLE, STRICT,
     get_expression, "a stored expression as SQL"},
    {2509, "pg_get_expr", {TYPE_PG_NODE_TREE, TYPE_OID, TYPE_BOOL}, TYPE_TEXT, STABLE, STRICT,
     get_expression, "a stored expression as SQL"},
    {1643, "pg_get_indexdef", {TYPE_OID}, TYPE_TEXT, STABLE, STRICT,
     get_index, "an index's definition"},
    {2507, "pg_get_indexdef", {TYPE_OID, TYPE_INT4, TYPE_BOOL}, TYPE_TEXT, STABLE, STRICT,
     get_index, "an index's definition"},
    {1387, "pg_get_constraintdef", {TYPE_OID}, TYPE_TEXT, STABLE, STRICT,
     get_constraint, "a constraint's definition"},
    {2508, "pg_get_constraintdef", {TYPE_OID, TYPE_BOOL}, TYPE_TEXT, STABLE, STRICT,
     get_constraint, "a constraint's definition"},
    {1640, "pg_get_viewdef", {TYPE_TEXT}, TYPE_TEXT, STABLE, STRICT, get_view, "a view's query"},
    {1641, "pg_get_viewdef", {TYPE_OID}, TYPE_TEXT, STABLE, STRICT, get_view, "a view's query"},
    {2505, "pg_get_viewdef", {TYPE_TEXT, TYPE_BOOL}, TYPE_TEXT, STABLE, STRICT,
     get_view, "a view's query"},
    {2506, "pg_get_viewdef", {TYPE_OID, TYPE_BOOL}, TYPE_TEXT, STABLE, STRICT,
     get_view, "a view's query"},
    {3159, "pg_get_viewdef", {TYPE_OID, TYPE_INT4}, TYPE_TEXT, STABLE, STRICT,
     get_view, "a view's query"},
    {1573, "pg_get_ruledef", {TYPE_OID}, TYPE_TEXT, STABLE, STRICT, get_rule, "a view's rule"},
    {2504, "pg_get_ruledef", {TYPE_OID, TYPE_BOOL}, TYPE_TEXT, STABLE, STRICT,
     get_rule, "a view's rule"},
    {1662, "pg_get_triggerdef", {TYPE_OID}, TYPE_TEXT, STABLE, STRICT,
     get_trigger, "a trigger's definition"},
    {2730, "pg_get_triggerdef", {TYPE_OID, TYPE_BOOL}, TYPE_TEXT, STABLE, STRICT,
     get_trigger, "a trigger's definition"},
    {3415, "pg_get_statisticsobjdef", {TYPE_OID}, TYPE_TEXT, STABLE, STRICT,
     get_nothing, "a statistics object's definition"},
    {6174, "pg_get_statisticsobjdef_columns", {TYPE_OID}, TYPE_TEXT, STABLE, STRICT,
     get_nothing, "a statistics object's columns"},
    {3352, "pg_get_partkeydef", {TYPE_OID}, TYPE_TEXT, STABLE, STRICT,
     get_nothing, "a partitioned table's key"},
    {3408, "pg_get_partition_constraintdef", {TYPE_OID}, TYPE_TEXT, STABLE, STRICT,
     get_nothing, "a partition's bounds"},
    {6197, "pg_get_function_sqlbody", {TYPE_OID}, TYPE_TEXT, STABLE, STRICT,
     get_nothing, "a function's body in standard SQL"},
    {1665, "pg_get_serial_sequence", {TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, STABLE, STRICT,
     get_serial_sequence, "the sequence that a column owns"},
    {2162, "pg_get_function_arguments", {TYPE_OID}, TYPE_TEXT, STABLE, STRICT,
     get_function_arguments, "a function's arguments"},
    {2232, "pg_get_function_identity_arguments", {TYPE_OID}, TYPE_TEXT, STABLE, STRICT,
     get_identity_arguments, "the arguments that identify a function"},
    {2098, "pg_get_functiondef", {TYPE_OID}, TYPE_TEXT, STABLE, STRICT,
     get_function_definition, "the command that creates a function"},
    {2165, "pg_get_function_result", {TYPE_OID}, TYPE_TEXT, STABLE, STRICT,
     get_function_result, "a function's result type"},
    {3808, "pg_get_function_arg_default", {TYPE_OID, TYPE_INT4}, TYPE_TEXT, STABLE, STRICT,
     get_argument_default, "a parameter's default"},
    {1642, "pg_get_userbyid", {TYPE_OID}, TYPE_NAME, STABLE, STRICT, get_user, "a role's name"},
    {1686, "pg_get_keywords", {0}, TYPE_RECORD, STABLE, STRICT,
     NULL, "the key words", .set = &keywords},
    {2289, "pg_options_to_table", {TYPE_TEXT_ARRAY}, TYPE_RECORD, STABLE, STRICT,
     NULL, "splits each name=value", .set = &option_rows},
    {3425, "pg_partition_ancestors", {TYPE_REGCLASS}, TYPE_REGCLASS, STABLE, STRICT,
     NULL, "the tables that a partition is part of", .set = &ancestors},
    {0},
};
/* clang-format on */

const Family definition_family = {NULL, builtins};
