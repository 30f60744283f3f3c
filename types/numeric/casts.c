/* types/numeric/casts.c: between numeric and the integers and floats. */
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "types/builtin_types.h"
#include "types/number/integer.h"
#include "types/numeric/coefficient.h"
#include "types/registry.h"
#include "types/support.h"

static Value numeric_from_float(Arena *arena, double real, int digit_count) {
    if (!isfinite(real))
        return numeric_from_special(real);
    char text[32];
    return numeric_from_text(arena, text,
                             (size_t)snprintf(text, sizeof text, "%.*g", digit_count, real));
}

Value numeric_from_double(Arena *arena, double real) {
    return numeric_from_float(arena, real, DBL_DIG);
}

static double numeric_to_float(Value number, const Type *type) {
    bool is_single = type == &type_float4;
    int scale = numeric_scale(number);
    if (!numeric_is_finite(number))
        return numeric_outline(number);
    /* If both are exact in the type, their quotient is correctly rounded. */
    int64_t exact_limit = INT64_C(1) << (is_single ? FLT_MANT_DIG : DBL_MANT_DIG);
    if (numeric_is_small(number) && scale <= 10 && small_coefficient(number) < exact_limit &&
        small_coefficient(number) > -exact_limit) {
        double quotient = (double)small_coefficient(number) / (double)powers_of_ten[scale];
        return is_single ? (float)quotient : quotient;
    }
    Buffer text = {0};
    buffer_reserve(&text, 3 * (size_t)number.length + (size_t)scale + 4); /* Once, so no leak. */
    numeric_append_text(number, &text);
    double real =
        is_single ? strtof(buffer_string(&text), NULL) : strtod(buffer_string(&text), NULL);
    const char *problem =
        isinf(real) || (real == 0 && numeric_sign(number) != 0)
            ? error_format("\"%s\" is out of range for type %s", text.bytes, type->sql_name)
            : NULL;
    buffer_free(&text);
    if (problem)
        raise_error(SQLSTATE_NUMERIC_VALUE_OUT_OF_RANGE, "%s", problem);
    return real;
}

static Value cast_from_integer(const Call *call) {
    return numeric_from_int64(call->arena, call->arguments[0].integer);
}

static Value cast_from_float4(const Call *call) {
    return numeric_from_float(call->arena, call->arguments[0].real, FLT_DIG);
}

static Value cast_from_float8(const Call *call) {
    return numeric_from_double(call->arena, call->arguments[0].real);
}

static Value cast_to_integer(const Call *call) {
    Value number = call->arguments[0];
    const Type *type = type_base(call->result_type);
    int64_t integer;
    if (!numeric_is_finite(number))
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "cannot convert %s to %s",
                    numeric_is_nan(number) ? "NaN" : "infinity", type->sql_name);
    if (!numeric_to_int64(number, &integer))
        raise_out_of_range(type->sql_name);
    return integer_fit(type, integer);
}

static Value cast_to_float(const Call *call) {
    return value_real(numeric_to_float(call->arguments[0], type_base(call->result_type)));
}

static const Cast casts[] = {
    {TYPE_INT2, TYPE_NUMERIC, CAST_IMPLICIT, cast_from_integer, IMMUTABLE},
    {TYPE_INT4, TYPE_NUMERIC, CAST_IMPLICIT, cast_from_integer, IMMUTABLE},
    {TYPE_INT8, TYPE_NUMERIC, CAST_IMPLICIT, cast_from_integer, IMMUTABLE},
    {TYPE_FLOAT4, TYPE_NUMERIC, CAST_ASSIGNMENT, cast_from_float4, IMMUTABLE},
    {TYPE_FLOAT8, TYPE_NUMERIC, CAST_ASSIGNMENT, cast_from_float8, IMMUTABLE},
    {TYPE_NUMERIC, TYPE_INT2, CAST_ASSIGNMENT, cast_to_integer, IMMUTABLE},
    {TYPE_NUMERIC, TYPE_INT4, CAST_ASSIGNMENT, cast_to_integer, IMMUTABLE},
    {TYPE_NUMERIC, TYPE_INT8, CAST_ASSIGNMENT, cast_to_integer, IMMUTABLE},
    {TYPE_NUMERIC, TYPE_FLOAT4, CAST_IMPLICIT, cast_to_float, IMMUTABLE},
    {TYPE_NUMERIC, TYPE_FLOAT8, CAST_IMPLICIT, cast_to_float, IMMUTABLE},
    {0},
};

const Family numeric_cast_family = {.casts = casts};
