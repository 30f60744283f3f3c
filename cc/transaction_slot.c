/* The pool of Transaction structures, one for each connection. */
#include "base/memory.h"
#include "cc/lock.h"
#include "cc/lock_table.h"
#include "cc/reclaim.h"
#include "cc/snapshot.h"

enum { SLOT_LIMIT = 1 << 18 };

/* Only the pages in use are ever touched. */
static Transaction *slots[SLOT_LIMIT];
static _Atomic uint32_t slot_count; /* Publishes the slots below it. */
static Latch pool_latch;
static Transaction *unused;

uint32_t transaction_slot_count(void) {
    return atomic_load(&slot_count);
}

Transaction *transaction_in_slot(uint32_t slot) {
    return slots[slot];
}

static Transaction *add_slot(void) {
    Transaction *transaction = memory_allocate_critical(sizeof *transaction);
    transaction->slot = atomic_load(&slot_count);
    transaction->garbage = reclaim_create_garbage();
    atomic_init(&transaction->first_snapshot, NO_SNAPSHOT);
    slots[transaction->slot] = transaction;
    atomic_fetch_add(&slot_count, 1);
    return transaction;
}

Transaction *transaction_create(int32_t process_id, Oid database, Interrupts *interrupts,
                                const Settings *settings) {
    Arena *arena = arena_create();
    latch_acquire(&pool_latch);
    Transaction *transaction = unused;
    if (transaction)
        unused = transaction->next_unused;
    else if (atomic_load(&slot_count) < SLOT_LIMIT)
        transaction = add_slot();
    latch_release(&pool_latch);
    if (!transaction) {
        arena_destroy(arena);
        raise_error(SQLSTATE_TOO_MANY_CONNECTIONS, "sorry, too many clients already");
    }
    transaction->database = database;
    transaction->interrupts = interrupts;
    transaction->settings = settings;
    transaction->host = NULL;
    transaction->arena = arena;
    transaction->victim_count = 0;
    atomic_store(&transaction->process_id, process_id);
    return transaction;
}

void transaction_destroy(Transaction *transaction) {
    if (transaction_is_open(transaction))
        transaction_abort(transaction);
    lock_release_all_for_session(transaction);
    /* Whoever last woke this connection did so under a partition's latch, and may still be there.
     */
    if (transaction->wait.request) {
        lock_table_enter_all();
        transaction->wait.request = NULL;
        lock_table_leave_all();
    }
    atomic_store(&transaction->process_id, 0);
    arena_destroy(transaction->arena);
    latch_acquire(&pool_latch);
    transaction->next_unused = unused;
    unused = transaction;
    latch_release(&pool_latch);
}
