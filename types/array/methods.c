/* The methods of every array type, and the catalog's two vector types. */
#include <ctype.h>

#include "base/error.h"
#include "base/interrupt.h"
#include "types/array/literal.h"
#include "types/builtin_types.h"
#include "types/container.h"
#include "types/registry.h"

static ArrayShape read_binary_header(BinaryReader *reader, const Type *element_type) {
    ArrayShape shape = {binary_read_int32(reader)};
    if (shape.dimension_count < 0)
        raise_error(SQLSTATE_INVALID_BINARY_REPRESENTATION, "invalid number of dimensions: %d",
                    shape.dimension_count);
    if (shape.dimension_count > ARRAY_MAX_DIMENSIONS)
        raise_too_many_dimensions(shape.dimension_count);
    if (binary_read_int32(reader) & ~1)
        raise_error(SQLSTATE_INVALID_BINARY_REPRESENTATION, "invalid array flags");
    /* Only built-in types have the same number on every server. */
    Oid oid = (Oid)binary_read_int32(reader);
    const Type *sent = type_by_oid(oid);
    if (sent && sent != element_type && type_by_oid(element_type->oid))
        raise_error(SQLSTATE_DATATYPE_MISMATCH,
                    "binary data has array element type %u (%s) instead of expected %u (%s)", oid,
                    sent->sql_name, element_type->oid, element_type->sql_name);
    for (int i = 0; i < shape.dimension_count; i++) {
        shape.lengths[i] = binary_read_int32(reader);
        shape.lower_bounds[i] = binary_read_int32(reader);
    }
    return shape;
}

static Value array_from_binary(const Conversion *conversion, const char *bytes, size_t length) {
    Conversion element = element_conversion(conversion);
    BinaryReader reader = {bytes, length};
    ArrayShape shape = read_binary_header(&reader, element.type);
    ArrayBuilder builder = {conversion->arena}; /* The count that was sent is not yet trusted. */
    for (int count = array_shape_count(&shape); builder.count < count;)
        array_builder_add(&builder,
                          member_fit(&element, binary_read_member(&reader, &element), NO_TYPMOD));
    binary_expect_end(&reader);
    return array_build_shaped(conversion->arena, element.type, &shape, builder.elements);
}

static bool has_nulls(const Array *array) {
    for (int i = 0; i < array->count; i++)
        if (array_element(array, i).is_null)
            return true;
    return false;
}

static void array_to_binary(const Conversion *conversion, Value value, Buffer *out) {
    Conversion element = element_conversion(conversion);
    Array array = array_open(value);
    buffer_append_big_endian(out, (uint32_t)array.shape.dimension_count, 4);
    buffer_append_big_endian(out, has_nulls(&array), 4);
    buffer_append_big_endian(out, element.type->oid, 4);
    for (int i = 0; i < array.shape.dimension_count; i++) {
        buffer_append_big_endian(out, (uint32_t)array.shape.lengths[i], 4);
        buffer_append_big_endian(out, (uint32_t)array.shape.lower_bounds[i], 4);
    }
    for (int i = 0; i < array.count; i++)
        binary_append_member(&element, array_element(&array, i), out);
}

/* Arrays with equal elements are ordered by these numbers. Gives how many there are. */
enum { SHAPE_MAX_NUMBERS = 1 + 2 * ARRAY_MAX_DIMENSIONS };
static int shape_numbers(const ArrayShape *shape, int32_t numbers[SHAPE_MAX_NUMBERS]) {
    int count = shape->dimension_count;
    numbers[0] = count;
    for (int i = 0; i < count; i++) {
        numbers[1 + i] = shape->lengths[i];
        numbers[1 + count + i] = shape->lower_bounds[i];
    }
    return 1 + 2 * count;
}

/* An oidvector counts from 0, or from 1 if ARRAY[...] made it, and the two are equal. */
static Array open_for_ordering(const Type *type, Value value) {
    Array array = array_open(value);
    if (type_base(type) == &type_oidvector)
        array.shape.lower_bounds[0] = 0;
    return array;
}

static int array_compare(const Type *type, Value left_value, Value right_value) {
    stack_check();
    const Type *element_type = type_base(type)->element;
    Array left = open_for_ordering(type, left_value), right = open_for_ordering(type, right_value);
    for (int i = 0; i < left.count && i < right.count; i++) {
        int order = member_compare(element_type, array_element(&left, i), array_element(&right, i));
        if (order)
            return order;
    }
    if (left.count != right.count)
        return left.count < right.count ? -1 : 1;
    int32_t left_numbers[SHAPE_MAX_NUMBERS] = {0}, right_numbers[SHAPE_MAX_NUMBERS] = {0};
    int count = shape_numbers(&left.shape, left_numbers);
    shape_numbers(&right.shape, right_numbers);
    for (int i = 0; i < count; i++)
        if (left_numbers[i] != right_numbers[i])
            return left_numbers[i] < right_numbers[i] ? -1 : 1;
    return 0;
}

static void array_append_key(const Type *type, Value value, Buffer *out) {
    stack_check();
    const Type *element_type = type_base(type)->element;
    Array array = open_for_ordering(type, value);
    for (int i = 0; i < array.count; i++)
        member_append_key(element_type, array_element(&array, i), out);
    members_end_key(out);
    int32_t numbers[SHAPE_MAX_NUMBERS] = {0};
    for (int i = 0, count = shape_numbers(&array.shape, numbers); i < count; i++)
        buffer_append_big_endian(out, (uint64_t)((int64_t)numbers[i] - INT32_MIN), 4);
}

/* An array's modifier is that of its elements. */
static int32_t array_pack_typmod(const Type *type, const int32_t *modifiers, int count) {
    const Type *element_type = type_base(type)->element;
    if (!element_type->methods->pack_typmod)
        raise_error(SQLSTATE_SYNTAX_ERROR, "type modifier is not allowed for type \"%s[]\"",
                    element_type->name);
    return element_type->methods->pack_typmod(element_type, modifiers, count);
}

typedef struct Fitting {
    Conversion element;
    int32_t typmod;
    bool is_explicit_cast;
} Fitting;

static Value fit_element(Value value, void *argument) {
    const Fitting *fitting = argument;
    if (value.is_null)
        return value;
    return fitting->element.type->methods->apply_typmod(&fitting->element, value, fitting->typmod,
                                                        fitting->is_explicit_cast);
}

static Value array_apply_typmod(const Conversion *conversion, Value value, int32_t typmod,
                                bool is_explicit_cast) {
    Fitting fitting = {element_conversion(conversion), typmod, is_explicit_cast};
    if (!fitting.element.type->methods->apply_typmod)
        return value;
    return array_map(conversion->arena, value, fitting.element.type, fit_element, &fitting);
}

static void array_format_with_typmod(const Type *type, int32_t typmod, Buffer *out) {
    const Type *element_type = type_base(type)->element;
    if (element_type->methods->format_with_typmod)
        element_type->methods->format_with_typmod(element_type, typmod, out);
    else
        buffer_append_string(out, element_type->sql_name);
    buffer_append_string(out, "[]");
}

const TypeMethods array_methods = {
    array_from_text,   array_to_text,      array_from_binary,
    array_to_binary,   array_compare,      array_append_key,
    array_pack_typmod, array_apply_typmod, array_format_with_typmod,
};

static Value vector_from_text(const Conversion *conversion, const char *text, size_t length) {
    Conversion element = element_conversion(conversion);
    ArrayBuilder builder = {conversion->arena};
    for (size_t start = 0, end = 0; start < length; start = ++end) {
        while (end < length && !isspace((uint8_t)text[end]))
            end++;
        if (end > start)
            array_builder_add(
                &builder, element.type->methods->from_text(&element, text + start, end - start));
    }
    return vector_build(conversion->arena, builder.elements, builder.count);
}

static void vector_to_text(const Conversion *conversion UNUSED, Value value, Buffer *out) {
    Array array = array_open(value);
    for (int i = 0; i < array.count; i++) {
        if (i)
            buffer_append_byte(out, ' ');
        buffer_append_integer(out, array_element(&array, i).integer);
    }
}

static Value vector_from_binary(const Conversion *conversion, const char *bytes, size_t length) {
    Value value = array_from_binary(conversion, bytes, length);
    Array array = array_open(value);
    if (array.shape.dimension_count > 1 || array.shape.lower_bounds[0] || has_nulls(&array))
        raise_error(SQLSTATE_INVALID_BINARY_REPRESENTATION, "invalid %s data",
                    conversion->type->name);
    return value;
}

static const TypeMethods vector_methods = {
    vector_from_text, vector_to_text, vector_from_binary,
    array_to_binary,  array_compare,  array_append_key,
};

const Type type_int2vector = {
    .oid = TYPE_INT2VECTOR,
    .name = "int2vector",
    .sql_name = "int2vector",
    .representation = AS_BYTES,
    .size = -1,
    .kind = KIND_BASE,
    .category = CATEGORY_ARRAY,
    .methods = &vector_methods,
    .element = &type_int2,
    .array = &type_int2vector_array,
};
const Type type_oidvector = {
    .oid = TYPE_OIDVECTOR,
    .name = "oidvector",
    .sql_name = "oidvector",
    .representation = AS_BYTES,
    .size = -1,
    .kind = KIND_BASE,
    .category = CATEGORY_ARRAY,
    .methods = &vector_methods,
    .element = &type_oid,
    .array = &type_oidvector_array,
};
const Type type_int2vector_array =
    ARRAY_TYPE(TYPE_INT2VECTOR_ARRAY, "_int2vector", "int2vector[]", &type_int2vector);
const Type type_oidvector_array =
    ARRAY_TYPE(TYPE_OIDVECTOR_ARRAY, "_oidvector", "oidvector[]", &type_oidvector);

static const Type *const vector_types[] = {&type_int2vector, &type_int2vector_array,
                                           &type_oidvector, &type_oidvector_array, NULL};

const Family vector_family = {vector_types};
