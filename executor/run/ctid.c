#include "executor/run/ctid.h"

#include <stdlib.h>

#include "storage/epoch.h"

enum { ROWS_PER_BLOCK = 256, OFFSET_BITS = 16, HINT_COUNT = 1 << 18 };

static _Atomic RowNumber hints[HINT_COUNT];

Value ctid_of(const Version *version) {
    uint64_t place = version_ordinal(version) - 1;
    return value_integer(
        (int64_t)(place / ROWS_PER_BLOCK << OFFSET_BITS | (place % ROWS_PER_BLOCK + 1)));
}

/* Zero for a ctid that no version can have. */
static uint64_t ordinal_of(Value ctid) {
    uint64_t block = (uint64_t)ctid.integer >> OFFSET_BITS, offset = (uint16_t)ctid.integer;
    return ctid.is_null || offset < 1 || offset > ROWS_PER_BLOCK ? 0
                                                                 : block * ROWS_PER_BLOCK + offset;
}

/* Neighbours never collide, and each table starts somewhere else. */
static _Atomic RowNumber *hint_for(const Heap *heap, uint64_t ordinal) {
    return &hints[(ordinal + heap->id * 0x9E3779B1U) % HINT_COUNT];
}

void ctid_leave_hint(const Heap *heap, const Row *row, const Version *version) {
    _Atomic RowNumber *hint = hint_for(heap, version_ordinal(version));
    if (atomic_load_explicit(hint, memory_order_relaxed) != row->number)
        atomic_store_explicit(hint, row->number, memory_order_relaxed);
}

static Row *row_if_it_has(const Heap *heap, uint64_t number, uint64_t ordinal) {
    if (number >= heap_slot_count(heap))
        return NULL;
    Row *row = heap_row(heap, (RowNumber)number);
    epoch_pin();
    const Version *version = row_newest(row);
    while (version && version_ordinal(version) != ordinal)
        version = version_older(version);
    epoch_unpin();
    return version ? row : NULL;
}

/* In a table that has only been loaded, the versions are in the order of their slots. */
static Row *find_row(const Heap *heap, uint64_t ordinal) {
    RowNumber hint = atomic_load_explicit(hint_for(heap, ordinal), memory_order_relaxed);
    Row *row = row_if_it_has(heap, hint, ordinal);
    return row ? row : row_if_it_has(heap, ordinal - 1, ordinal);
}

static int compare_rows(const void *left, const void *right) {
    RowNumber one = (*(Row *const *)left)->number, other = (*(Row *const *)right)->number;
    return (one > other) - (one < other);
}

bool ctid_find_rows(Arena *arena, const Heap *heap, const Value *ctids, int count, List *rows) {
    Row **found = ARENA_ARRAY(arena, Row *, count);
    size_t found_count = 0;
    for (int i = 0; i < count; i++) {
        uint64_t ordinal = ordinal_of(ctids[i]);
        if (!ordinal)
            continue;
        found[found_count] = find_row(heap, ordinal);
        if (!found[found_count++])
            return false;
    }
    qsort(found, found_count, sizeof(Row *), compare_rows);
    *rows = (List){0};
    for (size_t i = 0; i < found_count; i++)
        if (i == 0 || found[i] != found[i - 1])
            list_append(arena, rows, found[i]);
    return true;
}
