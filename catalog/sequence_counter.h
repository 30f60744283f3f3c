/* catalog/sequence_counter.h: the part of a sequence that no rollback takes back. */
#pragma once
#include "base/latch.h"
#include "catalog/object.h"
#include "storage/entry.h"

typedef struct SequenceCounter {
    Latch latch;
    SequenceState state;
    /* The log has a state some values ahead, so that most calls need no entry. A counter is logged
     * only from the commit that creates it, and until then has no database. */
    Oid database;
    SequenceState logged;
    int64_t values_logged_ahead;
} SequenceCounter;

SequenceCounter *sequence_counter_create(SequenceState state);

/* The caller of each holds a lock on the sequence. */
SequenceState sequence_read(const Sequence *sequence);
void sequence_write(const Sequence *sequence, SequenceState state);
/* Takes up to rules.cache values, from *first on, and returns how many: none at the limit. */
int64_t sequence_advance(const Sequence *sequence, int64_t *first);

/* These two give the ENTRY_SEQUENCE that a commit and a checkpoint need. */
Entry sequence_start_logging(const Sequence *sequence, Oid database);
Entry sequence_logged_state(const Sequence *sequence);
void sequence_log_exactly(const Sequence *sequence);
