/* cc/watch/footprint.h: what one transaction read and wrote. Private to cc/watch/.
 *
 * Its owner fills it in. From the commit on it is immutable, and the graph's latch guards the rest.
 */
#pragma once
#include "base/hash_map.h"
#include "cc/range_set.h"
#include "cc/watch/anomaly.h"

enum { MATCHES_KEPT = 16 };

typedef struct WatchedTable {
    uint64_t heap_id;
    Oid oid;
    const char *name;
    Heap *heap; /* Only until the commit. */
} WatchedTable;

/* A read sees the commits up to `since`, and none after `until`. In between, only a sighting tells.
 */
struct WatchedRead {
    Footprint *owner;
    const WatchedTable *table;
    const WatchedStatement *statement;
    uint32_t command;
    KeyRange *ranges; /* As a RangeSet places them; see watch_row_key for a whole table's. */
    int range_count;
    uint64_t columns;
    const Predicate *predicate;
    Timestamp since, until;
    bool reads_latest, locks_rows, is_write_target, skips_locked;

    bool is_finished, is_backward;
    Buffer last_match; /* Of a scan in index order: the high bound of its placed key. */
    RowNumber matches[MATCHES_KEPT];
    size_t match_count; /* It counts on, past those that are kept. */
    WatchedRead *earlier;
};

/* At the commit, all of a transaction's writes to one row become one. */
typedef struct WatchedWrite {
    Footprint *owner;
    const WatchedTable *table;
    const WatchedStatement *statement;
    uint32_t command;
    TransactionMark mark;
    Row *row; /* Only until the commit. */
    RowNumber number;
    const Version *before, *after; /* Copies. NULL where there is no row. */
    uint64_t first_ordinal, last_ordinal;
    uint64_t assigned, changed; /* Columns. */
    bool is_increment;
    List old_keys, new_keys; /* KeyRanges of one key each, as a RangeSet places them. */
    struct WatchedWrite *earlier;
} WatchedWrite;

typedef struct DirtyRead {
    const WatchedRead *read;
    Footprint *writer; /* It holds a reference. */
    RowNumber number;
    uint64_t ordinal;
    /* Copies of what it got, and would have got. NULL where the scan has no such row. */
    const Version *pending, *committed;
    struct DirtyRead *earlier;
} DirtyRead;

typedef enum Fate { FATE_RUNNING, FATE_COMMITTED, FATE_ABORTED } Fate;

struct Footprint {
    Arena *arena; /* Which it lives in. */
    size_t bytes;
    bool is_too_large, has_read_pending;
    uint64_t id, end_step;
    Timestamp earliest_read; /* The least `since`, once it is sealed. */
    int32_t process_id;
    Oid role; /* Of all its statements, or zero if they differ. */
    const char *application, *protocol;
    WatchedStatement *first_statement, *last_statement;
    HashMap tables, sightings;
    HashMap retries;    /* For a row, the command of the last guard on it that failed. */
    WatchedRead *reads; /* The latest first, as are these two. */
    WatchedWrite *writes;
    DirtyRead *dirty_reads;
    List anomalies; /* To be reported at its end. They are in the transaction's arena. */

    /* Under the graph's latch. */
    Fate fate;
    Timestamp order_time; /* Of its writes. */
    int references, place;
    RangeRecord *records;
    Footprint *next_to_free;
};

Footprint *footprint_create(const Transaction *transaction);
/* Merges its writes and makes their keys, and forgets the reads that do not count. */
void footprint_seal(Footprint *footprint, const Transaction *transaction);

/* Whether a guarded write has since told the reader that the row had changed, and was then tried
 * again with success. */
bool footprint_has_retried(const WatchedRead *read, RowNumber row);
/* The ordinal of the newest version of the row that the read is known to have seen, or zero. */
uint64_t footprint_sighting(const WatchedRead *read, RowNumber row);
void footprint_set_sighting(const WatchedRead *read, RowNumber row, uint64_t ordinal);
/* Each row has a key that lies outside every index's, and so the whole table is a range too. */
KeyRange watch_row_key(Arena *arena, RowNumber row);
uint64_t watch_next_step(void);
