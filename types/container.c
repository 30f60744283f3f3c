#include "types/container.h"

#include "base/error.h"
#include "base/interrupt.h"
#include "types/time/interval.h"

enum { KEY_END, KEY_VALUE, KEY_NULL };

int32_t binary_read_int32(BinaryReader *reader) {
    if (reader->remaining < 4)
        raise_error(SQLSTATE_PROTOCOL_VIOLATION, "insufficient data left in message");
    int32_t number = (int32_t)read_big_endian(reader->next, 4);
    reader->next += 4;
    reader->remaining -= 4;
    return number;
}

Value binary_read_member(BinaryReader *reader, const Conversion *conversion) {
    stack_check();
    interrupt_check();
    int32_t length = binary_read_int32(reader);
    if (length == -1)
        return value_null();
    if (length < 0 || (size_t)length > reader->remaining)
        raise_error(SQLSTATE_INVALID_BINARY_REPRESENTATION, "insufficient data left in message");
    const char *bytes = reader->next;
    reader->next += length;
    reader->remaining -= (size_t)length;
    return conversion->type->methods->from_binary(conversion, bytes, (size_t)length);
}

void binary_append_member(const Conversion *conversion, Value value, Buffer *out) {
    stack_check();
    interrupt_check();
    buffer_append_big_endian(out, UINT32_MAX, 4);
    if (value.is_null)
        return;
    size_t start = out->length;
    conversion->type->methods->to_binary(conversion, value, out);
    size_t length = out->length - start;
    for (size_t i = 1; i <= 4; i++, length >>= 8)
        out->bytes[start - i] = (char)length;
}

void binary_expect_end(const BinaryReader *reader) {
    if (reader->remaining)
        raise_error(SQLSTATE_INVALID_BINARY_REPRESENTATION, "incorrect binary data format");
}

void require_equality(const Type *type) {
    if (!type->methods->compare)
        raise_error(SQLSTATE_UNDEFINED_FUNCTION,
                    "could not identify an equality operator for type %s", type->sql_name);
}

int member_compare(const Type *type, Value left, Value right) {
    require_equality(type);
    if (left.is_null || right.is_null)
        return left.is_null - right.is_null;
    return type->methods->compare(type, left, right);
}

void member_append_key(const Type *type, Value value, Buffer *out) {
    require_equality(type);
    buffer_append_byte(out, value.is_null ? KEY_NULL : KEY_VALUE);
    if (!value.is_null)
        type->methods->append_key(type, value, out);
}

void members_end_key(Buffer *out) {
    buffer_append_byte(out, KEY_END);
}

int32_t typmod_of_base(const Type *type, int32_t typmod) {
    for (; type->base; type = type->base)
        typmod = *(const int32_t *)type->details;
    return typmod;
}

Value read_under_typmod(const Conversion *conversion, Value text, int32_t typmod) {
    const Type *type = conversion->type;
    return type_base(type)->oid == TYPE_INTERVAL
               ? interval_from_text(conversion, text.bytes, text.length,
                                    typmod_of_base(type, typmod))
               : type->methods->from_text(conversion, text.bytes, text.length);
}

Value member_from_text(const Conversion *conversion, Value text, int32_t typmod) {
    return member_fit(conversion, text.is_null ? text : read_under_typmod(conversion, text, typmod),
                      typmod);
}

Value member_fit(const Conversion *conversion, Value value, int32_t typmod) {
    const TypeMethods *methods = conversion->type->methods;
    const Environment *environment = conversion->environment;
    if (conversion->type->base && environment && environment->fit_to_domain)
        return environment->fit_to_domain(conversion, value);
    typmod = typmod_of_base(conversion->type, typmod);
    if (value.is_null || typmod == NO_TYPMOD || !methods->apply_typmod)
        return value;
    return methods->apply_typmod(conversion, value, typmod, false);
}
