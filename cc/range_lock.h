/* cc/range_lock.h: the locks that keep new keys out of a range that a transaction has read.
 *
 * Row locks protect the rows that are there; these protect the gaps. A reader registers its range
 * and then scans, and a writer adds its entry and then tests the ranges, so one always sees the
 * other. Either waits for the other's transaction, through the lock manager. */
#pragma once
#include "cc/range_set.h"
#include "cc/store.h"
#include "cc/transaction.h"

/* The kind is a lock or a reservation. Returns false if one that it holds covers the range. */
bool range_lock_acquire(Transaction *transaction, const Store *store, const HeapIndex *index,
                        const KeyRange *range, RangeKind kind, Arena *scratch);
/* Gives up the new lock that the last call took. */
void range_lock_take_back(Transaction *transaction);
bool range_lock_is_held(Transaction *transaction, const Store *store, const HeapIndex *index,
                        const KeyRange *range, Arena *scratch);
/* The first gives up those that lie within the range, and the second makes a reservation there a
 * plain lock. The caller then wakes the transaction's waiters. */
void range_lock_release(Transaction *transaction, const Store *store, const HeapIndex *index,
                        const KeyRange *range, Arena *scratch);
void range_lock_weaken(Transaction *transaction, const Store *store, const HeapIndex *index,
                       const KeyRange *range, Arena *scratch);

/* Whose lock forbids this new key. If anyone's does, the key takes a place in line, so that new
 * readers wait behind it until range_lock_stop_waiting. */
Obstacle range_lock_test_key(Transaction *transaction, const Store *store, const HeapIndex *index,
                             Key key, Arena *scratch);
void range_lock_stop_waiting(Transaction *transaction);
