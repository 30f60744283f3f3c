/* executor/run/sorter.h: puts rows in the order of their keys. Equal ones stay as they came.
 * `Sorter sorter = {arena};` is empty. */
#pragma once
#include "storage/key.h"

typedef struct SortedRow {
    uint64_t head; /* The key's first bytes, which settle most comparisons. */
    Key key;
    const Value *values;
} SortedRow;

typedef struct Sorter {
    Arena *arena;
    SortedRow *rows;
    size_t count, capacity;
} Sorter;

/* Copies the key, and borrows the values. */
void sorter_add(Sorter *sorter, Key key, const Value *values);
void sorter_sort(Sorter *sorter);
