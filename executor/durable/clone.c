/* A template is copied as a checkpoint would copy it, and installed as recovery would install it.
 * So the clone keeps the oids, and shares nothing else: its types, heaps and indexes are its own.
 */
#include "base/interrupt.h"
#include "base/memory.h"
#include "catalog/sequence_counter.h"
#include "cc/snapshot.h"
#include "executor/durable/internal.h"

typedef struct Clone {
    Session *session;
    const Database *template, *database;
    Arena *arena;
    Transaction *reader;
    bool holds_gate;
    Batch batch;
} Clone;

Entry sequence_exact_state(const Sequence *sequence) {
    SequenceState state = sequence_read(sequence);
    return (Entry){ENTRY_SEQUENCE,
                   {sequence->object.oid, (uint64_t)state.last_value, state.is_called}};
}

/* Sequences are read after the snapshot is taken, so none is behind the rows. */
static CapturedDatabase *capture(Clone *clone) {
    bool was_unlimited = memory_set_unlimited(true);
    pthread_rwlock_wrlock(&commit_gate);
    clone->holds_gate = true;
    snapshot_take_for_transaction(clone->reader);
    CapturedDatabase *captured =
        capture_database(clone->arena, clone->template, sequence_exact_state);
    clone->holds_gate = false;
    pthread_rwlock_unlock(&commit_gate);
    memory_set_unlimited(was_unlimited);
    return captured;
}

void image_apply_to_copy(Image *image, const char *entries, size_t length) {
    interrupt_check_now();
    const char *end = entries + length;
    for (Entry entry; entries < end;)
        if (!entry_read(&entries, end, &entry) ||
            (entry.kind != ENTRY_DATABASE && !image_apply(image, &entry)))
            raise_error(SQLSTATE_INTERNAL_ERROR, "the copy of the database makes no sense");
}

static void apply_batch(Batch *batch, void *image) {
    for (const Piece *piece = batch->first; piece; piece = piece->next)
        image_apply_to_copy(image, piece->bytes.bytes, piece->bytes.length);
    batch_free(batch);
}

/* With no image, the entries stay in the batch. */
static void copy_template(Clone *clone, Image *image) {
    Session *session = clone->session;
    clone->reader = transaction_create(0, 0, session->interrupts, session->environment.settings);
    const CapturedDatabase *captured = capture(clone);
    copy_database(&(Copier){clone->arena, clone->reader, clone->reader->snapshot_time,
                            &clone->batch, image ? apply_batch : NULL, image},
                  captured);
}

static void make_clone(Clone *clone) {
    Image *image = image_create(clone->arena);
    image_apply(image, &(Entry){ENTRY_DATABASE, {clone->database->object.oid}});
    copy_template(clone, image);
    apply_batch(&clone->batch, image);
    image_install_database(image, clone->database, clone->session->settings);
}

static void end_clone(Error *error UNUSED, void *argument) {
    Clone *clone = argument;
    if (clone->holds_gate)
        pthread_rwlock_unlock(&commit_gate);
    if (clone->reader) {
        snapshot_release_all(clone->reader);
        transaction_destroy(clone->reader);
    }
    batch_free(&clone->batch);
    arena_destroy(clone->arena);
}

void database_clone(Session *session, const Database *template, const Database *database) {
    Clone clone = {session, template, database, arena_create()};
    ErrorFrame frame = {end_clone, &clone};
    error_frame_push(&frame);
    make_clone(&clone);
    error_frame_pop(&frame);
    end_clone(NULL, &clone);
}

void database_copy(Session *session, const Database *database, Batch *batch) {
    Clone clone = {session, database, .arena = arena_create()};
    ErrorFrame frame = {end_clone, &clone};
    error_frame_push(&frame);
    copy_template(&clone, NULL);
    error_frame_pop(&frame);
    *batch = clone.batch;
    clone.batch = (Batch){0};
    end_clone(NULL, &clone);
}
