/* cc/range_set.h: the key ranges that transactions have read in one table.
 *
 * This is the one place that matches keys to ranges, for every protocol. All of a table's indexes
 * share one ordered space, in which a key starts with its index's id. A read of the whole table
 * covers all of that space.
 *
 * A range of one key goes in a shard, by its hash, so that work on different keys shares no latch.
 * Any other goes in one more tree, which changes only under the latches of all the shards.
 *
 * Latch order: a set's shards by rising index, then the graph of cc/serializable.c. */
#pragma once
#include "base/latch.h"
#include "storage/heap_index.h"

typedef enum RangeKind {
    RANGE_PRESENCE,    /* Remembered as a read of which keys are there, and not of their rows. */
    RANGE_READ,        /* Only remembered. */
    RANGE_LOCK,        /* While its owner runs, it also keeps new keys out, */
    RANGE_RESERVATION, /* and this one keeps others' locks out too. */
    RANGE_INSERTION,   /* A key that waits for range locks, and keeps new ones from passing it. */
} RangeKind;

static inline bool range_kind_is_lock(RangeKind kind) {
    return kind == RANGE_LOCK || kind == RANGE_RESERVATION;
}

typedef struct RangeRecord {
    KeyRange range;
    RangeKind kind;
    Oid index;         /* Zero for the whole table. */
    _Atomic int shard; /* Negative in the wide tree. */
    void *owner;
    struct RangeSet *set;
    struct RangeRecord *next_of_owner;
    /* The set is a treap by low bound, in which a node knows the highest bound below it. */
    struct RangeRecord *left, *right;
    const Key *highest;
    char bytes[];
} RangeRecord;

typedef struct RangeTree {
    RangeRecord *root;
    _Atomic size_t lock_count; /* A reader adds to it and then scans; a writer does the reverse. */
    Latch latch;
    char padding[CACHE_LINE_BYTES - 2 * sizeof(size_t) - sizeof(Latch)];
} RangeTree;

enum { RANGE_SHARD_BITS = 3, RANGE_SHARD_COUNT = 1 << RANGE_SHARD_BITS };

typedef struct RangeSet {
    RangeTree shards[RANGE_SHARD_COUNT], wide;
    bool is_dropped;
    _Atomic size_t records_left; /* Counted once it is dropped. */
    /* What is left of the reads that were forgotten to stay under the cap: see serializable.c. */
    _Atomic Timestamp forgotten_until;
} RangeSet;

RangeSet *range_set_create(void);
/* The set is freed once its last record is. */
void range_set_drop(RangeSet *set);
/* Turns the records of an index that is going away into reads of the whole table. */
void range_set_forget_index(RangeSet *set, const HeapIndex *index);

/* These three place a key or a range in the table's space. A NULL index is the whole table. */
KeyRange range_set_place_range(Arena *arena, const HeapIndex *index, const KeyRange *range);
KeyRange range_set_place_key(Arena *arena, const HeapIndex *index, Key key);
Key range_set_key_in_index(const RangeRecord *record, Key bound);

/* Removes and frees it, taking the latch itself. */
void range_set_remove(RangeRecord *record);

/* Takes the latches that the range needs. */
void range_set_enter(RangeSet *set, KeyRange placed);
void range_set_leave(RangeSet *set, KeyRange placed);
/* Without them: false if no lock can cover the key. */
bool range_set_may_lock(const RangeSet *set, KeyRange placed_key);

/* The caller has entered for these two, which never raise. The visit ends when it returns
 * true, and gives that record. */
RangeRecord *range_set_add(RangeSet *set, KeyRange placed, RangeKind kind, Oid index, void *owner);
RangeRecord *range_set_visit(const RangeSet *set, KeyRange placed,
                             bool (*visit)(const RangeRecord *, void *), void *argument);

static inline bool key_range_contains(KeyRange outer, KeyRange inner) {
    return key_compare(outer.low, inner.low) <= 0 && key_compare(inner.high, outer.high) <= 0;
}
