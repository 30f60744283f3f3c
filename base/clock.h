/* base/clock.h: the two clocks, both in microseconds. */
#pragma once
#include "base/common.h"

#define CLOCK_NEVER INT64_MAX

/* For deadlines and durations. */
int64_t clock_monotonic_us(void);
/* The time of day since 2000-01-01 UTC, which is how a timestamptz counts. */
int64_t clock_timestamp_us(void);
