/* cc/range_lock.h: the locks that keep new keys out of a range that a transaction has read.
 *
 * Row locks protect the rows that are there; these protect the gaps. A reader registers its range
 * and then scans, and a writer adds its entry and then tests the ranges, so one always sees the
 * other. Either waits for the other's transaction, through the lock manager. */
#pragma once
#include "cc/store.h"
#include "cc/transaction.h"

/* Returns false if a lock that it already holds covers the range. */
bool range_lock_acquire(Transaction *transaction, const Store *store, const HeapIndex *index,
                        const KeyRange *range, Arena *scratch);

/* Whose lock forbids this new key. If anyone's does, the key takes a place in line, so that new
 * readers wait behind it until range_lock_stop_waiting. */
Obstacle range_lock_test_key(Transaction *transaction, const Store *store, const HeapIndex *index,
                             Key key, Arena *scratch);
void range_lock_stop_waiting(Transaction *transaction);
