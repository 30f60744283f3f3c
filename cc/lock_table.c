#include "cc/lock_table.h"

#include "base/clock.h"
#include "base/memory.h"

enum { PARTITION_BITS = 4, PARTITION_COUNT = 1 << PARTITION_BITS };

static Partition partitions[PARTITION_COUNT];

uint64_t lock_tag_hash(LockTag tag) {
    uint64_t mixed = (tag.key ^ (uint64_t)tag.database << 35 ^ tag.kind) * 0x9E3779B97F4A7C15U;
    return mixed ^ mixed >> 32;
}

static Partition *partition_of(LockTag tag) {
    return &partitions[lock_tag_hash(tag) >> (64 - PARTITION_BITS)];
}

Partition *lock_table_enter(LockTag tag) {
    Partition *partition = partition_of(tag);
    latch_acquire(&partition->latch);
    return partition;
}

void lock_table_leave(Partition *partition) {
    latch_release(&partition->latch);
}

void lock_table_enter_all(void) {
    for (int i = 0; i < PARTITION_COUNT; i++)
        latch_acquire(&partitions[i].latch);
}

void lock_table_leave_all(void) {
    for (int i = 0; i < PARTITION_COUNT; i++)
        latch_release(&partitions[i].latch);
}

static Lock **bucket_of(const Partition *partition, LockTag tag) {
    return &partition->buckets[lock_tag_hash(tag) & (partition->bucket_count - 1)];
}

Lock *lock_table_find(Partition *partition, LockTag tag) {
    Lock *lock = partition->count ? *bucket_of(partition, tag) : NULL;
    while (lock && !lock_tag_equals(lock->tag, tag))
        lock = lock->next_in_bucket;
    return lock;
}

static void link_lock(Partition *partition, Lock *lock) {
    Lock **bucket = bucket_of(partition, lock->tag);
    lock->next_in_bucket = *bucket;
    *bucket = lock;
}

static void grow(Partition *partition) {
    Lock **old_buckets = partition->buckets;
    size_t old_count = partition->bucket_count;
    partition->bucket_count = MAXIMUM(16, 2 * old_count);
    partition->buckets = memory_allocate_critical(partition->bucket_count * sizeof(Lock *));
    for (size_t i = 0; i < old_count; i++)
        for (Lock *lock = old_buckets[i], *next; lock; lock = next) {
            next = lock->next_in_bucket;
            link_lock(partition, lock);
        }
    memory_free(old_buckets);
}

Lock *lock_table_find_or_add(Partition *partition, LockTag tag) {
    Lock *lock = lock_table_find(partition, tag);
    if (lock)
        return lock;
    if (partition->count == partition->bucket_count)
        grow(partition);
    lock = memory_allocate_critical(sizeof *lock);
    lock->tag = tag;
    link_lock(partition, lock);
    partition->count++;
    return lock;
}

void lock_table_visit(void (*visit)(const Lock *, void *), void *argument) {
    for (int i = 0; i < PARTITION_COUNT; i++)
        for (size_t bucket = 0; bucket < partitions[i].bucket_count; bucket++)
            for (Lock *lock = partitions[i].buckets[bucket]; lock; lock = lock->next_in_bucket)
                visit(lock, argument);
}

Holder *lock_find_holder(const Lock *lock, const Transaction *owner) {
    Holder *holder = lock ? lock->holders : NULL;
    while (holder && holder->owner != owner)
        holder = holder->next;
    return holder;
}

Holder *lock_find_or_add_holder(Lock *lock, Transaction *owner) {
    Holder **link = &lock->holders;
    while (*link && (*link)->owner != owner)
        link = &(*link)->next;
    if (!*link) {
        *link = memory_allocate_critical(sizeof **link);
        (*link)->owner = owner;
    }
    return *link;
}

bool lock_is_held_against(const Lock *lock, const Transaction *waiter, LockMode mode) {
    for (const Holder *holder = lock->holders; holder; holder = holder->next)
        if (holder->owner != waiter && holder_modes(holder) & lock_conflicts_for(waiter, mode))
            return true;
    return false;
}

/* A wait for a transaction only needs to end, so it leaves nothing behind. */
static void grant(Lock *lock, Transaction *transaction, const LockRequest *request) {
    if (lock->tag.kind == LOCK_ON_TRANSACTION)
        return;
    Holder *holder = lock_find_or_add_holder(lock, transaction);
    lock->lingering_modes = 0;
    if (request->is_for_session) {
        holder->session_modes |= mode_bit(request->mode);
        holder->session_counts[request->mode != LOCK_EXCLUSIVE]++;
    } else {
        holder->modes |= mode_bit(request->mode);
    }
}

/* Whether a waiter keeps a later request behind it. In PostgreSQL, one who upgrades a row lock
 * waits beside the queue and not in it. */
static bool holds_back(const Transaction *ahead, const LockRequest *later, bool later_is_upgrade) {
    if (!(lock_mode_conflicts(later->mode) & mode_bit(ahead->wait.request->mode)))
        return false;
    if (later->tag.kind != LOCK_ON_ROW)
        return true;
    return !later_is_upgrade &&
           (later->is_fair || ahead->wait.request->is_fair || !ahead->wait.is_upgrade);
}

static bool is_held_back(const Lock *lock, const Transaction *place, const LockRequest *request,
                         bool is_upgrade) {
    for (const Transaction *ahead = lock->first_waiter; ahead != place; ahead = ahead->wait.next)
        if (holds_back(ahead, request, is_upgrade))
            return true;
    return false;
}

/* Of those who hold a row against the waiter, the one that PostgreSQL would wait for first. */
static Transaction *first_holder_against(const Transaction *waiter) {
    ModeSet conflicts = lock_conflicts_for(waiter, waiter->wait.request->mode);
    Transaction *first = NULL;
    for (const Holder *holder = waiter->wait.lock->holders; holder; holder = holder->next) {
        if (holder->owner == waiter || !(holder_modes(holder) & conflicts))
            continue;
        if (holder->owner == waiter->wait.awaited_holder)
            return holder->owner;
        if (!first || holder->owner->first_row_lock_us < first->first_row_lock_us)
            first = holder->owner;
    }
    return first;
}

/* Returns whether the waiter has turned to another. Behind other waiters, it awaits none. */
static bool choose_awaited_holder(Transaction *waiter) {
    LockWait *wait = &waiter->wait;
    const Transaction *before = wait->awaited_holder;
    bool is_first =
        wait->sees_one_holder && !is_held_back(wait->lock, waiter, wait->request, wait->is_upgrade);
    wait->awaited_holder = is_first ? first_holder_against(waiter) : NULL;
    return wait->awaited_holder && wait->awaited_holder != before;
}

/* A holder goes before the first waiter that waits for it anyway. Among the rest, the earliest
 * deadline is served first. */
static Transaction **choose_place(Lock *lock, const Transaction *newcomer, ModeSet held) {
    Transaction **link = &lock->first_waiter;
    for (; *link; link = &(*link)->wait.next) {
        const LockWait *other = &(*link)->wait;
        if (lock->tag.kind == LOCK_ON_ROW ? held && !other->is_upgrade
                                          : held & lock_mode_conflicts(other->request->mode))
            break;
        if (!other->is_upgrade && transaction_is_more_urgent(newcomer, *link))
            break;
    }
    return link;
}

static bool may_pass_row_queue(const Lock *lock, const LockRequest *request) {
    return !request->is_fair && !(request->mode <= LOCK_FOR_SHARE &&
                                  lock->lingering_modes & lock_mode_conflicts(request->mode));
}

Admission lock_admit(Lock *lock, Transaction *transaction, const LockRequest *request) {
    const Holder *own = lock_find_holder(lock, transaction);
    ModeSet held = holder_modes(own);
    if (own && !request->is_for_session && own->modes & mode_bit(request->mode))
        return ADMISSION_ALREADY_HELD;
    bool is_row = lock->tag.kind == LOCK_ON_ROW;
    Transaction **place = choose_place(lock, transaction, held);
    bool passes_queue =
        held & mode_bit(request->mode) || (is_row && may_pass_row_queue(lock, request));
    const Transaction *queue_end = request->wait == WAIT_BLOCK ? *place : NULL;
    if (!lock_is_held_against(lock, transaction, request->mode) &&
        (passes_queue || !is_held_back(lock, queue_end, request, held))) {
        grant(lock, transaction, request);
        return ADMISSION_GRANTED;
    }
    if (request->wait != WAIT_BLOCK)
        return ADMISSION_REFUSED;
    Transaction *behind = *place;
    LockWait *wait = &transaction->wait;
    wait->lock = lock;
    wait->request = request;
    wait->next = behind;
    wait->is_upgrade = held;
    wait->started_us = clock_monotonic_us();
    atomic_store(&wait->outcome, WAIT_PENDING);
    *place = transaction;
    wait->sees_one_holder = is_row && !request->is_fair &&
                            transaction->settings->deadlock_policy == DEADLOCK_DETECT &&
                            !transaction_deadline_is_hard(transaction);
    wait->awaited_holder = NULL;
    choose_awaited_holder(transaction);
    bool is_deadlock =
        !is_row && behind && held & lock_mode_conflicts(behind->wait.request->mode) &&
        holder_modes(lock_find_holder(lock, behind)) & lock_mode_conflicts(request->mode);
    return is_deadlock ? ADMISSION_DEADLOCK : ADMISSION_QUEUED;
}

void lock_end_wait(Transaction *waiter, WaitOutcome outcome) {
    Transaction **link = &waiter->wait.lock->first_waiter;
    while (*link != waiter)
        link = &(*link)->wait.next;
    *link = waiter->wait.next;
    waiter->wait.lock = NULL;
    /* The waiter passes through this latch before it can end its connection: see
     * transaction_destroy. */
    Interrupts *interrupts = waiter->interrupts;
    atomic_store(&waiter->wait.outcome, outcome);
    interrupt_wake(interrupts);
}

static void remove_lock(Lock *lock) {
    Partition *partition = partition_of(lock->tag);
    Lock **link = bucket_of(partition, lock->tag);
    while (*link != lock)
        link = &(*link)->next_in_bucket;
    *link = lock->next_in_bucket;
    partition->count--;
    if (lock->tag.kind == LOCK_ON_ROW)
        atomic_store(&((Row *)(uintptr_t)lock->tag.key)->lock, 0);
    memory_free(lock);
}

/* One whose search for a deadlock is still to come will wake for that anyway. */
static void restart_clock(Transaction *waiter) {
    int64_t now_us = clock_monotonic_us(), waited_us = now_us - waiter->wait.started_us;
    waiter->wait.started_us = now_us;
    if (waited_us >= waiter->settings->deadlock_timeout_ms * INT64_C(1000))
        interrupt_wake(waiter->interrupts);
}

void lock_settle(Lock *lock) {
    for (Holder **link = &lock->holders, *holder; (holder = *link);) {
        if (holder_modes(holder)) {
            link = &holder->next;
            continue;
        }
        *link = holder->next;
        memory_free(holder);
    }
    for (Transaction *waiter = lock->first_waiter, *next; waiter; waiter = next) {
        const LockWait *wait = &waiter->wait;
        next = wait->next;
        if (lock_is_held_against(lock, waiter, wait->request->mode) ||
            is_held_back(lock, waiter, wait->request, wait->is_upgrade))
            continue;
        grant(lock, waiter, wait->request);
        lock_end_wait(waiter, WAIT_GRANTED);
    }
    for (Transaction *waiter = lock->first_waiter; waiter; waiter = waiter->wait.next)
        if (choose_awaited_holder(waiter))
            restart_clock(waiter);
    if (!lock->holders && !lock->first_waiter)
        remove_lock(lock);
}

bool lock_visit_blockers(const Transaction *waiter, bool (*visit)(Blocker, void *),
                         void *argument) {
    const LockWait *wait = &waiter->wait;
    if (!wait->lock)
        return false;
    if (wait->awaited_holder)
        return visit((Blocker){wait->awaited_holder, false}, argument);
    ModeSet conflicts = wait->sees_one_holder ? 0 : lock_conflicts_for(waiter, wait->request->mode);
    for (const Holder *holder = wait->lock->holders; holder; holder = holder->next)
        if (holder->owner != waiter && holder_modes(holder) & conflicts &&
            visit((Blocker){holder->owner, false}, argument))
            return true;
    /* PostgreSQL's first waiter for a row holds a lock on it, so nobody can be put before it. */
    bool is_movable = wait->lock->tag.kind != LOCK_ON_ROW || wait->request->is_fair;
    for (Transaction *ahead = wait->lock->first_waiter; ahead != waiter; ahead = ahead->wait.next)
        if (holds_back(ahead, wait->request, wait->is_upgrade) &&
            !(holder_modes(lock_find_holder(wait->lock, ahead)) & conflicts) &&
            visit((Blocker){ahead, is_movable}, argument))
            return true;
    return false;
}
