/* types/time/digits.h: writing the numbers in dates and times. */
#pragma once
#include "base/buffer.h"
#include "types/time/calendar.h"

/* The magnitude of the number, with zeros in front to fill the width. */
void append_padded(Buffer *out, int64_t number, int width);
/* The magnitude of a fraction of a second, without trailing zeros. Nothing if it is zero. */
void append_fraction(Buffer *out, int microseconds);
/* The magnitude of a duration, as 04:05:06.789. */
void append_clock_time(Buffer *out, int64_t duration_us, int hour_width);
