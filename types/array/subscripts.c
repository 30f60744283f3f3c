/* Reading and assigning elements and slices. */
#include "base/error.h"
#include "types/array.h"

/* The element's index, or -1 if the subscripts lie outside. */
static int index_of(const ArrayShape *shape, const int32_t *subscripts) {
    int index = 0;
    for (int i = 0; i < shape->dimension_count; i++) {
        int64_t offset = (int64_t)subscripts[i] - shape->lower_bounds[i];
        if (offset < 0 || offset >= shape->lengths[i])
            return -1;
        index = index * shape->lengths[i] + (int)offset;
    }
    return index;
}

/* The index in the whole of an element of a box that lies within it. */
static int index_in_whole(const ArrayShape *whole, const ArrayShape *box, int index_in_box) {
    int32_t subscripts[ARRAY_MAX_DIMENSIONS] = {0};
    for (int i = box->dimension_count - 1; i >= 0; i--) {
        assert(box->lengths[i] > 0);
        subscripts[i] = box->lower_bounds[i] + index_in_box % box->lengths[i];
        index_in_box /= box->lengths[i];
    }
    return index_of(whole, subscripts);
}

Value array_subscript(Value value, const int32_t *subscripts, int count) {
    Array array = array_open(value);
    int index = array.count && count == array.shape.dimension_count
                    ? index_of(&array.shape, subscripts)
                    : -1;
    return index < 0 ? value_null() : array_element(&array, index);
}

/* What is left unsaid, of a range or of the dimensions, is the array's own. */
static ArrayRange complete_range(const ArrayShape *shape, const ArrayRange *ranges, int count,
                                 int dimension) {
    ArrayRange range = dimension < count ? ranges[dimension] : (ArrayRange){0};
    if (!range.has_lower)
        range.lower = shape->lower_bounds[dimension];
    if (!range.has_upper)
        range.upper = array_upper_bound(shape, dimension);
    return range;
}

Value array_slice(Arena *arena, const Type *element_type, Value value, const ArrayRange *ranges,
                  int count) {
    Array array = array_open(value);
    ArrayShape box = {count <= array.shape.dimension_count ? array.shape.dimension_count : 0};
    for (int i = 0; i < box.dimension_count; i++) {
        ArrayRange range = complete_range(&array.shape, ranges, count, i);
        int32_t lower = MAXIMUM(range.lower, array.shape.lower_bounds[i]);
        int32_t upper = MINIMUM(range.upper, array_upper_bound(&array.shape, i));
        box.lower_bounds[i] = lower;
        box.lengths[i] = upper < lower ? 0 : upper - lower + 1;
    }
    int element_count = array_shape_count(&box);
    Value *elements = ARENA_ARRAY(arena, Value, element_count);
    for (int i = 0; i < element_count; i++)
        elements[i] = array_element(&array, index_in_whole(&array.shape, &box, i));
    for (int i = 0; i < box.dimension_count; i++)
        box.lower_bounds[i] = 1;
    return array_build_shaped(arena, element_type, &box, elements);
}

/* The shape that holds both an array and a box that is assigned in it. */
static ArrayShape grow_to_cover(const ArrayShape *shape, const ArrayShape *box) {
    if (shape->dimension_count == 0)
        return *box;
    ArrayShape grown = *shape;
    for (int i = 0; i < shape->dimension_count; i++) {
        int64_t upper = MAXIMUM(array_upper_bound(shape, i), array_upper_bound(box, i));
        grown.lower_bounds[i] = MINIMUM(shape->lower_bounds[i], box->lower_bounds[i]);
        if (shape->dimension_count > 1 && upper - grown.lower_bounds[i] >= shape->lengths[i])
            raise_error(SQLSTATE_ARRAY_SUBSCRIPT_ERROR, "array subscript out of range");
        grown.lengths[i] = array_checked_length(upper - grown.lower_bounds[i] + 1);
    }
    return grown;
}

static Value assign_box(Arena *arena, const Type *element_type, const Array *array,
                        const ArrayShape *box, const Value *source, int source_count) {
    int box_count = array_shape_count(box);
    ArrayShape shape = grow_to_cover(&array->shape, box);
    if (source_count < box_count)
        raise_error(SQLSTATE_ARRAY_SUBSCRIPT_ERROR, "source array too small");
    int count = array_shape_count(&shape);
    Value *elements = ARENA_ARRAY(arena, Value, count);
    for (int i = 0; i < count; i++)
        elements[i] = value_null();
    for (int i = 0; i < array->count; i++)
        elements[index_in_whole(&shape, &array->shape, i)] = array_element(array, i);
    for (int i = 0; i < box_count; i++)
        elements[index_in_whole(&shape, box, i)] = source[i];
    return array_build_shaped(arena, element_type, &shape, elements);
}

static _Noreturn void raise_wrong_subscript_count(void) {
    raise_error(SQLSTATE_ARRAY_SUBSCRIPT_ERROR, "wrong number of array subscripts");
}

Value array_assign(Arena *arena, const Type *element_type, Value value, const int32_t *subscripts,
                   int count, Value element) {
    Array array = array_open_or_empty(value);
    if (count > ARRAY_MAX_DIMENSIONS)
        raise_too_many_dimensions(count);
    if (array.count && count != array.shape.dimension_count)
        raise_wrong_subscript_count();
    int64_t index = (int64_t)subscripts[0] - array.shape.lower_bounds[0];
    if (count == 1 && array.count && index > -ARRAY_MAX_ELEMENTS && index < ARRAY_MAX_ELEMENTS)
        return array_put(arena, value, (int)index, element);
    ArrayShape box = {count};
    for (int i = 0; i < count; i++) {
        box.lengths[i] = 1;
        box.lower_bounds[i] = subscripts[i];
    }
    return assign_box(arena, element_type, &array, &box, &element, 1);
}

static ArrayShape assigned_box(const Array *array, const ArrayRange *ranges, int count) {
    if (count > ARRAY_MAX_DIMENSIONS)
        raise_too_many_dimensions(count);
    if (array->count && count > array->shape.dimension_count)
        raise_wrong_subscript_count();
    ArrayShape box = {array->count ? array->shape.dimension_count : count};
    for (int i = 0; i < box.dimension_count; i++) {
        ArrayRange range = complete_range(&array->shape, ranges, count, i);
        if (!array->count && !(range.has_lower && range.has_upper))
            error_raise(&(Error){
                .sqlstate = SQLSTATE_ARRAY_SUBSCRIPT_ERROR,
                .message = "array slice subscript must provide both boundaries",
                .detail = "When assigning to a slice of an empty array value, slice boundaries "
                          "must be fully specified.",
            });
        if (array->count && range.upper < range.lower)
            raise_error(SQLSTATE_ARRAY_SUBSCRIPT_ERROR,
                        "upper bound cannot be less than lower bound");
        box.lower_bounds[i] = range.lower;
        box.lengths[i] = array_checked_length((int64_t)range.upper - range.lower + 1);
    }
    return box;
}

Value array_assign_slice(Arena *arena, const Type *element_type, Value value,
                         const ArrayRange *ranges, int count, Value source) {
    if (source.is_null) /* As in PostgreSQL, this changes no element. */
        return value.is_null ? array_build(arena, element_type, NULL, 0) : value;
    Array array = array_open_or_empty(value);
    ArrayShape box = assigned_box(&array, ranges, count);
    int source_count;
    const Value *elements = array_unpack(arena, source, &source_count);
    return assign_box(arena, element_type, &array, &box, elements, source_count);
}
