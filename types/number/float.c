/* types/number/float.c: real and double precision, with their casts and arithmetic. */
#include "types/number/float.h"

#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "types/builtin_types.h"
#include "types/number/integer.h"
#include "types/registry.h"

void raise_float_overflow(void) {
    raise_error(SQLSTATE_NUMERIC_VALUE_OUT_OF_RANGE, "value out of range: overflow");
}

void raise_float_underflow(void) {
    raise_error(SQLSTATE_NUMERIC_VALUE_OUT_OF_RANGE, "value out of range: underflow");
}

static bool is_single(const Type *type) {
    return type->size == sizeof(float);
}

static Value float_from_text(const Conversion *conversion, const char *text, size_t length) {
    const Type *type = type_base(conversion->type);
    const char *trimmed = text;
    size_t trimmed_length = length;
    trim_spaces(&trimmed, &trimmed_length);
    char *string = arena_copy_text(conversion->arena, trimmed, trimmed_length), *end;
    errno = 0;
    double real = is_single(type) ? strtof(string, &end) : strtod(string, &end);
    /* ERANGE is also set for a subnormal number, which is welcome. */
    if (errno == ERANGE && (real == 0 || isinf(real)))
        raise_error(SQLSTATE_NUMERIC_VALUE_OUT_OF_RANGE, "\"%.*s\" is out of range for type %s",
                    (int)(end - string), string, type->sql_name);
    if (end == string || *end)
        raise_invalid_input(type->sql_name, text, length);
    return value_real(real);
}

static void float_to_text(const Conversion *conversion, Value value, Buffer *out) {
    const Environment *environment = conversion->environment;
    int extra_digits = environment ? environment->settings->extra_float_digits : 1;
    int exact_digits = is_single(conversion->type) ? FLT_DIG : DBL_DIG;
    if (!isfinite(value.real))
        buffer_append_string(out, isnan(value.real) ? "NaN"
                                  : value.real > 0  ? "Infinity"
                                                    : "-Infinity");
    else if (extra_digits > 0)
        float_append_shortest(out, value.real, is_single(conversion->type));
    else
        buffer_format(out, "%.*g", MAXIMUM(exact_digits + extra_digits, 1), value.real);
}

typedef union SingleBits {
    float real;
    uint32_t bits;
} SingleBits;

/* A Value's own union gives the bits of a double. */
static Value float_from_binary(const Conversion *conversion, const char *bytes, size_t length) {
    Value value = integer_from_binary(conversion, bytes, length);
    return is_single(conversion->type)
               ? value_real((SingleBits){.bits = (uint32_t)value.integer}.real)
               : value;
}

static void float_to_binary(const Conversion *conversion, Value value, Buffer *out) {
    if (is_single(conversion->type))
        value.integer = (SingleBits){.real = (float)value.real}.bits;
    integer_to_binary(conversion, value, out);
}

/* NaN equals itself and follows all else, and the two zeros are equal. */
static int float_compare(const Type *type UNUSED, Value left, Value right) {
    if (isunordered(left.real, right.real))
        return !isnan(right.real) - !isnan(left.real);
    return (left.real > right.real) - (left.real < right.real);
}

static void float_append_key(const Type *type UNUSED, Value value, Buffer *out) {
    key_append_real(out, value.real);
}

static const TypeMethods methods = {float_from_text, float_to_text, float_from_binary,
                                    float_to_binary, float_compare, float_append_key};

const Type type_float4 = {
    .oid = TYPE_FLOAT4,
    .name = "float4",
    .sql_name = "real",
    .representation = AS_REAL,
    .size = 4,
    .kind = KIND_BASE,
    .category = CATEGORY_NUMERIC,
    .methods = &methods,
    .array = &type_float4_array,
};
const Type type_float4_array = ARRAY_TYPE(TYPE_FLOAT4_ARRAY, "_float4", "real[]", &type_float4);
const Type type_float8 = {
    .oid = TYPE_FLOAT8,
    .name = "float8",
    .sql_name = "double precision",
    .representation = AS_REAL,
    .size = 8,
    .kind = KIND_BASE,
    .category = CATEGORY_NUMERIC,
    .is_preferred = true,
    .methods = &methods,
    .array = &type_float8_array,
};
const Type type_float8_array =
    ARRAY_TYPE(TYPE_FLOAT8_ARRAY, "_float8", "double precision[]", &type_float8);

static inline double left(const Call *call) {
    return call->arguments[0].real;
}

static inline double right(const Call *call) {
    return call->arguments[1].real;
}

/* Rounds to the result's width. A double has over twice the bits of a float, so for the four basic
 * operations rounding twice gives the same as rounding once. */
static inline Value checked_result(const Call *call, double result, bool may_be_infinite,
                                   bool may_be_zero) {
    if (is_single(call->result_type))
        result = (float)result;
    if (isinf(result) && !may_be_infinite)
        raise_float_overflow();
    if (result == 0 && !may_be_zero)
        raise_float_underflow();
    return value_real(result);
}

static inline bool has_infinite_operand(const Call *call) {
    return isinf(left(call)) || isinf(right(call));
}

static Value add(const Call *call) {
    return checked_result(call, left(call) + right(call), has_infinite_operand(call), true);
}

static Value subtract(const Call *call) {
    return checked_result(call, left(call) - right(call), has_infinite_operand(call), true);
}

static Value multiply(const Call *call) {
    return checked_result(call, left(call) * right(call), has_infinite_operand(call),
                          left(call) == 0 || right(call) == 0);
}

static Value divide(const Call *call) {
    if (right(call) == 0 && !isnan(left(call)))
        raise_division_by_zero();
    return checked_result(call, left(call) / right(call), isinf(left(call)),
                          left(call) == 0 || isinf(right(call)));
}

static Value negate(const Call *call) {
    return value_real(-left(call));
}

static Value absolute(const Call *call) {
    return value_real(fabs(left(call)));
}

static Value narrow(const Call *call) {
    return checked_result(call, left(call), isinf(left(call)), left(call) == 0);
}

static Value integer_to_float4(const Call *call) {
    return value_real((float)call->arguments[0].integer);
}

static Value integer_to_float8(const Call *call) {
    return value_real((double)call->arguments[0].integer);
}

static Value float_to_integer(const Call *call) {
    double rounded = rint(left(call));
    if (!(rounded >= -0x1p63 && rounded < 0x1p63))
        raise_out_of_range(type_base(call->result_type)->sql_name);
    return integer_fit(call->result_type, (int64_t)rounded);
}

static const Type *const types[] = {&type_float4, &type_float4_array, &type_float8,
                                    &type_float8_array, NULL};

static const Builtin builtins[] = {
    {591, "+", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, add, "sum"},
    {586, "+", {TYPE_FLOAT4, TYPE_FLOAT4}, TYPE_FLOAT4, IMMUTABLE, STRICT, add, "sum"},
    {1116, "+", {TYPE_FLOAT4, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, add, "sum"},
    {1126, "+", {TYPE_FLOAT8, TYPE_FLOAT4}, TYPE_FLOAT8, IMMUTABLE, STRICT, add, "sum"},
    {592, "-", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, subtract, "difference"},
    {587, "-", {TYPE_FLOAT4, TYPE_FLOAT4}, TYPE_FLOAT4, IMMUTABLE, STRICT, subtract, "difference"},
    {1117, "-", {TYPE_FLOAT4, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, subtract, "difference"},
    {1127, "-", {TYPE_FLOAT8, TYPE_FLOAT4}, TYPE_FLOAT8, IMMUTABLE, STRICT, subtract, "difference"},
    {594, "*", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, multiply, "product"},
    {589, "*", {TYPE_FLOAT4, TYPE_FLOAT4}, TYPE_FLOAT4, IMMUTABLE, STRICT, multiply, "product"},
    {1119, "*", {TYPE_FLOAT4, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, multiply, "product"},
    {1129, "*", {TYPE_FLOAT8, TYPE_FLOAT4}, TYPE_FLOAT8, IMMUTABLE, STRICT, multiply, "product"},
    {593, "/", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, divide, "quotient"},
    {588, "/", {TYPE_FLOAT4, TYPE_FLOAT4}, TYPE_FLOAT4, IMMUTABLE, STRICT, divide, "quotient"},
    {1118, "/", {TYPE_FLOAT4, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, divide, "quotient"},
    {1128, "/", {TYPE_FLOAT8, TYPE_FLOAT4}, TYPE_FLOAT8, IMMUTABLE, STRICT, divide, "quotient"},
    {585, "-", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, negate, "opposite"},
    {584, "-", {TYPE_FLOAT4}, TYPE_FLOAT4, IMMUTABLE, STRICT, negate, "opposite"},
    {1920, "+", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, first_argument, "the same number"},
    {1919, "+", {TYPE_FLOAT4}, TYPE_FLOAT4, IMMUTABLE, STRICT, first_argument, "the same number"},
    {595, "@", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, absolute, "magnitude"},
    {590, "@", {TYPE_FLOAT4}, TYPE_FLOAT4, IMMUTABLE, STRICT, absolute, "magnitude"},
    {1395, "abs", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, absolute, "magnitude"},
    {1394, "abs", {TYPE_FLOAT4}, TYPE_FLOAT4, IMMUTABLE, STRICT, absolute, "magnitude"},
    {0},
};

static const Cast casts[] = {
    {TYPE_FLOAT4, TYPE_FLOAT8, CAST_IMPLICIT, NULL, IMMUTABLE},
    {TYPE_FLOAT8, TYPE_FLOAT4, CAST_ASSIGNMENT, narrow, IMMUTABLE},
    {TYPE_INT2, TYPE_FLOAT4, CAST_IMPLICIT, integer_to_float4, IMMUTABLE},
    {TYPE_INT4, TYPE_FLOAT4, CAST_IMPLICIT, integer_to_float4, IMMUTABLE},
    {TYPE_INT8, TYPE_FLOAT4, CAST_IMPLICIT, integer_to_float4, IMMUTABLE},
    {TYPE_INT2, TYPE_FLOAT8, CAST_IMPLICIT, integer_to_float8, IMMUTABLE},
    {TYPE_INT4, TYPE_FLOAT8, CAST_IMPLICIT, integer_to_float8, IMMUTABLE},
    {TYPE_INT8, TYPE_FLOAT8, CAST_IMPLICIT, integer_to_float8, IMMUTABLE},
    {TYPE_FLOAT4, TYPE_INT2, CAST_ASSIGNMENT, float_to_integer, IMMUTABLE},
    {TYPE_FLOAT4, TYPE_INT4, CAST_ASSIGNMENT, float_to_integer, IMMUTABLE},
    {TYPE_FLOAT4, TYPE_INT8, CAST_ASSIGNMENT, float_to_integer, IMMUTABLE},
    {TYPE_FLOAT8, TYPE_INT2, CAST_ASSIGNMENT, float_to_integer, IMMUTABLE},
    {TYPE_FLOAT8, TYPE_INT4, CAST_ASSIGNMENT, float_to_integer, IMMUTABLE},
    {TYPE_FLOAT8, TYPE_INT8, CAST_ASSIGNMENT, float_to_integer, IMMUTABLE},
    {0},
};

const Family float_family = {types, builtins, casts};
