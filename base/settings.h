/* base/settings.h: the current value of every setting, as plain fields that cost nothing to read.
 * Each connection has its own copy. */
#pragma once
#include "base/error.h"

typedef enum IsolationLevel {
    ISOLATION_READ_UNCOMMITTED,
    ISOLATION_READ_COMMITTED,
    ISOLATION_REPEATABLE_READ,
    ISOLATION_SERIALIZABLE,
    ISOLATION_LEVEL_COUNT,
} IsolationLevel;

/* The values of weft.read_uncommitted, weft.read_committed, weft.repeatable_read and
 * weft.serializable. */
typedef enum ProtocolId {
    PROTOCOL_READ_COMMITTED, /* weft.read_uncommitted only: whatever weft.read_committed says. */
    PROTOCOL_DIRTY,
    PROTOCOL_CURSOR_STABILITY,
    PROTOCOL_STATEMENT_SNAPSHOT,
    PROTOCOL_DEGREE_TWO,
    PROTOCOL_SNAPSHOT,
    PROTOCOL_LOCKING,
    PROTOCOL_SSI,
    PROTOCOL_2PL,
    PROTOCOL_FIRST_COMMITTER_WINS,
    PROTOCOL_STRICT_2PL,
    PROTOCOL_BASIC_2PL,
    PROTOCOL_CONSERVATIVE_2PL,
    PROTOCOL_TREE,
    PROTOCOL_MV2PL,
    PROTOCOL_OCC,
    PROTOCOL_TIMESTAMP,
    PROTOCOL_THOMAS,
    PROTOCOL_MVTO,
    PROTOCOL_COUNT,
} ProtocolId;

typedef enum DeadlockPolicy {
    DEADLOCK_DETECT,
    DEADLOCK_WAIT_DIE,
    DEADLOCK_WOUND_WAIT,
    DEADLOCK_NO_WAIT,
    DEADLOCK_TIMEOUT,
} DeadlockPolicy;

typedef enum DeadlockVictim {
    VICTIM_DETECTOR,
    VICTIM_YOUNGEST,
    VICTIM_FEWEST_LOCKS,
    VICTIM_LEAST_WORK,
    VICTIM_LOWEST_PRIORITY,
} DeadlockVictim;

typedef enum DeadlockRollback { ROLLBACK_TRANSACTION, ROLLBACK_PARTIAL } DeadlockRollback;

typedef enum DeadlineKind { DEADLINE_SOFT, DEADLINE_FIRM, DEADLINE_HARD } DeadlineKind;

typedef enum WatchMode { WATCH_OFF, WATCH_LOG, WATCH_WARN, WATCH_ERROR } WatchMode;

typedef enum ReplicationRole {
    REPLICATION_ORIGIN,
    REPLICATION_LOCAL,
    REPLICATION_REPLICA
} ReplicationRole;

typedef enum DateStyle { DATE_ISO, DATE_SQL, DATE_POSTGRES, DATE_GERMAN } DateStyle;
typedef enum DateOrder { DATE_MDY, DATE_DMY, DATE_YMD } DateOrder;
typedef enum IntervalStyle {
    INTERVAL_POSTGRES,
    INTERVAL_POSTGRES_VERBOSE,
    INTERVAL_SQL_STANDARD,
    INTERVAL_ISO_8601,
} IntervalStyle;
typedef enum ByteaOutput { BYTEA_HEX, BYTEA_ESCAPE } ByteaOutput;

typedef enum Encoding {
    ENCODING_UTF8,
    ENCODING_SQL_ASCII,
    ENCODING_LATIN1,
    ENCODING_WIN1252,
} Encoding;

/* Durations of zero are off. */
typedef struct Settings {
    uint64_t generation; /* Goes up with every change, for caches of what settings imply. */

    /* Transactions and locks. */
    IsolationLevel default_transaction_isolation;
    ProtocolId default_transaction_protocol; /* PROTOCOL_READ_COMMITTED leaves it to the level. */
    bool default_transaction_read_only, default_transaction_deferrable;
    ProtocolId protocols[ISOLATION_LEVEL_COUNT];
    DeadlockPolicy deadlock_policy;
    DeadlockVictim deadlock_victim;
    DeadlockRollback deadlock_rollback;
    int priority, lock_escalation_threshold;
    bool increment_locks;
    int deadline_ms;
    DeadlineKind deadline_kind;
    WatchMode watch;
    int deadlock_timeout_ms, lock_timeout_ms, statement_timeout_ms, transaction_timeout_ms;
    int idle_in_transaction_session_timeout_ms, idle_session_timeout_ms;
    bool log_lock_waits;
    ReplicationRole session_replication_role;
    int synchronous_commit; /* Zero is off, and all other values mean the same. */

    /* Names and plans. */
    const char *search_path;
    bool enable_indexscan, enable_seqscan;
    bool row_security;

    /* The forms of values. */
    const char *time_zone;
    const char *clock; /* See types/time/shown_clock.h. */
    DateStyle date_style;
    DateOrder date_order;
    IntervalStyle interval_style;
    ByteaOutput bytea_output;
    int extra_float_digits;

    /* The client. */
    const char *application_name;
    Severity client_min_messages;
    Encoding client_encoding;
    bool check_function_bodies;

    /* The server. These are the same in every connection. */
    const char *listen_addresses, *unix_socket_directories;
    bool batch_scheduling;
    int busy_poll_us;
    int port, max_connections, authentication_timeout_seconds;
    const char *ssl_cert_file, *ssl_key_file;
    bool ssl, require_tls, trust_all, allow_file_access;
    int max_memory_kb;
    bool record;
    int record_limit_kb;
    const char *data_directory;
    bool fsync;
    int checkpoint_log_size_kb, checkpoint_timeout_seconds;
} Settings;
