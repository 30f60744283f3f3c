/* cc/row_lock.h: locks on rows. One that a single transaction holds, and nobody waits for, lives in
 * the row's header and costs no entry in the lock table. */
#pragma once
#include "cc/store.h"
#include "cc/transaction.h"

typedef enum RowLockOutcome {
    ROW_LOCK_GRANTED,
    ROW_LOCK_ALREADY_HELD,
    ROW_LOCK_REFUSED,
    ROW_LOCK_INTERRUPTED, /* The row changed, and the request asked to hear of that. */
} RowLockOutcome;

/* The request needs no tag. The caller records the lock, or releases it itself. May sleep, and
 * unpins the epoch if it does. */
RowLockOutcome row_lock_acquire(Transaction *transaction, const Store *store, Row *row,
                                LockRequest request);

/* The same, recording the lock among the transaction's actions. */
RowLockOutcome row_lock_take(Transaction *transaction, const Store *store, Row *row,
                             LockRequest request);

/* commit_time is that of the commit which lets the lock go, or zero. */
void row_lock_release(Transaction *transaction, Row *row, ModeSet modes, Timestamp commit_time);

ModeSet row_lock_held_modes(const Transaction *transaction, const Row *row);
/* One of those who hold the row against this mode. It may miss one while the lock changes hands. */
Obstacle row_lock_find_obstacle(const Transaction *transaction, const Row *row, LockMode mode);

/* Call the first on gaining KEY SHARE. The second finds another who has had it since then. */
void row_lock_note_shared_version(const Transaction *transaction, Row *row, const Version *version);
Obstacle row_lock_find_key_sharer(const Transaction *transaction, const Row *row,
                                  const Version *version);

/* The header's word for a sole holder, and back. The holder is NULL if the word has none. */
uint32_t row_lock_word(const Transaction *holder, ModeSet modes);
Transaction *row_lock_sole_holder(uint32_t word, ModeSet *modes);
