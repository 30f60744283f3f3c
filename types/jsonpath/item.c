/* The numbers, dates and times of a path, by way of SQL's own. */
#include "base/error.h"
#include "types/builtin_types.h"
#include "types/jsonpath/path.h"
#include "types/resolve.h"
#include "types/time/datetime.h"

PathItem item_of_scalar(Arena *arena, JsonKind kind, Value contents) {
    Buffer jsonb = {arena};
    buffer_append_byte(&jsonb, kind);
    buffer_append(&jsonb, contents.bytes, contents.length);
    return (PathItem){value_from_buffer(&jsonb)};
}

typedef struct Attempt {
    Call call;
    BuiltinFunction function;
    Value *result;
} Attempt;

static void make_attempt(void *argument) {
    Attempt *attempt = argument;
    *attempt->result = attempt->function(&attempt->call);
}

/* Only an error of data, of the class 22, is the path's to deal with. */
static const Error *attempt(const Call *outer, BuiltinFunction function, const Value *arguments,
                            const Type *const *types, int count, const Type *type, Value *result) {
    void *cache = NULL;
    Call call = {arguments,          count,  types,       type, outer->arena,
                 outer->environment, &cache, outer->arena};
    const Error *error = error_catch(make_attempt, &(Attempt){call, function, result});
    if (error && strncmp(error->sqlstate, "22", 2) != 0)
        error_raise(error);
    return error;
}

const Error *item_calculate(const Call *call, const char *name, const Value *numbers, int count,
                            Value *result) {
    static const Type *const types[] = {&type_numeric, &type_numeric};
    List namesakes = builtins_named(name);
    for (int i = 0;; i++) {
        const Builtin *builtin = namesakes.items[i];
        if (builtin_argument_count(builtin) == count && builtin->arguments[0] == TYPE_NUMERIC &&
            builtin->arguments[count - 1] == TYPE_NUMERIC)
            return attempt(call, builtin->function, numbers, types, count, &type_numeric, result);
    }
}

static Value read_text(const Call *call) {
    return value_from_text(call->arena, call->environment, call->result_type,
                           call->arguments[0].bytes, call->arguments[0].length);
}

const Error *item_read(const Call *call, const Type *type, Value text, Value *result) {
    return attempt(call, read_text, &text, NULL, 1, type, result);
}

/* In a shape, a 9 is any run of digits. Gives what follows it, or NULL. */
static const char *after_shape(const char *text, const char *shape) {
    for (; *shape; shape++) {
        size_t length = *shape == '9' ? strspn(text, "0123456789") : *text == *shape;
        if (!length)
            return NULL;
        text += length;
    }
    return text;
}

static const char *after_optional(const char *text, const char *shape) {
    return after_shape(text, shape) ? after_shape(text, shape) : text;
}

/* The type that ISO 8601 text is of, or NULL. `zone` is set to where any offset starts. */
static const Type *time_type_of(const char *text, const char **zone) {
    const char *after_date = after_shape(text, "9-9-9");
    if (after_date && !*after_date)
        return &type_date;
    if (after_date && *after_date != ' ' && *after_date != 'T')
        return NULL;
    const char *rest = after_shape(after_date ? after_date + 1 : text, "9:9:9");
    if (!rest)
        return NULL;
    rest = after_optional(rest, ".9");
    if (!*rest)
        return after_date ? &type_timestamp : &type_time;
    *zone = rest;
    rest = *rest == '+' || *rest == '-' ? after_shape(rest + 1, "9") : NULL;
    if (!rest || *after_optional(rest, ":9"))
        return NULL;
    return after_date ? &type_timestamptz : &type_timetz;
}

static int64_t microseconds_east(const PathItem *zoned, Value local) {
    return zoned->time_type == &type_timetz
               ? zoned_time_of(zoned->time).seconds_east * INT64_C(1000000)
               : local.integer - zoned->time.integer;
}

/* A time with a zone is shown in the offset that it came with. */
bool item_read_time(const Call *call, Value text, PathItem *item) {
    const char *string = value_to_string(call->arena, text), *zone = NULL;
    const Type *type = item->time_type = time_type_of(string, &zone);
    if (!type || item_read(call, type, text, &item->time))
        return false;
    Value local = item->time;
    if (zone) {
        type = type == &type_timetz ? &type_time : &type_timestamp;
        if (item_read(call, type, value_bytes(string, (size_t)(zone - string)), &local))
            return false;
    }
    Buffer quoted = {call->arena};
    json_append_value(&(Conversion){type, call->arena, call->environment}, local, &quoted);
    quoted.length--;
    if (zone)
        zone_append_offset(&quoted, (int32_t)(microseconds_east(item, local) / 1000000), true);
    item->jsonb =
        item_of_scalar(call->arena, JSON_STRING, value_bytes(quoted.bytes + 1, quoted.length - 1))
            .jsonb;
    return true;
}

/* A type is cast to one of a higher rank in its own family. */
static int rank_of(const Type *type) {
    return type == &type_date ? 0 : type == &type_timestamp || type == &type_time ? 1 : 2;
}

static bool has_date(const Type *type) {
    return type != &type_time && type != &type_timetz;
}

static Value time_as(const PathQuery *query, PathItem item, const Type *type) {
    if (item.time_type == type)
        return item.time;
    if (rank_of(type) == 2 && !query->uses_time_zone)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_FEATURE_NOT_SUPPORTED,
            .message = error_format("cannot convert value from %s to %s without time zone usage",
                                    item.time_type->name, type->name),
            .hint = "Use *_tz() function for time zone support."});
    Value result;
    const Error *error =
        attempt(query->call, cast_find(item.time_type, type, CAST_EXPLICIT).function, &item.time,
                &item.time_type, 1, type, &result);
    if (error)
        error_raise(error);
    return result;
}

bool item_compare_times(const PathQuery *query, PathItem left, PathItem right, int *order) {
    if (has_date(left.time_type) != has_date(right.time_type))
        return false;
    const Type *type =
        rank_of(left.time_type) > rank_of(right.time_type) ? left.time_type : right.time_type;
    *order = type->methods->compare(type, time_as(query, left, type), time_as(query, right, type));
    return true;
}
