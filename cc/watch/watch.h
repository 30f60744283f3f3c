/* cc/watch/watch.h: finds the anomalies that happen, under any protocol.
 *
 * A watched transaction notes what it reads and writes in a Footprint. At its commit that is
 * matched against those of recent commits, which gives the edges of the dependency graph, and any
 * cycle through it is an anomaly. A read and a write conflict only if the write changes whether the
 * row meets the read's condition, or changes a column that was read of a row that does.
 *
 * Everything here needs Transaction.footprint, which is NULL unless weft.watch is on. */
#pragma once
#include "cc/write.h"

typedef struct Footprint Footprint;
typedef struct WatchedRead WatchedRead;

/* What a scan asks of each row besides its ranges. It lives in the footprint's arena, and any
 * thread may test it once the transaction has committed. */
typedef struct Predicate Predicate;
struct Predicate {
    bool (*matches)(const Predicate *, const Version *, Arena *scratch); /* May raise. */
    /* The columns of the conditions that it had to leave out, and so takes to be true. */
    uint64_t untested_columns;
};

typedef struct WatchedStatement {
    uint64_t step; /* One order for all connections' statements and commits. */
    const char *text;
    const char **parameters; /* NULL for a null. */
    int parameter_count;
    struct WatchedStatement *next;
} WatchedStatement;

void watch_begin(Transaction *transaction);
/* Takes what is allocated there into account. NULL once the footprint has grown too large. */
Arena *watch_arena(Transaction *transaction, size_t bytes);
/* The statement is in that arena. What the transaction does from now on is put down to it. */
void watch_note_statement(Transaction *transaction, WatchedStatement *statement, Oid role);

/* Call these as a scan starts, for each row that meets its condition, and after its last. The first
 * gives Scan.watched, and if that is NULL the others are not called. Columns are as column_bit has
 * them. */
WatchedRead *watch_start_read(Scan *scan, uint64_t columns);
void watch_set_predicate(WatchedRead *read, const Predicate *predicate);
void watch_note_match(Scan *scan, ScannedRow found);
void watch_finish_read(WatchedRead *read);

typedef struct WatchStatus {
    uint64_t transactions_kept, transactions_dropped;
} WatchStatus;

WatchStatus watch_status(void);

/* The rest serves cc/ alone. */
void watch_note_claim(const Writer *writer, Row *row, Claim claim, WaitPolicy wait);
/* With the epoch pinned. The scan has used another transaction's pending version. */
void watch_note_pending_read(Scan *scan, const Row *row, const Version *version);
void watch_note_write(const Writer *writer, Row *row, const Version *replaced, bool is_increment);
void watch_roll_back_to(Transaction *transaction, TransactionMark mark);

/* Calls `publish`, unless weft.watch refuses the commit. Either may raise. */
Timestamp watch_commit(Transaction *transaction, Timestamp (*publish)(Transaction *));
/* Reports what was found, after a commit or an abort. It never raises. */
void watch_end(Transaction *transaction);
