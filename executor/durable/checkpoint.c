/* A checkpoint is a copy of one snapshot, written beside the running traffic under another name,
 * and renamed into place once it is whole. */
#include "base/memory.h"
#include "catalog/cluster.h"
#include "catalog/sequence_counter.h"
#include "cc/snapshot.h"
#include "executor/durable/internal.h"

typedef struct CopiedDatabase {
    Oid oid;
    CatalogView *view;
    Batch sequences;
} CopiedDatabase;

typedef struct Copy {
    const Directory *directory;
    Arena *arena, *scratch;
    Transaction *reader;
    bool is_first, holds_gate;
    uint64_t first_log;
    Oid next_oid;
    CatalogView *cluster;
    List databases;
    FramedFile file;
    Batch batch;
} Copy;

static void release_heap(void *heap) {
    heap_release(heap);
}

static void free_batch(void *batch) {
    batch_free(batch);
}

/* A table that is dropped meanwhile keeps its heap until the copy is done. A sequence's counter has
 * no such grace, and is read at once. */
static void capture_database(Copy *copy, const Database *database) {
    CopiedDatabase *copied = ARENA_NEW(copy->arena, CopiedDatabase);
    *copied = (CopiedDatabase){database->object.oid, catalog_view_open_in(copy->arena, database)};
    arena_on_reset(copy->arena, free_batch, &copied->sequences);
    list_append(copy->arena, &copy->databases, copied);
    List tables = catalog_list(copied->view, copy->arena, CLASS_TABLE);
    for (int i = 0; i < tables.count; i++) {
        const Table *table = tables.items[i];
        if (table->is_temporary)
            continue;
        heap_retain(table->store.heap);
        arena_on_reset(copy->arena, release_heap, table->store.heap);
    }
    List sequences = catalog_list(copied->view, copy->arena, CLASS_SEQUENCE);
    for (int i = 0; i < sequences.count; i++)
        if (!object_is_temporary(copied->view, sequences.items[i]))
            batch_add(&copied->sequences, sequence_logged_state(sequences.items[i]));
}

static void capture(Copy *copy) {
    pthread_rwlock_wrlock(&commit_gate);
    copy->holds_gate = true;
    copy->first_log = copy->is_first ? 1 : journal_start_next_file();
    copy->next_oid = catalog_next_oid();
    snapshot_take_for_transaction(copy->reader);
    copy->cluster = catalog_view_open_in(copy->arena, NULL);
    List databases = catalog_list(copy->cluster, copy->arena, CLASS_DATABASE);
    for (int i = 0; i < databases.count; i++)
        capture_database(copy, databases.items[i]);
    copy->holds_gate = false;
    pthread_rwlock_unlock(&commit_gate);
}

static void write_batch(Copy *copy, Batch *batch) {
    frame_append(&copy->file, batch->first);
    batch_free(batch);
}

/* A batch starts a second piece when its first is full. */
static void write_if_full(Copy *copy) {
    if (copy->batch.first != copy->batch.last)
        write_batch(copy, &copy->batch);
}

static void copy_rows(Copy *copy, const Table *table) {
    const Heap *heap = table->store.heap;
    Snapshot snapshot = {copy->reader->snapshot_time};
    batch_add(&copy->batch, (Entry){ENTRY_TABLE, {table->object.oid}});
    for (RowNumber number = 0; number < heap_slot_count(heap); number++) {
        epoch_pin();
        const Version *version = version_unless_deleted(
            snapshot_visible_version(copy->reader, &snapshot, heap_row(heap, number)));
        epoch_unpin();
        if (version)
            batch_add_version(&copy->batch, number, version);
        write_if_full(copy);
    }
}

static void copy_objects(Copy *copy, const CatalogView *view, Oid database) {
    batch_add(&copy->batch, (Entry){ENTRY_DATABASE, {database}});
    for (ObjectClass class = 0; class < CLASS_COUNT; class ++) {
        List objects = class_is_shared(class) == !database ? catalog_list(view, copy->arena, class)
                                                           : (List){0};
        for (int i = 0; i < objects.count; i++) {
            if (object_is_temporary(view, objects.items[i]))
                continue;
            batch_add_object(&copy->batch, copy->scratch, objects.items[i], class == CLASS_TABLE);
            if (class == CLASS_TABLE)
                copy_rows(copy, objects.items[i]);
            write_if_full(copy);
            arena_reset(copy->scratch);
        }
    }
    if (database && !catalog_find(view, SCHEMA_PUBLIC)) /* Every database starts with it. */
        batch_add(&copy->batch, (Entry){ENTRY_DROP, {SCHEMA_PUBLIC}});
}

static void make_copy(void *argument) {
    Copy *copy = argument;
    copy->scratch = arena_create_child(copy->arena);
    capture(copy);
    framed_file_create(&copy->file, copy->directory, CHECKPOINT_DRAFT_NAME,
                       (FileHeader){FILE_CHECKPOINT, copy->first_log});
    copy_objects(copy, copy->cluster, 0);
    for (int i = 0; i < copy->databases.count; i++) {
        CopiedDatabase *database = copy->databases.items[i];
        copy_objects(copy, database->view, database->oid);
        write_batch(copy, &copy->batch);
        write_batch(copy, &database->sequences);
    }
    batch_add(&copy->batch, (Entry){ENTRY_NEXT_OID, {copy->next_oid}});
    batch_add(&copy->batch, (Entry){ENTRY_END});
    write_batch(copy, &copy->batch);
    file_publish(&copy->file.file, CHECKPOINT_NAME);
}

static void remove_draft(void *directory) {
    directory_remove(directory, CHECKPOINT_DRAFT_NAME);
}

uint64_t checkpoint_write(const Directory *directory, const Settings *settings, bool is_first) {
    bool was_unlimited = memory_set_unlimited(true);
    Interrupts interrupts = {0};
    Copy copy = {directory, arena_create(),
                 .reader = transaction_create(0, 0, &interrupts, settings), .is_first = is_first};
    const Error *error = error_catch(make_copy, &copy);
    if (copy.holds_gate)
        pthread_rwlock_unlock(&commit_gate);
    snapshot_release_all(copy.reader);
    transaction_destroy(copy.reader);
    framed_file_close(&copy.file);
    batch_free(&copy.batch);
    arena_destroy(copy.arena);
    memory_set_unlimited(was_unlimited);
    if (error) { /* One more error leaves the first where it is. */
        error_catch(remove_draft, (void *)directory);
        error_raise(error);
    }
    checkpoint_remove_leftovers(directory, copy.first_log);
    return copy.file.end;
}

void checkpoint_remove_leftovers(const Directory *directory, uint64_t first_needed_log) {
    ErrorFrame frame = {arena_destroy_on_error, arena_create()};
    error_frame_push(&frame);
    List names = directory_list(directory, frame.argument);
    for (int i = 0; i < names.count; i++) {
        const char *name = names.items[i];
        uint64_t number;
        if (journal_number_of(name, &number)
                ? number < first_needed_log
                : !strcmp(name, CHECKPOINT_DRAFT_NAME) || !strcmp(name, JOURNAL_DRAFT_NAME))
            directory_remove(directory, name);
    }
    error_frame_pop(&frame);
    arena_destroy(frame.argument);
}

void log_exact_sequences(void) {
    Arena *arena = arena_create();
    List databases = catalog_list(catalog_view_open_in(arena, NULL), arena, CLASS_DATABASE);
    for (int i = 0; i < databases.count; i++) {
        List sequences =
            catalog_list(catalog_view_open_in(arena, databases.items[i]), arena, CLASS_SEQUENCE);
        for (int j = 0; j < sequences.count; j++)
            sequence_log_exactly(sequences.items[j]);
    }
    arena_destroy(arena);
}
