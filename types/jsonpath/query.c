/* The functions and operators that apply a path to a jsonb value. */
#include "base/error.h"
#include "types/array.h"
#include "types/builtin_types.h"
#include "types/jsonpath/path.h"
#include "types/registry.h"
#include "types/support.h"

typedef struct ParsedPath {
    Arena *arena;
    Value text; /* Empty, as no path is, until it has been parsed. */
    Path path;
} ParsedPath;

static const Path *path_argument(const Call *call) {
    if (!*call->cache) {
        ParsedPath empty = {arena_create_child(call->cache_arena)};
        *call->cache = arena_copy(call->cache_arena, &empty, sizeof empty);
    }
    ParsedPath *parsed = *call->cache;
    Value text = call->arguments[1];
    if (parsed->text.length != text.length ||
        memcmp(parsed->text.bytes, text.bytes, text.length) != 0) {
        parsed->text.length = 0;
        arena_reset(parsed->arena);
        parsed->path = path_parse(parsed->arena, text);
        parsed->text = value_copy(parsed->arena, text);
    }
    return &parsed->path;
}

typedef enum Form { PLAIN, WITH_TIME_ZONE, OPERATOR } Form;

static PathQuery query_of(const Call *call, Form form) {
    Value variables = call->argument_count > 2 ? call->arguments[2] : value_null();
    if (!variables.is_null && jsonb_kind(variables) != JSON_OBJECT)
        error_raise(&(Error){.sqlstate = SQLSTATE_INVALID_PARAMETER_VALUE,
                             .message = "\"vars\" argument is not an object",
                             .detail =
                                 "Jsonpath parameters should be encoded as key-value pairs of "
                                 "\"vars\" object."});
    bool is_silent = form == OPERATOR || (call->argument_count > 3 && call->arguments[3].integer);
    return (PathQuery){call,      path_argument(call), call->arguments[0],
                       variables, is_silent,           form == WITH_TIME_ZONE};
}

static List results_of(PathQuery query) {
    List results = {0};
    path_run(&query, &results);
    return results;
}

static Value result_at(List results, int index) {
    return *(const Value *)results.items[index];
}

static Value exists(PathQuery query) {
    List results = {0};
    query.wants_any = true;
    return path_run(&query, &results) ? value_bool(results.count) : value_null();
}

static Value match(PathQuery query) {
    List results = results_of(query);
    JsonKind kind = results.count == 1 ? jsonb_kind(result_at(results, 0)) : JSON_ARRAY;
    if (kind == JSON_TRUE || kind == JSON_FALSE)
        return value_bool(kind == JSON_TRUE);
    if (kind != JSON_NULL && !query.is_silent)
        raise_error(SQLSTATE_SINGLETON_SQL_JSON_ITEM_REQUIRED, "single boolean result is expected");
    return value_null();
}

static Value first(PathQuery query) {
    List results = results_of(query);
    return results.count ? value_copy(query.call->arena, result_at(results, 0)) : value_null();
}

static Value array(PathQuery query) {
    List results = results_of(query);
    JsonbBuilder all = {JSON_ARRAY, {query.call->arena}};
    for (int i = 0; i < results.count; i++)
        jsonb_builder_add(&all, value_null(), result_at(results, i));
    return jsonb_builder_finish(&all);
}

typedef struct Rows {
    Value all;
    int next;
} Rows;

static void *start_rows(PathQuery query) {
    return arena_copy(query.call->arena, &(Rows){array(query)}, sizeof(Rows));
}

static bool next_row(void *state, const Call *call UNUSED, Value *columns) {
    Rows *rows = state;
    if (rows->next == jsonb_count(rows->all))
        return false;
    columns[0] = jsonb_child(rows->all, rows->next++);
    return true;
}

static Value exists_plainly(const Call *call) {
    return exists(query_of(call, PLAIN));
}

static Value exists_in_zone(const Call *call) {
    return exists(query_of(call, WITH_TIME_ZONE));
}

static Value exists_as_operator(const Call *call) {
    return exists(query_of(call, OPERATOR));
}

static Value match_plainly(const Call *call) {
    return match(query_of(call, PLAIN));
}

static Value match_in_zone(const Call *call) {
    return match(query_of(call, WITH_TIME_ZONE));
}

static Value match_as_operator(const Call *call) {
    return match(query_of(call, OPERATOR));
}

static Value first_plainly(const Call *call) {
    return first(query_of(call, PLAIN));
}

static Value first_in_zone(const Call *call) {
    return first(query_of(call, WITH_TIME_ZONE));
}

static Value array_plainly(const Call *call) {
    return array(query_of(call, PLAIN));
}

static Value array_in_zone(const Call *call) {
    return array(query_of(call, WITH_TIME_ZONE));
}

static void *start_rows_plainly(const Call *call) {
    return start_rows(query_of(call, PLAIN));
}

static void *start_rows_in_zone(const Call *call) {
    return start_rows(query_of(call, WITH_TIME_ZONE));
}

static const SetFunction rows_plainly = {start_rows_plainly, next_row},
                         rows_in_zone = {start_rows_in_zone, next_row};

/* Each function has a form for every number of its optional arguments. */
/* clang-format off */
#define FORMS(oid, name, result, volatility, ...)                                               \
    {oid, name, {TYPE_JSONB, TYPE_JSONPATH, TYPE_JSONB, TYPE_BOOL}, result, volatility, STRICT, \
     __VA_ARGS__, .argument_names = "target,path,vars,silent"},                                 \
    {oid, name, {TYPE_JSONB, TYPE_JSONPATH, TYPE_JSONB}, result, volatility, STRICT,            \
     __VA_ARGS__, .argument_names = "target,path,vars"},                                        \
    {oid, name, {TYPE_JSONB, TYPE_JSONPATH}, result, volatility, STRICT,                        \
     __VA_ARGS__, .argument_names = "target,path"}
/* clang-format on */

static const char of_exists[] = "whether a path finds anything",
                  of_match[] = "the truth of a path's predicate", of_query[] = "what a path finds",
                  of_first[] = "the first thing that a path finds";

/* clang-format off */
static const Builtin builtins[] = {
    FORMS(4005, "jsonb_path_exists", TYPE_BOOL, IMMUTABLE, exists_plainly, of_exists),
    FORMS(4006, "jsonb_path_query", TYPE_JSONB, IMMUTABLE, NULL, of_query, .set = &rows_plainly),
    FORMS(4007, "jsonb_path_query_array", TYPE_JSONB, IMMUTABLE, array_plainly, of_query),
    FORMS(4008, "jsonb_path_query_first", TYPE_JSONB, IMMUTABLE, first_plainly, of_first),
    FORMS(4009, "jsonb_path_match", TYPE_BOOL, IMMUTABLE, match_plainly, of_match),
    FORMS(1177, "jsonb_path_exists_tz", TYPE_BOOL, STABLE, exists_in_zone, of_exists),
    FORMS(1179, "jsonb_path_query_tz", TYPE_JSONB, STABLE, NULL, of_query, .set = &rows_in_zone),
    FORMS(1180, "jsonb_path_query_array_tz", TYPE_JSONB, STABLE, array_in_zone, of_query),
    FORMS(2023, "jsonb_path_query_first_tz", TYPE_JSONB, STABLE, first_in_zone, of_first),
    FORMS(2030, "jsonb_path_match_tz", TYPE_BOOL, STABLE, match_in_zone, of_match),
    {4012, "@?", {TYPE_JSONB, TYPE_JSONPATH}, TYPE_BOOL, IMMUTABLE, STRICT,
     exists_as_operator, of_exists},
    {4013, "@@", {TYPE_JSONB, TYPE_JSONPATH}, TYPE_BOOL, IMMUTABLE, STRICT,
     match_as_operator, of_match},
    {0},
};
/* clang-format on */

const Family jsonpath_query_family = {.builtins = builtins};
