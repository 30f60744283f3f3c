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

static Entry exact_state(const Sequence *sequence) {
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
    CapturedDatabase *captured = capture_database(clone->arena, clone->template, exact_state);
    clone->holds_gate = false;
    pthread_rwlock_unlock(&commit_gate);
    memory_set_unlimited(was_unlimited);
    return captured;
}

static void apply_batch(Batch *batch, void *image) {
    interrupt_check_now();
    for (const Piece *piece = batch->first; piece; piece = piece->next) {
        const char *bytes = piece->bytes.bytes, *end = bytes + piece->bytes.length;
        for (Entry entry; bytes < end;)
            if (!entry_read(&bytes, end, &entry) || !image_apply(image, &entry))
                raise_error(SQLSTATE_INTERNAL_ERROR, "the copy of the template makes no sense");
    }
    batch_free(batch);
}

static void make_clone(Clone *clone) {
    Session *session = clone->session;
    clone->reader = transaction_create(0, 0, session->interrupts, session->environment.settings);
    CapturedDatabase *captured = capture(clone);
    captured->oid = clone->database->object.oid;
    Image *image = image_create(clone->arena);
    copy_database(&(Copier){clone->arena, clone->reader, clone->reader->snapshot_time,
                            &clone->batch, apply_batch, image},
                  captured);
    apply_batch(&clone->batch, image);
    image_install_database(image, clone->database, session->settings);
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
