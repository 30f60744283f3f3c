/* cc/protocol.h: an isolation protocol is a small table of hooks. Shared code never asks which one
 * runs. Hooks run with no latch held, and a null one adds nothing at its step. */
#pragma once
#include "cc/scan.h"

typedef enum ReadTime {
    READ_AT_EACH_STATEMENT,
    READ_AT_FIRST_STATEMENT,
    READ_LATEST,             /* Whatever has committed by the time that a row is reached. */
    READ_LATEST_UNDER_LOCKS, /* The same, where locks keep what was read from being freed. */
} ReadTime;

/* A key that a write adds to an index or touches in it. With no index it stands for the table. */
typedef struct WrittenKey {
    const Store *store;
    const HeapIndex *index;
    Key key;
    const Version *replaced; /* The version that had the key; NULL if the key is new. */
    Arena *scratch;
} WrittenKey;

typedef struct Protocol {
    ProtocolId id;
    const char *name;
    ReadTime read_time;
    bool holds_cursor_row;
    bool is_serializable;
    /* Its reads of a row whose newest version is in the snapshot need no read_row. */
    bool reads_settled_rows_freely;

    void (*begin)(Transaction *); /* At the first statement, so that LOCK TABLE can come first. */
    void (*lock_table)(Transaction *, Oid table, const char *name, LockMode, TableUse);
    /* Before the scan, to catch phantoms. A table scan gives no range. */
    void (*read_range)(Scan *, const KeyRange *);
    /* Required, and runs with the epoch pinned. Gives no version if the row is not to be seen. */
    ScannedRow (*read_row)(Scan *, Row *);
    /* A row that it would lock, write or rely on has a version newer than it read. */
    void (*meet_newer_version)(Transaction *, const Store *, const Version *, bool is_deletion);
    /* Before each write. An insertion replaces nothing. */
    void (*write_row)(Transaction *, const Store *, const Version *replaced);
    void (*write_key)(Transaction *, const WrittenKey *); /* Once others can find the write. */
    /* A unique probe has found this row, and the statement will act on that. */
    void (*rely_on_row)(Transaction *, const Store *, Row *);
    /* Validates, and publishes the commit. Returns its time, or zero if it needed none. */
    Timestamp (*commit)(Transaction *);
    void (*end)(Transaction *, bool has_committed); /* Runs exactly once, and never raises. */
} Protocol;

extern const Protocol dirty_protocol, cursor_stability_protocol, statement_snapshot_protocol,
    degree_two_protocol, snapshot_protocol, ssi_protocol, locking_protocol, two_phase_protocol;

/* By the transaction's modes and settings. */
const Protocol *protocol_choose(const Transaction *transaction);

static inline const Protocol *protocol_of(const Transaction *transaction) {
    return atomic_load_explicit(&transaction->protocol, memory_order_relaxed);
}

/* Hooks that several protocols share. */
ScannedRow read_as_of_snapshot(Scan *scan, Row *row);
_Noreturn void require_first_updater(Transaction *transaction, const Store *store,
                                     const Version *newer, bool is_deletion);
