/* cc/reclaim.h: decides when rows are pruned.
 *
 * A commit queues the rows that it updated or deleted, and its connection prunes them a batch at a
 * time, while they are still in its cache. A row that an old snapshot keeps from shrinking is
 * parked. A background thread revisits the parked rows, and the queues of idle connections. */
#pragma once
#include "cc/transaction.h"

struct Garbage *reclaim_create_garbage(void);

/* Writes the commit time into the transaction's versions, and queues their rows. */
void reclaim_stamp_writes(Transaction *transaction, Timestamp commit_time);
/* Takes the versions written since the mark out of their chains. */
void reclaim_undo_writes(Transaction *transaction, TransactionMark mark);
void reclaim_if_due(Transaction *transaction);

/* Prunes every row of a heap now, for VACUUM. The caller holds a lock on its table. */
void reclaim_heap(Transaction *transaction, Heap *heap);
