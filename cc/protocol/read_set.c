#include "cc/protocol/read_set.h"

#include "cc/protocol.h"
#include "storage/epoch.h"

/* A read's key in the map is this, and then the bytes of its two bounds. */
typedef struct Place {
    uint64_t heap_id;
    uint32_t index_id, low_length;
} Place;

typedef struct Read {
    const Store *store;
    Timestamp time;
} Read;

void read_set_add(ReadSet *set, const Store *store, const HeapIndex *index, const KeyRange *range,
                  Timestamp time, Arena *scratch) {
    Place place = {store->heap->id, index ? index->id : 0, index ? (uint32_t)range->low.length : 0};
    Buffer key = {.arena = scratch};
    buffer_append(&key, &place, sizeof place);
    if (index) {
        buffer_append(&key, range->low.bytes, range->low.length);
        buffer_append(&key, range->high.bytes, range->high.length);
    }
    HashEntry *entry = hash_map_insert(&set->ranges, key.bytes, key.length);
    if (!entry->value)
        entry->value = arena_copy(set->ranges.arena, &(Read){store, time}, sizeof(Read));
    Read *read = entry->value;
    read->time = MINIMUM(read->time, time);
}

typedef struct Validation {
    Transaction *transaction;
    const Read *read;
    HeapIndex *index;
    Buffer key;
} Validation;

static bool is_in_range(Validation *validation, const Version *version, Key key) {
    return version_unless_deleted(version) &&
           (!validation->index ||
            heap_index_has_key(validation->index, version, key, &validation->key));
}

/* A row that came and went since has changed nothing. */
static void validate_row(Validation *validation, const Row *row, Key key) {
    Transaction *transaction = validation->transaction;
    const Read *read = validation->read;
    epoch_pin();
    const Version *now = snapshot_visible_version(transaction, &(Snapshot){TIMESTAMP_LATEST}, row);
    if (now && version_settled_stamp(now) > read->time &&
        (is_in_range(validation, now, key) ||
         is_in_range(validation,
                     snapshot_visible_version(transaction, &(Snapshot){read->time}, row), key)))
        raise_conflict(transaction, ABORT_VALIDATION,
                       "could not serialize access due to failed validation",
                       error_format("Transaction %u changed what this one read in \"%s\", and "
                                    "committed first.",
                                    now->writer, read->store->name));
    epoch_unpin();
    interrupt_check();
}

static void validate_range(Validation *validation, KeyRange range, Arena *scratch) {
    BtreeCursor cursor = {0};
    BtreeEntry entries[SCAN_BATCH_ROWS];
    btree_cursor_open(&cursor, scratch, range, false);
    while (!cursor.is_finished) {
        int count = btree_cursor_read(&validation->index->tree, &cursor, entries, SCAN_BATCH_ROWS);
        for (int i = 0; i < count; i++)
            validate_row(validation, heap_row(validation->read->store->heap, entries[i].row),
                         btree_entry_key(&cursor, &entries[i]));
    }
}

static void leave_heap(Error *error UNUSED, void *heap) {
    heap_leave(heap);
}

/* A savepoint may have taken the table's lock back. If its index is gone, the table stands in. */
static void validate_read(Transaction *transaction, const HashEntry *entry, Arena *scratch) {
    Validation validation = {transaction, entry->value, .key = {.arena = scratch}};
    Heap *heap = validation.read->store->heap;
    Place place;
    memcpy(&place, entry->key, sizeof place);
    if (!heap_enter(heap, place.heap_id))
        return;
    ErrorFrame frame = {leave_heap, heap};
    error_frame_push(&frame);
    validation.index = heap_first_index(heap);
    while (validation.index && validation.index->id != place.index_id)
        validation.index = validation.index->next;
    Key low = {entry->key + sizeof place, place.low_length};
    Key high = {low.bytes + low.length, entry->key_length - sizeof place - low.length};
    if (validation.index)
        validate_range(&validation, (KeyRange){low, high}, scratch);
    for (RowNumber number = 0; !validation.index && number < heap_slot_count(heap); number++)
        validate_row(&validation, heap_row(heap, number), low);
    error_frame_pop(&frame);
    heap_leave(heap);
}

void read_set_validate(const ReadSet *set, Transaction *transaction, Arena *scratch) {
    Timestamp now = snapshot_clock();
    for (const HashEntry *entry = set->ranges.first; entry; entry = entry->later) {
        arena_reset(scratch);
        if (entry->value && ((const Read *)entry->value)->time < now)
            validate_read(transaction, entry, scratch);
    }
}
