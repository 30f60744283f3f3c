/* cc/scan.h: reading a table, or ranges of one of its indexes, under the transaction's protocol. */
#pragma once
#include "cc/snapshot.h"
#include "cc/store.h"

enum { SCAN_BATCH_ROWS = 64 };

/* The version stays good while the scan's snapshot is held, unless is_copy says that it lives only
 * until the scan's next row. */
typedef struct ScannedRow {
    Row *row;
    const Version *version;
    bool is_copy;
} ScannedRow;

/* An UPDATE by key may need nothing of its row but that it is there. */
typedef enum ScanReads { READS_VALUES, READS_KEY_TO_OVERWRITE, READS_KEY_TO_INCREMENT } ScanReads;

typedef struct Scan {
    /* The caller fills in these and zeroes the rest. */
    Transaction *transaction;
    const Store *store;
    const Snapshot *snapshot;
    Arena *arena;
    HeapIndex *index; /* NULL reads the whole table. */
    bool is_backward;
    bool keeps_index_order; /* Otherwise a small table's rows come in the order of their writing. */
    bool intends_to_write, intends_to_lock; /* The first implies the second. */
    bool may_stop_early; /* In index order. The protocol then covers only as much as is read. */
    bool never_waits;    /* The statement locks its rows with NOWAIT or SKIP LOCKED. */
    bool is_by_key;      /* Each range is one key of a unique index. */
    ScanReads reads;
    bool is_write_target, skips_locked, is_under_cursor; /* These four are for the watcher. */
    struct WatchedRead *watched;

    const struct Protocol *protocol;
    const KeyRange *ranges;
    int range_count, next_range;
    KeyRange unread;     /* Of the current range, if that is being taken in stretches. */
    int stretch_entries; /* The length of the next stretch; zero if nothing is unread. */
    BtreeCursor cursor;
    RowNumber next_number;
    bool is_sorting, is_finished;
    bool may_meet_reused_slots;
    struct Candidate *candidates;
    int candidate_count, candidate_capacity, next_candidate;
    Key key; /* Of the index entry that led to the row being read. */
    Arena *row_arena, *key_arena, *stretch_arena;
} Scan;

/* Starts, or starts again. An index scan borrows the ranges, which are disjoint and in the order
 * of reading; a table scan takes none. */
void scan_start(Scan *scan, const KeyRange *ranges, int range_count);
/* The same for a table scan that reads one row only. */
void scan_start_at_row(Scan *scan, Row *row);
/* May wait, and may raise. */
bool scan_next(Scan *scan, ScannedRow *found);

/* For protocols: whether the version belongs to the entry that led to its row. */
bool scan_covers_version(Scan *scan, const Row *row, const Version *version);
/* Whether it does so in its committed version, or in any that is pending and not private. */
bool scan_could_find(Scan *scan, const Row *row);
Arena *scan_row_arena(Scan *scan);

/* How a statement uses a table. Locks that protect only a name are taken while binding. */
typedef enum TableUse {
    TABLE_NAMED,
    TABLE_NOT_READ, /* The target of an INSERT. */
    TABLE_READ_BY_KEY,
    TABLE_READ_WHOLE,
    TABLE_READ_WHOLE_TO_WRITE, /* By this statement, or by one that FOR UPDATE announces. */
} TableUse;

/* The mode is PostgreSQL's for the statement, which the protocol may strengthen. */
void table_lock_for_statement(Transaction *transaction, Oid table, const char *name, LockMode mode,
                              TableUse use);
