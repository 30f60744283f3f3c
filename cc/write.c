#include "cc/write.h"

#include "base/memory.h"
#include "cc/lock.h"
#include "cc/protocol.h"
#include "cc/row_lock.h"
#include "cc/unique.h"
#include "cc/watch/watch.h"
#include "storage/epoch.h"

/* What a write does to one index. */
typedef struct IndexChange {
    HeapIndex *index;
    Buffer old_key, new_key;
    KeyStatus old_status, new_status;
    bool keeps_key, adds_entry;
    struct IndexChange *next;
} IndexChange;

typedef struct Write {
    const Writer *writer;
    Row *row;         /* NULL until an insertion has one. */
    Version *version; /* NULL once it is in the chain, which owns it from then on. */
    const Version *replaced;
    bool is_increment;
    IndexChange *changes;
} Write;

static void free_unwritten(Error *error UNUSED, void *argument) {
    memory_free(((Write *)argument)->version);
}

/* An update that changes no key makes no key, unless the protocol wants to hear of the old ones. */
static void plan_index_changes(Write *write) {
    const Writer *writer = write->writer;
    bool wants_old_keys = protocol_of(writer->transaction)->write_key;
    bool is_deletion = version_has(write->version, VERSION_DELETED);
    IndexChange **link = &write->changes;
    for (HeapIndex *index = heap_first_index(writer->store->heap); index; index = index->next) {
        const KeyMaker *maker = index->key_maker;
        bool may_add = !is_deletion &&
                       (!write->replaced || !maker->may_differ ||
                        maker->may_differ(maker, write->replaced, write->version, writer->scratch));
        if (atomic_load(&index->is_abandoned) || !(may_add || wants_old_keys))
            continue;
        IndexChange *change = *link = arena_allocate(writer->scratch, sizeof *change);
        *change = (IndexChange){index, {writer->scratch}, {writer->scratch}};
        link = &change->next;
        if (write->replaced)
            change->old_status = heap_index_key_safely(index, write->replaced, &change->old_key);
        change->keeps_key = !is_deletion;
        if (!may_add)
            continue;
        change->new_status = heap_index_key(index, write->version, &change->new_key);
        change->keeps_key =
            change->old_status == change->new_status &&
            (change->new_status == KEY_ABSENT ||
             key_equals(key_from_buffer(&change->old_key), key_from_buffer(&change->new_key)));
        change->adds_entry = !change->keeps_key && change->new_status != KEY_ABSENT;
        if (!change->keeps_key)
            atomic_fetch_or(&write->version->flags, VERSION_NEW_ENTRIES);
    }
}

static Obstacle find_range_in_the_way(const Write *write) {
    const Writer *writer = write->writer;
    Obstacle obstacle = {0};
    for (IndexChange *change = write->changes; change && !obstacle.transaction;
         change = change->next)
        if (change->adds_entry)
            obstacle = range_lock_test_key(writer->transaction, writer->store, change->index,
                                           key_from_buffer(&change->new_key), writer->scratch);
    return obstacle;
}

static uint8_t flags_for(const Write *write) {
    const Transaction *transaction = write->writer->transaction;
    const Protocol *protocol = protocol_of(transaction);
    uint8_t flags = (protocol->family != FAMILY_NONE ? VERSION_SERIALIZABLE : 0) |
                    (protocol->writes_privately ? VERSION_PRIVATE : 0);
    if (!write->replaced)
        return flags | VERSION_NEW_ENTRIES;
    bool has_strongest = row_lock_held_modes(transaction, write->row) & mode_bit(LOCK_FOR_UPDATE);
    return flags | (has_strongest ? VERSION_KEY_CHANGED : 0);
}

/* A slot is emptied under a writer only by the rollback of an insertion that was released early. */
static const Version *push_version(Write *write) {
    const Writer *writer = write->writer;
    Transaction *transaction = writer->transaction;
    Heap *heap = writer->store->heap;
    ModeSet gained = write->replaced ? 0 : mode_bit(LOCK_FOR_NO_KEY_UPDATE);
    if (!write->replaced)
        write->row = heap_allocate_row(heap, row_lock_word(transaction, gained));
    Timestamp order_time = atomic_load_explicit(&transaction->order_time, memory_order_relaxed);
    if (order_time)
        write->version =
            version_append_order(write->version, (VersionOrder){order_time, writer->blind_columns});
    Version *version = write->version;
    atomic_init(&version->flags, flags_for(write) | atomic_load(&version->flags));
    atomic_init(&version->stamp, stamp_for(transaction, writer->snapshot->command));
    version->writer = (uint32_t)atomic_load(&transaction->id);
    if (!heap_push_version(heap, write->row, version, write->replaced))
        require_first_updater(transaction, writer->store, write->replaced, true);
    write->version = NULL;
    transaction->has_written = true;
    transaction_note_row_lock(transaction);
    transaction_record(transaction, (Action){.kind = ACTION_WRITE,
                                             .modes = gained,
                                             .heap = heap,
                                             .row = write->row,
                                             .version = version});
    return version;
}

static void show_key(const Write *write, const HeapIndex *index, const Buffer *key,
                     KeyEffect effect) {
    const Writer *writer = write->writer;
    const Protocol *protocol = protocol_of(writer->transaction);
    bool follows_replaced = index && effect != KEY_ADDED && !write->is_increment;
    if (protocol->write_key)
        protocol->write_key(writer->transaction,
                            &(WrittenKey){writer->store, index, key_from_buffer(key), effect,
                                          follows_replaced ? write->replaced : NULL,
                                          writer->scratch});
}

/* Any index's key also meets the readers of the whole table, so that needs no test of its own. */
static void show_old_keys(const Write *write) {
    bool has_shown = false;
    for (const IndexChange *change = write->changes; change; change = change->next)
        if (change->old_status != KEY_ABSENT) {
            show_key(write, change->index, &change->old_key,
                     change->keeps_key ? KEY_KEPT : KEY_REMOVED);
            has_shown = true;
        }
    if (!has_shown)
        show_key(write, NULL, &(Buffer){0}, KEY_KEPT);
}

/* Uniqueness is asked about again after the entry is in, because a concurrent build turns it on and
 * then looks for duplicates. */
static Duplicate add_entry(const Write *write, const IndexChange *change) {
    const Writer *writer = write->writer;
    Key key = key_from_buffer(&change->new_key);
    bool may_clash = change->new_status == KEY_PRESENT;
    if (!may_clash || !atomic_load(&change->index->enforces_uniqueness))
        btree_insert(&change->index->tree, key, write->row->number);
    while (may_clash && atomic_load(&change->index->enforces_uniqueness)) {
        unique_read_key(writer, change->index, key);
        KeyFinding finding = unique_enter(writer, change->index, key, write->row);
        if (!finding.obstacle.transaction)
            return finding.duplicate;
        writer_await_key(writer, finding.obstacle);
    }
    if (may_clash)
        btree_insert(&change->index->tree, key, write->row->number);
    return (Duplicate){0};
}

static Duplicate add_entries(const Write *write) {
    for (const IndexChange *change = write->changes; change; change = change->next) {
        if (!change->adds_entry)
            continue;
        Duplicate duplicate = add_entry(write, change);
        if (duplicate.index)
            return duplicate;
        show_key(write, change->index, &change->new_key, KEY_ADDED);
    }
    return (Duplicate){0};
}

/* The ranges are tested before the entries go in, which is polite, and after, which is what counts.
 * A reader that came in between would wait for this write, so it is withdrawn before waiting. */
static Duplicate attempt(Write *write) {
    Transaction *transaction = write->writer->transaction;
    bool minds_ranges = !protocol_of(transaction)->writes_privately;
    for (;;) {
        Obstacle obstacle = minds_ranges ? find_range_in_the_way(write) : (Obstacle){0};
        if (obstacle.transaction) {
            writer_await_key(write->writer, obstacle);
            continue;
        }
        TransactionMark mark = transaction_mark(transaction);
        const Version *pushed = push_version(write);
        show_old_keys(write);
        Duplicate duplicate = add_entries(write);
        if (!duplicate.index && !(minds_ranges && find_range_in_the_way(write).transaction))
            return duplicate;
        write->version =
            version_create_from_fields(pushed->fields, pushed->size, pushed->column_count);
        atomic_init(&write->version->flags, VERSION_NEW_ENTRIES);
        transaction_take_back(transaction, mark);
        if (duplicate.index && unique_rely_on(write->writer, duplicate))
            return duplicate;
    }
}

static Duplicate perform(Write *write) {
    Transaction *transaction = write->writer->transaction;
    const Protocol *protocol = protocol_of(transaction);
    ErrorFrame frame = {free_unwritten, write};
    error_frame_push(&frame);
    RowWrite shown = {write->writer, write->row, write->replaced, write->version};
    bool is_obsolete = protocol->write_row && !protocol->write_row(&shown);
    plan_index_changes(write);
    Duplicate duplicate = {0};
    if (is_obsolete)
        show_old_keys(write);
    else
        duplicate = attempt(write);
    range_lock_stop_waiting(transaction);
    if (transaction->footprint && !is_obsolete && !duplicate.index)
        watch_note_write(write->writer, write->row, write->replaced, write->is_increment);
    error_frame_pop(&frame);
    free_unwritten(NULL, write);
    return duplicate;
}

Duplicate row_insert(const Writer *writer, Version *version, Row **inserted) {
    Write write = {.writer = writer, .version = version};
    Duplicate duplicate = perform(&write);
    if (inserted)
        *inserted = write.row;
    return duplicate;
}

Duplicate row_update(const Writer *writer, ScannedRow old, Version *version) {
    return perform(
        &(Write){writer, old.row, version, old.version, version_has(version, VERSION_INCREMENT)});
}

void row_delete(const Writer *writer, ScannedRow old) {
    row_update(writer, old, version_create_tombstone());
}

/* The transaction's snapshot keeps the version that it replaced. */
KeyFinding row_test_new_keys(const Writer *writer, Row *row) {
    Transaction *transaction = writer->transaction;
    Write write = {writer, row, (Version *)row_own_version(transaction, row)};
    epoch_pin();
    write.replaced =
        snapshot_visible_version(transaction, &(Snapshot){transaction->snapshot_time}, row);
    epoch_unpin();
    plan_index_changes(&write);
    KeyFinding finding = {.obstacle = find_range_in_the_way(&write)};
    for (const IndexChange *change = write.changes; change; change = change->next) {
        HeapIndex *index = change->index;
        bool is_unique = index->enforces_uniqueness || index->defers_uniqueness;
        if (finding.obstacle.transaction || finding.duplicate.index)
            break;
        if (is_unique && change->adds_entry && change->new_status == KEY_PRESENT)
            finding = unique_enter(writer, index, key_from_buffer(&change->new_key), row);
    }
    return finding;
}

void store_note_total_change(Transaction *transaction, const Store *store) {
    const Protocol *protocol = protocol_of(transaction);
    transaction->has_written = true;
    if (protocol && protocol->write_key)
        protocol->write_key(transaction, &(WrittenKey){store, .effect = KEY_ALL_REMOVED});
}
