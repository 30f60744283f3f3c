/* The way back. Each database has a copy from before its first statement, and then a piece for each
 * statement that changed it, whether or not that ever commits. Two writers of one row are ordered
 * by its lock, so the pieces that count can be applied in the order in which they were added. */
#include "base/memory.h"
#include "catalog/cluster.h"
#include "executor/access.h"
#include "executor/durable/internal.h"
#include "executor/record/internal.h"

typedef struct Change {
    _Atomic(struct Change *) later;
    Oid database;
    int64_t transaction, made_at;
    _Atomic int64_t committed_at, undone_at; /* Zero until that happens. */
    size_t length;
    char entries[];
} Change;

/* Readers need no latch, since changes are only ever added at the end. */
static _Atomic(Change *) first_change;
static Change *last_change;
static Latch end_latch;

static pthread_mutex_t base_mutex = PTHREAD_MUTEX_INITIALIZER;
static HashMap bases; /* The oids of the databases that have one. */

static void free_batch(void *batch) {
    batch_free(batch);
}

static Batch *new_batch(Recorder *recorder) {
    Batch *batch = ARENA_NEW(recorder->arena, Batch);
    arena_on_reset(recorder->arena, free_batch, batch);
    return batch;
}

/* Gives NULL if the batch is empty, or the recording full. */
static Change *add_change(Recorder *recorder, const Batch *batch, int64_t committed_at) {
    size_t length = 0;
    for (const Piece *piece = batch->first; piece; piece = piece->next)
        length += piece->bytes.length;
    if (!length || !recording_reserve(recorder->session, sizeof(Change) + length))
        return NULL;
    Change *change = memory_allocate_critical(sizeof *change + length);
    change->database = recorder->session->database;
    change->transaction = recorder->transaction;
    change->made_at = recording_tick();
    change->committed_at = committed_at;
    for (const Piece *piece = batch->first; piece; piece = piece->next) {
        memcpy(change->entries + change->length, piece->bytes.bytes, piece->bytes.length);
        change->length += piece->bytes.length;
    }
    latch_acquire(&end_latch);
    atomic_store(last_change ? &last_change->later : &first_change, change);
    last_change = change;
    latch_release(&end_latch);
    return change;
}

static void unlock_bases(Error *error UNUSED, void *argument UNUSED) {
    pthread_mutex_unlock(&base_mutex);
}

void history_ensure_base(Recorder *recorder) {
    Session *session = recorder->session;
    ErrorFrame frame = {unlock_bases};
    pthread_mutex_lock(&base_mutex);
    error_frame_push(&frame);
    if (!hash_map_find(&bases, &session->database, sizeof(Oid))) {
        Batch *batch = new_batch(recorder);
        database_copy(session, (const Database *)catalog_find(session->catalog, session->database),
                      batch);
        add_change(recorder, batch, recording_tick());
        hash_map_insert(&bases, &session->database, sizeof(Oid));
    }
    error_frame_pop(&frame);
    unlock_bases(NULL, NULL);
    recorder->has_base = true;
}

/* No rollback takes a sequence back, so this counts as committed at once. */
void history_add_sequences(Recorder *recorder) {
    if (recorder->sequences.count == 0)
        return;
    const CatalogView *view = recorder->session->catalog;
    Batch *batch = new_batch(recorder);
    for (int i = 0; i < recorder->sequences.count; i++) {
        const Object *object = catalog_find(view, *(Oid *)recorder->sequences.items[i]);
        if (object && !object_is_temporary(view, object))
            batch_add(batch, sequence_exact_state((const Sequence *)object));
    }
    add_change(recorder, batch, recording_tick());
}

/* It stands among the transaction's actions, after those that have been taken care of. */
typedef struct Bookmark {
    Change *change; /* May be NULL. */
    const CatalogChange *last_catalog_change;
} Bookmark;

static void note_commit(void *argument) {
    Change *change = ((Bookmark *)argument)->change;
    if (change)
        change->committed_at = recording_tick();
}

static void note_undo(void *argument) {
    Change *change = ((Bookmark *)argument)->change;
    if (change)
        change->undone_at = recording_tick();
}

static const ActionMethods bookmark_methods = {note_commit, note_undo};

static bool is_bookmark(const Action *action) {
    return action->kind == ACTION_CUSTOM && action->methods == &bookmark_methods;
}

NewWork history_add_work(Recorder *recorder) {
    Session *session = recorder->session;
    Transaction *transaction = session->transaction;
    TransactionMark first = transaction_mark(transaction);
    while (first > 0 && !is_bookmark(&transaction->actions[first - 1]))
        first--;
    if (first == transaction_mark(transaction))
        return (NewWork){first};
    const CatalogChange *seen =
        first ? ((Bookmark *)transaction->actions[first - 1].argument)->last_catalog_change : NULL;
    const CatalogChange *unseen = seen ? seen->later : catalog_changes(session->catalog);

    Bookmark *bookmark = ARENA_NEW(transaction->arena, Bookmark);
    bookmark->last_catalog_change = seen;
    for (const CatalogChange *change = unseen; change; change = change->later)
        bookmark->last_catalog_change = change;
    Batch *batch = new_batch(recorder);
    batch_add_pending_work(batch, transaction, session->catalog, unseen, first);
    transaction_on_end(transaction, &bookmark_methods, bookmark);
    bookmark->change = add_change(recorder, batch, 0);
    return (NewWork){first, unseen != NULL};
}

static bool is_seen_by(const Change *change, const Value *statement) {
    int64_t now = statement[FIELD_ID].integer;
    int64_t committed_at = change->committed_at, undone_at = change->undone_at;
    if (change->database != statement[FIELD_DATABASE].integer)
        return false;
    if (committed_at && committed_at < now)
        return true;
    return change->transaction == statement[FIELD_TRANSACTION].integer && change->made_at < now &&
           (!undone_at || undone_at > now);
}

void recording_restore(Session *session, int64_t statement, const Database *database) {
    if (!session_is_superuser(session))
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE,
                    "must be superuser to restore a recorded database");
    const Value *row = recording_find_statement(statement);
    if (!row)
        raise_error(SQLSTATE_UNDEFINED_OBJECT, "statement %" PRId64 " was not recorded", statement);
    Arena *arena = arena_create_child(session->transaction->arena);
    Image *image = image_create(arena);
    image_apply(image, &(Entry){ENTRY_DATABASE, {database->object.oid}});
    for (const Change *change = first_change; change; change = change->later)
        if (is_seen_by(change, row))
            image_apply_to_copy(image, change->entries, change->length);
    image_install_database(image, database, session->settings);
    arena_reset(arena);
}
