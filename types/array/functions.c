/* The operators and functions on arrays. */
#include "base/error.h"
#include "base/interrupt.h"
#include "types/array/in_place.h"
#include "types/container.h"
#include "types/registry.h"
#include "types/text/strings.h"

static const Type *argument_element(const Call *call) {
    return type_base(call->argument_types[0])->element;
}

static Value build_result(const Call *call, const ArrayShape *shape, const Value *elements) {
    return array_build_shaped(call->arena, type_base(call->result_type)->element, shape, elements);
}

/* The second argument as an index into the shape, or -1 if there is no such dimension. */
static int chosen_dimension(const Call *call, const ArrayShape *shape) {
    int64_t number = call->arguments[1].integer;
    return number >= 1 && number <= shape->dimension_count ? (int)number - 1 : -1;
}

static Value array_length(const Call *call) {
    ArrayShape shape = array_open(call->arguments[0]).shape;
    int dimension = chosen_dimension(call, &shape);
    return dimension < 0 ? value_null() : value_integer(shape.lengths[dimension]);
}

static Value array_lower(const Call *call) {
    ArrayShape shape = array_open(call->arguments[0]).shape;
    int dimension = chosen_dimension(call, &shape);
    return dimension < 0 ? value_null() : value_integer(shape.lower_bounds[dimension]);
}

static Value array_upper(const Call *call) {
    ArrayShape shape = array_open(call->arguments[0]).shape;
    int dimension = chosen_dimension(call, &shape);
    return dimension < 0 ? value_null() : value_integer(array_upper_bound(&shape, dimension));
}

static Value array_ndims(const Call *call) {
    int count = array_open(call->arguments[0]).shape.dimension_count;
    return count ? value_integer(count) : value_null();
}

static Value array_dims(const Call *call) {
    ArrayShape shape = array_open(call->arguments[0]).shape;
    Buffer out = {.arena = call->arena};
    array_append_bounds(&shape, &out);
    return out.length ? value_from_buffer(&out) : value_null();
}

static Value cardinality(const Call *call) {
    return value_integer(array_open(call->arguments[0]).count);
}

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
    for (int i = 0; i < array.count; i++)
        if (member_compare(argument_element(call), array_element(&array, i), call->arguments[1]))
            array_builder_add(&kept, array_element(&array, i));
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

static Value array_to_string(const Call *call) {
    if (call->arguments[0].is_null || call->arguments[1].is_null)
        return value_null();
    Conversion conversion = {argument_element(call), call->arena, call->environment};
    Array array = array_open(call->arguments[0]);
    Value null_text = argument_or(call, 2, value_null());
    Buffer out = {.arena = call->arena};
    for (int i = 0, written = 0; i < array.count; i++) {
        interrupt_check();
        Value element = array_element(&array, i);
        if (element.is_null && null_text.is_null)
            continue;
        if (written++)
            buffer_append_value(&out, call->arguments[1]);
        if (element.is_null)
            buffer_append_value(&out, null_text);
        else
            conversion.type->methods->to_text(&conversion, element, &out);
    }
    return value_from_buffer(&out);
}

static Value width_bucket(const Call *call) {
    Array thresholds = array_open(call->arguments[1]);
    if (thresholds.shape.dimension_count > 1)
        raise_error(SQLSTATE_ARRAY_SUBSCRIPT_ERROR, "thresholds must be one-dimensional array");
    int passed = 0;
    for (int i = 0; i < thresholds.count; i++) {
        Value threshold = array_element(&thresholds, i);
        if (threshold.is_null)
            raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED, "thresholds array must not contain NULLs");
        passed += member_compare(call->argument_types[0], call->arguments[0], threshold) >= 0;
    }
    return value_integer(passed);
}

typedef struct Unnesting {
    Array array;
    int taken;
} Unnesting;

static void *unnest_start(const Call *call) {
    return arena_copy(call->arena, &(Unnesting){array_open(call->arguments[0])}, sizeof(Unnesting));
}

static bool unnest_next(void *state, const Call *call UNUSED, Value *columns) {
    Unnesting *unnesting = state;
    if (unnesting->taken == unnesting->array.count)
        return false;
    columns[0] = array_element(&unnesting->array, unnesting->taken++);
    return true;
}

static bool expand_next(void *state, const Call *call, Value *columns) {
    columns[1] = value_integer(((const Unnesting *)state)->taken + 1);
    return unnest_next(state, call, columns);
}

static void *subscripts_start(const Call *call) {
    ArrayShape shape = array_open(call->arguments[0]).shape;
    int dimension = chosen_dimension(call, &shape);
    int count = dimension < 0 ? 0 : shape.lengths[dimension];
    bool is_reversed = argument_or(call, 2, value_bool(false)).integer;
    Value *subscripts = ARENA_ARRAY(call->arena, Value, count);
    for (int i = 0; i < count; i++)
        subscripts[is_reversed ? count - 1 - i : i].integer = shape.lower_bounds[dimension] + i;
    return rows_start(call->arena, subscripts, count);
}

static const SetColumn expand_columns[] = {{"x", TYPE_ANYELEMENT}, {"n", TYPE_INT4}, {0}};
static const SetFunction unnest = {unnest_start, unnest_next};
static const SetFunction expand = {unnest_start, expand_next, expand_columns};
static const SetFunction subscripts = {subscripts_start, rows_next};

/* clang-format off */
static const Builtin builtins[] = {
    {349, "||", {TYPE_ANYCOMPATIBLEARRAY, TYPE_ANYCOMPATIBLE}, TYPE_ANYCOMPATIBLEARRAY,
     IMMUTABLE, SEES_NULLS, array_append, "adds a last element"},
    {374, "||", {TYPE_ANYCOMPATIBLE, TYPE_ANYCOMPATIBLEARRAY}, TYPE_ANYCOMPATIBLEARRAY,
     IMMUTABLE, SEES_NULLS, array_prepend, "adds a first element"},
    {375, "||", {TYPE_ANYCOMPATIBLEARRAY, TYPE_ANYCOMPATIBLEARRAY}, TYPE_ANYCOMPATIBLEARRAY,
     IMMUTABLE, SEES_NULLS, array_cat, "joins two arrays"},
    {2750, "&&", {TYPE_ANYARRAY, TYPE_ANYARRAY}, TYPE_BOOL, IMMUTABLE, STRICT,
     array_overlaps, "shares an element with"},
    {2751, "@>", {TYPE_ANYARRAY, TYPE_ANYARRAY}, TYPE_BOOL, IMMUTABLE, STRICT,
     array_contains, "has every element of"},
    {2752, "<@", {TYPE_ANYARRAY, TYPE_ANYARRAY}, TYPE_BOOL, IMMUTABLE, STRICT,
     array_is_contained, "has no element that is not in"},
    {378, "array_append", {TYPE_ANYCOMPATIBLEARRAY, TYPE_ANYCOMPATIBLE}, TYPE_ANYCOMPATIBLEARRAY,
     IMMUTABLE, SEES_NULLS, array_append, "adds a last element"},
    {379, "array_prepend", {TYPE_ANYCOMPATIBLE, TYPE_ANYCOMPATIBLEARRAY}, TYPE_ANYCOMPATIBLEARRAY,
     IMMUTABLE, SEES_NULLS, array_prepend, "adds a first element"},
    {383, "array_cat", {TYPE_ANYCOMPATIBLEARRAY, TYPE_ANYCOMPATIBLEARRAY}, TYPE_ANYCOMPATIBLEARRAY,
     IMMUTABLE, SEES_NULLS, array_cat, "joins two arrays"},
    {2176, "array_length", {TYPE_ANYARRAY, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT,
     array_length, "the length of a dimension"},
    {2091, "array_lower", {TYPE_ANYARRAY, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT,
     array_lower, "the first subscript of a dimension"},
    {2092, "array_upper", {TYPE_ANYARRAY, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT,
     array_upper, "the last subscript of a dimension"},
    {748, "array_ndims", {TYPE_ANYARRAY}, TYPE_INT4, IMMUTABLE, STRICT,
     array_ndims, "counts the dimensions"},
    {747, "array_dims", {TYPE_ANYARRAY}, TYPE_TEXT, IMMUTABLE, STRICT,
     array_dims, "all the bounds, as text"},
    {3179, "cardinality", {TYPE_ANYARRAY}, TYPE_INT4, IMMUTABLE, STRICT,
     cardinality, "counts the elements"},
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
    {6172, "trim_array", {TYPE_ANYARRAY, TYPE_INT4}, TYPE_ANYARRAY, IMMUTABLE, STRICT,
     trim_array, "drops the last elements"},
    {1193, "array_fill", {TYPE_ANYELEMENT, TYPE_INT4_ARRAY}, TYPE_ANYARRAY, IMMUTABLE, SEES_NULLS,
     array_fill, "copies of one value"},
    {1286, "array_fill", {TYPE_ANYELEMENT, TYPE_INT4_ARRAY, TYPE_INT4_ARRAY}, TYPE_ANYARRAY,
     IMMUTABLE, SEES_NULLS, array_fill, "copies of one value"},
    {395, "array_to_string", {TYPE_ANYARRAY, TYPE_TEXT}, TYPE_TEXT, STABLE, STRICT,
     array_to_string, "joins with a separator"},
    {384, "array_to_string", {TYPE_ANYARRAY, TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, STABLE, SEES_NULLS,
     array_to_string, "joins with a separator"},
    {3218, "width_bucket", {TYPE_ANYCOMPATIBLE, TYPE_ANYCOMPATIBLEARRAY}, TYPE_INT4,
     IMMUTABLE, STRICT, width_bucket, "counts the thresholds reached"},
    {2331, "unnest", {TYPE_ANYARRAY}, TYPE_ANYELEMENT, IMMUTABLE, STRICT,
     NULL, "a row for each element", .set = &unnest},
    {1192, "generate_subscripts", {TYPE_ANYARRAY, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT,
     NULL, "a row for each subscript", .set = &subscripts},
    {1191, "generate_subscripts", {TYPE_ANYARRAY, TYPE_INT4, TYPE_BOOL}, TYPE_INT4,
     IMMUTABLE, STRICT, NULL, "a row for each subscript", .set = &subscripts},
    {13208, "_pg_expandarray", {TYPE_ANYARRAY}, TYPE_RECORD, IMMUTABLE, STRICT,
     NULL, "each element with its number", .set = &expand, .schema = "information_schema"},
    {0},
};
/* clang-format on */

const Family array_family = {NULL, builtins};
