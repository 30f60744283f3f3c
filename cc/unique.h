/* cc/unique.h: adding an entry to a unique index. Private to cc/; see cc/write.h for the rest. */
#pragma once
#include "cc/range_lock.h"
#include "cc/write.h"

/* Adds the entry only if it finds nothing. Two who do this with one key never both succeed. An
 * obstacle is a writer whose fate decides whether there is a duplicate. */
KeyFinding unique_enter(const Writer *writer, HeapIndex *index, Key key, const Row *row);

/* Shows the protocol that the key is being looked for, if it counts that as a read. */
void unique_read_key(const Writer *writer, HeapIndex *index, Key key);
/* Waits for another transaction's key or range lock, unless the protocol refuses to. */
void writer_await_key(const Writer *writer, Obstacle obstacle);

/* Even an error tells the client that the row is there, so a protocol that locks its reads locks
 * it. False means that the row changed in the meantime. */
bool unique_rely_on(const Writer *writer, Duplicate duplicate);
