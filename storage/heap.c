#include "storage/heap.h"

#include "base/vector.h"
#include "storage/epoch.h"
#include "storage/heap_index.h"
#include "storage/sample.h"

static const RowNumber slot_limit = UINT32_MAX - (1U << FIRST_SEGMENT_BITS);

static Latch unused_latch;
static Heap *unused_heaps;
static _Atomic uint64_t last_heap_id;

Heap *heap_create(void) {
    latch_acquire(&unused_latch);
    Heap *heap = unused_heaps;
    if (heap)
        unused_heaps = heap->next_unused;
    latch_release(&unused_latch);
    if (!heap) {
        heap = memory_allocate(sizeof *heap);
        *heap = (Heap){.gate = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP};
    }
    pthread_rwlock_wrlock(&heap->gate);
    heap->id = atomic_fetch_add(&last_heap_id, 1) + 1;
    atomic_store(&heap->references, 1);
    pthread_rwlock_unlock(&heap->gate);
    return heap;
}

void heap_retain(Heap *heap) {
    atomic_fetch_add(&heap->references, 1);
}

static void free_rows(Heap *heap) {
    for (RowNumber number = 0; number < heap_slot_count(heap); number++) {
        Version *version = row_newest(heap_row(heap, number));
        while (version) {
            Version *older = version_older(version);
            memory_free(version);
            version = older;
        }
    }
    for (int i = 0; i < SEGMENT_COUNT; i++) {
        memory_free(heap->segments[i]);
        heap->segments[i] = NULL;
    }
    memory_free(heap->free_slots);
    heap->free_slots = NULL;
    heap->free_count = heap->free_capacity = 0;
    heap->slot_count = heap->occupied_count = 0;
    heap->last_ordinal = 0;
    heap_forget_samples(heap);
}

void heap_release(Heap *heap) {
    if (atomic_fetch_sub(&heap->references, 1) > 1)
        return;
    pthread_rwlock_wrlock(&heap->gate);
    heap->id = 0;
    pthread_rwlock_unlock(&heap->gate);
    while (heap_first_index(heap))
        heap_index_detach(heap, heap_first_index(heap));
    free_rows(heap);
    latch_acquire(&unused_latch);
    heap->next_unused = unused_heaps;
    unused_heaps = heap;
    latch_release(&unused_latch);
}

bool heap_enter(Heap *heap, uint64_t id) {
    pthread_rwlock_rdlock(&heap->gate);
    if (heap->id == id)
        return true;
    pthread_rwlock_unlock(&heap->gate);
    return false;
}

void heap_leave(Heap *heap) {
    pthread_rwlock_unlock(&heap->gate);
}

/* A reader with a stale pointer may have locked an empty slot, which must then wait its turn. */
static Row *reuse_slot(Heap *heap, uint32_t lock_word) {
    enum { SLOTS_TO_TRY = 8 };
    for (size_t i = heap->free_count; i > 0 && heap->free_count - i < SLOTS_TO_TRY; i--) {
        Row *row = heap_row(heap, heap->free_slots[i - 1]);
        uint32_t unlocked = 0;
        if (!atomic_compare_exchange_strong(&row->lock, &unlocked, lock_word))
            continue;
        heap->free_slots[i - 1] = heap->free_slots[--heap->free_count];
        atomic_fetch_and(&row->flags, ~(uint32_t)ROW_KEYS_DIFFER);
        return row;
    }
    return NULL;
}

static Row *append_slot(Heap *heap, uint32_t lock_word) {
    RowNumber number = heap_slot_count(heap);
    uint32_t shifted = number + (1U << FIRST_SEGMENT_BITS);
    if ((shifted & (shifted - 1)) == 0) /* Left unwritten, so the system lends it page by page. */
        heap->segments[__builtin_ctz(shifted) - FIRST_SEGMENT_BITS] =
            memory_resize_critical(NULL, shifted * sizeof(Row));
    Row *row = heap_row(heap, number);
    memset(row, 0, sizeof *row);
    row->number = number;
    atomic_init(&row->lock, lock_word);
    atomic_store_explicit(&heap->slot_count, number + 1, memory_order_release);
    return row;
}

Row *heap_allocate_row(Heap *heap, uint32_t lock_word) {
    latch_acquire(&heap->allocation);
    Row *row = reuse_slot(heap, lock_word);
    if (!row && heap_slot_count(heap) < slot_limit)
        row = append_slot(heap, lock_word);
    if (row)
        atomic_store_explicit(&heap->occupied_count, heap_row_estimate(heap) + 1,
                              memory_order_relaxed);
    latch_release(&heap->allocation);
    if (!row)
        raise_error(SQLSTATE_PROGRAM_LIMIT_EXCEEDED, "a table cannot have more than %u rows",
                    slot_limit);
    return row;
}

void heap_free_row(Heap *heap, Row *row) {
    latch_acquire(&heap->allocation);
    heap->free_slots =
        vector_reserve(heap->free_slots, heap->free_count, &heap->free_capacity, sizeof(RowNumber));
    heap->free_slots[heap->free_count++] = row->number;
    atomic_store_explicit(&heap->occupied_count, heap_row_estimate(heap) - 1, memory_order_relaxed);
    latch_release(&heap->allocation);
}

bool heap_push_version(Heap *heap, Row *row, Version *version, bool replaces) {
    latch_acquire(&row->latch);
    Version *older = row_newest(row);
    if (older || !replaces) {
        uint64_t last = atomic_fetch_add_explicit(&heap->last_ordinal, 1, memory_order_relaxed);
        version_set_ordinal(version, last + 1);
        if (older && version_has(version, VERSION_NEW_ENTRIES))
            atomic_fetch_or(&row->flags, ROW_KEYS_DIFFER);
        atomic_init(&version->older, older);
        atomic_store(&row->newest, version);
    }
    latch_release(&row->latch);
    return older || !replaces;
}

void heap_restore_row(Heap *heap, RowNumber number, Version *version) {
    while (heap_slot_count(heap) <= number)
        append_slot(heap, 0);
    memory_free(atomic_exchange(&heap_row(heap, number)->newest, version));
    if (version && version_ordinal(version) > heap->last_ordinal)
        heap->last_ordinal = version_ordinal(version);
}

void heap_finish_restoring(Heap *heap) {
    heap->occupied_count = heap_slot_count(heap);
    for (RowNumber number = heap_slot_count(heap); number-- > 0;)
        if (!row_newest(heap_row(heap, number)))
            heap_free_row(heap, heap_row(heap, number));
}

HeapCensus heap_take_census(const Heap *heap) {
    HeapCensus census = {.bytes = (uint64_t)heap_slot_count(heap) * sizeof(Row)};
    for (RowNumber number = 0; number < heap_slot_count(heap); number++) {
        bool has_met_current = false;
        epoch_pin();
        const Version *version = row_newest(heap_row(heap, number));
        for (; version; version = version_older(version)) {
            census.bytes += version_bytes(version);
            if (atomic_load(&version->stamp) & STAMP_PENDING)
                continue;
            if (!version_has(version, VERSION_DELETED))
                ++*(has_met_current ? &census.dead_versions : &census.live_rows);
            has_met_current = true;
        }
        epoch_unpin();
    }
    return census;
}
