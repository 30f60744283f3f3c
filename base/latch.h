/* base/latch.h: a four-byte mutex for short critical sections. A zeroed one is free. */
#pragma once
#include <stdatomic.h>

#include "base/common.h"

typedef struct Latch {
    _Atomic unsigned state;
} Latch;

enum { LATCH_FREE, LATCH_HELD, LATCH_CONTENDED };

void latch_wait(Latch *latch);
void latch_wake_one(Latch *latch);

/* The soak's server gives way at random around each latch, to invite races (tests/stress/). */
#ifdef WEFT_RANDOM_YIELDS
void latch_yield_point(void);
#else
static inline void latch_yield_point(void) {
}
#endif

static inline void latch_acquire(Latch *latch) {
    latch_yield_point();
    unsigned expected = LATCH_FREE;
    if (!atomic_compare_exchange_strong(&latch->state, &expected, LATCH_HELD))
        latch_wait(latch);
}

static inline void latch_release(Latch *latch) {
    if (atomic_exchange(&latch->state, LATCH_FREE) == LATCH_CONTENDED)
        latch_wake_one(latch);
    latch_yield_point();
}
