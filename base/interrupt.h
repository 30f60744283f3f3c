/* base/interrupt.h: how a connection's thread is cancelled, timed out, put to sleep and woken. */
#pragma once
#include <stdatomic.h>
#include <threads.h>

#include "base/common.h"

typedef enum InterruptReason {
    INTERRUPT_CANCEL = 1,    /* Fails the running statement. */
    INTERRUPT_WOUND = 2,     /* Fails the transaction, even an idle one, to free its locks. */
    INTERRUPT_TERMINATE = 4, /* Ends the connection. */
} InterruptReason;

typedef enum WoundCause {
    WOUND_NONE,
    WOUND_BY_OLDER,    /* wound_wait. */
    WOUND_BY_URGENT,   /* The other has an earlier, hard deadline. */
    WOUND_BY_CASCADE,  /* It used what the other has now rolled back. */
    WOUND_BY_DEADLINE, /* Its own has passed. */
} WoundCause;

/* | the other transaction's id: 56 bits | a WoundCause: 8 bits |, or zero. */
typedef uint64_t Wound;

static inline WoundCause wound_cause(Wound wound) {
    return (WoundCause)(wound & UINT8_MAX);
}

typedef struct Interrupts {
    /* Other threads write these. */
    _Atomic unsigned pending; /* InterruptReason bits. */
    _Atomic Wound wound;      /* What is behind INTERRUPT_WOUND. */
    _Atomic unsigned wakeups; /* The futex word: see interrupt_sleep. */

    /* The owner's alone. Deadlines are monotonic, and zero is none. */
    int64_t statement_deadline_us, transaction_deadline_us;
    int64_t firm_deadline_us; /* Wounds the transaction. */
    int64_t next_client_check_us;

    /* Set once by the server, before other threads can find the connection. Either may be NULL. */
    bool (*client_has_gone)(void *client);  /* Called by the owner, now and then. */
    void (*wake_from_socket)(void *client); /* Called by any thread, after `pending` is set. */
    void *client;
} Interrupts;

/* Makes these the calling thread's. A thread that has none is never interrupted. Returns
 * the earlier ones. */
Interrupts *interrupts_attach(Interrupts *interrupts);

void interrupt_post(Interrupts *target, InterruptReason reason);

/* The first wound is the one that counts. */
void interrupt_wound(Interrupts *target, WoundCause cause, uint64_t by_transaction);
/* Posts the wound if the owner's firm deadline has passed. */
void interrupt_check_firm_deadline(Interrupts *own);

/* The first of the owner's deadlines, or zero. Whatever blocks during a statement ends by then. */
int64_t interrupt_next_deadline(const Interrupts *own);

/* Raises if an interrupt is pending, a deadline has passed or the client has gone. */
void interrupt_check_now(void);
/* What that raises for INTERRUPT_WOUND. */
_Noreturn void interrupt_raise_wound(Wound wound);

/* The same, but cheap enough for every turn of a long loop, since it seldom reads the clock. */
extern thread_local int interrupt_countdown;
extern thread_local const _Atomic unsigned *interrupt_pending;
static inline void interrupt_check(void) {
    if (--interrupt_countdown <= 0 || atomic_load_explicit(interrupt_pending, memory_order_relaxed))
        interrupt_check_now();
}

/* Sleeps until woken, interrupted or the deadline, and may return early. Never raises: follow it
 * with interrupt_check_now. A wake-up that comes first is not lost. */
void interrupt_sleep(int64_t deadline_us);
void interrupt_wake(Interrupts *target);

/* Raises 54001 if the stack is nearly used up. Call it in all recursion that input drives. */
enum { THREAD_STACK_BYTES = 8 << 20 };
void stack_check(void);
