#include "base/latch.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

/* A few microseconds, which is longer than a holder that is running needs. */
enum { SPINS_BEFORE_SLEEP = 200 };

static void spin_pause(void) {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("isb");
#endif
}

void latch_wait(Latch *latch) {
    for (int spin = 0; spin < SPINS_BEFORE_SLEEP; spin++) {
        unsigned expected = LATCH_FREE;
        if (atomic_load_explicit(&latch->state, memory_order_relaxed) == LATCH_FREE &&
            atomic_compare_exchange_strong(&latch->state, &expected, LATCH_HELD))
            return;
        spin_pause();
    }
    while (atomic_exchange(&latch->state, LATCH_CONTENDED) != LATCH_FREE)
        syscall(SYS_futex, &latch->state, FUTEX_WAIT_PRIVATE, LATCH_CONTENDED, NULL, NULL, 0);
}

void latch_wake_one(Latch *latch) {
    syscall(SYS_futex, &latch->state, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
}
