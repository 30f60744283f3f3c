/* cc/lock.h: taking and giving up locks on anything but a row.
 *
 * A call that may wait needs the caller to hold no latch. It raises on deadlock, timeout, cancel
 * or disconnect. A lock lasts until its transaction ends or its savepoint is rolled back. */
#pragma once
#include "cc/lock_types.h"

/* Returns false only if the request would wait and its policy forbids that. */
bool lock_acquire(Transaction *transaction, const LockRequest *request);

/* Locks a relation of the transaction's database, waiting if need be. */
void lock_relation(Transaction *transaction, Oid relation, const char *name, LockMode mode);

/* Returns false if the session did not hold it. */
bool lock_release_for_session(Transaction *transaction, LockTag tag, LockMode mode);
void lock_release_advisory_for_session(Transaction *transaction);
void lock_release_all_for_session(Transaction *transaction);

/* Waits until the other transaction ends or undoes some of its work, unless it has done so since
 * its generation was read. The caller then looks again at whatever made it wait. */
void lock_wait_for_transaction(Transaction *waiter, Transaction *other, uint64_t generation);

/* Waits for each transaction that now holds a mode which conflicts with this one, without taking
 * the lock or holding up newcomers. */
void lock_wait_for_holders(Transaction *waiter, LockTag tag, LockMode mode);

/* The rest serves cc/ alone. */
void lock_release(Transaction *transaction, LockTag tag, ModeSet modes);
bool lock_holds_any(Transaction *owner, LockTag tag, ModeSet modes);
/* Moves the transaction to its next generation, and wakes those who wait for it. */
void lock_wake_transaction_waiters(Transaction *transaction);
