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

/* Even an error tells the client that the row is there, so a protocol that locks its reads locks
 * it. False means that the row changed in the meantime. */
bool unique_rely_on(const Writer *writer, Duplicate duplicate);
