/* Building and reading the layout that types/array.h draws. */
#include "base/error.h"
#include "base/interrupt.h"
#include "types/array/in_place.h"

static const uint32_t NULL_BIT = UINT32_C(1) << 31;

void raise_too_many_dimensions(int dimension_count) {
    raise_error(SQLSTATE_PROGRAM_LIMIT_EXCEEDED,
                "number of array dimensions (%d) exceeds the maximum allowed (%d)", dimension_count,
                ARRAY_MAX_DIMENSIONS);
}

int32_t array_checked_length(int64_t length) {
    if (length < 0 || length > ARRAY_MAX_ELEMENTS)
        raise_error(SQLSTATE_PROGRAM_LIMIT_EXCEEDED, "array size exceeds the maximum allowed (%d)",
                    ARRAY_MAX_ELEMENTS);
    return (int32_t)length;
}

int array_shape_count(const ArrayShape *shape) {
    int count = shape->dimension_count > 0;
    for (int i = 0; i < shape->dimension_count; i++) {
        count = array_checked_length((int64_t)count * array_checked_length(shape->lengths[i]));
        if ((int64_t)shape->lower_bounds[i] + shape->lengths[i] > INT32_MAX)
            raise_error(SQLSTATE_PROGRAM_LIMIT_EXCEEDED, "array lower bound is too large: %d",
                        shape->lower_bounds[i]);
    }
    return count;
}

bool array_shapes_equal(const ArrayShape *left, const ArrayShape *right) {
    size_t size = (size_t)left->dimension_count * sizeof(int32_t);
    return left->dimension_count == right->dimension_count &&
           !memcmp(left->lengths, right->lengths, size) &&
           !memcmp(left->lower_bounds, right->lower_bounds, size);
}

ArrayShape array_shape_wrap(const ArrayShape *inner, int32_t length) {
    if (inner->dimension_count == ARRAY_MAX_DIMENSIONS)
        raise_too_many_dimensions(ARRAY_MAX_DIMENSIONS + 1);
    ArrayShape shape = {inner->dimension_count + 1, {length}, {1}};
    for (int i = 0; i < inner->dimension_count; i++) {
        shape.lengths[i + 1] = inner->lengths[i];
        shape.lower_bounds[i + 1] = inner->lower_bounds[i];
    }
    return shape;
}

Array array_open(Value value) {
    Array array = {.shape.dimension_count = (uint8_t)value.bytes[0], .holds_bytes = value.bytes[1]};
    const char *next = value.bytes + 2;
    array.count = array.shape.dimension_count > 0;
    for (int i = 0; i < array.shape.dimension_count; i++, next += 2 * sizeof(int32_t)) {
        memcpy(&array.shape.lengths[i], next, sizeof(int32_t));
        memcpy(&array.shape.lower_bounds[i], next + sizeof(int32_t), sizeof(int32_t));
        array.count *= array.shape.lengths[i];
    }
    array.ends = next;
    array.elements = next + (size_t)array.count * sizeof(uint32_t);
    return array;
}

static uint32_t read_end(const Array *array, int index) {
    uint32_t end;
    memcpy(&end, array->ends + (size_t)index * sizeof end, sizeof end);
    return end;
}

static uint32_t start_of(const Array *array, int index) {
    return index ? read_end(array, index - 1) & ~NULL_BIT : 0;
}

Value array_element(const Array *array, int index) {
    assert(index >= 0 && index < array->count);
    uint32_t end = read_end(array, index);
    if (end & NULL_BIT)
        return value_null();
    uint32_t start = start_of(array, index);
    if (array->holds_bytes)
        return value_bytes(array->elements + start, end - start);
    Value number = {0};
    memcpy(&number.integer, array->elements + start, sizeof number.integer);
    return number;
}

Value *array_unpack(Arena *arena, Value value, int *count) {
    Array array = array_open(value);
    Value *elements = ARENA_ARRAY(arena, Value, array.count);
    for (int i = 0; i < array.count; i++)
        elements[i] = array_element(&array, i);
    *count = array.count;
    return elements;
}

static size_t element_size(Value element, bool holds_bytes) {
    return element.is_null ? 0 : holds_bytes ? element.length : sizeof element.integer;
}

static uint32_t checked_size(size_t size) {
    if (size > BUFFER_MAX_BYTES)
        raise_error(SQLSTATE_PROGRAM_LIMIT_EXCEEDED, "array size exceeds the maximum allowed (%d)",
                    BUFFER_MAX_BYTES);
    return (uint32_t)size;
}

static Buffer room_for(Arena *arena, size_t size) {
    Buffer out = {.arena = arena};
    buffer_reserve(&out, checked_size(size));
    return out;
}

/* The array is a view of the bytes. The elements before this one must be in place. */
static void write_element(char *bytes, const Array *array, int index, Value element) {
    uint32_t start = start_of(array, index);
    uint32_t size = (uint32_t)element_size(element, array->holds_bytes);
    uint32_t marked_end = (start + size) | (element.is_null ? NULL_BIT : 0);
    memcpy(bytes + (array->ends - bytes) + (size_t)index * sizeof marked_end, &marked_end,
           sizeof marked_end);
    if (size)
        memmove(bytes + (array->elements - bytes) + start,
                array->holds_bytes ? element.bytes : (const char *)&element.integer, size);
}

bool array_overwrite(char *bytes, uint32_t length, int index, Value element) {
    Array array = array_open(value_bytes(bytes, length));
    if (element_size(element, array.holds_bytes) !=
        start_of(&array, index + 1) - start_of(&array, index))
        return false;
    write_element(bytes, &array, index, element);
    return true;
}

uint32_t array_length_with(ArrayShape shape, uint32_t length, Value element, bool holds_bytes) {
    shape.lengths[0]++;
    array_shape_count(&shape);
    return checked_size((size_t)length + sizeof(uint32_t) + element_size(element, holds_bytes));
}

void array_extend(char *bytes, uint32_t length, const Value *elements, int count) {
    Array old = array_open(value_bytes(bytes, length));
    size_t ends_size = (size_t)count * sizeof(uint32_t);
    memmove(bytes + (old.elements - bytes) + ends_size, old.elements, start_of(&old, old.count));
    int32_t new_count = old.count + count;
    memcpy(bytes + 2, &new_count, sizeof new_count);
    Array array = array_open(value_bytes(bytes, length + ends_size));
    for (int i = 0; i < count; i++)
        write_element(bytes, &array, old.count + i, elements[i]);
}

static void append_null_ends(Buffer *out, uint32_t end, int count) {
    for (int i = 0; i < count; i++)
        buffer_append(out, &(uint32_t){end | NULL_BIT}, sizeof end);
}

/* The ends of the elements from `first` on, whose bytes have moved by `distance`. */
static void append_moved_ends(Buffer *out, const Array *array, int first, uint32_t distance) {
    char *next = out->bytes + out->length;
    for (int i = first; i < array->count; i++, next += sizeof(uint32_t))
        memcpy(next, &(uint32_t){read_end(array, i) + distance}, sizeof(uint32_t));
    out->length = (size_t)(next - out->bytes);
}

Value array_put(Arena *arena, Value value, int index, Value element) {
    Array array = array_open(value);
    assert(array.shape.dimension_count == 1);
    int before = MINIMUM(MAXIMUM(index, 0), array.count);
    int after = MINIMUM(MAXIMUM(index + 1, 0), array.count);
    array.shape.lengths[0] = MAXIMUM(index + 1, array.count) - MINIMUM(index, 0);
    array.shape.lower_bounds[0] += MINIMUM(index, 0);
    size_t added = (size_t)(array_shape_count(&array.shape) - array.count);
    uint32_t start = start_of(&array, before), old_end = start_of(&array, after);
    uint32_t size = (uint32_t)element_size(element, array.holds_bytes);
    uint32_t marked_end = (start + size) | (element.is_null ? NULL_BIT : 0);

    Buffer out = room_for(arena, value.length + added * sizeof marked_end + size);
    buffer_append(&out, value.bytes, 2);
    buffer_append(&out, &array.shape.lengths[0], sizeof(int32_t));
    buffer_append(&out, &array.shape.lower_bounds[0], sizeof(int32_t));
    buffer_append(&out, array.ends, (size_t)before * sizeof marked_end);
    append_null_ends(&out, start, index - array.count);
    buffer_append(&out, &marked_end, sizeof marked_end);
    append_null_ends(&out, size, -index - 1);
    append_moved_ends(&out, &array, after, start + size - old_end);
    buffer_append(&out, array.elements, start);
    buffer_append(&out, array.holds_bytes ? element.bytes : (const char *)&element.integer, size);
    buffer_append(&out, array.elements + old_end, start_of(&array, array.count) - old_end);
    return value_from_buffer(&out);
}

static Value build(Arena *arena, bool holds_bytes, const ArrayShape *shape, const Value *elements) {
    int count = array_shape_count(shape);
    int dimension_count = count ? shape->dimension_count : 0;
    size_t size = 2 + (2 * (size_t)dimension_count + (size_t)count) * sizeof(int32_t);
    for (int i = 0; i < count; i++)
        size += element_size(elements[i], holds_bytes);
    Buffer out = room_for(arena, size);
    buffer_append_byte(&out, dimension_count);
    buffer_append_byte(&out, holds_bytes);
    for (int i = 0; i < dimension_count; i++) {
        buffer_append(&out, &shape->lengths[i], sizeof(int32_t));
        buffer_append(&out, &shape->lower_bounds[i], sizeof(int32_t));
    }
    uint32_t end = 0;
    for (int i = 0; i < count; i++) {
        end += (uint32_t)element_size(elements[i], holds_bytes);
        uint32_t marked_end = elements[i].is_null ? end | NULL_BIT : end;
        buffer_append(&out, &marked_end, sizeof marked_end);
    }
    for (int i = 0; i < count; i++)
        buffer_append(&out, holds_bytes ? elements[i].bytes : (const char *)&elements[i].integer,
                      element_size(elements[i], holds_bytes));
    return value_from_buffer(&out);
}

Value array_build_shaped(Arena *arena, const Type *element_type, const ArrayShape *shape,
                         const Value *elements) {
    return build(arena, element_type->representation == AS_BYTES, shape, elements);
}

Value array_build(Arena *arena, const Type *element_type, const Value *elements, int count) {
    return array_build_shaped(arena, element_type, &(ArrayShape){1, {count}, {1}}, elements);
}

Value vector_build(Arena *arena, const Value *elements, int count) {
    return build(arena, false, &(ArrayShape){1, {count}, {0}}, elements);
}

void array_builder_add(ArrayBuilder *builder, Value element) {
    if (builder->count == builder->capacity) {
        array_checked_length((int64_t)builder->count + 1);
        int capacity = MAXIMUM(8, 2 * builder->capacity);
        Value *elements = arena_allocate(builder->arena, (size_t)capacity * sizeof(Value));
        if (builder->count)
            memcpy(elements, builder->elements, (size_t)builder->count * sizeof(Value));
        builder->elements = elements;
        builder->capacity = capacity;
    }
    builder->elements[builder->count++] = element;
}

void array_builder_add_all(ArrayBuilder *builder, const Array *array) {
    for (int i = 0; i < array->count; i++)
        array_builder_add(builder, array_element(array, i));
}

Value array_builder_finish(const ArrayBuilder *builder, const Type *element_type) {
    return array_build(builder->arena, element_type, builder->elements, builder->count);
}

Value array_nest(Arena *arena, const Type *element_type, const Value *parts, int count) {
    ArrayBuilder builder = {arena};
    ArrayShape inner = {0};
    for (int i = 0; i < count; i++) {
        Array part = array_open_or_empty(parts[i]);
        if (i == 0)
            inner = part.shape;
        else if (!array_shapes_equal(&inner, &part.shape))
            raise_error(
                SQLSTATE_ARRAY_SUBSCRIPT_ERROR,
                "multidimensional arrays must have array expressions with matching dimensions");
        array_builder_add_all(&builder, &part);
    }
    ArrayShape shape = array_shape_wrap(&inner, builder.count ? count : 0);
    return array_build_shaped(arena, element_type, &shape, builder.elements);
}

Value array_map(Arena *arena, Value array, const Type *result_element_type,
                Value (*function)(Value element, void *argument), void *argument) {
    int count;
    Value *elements = array_unpack(arena, array, &count);
    for (int i = 0; i < count; i++) {
        interrupt_check();
        elements[i] = function(elements[i], argument);
    }
    ArrayShape shape = array_open(array).shape;
    return array_build_shaped(arena, result_element_type, &shape, elements);
}
