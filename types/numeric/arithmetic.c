/* types/numeric/arithmetic.c: exact arithmetic and rounding.
 *
 * Each operation tries machine integers, then deals with NaN and the infinities, then uses GMP. */
#include <math.h>

#include "types/builtin_types.h"
#include "types/number/float.h"
#include "types/number/integer.h"
#include "types/numeric/coefficient.h"
#include "types/registry.h"

static bool both_finite(Value left, Value right) {
    return numeric_is_finite(left) && numeric_is_finite(right);
}

static int larger_scale(Value left, Value right) {
    return MAXIMUM(numeric_scale(left), numeric_scale(right));
}

static Value add_with_sign(Arena *arena, Value left, Value right, int sign) {
    int scale = larger_scale(left, right);
    __int128 a, b;
    if (small_at_scale(left, scale, &a) && small_at_scale(right, scale, &b))
        return numeric_from_scaled(arena, a + sign * b, scale);
    if (!both_finite(left, right))
        return numeric_from_special(numeric_outline(left) + sign * numeric_outline(right));
    mpz_ptr sum = big_at_scale(arena, right, scale);
    mpz_mul_si(sum, sum, sign);
    mpz_add(sum, sum, big_at_scale(arena, left, scale));
    return numeric_from_big(arena, sum, scale);
}

Value numeric_add(Arena *arena, Value left, Value right) {
    return add_with_sign(arena, left, right, 1);
}

Value numeric_subtract(Arena *arena, Value left, Value right) {
    return add_with_sign(arena, left, right, -1);
}

Value numeric_negate(Arena *arena, Value number) {
    return numeric_subtract(arena, numeric_from_int64(arena, 0), number);
}

Value numeric_absolute(Arena *arena, Value number) {
    return numeric_sign(number) < 0 ? numeric_negate(arena, number) : number;
}

static void big_shift_down(Arena *arena, mpz_ptr big, int digits, Rounding rounding) {
    mpz_ptr unit = big_create(arena);
    mpz_ui_pow_ui(unit, 10, (unsigned)digits);
    big_divide(big, unit, rounding);
}

Value numeric_multiply(Arena *arena, Value left, Value right) {
    int scale = numeric_scale(left) + numeric_scale(right);
    if (numeric_is_small(left) && numeric_is_small(right) && scale <= NUMERIC_MAX_SCALE)
        return numeric_from_scaled(
            arena, (__int128)small_coefficient(left) * small_coefficient(right), scale);
    if (!both_finite(left, right))
        return numeric_from_special(numeric_outline(left) * numeric_outline(right));
    mpz_ptr product = big_at_scale(arena, left, numeric_scale(left));
    mpz_mul(product, product, big_at_scale(arena, right, numeric_scale(right)));
    if (scale > NUMERIC_MAX_SCALE)
        big_shift_down(arena, product, scale - NUMERIC_MAX_SCALE, ROUND_NEAREST);
    return numeric_from_big(arena, product, MINIMUM(scale, NUMERIC_MAX_SCALE));
}

static __int128 small_divide(__int128 dividend, int64_t divisor, Rounding rounding) {
    __int128 quotient = dividend / divisor, rest = dividend - quotient * divisor;
    if (rest == 0 || rounding == ROUND_TO_ZERO)
        return quotient;
    if (rounding == ROUND_NEAREST)
        return quotient + 2 * rest / divisor;
    bool is_negative = (rest < 0) != (divisor < 0);
    return rounding == ROUND_DOWN ? quotient - is_negative : quotient + !is_negative;
}

Value numeric_rescale(Arena *arena, Value number, int scale, Rounding rounding) {
    int dropped = numeric_scale(number) - scale;
    __int128 small;
    if (dropped == 0 || !numeric_is_finite(number))
        return number;
    if (dropped < 0 && small_at_scale(number, scale, &small))
        return numeric_from_scaled(arena, small, scale);
    if (dropped < 0)
        return numeric_from_big(arena, big_at_scale(arena, number, scale), scale);
    if (numeric_is_small(number) && dropped <= SMALL_MAX_DIGITS && scale >= 0)
        return numeric_from_scaled(
            arena, small_divide(small_coefficient(number), powers_of_ten[dropped], rounding),
            scale);
    mpz_ptr big = big_at_scale(arena, number, numeric_scale(number));
    big_shift_down(arena, big, dropped, rounding);
    big_shift_up(big, MAXIMUM(-scale, 0));
    return numeric_from_big(arena, big, MAXIMUM(scale, 0));
}

static int clamp_scale(int64_t scale) {
    return (int)MAXIMUM(MINIMUM(scale, NUMERIC_MAX_SCALE), -NUMERIC_MAX_WHOLE_DIGITS - 1);
}

Value numeric_round(Arena *arena, Value number, int scale) {
    return numeric_rescale(arena, number, clamp_scale(scale), ROUND_NEAREST);
}

Value numeric_divide_to_scale(Arena *arena, Value left, Value right, int scale, Rounding rounding) {
    if (numeric_sign(right) == 0)
        raise_division_by_zero();
    /* The quotient of two coefficients has the difference of their scales. */
    int left_scale = MAXIMUM(scale + numeric_scale(right), numeric_scale(left));
    int right_scale = left_scale - scale;
    __int128 a, b;
    if (small_at_scale(left, left_scale, &a) && small_at_scale(right, right_scale, &b) &&
        b == (int64_t)b)
        return numeric_from_scaled(arena, small_divide(a, (int64_t)b, rounding), scale);
    mpz_ptr quotient = big_at_scale(arena, left, left_scale);
    big_divide(quotient, big_at_scale(arena, right, right_scale), rounding);
    return numeric_from_big(arena, quotient, scale);
}

/* The value of the first group of four digits that is not zero. */
static int64_t leading_group(Arena *arena, Value number, int group) {
    int dropped = numeric_scale(number) + 4 * group;
    if (numeric_is_small(number) && dropped <= SMALL_MAX_DIGITS) {
        int64_t small = small_coefficient(number);
        return imaxabs(dropped < 0 ? small * powers_of_ten[-dropped]
                                   : small / powers_of_ten[dropped]);
    }
    mpz_ptr big = big_at_scale(arena, number, numeric_scale(number));
    big_shift_down(arena, big, dropped, ROUND_TO_ZERO);
    return imaxabs(mpz_get_si(big));
}

static int quotient_scale(Arena *arena, Value left, Value right) {
    int left_group = group_of_exponent(numeric_exponent(left));
    int right_group = group_of_exponent(numeric_exponent(right));
    int group =
        left_group - right_group -
        (leading_group(arena, left, left_group) <= leading_group(arena, right, right_group));
    int scale = MAXIMUM(NUMERIC_INEXACT_DIGITS - 4 * group, larger_scale(left, right));
    return MINIMUM(scale, NUMERIC_MAX_CHOSEN_SCALE);
}

static Value divide_special(Arena *arena, Value left, Value right) {
    if (numeric_sign(right) == 0 && !numeric_is_nan(left))
        raise_division_by_zero();
    double quotient = numeric_outline(left) / numeric_outline(right);
    return quotient == 0 ? numeric_from_int64(arena, 0) : numeric_from_special(quotient);
}

Value numeric_divide(Arena *arena, Value left, Value right) {
    if (!both_finite(left, right))
        return divide_special(arena, left, right);
    return numeric_divide_to_scale(arena, left, right, quotient_scale(arena, left, right),
                                   ROUND_NEAREST);
}

/* Builtins */

static Value add(const Call *call) {
    return numeric_add(call->arena, call->arguments[0], call->arguments[1]);
}

static Value subtract(const Call *call) {
    return numeric_subtract(call->arena, call->arguments[0], call->arguments[1]);
}

static Value multiply(const Call *call) {
    return numeric_multiply(call->arena, call->arguments[0], call->arguments[1]);
}

static Value divide(const Call *call) {
    return numeric_divide(call->arena, call->arguments[0], call->arguments[1]);
}

static Value divide_whole(const Call *call) {
    Value left = call->arguments[0], right = call->arguments[1];
    if (!both_finite(left, right))
        return divide_special(call->arena, left, right);
    return numeric_divide_to_scale(call->arena, left, right, 0, ROUND_TO_ZERO);
}

/* Applies a GMP function to the two arguments' coefficients, at one scale. */
static Value combine_coefficients(const Call *call,
                                  void (*combine)(mpz_ptr, mpz_srcptr, mpz_srcptr)) {
    Value left = call->arguments[0], right = call->arguments[1];
    if (!both_finite(left, right))
        return numeric_from_special(NAN);
    int scale = larger_scale(left, right);
    mpz_ptr result = big_at_scale(call->arena, left, scale);
    combine(result, result, big_at_scale(call->arena, right, scale));
    return numeric_from_big(call->arena, result, scale);
}

static Value modulo(const Call *call) {
    Value left = call->arguments[0], right = call->arguments[1];
    if (numeric_sign(right) == 0 && !numeric_is_nan(left))
        raise_division_by_zero();
    int scale = larger_scale(left, right);
    __int128 a, b;
    if (small_at_scale(left, scale, &a) && small_at_scale(right, scale, &b))
        return numeric_from_scaled(call->arena, a % b, scale);
    if (numeric_is_finite(left) && isinf(numeric_outline(right)))
        return left;
    return combine_coefficients(call, mpz_tdiv_r);
}

static Value greatest_common_divisor(const Call *call) {
    return combine_coefficients(call, mpz_gcd);
}

static Value least_common_multiple(const Call *call) {
    return combine_coefficients(call, mpz_lcm);
}

static Value negate(const Call *call) {
    return numeric_negate(call->arena, call->arguments[0]);
}

static Value absolute(const Call *call) {
    return numeric_absolute(call->arena, call->arguments[0]);
}

static Value sign(const Call *call) {
    Value number = call->arguments[0];
    return numeric_is_nan(number) ? number : numeric_from_int64(call->arena, numeric_sign(number));
}

static Value round_as(const Call *call, Rounding rounding) {
    int scale = call->argument_count == 2 ? clamp_scale(call->arguments[1].integer) : 0;
    return numeric_rescale(call->arena, call->arguments[0], scale, rounding);
}

static Value round_nearest(const Call *call) {
    return round_as(call, ROUND_NEAREST);
}

static Value round_to_zero(const Call *call) {
    return round_as(call, ROUND_TO_ZERO);
}

static Value round_down(const Call *call) {
    return round_as(call, ROUND_DOWN);
}

static Value round_up(const Call *call) {
    return round_as(call, ROUND_UP);
}

static Value shown_scale(const Call *call) {
    Value number = call->arguments[0];
    return numeric_is_finite(number) ? value_integer(numeric_scale(number)) : value_null();
}

static Value needed_scale(const Call *call) {
    Value number = call->arguments[0];
    if (!numeric_is_finite(number))
        return value_null();
    if (numeric_sign(number) == 0)
        return value_integer(0);
    Buffer digits = {.arena = call->arena};
    numeric_append_digits(number, &digits);
    int scale = numeric_scale(number);
    while (scale > 0 && digits.bytes[--digits.length] == '0')
        scale--;
    return value_integer(scale);
}

static Value trim_scale(const Call *call) {
    return numeric_round(call->arena, call->arguments[0], (int)needed_scale(call).integer);
}

static Value factorial(const Call *call) {
    enum { LARGEST_THAT_FITS = 32177 };
    int64_t number = call->arguments[0].integer;
    if (number < 0)
        raise_error(SQLSTATE_NUMERIC_VALUE_OUT_OF_RANGE,
                    "factorial of a negative number is undefined");
    if (number > LARGEST_THAT_FITS)
        raise_numeric_overflow();
    mpz_ptr product = big_create(call->arena);
    mpz_fac_ui(product, (uint64_t)number);
    return numeric_from_big(call->arena, product, 0);
}

static Value width_bucket(const Call *call) {
    Arena *arena = call->arena;
    Value number = call->arguments[0], start = call->arguments[1], end = call->arguments[2];
    int64_t count = call->arguments[3].integer, bucket;
    int direction = numeric_compare(end, start) > 0 ? 1 : -1;
    require_buckets(count, numeric_is_nan(number) || numeric_is_nan(start) || numeric_is_nan(end),
                    both_finite(start, end), numeric_compare(start, end) == 0);
    if (direction * numeric_compare(number, start) < 0)
        return value_integer(0);
    if (direction * numeric_compare(number, end) >= 0)
        return integer_fit(&type_int4, count + 1);
    Value passed = numeric_multiply(arena, numeric_subtract(arena, number, start),
                                    numeric_from_int64(arena, count));
    numeric_to_int64(numeric_divide_to_scale(arena, passed, numeric_subtract(arena, end, start), 0,
                                             ROUND_TO_ZERO),
                     &bucket);
    return value_integer(bucket + 1);
}

typedef struct Series {
    Buffer latest; /* Overwritten for each row, so that a long series takes no more memory. */
    Value first, last, step;
} Series;

static void *series_start(const Call *call) {
    static const char *const roles[] = {"start value", "stop value", "step size"};
    assert(call->argument_count <= (int)COUNT_OF(roles));
    for (int i = 0; i < call->argument_count; i++)
        if (!numeric_is_finite(call->arguments[i]))
            raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "%s cannot be %s", roles[i],
                        numeric_is_nan(call->arguments[i]) ? "NaN" : "infinity");
    Series *series = ARENA_NEW(call->arena, Series);
    *series = (Series){{call->arena},
                       call->arguments[0],
                       call->arguments[1],
                       call->argument_count == 3 ? call->arguments[2]
                                                 : numeric_from_int64(call->arena, 1)};
    if (numeric_sign(series->step) == 0)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "step size cannot equal zero");
    return series;
}

static bool series_next(void *state, const Call *call, Value *columns) {
    Series *series = state;
    Value next = series->latest.length
                     ? numeric_add(call->arena, value_from_buffer(&series->latest), series->step)
                     : series->first;
    if (numeric_sign(series->step) * numeric_compare(next, series->last) > 0)
        return false;
    series->latest.length = 0;
    buffer_append(&series->latest, next.bytes, next.length);
    columns[0] = next;
    return true;
}

static const SetFunction series_function = {series_start, series_next};

/* clang-format off */
static const Builtin builtins[] = {
    {1758, "+", {TYPE_NUMERIC, TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT, add, "sum"},
    {1759, "-", {TYPE_NUMERIC, TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     subtract, "difference"},
    {1760, "*", {TYPE_NUMERIC, TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT, multiply, "product"},
    {1761, "/", {TYPE_NUMERIC, TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT, divide, "quotient"},
    {1973, "div", {TYPE_NUMERIC, TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     divide_whole, "whole part of a quotient"},
    {1762, "%", {TYPE_NUMERIC, TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT, modulo, "remainder"},
    {1728, "mod", {TYPE_NUMERIC, TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     modulo, "remainder"},
    {5048, "gcd", {TYPE_NUMERIC, TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     greatest_common_divisor, "largest number that divides both"},
    {5049, "lcm", {TYPE_NUMERIC, TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     least_common_multiple, "smallest number that both divide"},
    {1751, "-", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT, negate, "opposite"},
    {1921, "+", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT, first_argument, "the same number"},
    {1763, "@", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT, absolute, "magnitude"},
    {1705, "abs", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT, absolute, "magnitude"},
    {1706, "sign", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT, sign, "-1, 0 or 1"},
    {1708, "round", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     round_nearest, "rounded, with ties away from zero"},
    {1707, "round", {TYPE_NUMERIC, TYPE_INT4}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     round_nearest, "rounded, with ties away from zero"},
    {1710, "trunc", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     round_to_zero, "rounded toward zero"},
    {1709, "trunc", {TYPE_NUMERIC, TYPE_INT4}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     round_to_zero, "rounded toward zero"},
    {1712, "floor", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT, round_down, "rounded down"},
    {1711, "ceil", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT, round_up, "rounded up"},
    {2167, "ceiling", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT, round_up, "rounded up"},
    {3281, "scale", {TYPE_NUMERIC}, TYPE_INT4, IMMUTABLE, STRICT,
     shown_scale, "digits shown after the point"},
    {5042, "min_scale", {TYPE_NUMERIC}, TYPE_INT4, IMMUTABLE, STRICT,
     needed_scale, "digits needed after the point"},
    {5043, "trim_scale", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     trim_scale, "without zeros at the end of the fraction"},
    {1376, "factorial", {TYPE_INT8}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     factorial, "product of the numbers up to this one"},
    {2170, "width_bucket", {TYPE_NUMERIC, TYPE_NUMERIC, TYPE_NUMERIC, TYPE_INT4}, TYPE_INT4,
     IMMUTABLE, STRICT, width_bucket, "which of some equal buckets holds a number"},
    {3260, "generate_series", {TYPE_NUMERIC, TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "each number in a range", .set = &series_function},
    {3259, "generate_series", {TYPE_NUMERIC, TYPE_NUMERIC, TYPE_NUMERIC}, TYPE_NUMERIC,
     IMMUTABLE, STRICT, NULL, "numbers in a range, a step apart", .set = &series_function},
    {0},
};
/* clang-format on */

const Family numeric_arithmetic_family = {.builtins = builtins};
