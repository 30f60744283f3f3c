/* cc/serializable.h: the read/write dependencies among serializable transactions.
 *
 * An edge runs from a reader to a writer whose change it did not see. Every cycle under snapshot
 * isolation has two such edges in a row, in -> pivot -> out, of which `out` is the first to commit
 * and, if `in` is read-only, commits before in's snapshot. That shape is refused.
 *
 * Edges join running transactions only. What a committed neighbour meant is two numbers.
 * Latch order: a RangeSet, then the graph. */
#pragma once
#include "cc/protocol.h"
#include "cc/range_set.h"

typedef struct Neighbours {
    struct Serializable **members;
    size_t count, capacity;
} Neighbours;

/* It owns its RangeRecords, and outlives its transaction for as long as another overlaps it. */
typedef struct Serializable {
    Transaction *transaction;
    uint64_t id;
    Oid database;
    bool uses_locks;
    _Atomic bool is_running; /* While it is, its RANGE_LOCKs block. */
    _Atomic bool is_doomed;
    struct Serializable *next, *previous;

    /* The owner's. */
    RangeRecord *records;
    size_t record_count;

    /* Under the graph's latch. */
    bool is_read_only;
    Timestamp snapshot, commit_time;
    Neighbours in, out;
    Timestamp earliest_out; /* The first commit among those it points to; zero if none. */
    Timestamp latest_in;    /* The last place in the serial order among committed readers. */
    uint64_t out_id, in_id; /* Who those are, for the error. */
} Serializable;

typedef enum JoinStyle { JOIN_WITH_SNAPSHOT, JOIN_WITH_LOCKS } JoinStyle;

/* With a snapshot, it takes the transaction's, and leaves Transaction.serializable NULL if the
 * transaction is read-only and nothing could endanger it. */
void serializable_join(Transaction *transaction, JoinStyle style);
/* Returns whether the transaction's snapshot proved safe. */
bool serializable_await_overlapping_writers(Transaction *transaction);
Timestamp serializable_commit(Transaction *transaction);
void serializable_leave(Transaction *transaction, bool has_committed);

/* Returns false if an earlier record covers it. With no index, it is of the whole table. */
bool serializable_record_read(Transaction *transaction, const Store *store, const HeapIndex *index,
                              const KeyRange *range, RangeKind kind, Arena *scratch);
/* The two ways in which an edge is found. Either may raise 40001. */
void serializable_note_unseen_write(Transaction *transaction, const Store *store,
                                    const Version *version);
void serializable_note_write(Transaction *transaction, const WrittenKey *key);
void serializable_note_total_write(Transaction *transaction, const Store *store);

Timestamp serializable_oldest_snapshot(void); /* TIMESTAMP_LATEST if none is running. */

/* The rest is shared by serializable.c, which keeps the members, and dependencies.c. */
void graph_enter(void);
void graph_leave(void);
/* Under the graph's latch: the member that another connection is running, or NULL. */
Serializable *graph_member_of(const Transaction *transaction);
/* The earliest_out of the transaction that committed then, or zero. Under the graph's latch. */
Timestamp graph_earliest_out_of(Timestamp commit_time);
/* Under the graph's latch: turns the edges of one that has just committed into numbers, dooming
 * whoever it makes a pivot; or only removes those of one that aborted. */
void dependencies_settle(Serializable *finished);
void dependencies_require_not_doomed(Transaction *transaction, const char *moment);
/* Where a committed reader stands in the serial order, at the latest. */
static inline Timestamp serializable_place(const Serializable *reader) {
    return reader->is_read_only ? reader->snapshot : reader->commit_time;
}
