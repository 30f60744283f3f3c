/* cc/watch/anomaly.h: an anomaly as it is handed to the session, which borrows nothing. */
#pragma once
#include "base/list.h"
#include "cc/watch/watch.h"

/* In the order of how much they prove. */
typedef enum EdgeKind { EDGE_WRITE_WRITE, EDGE_WRITE_READ, EDGE_READ_WRITE } EdgeKind;

typedef enum AnomalyClass {
    ANOMALY_DIRTY_WRITE,
    ANOMALY_DIRTY_READ,
    ANOMALY_LOST_UPDATE,
    ANOMALY_READ_SKEW,
    ANOMALY_WRITE_SKEW,
    ANOMALY_PHANTOM,
    ANOMALY_READ_ONLY,
} AnomalyClass;

typedef struct AnomalyMember {
    uint64_t id, end_step;
    int32_t process_id;
    Oid role;
    const char *application, *protocol;
    bool has_committed;
    List statements; /* WatchedStatements. A long transaction keeps only some. */
} AnomalyMember;

typedef struct AnomalyEdge {
    const AnomalyMember *from, *to;
    EdgeKind kind;
    bool is_predicate; /* The reader did not see the row, and would have. */
    Oid table;
    uint64_t heap_id;
    const char *table_name;
    const Version *version;                                /* Of the row. Never a tombstone. */
    const WatchedStatement *from_statement, *to_statement; /* Either may be NULL. */
} AnomalyEdge;

/* The edges go round the cycle. A read of what was never committed has one edge, and no cycle. */
typedef struct Anomaly {
    AnomalyClass class;
    const char *adya;
    bool is_refused;
    List members, edges;
} Anomaly;
