/* catalog/sequence_counter.h: the part of a sequence that no rollback takes back. */
#pragma once
#include "base/latch.h"
#include "catalog/object.h"

typedef struct SequenceCounter {
    Latch latch;
    SequenceState state;
} SequenceCounter;

SequenceCounter *sequence_counter_create(SequenceState state);

/* The caller of each holds a lock on the sequence. */
SequenceState sequence_read(const Sequence *sequence);
void sequence_write(const Sequence *sequence, SequenceState state);
/* Takes up to rules.cache values, from *first on, and returns how many: none at the limit. */
int64_t sequence_advance(const Sequence *sequence, int64_t *first);
