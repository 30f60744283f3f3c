/* executor/session/block.h: transactions as a client sees them: implicit ones, blocks, savepoints.
 *
 * Invariants:
 *   1. An error rolls back at once, to the innermost savepoint or else the whole transaction. A
 *      failed block may therefore have no open Transaction behind it.
 *   2. The executions that a commit or a rollback ends are stopped before it. */
#pragma once
#include "base/setting_store.h"
#include "executor/session_state.h"
#include "parser/statement_syntax.h"

typedef enum BlockKind {
    BLOCK_NONE,
    BLOCK_IMPLICIT, /* It ends with the Query message, or at Sync. */
    BLOCK_EXPLICIT,
} BlockKind;

typedef enum BlockHealth {
    BLOCK_HEALTHY,
    BLOCK_WOUNDED, /* Rolled back by a wound, and the client has yet to hear of it. */
    BLOCK_FAILED,
} BlockHealth;

typedef struct Savepoint {
    TransactionMark actions;
    SettingMark settings;
    uint64_t first_portal;
    bool was_read_only;
    char name[NAME_MAX_BYTES + 1];
} Savepoint;

typedef struct Block {
    BlockKind kind;
    BlockHealth health;
    bool is_shared;       /* The running Query message has several statements. */
    bool is_pipelined;    /* An earlier Execute message ran in this transaction. */
    bool commits_at_once; /* See command_require_own_transaction. */
    Wound wound;          /* What cost this block its savepoints. */
    /* Before BEGIN or SET TRANSACTION changed any. As in PostgreSQL, an abort goes back to these.
     */
    TransactionModes first_modes;
    uint64_t first_portal;
    Savepoint *savepoints;
    size_t savepoint_count, savepoint_capacity;
} Block;

/* Call before any work on a statement, which may be NULL. It raises what interrupt is pending,
 * begins an implicit transaction if none is open, and refuses what a failed block may not run. */
void block_admit(Session *session, const Statement *statement);
void block_begin(Session *session);
/* Every commit goes through here. If it raises, recovery ends the block. */
void block_commit(Session *session);
void block_roll_back(Session *session);

void block_define_savepoint(Session *session, const char *name);
void block_release_savepoint(Session *session, const char *name);
void block_roll_back_to(Session *session, const char *name);

/* Runs the body under a savepoint of its own. If it raises, this has clean_up end the executions
 * that it began, returns to the savepoint, and gives the error. An error that has doomed the whole
 * transaction is raised again instead. A caller that handles the error resets abort_cause. */
const Error *block_try(Session *session, void (*body)(void *), void (*clean_up)(void *),
                       void *argument);
/* COMMIT or ROLLBACK in a procedure: ends the implicit transaction, and begins another. */
void block_start_over(Session *session, bool commits, bool chains);

/* These two never raise. */
void block_fail(Session *session);
void block_heed_wound(Session *session);

/* Acts on the settings that have changed since it last did. */
void block_follow_settings(Session *session);

/* These raise 25001 if it is too late for the change. */
void block_set_level(Session *session, IsolationLevel level, ProtocolId protocol);
void block_set_read_only(Session *session, bool is_read_only);
void block_set_deferrable(Session *session, bool is_deferrable);
