#include "cc/unique.h"

#include "base/hash_map.h"
#include "base/memory.h"
#include "cc/lock.h"
#include "cc/protocol.h"
#include "storage/epoch.h"

/* Looking for a key and adding it are one step under the key's latch, which comes before a
 * B+tree's. */
enum { KEY_LATCH_COUNT = 256, PROBE_BATCH = 8 };
static Latch key_latches[KEY_LATCH_COUNT];

static bool wants_latest_state(const Writer *writer) {
    return writer->snapshot && writer->snapshot->time == TIMESTAMP_LATEST;
}

static KeyFinding inspect_in_snapshot(const Writer *writer, HeapIndex *index, Key key, Row *row) {
    const Transaction *transaction = writer->transaction;
    const Version *version = snapshot_visible_version(
        transaction, &(Snapshot){transaction->snapshot_time, UINT32_MAX}, row);
    if (!version || !heap_index_has_key(index, version, key, &(Buffer){.arena = writer->scratch}))
        return (KeyFinding){0};
    return (KeyFinding){{index, row, version_copy_for(writer, row, version)}};
}

/* The epoch is pinned. As in PostgreSQL, any pending change to a row with the key means waiting. */
static KeyFinding inspect_row(const Writer *writer, HeapIndex *index, Key key, Row *row) {
    const Protocol *protocol = protocol_of(writer->transaction);
    if (protocol && protocol->writes_privately && !wants_latest_state(writer))
        return inspect_in_snapshot(writer, index, key, row);
    Buffer scratch = {.arena = writer->scratch};
    Obstacle pending = {0};
    for (const Version *version = row_newest(row); version; version = version_older(version)) {
        uint64_t stamp = version_settled_stamp(version);
        if (stamp == STAMP_ABORTED || version_is_hidden(writer->transaction, version))
            continue;
        bool is_settled = !(stamp & STAMP_PENDING) || stamp_is_own(stamp, writer->transaction);
        if (!is_settled && !pending.transaction) {
            pending = version_pending_writer(version, stamp);
            if (!pending.transaction)
                return inspect_row(writer, index, key, row);
        }
        if (heap_index_has_key(index, version, key, &scratch)) {
            if (pending.transaction)
                return (KeyFinding){.obstacle = pending};
            return (KeyFinding){{index, row, version_copy_for(writer, row, version)}};
        }
        if (is_settled)
            break;
    }
    return (KeyFinding){0};
}

static bool has_found(KeyFinding finding) {
    return finding.duplicate.index || finding.obstacle.transaction;
}

static KeyFinding find(const Writer *writer, HeapIndex *index, Key key, const Row *self) {
    Buffer prefix = {.arena = writer->scratch};
    buffer_append(&prefix, key.bytes, key.length);
    BtreeCursor cursor = {0};
    btree_cursor_open(&cursor, writer->scratch, key_range_of_prefix(&prefix), false);
    KeyFinding finding = {0};
    while (!cursor.is_finished && !has_found(finding)) {
        BtreeEntry entries[PROBE_BATCH];
        int count = btree_cursor_read(&index->tree, &cursor, entries, PROBE_BATCH);
        for (int i = 0; i < count && !has_found(finding); i++) {
            Row *row = heap_row(writer->store->heap, entries[i].row);
            if (row == self)
                continue;
            epoch_pin();
            finding = inspect_row(writer, index, key, row);
            epoch_unpin();
        }
    }
    return finding;
}

KeyFinding unique_enter(const Writer *writer, HeapIndex *index, Key key, const Row *row) {
    Latch *latch = &key_latches[hash_bytes(key.bytes, key.length) % KEY_LATCH_COUNT];
    bool was_unlimited = memory_set_unlimited(true);
    latch_acquire(latch);
    KeyFinding finding = find(writer, index, key, row);
    if (!has_found(finding))
        btree_insert(&index->tree, key, row->number);
    latch_release(latch);
    memory_set_unlimited(was_unlimited);
    return finding;
}

bool unique_may_have_rival(const Writer *writer, HeapIndex *index, Key key, const Row *self) {
    return has_found(find(writer, index, key, self));
}

void unique_read_key(const Writer *writer, HeapIndex *index, Key key) {
    Transaction *transaction = writer->transaction;
    if (wants_latest_state(writer) || !protocol_of(transaction)->reads_unique_keys)
        return;
    Buffer prefix = {.arena = writer->scratch};
    buffer_append(&prefix, key.bytes, key.length);
    KeyRange range = key_range_of_key(&prefix);
    Snapshot snapshot = {transaction->snapshot_time, UINT32_MAX, .is_for_constraint = true};
    Scan scan = {transaction,     writer->store, &snapshot,
                 writer->scratch, index,         .keeps_index_order = true};
    scan_start(&scan, &range, 1);
    for (ScannedRow found; scan_next(&scan, &found);)
        continue;
}

void writer_await_key(const Writer *writer, Obstacle obstacle) {
    const Protocol *protocol = protocol_of(writer->transaction);
    if (protocol && protocol->await_key)
        protocol->await_key(writer->transaction, writer->store, obstacle);
    else
        lock_wait_for_transaction(writer->transaction, obstacle.transaction, obstacle.generation);
}

static Duplicate find_and_wait(const Writer *writer, HeapIndex *index, Key key, const Row *self) {
    unique_read_key(writer, index, key);
    for (;;) {
        KeyFinding finding = find(writer, index, key, self);
        if (!finding.obstacle.transaction)
            return finding.duplicate;
        writer_await_key(writer, finding.obstacle);
    }
}

Duplicate unique_probe(const Writer *writer, HeapIndex *index, const Version *version,
                       const Row *self) {
    Buffer key = {.arena = writer->scratch};
    if (heap_index_key(index, version, &key) != KEY_PRESENT)
        return (Duplicate){0};
    return find_and_wait(writer, index, key_from_buffer(&key), self);
}

bool unique_rely_on(const Writer *writer, Duplicate duplicate) {
    const Protocol *protocol = protocol_of(writer->transaction);
    if (!protocol->rely_on_row)
        return true;
    protocol->rely_on_row(writer, (ScannedRow){duplicate.row, duplicate.version});
    const Version *current = row_read_current(writer, duplicate.row);
    return current && version_ordinal(current) == version_ordinal(duplicate.version);
}

bool unique_accept_duplicate(const Writer *writer, Duplicate duplicate) {
    if (!unique_rely_on(writer, duplicate))
        return false;
    version_require_visible(writer, duplicate.version);
    return true;
}

void unique_report_duplicate(const Writer *writer, Duplicate duplicate) {
    const Protocol *protocol = protocol_of(writer->transaction);
    Buffer key = {.arena = writer->scratch};
    if (protocol->write_key &&
        heap_index_key(duplicate.index, duplicate.version, &key) != KEY_ABSENT)
        protocol->write_key(writer->transaction,
                            &(WrittenKey){writer->store, duplicate.index, key_from_buffer(&key),
                                          KEY_ADDED, .scratch = writer->scratch});
}

static Duplicate find_duplicate_of_row(const Writer *writer, HeapIndex *index, RowNumber number) {
    Row *row = heap_row(writer->store->heap, number);
    for (;;) {
        const Version *before = row_read_current(writer, row);
        Duplicate duplicate = before ? unique_probe(writer, index, before, row) : (Duplicate){0};
        if (!duplicate.index)
            return duplicate;
        /* Beside running writers, the row must still be as it was, with nobody about to change it.
         */
        if (unique_probe(writer, index, duplicate.version, duplicate.row).index)
            return duplicate;
    }
}

/* Equal keys are neighbours, so only they need a closer look. */
Duplicate unique_find_any_duplicate(const Writer *writer, HeapIndex *index) {
    Writer row_writer = *writer;
    row_writer.scratch = arena_create_child(writer->scratch);
    BtreeCursor cursor = {0};
    btree_cursor_open(&cursor, writer->scratch, key_range_of_everything(), false);
    Buffer previous = {.arena = writer->scratch};
    BtreeEntry entries[SCAN_BATCH_ROWS];
    for (int count; (count = btree_cursor_read(&index->tree, &cursor, entries, SCAN_BATCH_ROWS));) {
        for (int i = 0; i < count; i++) {
            Key key = btree_entry_key(&cursor, &entries[i]);
            if (key_equals(key, key_from_buffer(&previous))) {
                Duplicate duplicate = find_duplicate_of_row(&row_writer, index, entries[i].row);
                if (duplicate.index)
                    return duplicate;
                arena_reset(row_writer.scratch);
            }
            previous.length = 0;
            buffer_append(&previous, key.bytes, key.length);
        }
        interrupt_check();
    }
    return (Duplicate){0};
}
