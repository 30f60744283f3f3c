/* The functions that make an array longer or shorter, or fill a new one. */
#include "types/array/arguments.h"
#include "types/array/in_place.h"
#include "types/registry.h"

static Value add_element(const Call *call, Value value, Value element, bool is_at_start) {
    Array array = array_open_or_empty(value);
    if (array.shape.dimension_count > 1)
        raise_error(SQLSTATE_DATA_EXCEPTION, "argument must be empty or one-dimensional array");
    if (array.count && !is_at_start)
        return array_put(call->arena, value, array.count, element);
    Value *elements = ARENA_ARRAY(call->arena, Value, array.count + 1);
    for (int i = 0; i < array.count; i++)
        elements[i + is_at_start] = array_element(&array, i);
    elements[is_at_start ? 0 : array.count] = element;
    ArrayShape shape = {1, {array.count + 1}, {array.count ? array.shape.lower_bounds[0] : 1}};
    return build_result(call, &shape, elements);
}

Value array_append(const Call *call) {
    return add_element(call, call->arguments[0], call->arguments[1], false);
}

static Value array_prepend(const Call *call) {
    return add_element(call, call->arguments[1], call->arguments[0], true);
}

static _Noreturn void raise_incompatible(const char *detail) {
    error_raise(&(Error){.sqlstate = SQLSTATE_ARRAY_SUBSCRIPT_ERROR,
                         .message = "cannot concatenate incompatible arrays",
                         .detail = detail});
}

/* Arrays join along their first dimension. One with a dimension less counts as a single row. */
static ArrayShape joined_shape(const ArrayShape *left, const ArrayShape *right) {
    int difference = left->dimension_count - right->dimension_count;
    if (difference < -1 || difference > 1)
        raise_incompatible(
            error_format("Arrays of %d and %d dimensions are not compatible for concatenation.",
                         left->dimension_count, right->dimension_count));
    ArrayShape joined = difference < 0 ? *right : *left;
    ArrayShape added = difference ? array_shape_wrap(difference < 0 ? left : right, 1) : *right;
    joined.lengths[0] += added.lengths[0];
    added.lengths[0] = joined.lengths[0];
    added.lower_bounds[0] = joined.lower_bounds[0];
    if (!array_shapes_equal(&joined, &added))
        raise_incompatible(
            error_format("Arrays with differing %sdimensions are not compatible for concatenation.",
                         difference ? "" : "element "));
    return joined;
}

static Value array_cat(const Call *call) {
    Array left = array_open_or_empty(call->arguments[0]);
    Array right = array_open_or_empty(call->arguments[1]);
    if (call->arguments[0].is_null || (!left.count && right.count))
        return call->arguments[1];
    if (!right.count)
        return call->arguments[0];
    ArrayShape shape = joined_shape(&left.shape, &right.shape);
    ArrayBuilder all = {call->arena};
    array_builder_add_all(&all, &left);
    array_builder_add_all(&all, &right);
    return build_result(call, &shape, all.elements);
}

static Value trim_array(const Call *call) {
    ArrayShape shape = array_open(call->arguments[0]).shape;
    int64_t count = call->arguments[1].integer;
    if (count < 0 || count > shape.lengths[0])
        raise_error(SQLSTATE_ARRAY_SUBSCRIPT_ERROR,
                    "number of elements to trim must be between 0 and %d", shape.lengths[0]);
    if (count == shape.lengths[0])
        return build_result(call, &(ArrayShape){0}, NULL);
    ArrayRange kept = {.upper = array_upper_bound(&shape, 0) - (int32_t)count, .has_upper = true};
    return array_slice(call->arena, argument_element(call), call->arguments[0], &kept, 1);
}

static _Noreturn void raise_bad_dimension_list(const char *detail) {
    error_raise(&(Error){.sqlstate = SQLSTATE_ARRAY_SUBSCRIPT_ERROR,
                         .message = "wrong number of array subscripts",
                         .detail = detail});
}

static int read_dimension_list(Value value, int32_t numbers[ARRAY_MAX_DIMENSIONS]) {
    if (value.is_null)
        raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED,
                    "dimension array or low bound array cannot be null");
    Array list = array_open(value);
    if (list.shape.dimension_count > 1)
        raise_bad_dimension_list("Dimension array must be one dimensional.");
    if (list.count > ARRAY_MAX_DIMENSIONS)
        raise_too_many_dimensions(list.count);
    for (int i = 0; i < list.count; i++) {
        Value number = array_element(&list, i);
        if (number.is_null)
            raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED, "dimension values cannot be null");
        numbers[i] = (int32_t)number.integer;
    }
    return list.count;
}

static Value array_fill(const Call *call) {
    ArrayShape shape = {0};
    shape.dimension_count = read_dimension_list(call->arguments[1], shape.lengths);
    for (int i = 0; i < shape.dimension_count; i++)
        shape.lower_bounds[i] = 1;
    if (call->argument_count == 3 &&
        read_dimension_list(call->arguments[2], shape.lower_bounds) != shape.dimension_count)
        raise_bad_dimension_list("Low bound array has different size than dimensions array.");
    int count = array_shape_count(&shape);
    Value *elements = ARENA_ARRAY(call->arena, Value, count);
    for (int i = 0; i < count; i++)
        elements[i] = call->arguments[0];
    return build_result(call, &shape, elements);
}

/* clang-format off */
static const Builtin builtins[] = {
    {349, "||", {TYPE_ANYCOMPATIBLEARRAY, TYPE_ANYCOMPATIBLE}, TYPE_ANYCOMPATIBLEARRAY,
     IMMUTABLE, SEES_NULLS, array_append, "adds a last element"},
    {374, "||", {TYPE_ANYCOMPATIBLE, TYPE_ANYCOMPATIBLEARRAY}, TYPE_ANYCOMPATIBLEARRAY,
     IMMUTABLE, SEES_NULLS, array_prepend, "adds a first element"},
    {375, "||", {TYPE_ANYCOMPATIBLEARRAY, TYPE_ANYCOMPATIBLEARRAY}, TYPE_ANYCOMPATIBLEARRAY,
     IMMUTABLE, SEES_NULLS, array_cat, "joins two arrays"},
    {378, "array_append", {TYPE_ANYCOMPATIBLEARRAY, TYPE_ANYCOMPATIBLE}, TYPE_ANYCOMPATIBLEARRAY,
     IMMUTABLE, SEES_NULLS, array_append, "adds a last element"},
    {379, "array_prepend", {TYPE_ANYCOMPATIBLE, TYPE_ANYCOMPATIBLEARRAY}, TYPE_ANYCOMPATIBLEARRAY,
     IMMUTABLE, SEES_NULLS, array_prepend, "adds a first element"},
    {383, "array_cat", {TYPE_ANYCOMPATIBLEARRAY, TYPE_ANYCOMPATIBLEARRAY}, TYPE_ANYCOMPATIBLEARRAY,
     IMMUTABLE, SEES_NULLS, array_cat, "joins two arrays"},
    {6172, "trim_array", {TYPE_ANYARRAY, TYPE_INT4}, TYPE_ANYARRAY, IMMUTABLE, STRICT,
     trim_array, "drops the last elements"},
    {1193, "array_fill", {TYPE_ANYELEMENT, TYPE_INT4_ARRAY}, TYPE_ANYARRAY, IMMUTABLE, SEES_NULLS,
     array_fill, "copies of one value"},
    {1286, "array_fill", {TYPE_ANYELEMENT, TYPE_INT4_ARRAY, TYPE_INT4_ARRAY}, TYPE_ANYARRAY,
     IMMUTABLE, SEES_NULLS, array_fill, "copies of one value"},
    {0},
};
/* clang-format on */

const Family array_resize_family = {NULL, builtins};
