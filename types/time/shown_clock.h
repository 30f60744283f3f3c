/* types/time/shown_clock.h: the time that SQL sees, which weft.clock may fix or shift. */
#pragma once
#include "types/type.h"

/* From one timestamptz to another. */
int64_t shown_time(const Environment *environment, int64_t real_time);

static inline int64_t shown_transaction_time(const Environment *environment) {
    return shown_time(environment, environment->transaction_time);
}

/* The setting's check. It raises for a bad value, and keeps a good one as it was written. */
const char *shown_clock_check(Arena *arena, const char *value);
