/* executor/system/catalogs/routines.c: the catalogs of functions, operators and casts. */
#include "executor/routine/function.h"
#include "executor/system/catalogs/rows.h"
#include "executor/system/catalogs/type_facts.h"
#include "types/builtin_types.h"
#include "types/registry.h"

enum { LANGUAGE_INTERNAL = 12, FIRST_CAST_OID = 10000 };

static const SystemColumn proc_columns[] = {{"oid", TYPE_OID},
                                            {"proname", TYPE_NAME},
                                            {"pronamespace", TYPE_OID},
                                            {"proowner", TYPE_OID},
                                            {"prolang", TYPE_OID},
                                            {"procost", TYPE_FLOAT4},
                                            {"prorows", TYPE_FLOAT4},
                                            {"provariadic", TYPE_OID},
                                            {"prosupport", TYPE_REGPROC},
                                            {"prokind", TYPE_CHAR},
                                            {"prosecdef", TYPE_BOOL},
                                            {"proleakproof", TYPE_BOOL},
                                            {"proisstrict", TYPE_BOOL},
                                            {"proretset", TYPE_BOOL},
                                            {"provolatile", TYPE_CHAR},
                                            {"proparallel", TYPE_CHAR},
                                            {"pronargs", TYPE_INT2},
                                            {"pronargdefaults", TYPE_INT2},
                                            {"prorettype", TYPE_OID},
                                            {"proargtypes", TYPE_OIDVECTOR},
                                            {"proallargtypes", TYPE_OID_ARRAY},
                                            {"proargmodes", TYPE_CHAR_ARRAY},
                                            {"proargnames", TYPE_TEXT_ARRAY},
                                            {"proargdefaults", TYPE_PG_NODE_TREE},
                                            {"protrftypes", TYPE_OID_ARRAY},
                                            {"prosrc", TYPE_TEXT},
                                            {"probin", TYPE_TEXT},
                                            {"prosqlbody", TYPE_PG_NODE_TREE},
                                            {"proconfig", TYPE_TEXT_ARRAY},
                                            {"proacl", TYPE_ACLITEM_ARRAY},
                                            {0}};

static Value argument_types(Arena *arena, const Builtin *routine) {
    Value types[BUILTIN_MAX_ARGUMENTS];
    int count = builtin_argument_count(routine);
    for (int i = 0; i < count; i++)
        types[i] = value_integer(routine->arguments[i]);
    return vector_build(arena, types, count);
}

typedef struct ParameterArrays {
    Value input_types, all_types, modes, names;
    int input_count, default_count;
    Oid variadic_element;
} ParameterArrays;

static ParameterArrays parameter_arrays(Arena *arena, const Routine *routine) {
    int count = routine->parameter_count;
    Value *inputs = ARENA_ARRAY(arena, Value, count), *types = ARENA_ARRAY(arena, Value, count),
          *modes = ARENA_ARRAY(arena, Value, count), *names = ARENA_ARRAY(arena, Value, count);
    ParameterArrays arrays = {0};
    bool has_modes = false, has_names = false;
    for (int i = 0; i < count; i++) {
        const RoutineParameter *parameter = &routine->parameters[i];
        types[i] = value_integer(parameter->type->oid);
        modes[i] = value_integer(parameter->mode);
        names[i] = value_string(parameter->name ? parameter->name : "");
        has_modes |= parameter->mode != PARAMETER_IN;
        has_names |= parameter->name != NULL;
        arrays.default_count += parameter->default_text != NULL;
        if (parameter_is_input(parameter))
            inputs[arrays.input_count++] = types[i];
        if (parameter->mode == PARAMETER_VARIADIC)
            arrays.variadic_element = variadic_element(parameter->type)->oid;
    }
    arrays.input_types = vector_build(arena, inputs, arrays.input_count);
    arrays.all_types = has_modes ? array_build(arena, &type_oid, types, count) : value_null();
    arrays.modes = has_modes ? array_build(arena, &type_char, modes, count) : value_null();
    arrays.names = has_names ? array_build(arena, &type_text, names, count) : value_null();
    return arrays;
}

static void add_user_routine(Session *session, RowStore *rows, const Routine *routine) {
    ParameterArrays arrays = parameter_arrays(rows->arena, routine);
    add_row(rows, proc_columns,
            (Field[]){
                {"oid", value_integer(routine->object.oid)},
                {"proname", value_string(routine->object.name)},
                {"pronamespace", value_integer(routine->object.parent)},
                {"proowner", value_integer(routine->object.owner)},
                {"prolang", value_integer(routine->language)},
                {"procost", value_real(routine->cost)},
                {"prorows", value_real(routine->rows)},
                {"provariadic", value_integer(arrays.variadic_element)},
                {"prokind", value_integer(routine->is_procedure ? 'p' : 'f')},
                {"prosecdef", value_bool(routine->is_security_definer)},
                {"proleakproof", value_bool(routine->is_leakproof)},
                {"proisstrict", value_bool(routine->is_strict)},
                {"proretset", value_bool(routine->returns_set)},
                {"provolatile", value_integer(routine->volatility)},
                {"proparallel", value_integer(routine->parallel)},
                {"pronargs", value_integer(arrays.input_count)},
                {"pronargdefaults", value_integer(arrays.default_count)},
                {"prorettype", value_integer(routine->result->oid)},
                {"proargtypes", arrays.input_types},
                {"proallargtypes", arrays.all_types},
                {"proargmodes", arrays.modes},
                {"proargnames", arrays.names},
                {"prosrc", value_string(routine->body)},
                {"proconfig", settings_array(rows->arena, routine->settings, 0)},
                {"proacl", acl_value(session, rows->arena, &routine->object)},
                {0},
            });
}

static void read_proc(Session *session, RowStore *rows) {
    List defined = catalog_list(session->catalog, rows->arena, CLASS_ROUTINE);
    for (int i = 0; i < defined.count; i++)
        add_user_routine(session, rows, defined.items[i]);
    List routines = routines_all();
    for (int i = 0; i < routines.count; i++) {
        const Builtin *routine = routines.items[i];
        if (!schema_is_listed(builtin_schema(routine)))
            continue;
        int count = builtin_argument_count(routine);
        add_row(rows, proc_columns,
                (Field[]){
                    {"oid", value_integer(routine->oid)},
                    {"proname", value_string(routine->name)},
                    {"pronamespace", value_integer(builtin_schema(routine))},
                    {"proowner", value_integer(BUILTIN_OWNER)},
                    {"prolang", value_integer(LANGUAGE_INTERNAL)},
                    {"procost", value_real(1)},
                    {"prorows", value_real(routine->set ? 1000 : 0)},
                    {"provariadic",
                     value_integer(routine->flags & VARIADIC ? routine->arguments[count - 1] : 0)},
                    {"prokind", value_integer(routine->aggregate ? 'a'
                                              : routine->window  ? 'w'
                                                                 : 'f')},
                    {"proisstrict", value_bool(routine->flags & STRICT)},
                    {"proretset", value_bool(routine->set)},
                    {"provolatile", value_integer(routine->volatility)},
                    {"proparallel", value_integer('u')},
                    {"pronargs", value_integer(count)},
                    {"prorettype", value_integer(routine->result)},
                    {"proargtypes", argument_types(rows->arena, routine)},
                    {"prosrc", value_string(routine->name)},
                    {0},
                });
    }
}

static const SystemColumn aggregate_columns[] = {{"aggfnoid", TYPE_REGPROC},
                                                 {"aggkind", TYPE_CHAR},
                                                 {"aggnumdirectargs", TYPE_INT2},
                                                 {"aggtransfn", TYPE_REGPROC},
                                                 {"aggfinalfn", TYPE_REGPROC},
                                                 {"aggcombinefn", TYPE_REGPROC},
                                                 {"aggserialfn", TYPE_REGPROC},
                                                 {"aggdeserialfn", TYPE_REGPROC},
                                                 {"aggmtransfn", TYPE_REGPROC},
                                                 {"aggminvtransfn", TYPE_REGPROC},
                                                 {"aggmfinalfn", TYPE_REGPROC},
                                                 {"aggfinalextra", TYPE_BOOL},
                                                 {"aggmfinalextra", TYPE_BOOL},
                                                 {"aggfinalmodify", TYPE_CHAR},
                                                 {"aggmfinalmodify", TYPE_CHAR},
                                                 {"aggsortop", TYPE_OID},
                                                 {"aggtranstype", TYPE_OID},
                                                 {"aggtransspace", TYPE_INT4},
                                                 {"aggmtranstype", TYPE_OID},
                                                 {"aggmtransspace", TYPE_INT4},
                                                 {"agginitval", TYPE_TEXT},
                                                 {"aggminitval", TYPE_TEXT},
                                                 {0}};

static char aggregate_kind(const Builtin *routine) {
    if (!routine->aggregate->of_ordered_set)
        return 'n';
    return routine->flags & VARIADIC ? 'h' : 'o';
}

static void read_aggregate(Session *session UNUSED, RowStore *rows) {
    List routines = routines_all();
    for (int i = 0; i < routines.count; i++) {
        const Builtin *routine = routines.items[i];
        if (routine->aggregate)
            add_row(rows, aggregate_columns,
                    (Field[]){
                        {"aggfnoid", value_integer(routine->oid)},
                        {"aggkind", value_integer(aggregate_kind(routine))},
                        {"aggfinalmodify", value_integer('r')},
                        {"aggmfinalmodify", value_integer('r')},
                        {0},
                    });
    }
}

static const SystemColumn operator_columns[] = {
    {"oid", TYPE_OID},          {"oprname", TYPE_NAME},
    {"oprnamespace", TYPE_OID}, {"oprowner", TYPE_OID},
    {"oprkind", TYPE_CHAR},     {"oprcanmerge", TYPE_BOOL},
    {"oprcanhash", TYPE_BOOL},  {"oprleft", TYPE_OID},
    {"oprright", TYPE_OID},     {"oprresult", TYPE_OID},
    {"oprcom", TYPE_OID},       {"oprnegate", TYPE_OID},
    {"oprcode", TYPE_REGPROC},  {"oprrest", TYPE_REGPROC},
    {"oprjoin", TYPE_REGPROC},  {0}};

static void read_operator(Session *session UNUSED, RowStore *rows) {
    List builtins = builtins_all();
    for (int i = 0; i < builtins.count; i++) {
        const Builtin *builtin = builtins.items[i];
        if (!builtin_is_operator(builtin))
            continue;
        bool is_binary = builtin_argument_count(builtin) == 2;
        add_row(rows, operator_columns,
                (Field[]){
                    {"oid", value_integer(builtin->oid)},
                    {"oprname", value_string(builtin->name)},
                    {"oprnamespace", value_integer(SCHEMA_PG_CATALOG)},
                    {"oprowner", value_integer(BUILTIN_OWNER)},
                    {"oprkind", value_integer(is_binary ? 'b' : 'l')},
                    {"oprcanmerge", value_bool(builtin->comparison == COMPARE_EQUAL)},
                    {"oprcanhash", value_bool(builtin->comparison == COMPARE_EQUAL)},
                    {"oprleft", value_integer(is_binary ? builtin->arguments[0] : 0)},
                    {"oprright", value_integer(builtin->arguments[is_binary])},
                    {"oprresult", value_integer(builtin->result)},
                    {0},
                });
    }
}

static const SystemColumn cast_columns[] = {{"oid", TYPE_OID},
                                            {"castsource", TYPE_OID},
                                            {"casttarget", TYPE_OID},
                                            {"castfunc", TYPE_OID},
                                            {"castcontext", TYPE_CHAR},
                                            {"castmethod", TYPE_CHAR},
                                            {0}};

static void read_cast(Session *session UNUSED, RowStore *rows) {
    static const char contexts[] = {
        [CAST_IMPLICIT] = 'i', [CAST_ASSIGNMENT] = 'a', [CAST_EXPLICIT] = 'e'};
    List casts = casts_all();
    for (int i = 0; i < casts.count; i++) {
        const Cast *cast = casts.items[i];
        add_row(rows, cast_columns,
                (Field[]){
                    {"oid", value_integer(FIRST_CAST_OID + i)},
                    {"castsource", value_integer(cast->source)},
                    {"casttarget", value_integer(cast->target)},
                    {"castcontext", value_integer(contexts[cast->context])},
                    {"castmethod", value_integer(cast->function ? 'f' : 'b')},
                    {0},
                });
    }
}

static const SystemColumn language_columns[] = {{"oid", TYPE_OID},
                                                {"lanname", TYPE_NAME},
                                                {"lanowner", TYPE_OID},
                                                {"lanispl", TYPE_BOOL},
                                                {"lanpltrusted", TYPE_BOOL},
                                                {"lanplcallfoid", TYPE_OID},
                                                {"laninline", TYPE_OID},
                                                {"lanvalidator", TYPE_OID},
                                                {"lanacl", TYPE_ACLITEM_ARRAY},
                                                {0}};

static void read_language(Session *session UNUSED, RowStore *rows) {
    static const int languages[] = {LANGUAGE_INTERNAL, LANGUAGE_NATIVE, LANGUAGE_SQL,
                                    LANGUAGE_PLPGSQL};
    for (size_t i = 0; i < COUNT_OF(languages); i++)
        add_row(rows, language_columns,
                (Field[]){
                    {"oid", value_integer(languages[i])},
                    {"lanname", value_string(i ? language_name(languages[i]) : "internal")},
                    {"lanowner", value_integer(BUILTIN_OWNER)},
                    {"lanispl", value_bool(languages[i] == LANGUAGE_PLPGSQL)},
                    {"lanpltrusted", value_bool(languages[i] >= LANGUAGE_SQL)},
                    {0},
                });
}

static const SystemColumn am_columns[] = {{"oid", TYPE_OID},
                                          {"amname", TYPE_NAME},
                                          {"amhandler", TYPE_REGPROC},
                                          {"amtype", TYPE_CHAR},
                                          {0}};

/* A B+tree stands in for every kind of index. */
static const struct {
    Oid oid;
    const char *name;
} methods[] = {{METHOD_HEAP, "heap"}, {METHOD_BTREE, "btree"}, {405, "hash"},   {783, "gist"},
               {2742, "gin"},         {3580, "brin"},          {4000, "spgist"}};

Oid index_method(const Index *index) {
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        if (strcmp(methods[i].name, index->method) == 0)
            return methods[i].oid;
    return METHOD_BTREE;
}

static void read_am(Session *session UNUSED, RowStore *rows) {
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        row_store_append(rows, (Value[]){value_integer(methods[i].oid),
                                         value_string(methods[i].name), value_integer(0),
                                         value_integer(methods[i].oid == METHOD_HEAP ? 't' : 'i')});
}

static const SystemColumn opclass_columns[] = {{"oid", TYPE_OID},        {"opcmethod", TYPE_OID},
                                               {"opcname", TYPE_NAME},   {"opcnamespace", TYPE_OID},
                                               {"opcowner", TYPE_OID},   {"opcfamily", TYPE_OID},
                                               {"opcintype", TYPE_OID},  {"opcdefault", TYPE_BOOL},
                                               {"opckeytype", TYPE_OID}, {0}};

static void read_opclass(Session *session UNUSED, RowStore *rows) {
    for (const OperatorClass *class = operator_classes; class->oid; class ++)
        add_row(rows, opclass_columns,
                (Field[]){
                    {"oid", value_integer(class->oid)},
                    {"opcmethod", value_integer(METHOD_BTREE)},
                    {"opcname", value_string(class->name)},
                    {"opcnamespace", value_integer(SCHEMA_PG_CATALOG)},
                    {"opcowner", value_integer(BUILTIN_OWNER)},
                    {"opcfamily", value_integer(class->family)},
                    {"opcintype", value_integer(class->type)},
                    {"opcdefault", value_bool(class->is_default)},
                    {0},
                });
}

const SystemRelation routine_relations[] = {
    {1255, SCHEMA_PG_CATALOG, "pg_proc", proc_columns, read_proc},
    {2600, SCHEMA_PG_CATALOG, "pg_aggregate", aggregate_columns, read_aggregate},
    {2617, SCHEMA_PG_CATALOG, "pg_operator", operator_columns, read_operator},
    {2605, SCHEMA_PG_CATALOG, "pg_cast", cast_columns, read_cast},
    {2612, SCHEMA_PG_CATALOG, "pg_language", language_columns, read_language},
    {2601, SCHEMA_PG_CATALOG, "pg_am", am_columns, read_am},
    {2616, SCHEMA_PG_CATALOG, "pg_opclass", opclass_columns, read_opclass},
    {0},
};
