/* cc/lock_types.h: what can be locked, and in which modes. */
#pragma once
#include "base/common.h"

typedef struct Transaction Transaction;

typedef enum LockMode {
    /* PostgreSQL's table modes, which everything but a row uses. The textbook's names follow. */
    LOCK_ACCESS_SHARE,
    LOCK_ROW_SHARE,     /* IS */
    LOCK_ROW_EXCLUSIVE, /* IX */
    LOCK_SHARE_UPDATE_EXCLUSIVE,
    LOCK_SHARE,               /* S */
    LOCK_SHARE_ROW_EXCLUSIVE, /* SIX */
    LOCK_EXCLUSIVE,           /* X */
    LOCK_ACCESS_EXCLUSIVE,

    /* PostgreSQL's row modes. */
    LOCK_FOR_KEY_SHARE,
    LOCK_FOR_SHARE,
    LOCK_FOR_NO_KEY_UPDATE,
    LOCK_FOR_UPDATE,
    /* These conflict as FOR SHARE does, but have lifetimes of their own. */
    LOCK_FOR_READ,
    LOCK_FOR_CURSOR,
    LOCK_FOR_INCREMENT, /* Suits only its own kind, and KEY SHARE. */
    /* What stays of a write lock that was released early. Only its own family can pass it. */
    LOCK_RELEASED,
    LOCK_MODE_COUNT,
} LockMode;

typedef uint16_t ModeSet;

static inline ModeSet mode_bit(LockMode mode) {
    return (ModeSet)(1U << mode);
}

ModeSet lock_mode_conflicts(LockMode mode); /* Those that a request for it must wait for. */
const char *lock_mode_name(LockMode mode);  /* As pg_locks shows it. */

typedef enum LockKind {
    LOCK_ON_DATABASE,
    LOCK_ON_FAMILY,      /* Keeps families of protocols apart: see cc/family.h. */
    LOCK_ON_RELATION,    /* The key is its oid. */
    LOCK_ON_ROW,         /* The key is the Row's address. */
    LOCK_ON_TRANSACTION, /* The key is its slot. */
    LOCK_ON_OBJECT,      /* Any other catalog object's oid, or the hash of a name being taken. */
    LOCK_ON_ADVISORY,    /* One 64-bit number. */
    LOCK_ON_ADVISORY_PAIR,
} LockKind;

typedef struct LockTag {
    LockKind kind;
    Oid database;
    uint64_t key;
} LockTag;

/* Somebody to wait for: see lock_wait_for_transaction. */
typedef struct Obstacle {
    Transaction *transaction; /* NULL if there is none. */
    uint64_t generation;
} Obstacle;

typedef enum WaitPolicy { WAIT_BLOCK, WAIT_SKIP_LOCKED, WAIT_NEVER } WaitPolicy;

typedef struct LockRequest {
    LockTag tag;
    LockMode mode;
    WaitPolicy wait;
    bool is_for_session;      /* Counted, and kept until released, whatever transactions do. */
    bool survives_savepoint;  /* Protects a read, which a rollback cannot take back. */
    bool is_fair;             /* A row lock that queues behind waiters instead of passing them. */
    bool ends_if_row_changes; /* The waiter could only fail once the row has a newer version. */
    Oid table;                /* Of a row. */
    const char *name;         /* Of the table, for messages. May be NULL. */
} LockRequest;
