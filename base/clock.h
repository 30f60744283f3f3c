/* base/clock.h: the two clocks, both in microseconds. */
#pragma once
#include "base/common.h"

#define CLOCK_NEVER INT64_MAX

/* For deadlines and durations. */
int64_t clock_monotonic_us(void);
/* The time of day since 2000-01-01 UTC, which is how a timestamptz counts. */
int64_t clock_timestamp_us(void);

/* Of two deadlines, where zero is none. */
static inline int64_t clock_sooner(int64_t one_us, int64_t other_us) {
    return !one_us || (other_us && other_us < one_us) ? other_us : one_us;
}

static inline bool clock_has_passed(int64_t deadline_us) {
    return deadline_us && clock_monotonic_us() >= deadline_us;
}
