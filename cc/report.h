/* cc/report.h: copies of the lock manager's and the transactions' state, for the system views. */
#pragma once
#include "base/list.h"
#include "cc/store.h"
#include "cc/transaction.h"

typedef struct LockReport {
    LockTag tag; /* A transaction's key is its id, and a row's its number. */
    Oid table;   /* Of a row or a range. */
    /* A key range, or a whole table that a serializable transaction has read, has no tag. */
    bool is_range;
    Oid index;      /* Zero for the whole table. */
    KeyRange range; /* In the index's keys: see storage/key.h. */
    const char *mode;
    int32_t process_id; /* Zero for the reads of a transaction that has committed. */
    uint32_t slot;
    uint64_t transaction_id;
    bool is_granted, is_fast_path;
    int64_t waiting_since_us; /* Monotonic. */
} LockReport;

/* These append LockReports. The first has everything but rows and ranges; the second has those,
 * for one table. Its caller holds a lock on the table, or is sure that the store is not dropped. */
void report_locks(Arena *arena, List *reports);
void report_store_locks(Arena *arena, Oid database, const Store *store, List *reports);

typedef struct WaitReport {
    int32_t waiter, blocker;
    LockTag tag;
    bool is_queued_behind; /* The blocker does not hold the lock, but waits ahead. */
    bool awaits_safe_snapshot;
    const char *request; /* As in a deadlock's DETAIL. */
    int64_t waiting_since_us;
} WaitReport;

/* The edges of the wait-for graph at one moment: all, or if process_id is not zero its own. */
List report_waits(Arena *arena, int32_t process_id);

typedef struct VersionReport {
    RowNumber row;
    const Version *version; /* A copy. */
    Timestamp commit_time;  /* Zero while it is pending. */
    int depth;              /* Zero for the row's newest. */
    /* As the timestamp protocols see it, or zero. A read is known while an older one may write. */
    Timestamp write_timestamp, read_timestamp;
} VersionReport;

/* Every retained version. The caller holds a lock on the table. */
List report_versions(Arena *arena, const Store *store);

/* A copy of the row's newest version that is no tombstone, committed or not; or NULL. */
const Version *report_latest_values(Arena *arena, const Store *store, RowNumber number);

/* The protocol that the transaction runs, or would if it started now. The first is for its owner;
 * the second is for anybody, and gives NULL before the first statement. */
const char *transaction_protocol_name(const Transaction *transaction);
const char *transaction_running_protocol_name(const Transaction *transaction);
const char *protocol_name(ProtocolId id);
const char *abort_cause_name(AbortCause cause);
