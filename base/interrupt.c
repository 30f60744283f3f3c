#include "base/interrupt.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/error.h"

/* A turn can be long, as over a large value, so the clock is read more often under a deadline. */
enum { CHECK_EVERY_TURNS = 256, TIMED_CHECK_EVERY_TURNS = 16 };
enum { CLIENT_CHECK_EVERY_US = 100 * 1000 };
enum { AWAKE, WOKEN, ASLEEP }; /* The values of Interrupts.wakeups. */

static const _Atomic unsigned never_pending;
thread_local const _Atomic unsigned *interrupt_pending = &never_pending;
thread_local int interrupt_countdown;
static thread_local Interrupts *attached;
static thread_local uintptr_t stack_top;

Interrupts *interrupts_attach(Interrupts *interrupts) {
    Interrupts *earlier = attached;
    attached = interrupts;
    interrupt_pending = interrupts ? &interrupts->pending : &never_pending;
    return earlier;
}

void interrupt_wake(Interrupts *target) {
    if (atomic_exchange(&target->wakeups, WOKEN) == ASLEEP)
        syscall(SYS_futex, &target->wakeups, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
}

void interrupt_post(Interrupts *target, InterruptReason reason) {
    atomic_fetch_or(&target->pending, reason);
    interrupt_wake(target);
    if (target->wake_from_socket)
        target->wake_from_socket(target->client);
}

void interrupt_wound(Interrupts *target, WoundCause cause, uint64_t by_transaction) {
    Wound none = 0;
    if (atomic_compare_exchange_strong(&target->wound, &none, by_transaction << 8 | cause))
        interrupt_post(target, INTERRUPT_WOUND);
}

void interrupt_check_firm_deadline(Interrupts *own) {
    if (!own->firm_deadline_us || clock_monotonic_us() < own->firm_deadline_us)
        return;
    own->firm_deadline_us = 0;
    interrupt_wound(own, WOUND_BY_DEADLINE, 0);
}

int64_t interrupt_next_deadline(const Interrupts *own) {
    return clock_sooner(clock_sooner(own->statement_deadline_us, own->transaction_deadline_us),
                        own->firm_deadline_us);
}

void interrupt_sleep(int64_t deadline_us) {
    Interrupts unattached = {0}, *own = attached ? attached : &unattached;
    int64_t latest_us =
        clock_sooner(interrupt_next_deadline(own), clock_monotonic_us() + CLIENT_CHECK_EVERY_US);
    deadline_us = MINIMUM(deadline_us, latest_us);
    struct timespec deadline = {deadline_us / 1000000, deadline_us % 1000000 * 1000};
    unsigned expected = AWAKE;
    if (atomic_compare_exchange_strong(&own->wakeups, &expected, ASLEEP))
        syscall(SYS_futex, &own->wakeups, FUTEX_WAIT_BITSET_PRIVATE, ASLEEP, &deadline, NULL,
                FUTEX_BITSET_MATCH_ANY);
    atomic_exchange(&own->wakeups, AWAKE);
}

void interrupt_raise_wound(Wound wound) {
    static const char *const retry = "Retry the transaction from its beginning.";
    const Error errors[] = {
        [WOUND_BY_OLDER] = {.sqlstate = SQLSTATE_DEADLOCK_DETECTED,
                            .message = "transaction aborted to prevent a deadlock",
                            .detail = "is older and needs a lock that this one holds (wound_wait)",
                            .hint = retry},
        [WOUND_BY_URGENT] = {.sqlstate = SQLSTATE_SERIALIZATION_FAILURE,
                             .message = "transaction preempted by one with an earlier deadline",
                             .detail = "has a hard deadline and needs a lock that this one holds",
                             .hint = retry},
        [WOUND_BY_CASCADE] = {.sqlstate = SQLSTATE_SERIALIZATION_FAILURE,
                              .message = "could not serialize access due to a cascading rollback",
                              .detail = "has rolled back a change that this one used",
                              .hint = retry},
        [WOUND_BY_DEADLINE] = {.sqlstate = SQLSTATE_QUERY_CANCELED,
                               .message = "canceling transaction due to a missed deadline",
                               .hint = "Raise weft.deadline, or make weft.deadline_kind soft."},
    };
    Error error = errors[wound_cause(wound)];
    if (error.detail)
        error.detail = error_format("Transaction %" PRIu64 " %s.", wound >> 8, error.detail);
    error_raise(&error);
}

static void raise_pending(Interrupts *own) {
    unsigned pending = atomic_fetch_and(&own->pending, INTERRUPT_TERMINATE);
    if (pending & INTERRUPT_TERMINATE)
        raise_fatal(SQLSTATE_ADMIN_SHUTDOWN, "terminating connection due to administrator command");
    if (pending & INTERRUPT_WOUND)
        interrupt_raise_wound(atomic_load(&own->wound));
    if (pending & INTERRUPT_CANCEL)
        raise_error(SQLSTATE_QUERY_CANCELED, "canceling statement due to user request");
}

void interrupt_check_now(void) {
    interrupt_countdown = CHECK_EVERY_TURNS;
    Interrupts *own = attached;
    if (!own)
        return;
    if (interrupt_next_deadline(own))
        interrupt_countdown = TIMED_CHECK_EVERY_TURNS;
    interrupt_check_firm_deadline(own);
    if (atomic_load_explicit(&own->pending, memory_order_relaxed))
        raise_pending(own);
    int64_t now_us = clock_monotonic_us();
    if (own->transaction_deadline_us && now_us >= own->transaction_deadline_us)
        raise_fatal(SQLSTATE_TRANSACTION_TIMEOUT,
                    "terminating connection due to transaction timeout");
    if (own->statement_deadline_us && now_us >= own->statement_deadline_us) {
        own->statement_deadline_us = 0;
        raise_error(SQLSTATE_QUERY_CANCELED, "canceling statement due to statement timeout");
    }
    if (own->client_has_gone && now_us >= own->next_client_check_us) {
        own->next_client_check_us = now_us + CLIENT_CHECK_EVERY_US;
        if (own->client_has_gone(own->client))
            raise_fatal(SQLSTATE_CONNECTION_FAILURE, "connection to client lost");
    }
}

/* The shallowest call so far stands in for the top of the stack. Half is kept in hand, for the
 * frames above that call and the ones between two checks. */
void stack_check(void) {
    uintptr_t here = (uintptr_t)__builtin_frame_address(0);
    if (here > stack_top)
        stack_top = here;
    if (stack_top - here > THREAD_STACK_BYTES / 2)
        raise_error(SQLSTATE_STATEMENT_TOO_COMPLEX, "stack depth limit exceeded");
}
