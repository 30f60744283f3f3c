/* cc/lock_table.h: who holds each lock, and who waits for it. Private to the lock manager.
 *
 * Invariants:
 *   1. Modes granted to different transactions never conflict.
 *   2. A transaction waits in one queue at most, so the deadlock search has one place to look.
 *   3. A releaser grants to the next waiter before it returns, so schedules repeat exactly.
 *   4. A Lock exists only while it has a holder or a waiter.
 * Latch order: a transaction's fast path, then partitions by rising index. */
#pragma once
#include "base/latch.h"
#include "cc/transaction.h"

typedef struct Holder {
    Transaction *owner;
    ModeSet modes, session_modes;
    uint32_t session_counts[2]; /* Of its exclusive mode, and of any other. */
    uint32_t shared_from;       /* Of a KEY SHARE lock: see row_lock.c. */
    struct Holder *next;        /* In order of arrival. */
} Holder;

typedef struct Lock {
    LockTag tag;
    Oid table; /* Of a row, where it is known. */
    /* A row's modes that were given up since the last grant. PostgreSQL's summary of a shared row
     * still shows them, and a share request that sees one goes to the queue instead of passing. */
    ModeSet lingering_modes;
    Holder *holders;
    Transaction *first_waiter;
    struct Lock *next_in_bucket;
} Lock;

typedef struct Partition {
    _Alignas(CACHE_LINE_BYTES) Latch latch;
    Lock **buckets;
    size_t count, bucket_count;
} Partition;

uint64_t lock_tag_hash(LockTag tag);
static inline bool lock_tag_equals(LockTag left, LockTag right) {
    return left.key == right.key && left.kind == right.kind && left.database == right.database;
}

/* Takes the latch of the tag's partition. */
Partition *lock_table_enter(LockTag tag);
void lock_table_leave(Partition *partition);
void lock_table_enter_all(void);
void lock_table_leave_all(void);

/* Everything below needs the latch. */
Lock *lock_table_find(Partition *partition, LockTag tag);
Lock *lock_table_find_or_add(Partition *partition, LockTag tag);
void lock_table_remove(Lock *lock);
void lock_table_visit(void (*visit)(const Lock *, void *), void *argument);

Holder *lock_find_holder(const Lock *lock, const Transaction *owner);
Holder *lock_find_or_add_holder(Lock *lock, Transaction *owner);
static inline ModeSet holder_modes(const Holder *holder) {
    return holder ? holder->modes | holder->session_modes : 0;
}

static inline ModeSet lock_conflicts_for(const Transaction *asker, LockMode mode) {
    return lock_mode_conflicts(mode) & (ModeSet)~asker->passed_modes;
}

/* The rest is in cc/lock_queue.c. */
typedef enum Admission {
    ADMISSION_GRANTED,
    ADMISSION_ALREADY_HELD,
    ADMISSION_REFUSED,  /* It would wait, and its policy forbids that. */
    ADMISSION_QUEUED,   /* The caller leaves the latch and calls lock_wait. */
    ADMISSION_DEADLOCK, /* Queued, behind an upgrade that waits for this very transaction. */
} Admission;

/* The request must live until the wait is over. */
Admission lock_admit(Lock *lock, Transaction *transaction, const LockRequest *request);
/* Takes a waiter out of its queue, and wakes it to find this outcome. */
void lock_end_wait(Transaction *waiter, WaitOutcome outcome);
/* Grants what can now be granted, and frees holders with nothing and the lock if it is unused. */
void lock_settle(Lock *lock);

/* Whether the waiter conflicts with any mode that others hold. */
bool lock_is_held_against(const Lock *lock, const Transaction *waiter, LockMode mode);

typedef struct Blocker {
    Transaction *transaction;
    bool is_movable; /* It only stands ahead in the queue, and the waiter could be put before it. */
} Blocker;

/* Calls `visit` with each transaction that the waiter waits for, until it returns true. Those who
 * hold the lock come first.
 *
 * PostgreSQL waits for a row's queue and then for its holders one at a time, which decides when a
 * deadlock is found and whose it is. Under `detect`, a row's waiter is blocked in the same way. */
bool lock_visit_blockers(const Transaction *waiter, bool (*visit)(Blocker, void *), void *argument);
