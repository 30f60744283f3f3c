/* cc/store.h: a table as concurrency control knows it. */
#pragma once
#include "storage/heap_index.h"

typedef struct Store {
    Oid table;
    const char *name;       /* For messages. */
    Heap *heap;             /* TRUNCATE and rewrites swap in another, */
    struct RangeSet *reads; /* but the record of who read the table stays. */
} Store;
