#include "cc/scan.h"

#include <stdlib.h>

#include "cc/increment.h"
#include "cc/lock.h"
#include "cc/protocol.h"
#include "storage/epoch.h"

/* Up to this size, rows come in the order in which their versions were written, as PostgreSQL's do
 * from a table that has not been vacuumed. People's expected files depend on that. */
enum { SMALL_TABLE_ROWS = 512, FIRST_BATCH_ROWS = 2 };

/* A row that the scan has reached. Unless its version could be settled on the spot, the protocol
 * reads it only when it is asked for, since that may wait or leave a mark. */
typedef struct Candidate {
    Row *row;
    const Version *settled;
    uint64_t ordinal;
    Key key;
} Candidate;

void table_lock_for_statement(Transaction *transaction, Oid table, const char *name, LockMode mode,
                              TableUse use) {
    const Protocol *protocol = protocol_of(transaction);
    if (protocol->lock_table)
        protocol->lock_table(transaction, table, name, mode, use);
    else
        lock_relation(transaction, table, name, mode);
}

Arena *scan_row_arena(Scan *scan) {
    if (!scan->row_arena)
        scan->row_arena = arena_create_child(scan->arena);
    return scan->row_arena;
}

bool scan_covers_version(Scan *scan, const Row *row, const Version *version) {
    if (!version_unless_deleted(version))
        return false;
    if (!scan->index || (!scan->may_meet_reused_slots && !row_has(row, ROW_KEYS_DIFFER)))
        return true;
    Buffer key = {.arena = scan_row_arena(scan)};
    return heap_index_has_key(scan->index, version, scan->key, &key);
}

bool scan_could_find(Scan *scan, const Row *row) {
    for (const Version *version = row_newest(row); version; version = version_older(version)) {
        if (version_is_hidden(scan->transaction, version))
            continue;
        if (scan_covers_version(scan, row, version))
            return true;
        if (!(version_settled_stamp(version) & STAMP_PENDING))
            break;
    }
    return false;
}

/* A slot may be reused after its entry was read, which matters if the new row could be visible. */
void scan_start(Scan *scan, const KeyRange *ranges, int range_count) {
    scan->protocol = protocol_of(scan->transaction);
    scan->may_meet_reused_slots = scan->protocol->read_time > READ_AT_FIRST_STATEMENT;
    scan->ranges = ranges;
    scan->range_count = range_count;
    scan->next_range = scan->candidate_count = scan->next_candidate = 0;
    scan->next_number = 0;
    scan->stretch_entries = 0;
    scan->cursor.is_finished = true;
    scan->is_finished = false;
    if (!scan->index && scan->protocol->read_range)
        scan->protocol->read_range(scan, NULL);
    scan->is_sorting =
        !scan->keeps_index_order && heap_row_estimate(scan->store->heap) <= SMALL_TABLE_ROWS;
}

static void reserve_candidates(Scan *scan, int extra) {
    if (scan->candidate_count + extra <= scan->candidate_capacity)
        return;
    scan->candidate_capacity = MAXIMUM(scan->candidate_count + extra, 2 * scan->candidate_capacity);
    Candidate *grown =
        arena_allocate(scan->arena, (size_t)scan->candidate_capacity * sizeof *grown);
    if (scan->candidate_count)
        memcpy(grown, scan->candidates, (size_t)scan->candidate_count * sizeof *grown);
    scan->candidates = grown;
}

/* The epoch is pinned. Returns the candidate, or NULL if there is surely nothing to see. */
static inline Candidate *add_candidate(Scan *scan, Row *row) {
    const Version *newest = row_newest(row);
    if (!newest)
        return NULL;
    bool is_settled = scan->protocol->reads_settled_rows_freely &&
                      atomic_load(&newest->stamp) <= scan->snapshot->time &&
                      !(scan->index && row_has(row, ROW_KEYS_DIFFER));
    if (is_settled && version_has(newest, VERSION_DELETED))
        return NULL;
    Candidate *candidate = &scan->candidates[scan->candidate_count++];
    candidate->row = row;
    candidate->settled = is_settled ? newest : NULL;
    if (scan->is_sorting) {
        const Version *seen = snapshot_visible_version(scan->transaction, scan->snapshot, row);
        candidate->ordinal = version_ordinal(seen ? seen : newest);
    }
    return candidate;
}

void scan_start_at_row(Scan *scan, Row *row) {
    scan->protocol = protocol_of(scan->transaction);
    scan->candidate_count = scan->next_candidate = 0;
    scan->is_finished = true;
    reserve_candidates(scan, 1);
    scan->candidates[scan->candidate_count++] = (Candidate){row};
}

static void gather_from_table(Scan *scan) {
    const Heap *heap = scan->store->heap;
    RowNumber first = scan->next_number, count = heap_slot_count(heap) - first;
    scan->is_finished = count <= SCAN_BATCH_ROWS;
    count = MINIMUM(count, SCAN_BATCH_ROWS);
    reserve_candidates(scan, (int)count);
    epoch_pin();
    for (RowNumber i = 0; i < count; i++)
        __builtin_prefetch(row_newest(heap_row(heap, first + i)));
    for (RowNumber i = 0; i < count; i++)
        add_candidate(scan, heap_row(heap, first + i));
    epoch_unpin();
    scan->next_number += count;
}

/* Cuts the next few keys off the unread part of the range. This only looks: the stretch is read
 * afresh once the protocol has covered it. */
static KeyRange take_stretch(Scan *scan) {
    enum { LONGEST_STRETCH = 16 * SCAN_BATCH_ROWS };
    KeyRange stretch = scan->unread;
    BtreeEntry entries[SCAN_BATCH_ROWS];
    int count = 0, wanted = scan->stretch_entries;
    btree_cursor_open(&scan->cursor, scan->arena, stretch, scan->is_backward);
    for (; wanted > 0 && !scan->cursor.is_finished; wanted -= count)
        count = btree_cursor_read(&scan->index->tree, &scan->cursor, entries,
                                  MINIMUM(wanted, SCAN_BATCH_ROWS));
    scan->stretch_entries = wanted ? 0 : MINIMUM(2 * scan->stretch_entries, LONGEST_STRETCH);
    if (wanted || count == 0)
        return stretch;
    Key last = btree_entry_key(&scan->cursor, &entries[count - 1]);
    Buffer copy = {scan->stretch_arena};
    buffer_append(&copy, last.bytes, last.length);
    KeyRange of_last = key_range_of_prefix(&copy);
    if (scan->is_backward)
        stretch.low = scan->unread.high = of_last.low;
    else
        stretch.high = scan->unread.low = of_last.high;
    if (key_compare(scan->unread.low, scan->unread.high) >= 0)
        scan->stretch_entries = 0;
    return stretch;
}

static bool has_more_ranges(const Scan *scan) {
    return scan->stretch_entries || scan->next_range < scan->range_count;
}

static void open_next_range(Scan *scan) {
    if (!scan->stretch_entries) {
        scan->unread = scan->ranges[scan->next_range++];
        scan->stretch_entries = scan->may_stop_early && scan->protocol->read_range;
        if (scan->stretch_entries && !scan->stretch_arena)
            scan->stretch_arena = arena_create_child(scan->arena);
        if (scan->stretch_entries)
            arena_reset(scan->stretch_arena);
    }
    KeyRange range = scan->stretch_entries ? take_stretch(scan) : scan->unread;
    if (scan->protocol->read_range)
        scan->protocol->read_range(scan, &range);
    btree_cursor_open(&scan->cursor, scan->arena, range, scan->is_backward);
}

/* Keys are kept only for the rows that may have to be checked against them. */
static void gather_from_index(Scan *scan, Arena *key_arena) {
    if (scan->cursor.is_finished && has_more_ranges(scan))
        open_next_range(scan);
    BtreeEntry entries[SCAN_BATCH_ROWS];
    int wanted = scan->cursor.has_started ? SCAN_BATCH_ROWS : FIRST_BATCH_ROWS;
    int count = scan->cursor.is_finished
                    ? 0
                    : btree_cursor_read(&scan->index->tree, &scan->cursor, entries, wanted);
    scan->is_finished = scan->cursor.is_finished && !has_more_ranges(scan);
    reserve_candidates(scan, count);
    epoch_pin();
    for (int i = 1; i < count; i++)
        __builtin_prefetch(row_newest(heap_row(scan->store->heap, entries[i].row)));
    for (int i = 0; i < count; i++) {
        Candidate *candidate = add_candidate(scan, heap_row(scan->store->heap, entries[i].row));
        if (!candidate || candidate->settled)
            continue;
        Key key = btree_entry_key(&scan->cursor, &entries[i]);
        candidate->key = (Key){arena_copy(key_arena, key.bytes, key.length), key.length};
    }
    epoch_unpin();
}

static int compare_candidates(const void *left, const void *right) {
    uint64_t one = ((const Candidate *)left)->ordinal, other = ((const Candidate *)right)->ordinal;
    return (one > other) - (one < other);
}

static void gather(Scan *scan) {
    scan->candidate_count = scan->next_candidate = 0;
    if (scan->index && !scan->key_arena)
        scan->key_arena = arena_create_child(scan->arena);
    if (scan->index)
        arena_reset(scan->key_arena);
    do {
        if (scan->index)
            gather_from_index(scan, scan->key_arena);
        else
            gather_from_table(scan);
    } while (scan->is_sorting && !scan->is_finished);
    if (scan->is_sorting && scan->candidate_count > 1)
        qsort(scan->candidates, (size_t)scan->candidate_count, sizeof(Candidate),
              compare_candidates);
    interrupt_countdown -= scan->candidate_count / 8;
    interrupt_check();
}

static inline bool find_next(Scan *scan, ScannedRow *found) {
    for (;;) {
        while (scan->next_candidate == scan->candidate_count) {
            if (scan->is_finished)
                return false;
            gather(scan);
        }
        const Candidate *candidate = &scan->candidates[scan->next_candidate++];
        if (scan->row_arena)
            arena_reset(scan->row_arena);
        if (candidate->settled) {
            *found = (ScannedRow){candidate->row, candidate->settled};
            return true;
        }
        scan->key = candidate->key;
        epoch_pin();
        *found = scan->protocol->read_row(scan, candidate->row);
        epoch_unpin();
        if (found->version)
            return true;
    }
}

bool scan_next(Scan *scan, ScannedRow *found) {
    if (!find_next(scan, found))
        return false;
    if (scan->transaction->increments)
        *found = increments_apply(scan->transaction, scan_row_arena(scan), *found,
                                  scan->snapshot->command);
    return true;
}
