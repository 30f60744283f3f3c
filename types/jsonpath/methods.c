/* The steps that compute: arithmetic, and the methods. */
#include <math.h>

#include "types/builtin_types.h"
#include "types/jsonpath/run.h"
#include "types/numeric/numeric.h"

static Progress give_number(PathRun *run, const PathStep *step, Value number, Found *found) {
    return path_follow(run, step->next, item_of_scalar(run->arena, JSON_NUMBER, number), found);
}

static Progress calculate(PathRun *run, const PathStep *step, const Value *numbers, int count,
                          Found *found) {
    Value result;
    const Error *error = item_calculate(run->query->call, step->symbol, numbers, count, &result);
    return error ? path_fail(run, error->sqlstate, error->message)
                 : give_number(run, step, result, found);
}

static Progress fail_method(PathRun *run, const PathStep *step, const char *sqlstate,
                            const char *wanted) {
    return path_fail(
        run, sqlstate,
        error_format("jsonpath item method .%s() can only be applied to %s", step->symbol, wanted));
}

Progress step_arithmetic(PathRun *run, const PathStep *step, PathItem item UNUSED, Found *found) {
    List sides[2];
    Value numbers[2];
    if (!path_operand(run, step->left, true, &sides[0]) ||
        !path_operand(run, step->right, true, &sides[1]))
        return FAILED;
    for (int i = 0; i < 2; i++) {
        if (sides[i].count != 1 || !item_is(item_at(sides[i], 0), JSON_NUMBER))
            return path_fail(
                run, SQLSTATE_SINGLETON_SQL_JSON_ITEM_REQUIRED,
                error_format("%s operand of jsonpath operator %s is not a single numeric value",
                             i ? "right" : "left", step->symbol));
        numbers[i] = jsonb_scalar(item_at(sides[i], 0).jsonb);
    }
    return calculate(run, step, numbers, 2, found);
}

Progress step_sign(PathRun *run, const PathStep *step, PathItem item, Found *found) {
    List items;
    Progress progress = path_operand(run, step->left, true, &items) ? GO_ON : FAILED;
    for (int i = 0; progress == GO_ON && i < items.count; i++) {
        item = item_at(items, i);
        Value number = jsonb_scalar(item.jsonb);
        if (item_is(item, JSON_NUMBER))
            progress = calculate(run, step, &number, 1, found);
        else if (!found->wants_one || step->next)
            progress = path_fail(
                run, SQLSTATE_SQL_JSON_NUMBER_NOT_FOUND,
                error_format("operand of unary jsonpath operator %s is not a numeric value",
                             step->symbol));
    }
    return progress;
}

Progress step_type(PathRun *run, const PathStep *step, PathItem item, Found *found) {
    const char *name =
        item.time_type ? item.time_type->sql_name : json_kind_name(jsonb_kind(item.jsonb));
    return path_follow(run, step->next, item_of_scalar(run->arena, JSON_STRING, value_string(name)),
                       found);
}

Progress step_size(PathRun *run, const PathStep *step, PathItem item, Found *found) {
    bool is_array = item_is(item, JSON_ARRAY);
    if (!is_array && !run->is_lax)
        return run->ignores_structure
                   ? GO_ON
                   : fail_method(run, step, SQLSTATE_SQL_JSON_ARRAY_NOT_FOUND, "an array");
    return give_number(
        run, step, numeric_from_int64(run->arena, is_array ? jsonb_count(item.jsonb) : 1), found);
}

Progress step_rounding(PathRun *run, const PathStep *step, PathItem item, Found *found) {
    if (!item_is(item, JSON_NUMBER))
        return fail_method(run, step, SQLSTATE_NON_NUMERIC_SQL_JSON_ITEM, "a numeric value");
    Value number = jsonb_scalar(item.jsonb);
    return calculate(run, step, &number, 1, found);
}

/* A number is only checked, and keeps its digits. */
Progress step_double(PathRun *run, const PathStep *step, PathItem item, Found *found) {
    bool is_number = item_is(item, JSON_NUMBER);
    if (!is_number && !item_is(item, JSON_STRING))
        return fail_method(run, step, SQLSTATE_NON_NUMERIC_SQL_JSON_ITEM,
                           "a string or numeric value");
    Value text = is_number ? jsonb_to_text(run->arena, item.jsonb) : jsonb_scalar(item.jsonb), real;
    if (item_read(run->query->call, &type_float8, text, &real) || !isfinite(real.real))
        return path_fail(
            run, SQLSTATE_NON_NUMERIC_SQL_JSON_ITEM,
            error_format("%s argument of jsonpath item method .double() is %s",
                         is_number ? "numeric" : "string",
                         is_number ? "out of range for type double precision"
                                   : "not a valid representation of a double precision number"));
    return is_number ? path_follow(run, step->next, item, found)
                     : give_number(run, step, numeric_from_double(run->arena, real.real), found);
}

Progress step_datetime(PathRun *run, const PathStep *step, PathItem item, Found *found) {
    if (!item_is(item, JSON_STRING))
        return fail_method(run, step, SQLSTATE_INVALID_ARGUMENT_FOR_SQL_JSON_DATETIME, "a string");
    Value text = jsonb_scalar(item.jsonb);
    if (!item_read_time(run->query->call, text, &item))
        return path_fail(run, SQLSTATE_INVALID_ARGUMENT_FOR_SQL_JSON_DATETIME,
                         error_format("datetime format is not recognized: \"%.*s\"",
                                      (int)text.length, text.bytes));
    return path_follow(run, step->next, item, found);
}

/* The id tells objects apart by where they are in the root. */
Progress step_key_value(PathRun *run, const PathStep *step, PathItem item, Found *found) {
    Arena *arena = run->arena;
    if (!item_is(item, JSON_OBJECT))
        return fail_method(run, step, SQLSTATE_SQL_JSON_OBJECT_NOT_FOUND, "an object");
    Value root = run->query->root;
    uintptr_t offset = (uintptr_t)item.jsonb.bytes - (uintptr_t)root.bytes;
    int64_t id =
        offset < root.length ? (int64_t)offset : (int64_t)root.length + run->other_objects++;
    Progress progress = GO_ON;
    for (int i = 0; progress == GO_ON && i < jsonb_count(item.jsonb); i++) {
        JsonbBuilder pair = {JSON_OBJECT, {arena}};
        jsonb_builder_add(&pair, value_string("id"),
                          item_of_scalar(arena, JSON_NUMBER, numeric_from_int64(arena, id)).jsonb);
        jsonb_builder_add(&pair, value_string("key"),
                          item_of_scalar(arena, JSON_STRING, jsonb_key(item.jsonb, i)).jsonb);
        jsonb_builder_add(&pair, value_string("value"), jsonb_child(item.jsonb, i));
        progress = path_follow(run, step->next, (PathItem){jsonb_builder_finish(&pair)}, found);
    }
    return progress;
}
