#include "types/support.h"

#include <ctype.h>
#include <endian.h>
#include <math.h>

#include "base/utf8.h"

void raise_invalid_input(const char *type_name, const char *text, size_t length) {
    raise_error(SQLSTATE_INVALID_TEXT_REPRESENTATION, "invalid input syntax for type %s: \"%.*s\"",
                type_name, (int)length, text);
}

void raise_out_of_range(const char *type_name) {
    raise_error(SQLSTATE_NUMERIC_VALUE_OUT_OF_RANGE, "%s out of range", type_name);
}

void raise_division_by_zero(void) {
    raise_error(SQLSTATE_DIVISION_BY_ZERO, "division by zero");
}

void require_binary_length(size_t length, size_t expected) {
    if (length < expected)
        raise_error(SQLSTATE_PROTOCOL_VIOLATION, "insufficient data left in message");
    if (length > expected)
        raise_error(SQLSTATE_INVALID_BINARY_REPRESENTATION, "incorrect binary data format");
}

int32_t declared_length(const char *type_name, const int32_t *modifiers, int count, int32_t limit) {
    if (count != 1)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "invalid type modifier");
    if (modifiers[0] < 1)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "length for type %s must be at least 1",
                    type_name);
    if (modifiers[0] > limit)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "length for type %s cannot exceed %d",
                    type_name, limit);
    return modifiers[0];
}

void trim_spaces(const char **text, size_t *length) {
    while (*length && isspace((unsigned char)**text)) {
        ++*text;
        --*length;
    }
    while (*length && isspace((unsigned char)(*text)[*length - 1]))
        --*length;
}

/* The first byte orders numbers by sign and width, and the rest is two's complement:
 *
 *   0x38 to 0x3f   negative, and 8 to 1 bytes follow
 *   0x40 to 0xbf   -64 to 63
 *   0xc0 to 0xc7   positive, and 1 to 8 bytes follow */
void key_append_integer(Buffer *out, int64_t number) {
    uint64_t magnitude = (uint64_t)(number < 0 ? ~number : number);
    if (magnitude < 64) {
        buffer_append_byte(out, 0x80 + (int)number);
        return;
    }
    int width = 8 - __builtin_clzll(magnitude) / 8;
    uint64_t digits = (uint64_t)number << (64 - 8 * width);
    char *bytes = buffer_reserve(out, 9);
    bytes[0] = (char)(number < 0 ? 0x40 - width : 0xbf + width);
    digits = htobe64(digits);
    memcpy(bytes + 1, &digits, sizeof digits);
    out->length += 1 + (size_t)width;
}

/* A double's bits sort as it does, once the sign is flipped, and all the rest of a negative. */
void key_append_real(Buffer *out, double real) {
    uint64_t sign_bit = UINT64_C(1) << 63, bits = (uint64_t)value_real(real).integer;
    buffer_append_big_endian(out, isnan(real) ? UINT64_MAX : real < 0 ? ~bits : bits | sign_bit, 8);
}

/* A zero byte becomes 00 ff, and 00 00 ends the key. */
void key_append_bytes(Buffer *out, const char *bytes, size_t length) {
    for (const char *zero; length && (zero = memchr(bytes, 0, length));) {
        size_t taken = (size_t)(zero - bytes) + 1;
        buffer_append(out, bytes, taken);
        buffer_append_byte(out, 0xff);
        bytes += taken;
        length -= taken;
    }
    char *rest = buffer_reserve(out, length + 2);
    if (length)
        memcpy(rest, bytes, length);
    rest[length] = rest[length + 1] = 0;
    out->length += length + 2;
}

int compare_integers(const Type *type UNUSED, Value left, Value right) {
    return (left.integer > right.integer) - (left.integer < right.integer);
}

void append_integer_key(const Type *type UNUSED, Value value, Buffer *out) {
    key_append_integer(out, value.integer);
}

Value integer_from_binary(const Conversion *conversion, const char *bytes, size_t length) {
    int width = conversion->type->size, spare_bits = 64 - 8 * width;
    require_binary_length(length, (size_t)width);
    return value_integer((int64_t)(read_big_endian(bytes, width) << spare_bits) >> spare_bits);
}

void integer_to_binary(const Conversion *conversion, Value value, Buffer *out) {
    buffer_append_big_endian(out, (uint64_t)value.integer, conversion->type->size);
}

int compare_bytes(const Type *type UNUSED, Value left, Value right) {
    size_t shared = MINIMUM(left.length, right.length);
    int order = shared ? memcmp(left.bytes, right.bytes, shared) : 0;
    return order ? order : (left.length > right.length) - (left.length < right.length);
}

void append_bytes_key(const Type *type UNUSED, Value value, Buffer *out) {
    key_append_bytes(out, value.bytes, value.length);
}

Value bytes_borrow(const Conversion *conversion UNUSED, const char *bytes, size_t length) {
    return value_bytes(bytes, length);
}

void bytes_append(const Conversion *conversion UNUSED, Value value, Buffer *out) {
    buffer_append(out, value.bytes, value.length);
}

Value text_from_binary(const Conversion *conversion UNUSED, const char *bytes, size_t length) {
    utf8_validate(bytes, length);
    return value_bytes(bytes, length);
}

Value refuse_input(const Conversion *conversion, const char *text UNUSED, size_t length UNUSED) {
    raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "cannot accept a value of type %s",
                conversion->type->name);
}

Value first_argument(const Call *call) {
    return call->arguments[0];
}

typedef struct Rows {
    const Value *next;
    int remaining;
} Rows;

void *rows_start(Arena *arena, const Value *values, int count) {
    return arena_copy(arena, &(Rows){values, count}, sizeof(Rows));
}

bool rows_next(void *state, const Call *call UNUSED, Value *columns) {
    Rows *rows = state;
    if (!rows->remaining)
        return false;
    rows->remaining--;
    columns[0] = *rows->next++;
    return true;
}
