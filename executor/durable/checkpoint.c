/* A checkpoint is a copy of one snapshot, written beside the running traffic under another name,
 * and renamed into place once it is whole. */
#include "base/memory.h"
#include "catalog/cluster.h"
#include "catalog/sequence_counter.h"
#include "cc/snapshot.h"
#include "executor/durable/internal.h"

typedef struct Copy {
    const Directory *directory;
    Arena *arena;
    Transaction *reader;
    bool is_first, holds_gate;
    uint64_t first_log;
    Oid next_oid;
    CatalogView *cluster;
    List databases;
    FramedFile file;
    Batch batch;
} Copy;

static void capture(Copy *copy) {
    pthread_rwlock_wrlock(&commit_gate);
    copy->holds_gate = true;
    copy->first_log = copy->is_first ? 1 : journal_start_next_file();
    copy->next_oid = catalog_next_oid();
    snapshot_take_for_transaction(copy->reader);
    copy->cluster = catalog_view_open_in(copy->arena, NULL);
    List databases = catalog_list(copy->cluster, copy->arena, CLASS_DATABASE);
    for (int i = 0; i < databases.count; i++)
        list_append(copy->arena, &copy->databases,
                    capture_database(copy->arena, databases.items[i], sequence_logged_state));
    copy->holds_gate = false;
    pthread_rwlock_unlock(&commit_gate);
}

static void write_batch(Batch *batch, void *file) {
    frame_append(file, batch->first);
    batch_free(batch);
}

static void make_copy(void *argument) {
    Copy *copy = argument;
    capture(copy);
    framed_file_create(&copy->file, copy->directory, CHECKPOINT_DRAFT_NAME,
                       (FileHeader){FILE_CHECKPOINT, copy->first_log});
    Copier copier = {copy->arena,  copy->reader, copy->reader->snapshot_time,
                     &copy->batch, write_batch,  &copy->file};
    copy_database(&copier, &(CapturedDatabase){.view = copy->cluster});
    for (int i = 0; i < copy->databases.count; i++)
        copy_database(&copier, copy->databases.items[i]);
    batch_add(&copy->batch, (Entry){ENTRY_NEXT_OID, {copy->next_oid}});
    batch_add(&copy->batch, (Entry){ENTRY_END});
    write_batch(&copy->batch, &copy->file);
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
