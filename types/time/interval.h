/* types/time/interval.h: spans of time.
 *
 * Months, days and microseconds are kept apart, since a calendar decides how they relate. The
 * bytes of a Value are the binary form: microseconds (8), days (4), months (4), big-endian. */
#pragma once
#include "types/time/calendar.h"
#include "types/time/interval_mask.h"
#include "types/time/unit.h"
#include "types/type.h"

enum { INTERVAL_BYTES = 16 };

typedef struct Interval {
    int64_t time_us;
    int32_t days, months;
} Interval;

static inline int interval_typmod_mask(int32_t typmod) {
    return typmod < 0 ? INTERVAL_MASK_ALL : typmod >> 16;
}

Unit interval_last_unit(int32_t typmod);

Interval interval_of(Value value);
Value interval_value(Arena *arena, Interval interval);
/* Raises 22008 if a field does not fit. */
Interval interval_checked(WideInteger months, WideInteger days, WideInteger time_us);
Interval interval_negate(Interval interval);
Interval interval_truncate(Interval interval, Unit unit); /* Not to weeks. */
/* By which intervals are ordered: a month is 30 days, and a day 24 hours. */
WideInteger interval_weight_us(Interval interval);

/* For a literal whose typmod is known, which says what a bare number counts: INTERVAL '1' YEAR. */
Value interval_from_text(const Conversion *, const char *text, size_t length, int32_t typmod);

/* Reads by the typmod, but does not cut the result to fit it. */
Interval interval_parse(const char *text, size_t length, IntervalStyle style, int32_t typmod);
void interval_append(Buffer *out, Interval interval, IntervalStyle style);
