/* storage/sample.h: how many distinct values a column has, guessed from a few of its rows. */
#pragma once
#include "storage/heap.h"

/* The guess is kept until the table has doubled or halved. The caller holds a lock on the table. */
double heap_distinct_values(Heap *heap, const RowLayout *layout, int column, Arena *scratch);
void heap_forget_samples(Heap *heap);
