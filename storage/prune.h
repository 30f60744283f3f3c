/* storage/prune.h: takes versions out of chains, with the index entries that only they needed.
 * Nothing here raises. The caller holds the heap's gate or a lock on its table. */
#pragma once
#include "storage/epoch.h"
#include "storage/heap.h"

/* A connection holds snapshots somewhere from first to last, both included. */
typedef struct SnapshotSpan {
    Timestamp first, last;
} SnapshotSpan;

/* Every time at which somebody may yet read. */
typedef struct Horizon {
    SnapshotSpan *spans; /* Rising and disjoint. The last one runs from the present on. */
    size_t count, capacity;
    Timestamp oldest_serializable;
} Horizon;

/* Working space, reused from row to row. A zeroed one is ready. */
typedef struct Pruner {
    Limbo limbo;
    Arena *scratch;
    struct ChainLink *chain;
    size_t chain_capacity;
} Pruner;

/* Drops each version that no snapshot sees, even between two that are kept. Returns whether any
 * is left that a later pruning could drop. */
bool prune_row(Pruner *pruner, Heap *heap, Row *row, const Horizon *horizon);

/* Takes back a pending version, wherever it lies in the chain. */
void prune_aborted_version(Pruner *pruner, Heap *heap, Row *row, Version *aborted);
