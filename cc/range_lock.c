#include "cc/range_lock.h"

#include "cc/lock.h"
#include "cc/serializable.h"

typedef struct Search {
    Transaction *transaction;
    const RangeSet *set;
    Obstacle obstacle;
} Search;

static bool is_own_lock(const RangeRecord *record, void *argument) {
    const Search *search = argument;
    return record->kind == RANGE_LOCK && record->owner == search->transaction->serializable;
}

/* The reader passes an insertion that is waiting for the reader itself. */
static bool find_insertion_ahead(const RangeRecord *record, void *argument) {
    Search *search = argument;
    if (record->kind != RANGE_INSERTION || record->owner == search->transaction ||
        range_set_visit(search->set, record->range, is_own_lock, search))
        return false;
    Transaction *writer = record->owner;
    search->obstacle = (Obstacle){writer, atomic_load(&writer->generation)};
    return true;
}

bool range_lock_acquire(Transaction *transaction, const Store *store, const HeapIndex *index,
                        const KeyRange *range, Arena *scratch) {
    RangeSet *set = store->reads;
    KeyRange placed = range_set_place_range(scratch, index, range);
    for (;;) {
        Search search = {transaction, set};
        latch_acquire(&set->latch);
        range_set_visit(set, placed, find_insertion_ahead, &search);
        latch_release(&set->latch);
        if (!search.obstacle.transaction)
            return serializable_record_read(transaction, store, index, range, RANGE_LOCK, scratch);
        lock_wait_for_transaction(transaction, search.obstacle.transaction,
                                  search.obstacle.generation);
    }
}

/* The holder stops running before its generation moves on, so this reads them the other way round.
 */
static bool find_lock_in_the_way(const RangeRecord *record, void *argument) {
    Search *search = argument;
    if (record->kind != RANGE_LOCK)
        return false;
    const Serializable *holder = record->owner;
    uint64_t generation = atomic_load(&holder->transaction->generation);
    if (holder->transaction == search->transaction || !atomic_load(&holder->is_running))
        return false;
    search->obstacle = (Obstacle){holder->transaction, generation};
    return true;
}

Obstacle range_lock_test_key(Transaction *transaction, const Store *store, const HeapIndex *index,
                             Key key, Arena *scratch) {
    RangeSet *set = store->reads;
    if (atomic_load(&set->lock_count) == 0)
        return (Obstacle){0};
    KeyRange placed = range_set_place_key(scratch, index, key);
    Search search = {transaction, set};
    latch_acquire(&set->latch);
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
    latch_release(&set->latch);
    return search.obstacle;
}

void range_lock_stop_waiting(Transaction *transaction) {
    while (transaction->awaited_insertion) {
        RangeRecord *place = transaction->awaited_insertion;
        transaction->awaited_insertion = place->next_of_owner;
        range_set_remove(place);
    }
}
