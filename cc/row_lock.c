#include "cc/row_lock.h"

#include "cc/lock_table.h"
#include "cc/lock_wait.h"
#include "storage/epoch.h"

/* Row.lock is zero, IN_TABLE, or a sole holder:
 *
 *     | the holder's slot: 24 bits | its row modes: 8 bits |
 *
 * It becomes IN_TABLE, and zero again, only under the latch of the lock's partition. */
#define IN_TABLE UINT32_MAX
enum { MODE_BITS = 8 };
static_assert((int)LOCK_FOR_KEY_SHARE == MODE_BITS, "row modes are the high byte of a ModeSet");

uint32_t row_lock_word(const Transaction *holder, ModeSet modes) {
    return modes ? holder->slot << MODE_BITS | modes >> MODE_BITS : 0;
}

static ModeSet modes_in(uint32_t word) {
    return (ModeSet)(word << MODE_BITS);
}

static bool is_free_or_own(uint32_t word, const Transaction *transaction) {
    return word == 0 || word >> MODE_BITS == transaction->slot;
}

Transaction *row_lock_sole_holder(uint32_t word, ModeSet *modes) {
    *modes = modes_in(word);
    return word && word != IN_TABLE ? transaction_in_slot(word >> MODE_BITS) : NULL;
}

static LockTag tag_of_row(const Transaction *transaction, const Row *row) {
    return (LockTag){LOCK_ON_ROW, transaction->database, (uintptr_t)row};
}

/* In PostgreSQL a lock is on a version, and KEY SHARE is the one mode that outlasts its version. So
 * such a lock remembers where it began: the low bits of that ordinal, in the row's spare flags. */
enum { ORDINAL_SHIFT = 8 };

static uint32_t short_ordinal(const Version *version) {
    return (uint32_t)version_ordinal(version) << ORDINAL_SHIFT;
}

static uint32_t shared_from_in(const Row *row) {
    return atomic_load(&row->flags) >> ORDINAL_SHIFT << ORDINAL_SHIFT;
}

void row_lock_note_shared_version(const Transaction *transaction, Row *row,
                                  const Version *version) {
    if (atomic_load(&row->lock) != IN_TABLE) {
        atomic_fetch_xor(&row->flags, shared_from_in(row) ^ short_ordinal(version));
        return;
    }
    LockTag tag = tag_of_row(transaction, row);
    Partition *partition = lock_table_enter(tag);
    lock_find_holder(lock_table_find(partition, tag), transaction)->shared_from =
        short_ordinal(version);
    lock_table_leave(partition);
}

typedef struct HolderSearch {
    const Transaction *asker;
    ModeSet modes;
    const Version *shared_version; /* If set, only those who have held since this version. */
} HolderSearch;

static bool is_sought(const HolderSearch *search, const Holder *holder) {
    return holder->owner && holder->owner != search->asker && holder->modes & search->modes &&
           (!search->shared_version ||
            (int32_t)(short_ordinal(search->shared_version) - holder->shared_from) >= 0);
}

/* The generation is read while the holder is known to hold, or else the word is read again. */
static Obstacle find_holder(const Row *row, HolderSearch search) {
    LockTag tag = tag_of_row(search.asker, row);
    Partition *partition = lock_table_enter(tag);
    uint32_t word = atomic_load(&row->lock);
    Holder sole = {.shared_from = shared_from_in(row)};
    sole.owner = row_lock_sole_holder(word, &sole.modes);
    const Holder *holder = word == IN_TABLE ? lock_table_find(partition, tag)->holders : &sole;
    while (holder && !is_sought(&search, holder))
        holder = holder->next;
    Obstacle found =
        holder ? (Obstacle){holder->owner, atomic_load(&holder->owner->generation)} : (Obstacle){0};
    bool has_changed = atomic_load(&row->lock) != word;
    lock_table_leave(partition);
    return has_changed ? (Obstacle){0} : found;
}

Obstacle row_lock_find_key_sharer(const Transaction *transaction, const Row *row,
                                  const Version *version) {
    return find_holder(row, (HolderSearch){transaction, mode_bit(LOCK_FOR_KEY_SHARE), version});
}

Obstacle row_lock_find_obstacle(const Transaction *transaction, const Row *row, LockMode mode) {
    return find_holder(row, (HolderSearch){transaction, lock_conflicts_for(transaction, mode)});
}

static Admission admit_in_table(Transaction *transaction, Row *row, const LockRequest *request) {
    Partition *partition = lock_table_enter(request->tag);
    Lock *lock = lock_table_find_or_add(partition, request->tag);
    lock->table = request->table;
    ModeSet modes;
    Transaction *holder = row_lock_sole_holder(atomic_exchange(&row->lock, IN_TABLE), &modes);
    if (holder) {
        Holder *entry = lock_find_or_add_holder(lock, holder);
        entry->modes = modes;
        entry->shared_from = shared_from_in(row);
    }
    Admission admission = lock_admit(lock, transaction, request);
    lock_table_leave(partition);
    return admission;
}

RowLockOutcome row_lock_acquire(Transaction *transaction, const Store *store, Row *row,
                                LockRequest request) {
    ModeSet bit = mode_bit(request.mode);
    uint32_t word = atomic_load(&row->lock);
    while (is_free_or_own(word, transaction)) {
        if (modes_in(word) & bit)
            return ROW_LOCK_ALREADY_HELD;
        if (atomic_compare_exchange_weak(&row->lock, &word,
                                         row_lock_word(transaction, modes_in(word) | bit)))
            return ROW_LOCK_GRANTED;
    }
    request.tag = tag_of_row(transaction, row);
    request.table = store->table;
    request.name = store->name;
    switch (admit_in_table(transaction, row, &request)) {
    case ADMISSION_GRANTED:
        return ROW_LOCK_GRANTED;
    case ADMISSION_ALREADY_HELD:
        return ROW_LOCK_ALREADY_HELD;
    case ADMISSION_REFUSED:
        return ROW_LOCK_REFUSED;
    default:
        return lock_wait(transaction, &request, false) ? ROW_LOCK_GRANTED : ROW_LOCK_INTERRUPTED;
    }
}

RowLockOutcome row_lock_take(Transaction *transaction, const Store *store, Row *row,
                             LockRequest request) {
    RowLockOutcome outcome = row_lock_acquire(transaction, store, row, request);
    if (outcome == ROW_LOCK_GRANTED)
        transaction_record(transaction, (Action){.kind = ACTION_ROW_LOCK,
                                                 .survives_savepoint = request.survives_savepoint,
                                                 .modes = mode_bit(request.mode),
                                                 .heap = store->heap,
                                                 .row = row});
    return outcome;
}

static bool was_changed_at(const Row *row, Timestamp commit_time) {
    epoch_pin();
    const Version *newest = row_newest(row);
    bool has_changed = !newest || atomic_load(&newest->stamp) == commit_time;
    epoch_unpin();
    return has_changed;
}

/* In PostgreSQL, a waiter that cannot use a newer version fails as soon as that version commits,
 * and does not go on to wait for whoever is granted the row next. */
static void interrupt_doomed_waiters(Lock *lock) {
    for (Transaction *waiter = lock->first_waiter, *next; waiter; waiter = next) {
        const LockRequest *request = waiter->wait.request;
        next = waiter->wait.next;
        if (request->ends_if_row_changes && !lock_is_held_against(lock, waiter, request->mode))
            lock_end_wait(waiter, WAIT_INTERRUPTED);
    }
}

void row_lock_release(Transaction *transaction, Row *row, ModeSet modes, Timestamp commit_time) {
    uint32_t word = atomic_load(&row->lock);
    while (word != IN_TABLE) {
        if (word == 0 || !is_free_or_own(word, transaction))
            return;
        ModeSet left = modes_in(word) & (ModeSet)~modes;
        if (atomic_compare_exchange_weak(&row->lock, &word, row_lock_word(transaction, left)))
            return;
    }
    LockTag tag = tag_of_row(transaction, row);
    Partition *partition = lock_table_enter(tag);
    Lock *lock = lock_table_find(partition, tag);
    Holder *holder = lock_find_holder(lock, transaction);
    if (holder) {
        lock->lingering_modes |= holder->modes & modes;
        holder->modes &= (ModeSet)~modes;
        if (commit_time && was_changed_at(row, commit_time)) {
            lock->lingering_modes = 0;
            interrupt_doomed_waiters(lock);
        }
        lock_settle(lock);
    }
    lock_table_leave(partition);
}

ModeSet row_lock_held_modes(const Transaction *transaction, const Row *row) {
    uint32_t word = atomic_load(&row->lock);
    if (word != IN_TABLE)
        return is_free_or_own(word, transaction) ? modes_in(word) : 0;
    LockTag tag = tag_of_row(transaction, row);
    Partition *partition = lock_table_enter(tag);
    ModeSet modes = holder_modes(lock_find_holder(lock_table_find(partition, tag), transaction));
    lock_table_leave(partition);
    return modes;
}
