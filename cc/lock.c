#include "cc/lock.h"

#include "base/vector.h"
#include "cc/lock_table.h"
#include "cc/lock_wait.h"

/* Nearly every statement takes a weak lock on a table, and weak modes never conflict with each
 * other. So they are noted in the transaction alone, unless somebody holds or wants a strong mode
 * on a tag with the same hash. A strong request first counts itself here, and then moves every
 * transaction's weak locks on its tag into the table. */
enum {
    WEAK_MODES = 1 << LOCK_ACCESS_SHARE | 1 << LOCK_ROW_SHARE | 1 << LOCK_ROW_EXCLUSIVE,
    STRONG_MODES = 1 << LOCK_SHARE | 1 << LOCK_SHARE_ROW_EXCLUSIVE | 1 << LOCK_EXCLUSIVE |
                   1 << LOCK_ACCESS_EXCLUSIVE,
    STRONG_COUNTERS = 1024,
};

static _Atomic int strong_counts[STRONG_COUNTERS];

static bool has_fast_path(LockTag tag) {
    return tag.kind <= LOCK_ON_RELATION;
}

static _Atomic int *strong_count(LockTag tag) {
    return &strong_counts[lock_tag_hash(tag) % STRONG_COUNTERS];
}

static void count_strong(LockTag tag, ModeSet modes, int change) {
    if (has_fast_path(tag) && modes & STRONG_MODES)
        atomic_fetch_add(strong_count(tag), change * __builtin_popcount(modes & STRONG_MODES));
}

static FastLock *find_fast(FastPath *path, LockTag tag) {
    for (int i = 0; i < path->count; i++)
        if (lock_tag_equals(path->locks[i].tag, tag))
            return &path->locks[i];
    return NULL;
}

static void remove_fast(FastPath *path, FastLock *lock) {
    *lock = path->locks[--path->count];
}

/* Once any of its weak locks is in the table, a transaction could hold one mode in both places,
 * so it keeps to the table for every tag that it has not already noted. */
static Admission admit_fast(Transaction *transaction, const LockRequest *request) {
    FastPath *path = &transaction->fast_path;
    Admission admission = ADMISSION_REFUSED;
    latch_acquire(&path->latch);
    FastLock *lock = find_fast(path, request->tag);
    if (lock && lock->modes & mode_bit(request->mode)) {
        admission = ADMISSION_ALREADY_HELD;
    } else if (!path->has_overflowed && (lock || path->count < FAST_PATH_CAPACITY) &&
               atomic_load(strong_count(request->tag)) == 0) {
        if (!lock) {
            lock = &path->locks[path->count++];
            *lock = (FastLock){request->tag, 0};
        }
        lock->modes |= mode_bit(request->mode);
        admission = ADMISSION_GRANTED;
    } else {
        path->has_overflowed = true;
    }
    latch_release(&path->latch);
    return admission;
}

static void move_fast_locks_to_table(LockTag tag) {
    for (uint32_t slot = 0; slot < transaction_slot_count(); slot++) {
        Transaction *owner = transaction_in_slot(slot);
        FastPath *path = &owner->fast_path;
        latch_acquire(&path->latch);
        FastLock *fast = find_fast(path, tag);
        if (fast) {
            Partition *partition = lock_table_enter(tag);
            Lock *lock = lock_table_find_or_add(partition, tag);
            lock_find_or_add_holder(lock, owner)->modes |= fast->modes;
            lock_table_leave(partition);
            remove_fast(path, fast);
            path->has_overflowed = true;
        }
        latch_release(&path->latch);
    }
}

static void uncount_on_error(Error *error UNUSED, void *argument) {
    const LockRequest *request = argument;
    count_strong(request->tag, mode_bit(request->mode), -1);
}

static Admission admit_in_table(Transaction *transaction, const LockRequest *request) {
    ModeSet bit = mode_bit(request->mode);
    count_strong(request->tag, bit, 1);
    if (has_fast_path(request->tag) && bit & STRONG_MODES)
        move_fast_locks_to_table(request->tag);
    Partition *partition = lock_table_enter(request->tag);
    Lock *lock = lock_table_find_or_add(partition, request->tag);
    Admission admission = lock_admit(lock, transaction, request);
    lock_table_leave(partition);
    if (admission == ADMISSION_QUEUED || admission == ADMISSION_DEADLOCK) {
        ErrorFrame frame = {uncount_on_error, (void *)request};
        error_frame_push(&frame);
        lock_wait(transaction, request, admission == ADMISSION_DEADLOCK);
        error_frame_pop(&frame);
        return ADMISSION_GRANTED;
    }
    if (admission != ADMISSION_GRANTED)
        count_strong(request->tag, bit, -1);
    return admission;
}

static void note_session_lock(Transaction *transaction, const LockRequest *request) {
    SessionLocks *held = &transaction->session_locks;
    held->locks = vector_reserve(held->locks, held->count, &held->capacity, sizeof(FastLock));
    held->locks[held->count++] = (FastLock){request->tag, mode_bit(request->mode)};
}

bool lock_acquire(Transaction *transaction, const LockRequest *request) {
    Admission admission = ADMISSION_REFUSED;
    if (has_fast_path(request->tag) && mode_bit(request->mode) & WEAK_MODES &&
        !request->is_for_session)
        admission = admit_fast(transaction, request);
    if (admission == ADMISSION_REFUSED) {
        memory_check_overdraft();
        admission = admit_in_table(transaction, request);
    }
    if (admission == ADMISSION_GRANTED && request->is_for_session)
        note_session_lock(transaction, request);
    else if (admission == ADMISSION_GRANTED)
        transaction_record(transaction, (Action){.kind = ACTION_LOCK,
                                                 .survives_savepoint = request->survives_savepoint,
                                                 .modes = mode_bit(request->mode),
                                                 .tag = request->tag});
    else if (admission == ADMISSION_ALREADY_HELD && request->survives_savepoint)
        transaction_keep_lock(transaction, request->tag, mode_bit(request->mode));
    return admission != ADMISSION_REFUSED;
}

void lock_relation(Transaction *transaction, Oid relation, const char *name, LockMode mode) {
    lock_acquire(transaction,
                 &(LockRequest){.tag = {LOCK_ON_RELATION, transaction->database, relation},
                                .mode = mode,
                                .name = name});
}

static bool release_fast(FastPath *path, LockTag tag, ModeSet modes) {
    latch_acquire(&path->latch);
    FastLock *lock = find_fast(path, tag);
    bool is_here = lock && lock->modes & modes;
    if (is_here && !(lock->modes &= (ModeSet)~modes))
        remove_fast(path, lock);
    latch_release(&path->latch);
    return is_here;
}

void lock_release(Transaction *transaction, LockTag tag, ModeSet modes) {
    if (has_fast_path(tag) && modes & WEAK_MODES &&
        release_fast(&transaction->fast_path, tag, modes))
        return;
    Partition *partition = lock_table_enter(tag);
    Lock *lock = lock_table_find(partition, tag);
    lock_find_holder(lock, transaction)->modes &= (ModeSet)~modes;
    lock_settle(lock);
    lock_table_leave(partition);
    count_strong(tag, modes, -1);
}

static void release_session_lock_at(Transaction *transaction, size_t place) {
    SessionLocks *held = &transaction->session_locks;
    FastLock released = held->locks[place];
    held->locks[place] = held->locks[--held->count];
    Partition *partition = lock_table_enter(released.tag);
    Lock *lock = lock_table_find(partition, released.tag);
    Holder *holder = lock_find_holder(lock, transaction);
    if (--holder->session_counts[released.modes != mode_bit(LOCK_EXCLUSIVE)] == 0)
        holder->session_modes &= (ModeSet)~released.modes;
    lock_settle(lock);
    lock_table_leave(partition);
    count_strong(released.tag, released.modes, -1);
}

bool lock_release_for_session(Transaction *transaction, LockTag tag, LockMode mode) {
    const SessionLocks *held = &transaction->session_locks;
    for (size_t i = held->count; i-- > 0;)
        if (lock_tag_equals(held->locks[i].tag, tag) && held->locks[i].modes == mode_bit(mode)) {
            release_session_lock_at(transaction, i);
            return true;
        }
    return false;
}

void lock_release_advisory_for_session(Transaction *transaction) {
    const SessionLocks *held = &transaction->session_locks;
    for (size_t i = held->count; i-- > 0;)
        if (held->locks[i].tag.kind >= LOCK_ON_ADVISORY)
            release_session_lock_at(transaction, i);
}

void lock_release_all_for_session(Transaction *transaction) {
    while (transaction->session_locks.count)
        release_session_lock_at(transaction, transaction->session_locks.count - 1);
}

/* A transaction's lock on itself enters the table only when somebody waits for it. The waiter sets
 * has_waiters and then reads the generation; the owner does the reverse. */
static LockTag tag_of_transaction(const Transaction *transaction) {
    return (LockTag){LOCK_ON_TRANSACTION, 0, transaction->slot};
}

/* Each of the other's rollbacks to a savepoint wakes the waiter, which must not put off its
 * timeouts. */
static void keep_clock_if_resumed(Transaction *waiter, const Transaction *other) {
    LockWait *wait = &waiter->wait;
    TransactionWait *last = &wait->last_for_transaction;
    if (last->own_id == waiter->id && last->command == waiter->command &&
        last->other_id == other->id)
        wait->started_us = last->started_us;
    *last = (TransactionWait){waiter->id, other->id, waiter->command, wait->started_us};
}

void lock_wait_for_transaction(Transaction *waiter, Transaction *other, uint64_t generation) {
    LockRequest request = {.tag = tag_of_transaction(other), .mode = LOCK_SHARE};
    Partition *partition = lock_table_enter(request.tag);
    atomic_store(&other->has_waiters, true);
    bool must_wait = atomic_load(&other->generation) == generation;
    if (must_wait) {
        Lock *lock = lock_table_find_or_add(partition, request.tag);
        lock_find_or_add_holder(lock, other)->modes = mode_bit(LOCK_EXCLUSIVE);
        lock_admit(lock, waiter, &request);
        keep_clock_if_resumed(waiter, other);
    }
    lock_table_leave(partition);
    if (must_wait)
        lock_wait(waiter, &request, false);
}

void lock_wake_transaction_waiters(Transaction *transaction) {
    atomic_fetch_add(&transaction->generation, 1);
    if (!atomic_load(&transaction->has_waiters))
        return;
    Partition *partition = lock_table_enter(tag_of_transaction(transaction));
    atomic_store(&transaction->has_waiters, false);
    Lock *lock = lock_table_find(partition, tag_of_transaction(transaction));
    if (lock) {
        lock->holders->modes = 0;
        lock_settle(lock);
    }
    lock_table_leave(partition);
}

bool lock_holds_any(Transaction *owner, LockTag tag, ModeSet modes) {
    latch_acquire(&owner->fast_path.latch);
    const FastLock *fast = find_fast(&owner->fast_path, tag);
    ModeSet held = fast ? fast->modes : 0;
    latch_release(&owner->fast_path.latch);
    Partition *partition = lock_table_enter(tag);
    const Holder *holder = lock_find_holder(lock_table_find(partition, tag), owner);
    held |= holder ? holder->modes : 0;
    lock_table_leave(partition);
    return held & modes;
}

void lock_wait_for_holders(Transaction *waiter, LockTag tag, LockMode mode) {
    uint64_t newest_id = transaction_last_id();
    for (uint32_t slot = 0; slot < transaction_slot_count(); slot++) {
        Transaction *other = transaction_in_slot(slot);
        while (other != waiter) {
            uint64_t generation = atomic_load(&other->generation);
            if (atomic_load(&other->id) > newest_id ||
                !lock_holds_any(other, tag, lock_mode_conflicts(mode)))
                break;
            lock_wait_for_transaction(waiter, other, generation);
        }
    }
}
