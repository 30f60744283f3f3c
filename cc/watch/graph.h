/* cc/watch/graph.h: the committed transactions that could yet be part of a cycle.
 * Private to cc/watch/.
 *
 * A running transaction can get an edge only to one that commits after it began. So those are kept,
 * with all that they lead to, up to a bound past which the oldest go and are counted.
 *
 * A cycle closes only at a commit that has an edge to an earlier one. Most have none, so their
 * edges are not looked for until such a commit comes, by when they have usually been forgotten.
 *
 * One latch covers finding a commit's edges and publishing it, so the graph grows in the order of
 * the commits. Latch order: this, then the graph of cc/serializable.h. */
#pragma once
#include "cc/watch/conflicts.h"

/* The footprint of the pending version's writer, with a reference taken, or NULL. */
Footprint *graph_retain_writer(const Version *version);

/* anomaly.c. Both need the latch, and copy all that they need into the arena. */
Anomaly *anomaly_of_cycle(Arena *arena, Footprint *const *members, int count);
/* NULL if what was committed, before or after, would have given the read the same. */
Anomaly *anomaly_of_dirty_read(Arena *arena, const DirtyRead *dirty, Arena *scratch);
