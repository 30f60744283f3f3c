/* types/number/float_math.c: the mathematical functions of double precision. */
#include <float.h>
#include <math.h>

#include "types/builtin_types.h"
#include "types/number/float.h"
#include "types/number/integer.h"
#include "types/registry.h"

void require_logarithm_domain(int sign) {
    if (sign <= 0)
        raise_error(SQLSTATE_INVALID_ARGUMENT_FOR_LOGARITHM, "cannot take logarithm of %s",
                    sign ? "a negative number" : "zero");
}

void require_square_root_domain(int sign) {
    if (sign < 0)
        raise_error(SQLSTATE_INVALID_ARGUMENT_FOR_POWER_FUNCTION,
                    "cannot take square root of a negative number");
}

void require_power_domain(int base_sign, int exponent_sign, bool exponent_is_whole) {
    if (base_sign == 0 && exponent_sign < 0)
        raise_error(SQLSTATE_INVALID_ARGUMENT_FOR_POWER_FUNCTION,
                    "zero raised to a negative power is undefined");
    if (base_sign < 0 && !exponent_is_whole)
        raise_error(SQLSTATE_INVALID_ARGUMENT_FOR_POWER_FUNCTION,
                    "a negative number raised to a non-integer power yields a complex result");
}

void require_buckets(int64_t count, bool has_nan, bool has_finite_bounds, bool has_equal_bounds) {
    const char *problem = count <= 0 ? "count must be greater than zero"
                          : has_nan  ? "operand, lower bound, and upper bound cannot be NaN"
                          : !has_finite_bounds ? "lower and upper bounds must be finite"
                          : has_equal_bounds   ? "lower bound cannot equal upper bound"
                                               : NULL;
    if (problem)
        raise_error(SQLSTATE_INVALID_ARGUMENT_FOR_WIDTH_BUCKET_FUNCTION, "%s", problem);
}

static double operand(const Call *call) {
    return call->arguments[0].real;
}

/* NaN counts as positive, so that it passes the checks and comes out again. */
static int sign_of(double real) {
    return real < 0 ? -1 : real != 0;
}

/* For a result that is neither zero nor infinite unless an argument is. */
static Value checked_result(const Call *call, double result) {
    for (int i = 0; i < call->argument_count; i++)
        if (call->arguments[i].real == 0 || isinf(call->arguments[i].real))
            return value_real(result);
    if (isinf(result))
        raise_float_overflow();
    if (result == 0)
        raise_float_underflow();
    return value_real(result);
}

static Value float_ceiling(const Call *call) {
    return value_real(ceil(operand(call)));
}

static Value float_floor(const Call *call) {
    return value_real(floor(operand(call)));
}

static Value float_round(const Call *call) {
    return value_real(rint(operand(call)));
}

static Value float_truncate(const Call *call) {
    return value_real(trunc(operand(call)));
}

static Value float_sign(const Call *call) {
    return value_real((operand(call) > 0) - (operand(call) < 0));
}

static Value float_cube_root(const Call *call) {
    return value_real(cbrt(operand(call)));
}

static Value float_square_root(const Call *call) {
    require_square_root_domain(sign_of(operand(call)));
    return value_real(sqrt(operand(call)));
}

static Value float_power(const Call *call) {
    double base = operand(call), exponent = call->arguments[1].real;
    if (!isunordered(base, exponent))
        require_power_domain(sign_of(base), sign_of(exponent), floor(exponent) == exponent);
    return checked_result(call, pow(base, exponent));
}

static Value float_exp(const Call *call) {
    return checked_result(call, exp(operand(call)));
}

static Value float_ln(const Call *call) {
    require_logarithm_domain(sign_of(operand(call)));
    return value_real(log(operand(call)));
}

static Value float_log10(const Call *call) {
    require_logarithm_domain(sign_of(operand(call)));
    return value_real(log10(operand(call)));
}

static Value float_width_bucket(const Call *call) {
    double real = operand(call), start = call->arguments[1].real, end = call->arguments[2].real;
    int64_t count = call->arguments[3].integer;
    require_buckets(count, isnan(real) || isunordered(start, end), isfinite(start) && isfinite(end),
                    start == end);
    if (start < end ? real < start : real > start)
        return value_integer(0);
    if (start < end ? real >= end : real <= end)
        return integer_fit(&type_int4, count + 1);
    double passed = (double)count * (real - start), width = end - start;
    double bucket = isinf(passed) || isinf(width)
                        ? (double)count * ((real / 2 - start / 2) / (end / 2 - start / 2))
                        : passed / width;
    return value_integer(MINIMUM((int64_t)bucket + 1, count));
}

/* Trigonometry */

static double operand_within(const Call *call, double minimum, double maximum) {
    if (operand(call) < minimum || operand(call) > maximum)
        raise_error(SQLSTATE_NUMERIC_VALUE_OUT_OF_RANGE, "input is out of range");
    return operand(call);
}

static double finite_operand(const Call *call) {
    return operand_within(call, -DBL_MAX, DBL_MAX);
}

static double unit_operand(const Call *call) {
    return operand_within(call, -1, 1);
}

static Value float_pi(const Call *call UNUSED) {
    return value_real(M_PI);
}

static Value float_degrees(const Call *call) {
    return checked_result(call, operand(call) / (M_PI / 180));
}

static Value float_radians(const Call *call) {
    return checked_result(call, operand(call) * (M_PI / 180));
}

static Value float_sin(const Call *call) {
    return value_real(sin(finite_operand(call)));
}

static Value float_cos(const Call *call) {
    return value_real(cos(finite_operand(call)));
}

static Value float_tan(const Call *call) {
    return value_real(tan(finite_operand(call)));
}

static Value float_cot(const Call *call) {
    return value_real(1 / tan(finite_operand(call)));
}

static Value float_asin(const Call *call) {
    return value_real(asin(unit_operand(call)));
}

static Value float_acos(const Call *call) {
    return value_real(acos(unit_operand(call)));
}

static Value float_atan(const Call *call) {
    return value_real(atan(operand(call)));
}

static Value float_atan2(const Call *call) {
    return value_real(atan2(operand(call), call->arguments[1].real));
}

static Value float_sinh(const Call *call) {
    return value_real(sinh(operand(call)));
}

static Value float_cosh(const Call *call) {
    return value_real(cosh(operand(call)));
}

static Value float_tanh(const Call *call) {
    return value_real(tanh(operand(call)));
}

static Value float_asinh(const Call *call) {
    return value_real(asinh(operand(call)));
}

static Value float_acosh(const Call *call) {
    return value_real(acosh(operand_within(call, 1, INFINITY)));
}

static Value float_atanh(const Call *call) {
    return value_real(atanh(unit_operand(call)));
}

/* The functions of degrees work in long double, so that the results that should be exact, such as
 * sind(30) and atand(1), round to exactly that. */
static long double sine_of_degrees(long double degrees) {
    long double angle = remainderl(degrees, 360);
    if (fabsl(angle) > 90)
        angle = copysignl(180, angle) - angle;
    return angle == 0 ? 0 : sinl(angle * (M_PIl / 180));
}

static long double cosine_of_degrees(long double degrees) {
    return sine_of_degrees(90 - fabsl(remainderl(degrees, 360)));
}

static double to_degrees(long double radians) {
    return (double)(radians * (180 / M_PIl));
}

static Value float_sind(const Call *call) {
    return value_real((double)sine_of_degrees(finite_operand(call)));
}

static Value float_cosd(const Call *call) {
    return value_real((double)cosine_of_degrees(finite_operand(call)));
}

static Value float_asind(const Call *call) {
    return value_real(to_degrees(asinl(unit_operand(call))));
}

static Value float_acosd(const Call *call) {
    return value_real(to_degrees(acosl(unit_operand(call))));
}

static Value float_atand(const Call *call) {
    return value_real(to_degrees(atanl(operand(call))));
}

static Value float_atan2d(const Call *call) {
    return value_real(to_degrees(atan2l(operand(call), call->arguments[1].real)));
}

/* Adding zero turns a negative zero into the plain one. */
static Value float_tand(const Call *call) {
    double angle = finite_operand(call);
    return value_real((double)(sine_of_degrees(angle) / cosine_of_degrees(angle)) + 0.0);
}

static Value float_cotd(const Call *call) {
    double angle = finite_operand(call);
    return value_real((double)(cosine_of_degrees(angle) / sine_of_degrees(angle)) + 0.0);
}

/* clang-format off */
static const Builtin builtins[] = {
    {2308, "ceil", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_ceiling, "rounded up"},
    {2320, "ceiling", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_ceiling, "rounded up"},
    {2309, "floor", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_floor, "rounded down"},
    {1342, "round", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     float_round, "rounded, with ties to even"},
    {1343, "trunc", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     float_truncate, "rounded toward zero"},
    {2310, "sign", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_sign, "-1, 0 or 1"},
    {1344, "sqrt", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_square_root, "square root"},
    {596, "|/", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_square_root, "square root"},
    {1345, "cbrt", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_cube_root, "cube root"},
    {597, "||/", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_cube_root, "cube root"},
    {965, "^", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     float_power, "raised to a power"},
    {1346, "pow", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     float_power, "raised to a power"},
    {1368, "power", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     float_power, "raised to a power"},
    {1347, "exp", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_exp, "e raised to a power"},
    {1341, "ln", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_ln, "logarithm to base e"},
    {1340, "log", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     float_log10, "logarithm to base 10"},
    {1194, "log10", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     float_log10, "logarithm to base 10"},
    {320, "width_bucket", {TYPE_FLOAT8, TYPE_FLOAT8, TYPE_FLOAT8, TYPE_INT4}, TYPE_INT4,
     IMMUTABLE, STRICT, float_width_bucket, "which of some equal buckets holds a number"},
    {1610, "pi", {0}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_pi, "half a turn, in radians"},
    {1608, "degrees", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     float_degrees, "radians as degrees"},
    {1609, "radians", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     float_radians, "degrees as radians"},
    {1604, "sin", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_sin, "sine of radians"},
    {2735, "sind", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_sind, "sine of degrees"},
    {1600, "asin", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     float_asin, "radians from a sine"},
    {2731, "asind", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     float_asind, "degrees from a sine"},
    {2462, "sinh", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_sinh, "hyperbolic sine"},
    {2465, "asinh", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_asinh, "undoes sinh"},
    {1605, "cos", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_cos, "cosine of radians"},
    {2736, "cosd", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_cosd, "cosine of degrees"},
    {1601, "acos", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     float_acos, "radians from a cosine"},
    {2732, "acosd", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     float_acosd, "degrees from a cosine"},
    {2463, "cosh", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_cosh, "hyperbolic cosine"},
    {2466, "acosh", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_acosh, "undoes cosh"},
    {1606, "tan", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_tan, "tangent of radians"},
    {2737, "tand", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_tand, "tangent of degrees"},
    {1602, "atan", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     float_atan, "radians from a tangent"},
    {2733, "atand", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     float_atand, "degrees from a tangent"},
    {2464, "tanh", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_tanh, "hyperbolic tangent"},
    {2467, "atanh", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_atanh, "undoes tanh"},
    {1607, "cot", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, float_cot, "cotangent of radians"},
    {2738, "cotd", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     float_cotd, "cotangent of degrees"},
    {1603, "atan2", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     float_atan2, "direction of the point (y, x), in radians"},
    {2734, "atan2d", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     float_atan2d, "direction of the point (y, x), in degrees"},
    {0},
};
/* clang-format on */

const Family float_math_family = {.builtins = builtins};
