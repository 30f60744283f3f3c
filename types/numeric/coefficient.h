/* types/numeric/coefficient.h: the layout of a numeric, for the files of this folder.
 *
 *   | kind: 1 byte | scale: 2 bytes | coefficient |      the number is coefficient / 10^scale
 *
 * A coefficient that fits in 64 bits is always stored as an int64_t, and arithmetic on it needs
 * only machine integers. A larger one is its magnitude in 64-bit words, least significant first,
 * and goes through GMP. NaN and the infinities have none. */
#pragma once
#include <gmp.h>

#include "types/numeric/numeric.h"

enum {
    NUMERIC_HEADER_BYTES = 3,
    NUMERIC_MAX_SCALE = 16383,
    NUMERIC_MAX_WHOLE_DIGITS = 131072,
    NUMERIC_MAX_CHOSEN_SCALE = 1000, /* For inexact results, such as quotients. */
    NUMERIC_INEXACT_DIGITS = 16,     /* They aim at this many significant digits. */
    SMALL_MAX_DIGITS = 18,           /* An int64_t holds any number of this many. */
};

typedef enum NumericKind {
    NUMERIC_MINUS_INFINITY,
    NUMERIC_BIG_NEGATIVE,
    NUMERIC_SMALL,
    NUMERIC_BIG_POSITIVE,
    NUMERIC_INFINITY,
    NUMERIC_NAN,
} NumericKind;

typedef enum Rounding { ROUND_NEAREST, ROUND_TO_ZERO, ROUND_DOWN, ROUND_UP } Rounding;

extern const int64_t powers_of_ten[SMALL_MAX_DIGITS + 1];

static inline NumericKind numeric_kind(Value number) {
    return (NumericKind)number.bytes[0];
}

static inline bool numeric_is_small(Value number) {
    return numeric_kind(number) == NUMERIC_SMALL;
}

static inline int64_t small_coefficient(Value number) {
    int64_t coefficient;
    memcpy(&coefficient, number.bytes + NUMERIC_HEADER_BYTES, sizeof coefficient);
    return coefficient;
}

/* The coefficient at a scale no less than the number's own, if machine integers can give it. The
 * result is below 2^123, so a few can be added. */
static inline bool small_at_scale(Value number, int scale, __int128 *coefficient) {
    int shift = scale - numeric_scale(number);
    if (!numeric_is_small(number) || shift > SMALL_MAX_DIGITS)
        return false;
    *coefficient = (__int128)small_coefficient(number) * powers_of_ten[shift];
    return true;
}

_Noreturn void raise_numeric_overflow(void);

/* The argument is NaN or infinite. */
Value numeric_from_special(double special);
/* Keeps what decides a result when an operand is not finite: NaN, an infinity, or -1, 0 or 1. */
double numeric_outline(Value number);

/* These raise 22003 if the number is too large, and take any scale from 0 up. */
Value numeric_from_big(Arena *arena, mpz_srcptr coefficient, int scale);
/* Rounds or pads. A negative scale rounds to the left of the point. */
Value numeric_rescale(Arena *arena, Value number, int scale, Rounding rounding);

Value numeric_absolute(Arena *arena, Value number);
bool numeric_is_whole(Value number);
/* The rest take finite numbers only. */
Value numeric_divide_to_scale(Arena *arena, Value left, Value right, int scale, Rounding rounding);
Value numeric_square_root_to_scale(Arena *arena, Value number, int scale);

/* The power of ten of the first significant digit. Zero gives 0. */
int numeric_exponent(Value number);
/* Appends the digits of the coefficient's magnitude. */
void numeric_append_digits(Value number, Buffer *out);

/* PostgreSQL counts in groups of four digits, which shows in its binary form and in the scales
 * that it chooses. This is the group that holds a power of ten. */
static inline int group_of_exponent(int exponent) {
    return exponent >> 2;
}

/* GMP integers that the arena frees, so that code which holds them may raise. */
mpz_ptr big_create(Arena *arena);
mpz_ptr big_at_scale(Arena *arena, Value number, int scale); /* No less than its own. */

void big_load(mpz_ptr big, Value number);
void big_set_int128(mpz_ptr big, __int128 integer);
void big_shift_up(mpz_ptr big, int digits); /* Multiplies by a power of ten. */
void big_divide(mpz_ptr dividend, mpz_srcptr divisor, Rounding rounding);
