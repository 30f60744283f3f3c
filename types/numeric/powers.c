/* types/numeric/powers.c: roots, powers and logarithms of numerics.
 *
 * Each function estimates the size of its result to choose the scale that PostgreSQL would, works
 * in GMP floats with digits to spare, and rounds once. */
#include <math.h>
#include <stdlib.h>

#include "base/interrupt.h"
#include "types/number/float.h"
#include "types/numeric/coefficient.h"
#include "types/registry.h"

enum {
    SPARE_DIGITS = 30,
    EXP_ARGUMENT_LIMIT = 6000,
    POWER_LOGARITHM_LIMIT = 6020,
    EXACT_POWER_MAX_BITS = 1 << 20,
};

/* The scale for a result whose first digit is near 10^exponent. */
static int choose_scale(int exponent, int least_scale) {
    return MINIMUM(MAXIMUM(NUMERIC_INEXACT_DIGITS - exponent, least_scale),
                   NUMERIC_MAX_CHOSEN_SCALE);
}

/* GMP floats */

static void clear_real(void *real) {
    mpf_clear(real);
}

static mpf_ptr real_with_bits(Arena *arena, mp_bitcnt_t bits) {
    mpf_ptr real = arena_allocate(arena, sizeof(mpf_t));
    arena_on_reset(arena, clear_real, real); /* First, because it may raise. */
    mpf_init2(real, bits);
    return real;
}

static mpf_ptr real_like(Arena *arena, mpf_srcptr model) {
    return real_with_bits(arena, mpf_get_prec(model));
}

static mpf_ptr real_power_of_ten(Arena *arena, mpf_srcptr model, int exponent) {
    mpf_ptr power = real_like(arena, model);
    mpf_set_ui(power, 10);
    mpf_pow_ui(power, power, (unsigned)exponent);
    return power;
}

/* The number's scale is added to the precision, because its distance from 1 may be that small. */
static mpf_ptr real_from_numeric(Arena *arena, Value number, int digits) {
    int scale = numeric_scale(number);
    mpf_ptr real =
        real_with_bits(arena, (mp_bitcnt_t)(MAXIMUM(digits, 0) + scale + SPARE_DIGITS) * 10 / 3);
    mpf_set_z(real, big_at_scale(arena, number, scale));
    mpf_div(real, real, real_power_of_ten(arena, real, scale));
    return real;
}

static Value real_to_numeric(Arena *arena, mpf_ptr real, int scale) {
    mpz_ptr coefficient = big_create(arena), ten = big_create(arena);
    mpf_mul(real, real, real_power_of_ten(arena, real, scale + 1));
    mpz_set_f(coefficient, real);
    mpz_set_ui(ten, 10);
    big_divide(coefficient, ten, ROUND_NEAREST);
    return numeric_from_big(arena, coefficient, scale);
}

/* The e for which the magnitude is below 2^e and at least half of that. */
static long binary_exponent(mpf_srcptr real) {
    long exponent;
    mpf_get_d_2exp(&exponent, real);
    return exponent;
}

static bool is_negligible(mpf_srcptr term, mpf_srcptr sum) {
    interrupt_check();
    return mpf_sgn(term) == 0 ||
           binary_exponent(sum) - binary_exponent(term) > (long)mpf_get_prec(sum);
}

/* Halves the argument until the Taylor series is quick, and squares the sum as often. */
static mpf_ptr real_exp(Arena *arena, mpf_ptr real) {
    mpf_ptr sum = real_like(arena, real), term = real_like(arena, real);
    long halvings = MAXIMUM(binary_exponent(real) + 16, 0);
    mpf_div_2exp(real, real, (mp_bitcnt_t)halvings);
    mpf_set_ui(sum, 1);
    mpf_set(term, real);
    for (unsigned i = 2; !is_negligible(term, sum); i++) {
        mpf_add(sum, sum, term);
        mpf_mul(term, term, real);
        mpf_div_ui(term, term, i);
    }
    while (halvings--)
        mpf_mul(sum, sum, sum);
    return sum;
}

/* Takes square roots until x is near 1, and then sums ln x = 2 atanh((x - 1) / (x + 1)). */
static mpf_ptr real_ln(Arena *arena, Value number, int digits) {
    mpf_ptr x = real_from_numeric(arena, number, digits), sum = real_like(arena, x);
    mpf_ptr power = real_like(arena, x), term = real_like(arena, x);
    mp_bitcnt_t doublings = 1;
    for (; mpf_cmp_d(x, 1 + 0x1p-16) > 0 || mpf_cmp_d(x, 1 - 0x1p-16) < 0; doublings++)
        mpf_sqrt(x, x);
    mpf_sub_ui(power, x, 1);
    mpf_add_ui(x, x, 1);
    mpf_div(power, power, x);
    mpf_mul(x, power, power);
    mpf_set(term, power);
    for (unsigned i = 3; i == 3 || !is_negligible(term, sum); i += 2) {
        mpf_add(sum, sum, term);
        mpf_mul(power, power, x);
        mpf_div_ui(term, power, i);
    }
    mpf_mul_2exp(sum, sum, doublings);
    return sum;
}

/* Anything too large for the limits that callers check is as good as infinite. */
static double real_to_double(mpf_srcptr real) {
    return binary_exponent(real) > 64 ? copysign(INFINITY, mpf_sgn(real)) : mpf_get_d(real);
}

/* Square roots */

Value numeric_square_root_to_scale(Arena *arena, Value number, int scale) {
    /* The root is cut after at least one more digit, and that rounds as the exact root does. */
    int root_scale = MAXIMUM(scale + 1, (numeric_scale(number) + 1) / 2);
    mpz_ptr root = big_at_scale(arena, number, 2 * root_scale);
    mpz_sqrt(root, root);
    return numeric_round(arena, numeric_from_big(arena, root, root_scale), scale);
}

static Value square_root(const Call *call) {
    Value number = call->arguments[0];
    require_square_root_domain(numeric_sign(number));
    if (!numeric_is_finite(number))
        return number;
    int exponent = 2 * group_of_exponent(numeric_exponent(number)) + 1;
    return numeric_square_root_to_scale(call->arena, number,
                                        choose_scale(exponent, numeric_scale(number)));
}

/* Logarithms */

static int estimate_ln_exponent(Arena *arena, Value number) {
    Value distance =
        numeric_absolute(arena, numeric_subtract(arena, number, numeric_from_int64(arena, 1)));
    if (numeric_compare(distance, numeric_from_scaled(arena, 1, 1)) <= 0)
        return numeric_exponent(distance);
    return (int)log10(fabs(mpf_get_d(real_ln(arena, number, 0))));
}

static Value natural_logarithm(const Call *call) {
    Value number = call->arguments[0];
    require_logarithm_domain(numeric_sign(number));
    if (!numeric_is_finite(number))
        return number;
    int scale = choose_scale(estimate_ln_exponent(call->arena, number), numeric_scale(number));
    return real_to_numeric(call->arena, real_ln(call->arena, number, scale), scale);
}

static Value logarithm(const Call *call) {
    Arena *arena = call->arena;
    Value base = call->argument_count == 2 ? call->arguments[0] : numeric_from_int64(arena, 10);
    Value number = call->arguments[call->argument_count - 1];
    if (numeric_is_nan(base) || numeric_is_nan(number))
        return numeric_from_special(NAN);
    if (!numeric_is_finite(base) || !numeric_is_finite(number)) {
        require_logarithm_domain(MINIMUM(numeric_sign(base), numeric_sign(number)));
        return numeric_from_double(arena, numeric_outline(number) / numeric_outline(base));
    }
    require_logarithm_domain(numeric_sign(base));
    require_logarithm_domain(numeric_sign(number));

    int exponent = estimate_ln_exponent(arena, number) - estimate_ln_exponent(arena, base);
    int scale = choose_scale(exponent, MAXIMUM(numeric_scale(base), numeric_scale(number)));
    mpf_ptr divisor = real_ln(arena, base, exponent + scale);
    mpf_ptr result = real_ln(arena, number, exponent + scale);
    if (mpf_sgn(divisor) == 0)
        raise_division_by_zero();
    mpf_div(result, result, divisor);
    return real_to_numeric(arena, result, scale);
}

/* Powers */

/* For a result that is far too large, or too small to show. */
static Value out_of_reach(Arena *arena, double logarithm_estimate, int scale) {
    if (logarithm_estimate > 0)
        raise_numeric_overflow();
    return numeric_from_scaled(arena, 0, scale);
}

static Value exponential(const Call *call) {
    Arena *arena = call->arena;
    Value number = call->arguments[0];
    if (!numeric_is_finite(number))
        return numeric_from_double(arena, exp(numeric_outline(number)));
    double estimate = real_to_double(real_from_numeric(arena, number, 0));
    if (fabs(estimate) >= EXP_ARGUMENT_LIMIT)
        return out_of_reach(arena, estimate, NUMERIC_MAX_CHOSEN_SCALE);
    int exponent = (int)(estimate * M_LOG10E),
        scale = choose_scale(exponent, numeric_scale(number));
    return real_to_numeric(
        arena, real_exp(arena, real_from_numeric(arena, number, exponent + scale)), scale);
}

/* The base is positive here and in the next function. */
static Value whole_power(Arena *arena, Value base, int64_t exponent) {
    int base_scale = numeric_scale(base), scale = choose_scale(0, base_scale);
    double digits = (double)exponent * mpf_get_d(real_ln(arena, base, 0)) * M_LOG10E;
    if (digits > NUMERIC_MAX_WHOLE_DIGITS + 1 || digits < -scale - 2)
        return out_of_reach(arena, digits, scale);

    uint64_t count = (uint64_t)imaxabs(exponent);
    mpz_ptr top = big_at_scale(arena, base, base_scale), bottom = big_create(arena);
    if (mpz_sizeinbase(top, 2) * count > EXACT_POWER_MAX_BITS) {
        mpf_ptr real = real_from_numeric(arena, base, (int)digits + scale);
        mpf_pow_ui(real, real, count);
        if (exponent < 0)
            mpf_ui_div(real, 1, real);
        return real_to_numeric(arena, real, scale);
    }
    mpz_pow_ui(top, top, count);
    mpz_ui_pow_ui(bottom, 10, (uint64_t)base_scale * count);
    if (exponent < 0)
        mpz_swap(top, bottom);
    big_shift_up(top, scale);
    big_divide(top, bottom, ROUND_NEAREST);
    return numeric_from_big(arena, top, scale);
}

/* The logarithm of a power, to eight digits. The roughness is deliberate: it decides the scale
 * when the power is close to a power of ten, as 100 ^ 0.5 is. */
static double estimate_ln_of_power(Arena *arena, Value base, Value exponent) {
    int scale = MAXIMUM(8 - estimate_ln_exponent(arena, base), 0);
    scale = MINIMUM(scale, NUMERIC_MAX_SCALE);
    Value ln_base = real_to_numeric(arena, real_ln(arena, base, scale), scale);
    Value product = numeric_round(arena, numeric_multiply(arena, ln_base, exponent), scale);
    return real_to_double(real_from_numeric(arena, product, 0));
}

static Value general_power(Arena *arena, Value base, Value exponent) {
    double estimate = estimate_ln_of_power(arena, base, exponent);
    if (fabs(estimate) > POWER_LOGARITHM_LIMIT)
        return out_of_reach(arena, estimate, NUMERIC_MAX_CHOSEN_SCALE);
    if (estimate >= EXP_ARGUMENT_LIMIT)
        raise_numeric_overflow();
    int digits = (int)(estimate * M_LOG10E);
    int scale = choose_scale(digits, MAXIMUM(numeric_scale(base), numeric_scale(exponent)));
    mpf_ptr real = real_ln(arena, base, digits + scale);
    mpf_mul(real, real, real_from_numeric(arena, exponent, digits + scale));
    return real_to_numeric(arena, real_exp(arena, real), scale);
}

static bool is_odd(Arena *arena, Value number) {
    if (!numeric_is_finite(number) || !numeric_is_whole(number))
        return false;
    mpz_srcptr whole = big_at_scale(arena, numeric_round(arena, number, 0), 0);
    return mpz_odd_p(whole);
}

/* When either is not finite the rules are those of pow(), which needs to know only how the base
 * compares with 1, and whether the exponent is odd. */
static Value special_power(Arena *arena, Value base, Value exponent) {
    int order = numeric_compare(numeric_absolute(arena, base), numeric_from_int64(arena, 1));
    double x = numeric_outline(base) * (order < 0 ? 0.5 : order > 0 ? 2 : 1);
    double y = numeric_outline(exponent) * (is_odd(arena, exponent) ? 1 : 2);
    return numeric_from_double(arena, pow(x, y));
}

static Value power(const Call *call) {
    Arena *arena = call->arena;
    Value base = call->arguments[0], exponent = call->arguments[1];
    bool is_whole = numeric_is_whole(exponent);
    if (!numeric_is_nan(base) && !numeric_is_nan(exponent))
        require_power_domain(numeric_sign(base), numeric_sign(exponent), is_whole);
    if (!numeric_is_finite(base) || !numeric_is_finite(exponent))
        return special_power(arena, base, exponent);

    int64_t count = 0;
    bool is_count = is_whole && numeric_to_int64(exponent, &count) && count == (int32_t)count;
    if (numeric_sign(base) == 0)
        return numeric_round(arena, numeric_from_int64(arena, numeric_sign(exponent) == 0),
                             choose_scale(0, is_count ? numeric_scale(base) : 0));
    Value magnitude = numeric_absolute(arena, base);
    Value result =
        is_count ? whole_power(arena, magnitude, count) : general_power(arena, magnitude, exponent);
    return numeric_sign(base) < 0 && is_odd(arena, exponent) ? numeric_negate(arena, result)
                                                             : result;
}

/* clang-format off */
static const Builtin builtins[] = {
    {1730, "sqrt", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT, square_root, "square root"},
    {1734, "ln", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     natural_logarithm, "logarithm to base e"},
    {1741, "log", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     logarithm, "logarithm to base 10"},
    {1481, "log10", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     logarithm, "logarithm to base 10"},
    {1736, "log", {TYPE_NUMERIC, TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     logarithm, "logarithm to the base given first"},
    {1732, "exp", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     exponential, "e raised to a power"},
    {1038, "^", {TYPE_NUMERIC, TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     power, "raised to a power"},
    {1738, "pow", {TYPE_NUMERIC, TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     power, "raised to a power"},
    {2169, "power", {TYPE_NUMERIC, TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     power, "raised to a power"},
    {0},
};
/* clang-format on */

const Family numeric_powers_family = {.builtins = builtins};
