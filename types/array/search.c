/* Looking for elements in an array, to say where they are or to change them. */
#include "base/interrupt.h"
#include "types/array/arguments.h"
#include "types/container.h"
#include "types/registry.h"
#include "types/support.h"

/* The index of the next element that is not distinct from the one sought, or the array's count. */
static int find_element(const Call *call, const Array *array, int start, Value sought) {
    const Type *type = argument_element(call);
    for (int i = start; i < array->count; i++) {
        interrupt_check();
        if (!member_compare(type, array_element(array, i), sought))
            return i;
    }
    return array->count;
}

/* Whether some element of `part` is in `whole`, or is not. A null is in no array. */
static bool has_element(const Call *call, Value part_value, Value whole_value, bool is_in_whole) {
    require_equality(argument_element(call));
    Array part = array_open(part_value), whole = array_open(whole_value);
    for (int i = 0; i < part.count; i++) {
        Value element = array_element(&part, i);
        if (is_in_whole ==
            (!element.is_null && find_element(call, &whole, 0, element) < whole.count))
            return true;
    }
    return false;
}

static Value array_overlaps(const Call *call) {
    return value_bool(has_element(call, call->arguments[0], call->arguments[1], true));
}

static Value array_contains(const Call *call) {
    return value_bool(!has_element(call, call->arguments[1], call->arguments[0], false));
}

static Value array_is_contained(const Call *call) {
    return value_bool(!has_element(call, call->arguments[0], call->arguments[1], false));
}

static Array open_flat(const Call *call, const char *action) {
    Array array = array_open_or_empty(call->arguments[0]);
    if (array.shape.dimension_count > 1)
        raise_unsupported(0, "%s multidimensional arrays", action);
    return array;
}

static Value array_position(const Call *call) {
    Array array = open_flat(call, "searching for elements in");
    if (!array.count)
        return value_null();
    int64_t lower = array.shape.lower_bounds[0];
    Value start = argument_or(call, 2, value_integer(lower));
    if (start.is_null)
        raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED, "initial position must not be null");
    int64_t skipped = MINIMUM(MAXIMUM(start.integer - lower, 0), array.count);
    int index = find_element(call, &array, (int)skipped, call->arguments[1]);
    return index < array.count ? value_integer(lower + index) : value_null();
}

static Value array_positions(const Call *call) {
    Array array = open_flat(call, "searching for elements in");
    ArrayBuilder positions = {call->arena};
    for (int i = 0; (i = find_element(call, &array, i, call->arguments[1])) < array.count; i++)
        array_builder_add(&positions, value_integer(array.shape.lower_bounds[0] + i));
    return call->arguments[0].is_null ? value_null() : array_builder_finish(&positions, &type_int4);
}

static Value array_remove(const Call *call) {
    Array array = open_flat(call, "removing elements from");
    if (!array.count)
        return call->arguments[0];
    ArrayBuilder kept = {call->arena};
    for (int i = 0; i < array.count; i++) {
        interrupt_check();
        if (member_compare(argument_element(call), array_element(&array, i), call->arguments[1]))
            array_builder_add(&kept, array_element(&array, i));
    }
    array.shape.lengths[0] = kept.count;
    return build_result(call, &array.shape, kept.elements);
}

static Value replace_element(Value element, void *argument) {
    const Call *call = argument;
    return member_compare(argument_element(call), element, call->arguments[1]) ? element
                                                                               : call->arguments[2];
}

static Value array_replace(const Call *call) {
    if (call->arguments[0].is_null)
        return value_null();
    return array_map(call->arena, call->arguments[0], argument_element(call), replace_element,
                     (void *)call);
}

static Value width_bucket(const Call *call) {
    Array thresholds = array_open(call->arguments[1]);
    if (thresholds.shape.dimension_count > 1)
        raise_error(SQLSTATE_ARRAY_SUBSCRIPT_ERROR, "thresholds must be one-dimensional array");
    for (int i = 0; i < thresholds.count; i++)
        if (array_element(&thresholds, i).is_null)
            raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED, "thresholds array must not contain NULLs");
    int low = 0, high = thresholds.count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (member_compare(call->argument_types[0], call->arguments[0],
                           array_element(&thresholds, middle)) < 0)
            high = middle;
        else
            low = middle + 1;
    }
    return value_integer(low);
}

/* clang-format off */
static const Builtin builtins[] = {
    {2750, "&&", {TYPE_ANYARRAY, TYPE_ANYARRAY}, TYPE_BOOL, IMMUTABLE, STRICT,
     array_overlaps, "shares an element with"},
    {2751, "@>", {TYPE_ANYARRAY, TYPE_ANYARRAY}, TYPE_BOOL, IMMUTABLE, STRICT,
     array_contains, "has every element of"},
    {2752, "<@", {TYPE_ANYARRAY, TYPE_ANYARRAY}, TYPE_BOOL, IMMUTABLE, STRICT,
     array_is_contained, "has no element that is not in"},
    {3277, "array_position", {TYPE_ANYCOMPATIBLEARRAY, TYPE_ANYCOMPATIBLE}, TYPE_INT4,
     IMMUTABLE, SEES_NULLS, array_position, "where a value first occurs"},
    {3278, "array_position", {TYPE_ANYCOMPATIBLEARRAY, TYPE_ANYCOMPATIBLE, TYPE_INT4}, TYPE_INT4,
     IMMUTABLE, SEES_NULLS, array_position, "where a value next occurs"},
    {3279, "array_positions", {TYPE_ANYCOMPATIBLEARRAY, TYPE_ANYCOMPATIBLE}, TYPE_INT4_ARRAY,
     IMMUTABLE, SEES_NULLS, array_positions, "everywhere that a value occurs"},
    {3167, "array_remove", {TYPE_ANYCOMPATIBLEARRAY, TYPE_ANYCOMPATIBLE}, TYPE_ANYCOMPATIBLEARRAY,
     IMMUTABLE, SEES_NULLS, array_remove, "drops each occurrence"},
    {3168, "array_replace", {TYPE_ANYCOMPATIBLEARRAY, TYPE_ANYCOMPATIBLE, TYPE_ANYCOMPATIBLE},
     TYPE_ANYCOMPATIBLEARRAY, IMMUTABLE, SEES_NULLS, array_replace, "swaps each occurrence"},
    {3218, "width_bucket", {TYPE_ANYCOMPATIBLE, TYPE_ANYCOMPATIBLEARRAY}, TYPE_INT4,
     IMMUTABLE, STRICT, width_bucket, "counts the thresholds reached"},
    {0},
};
/* clang-format on */

const Family array_search_family = {.builtins = builtins};
