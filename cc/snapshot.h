/* cc/snapshot.h: the commit clock, snapshots, and which version a snapshot sees.
 *
 * A snapshot is one reading of the clock, so taking it costs the same however many connections
 * there are. While it is held, no version that it can see is freed. */
#pragma once
#include "cc/transaction.h"
#include "storage/prune.h"

#define NO_SNAPSHOT UINT64_MAX

typedef struct Snapshot {
    Timestamp time;   /* Sees the commits up to this one, */
    uint32_t command; /* and its own transaction's writes from before this command. */
    bool is_held;
    bool
        is_for_constraint; /* What is read with it must still be so when the transaction commits. */
    struct Snapshot *next;
} Snapshot;

/* For a statement, at the time that the protocol reads at. The structure must stay where it is
 * until it is released or the transaction ends. */
void snapshot_take(Transaction *transaction, Snapshot *snapshot);
/* The same, but no older than the present, as the checks of foreign keys and DDL need. */
void snapshot_take_current(Transaction *transaction, Snapshot *snapshot);
void snapshot_release(Transaction *transaction, Snapshot *snapshot);

/* The rest serves cc/ alone. Fixes Transaction.snapshot_time at the present. */
void snapshot_take_for_transaction(Transaction *transaction);
void snapshot_advance_clock(void); /* So that the next such time is nobody else's. */
void snapshot_release_all(Transaction *transaction);
Timestamp snapshot_clock(void);
void snapshot_find_horizon(Horizon *horizon);

/* Makes every pending version of the transaction committed at once. The caller then writes the time
 * into each, and calls snapshot_finish_commit. */
Timestamp snapshot_publish_commit(Transaction *transaction);
void snapshot_finish_commit(Transaction *transaction);

/* | pending: 1 bit | the writer's slot: 31 bits | its command: 32 bits | */
static inline uint64_t stamp_for(const Transaction *writer, uint32_t command) {
    return STAMP_PENDING | (uint64_t)writer->slot << 32 | command;
}

static inline bool stamp_is_own(uint64_t stamp, const Transaction *transaction) {
    return stamp >> 32 == stamp_for(transaction, 0) >> 32;
}

static inline Transaction *stamp_writer(uint64_t pending_stamp) {
    return transaction_in_slot((uint32_t)((pending_stamp & ~STAMP_PENDING) >> 32));
}

/* Everything below needs the epoch pinned. */

/* The version's stamp, or its commit time if the writer has committed and not yet stamped it. */
uint64_t version_settled_stamp(const Version *version);

/* The newest version that the snapshot sees, which may be a tombstone, or NULL. */
const Version *snapshot_visible_version(const Transaction *transaction, const Snapshot *snapshot,
                                        const Row *row);
/* The newest version that is committed or the transaction's own, or NULL. */
const Version *row_current_version(const Transaction *transaction, const Row *row);

/* Who must end before the fate of a version with this pending stamp is known. It gives nobody if
 * the stamp has changed since. */
Obstacle version_pending_writer(const Version *version, uint64_t stamp);

/* Pairs with the clearing of the flag, after which its writer tests ranges and unique keys. */
static inline bool version_is_hidden(const Transaction *transaction, const Version *version) {
    return atomic_load(&version->flags) & VERSION_PRIVATE &&
           !stamp_is_own(atomic_load(&version->stamp), transaction);
}

/* The first from this one on, which may be NULL, that is not private to another. */
static inline const Version *version_unless_hidden(const Transaction *transaction,
                                                   const Version *version) {
    while (version && version_is_hidden(transaction, version))
        version = version_older(version);
    return version;
}

static inline const Version *version_unless_deleted(const Version *version) {
    return version && !version_has(version, VERSION_DELETED) ? version : NULL;
}
