/* base/vector.h: growth for heap arrays whose owner keeps the count and the capacity. */
#pragma once
#include "base/memory.h"

/* Returns the array with room for one more item. It never raises, so it is safe under a latch. */
static inline void *vector_reserve(void *items, size_t count, size_t *capacity, size_t item_size) {
    if (count < *capacity)
        return items;
    *capacity = MAXIMUM(16, 2 * *capacity);
    return memory_resize_critical(items, *capacity * item_size);
}
