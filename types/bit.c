/* types/bit.c: the types bit and bit varying. A value is its text: a '0' or a '1' for each bit. */
#include <ctype.h>
#include <limits.h>

#include "base/error.h"
#include "base/utf8.h"
#include "types/array.h"
#include "types/builtin_types.h"
#include "types/registry.h"
#include "types/support.h"

enum { MAX_DECLARED_BITS = 83886080, BITS_PER_DIGIT = 4 };

static void append_low_bits(Buffer *out, uint64_t number, int count) {
    while (count-- > 0)
        buffer_append_byte(out, '0' + (int)(number >> count & 1));
}

static Value bit_from_text(const Conversion *conversion, const char *text, size_t length) {
    static const char digits[] = "0123456789abcdef";
    int prefix = length ? tolower((uint8_t)*text) : 0;
    bool is_hexadecimal = prefix == 'x';
    Buffer bits = {conversion->arena};
    for (size_t i = is_hexadecimal || prefix == 'b'; i < length; i++) {
        const char *digit = memchr(digits, tolower((uint8_t)text[i]), is_hexadecimal ? 16 : 2);
        if (!digit)
            raise_error(SQLSTATE_INVALID_TEXT_REPRESENTATION, "\"%.*s\" is not a valid %s digit",
                        (int)utf8_character_length(text[i]), text + i,
                        is_hexadecimal ? "hexadecimal" : "binary");
        append_low_bits(&bits, (uint64_t)(digit - digits), is_hexadecimal ? BITS_PER_DIGIT : 1);
    }
    return value_from_buffer(&bits);
}

static Value bit_from_binary(const Conversion *conversion, const char *bytes, size_t length) {
    require_binary_length(MINIMUM(length, 4), 4);
    size_t count = read_big_endian(bytes, 4);
    require_binary_length(length, 4 + (count + CHAR_BIT - 1) / CHAR_BIT);
    Buffer bits = {conversion->arena};
    for (size_t i = 4; i < length; i++)
        append_low_bits(&bits, (uint8_t)bytes[i], CHAR_BIT);
    bits.length = count;
    return value_from_buffer(&bits);
}

static void bit_to_binary(const Conversion *conversion UNUSED, Value bits, Buffer *out) {
    buffer_append_big_endian(out, bits.length, 4);
    for (size_t first = 0; first < bits.length; first += CHAR_BIT) {
        int byte = 0;
        for (size_t i = first; i < first + CHAR_BIT; i++)
            byte = byte << 1 | (i < bits.length && bits.bytes[i] == '1');
        buffer_append_byte(out, byte);
    }
}

static int32_t pack_length(const Type *type, const int32_t *modifiers, int count) {
    return declared_length(type->name, modifiers, count, MAX_DECLARED_BITS);
}

/* `count` bits from the place `first` on, where any that lie outside the value are zeros. */
static Value window_of(Arena *arena, Value bits, int64_t first, size_t count) {
    char *window = arena_allocate(arena, count);
    for (int64_t i = 0; i < (int64_t)count; i++)
        window[i] = (char)(first + i >= 0 && first + i < bits.length ? bits.bytes[first + i] : '0');
    return value_bytes(window, count);
}

static Value apply_length(const Conversion *conversion, Value bits, int32_t length,
                          bool is_explicit) {
    bool is_varying = type_base(conversion->type) == &type_varbit;
    if (bits.length == (uint32_t)length || (is_varying && bits.length < (uint32_t)length))
        return bits;
    if (!is_explicit && is_varying)
        raise_error(SQLSTATE_STRING_DATA_RIGHT_TRUNCATION,
                    "bit string too long for type bit varying(%d)", length);
    if (!is_explicit)
        raise_error(SQLSTATE_STRING_DATA_LENGTH_MISMATCH,
                    "bit string length %u does not match type bit(%d)", bits.length, length);
    return window_of(conversion->arena, bits, 0, (size_t)length);
}

static void format_length(const Type *type, int32_t length, Buffer *out) {
    buffer_format(out, "%s(%d)", type->sql_name, length);
}

static const TypeMethods bit_methods = {
    bit_from_text,    bytes_append, bit_from_binary, bit_to_binary, compare_bytes,
    append_bytes_key, pack_length,  apply_length,    format_length,
};

const Type type_bit = {
    .oid = TYPE_BIT,
    .name = "bit",
    .sql_name = "bit",
    .representation = AS_BYTES,
    .size = -1,
    .kind = KIND_BASE,
    .category = CATEGORY_BITS,
    .methods = &bit_methods,
    .array = &type_bit_array,
};
const Type type_varbit = {
    .oid = TYPE_VARBIT,
    .name = "varbit",
    .sql_name = "bit varying",
    .representation = AS_BYTES,
    .size = -1,
    .kind = KIND_BASE,
    .category = CATEGORY_BITS,
    .is_preferred = true,
    .methods = &bit_methods,
    .array = &type_varbit_array,
};
const Type type_bit_array = ARRAY_TYPE(TYPE_BIT_ARRAY, "_bit", "bit[]", &type_bit);
const Type type_varbit_array =
    ARRAY_TYPE(TYPE_VARBIT_ARRAY, "_varbit", "bit varying[]", &type_varbit);

typedef struct Logic {
    const char *name;
    const char *truth; /* The result for each pair of bits: 00, 01, 10 and 11. */
} Logic;

static const Logic logic_and = {"AND", "0001"}, logic_or = {"OR", "0111"},
                   logic_xor = {"XOR", "0110"}, logic_not = {"NOT", "1000"};

/* The result may take the place of the left side. */
static void combine_into(char *bits, Logic logic, Value left, Value right) {
    if (left.length != right.length)
        raise_error(SQLSTATE_STRING_DATA_LENGTH_MISMATCH,
                    "cannot %s bit strings of different sizes", logic.name);
    for (size_t i = 0; i < left.length; i++)
        bits[i] = logic.truth[2 * (left.bytes[i] == '1') + (right.bytes[i] == '1')];
}

static Value combine(const Call *call, Logic logic) {
    Value left = call->arguments[0];
    char *bits = arena_allocate(call->arena, left.length);
    combine_into(bits, logic, left, call->arguments[call->argument_count - 1]);
    return value_bytes(bits, left.length);
}

static Value bits_and(const Call *call) {
    return combine(call, logic_and);
}

static Value bits_or(const Call *call) {
    return combine(call, logic_or);
}

static Value bits_xor(const Call *call) {
    return combine(call, logic_xor);
}

static Value bits_not(const Call *call) {
    return combine(call, logic_not);
}

/* The state gets its arena with the first value. */
static void accumulate(Buffer *total, const Call *call, Logic logic) {
    Value bits = call->arguments[0];
    if (total->arena) {
        combine_into(total->bytes, logic, value_from_buffer(total), bits);
    } else {
        total->arena = call->arena;
        buffer_append(total, bits.bytes, bits.length);
    }
}

static void and_step(void *state, const Call *call) {
    accumulate(state, call, logic_and);
}

static void or_step(void *state, const Call *call) {
    accumulate(state, call, logic_or);
}

static void xor_step(void *state, const Call *call) {
    accumulate(state, call, logic_xor);
}

static Value total_finish(void *state, const Call *call) {
    const Buffer *total = state;
    return total->arena ? value_copy(call->arena, value_from_buffer(total)) : value_null();
}

static const Aggregate all_bits = {sizeof(Buffer), and_step, total_finish};
static const Aggregate any_bits = {sizeof(Buffer), or_step, total_finish};
static const Aggregate odd_bits = {sizeof(Buffer), xor_step, total_finish};

static Value shift_left(const Call *call) {
    return window_of(call->arena, call->arguments[0], call->arguments[1].integer,
                     call->arguments[0].length);
}

static Value shift_right(const Call *call) {
    return window_of(call->arena, call->arguments[0], -call->arguments[1].integer,
                     call->arguments[0].length);
}

static Value concatenate(const Call *call) {
    Buffer bits = {call->arena};
    for (int i = 0; i < 2; i++)
        buffer_append(&bits, call->arguments[i].bytes, call->arguments[i].length);
    return value_from_buffer(&bits);
}

static Value count_bits(const Call *call) {
    return value_integer(call->arguments[0].length);
}

static Value count_octets(const Call *call) {
    return value_integer((call->arguments[0].length + CHAR_BIT - 1) / CHAR_BIT);
}

static Value count_ones(const Call *call) {
    int64_t ones = 0;
    for (size_t i = 0; i < call->arguments[0].length; i++)
        ones += call->arguments[0].bytes[i] == '1';
    return value_integer(ones);
}

static int64_t index_argument(const Call *call) {
    int64_t index = call->arguments[1].integer, count = call->arguments[0].length;
    if (index < 0 || index >= count)
        raise_error(SQLSTATE_ARRAY_SUBSCRIPT_ERROR, "bit index %d out of valid range (0..%d)",
                    (int)index, (int)count - 1);
    return index;
}

static Value get_bit(const Call *call) {
    return value_integer(call->arguments[0].bytes[index_argument(call)] == '1');
}

static Value set_bit(const Call *call) {
    int64_t index = index_argument(call), bit = call->arguments[2].integer;
    if (bit != 0 && bit != 1)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "new bit must be 0 or 1");
    char *bits = arena_copy(call->arena, call->arguments[0].bytes, call->arguments[0].length);
    bits[index] = (char)('0' + bit);
    return value_bytes(bits, call->arguments[0].length);
}

static Value cast_to_integer(const Call *call) {
    const Type *type = type_base(call->result_type);
    Value bits = call->arguments[0];
    if (bits.length > (size_t)type->size * CHAR_BIT)
        raise_out_of_range(type->sql_name);
    uint64_t number = 0;
    for (size_t i = 0; i < bits.length; i++)
        number = number << 1 | (bits.bytes[i] == '1');
    return value_integer(type == &type_int4 ? (int32_t)number : (int64_t)number);
}

/* Which of the bits it keeps depends on the length, which a cast is not told. */
static Value cast_from_integer(const Call *call UNUSED) {
    raise_unsupported(0, "casting an integer to bit");
}

/* clang-format off */
static const Builtin builtins[] = {
    {1791, "&", {TYPE_BIT, TYPE_BIT}, TYPE_BIT, IMMUTABLE, STRICT, bits_and, "bitwise and"},
    {1792, "|", {TYPE_BIT, TYPE_BIT}, TYPE_BIT, IMMUTABLE, STRICT, bits_or, "bitwise or"},
    {1793, "#", {TYPE_BIT, TYPE_BIT}, TYPE_BIT, IMMUTABLE, STRICT, bits_xor, "exclusive or"},
    {1794, "~", {TYPE_BIT}, TYPE_BIT, IMMUTABLE, STRICT, bits_not, "bitwise not"},
    {1795, "<<", {TYPE_BIT, TYPE_INT4}, TYPE_BIT, IMMUTABLE, STRICT, shift_left, "shift left"},
    {1796, ">>", {TYPE_BIT, TYPE_INT4}, TYPE_BIT, IMMUTABLE, STRICT, shift_right, "shift right"},
    {1797, "||", {TYPE_VARBIT, TYPE_VARBIT}, TYPE_VARBIT, IMMUTABLE, STRICT, concatenate, "joined"},
    {1681, "length", {TYPE_BIT}, TYPE_INT4, IMMUTABLE, STRICT, count_bits, "its bits"},
    {1812, "bit_length", {TYPE_BIT}, TYPE_INT4, IMMUTABLE, STRICT, count_bits, "its bits"},
    {6162, "bit_count", {TYPE_BIT}, TYPE_INT8, IMMUTABLE, STRICT, count_ones, "its ones"},
    {3032, "get_bit", {TYPE_BIT, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, get_bit, "one bit"},
    {3033, "set_bit", {TYPE_BIT, TYPE_INT4, TYPE_INT4}, TYPE_BIT, IMMUTABLE, STRICT,
     set_bit, "with one bit changed"},
    {1682, "octet_length", {TYPE_BIT}, TYPE_INT4, IMMUTABLE, STRICT,
     count_octets, "the bytes that it fills"},
    {2242, "bit_and", {TYPE_BIT}, TYPE_BIT, IMMUTABLE, STRICT,
     NULL, "bits in every value", &all_bits},
    {2243, "bit_or", {TYPE_BIT}, TYPE_BIT, IMMUTABLE, STRICT, NULL, "bits in any value", &any_bits},
    {6167, "bit_xor", {TYPE_BIT}, TYPE_BIT, IMMUTABLE, STRICT,
     NULL, "bits in an odd number of values", &odd_bits},
    {0},
};
/* clang-format on */

static const Cast casts[] = {
    {TYPE_BIT, TYPE_VARBIT, CAST_IMPLICIT},
    {TYPE_VARBIT, TYPE_BIT, CAST_IMPLICIT},
    {TYPE_BIT, TYPE_INT4, CAST_EXPLICIT, cast_to_integer, IMMUTABLE},
    {TYPE_BIT, TYPE_INT8, CAST_EXPLICIT, cast_to_integer, IMMUTABLE},
    {TYPE_INT4, TYPE_BIT, CAST_EXPLICIT, cast_from_integer, IMMUTABLE},
    {TYPE_INT8, TYPE_BIT, CAST_EXPLICIT, cast_from_integer, IMMUTABLE},
    {0},
};

static const Type *const types[] = {&type_bit, &type_bit_array, &type_varbit, &type_varbit_array,
                                    NULL};

const Family bit_family = {types, builtins, casts};
