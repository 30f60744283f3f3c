/* cc/transaction.h: a connection's current transaction, and the list of what it has done.
 *
 * Invariants:
 *   1. A Transaction belongs to a connection, serves its transactions one after another, and is
 *      never freed. Other threads may therefore keep a pointer to one, and read its atomics.
 *   2. Rollback, savepoints and commit all work from the one ordered list of actions.
 *   3. A commit becomes visible all at once, before any of its locks is released. */
#pragma once
#include "base/interrupt.h"
#include "base/settings.h"
#include "cc/lock_types.h"
#include "storage/heap.h"

/* Something outside the heaps that must follow the transaction's fate. Neither may raise. They run
 * after rows are settled and before table locks go: commits in order, undos in reverse. */
typedef struct ActionMethods {
    void (*commit)(void *argument);
    void (*undo)(void *argument);
} ActionMethods;

typedef enum ActionKind { ACTION_WRITE, ACTION_ROW_LOCK, ACTION_LOCK, ACTION_CUSTOM } ActionKind;

typedef struct Action {
    ActionKind kind;
    bool survives_savepoint;
    ModeSet modes; /* Gained by this action. An insertion gains its row's. */
    union {
        struct {
            Heap *heap;
            Row *row;
            Version *version;
        };
        LockTag tag;
        struct {
            const ActionMethods *methods;
            void *argument;
        };
    };
} Action;

typedef enum WaitOutcome { WAIT_GRANTED, WAIT_PENDING, WAIT_INTERRUPTED, WAIT_VICTIM } WaitOutcome;

typedef struct TransactionWait {
    uint64_t own_id, other_id;
    uint32_t command;
    int64_t started_us;
} TransactionWait;

/* Guarded by the latch of the awaited lock's partition. */
typedef struct LockWait {
    struct Lock *lock; /* NULL unless it waits. */
    const LockRequest *request;
    Transaction *next;
    bool is_upgrade;
    _Atomic int64_t started_us; /* It starts again when a row's waiter turns to another holder. */
    bool sees_one_holder;       /* See lock_visit_blockers. */
    Transaction *awaited_holder;
    TransactionWait last_for_transaction;
    _Atomic WaitOutcome outcome; /* Stored last by whoever ends the wait. */
    uint64_t search_mark;
    char *cycle; /* For a victim: the cycle in words, and who in it waited for this one. */
    Transaction *blocked_in_cycle;
} LockWait;

enum { FAST_PATH_CAPACITY = 16 };

typedef struct FastLock {
    LockTag tag;
    ModeSet modes;
} FastLock;

typedef struct FastPath {
    Latch latch;
    bool has_overflowed;
    int count;
    FastLock locks[FAST_PATH_CAPACITY];
} FastPath;

typedef struct SessionLocks {
    FastLock *locks; /* One for each time that a lock was taken. */
    size_t count, capacity;
} SessionLocks;

typedef enum AbortCause {
    ABORT_ERROR,
    ABORT_REQUESTED,
    ABORT_WRITE_CONFLICT,
    ABORT_READ_WRITE_DEPENDENCIES,
    ABORT_VALIDATION,
    ABORT_LATE_READ,
    ABORT_LATE_WRITE,
    ABORT_CASCADE,
    ABORT_ANOMALY,
    ABORT_MISSED_DEADLINE,
    ABORT_PREEMPTED,
    ABORT_DEADLOCK, /* From here on, the transaction was a victim, and its retry keeps its age. */
    ABORT_WAIT_DIE,
    ABORT_WOUNDED,
    ABORT_NO_WAIT,
    ABORT_WAIT_TIMEOUT,
    ABORT_CAUSE_COUNT,
} AbortCause;

typedef struct Outcomes {
    _Atomic uint64_t commits, aborts[ABORT_CAUSE_COUNT];
} Outcomes;

/* What BEGIN and SET TRANSACTION choose. All but read_only are fixed by the first statement. */
typedef struct TransactionModes {
    IsolationLevel isolation;
    ProtocolId protocol; /* PROTOCOL_READ_COMMITTED leaves it to the level's setting. */
    bool is_read_only, is_deferrable;
} TransactionModes;

/* How it takes to a lock that is not free. */
typedef enum Patience {
    PATIENCE_BY_POLICY,
    PATIENCE_NONE, /* It raises 55P03. */
    PATIENCE_FULL, /* It aborts nobody, and only the detector aborts it. */
} Patience;

struct Anomaly;

/* What cc/ asks of the layers above it. The argument is Transaction.session. */
typedef struct Host {
    /* The table's self-referencing foreign key, in the transaction's arena, or NULL. */
    const struct TreeShape *(*find_tree)(void *session, Oid table);
    /* Never raises. Returns what the client may be told of it, in the transaction's arena. */
    const char *(*report_anomaly)(void *session, const struct Anomaly *);
} Host;

struct Transaction {
    /* Fixed for the connection. */
    uint32_t slot;
    _Atomic int32_t process_id; /* Zero while the slot is unused. */
    Oid database;
    Interrupts *interrupts;
    const Settings *settings;
    const Host *host; /* NULL if it runs no statements. */
    void *session;

    /* Other threads read these. */
    _Atomic uint64_t id;         /* Zero between transactions. */
    _Atomic uint64_t age;        /* The id of its first attempt. */
    _Atomic uint64_t generation; /* Rises after each end, and each rollback to a savepoint. */
    _Atomic bool has_waiters;
    _Atomic int64_t first_row_lock_us; /* Orders holders as PostgreSQL's transaction ids would. */
    _Atomic uint64_t commit_state;     /* See cc/snapshot.c for these three. */
    _Atomic Timestamp first_snapshot, last_snapshot;
    _Atomic(const struct Protocol *) protocol; /* NULL until the first statement. */
    _Atomic bool awaits_safe_snapshot;
    _Atomic Timestamp order_time;          /* Its timestamp, if its protocol has one; else zero. */
    _Atomic int64_t deadline_us;           /* Monotonic; zero is none. */
    bool is_falling;                       /* See cc/protocol/cascade.c, whose latch guards it. */
    _Atomic(struct Footprint *) footprint; /* NULL unless it is watched: see cc/watch/watch.h. */
    _Atomic uint64_t watched_since;
    LockWait wait;
    FastPath fast_path;
    Outcomes outcomes[PROTOCOL_COUNT];

    /* The owner's alone, though the deadlock search reads them while it waits. */
    TransactionModes modes;
    Arena *arena; /* Reset after each transaction. */
    uint32_t command;
    bool has_written, is_prepared;
    ModeSet passed_modes; /* Of others' row locks, which it does not wait for. */
    Patience patience;
    AbortCause abort_cause;
    bool was_victim;  /* Even if only as far as a savepoint. */
    int victim_count; /* Aborts in a row that a deadlock policy caused. */
    Action *actions;
    size_t action_count, action_capacity;
    SessionLocks session_locks;
    struct Snapshot *snapshots;
    Timestamp snapshot_time; /* Of a protocol that reads at one time throughout. */
    _Atomic(struct Serializable *) serializable; /* Cleared under the latch of its graph. */
    struct RangeRecord *awaited_insertion;
    struct CursorHold *cursor_holds;
    void *protocol_state;
    struct Increments *increments; /* NULL unless it has made any. */
    struct Batch *log_entries;     /* Queued at the moment when the commit becomes certain. */
    struct Garbage *garbage;
    Transaction *next_unused;
};

Transaction *transaction_create(int32_t process_id, Oid database, Interrupts *interrupts,
                                const Settings *settings);
void transaction_destroy(Transaction *transaction);

uint32_t transaction_slot_count(void);
Transaction *transaction_in_slot(uint32_t slot);
uint64_t transaction_last_id(void);
void transaction_skip_ids_up_to(uint64_t id); /* At start-up. */

void transaction_begin(Transaction *transaction);
static inline bool transaction_is_open(const Transaction *transaction) {
    return atomic_load_explicit(&transaction->id, memory_order_relaxed) != 0;
}

/* Call before a statement reads anything. The first call starts the protocol, and may wait. */
void transaction_start_statement(Transaction *transaction);
/* Lets snapshots taken from now on see the writes so far, and returns the number for the next. */
uint32_t transaction_next_command(Transaction *transaction);

/* Does all of a commit that may wait. Afterwards its versions are the ones that it will leave. */
void transaction_prepare_commit(Transaction *transaction);
/* Prepares it, unless that is done. Both may raise, and then the caller aborts. */
void transaction_commit(Transaction *transaction);
void transaction_abort(Transaction *transaction);

/* A savepoint is a place in the list of actions. */
typedef size_t TransactionMark;
static inline TransactionMark transaction_mark(const Transaction *transaction) {
    return transaction->action_count;
}
void transaction_rollback_to(Transaction *transaction, TransactionMark mark);
/* The same for work of which the client has seen nothing, so even its read locks can go. */
void transaction_take_back(Transaction *transaction, TransactionMark mark);

void transaction_on_end(Transaction *transaction, const ActionMethods *methods, void *argument);
/* Whether the action is a write, and the transaction's last to that row. */
bool transaction_leaves_version(const Transaction *transaction, const Action *action);

static inline bool transaction_is_more_urgent(const Transaction *one, const Transaction *other) {
    int64_t due_us = atomic_load(&one->deadline_us), other_us = atomic_load(&other->deadline_us);
    return due_us && (!other_us || due_us < other_us);
}

static inline bool transaction_deadline_is_hard(const Transaction *transaction) {
    return transaction->deadline_us && transaction->settings->deadline_kind == DEADLINE_HARD;
}

/* The rest serves cc/ alone. */
void transaction_note_row_lock(Transaction *transaction);
void transaction_record(Transaction *transaction, Action action);
/* Makes a lock that is already held survive savepoints. */
void transaction_keep_lock(Transaction *transaction, LockTag tag, ModeSet modes);
size_t transaction_count_locks(const Transaction *transaction);
size_t transaction_count_writes(const Transaction *transaction);
