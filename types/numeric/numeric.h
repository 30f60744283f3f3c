/* types/numeric/numeric.h: exact decimal numbers, for the other families.
 *
 * A numeric is flat bytes, so it can be embedded in another value. No argument may be null. */
#pragma once
#include "types/type.h"

/* Raises 22P02 or 22003. */
Value numeric_from_text(Arena *arena, const char *text, size_t length);
void numeric_append_text(Value number, Buffer *out);

Value numeric_from_int64(Arena *arena, int64_t integer);
/* coefficient / 10^scale, shown with `scale` digits after the point: (1500, 3) is 1.500. */
Value numeric_from_scaled(Arena *arena, __int128 coefficient, int scale);
/* Keeps 15 significant digits, as the cast does. It is also the way to NaN and the infinities. */
Value numeric_from_double(Arena *arena, double real);

/* Rounds half away from zero. Gives false if the number is not finite or does not fit. */
bool numeric_to_int64(Value number, int64_t *integer);

bool numeric_is_finite(Value number);
bool numeric_is_nan(Value number);
int numeric_sign(Value number); /* -1, 0 or 1. NaN counts as positive. */

/* The digits shown after the point. */
static inline int numeric_scale(Value number) {
    return (uint8_t)number.bytes[1] | (uint8_t)number.bytes[2] << 8;
}

/* 1.0 equals 1.00, and NaN equals itself and follows all else. */
int numeric_compare(Value left, Value right);
void numeric_append_key(Value number, Buffer *out);

/* The SQL operators, with their result scales and errors. */
Value numeric_negate(Arena *arena, Value number);
Value numeric_add(Arena *arena, Value left, Value right);
Value numeric_subtract(Arena *arena, Value left, Value right);
Value numeric_multiply(Arena *arena, Value left, Value right);
Value numeric_divide(Arena *arena, Value left, Value right);
/* Rounds half away from zero. A negative scale rounds to the left of the point. */
Value numeric_round(Arena *arena, Value number, int scale);
