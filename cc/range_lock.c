#include "cc/range_lock.h"

#include "base/memory.h"
#include "cc/lock.h"
#include "cc/serializable.h"

typedef struct Search {
    Transaction *transaction;
    const RangeSet *set;
    RangeKind wanted;
    Obstacle obstacle;
} Search;

static bool is_own_lock(const RangeRecord *record, void *argument) {
    const Search *search = argument;
    return range_kind_is_lock(record->kind) && record->owner == search->transaction->serializable;
}

/* The holder stops running before its generation moves on, so this reads them the other way round.
 */
static bool find_lock_in_the_way(const RangeRecord *record, void *argument) {
    Search *search = argument;
    if (!range_kind_is_lock(record->kind))
        return false;
    const Serializable *holder = record->owner;
    uint64_t generation = atomic_load(&holder->transaction->generation);
    if (holder->transaction == search->transaction || !atomic_load(&holder->is_running))
        return false;
    search->obstacle = (Obstacle){holder->transaction, generation};
    return true;
}

/* The asker passes an insertion that is waiting for the asker itself. */
static bool find_rival(const RangeRecord *record, void *argument) {
    Search *search = argument;
    if (record->kind != RANGE_INSERTION)
        return (record->kind == RANGE_RESERVATION || search->wanted == RANGE_RESERVATION) &&
               find_lock_in_the_way(record, search);
    if (record->owner == search->transaction ||
        range_set_visit(search->set, record->range, is_own_lock, search))
        return false;
    Transaction *writer = record->owner;
    search->obstacle = (Obstacle){writer, atomic_load(&writer->generation)};
    return true;
}

bool range_lock_acquire(Transaction *transaction, const Store *store, const HeapIndex *index,
                        const KeyRange *range, RangeKind kind, Arena *scratch) {
    RangeSet *set = store->reads;
    Serializable *member = transaction->serializable;
    KeyRange placed = range_set_place_range(scratch, index, range);
    memory_check_overdraft();
    for (;;) {
        Search search = {transaction, set, kind};
        range_set_enter(set, placed);
        bool is_new = !serializable_covers(member, set, placed, kind);
        if (is_new && !range_set_visit(set, placed, find_rival, &search))
            serializable_add_record(member, set, placed, kind, index->oid);
        range_set_leave(set, placed);
        if (!search.obstacle.transaction)
            return is_new;
        lock_wait_for_transaction(transaction, search.obstacle.transaction,
                                  search.obstacle.generation);
    }
}

void range_lock_take_back(Transaction *transaction) {
    Serializable *member = transaction->serializable;
    RangeRecord *last = member->records;
    member->records = last->next_of_owner;
    member->record_count--;
    range_set_remove(last);
    lock_wake_transaction_waiters(transaction);
}

bool range_lock_is_held(Transaction *transaction, const Store *store, const HeapIndex *index,
                        const KeyRange *range, Arena *scratch) {
    KeyRange placed = range_set_place_range(scratch, index, range);
    range_set_enter(store->reads, placed);
    bool is_held = serializable_covers(transaction->serializable, store->reads, placed, RANGE_LOCK);
    range_set_leave(store->reads, placed);
    return is_held;
}

void range_lock_release(Transaction *transaction, const Store *store, const HeapIndex *index,
                        const KeyRange *range, Arena *scratch) {
    Serializable *member = transaction->serializable;
    serializable_remove_records(member, &member->records, store->reads,
                                range_set_place_range(scratch, index, range));
}

static bool is_own_reservation(const RangeRecord *record, void *member) {
    return record->kind == RANGE_RESERVATION && record->owner == member;
}

void range_lock_weaken(Transaction *transaction, const Store *store, const HeapIndex *index,
                       const KeyRange *range, Arena *scratch) {
    KeyRange placed = range_set_place_range(scratch, index, range);
    range_set_enter(store->reads, placed);
    RangeRecord *reservation =
        range_set_visit(store->reads, placed, is_own_reservation, transaction->serializable);
    if (reservation)
        reservation->kind = RANGE_LOCK;
    range_set_leave(store->reads, placed);
}

Obstacle range_lock_test_key(Transaction *transaction, const Store *store, const HeapIndex *index,
                             Key key, Arena *scratch) {
    RangeSet *set = store->reads;
    KeyRange placed = range_set_place_key(scratch, index, key);
    if (!range_set_may_lock(set, placed))
        return (Obstacle){0};
    Search search = {transaction, set};
    range_set_enter(set, placed);
    if (range_set_visit(set, placed, find_lock_in_the_way, &search)) {
        RangeRecord *place = transaction->awaited_insertion;
        while (place && !key_equals(place->range.low, placed.low))
            place = place->next_of_owner;
        if (!place) {
            place = range_set_add(set, placed, RANGE_INSERTION, index->oid, transaction);
            place->next_of_owner = transaction->awaited_insertion;
            transaction->awaited_insertion = place;
        }
    }
    range_set_leave(set, placed);
    return search.obstacle;
}

void range_lock_stop_waiting(Transaction *transaction) {
    while (transaction->awaited_insertion) {
        RangeRecord *place = transaction->awaited_insertion;
        transaction->awaited_insertion = place->next_of_owner;
        range_set_remove(place);
    }
}
