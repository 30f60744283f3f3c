/* The rules of one lock's queue: who is granted it, who waits where, and for whom. */
#include "base/clock.h"
#include "base/memory.h"
#include "cc/lock_table.h"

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
        lock_table_remove(lock);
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
