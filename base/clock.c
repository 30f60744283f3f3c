#include "base/clock.h"

#include <time.h>

static int64_t read_clock_us(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

int64_t clock_monotonic_us(void) {
    return read_clock_us(CLOCK_MONOTONIC);
}

int64_t clock_timestamp_us(void) {
    const int64_t year_2000_us = INT64_C(946684800) * 1000000;
    return read_clock_us(CLOCK_REALTIME) - year_2000_us;
}
