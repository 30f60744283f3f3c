/* types/number/float.h: what the files about floats share. A real is held as the equal double. */
#pragma once
#include "types/support.h"

/* Appends the fewest digits that read back as the same finite float. */
void float_append_shortest(Buffer *out, double real, bool is_single);

_Noreturn void raise_float_overflow(void);
_Noreturn void raise_float_underflow(void);

/* The errors that float and numeric mathematics have in common. */
void require_logarithm_domain(int sign);
void require_square_root_domain(int sign);
void require_power_domain(int base_sign, int exponent_sign, bool exponent_is_whole);
void require_buckets(int64_t count, bool has_nan, bool has_finite_bounds, bool has_equal_bounds);
