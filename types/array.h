/* types/array.h: array values, of any element type.
 *
 *   | dimension count | whether elements are bytes | (length, lower bound) for each dimension |
 *   | where each element ends, with the top bit set for a null | the elements, row by row |
 *
 * A number takes eight bytes whatever its type, so reading needs no Type, and a cast that only
 * relabels the elements may keep the array. An empty array has no dimensions. No function here
 * takes a null array unless it says so. */
#pragma once
#include "types/builtin.h"
#include "types/builtin_types.h"

enum { ARRAY_MAX_DIMENSIONS = 6, ARRAY_MAX_ELEMENTS = 134217727 };

typedef struct ArrayShape {
    int dimension_count;
    int32_t lengths[ARRAY_MAX_DIMENSIONS], lower_bounds[ARRAY_MAX_DIMENSIONS];
} ArrayShape;

/* A view of an array's bytes, which allocates nothing. */
typedef struct Array {
    ArrayShape shape;
    int count; /* Of elements, in all dimensions. */
    bool holds_bytes;
    const char *ends, *elements;
} Array;

Array array_open(Value value);
static inline Array array_open_or_empty(Value array) {
    return array.is_null ? (Array){0} : array_open(array);
}

Value array_element(const Array *array, int index); /* From 0, row by row. It borrows. */
Value *array_unpack(Arena *, Value value, int *count);

/* One dimension, counted from 1. */
Value array_build(Arena *, const Type *element_type, const Value *elements, int count);
Value array_build_shaped(Arena *, const Type *element_type, const ArrayShape *, const Value *);
/* For an array of one dimension: replaces the element at an index from 0, or adds one outside the
 * bounds, with nulls between. It copies the others in bulk, which matters to a loop that fills an
 * array. */
Value array_put(Arena *, Value value, int index, Value element);
/* An int2vector or oidvector: one dimension, counted from 0. */
Value vector_build(Arena *, const Value *elements, int count);
/* ARRAY[[..], [..]]: adds an outer dimension. The parts may be null, if all are null or empty. */
Value array_nest(Arena *, const Type *element_type, const Value *parts, int count);
/* Keeps the shape. The function sees nulls too, so that it can check a domain. */
Value array_map(Arena *, Value array, const Type *result_element_type,
                Value (*function)(Value element, void *argument), void *argument);

/* Collects elements when their number is not known: `ArrayBuilder builder = {arena};`. */
typedef struct ArrayBuilder {
    Arena *arena;
    Value *elements; /* Borrowed until the array is built. */
    int count, capacity;
} ArrayBuilder;

void array_builder_add(ArrayBuilder *, Value element);
void array_builder_add_all(ArrayBuilder *, const Array *);
Value array_builder_finish(const ArrayBuilder *, const Type *element_type);

/* One dimension of a slice. A plain subscript n among slices is 1:n. */
typedef struct ArrayRange {
    int32_t lower, upper;
    bool has_lower, has_upper;
} ArrayRange;

Value array_subscript(Value value, const int32_t *subscripts, int count); /* Null if outside. */
Value array_slice(Arena *, const Type *element_type, Value value, const ArrayRange *, int count);
/* These two do take a null array, as an empty one. One dimension grows to fit. */
Value array_assign(Arena *, const Type *element_type, Value value, const int32_t *subscripts,
                   int count, Value element);
Value array_assign_slice(Arena *, const Type *element_type, Value value, const ArrayRange *,
                         int count, Value source);

/* The number of elements. Raises 54000 if that or an upper bound is too large. */
int array_shape_count(const ArrayShape *);
static inline int32_t array_upper_bound(const ArrayShape *shape, int dimension) {
    return shape->lower_bounds[dimension] + shape->lengths[dimension] - 1;
}

void array_append_bounds(const ArrayShape *, Buffer *out); /* As in [1:2][0:5]. */
bool array_shapes_equal(const ArrayShape *, const ArrayShape *);
ArrayShape array_shape_wrap(const ArrayShape *inner, int32_t length); /* Adds a dimension. */
int32_t array_checked_length(int64_t length); /* Raises 54000 if no array is that long. */
_Noreturn void raise_too_many_dimensions(int dimension_count);
