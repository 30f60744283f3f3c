/* Turning what a transaction did into entries of the log. */
#include "base/hash_map.h"
#include "base/memory.h"
#include "catalog/cluster.h"
#include "catalog/encoding.h"
#include "catalog/sequence_counter.h"
#include "executor/durable/internal.h"

pthread_rwlock_t commit_gate = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;

bool object_is_temporary(const CatalogView *view, const Object *object) {
    while (object && object->class != CLASS_SCHEMA)
        object = object->parent ? catalog_find(view, object->parent) : NULL;
    return object && ((const Schema *)object)->is_temporary;
}

void batch_add_object(Batch *batch, Arena *arena, const Object *object, bool has_fresh_storage) {
    Buffer bytes = {arena};
    object_encode(object, &bytes);
    batch_add(batch,
              (Entry){ENTRY_PUT, {object->oid, has_fresh_storage}, bytes.bytes, bytes.length});
}

typedef struct LogRecord {
    Transaction *transaction;
    const CatalogView *view;
    Batch batch;
    bool was_unlimited;
    bool is_pending; /* It is not for the log, and leaves out the cluster's objects. */
    Oid database;    /* That the last ENTRY_DATABASE named. */
} LogRecord;

static void enter_database(LogRecord *record, Oid database) {
    if (!record->batch.first || record->database != database)
        batch_add(&record->batch, (Entry){ENTRY_DATABASE, {database}});
    record->database = database;
}

/* Nobody else can reach a database before it commits, and all that it holds was installed. */
static void add_contents(LogRecord *record, const Database *database) {
    Arena *arena = arena_create_child(record->transaction->arena);
    bool was_unlimited = memory_set_unlimited(true);
    const CapturedDatabase *captured = capture_database(arena, database, sequence_logged_state);
    memory_set_unlimited(was_unlimited);
    copy_database(&(Copier){arena, record->transaction, TIMESTAMP_FIRST, &record->batch}, captured);
    record->database = database->object.oid;
    arena_reset(arena);
}

/* Only where the object ends up is logged, and not the steps that took it there. */
static void add_object_change(LogRecord *record, Oid oid, const Object *before) {
    const Object *after = catalog_find(record->view, oid), *either = after ? after : before;
    if (!either || object_is_temporary(record->view, either) ||
        (record->is_pending && class_is_shared(either->class)))
        return;
    enter_database(record, class_is_shared(either->class) ? 0 : record->transaction->database);
    if (!after) {
        batch_add(&record->batch, (Entry){ENTRY_DROP, {oid}});
        return;
    }
    bool has_new_heap =
        after->class == CLASS_TABLE &&
        (!before || ((const Table *)before)->store.heap != ((const Table *)after)->store.heap);
    batch_add_object(&record->batch, record->transaction->arena, after, has_new_heap);
    if (after->class == CLASS_DATABASE && !before)
        add_contents(record, (const Database *)after);
    if (after->class == CLASS_SEQUENCE &&
        (!before || ((const Sequence *)before)->counter != ((const Sequence *)after)->counter))
        batch_add(&record->batch,
                  record->is_pending
                      ? sequence_exact_state((const Sequence *)after)
                      : sequence_start_logging((const Sequence *)after, record->database));
}

static void add_catalog_changes(LogRecord *record, const CatalogChange *first) {
    HashMap seen = {record->transaction->arena};
    for (const CatalogChange *change = first; change; change = change->later) {
        Oid oid = (change->new ? change->new : change->old)->oid;
        size_t count = seen.count;
        hash_map_insert(&seen, &oid, sizeof oid);
        if (seen.count > count)
            add_object_change(record, oid, change->old);
    }
    if (record->batch.first)
        batch_add(&record->batch, (Entry){ENTRY_NEXT_OID, {catalog_next_oid()}});
}

/* Writes to a heap that the transaction went on to drop or replace are of no account. */
static bool enter_table(LogRecord *record, const Heap *heap) {
    const Table *table = (const Table *)catalog_find(record->view, heap->table);
    if (!table || table->store.heap != heap || table->is_temporary)
        return false;
    enter_database(record, record->transaction->database);
    batch_add(&record->batch, (Entry){ENTRY_TABLE, {heap->table}});
    return true;
}

static void add_writes(LogRecord *record, TransactionMark first) {
    const Transaction *transaction = record->transaction;
    const Heap *heap = NULL;
    bool is_kept = false;
    for (size_t i = first; i < transaction->action_count; i++) {
        const Action *action = &transaction->actions[i];
        if (!transaction_leaves_version(transaction, action))
            continue;
        if (action->heap != heap)
            is_kept = enter_table(record, heap = action->heap);
        if (is_kept)
            batch_add_version(&record->batch, action->row->number, action->version);
    }
}

static void discard(Error *error UNUSED, void *argument) {
    LogRecord *record = argument;
    if (record->transaction->log_entries)
        pthread_rwlock_unlock(&commit_gate);
    record->transaction->log_entries = NULL;
    batch_free(&record->batch);
    memory_set_unlimited(record->was_unlimited);
}

static void leave_gate(Error *error UNUSED, void *argument UNUSED) {
    pthread_rwlock_unlock(&commit_gate);
}

static void commit_inside_gate(Transaction *transaction) {
    ErrorFrame frame = {leave_gate};
    pthread_rwlock_rdlock(&commit_gate);
    error_frame_push(&frame);
    transaction_commit(transaction);
    error_frame_pop(&frame);
    leave_gate(NULL, NULL);
}

void batch_add_pending_work(Batch *batch, Transaction *transaction, const CatalogView *view,
                            const CatalogChange *first_change, TransactionMark first_action) {
    LogRecord record = {transaction, view, .was_unlimited = memory_set_unlimited(true),
                        .is_pending = true};
    ErrorFrame frame = {discard, &record};
    error_frame_push(&frame);
    add_catalog_changes(&record, first_change);
    add_writes(&record, first_action);
    error_frame_pop(&frame);
    memory_set_unlimited(record.was_unlimited);
    *batch = record.batch;
}

void durable_commit(Transaction *transaction, const CatalogView *catalog) {
    transaction_prepare_commit(transaction); /* Nobody may wait inside the gate. */
    if (!journal_is_open() && catalog_changes(catalog)) {
        commit_inside_gate(transaction);
        return;
    }
    if (!journal_is_open() || !(transaction->has_written || catalog_changes(catalog))) {
        transaction_commit(transaction);
        return;
    }
    /* The record is no larger than what the limit has already allowed, and may be of a DELETE. */
    LogRecord record = {transaction, catalog, .was_unlimited = memory_set_unlimited(true)};
    ErrorFrame frame = {discard, &record};
    error_frame_push(&frame);
    journal_require_health();
    add_catalog_changes(&record, catalog_changes(catalog));
    add_writes(&record, 0);
    pthread_rwlock_rdlock(&commit_gate);
    transaction->log_entries = &record.batch;
    transaction->has_written = true;
    transaction_commit(transaction);
    error_frame_pop(&frame);
    discard(NULL, &record);
}

void durable_await(bool is_synchronous) {
    if (!journal_is_open())
        return;
    if (is_synchronous)
        journal_flush();
    else
        journal_flush_if_behind();
}
