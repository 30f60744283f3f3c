/* cli/explore/draws.h: which move drew which values from the sequences.
 *
 * Sequences ignore transactions, so an interleaving hands out other values than a serial order
 * does. A serial replay therefore sets each sequence so that every move draws what it drew in the
 * history that is being judged. The two can then be compared exactly, along with whatever was
 * computed from those values. */
#pragma once
#include "cli/explore/scratch.h"

typedef struct DrawTracker {
    Scratch *scratch;
    History *history;
    Position *positions; /* NULL if there is nothing to track. */
} DrawTracker;

DrawTracker draws_start(Scratch *scratch, History *history);
/* Puts what was drawn since the last call down to one of these moves, if it can tell which. */
void draws_note(DrawTracker *tracker, List moves);

/* Sets the sequences for the action to draw what it drew in the model. */
void draws_repeat(Scratch *scratch, Arena *arena, const History *model, const Action *action);
