/* cc/unique.h: adding an entry to a unique index. Private to cc/; see cc/write.h for the rest. */
#pragma once
#include "cc/range_lock.h"
#include "cc/write.h"

typedef struct UniqueFinding {
    Duplicate duplicate;
    Obstacle pending_writer; /* Whose fate decides whether there is one. */
} UniqueFinding;

/* Adds the entry only if it finds nothing. Two who do this with one key never both succeed. */
UniqueFinding unique_enter(const Writer *writer, HeapIndex *index, Key key, const Row *row);
