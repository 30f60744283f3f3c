/* storage/heap.h: a table's rows, each a chain of versions, newest first.
 *
 * Invariants:
 *   1. A Row never moves, and stays a Row until its heap is destroyed. A stale pointer to one is
 *      therefore safe, though the slot may be empty or hold another row by then.
 *   2. Readers walk a chain with the epoch pinned and no latch. All changes hold the row's latch.
 *   3. Ordinals fall along a chain, and so do the times of its committed versions. A pending
 *      version that is not private lies above those. A private one may lie anywhere, and can commit
 *      only if no committed one lies above it.
 *   4. A Heap, too, is recycled and never freed, so (heap, id) can be checked at any later time.
 * Latch order: the gate, a row, then either a B+tree or the allocation latch. */
#pragma once
#include "base/latch.h"
#include "storage/btree.h"
#include "storage/version.h"

typedef enum RowFlags {
    ROW_KEYS_DIFFER = 1, /* Its versions may differ in an index key, so index scans must recheck. */
    ROW_QUEUED = 2,      /* These two say which list of cc/reclaim.c holds it. */
    ROW_PARKED = 4,
} RowFlags;

typedef struct Row {
    _Atomic(Version *) newest; /* NULL in an empty slot. */
    _Atomic uint32_t lock;     /* Zero if nobody holds or wants it; else see cc/row_lock.c. */
    _Atomic uint32_t flags;    /* RowFlags. The bits above the lowest byte belong with the lock. */
    Latch latch;
    RowNumber number;
} Row;

/* Each segment is twice the one before, so a small table is small and no row ever moves. */
enum { FIRST_SEGMENT_BITS = 3, SEGMENT_COUNT = 32 - FIRST_SEGMENT_BITS };

typedef struct Heap {
    uint64_t id; /* Zero once it is destroyed. */
    Oid table;   /* Whose rows it holds, for the log. */
    Row *segments[SEGMENT_COUNT];
    _Atomic(struct HeapIndex *) indexes;

    /* Those who hold no lock on the table, such as pruners, hold this shared. Destroying the heap
     * or detaching an index holds it exclusively. */
    pthread_rwlock_t gate;
    _Atomic int references;
    struct Heap *next_unused;

    _Atomic uint64_t samples[16]; /* See storage/sample.c. */

    _Atomic uint64_t last_ordinal;
    _Atomic RowNumber slot_count; /* Publishes the segments. */
    _Atomic RowNumber occupied_count;
    Latch allocation;
    RowNumber *free_slots;
    size_t free_count, free_capacity;
} Heap;

/* It starts with one reference, and the last release destroys it with its indexes. */
Heap *heap_create(void);
void heap_retain(Heap *heap);
void heap_release(Heap *heap);

/* Holds the gate shared, unless the heap with that id is gone. */
bool heap_enter(Heap *heap, uint64_t id);
void heap_leave(Heap *heap);

static inline RowNumber heap_slot_count(const Heap *heap) {
    return atomic_load_explicit(&heap->slot_count, memory_order_acquire);
}

/* With the rows that are uncommitted, or deleted but not yet reclaimed. */
static inline RowNumber heap_row_estimate(const Heap *heap) {
    return atomic_load_explicit(&heap->occupied_count, memory_order_relaxed);
}

static inline Row *heap_row(const Heap *heap, RowNumber number) {
    uint32_t shifted = number + (1U << FIRST_SEGMENT_BITS);
    int top_bit = 31 - __builtin_clz(shifted);
    return &heap->segments[top_bit - FIRST_SEGMENT_BITS][shifted ^ (1U << top_bit)];
}

static inline Version *row_newest(const Row *row) {
    return atomic_load(&row->newest);
}

static inline bool row_has(const Row *row, RowFlags flag) {
    return atomic_load(&row->flags) & flag;
}

/* An empty slot whose lock word has gone from zero to the given one. May raise. */
Row *heap_allocate_row(Heap *heap, uint32_t lock_word);
/* Makes the slot reusable. The caller holds the row's latch and has just emptied it. */
void heap_free_row(Heap *heap, Row *row);

/* Gives the version its ordinal and makes it the newest. The caller then adds its index entries.
 * It returns false, and does nothing, if the version was to replace one and the slot is empty. */
bool heap_push_version(Heap *heap, Row *row, Version *version, bool replaces);

/* For recovery, before the heap has indexes or other users. A NULL version empties the slot. */
void heap_restore_row(Heap *heap, RowNumber number, Version *version);
void heap_finish_restoring(Heap *heap);

typedef struct HeapCensus {
    uint64_t live_rows, dead_versions, bytes;
} HeapCensus;

/* Counts by walking every row. The caller holds a lock on the table, or the gate. */
HeapCensus heap_take_census(const Heap *heap);
