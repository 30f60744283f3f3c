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

typedef enum JoinStyle {
    JOIN_WITH_SNAPSHOT,
    JOIN_OPTIMISTICALLY, /* Any edge to a commit dooms it, and it hears of that only at its own. */
    JOIN_WITH_LOCKS,     /* It seems to have done everything at its commit. */
    JOIN_IN_ORDER,       /* Its snapshot is its timestamp. It has records, and never an edge. */
} JoinStyle;

/* It owns its RangeRecords, and outlives its transaction for as long as another overlaps it. */
typedef struct Serializable {
    Transaction *transaction;
    uint64_t id;
    Oid database;
    JoinStyle style;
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

/* With a snapshot, it takes the transaction's, and leaves Transaction.serializable NULL if the
 * transaction is read-only and nothing could endanger it. */
void serializable_join(Transaction *transaction, JoinStyle style);
/* Takes a snapshot for a reader that stays out of the graph, and makes it safe at the expense of
 * any writer that would endanger it. */
void serializable_take_safe_snapshot(Transaction *transaction);
/* Returns whether the transaction's snapshot proved safe. */
bool serializable_await_overlapping_writers(Transaction *transaction);
Timestamp serializable_commit(Transaction *transaction);
void serializable_leave(Transaction *transaction, bool has_committed);

/* With no index, it is of the whole table. */
void serializable_record_read(Transaction *transaction, const Store *store, const HeapIndex *index,
                              const KeyRange *range, RangeKind kind, Arena *scratch);
/* The caller of these two holds the set's latch. */
bool serializable_covers(const Serializable *member, const RangeSet *set, KeyRange placed,
                         RangeKind kind);
void serializable_add_record(Serializable *member, RangeSet *set, KeyRange placed, RangeKind kind,
                             Oid index);
/* Removes those of its records, from the link on, that lie within the range. NULL is any set. */
void serializable_remove_records(Serializable *member, RangeRecord **link, const RangeSet *set,
                                 KeyRange placed);

/* Where the write lies in its table's ranges, and whether it changes what a record there read. */
KeyRange written_key_range(const WrittenKey *key);
static inline bool written_key_disturbs(const WrittenKey *key, const RangeRecord *record) {
    return record->kind != RANGE_INSERTION &&
           !(record->kind == RANGE_PRESENCE && record->index && key->effect == KEY_KEPT);
}

/* The two ways in which an edge is found. Either may raise 40001. */
void serializable_note_unseen_write(Transaction *transaction, const Store *store,
                                    const Version *version);
void serializable_note_write(Transaction *transaction, const WrittenKey *key);

Timestamp serializable_oldest_snapshot(void); /* TIMESTAMP_LATEST if none is running. */

/* The rest is shared by the files that keep the members, their reads and their dependencies. */
void graph_enter(void);
void graph_leave(void);
/* Under the graph's latch: the member that another connection is running, or NULL. */
Serializable *graph_member_of(const Transaction *transaction);
/* The earliest_out of the transaction that committed then, or zero. Under the graph's latch. */
Timestamp graph_earliest_out_of(Timestamp commit_time);
/* Under the graph's latch: turns the edges of one that has just committed into numbers, dooming
 * whoever it makes a pivot; or only removes those of one that aborted. */
void dependencies_settle(Serializable *finished);
/* Under the graph's latch: a reader at this place in the order may have read anything. */
void dependencies_assume_reader(Serializable *writer, Timestamp place, uint64_t id);
void dependencies_require_not_doomed(Transaction *transaction, const char *moment);
/* Where a committed reader stands in the serial order, at the latest. */
static inline Timestamp serializable_place(const Serializable *reader) {
    return reader->is_read_only ? reader->snapshot : reader->commit_time;
}
