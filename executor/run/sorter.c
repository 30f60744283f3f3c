#include "executor/run/sorter.h"

#include "base/interrupt.h"

void sorter_add(Sorter *sorter, Key key, const Value *values) {
    if (sorter->count == sorter->capacity) {
        sorter->capacity = MAXIMUM(4, 2 * sorter->capacity);
        SortedRow *rows = arena_allocate(sorter->arena, sorter->capacity * sizeof *rows);
        if (sorter->count)
            memcpy(rows, sorter->rows, sorter->count * sizeof *rows);
        sorter->rows = rows;
    }
    uint64_t head = 0;
    memcpy(&head, key.bytes, MINIMUM(key.length, sizeof head));
    key.bytes = arena_copy(sorter->arena, key.bytes, key.length);
    sorter->rows[sorter->count++] = (SortedRow){__builtin_bswap64(head), key, values};
}

static inline bool precedes(const SortedRow *one, const SortedRow *other) {
    return one->head != other->head ? one->head < other->head
                                    : key_compare(one->key, other->key) < 0;
}

/* Not qsort, which need not be stable and cannot be cancelled. */
static void merge_sort(SortedRow *rows, size_t count, SortedRow *spare) {
    if (count < 2)
        return;
    size_t half = count / 2;
    merge_sort(rows, half, spare);
    merge_sort(rows + half, count - half, spare);
    interrupt_check();
    if (!precedes(&rows[half], &rows[half - 1]))
        return;
    memcpy(spare, rows, half * sizeof *rows);
    for (size_t left = 0, right = half, out = 0; left < half; out++)
        rows[out] =
            right < count && precedes(&rows[right], &spare[left]) ? rows[right++] : spare[left++];
}

void sorter_sort(Sorter *sorter) {
    merge_sort(sorter->rows, sorter->count,
               arena_allocate(sorter->arena, sorter->count / 2 * sizeof(SortedRow)));
}
