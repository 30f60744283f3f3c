/* types/numeric/numeric.c: the numeric type: its outer forms and its modifier. */
#include <ctype.h>
#include <math.h>
#include <strings.h>

#include "types/builtin_types.h"
#include "types/numeric/coefficient.h"
#include "types/registry.h"
#include "types/support.h"

/* Text */

static bool parse_special(const char *text, size_t length, Value *number) {
    static const struct {
        const char *word;
        double value;
    } specials[] = {{"nan", NAN},
                    {"infinity", INFINITY},
                    {"+infinity", INFINITY},
                    {"-infinity", -INFINITY},
                    {"inf", INFINITY},
                    {"+inf", INFINITY},
                    {"-inf", -INFINITY}};
    for (size_t i = 0; i < COUNT_OF(specials); i++) {
        if (strlen(specials[i].word) == length &&
            strncasecmp(text, specials[i].word, length) == 0) {
            *number = numeric_from_special(specials[i].value);
            return true;
        }
    }
    return false;
}

typedef struct Literal {
    bool is_negative;
    const char *digits, *digits_end; /* There may be a point among them. */
    int64_t significant_count, scale;
    uint64_t magnitude; /* Meaningless if there are too many digits. */
} Literal;

static bool skip_sign(const char **next, const char *end) {
    return *next < end && (**next == '-' || **next == '+') && *(*next)++ == '-';
}

/* [sign] digits [. digits] [e [sign] digits], with a digit on at least one side of the point. */
static bool scan_literal(const char *next, const char *end, Literal *literal) {
    *literal = (Literal){.is_negative = skip_sign(&next, end)};
    bool has_point = false;
    for (literal->digits = next; next < end; next++) {
        if (*next == '.' && !has_point) {
            has_point = true;
            continue;
        }
        if (!isdigit((unsigned char)*next))
            break;
        literal->magnitude = literal->magnitude * 10 + (uint64_t)(*next - '0');
        literal->significant_count += literal->significant_count || *next != '0';
        literal->scale += has_point;
    }
    literal->digits_end = next;
    if (next - literal->digits == has_point)
        return false;
    if (next == end || (*next != 'e' && *next != 'E'))
        return next == end;

    next++;
    bool is_negative = skip_sign(&next, end);
    const char *first = next;
    int64_t exponent = 0;
    for (; next < end && isdigit((unsigned char)*next); next++)
        if ((exponent = exponent * 10 + (*next - '0')) >= INT32_MAX / 2)
            raise_numeric_overflow();
    literal->scale += is_negative ? exponent : -exponent;
    return next > first && next == end;
}

static Value literal_to_numeric(Arena *arena, const Literal *literal) {
    int64_t scale = literal->significant_count ? literal->scale : MAXIMUM(literal->scale, 0);
    if (scale > NUMERIC_MAX_SCALE || literal->significant_count - scale > NUMERIC_MAX_WHOLE_DIGITS)
        raise_numeric_overflow();
    if (literal->significant_count <= SMALL_MAX_DIGITS && scale >= 0) {
        int64_t magnitude = (int64_t)literal->magnitude;
        return numeric_from_scaled(arena, literal->is_negative ? -magnitude : magnitude,
                                   (int)scale);
    }
    Buffer digits = {.arena = arena};
    if (literal->is_negative)
        buffer_append_byte(&digits, '-');
    for (const char *digit = literal->digits; digit < literal->digits_end; digit++)
        if (*digit != '.')
            buffer_append_byte(&digits, *digit);
    mpz_ptr big = big_create(arena);
    mpz_set_str(big, buffer_string(&digits), 10);
    big_shift_up(big, (int)MAXIMUM(-scale, 0));
    return numeric_from_big(arena, big, (int)MAXIMUM(scale, 0));
}

Value numeric_from_text(Arena *arena, const char *text, size_t length) {
    const char *trimmed = text;
    size_t trimmed_length = length;
    trim_spaces(&trimmed, &trimmed_length);
    Literal literal;
    Value special;
    if (scan_literal(trimmed, trimmed + trimmed_length, &literal))
        return literal_to_numeric(arena, &literal);
    if (!parse_special(trimmed, trimmed_length, &special))
        raise_invalid_input("numeric", text, length);
    return special;
}

void numeric_append_text(Value number, Buffer *out) {
    if (numeric_sign(number) < 0)
        buffer_append_byte(out, '-');
    if (!numeric_is_finite(number)) {
        buffer_append_string(out, numeric_is_nan(number) ? "NaN" : "Infinity");
        return;
    }
    size_t start = out->length, scale = (size_t)numeric_scale(number);
    numeric_append_digits(number, out);
    if (scale == 0)
        return;
    size_t count = out->length - start, fraction_count = MINIMUM(count, scale);
    size_t whole_count = MAXIMUM(count - fraction_count, 1), total = whole_count + 1 + scale;
    char *text = buffer_reserve(out, total - count) - count;
    memmove(text + total - fraction_count, text + count - fraction_count, fraction_count);
    if (count <= scale)
        memset(text, '0', total - count);
    text[whole_count] = '.';
    out->length = start + total;
}

static Value from_text(const Conversion *conversion, const char *text, size_t length) {
    return numeric_from_text(conversion->arena, text, length);
}

static void to_text(const Conversion *conversion UNUSED, Value number, Buffer *out) {
    numeric_append_text(number, out);
}

/* The binary form is 16-bit words: the number of groups of four digits, the power of 10000 of the
 * first, a sign, the scale, and then the groups. */

enum {
    WIRE_HEADER_BYTES = 8,
    WIRE_POSITIVE = 0,
    WIRE_NEGATIVE = 0x4000,
    WIRE_NAN = 0xc000,
    WIRE_INFINITY = 0xd000,
    WIRE_MINUS_INFINITY = 0xf000,
};

static _Noreturn void raise_bad_wire_field(const char *field) {
    raise_error(SQLSTATE_INVALID_BINARY_REPRESENTATION, "invalid %s in external \"numeric\" value",
                field);
}

static Value from_binary(const Conversion *conversion, const char *bytes, size_t length) {
    require_binary_length(MINIMUM(length, WIRE_HEADER_BYTES), WIRE_HEADER_BYTES);
    int count = (int)read_big_endian(bytes, 2), weight = (int16_t)read_big_endian(bytes + 2, 2);
    int sign = (int)read_big_endian(bytes + 4, 2), scale = (int)read_big_endian(bytes + 6, 2);
    bool is_special = sign == WIRE_NAN || sign == WIRE_INFINITY || sign == WIRE_MINUS_INFINITY;
    if (!is_special && sign != WIRE_POSITIVE && sign != WIRE_NEGATIVE)
        raise_bad_wire_field("sign");
    if (scale > NUMERIC_MAX_SCALE)
        raise_bad_wire_field("scale");
    require_binary_length(length, WIRE_HEADER_BYTES + 2 * (size_t)count);
    if (is_special)
        return numeric_from_special(sign == WIRE_NAN        ? NAN
                                    : sign == WIRE_INFINITY ? INFINITY
                                                            : -INFINITY);

    /* Spell out the coefficient. Digits that the scale hides are cut off. */
    int digit_count = 4 * (weight + 1) + scale;
    Buffer digits = {.arena = conversion->arena};
    buffer_append_byte(&digits, '0');
    for (int i = 0; i < count || 4 * i < digit_count; i++) {
        int group =
            i < count ? (int)read_big_endian(bytes + WIRE_HEADER_BYTES + 2 * (size_t)i, 2) : 0;
        if (group > 9999)
            raise_bad_wire_field("digit");
        for (int j = 0; j < 4 && 4 * i + j < digit_count; j++)
            buffer_append_byte(&digits, '0' + (int)(group / powers_of_ten[3 - j] % 10));
    }
    Literal literal;
    scan_literal(digits.bytes, digits.bytes + digits.length, &literal);
    literal.is_negative = sign == WIRE_NEGATIVE;
    literal.scale = scale;
    return literal_to_numeric(conversion->arena, &literal);
}

static int wire_sign(Value number) {
    if (numeric_is_nan(number))
        return WIRE_NAN;
    if (numeric_sign(number) < 0)
        return numeric_is_finite(number) ? WIRE_NEGATIVE : WIRE_MINUS_INFINITY;
    return numeric_is_finite(number) ? WIRE_POSITIVE : WIRE_INFINITY;
}

static void to_binary(const Conversion *conversion, Value number, Buffer *out) {
    Buffer digits = {.arena = conversion->arena};
    int weight = 0;
    if (numeric_is_finite(number) && numeric_sign(number) != 0) {
        int exponent = numeric_exponent(number);
        weight = group_of_exponent(exponent);
        buffer_append(&digits, "000", (size_t)(4 * weight + 3 - exponent));
        numeric_append_digits(number, &digits);
        while (digits.bytes[digits.length - 1] == '0')
            digits.length--;
        buffer_append(&digits, "000", -digits.length % 4);
    }
    buffer_append_big_endian(out, digits.length / 4, 2);
    buffer_append_big_endian(out, (uint64_t)weight, 2);
    buffer_append_big_endian(out, (uint64_t)wire_sign(number), 2);
    buffer_append_big_endian(out, (uint64_t)numeric_scale(number), 2);
    for (size_t i = 0; i < digits.length; i += 4) {
        uint64_t group = 0;
        for (size_t j = i; j < i + 4; j++)
            group = group * 10 + (uint64_t)(digits.bytes[j] - '0');
        buffer_append_big_endian(out, group, 2);
    }
}

/* The modifier is (precision << 16 | scale) + 4, with the scale signed and 11 bits wide. */

enum { TYPMOD_OFFSET = 4, TYPMOD_LIMIT = 1000, TYPMOD_SCALE_MASK = 0x7ff };

static int typmod_precision(int32_t typmod) {
    return (typmod - TYPMOD_OFFSET) >> 16;
}

static int typmod_scale(int32_t typmod) {
    int bits = (typmod - TYPMOD_OFFSET) & TYPMOD_SCALE_MASK;
    return bits > TYPMOD_LIMIT ? bits - TYPMOD_SCALE_MASK - 1 : bits;
}

static int32_t pack_typmod(const Type *type UNUSED, const int32_t *modifiers, int count) {
    if (count < 1 || count > 2)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "invalid NUMERIC type modifier");
    int32_t precision = modifiers[0], scale = count == 2 ? modifiers[1] : 0;
    if (precision < 1 || precision > TYPMOD_LIMIT)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "NUMERIC precision %d must be between 1 and %d", precision, TYPMOD_LIMIT);
    if (scale < -TYPMOD_LIMIT || scale > TYPMOD_LIMIT)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "NUMERIC scale %d must be between %d and %d",
                    scale, -TYPMOD_LIMIT, TYPMOD_LIMIT);
    return (precision << 16 | (scale & TYPMOD_SCALE_MASK)) + TYPMOD_OFFSET;
}

static _Noreturn void raise_field_overflow(int precision, int scale, const char *rule) {
    error_raise(&(Error){
        .sqlstate = SQLSTATE_NUMERIC_VALUE_OUT_OF_RANGE,
        .message = "numeric field overflow",
        .detail = error_format("A field with precision %d, scale %d %s.", precision, scale, rule),
    });
}

static Value apply_typmod(const Conversion *conversion, Value number, int32_t typmod,
                          bool is_explicit_cast UNUSED) {
    if (typmod < TYPMOD_OFFSET || numeric_is_nan(number))
        return number;
    int precision = typmod_precision(typmod), scale = typmod_scale(typmod);
    if (!numeric_is_finite(number))
        raise_field_overflow(precision, scale, "cannot hold an infinite value");
    number = numeric_rescale(conversion->arena, number, scale, ROUND_NEAREST);
    int whole_digits = precision - scale;
    if (numeric_sign(number) != 0 && numeric_exponent(number) >= whole_digits)
        raise_field_overflow(
            precision, scale,
            error_format("must round to an absolute value less than %s",
                         whole_digits ? error_format("10^%d", whole_digits) : "1"));
    return number;
}

static void format_with_typmod(const Type *type UNUSED, int32_t typmod, Buffer *out) {
    buffer_append_string(out, "numeric");
    if (typmod >= TYPMOD_OFFSET)
        buffer_format(out, "(%d,%d)", typmod_precision(typmod), typmod_scale(typmod));
}

static int compare(const Type *type UNUSED, Value left, Value right) {
    return numeric_compare(left, right);
}

static void append_key(const Type *type UNUSED, Value number, Buffer *out) {
    numeric_append_key(number, out);
}

static const TypeMethods methods = {from_text,   to_text,      from_binary,
                                    to_binary,   compare,      append_key,
                                    pack_typmod, apply_typmod, format_with_typmod};

const Type type_numeric = {
    .oid = TYPE_NUMERIC,
    .name = "numeric",
    .sql_name = "numeric",
    .representation = AS_BYTES,
    .size = -1,
    .kind = KIND_BASE,
    .category = CATEGORY_NUMERIC,
    .methods = &methods,
    .array = &type_numeric_array,
};
const Type type_numeric_array =
    ARRAY_TYPE(TYPE_NUMERIC_ARRAY, "_numeric", "numeric[]", &type_numeric);

static const Type *const types[] = {&type_numeric, &type_numeric_array, NULL};

const Family numeric_family = {types};
