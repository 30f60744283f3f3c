/* cc/protocol.h: an isolation protocol is a small table of hooks. Shared code never asks which one
 * runs. Hooks run with no latch held, and a null one adds nothing at its step. */
#pragma once
#include "cc/family.h"
#include "cc/write.h"

typedef enum ReadTime {
    READ_AT_EACH_STATEMENT,
    READ_AT_FIRST_STATEMENT,
    READ_AT_TIMESTAMP,       /* The same, but it also sees what older transactions commit later. */
    READ_LATEST,             /* Whatever has committed by the time that a row is reached. */
    READ_LATEST_UNDER_LOCKS, /* The same, where locks keep what was read from being freed. */
} ReadTime;

typedef struct RowWrite {
    const Writer *writer;
    Row *row;                /* NULL in an insertion, */
    const Version *replaced; /* and so is this. */
    const Version *version;
} RowWrite;

typedef enum KeyEffect {
    KEY_ADDED,
    KEY_REMOVED,
    KEY_KEPT,
    KEY_ALL_REMOVED, /* By TRUNCATE and the like. */
} KeyEffect;

/* A key that a write touches in an index. With no index it stands for the table. */
typedef struct WrittenKey {
    const Store *store;
    const HeapIndex *index;
    Key key;
    KeyEffect effect;
    const Version *replaced; /* If set, only those who could see it have read the row. */
    Arena *scratch;
} WrittenKey;

typedef struct Protocol {
    ProtocolId id;
    const char *name;
    ProtocolFamily family;
    const struct Protocol *when_read_only; /* Runs READ ONLY transactions in its place. */
    ReadTime read_time;
    bool holds_cursor_row;
    /* Its reads of a row whose newest version is in the snapshot need no read_row. */
    bool reads_settled_rows_freely;
    bool reads_unique_keys; /* Looking for a duplicate is a read of that key, like any other. */
    bool writes_privately;  /* And locks no row, until prepare_commit. */
    bool allows_increments;
    const struct LockRules *lock_rules; /* For weft.lock and its kin. */

    void (*begin)(Transaction *); /* At the first statement, so that LOCK TABLE can come first. */
    void (*lock_table)(Transaction *, Oid table, const char *name, LockMode, TableUse);
    /* Before the scan, to catch phantoms. A table scan gives no range. */
    void (*read_range)(Scan *, const KeyRange *);
    /* Required, and runs with the epoch pinned. Gives no version if the row is not to be seen. */
    ScannedRow (*read_row)(Scan *, Row *);
    /* In place of claim_by_locking. */
    Claim (*claim_row)(const Writer *, ScannedRow seen, LockMode, WaitPolicy, ClaimPurpose);
    /* A row that it would lock, write or rely on has a version newer than it read. */
    void (*meet_newer_version)(Transaction *, const Store *, const Version *, bool is_deletion);
    /* Before each write. False means that the write is obsolete, and only its keys are shown. */
    bool (*write_row)(const RowWrite *);
    void (*write_key)(Transaction *, const WrittenKey *); /* Once others can find the write. */
    /* In place of lock_wait_for_transaction, when a key that it adds meets another's lock or key.
     */
    void (*await_key)(Transaction *, const Store *, Obstacle);
    /* A unique probe has found this row, and the statement will act on that. */
    void (*rely_on_row)(const Writer *, ScannedRow found);
    void (*after_rollback)(Transaction *, TransactionMark); /* To a savepoint. Never raises. */
    void (*prepare_commit)(Transaction *);                  /* The last step that may wait. */
    /* Validates, and publishes the commit. Returns its time, or zero if it needed none. */
    Timestamp (*commit)(Transaction *);
    void (*end)(Transaction *, bool has_committed); /* Runs exactly once, and never raises. */
} Protocol;

extern const Protocol dirty_protocol, cursor_stability_protocol, statement_snapshot_protocol,
    degree_two_protocol, snapshot_protocol, first_committer_wins_protocol, locking_protocol,
    ssi_protocol, two_phase_protocol, strict_protocol, basic_protocol, conservative_protocol,
    tree_protocol, multiversion_locking_protocol, optimistic_protocol, timestamp_protocol,
    thomas_protocol, multiversion_timestamp_protocol;

/* By the transaction's modes and settings. */
const Protocol *protocol_choose(const Transaction *transaction);

static inline const Protocol *protocol_of(const Transaction *transaction) {
    return atomic_load_explicit(&transaction->protocol, memory_order_relaxed);
}

/* Hooks that several protocols share. */
ScannedRow read_as_of_snapshot(Scan *scan, Row *row);
void record_range_for_graph(Scan *scan, const KeyRange *range);
ScannedRow read_and_note_later_writers(Scan *scan, Row *row);
_Noreturn void require_first_updater(Transaction *transaction, const Store *store,
                                     const Version *newer, bool is_deletion);
Claim claim_by_locking(const Writer *writer, ScannedRow found, LockMode mode, WaitPolicy wait,
                       ClaimPurpose purpose);
/* What has become of the row since, without locking it. */
Claim claim_by_looking(const Writer *writer, ScannedRow seen, LockMode mode, ClaimPurpose purpose);

/* Raises 40001, and tells the client to retry. */
_Noreturn void raise_conflict(Transaction *transaction, AbortCause cause, const char *message,
                              const char *detail);
