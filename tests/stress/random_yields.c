/* Linked into the soak's server: now and then a thread gives way just before it takes a latch, or
 * just after it lets one go, so that others run in gaps that are otherwise a few instructions wide.
 * WEFT_YIELD_SEED seeds the choices, and each thread draws from a sequence of its own. */
#include <errno.h>
#include <stdlib.h>
#include <time.h>

#include "base/latch.h"

/* It sleeps, because sched_yield does nothing on an idle machine and starves on a busy one. */
enum { POINTS_PER_SLEEP = 128, LONGEST_SLEEP_NS = 200 * 1000 };

static unsigned draw(void) {
    /* Relaxed, or ThreadSanitizer would take it to order the threads and overlook their races. */
    static _Atomic unsigned threads;
    static _Thread_local unsigned state;
    static _Thread_local bool seeded;
    if (!seeded) {
        const char *seed = getenv("WEFT_YIELD_SEED");
        state = (unsigned)strtoul(seed ? seed : "0", NULL, 10) +
                atomic_fetch_add_explicit(&threads, 1, memory_order_relaxed);
        seeded = true;
    }
    return (unsigned)rand_r(&state);
}

void latch_yield_point(void) {
    int saved_errno = errno;
    if (draw() % POINTS_PER_SLEEP == 0)
        nanosleep(&(struct timespec){.tv_nsec = draw() % LONGEST_SLEEP_NS}, NULL);
    errno = saved_errno;
}
