/* cc/protocol/read_set.h: what an optimistic transaction has read, and whether it is still so.
 *
 * Validation reads each range again, so it sees phantoms, and writers under every protocol. */
#pragma once
#include "base/hash_map.h"
#include "cc/store.h"
#include "cc/transaction.h"

typedef struct ReadSet {
    HashMap ranges; /* Its arena holds everything. */
} ReadSet;

/* The store must last as long as the set, though its heap and its index need not. With no index,
 * the read was of the whole table. */
void read_set_add(ReadSet *set, const Store *store, const HeapIndex *index, const KeyRange *range,
                  Timestamp time, Arena *scratch);

/* Raises 40001 if a commit since one of the reads has changed it. */
void read_set_validate(const ReadSet *set, Transaction *transaction, Arena *scratch);
