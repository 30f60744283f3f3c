#include "types/numeric/coefficient.h"

#include <math.h>

const int64_t powers_of_ten[SMALL_MAX_DIGITS + 1] = {1,
                                                     10,
                                                     100,
                                                     1000,
                                                     10000,
                                                     100000,
                                                     1000000,
                                                     10000000,
                                                     100000000,
                                                     1000000000,
                                                     10000000000,
                                                     100000000000,
                                                     1000000000000,
                                                     10000000000000,
                                                     100000000000000,
                                                     1000000000000000,
                                                     10000000000000000,
                                                     100000000000000000,
                                                     1000000000000000000};

void raise_numeric_overflow(void) {
    raise_error(SQLSTATE_NUMERIC_VALUE_OUT_OF_RANGE, "value overflows numeric format");
}

/* GMP integers */

static void clear_big(void *big) {
    mpz_clear(big);
}

mpz_ptr big_create(Arena *arena) {
    mpz_ptr big = arena_allocate(arena, sizeof(mpz_t));
    mpz_init(big); /* Allocates nothing, so nothing is lost if the next line raises. */
    arena_on_reset(arena, clear_big, big);
    return big;
}

void big_load(mpz_ptr big, Value number) {
    if (numeric_is_small(number)) {
        mpz_set_si(big, small_coefficient(number));
        return;
    }
    mpz_import(big, (number.length - NUMERIC_HEADER_BYTES) / 8, -1, 8, 0, 0,
               number.bytes + NUMERIC_HEADER_BYTES);
    if (numeric_kind(number) == NUMERIC_BIG_NEGATIVE)
        mpz_neg(big, big);
}

mpz_ptr big_at_scale(Arena *arena, Value number, int scale) {
    mpz_ptr big = big_create(arena);
    big_load(big, number);
    big_shift_up(big, scale - numeric_scale(number));
    return big;
}

void big_set_int128(mpz_ptr big, __int128 integer) {
    mpz_set_si(big, (int64_t)(integer >> 64));
    mpz_mul_2exp(big, big, 64);
    mpz_add_ui(big, big, (uint64_t)integer);
}

void big_shift_up(mpz_ptr big, int digits) {
    if (digits <= SMALL_MAX_DIGITS) {
        mpz_mul_si(big, big, powers_of_ten[digits]);
        return;
    }
    mpz_t power;
    mpz_init(power);
    mpz_ui_pow_ui(power, 10, (unsigned)digits);
    mpz_mul(big, big, power);
    mpz_clear(power);
}

void big_divide(mpz_ptr dividend, mpz_srcptr divisor, Rounding rounding) {
    if (rounding == ROUND_DOWN) {
        mpz_fdiv_q(dividend, dividend, divisor);
    } else if (rounding == ROUND_UP) {
        mpz_cdiv_q(dividend, dividend, divisor);
    } else if (rounding == ROUND_TO_ZERO) {
        mpz_tdiv_q(dividend, dividend, divisor);
    } else {
        /* Count whole halves, then let an odd one round away from zero. */
        mpz_mul_2exp(dividend, dividend, 1);
        mpz_tdiv_q(dividend, dividend, divisor);
        if (mpz_sgn(dividend) > 0)
            mpz_add_ui(dividend, dividend, 1);
        mpz_fdiv_q_2exp(dividend, dividend, 1);
    }
}

static int big_digit_count(mpz_srcptr big) {
    int count = (int)mpz_sizeinbase(big, 10); /* May be one too many. */
    mpz_t least;
    mpz_init(least);
    mpz_ui_pow_ui(least, 10, (unsigned)count - 1);
    count -= mpz_cmpabs(big, least) < 0;
    mpz_clear(least);
    return count;
}

/* Building */

static char *allocate_numeric(Arena *arena, NumericKind kind, int scale, size_t size) {
    char *bytes = arena_allocate(arena, NUMERIC_HEADER_BYTES + size);
    bytes[0] = (char)kind;
    bytes[1] = (char)scale;
    bytes[2] = (char)(scale >> 8);
    return bytes;
}

Value numeric_from_special(double special) {
    static const char forms[][NUMERIC_HEADER_BYTES] = {
        {NUMERIC_MINUS_INFINITY}, {NUMERIC_INFINITY}, {NUMERIC_NAN}};
    return value_bytes(forms[isnan(special) ? 2 : special > 0], NUMERIC_HEADER_BYTES);
}

Value numeric_from_big(Arena *arena, mpz_srcptr coefficient, int scale) {
    if (scale > NUMERIC_MAX_SCALE)
        raise_numeric_overflow();
    if (mpz_fits_slong_p(coefficient))
        return numeric_from_scaled(arena, mpz_get_si(coefficient), scale);
    int most_digits = NUMERIC_MAX_WHOLE_DIGITS + scale;
    if (mpz_sizeinbase(coefficient, 10) > (size_t)most_digits &&
        big_digit_count(coefficient) > most_digits)
        raise_numeric_overflow();
    size_t size = (mpz_sizeinbase(coefficient, 2) + 63) / 64 * 8;
    NumericKind kind = mpz_sgn(coefficient) < 0 ? NUMERIC_BIG_NEGATIVE : NUMERIC_BIG_POSITIVE;
    char *bytes = allocate_numeric(arena, kind, scale, size);
    mpz_export(bytes + NUMERIC_HEADER_BYTES, NULL, -1, 8, 0, 0, coefficient);
    return value_bytes(bytes, NUMERIC_HEADER_BYTES + size);
}

Value numeric_from_scaled(Arena *arena, __int128 coefficient, int scale) {
    int64_t small = (int64_t)coefficient;
    if (small != coefficient || scale > NUMERIC_MAX_SCALE) {
        mpz_ptr big = big_create(arena);
        big_set_int128(big, coefficient);
        return numeric_from_big(arena, big, scale);
    }
    char *bytes = allocate_numeric(arena, NUMERIC_SMALL, scale, sizeof small);
    memcpy(bytes + NUMERIC_HEADER_BYTES, &small, sizeof small);
    return value_bytes(bytes, NUMERIC_HEADER_BYTES + sizeof small);
}

Value numeric_from_int64(Arena *arena, int64_t integer) {
    return numeric_from_scaled(arena, integer, 0);
}

/* Looking inside */

bool numeric_is_finite(Value number) {
    return number.length > NUMERIC_HEADER_BYTES;
}

bool numeric_is_nan(Value number) {
    return numeric_kind(number) == NUMERIC_NAN;
}

int numeric_sign(Value number) {
    if (numeric_is_small(number))
        return (small_coefficient(number) > 0) - (small_coefficient(number) < 0);
    return numeric_kind(number) < NUMERIC_SMALL ? -1 : 1;
}

double numeric_outline(Value number) {
    if (numeric_is_finite(number))
        return numeric_sign(number);
    return numeric_is_nan(number) ? NAN : copysign(INFINITY, numeric_sign(number));
}

int numeric_exponent(Value number) {
    int count = 1;
    if (numeric_sign(number) == 0)
        return 0;
    if (numeric_is_small(number)) {
        int64_t small = small_coefficient(number);
        while (count <= SMALL_MAX_DIGITS &&
               (small >= powers_of_ten[count] || small <= -powers_of_ten[count]))
            count++;
    } else {
        mpz_t big;
        mpz_init(big);
        big_load(big, number);
        count = big_digit_count(big);
        mpz_clear(big);
    }
    return count - 1 - numeric_scale(number);
}

bool numeric_is_whole(Value number) {
    if (numeric_scale(number) == 0)
        return true;
    mpz_t big, unit;
    mpz_inits(big, unit, NULL);
    big_load(big, number);
    mpz_ui_pow_ui(unit, 10, (unsigned)numeric_scale(number));
    bool is_whole = mpz_divisible_p(big, unit);
    mpz_clears(big, unit, NULL);
    return is_whole;
}

void numeric_append_digits(Value number, Buffer *out) {
    if (numeric_is_small(number) && small_coefficient(number) != INT64_MIN) {
        buffer_append_integer(out, imaxabs(small_coefficient(number)));
        return;
    }
    char *digits = buffer_reserve(out, 3 * (size_t)number.length); /* 2.41 digits to a byte. */
    mpz_t big;
    mpz_init(big);
    big_load(big, number);
    mpz_abs(big, big);
    out->length += strlen(mpz_get_str(digits, 10, big));
    mpz_clear(big);
}

bool numeric_to_int64(Value number, int64_t *integer) {
    int scale = numeric_scale(number);
    if (!numeric_is_finite(number))
        return false;
    if (numeric_is_small(number) && scale <= SMALL_MAX_DIGITS) {
        int64_t unit = powers_of_ten[scale], small = small_coefficient(number);
        *integer = small / unit + small % unit * 2 / unit;
        return true;
    }
    mpz_t big, unit;
    mpz_inits(big, unit, NULL);
    big_load(big, number);
    mpz_ui_pow_ui(unit, 10, (unsigned)scale);
    big_divide(big, unit, ROUND_NEAREST);
    bool fits = mpz_fits_slong_p(big);
    *integer = mpz_get_si(big);
    mpz_clears(big, unit, NULL);
    return fits;
}

/* Order */

int numeric_compare(Value left, Value right) {
    int scale = MAXIMUM(numeric_scale(left), numeric_scale(right));
    __int128 a, b;
    if (small_at_scale(left, scale, &a) && small_at_scale(right, scale, &b))
        return (a > b) - (a < b);
    if (!numeric_is_finite(left) || !numeric_is_finite(right))
        return (int)numeric_kind(left) - (int)numeric_kind(right);
    mpz_t big_left, big_right;
    mpz_inits(big_left, big_right, NULL);
    big_load(big_left, left);
    big_load(big_right, right);
    big_shift_up(big_left, scale - numeric_scale(left));
    big_shift_up(big_right, scale - numeric_scale(right));
    int order = mpz_cmp(big_left, big_right);
    mpz_clears(big_left, big_right, NULL);
    return order;
}

/* Zero, NaN and the infinities are one byte. Any other number is
 *
 *   | sign | exponent: 3 bytes | each two significant digits, plus one | 0 |
 *
 * with all after the sign inverted if it is negative. */
void numeric_append_key(Value number, Buffer *out) {
    enum { EXPONENT_BYTES = 3 };
    int sign = numeric_sign(number);
    if (!numeric_is_finite(number) || sign == 0) {
        buffer_append_byte(out, numeric_kind(number));
        return;
    }
    int flip = sign < 0 ? -1 : 0;
    buffer_append_byte(out, NUMERIC_SMALL + sign);
    buffer_append_big_endian(out, (uint64_t)((numeric_exponent(number) + NUMERIC_MAX_SCALE) ^ flip),
                             EXPONENT_BYTES);

    size_t start = out->length;
    numeric_append_digits(number, out);
    char *digits = out->bytes + start;
    size_t count = out->length - start;
    while (digits[count - 1] == '0')
        count--;
    for (size_t i = 0; i < count; i += 2) {
        int pair = (digits[i] - '0') * 10 + (i + 1 < count ? digits[i + 1] - '0' : 0);
        digits[i / 2] = (char)((pair + 1) ^ flip);
    }
    out->length = start + (count + 1) / 2;
    buffer_append_byte(out, flip);
}
