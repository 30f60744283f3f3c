#include "storage/sample.h"

#include "base/hash_map.h"
#include "storage/epoch.h"

enum { SAMPLE_ROWS = 512 };

/* Returns how many rows it found, and counts each value in the map. Nulls are values too. */
static int take_sample(const Heap *heap, const RowLayout *layout, int column, HashMap *counts) {
    Value *values = ARENA_ARRAY(counts->arena, Value, column + 1);
    RowNumber stride = MAXIMUM(1, heap_slot_count(heap) / SAMPLE_ROWS);
    int found = 0;
    for (uint64_t start = 0; start + stride <= heap_slot_count(heap); start += stride) {
        /* Anywhere within its stride, or values that repeat in a cycle could be missed. */
        RowNumber number = (RowNumber)(start + hash_bytes(&start, sizeof start) % stride);
        epoch_pin();
        const Version *version = row_newest(heap_row(heap, number));
        bool is_live = version && !version_has(version, VERSION_DELETED);
        uint64_t identity = 0;
        if (is_live) {
            version_read(version, layout, column + 1, values);
            Value value = values[column];
            identity = layout->representations[column] == AS_BYTES
                           ? hash_bytes(value.bytes, value.length)
                           : (uint64_t)value.integer;
        }
        epoch_unpin();
        if (!is_live)
            continue;
        HashEntry *entry = hash_map_insert(counts, &identity, sizeof identity);
        if (!entry->value)
            entry->value = ARENA_NEW(counts->arena, int);
        ++*(int *)entry->value;
        found++;
    }
    return found;
}

/* Haas and Stokes' estimator: the more values were seen just once, the more were not seen at all.
 */
static double guess_distinct(const Heap *heap, const RowLayout *layout, int column,
                             Arena *scratch) {
    HashMap counts = {scratch};
    double sampled = take_sample(heap, layout, column, &counts), seen_once = 0;
    double rows = MAXIMUM(heap_row_estimate(heap), 1);
    for (const HashEntry *entry = counts.first; entry; entry = entry->later)
        seen_once += *(const int *)entry->value == 1;
    if (counts.count == 0)
        return 1;
    double guess =
        sampled * (double)counts.count / (sampled - seen_once + seen_once * sampled / rows);
    return MAXIMUM(1, MINIMUM(guess, rows));
}

/* A kept guess is one word, so that it needs no latch:
 *
 *     | the column, from one: 24 bits | the size's power of two: 8 bits | the guess: 32 bits | */
double heap_distinct_values(Heap *heap, const RowLayout *layout, int column, Arena *scratch) {
    uint64_t label =
        (uint64_t)(column + 1) << 8 | (uint64_t)__builtin_clz(heap_row_estimate(heap) | 1);
    _Atomic uint64_t *kept = &heap->samples[(size_t)column % COUNT_OF(heap->samples)];
    uint64_t word = atomic_load(kept);
    if (word >> 32 != label) {
        word = label << 32 | (uint32_t)guess_distinct(heap, layout, column, scratch);
        atomic_store(kept, word);
    }
    return (uint32_t)word;
}

void heap_forget_samples(Heap *heap) {
    for (size_t i = 0; i < COUNT_OF(heap->samples); i++)
        atomic_store(&heap->samples[i], 0);
}
