/* BEGIN, COMMIT, ROLLBACK, savepoints and SET TRANSACTION. */
#include "executor/command/session_commands.h"
#include "executor/session/dialogue.h"

/* The names are the values of default_transaction_isolation and its protocol. */
static const struct {
    IsolationLevel isolation;
    ProtocolId protocol;
    const char *isolation_name, *protocol_name;
} levels[] = {
    [LEVEL_READ_UNCOMMITTED] = {ISOLATION_READ_UNCOMMITTED, PROTOCOL_READ_COMMITTED,
                                "read uncommitted", "by_level"},
    [LEVEL_READ_COMMITTED] = {ISOLATION_READ_COMMITTED, PROTOCOL_READ_COMMITTED, "read committed",
                              "by_level"},
    [LEVEL_REPEATABLE_READ] = {ISOLATION_REPEATABLE_READ, PROTOCOL_READ_COMMITTED,
                               "repeatable read", "by_level"},
    [LEVEL_SERIALIZABLE] = {ISOLATION_SERIALIZABLE, PROTOCOL_READ_COMMITTED, "serializable",
                            "by_level"},
    [LEVEL_CURSOR_STABILITY] = {ISOLATION_READ_COMMITTED, PROTOCOL_CURSOR_STABILITY,
                                "read committed", "cursor_stability"},
    [LEVEL_SNAPSHOT] = {ISOLATION_REPEATABLE_READ, PROTOCOL_SNAPSHOT, "repeatable read",
                        "snapshot"},
    [LEVEL_TWO_PHASE_LOCKING] = {ISOLATION_SERIALIZABLE, PROTOCOL_2PL, "serializable", "2pl"},
};

static Block *block_of(const Command *command) {
    return &command->session->dialogue->block;
}

static void set_modes(Session *session, const TransactionSyntax *modes) {
    if (modes->level != LEVEL_UNSPECIFIED)
        block_set_level(session, levels[modes->level].isolation, levels[modes->level].protocol);
    if (modes->read_only != CHOICE_UNSPECIFIED)
        block_set_read_only(session, modes->read_only == CHOICE_YES);
    if (modes->deferrable != CHOICE_UNSPECIFIED)
        block_set_deferrable(session, modes->deferrable == CHOICE_YES);
}

/* The block takes over the implicit transaction, with all that it has done so far. */
void run_begin(Command *command) {
    Block *block = block_of(command);
    if (block->kind == BLOCK_EXPLICIT)
        send_notice(SEVERITY_WARNING, SQLSTATE_ACTIVE_SQL_TRANSACTION,
                    "there is already a transaction in progress");
    set_modes(command->session, command->statement->transaction);
    block->kind = BLOCK_EXPLICIT;
}

/* Several statements in one Query are not enough of a block for these. */
static void require_explicit_block(const Command *command, const char *what) {
    if (block_of(command)->kind != BLOCK_EXPLICIT)
        raise_error(SQLSTATE_NO_ACTIVE_SQL_TRANSACTION, "%s can only be used in transaction blocks",
                    what);
}

static void end_transaction(Command *command, bool commits, const char *chained_name) {
    Session *session = command->session;
    Block *block = block_of(command);
    bool chains = command->statement->transaction->chain;
    if (chains)
        require_explicit_block(command, chained_name);
    else if (block->kind != BLOCK_EXPLICIT)
        send_notice(SEVERITY_WARNING, SQLSTATE_NO_ACTIVE_SQL_TRANSACTION,
                    "there is no transaction in progress");
    TransactionModes modes = session->transaction->modes;
    if (commits) {
        session->interrupts->statement_deadline_us = 0;
        block_commit(session);
    } else {
        if (block->health == BLOCK_HEALTHY)
            session->transaction->abort_cause = ABORT_REQUESTED;
        block_roll_back(session);
        command->tag = "ROLLBACK";
    }
    if (chains) {
        block_begin(session);
        session->transaction->modes = block->first_modes = modes;
        block->kind = BLOCK_EXPLICIT;
    }
}

void run_commit(Command *command) {
    end_transaction(command, block_of(command)->health != BLOCK_FAILED, "COMMIT AND CHAIN");
}

void run_rollback(Command *command) {
    end_transaction(command, false, "ROLLBACK AND CHAIN");
}

void run_savepoint(Command *command) {
    require_explicit_block(command, "SAVEPOINT");
    block_define_savepoint(command->session, command->statement->transaction->name);
}

void run_release(Command *command) {
    require_explicit_block(command, "RELEASE SAVEPOINT");
    block_release_savepoint(command->session, command->statement->transaction->name);
}

void run_rollback_to(Command *command) {
    require_explicit_block(command, "ROLLBACK TO SAVEPOINT");
    block_roll_back_to(command->session, command->statement->transaction->name);
}

void run_set_transaction(Command *command) {
    const TransactionSyntax *modes = command->statement->transaction;
    if (modes->snapshot)
        raise_unsupported(0, "SET TRANSACTION SNAPSHOT");
    command_require_block(command, "SET TRANSACTION", SEVERITY_WARNING);
    set_modes(command->session, modes);
}

static void set_default_choice(SettingStore *store, const char *name, Choice choice) {
    if (choice != CHOICE_UNSPECIFIED)
        setting_set(store, name, choice == CHOICE_YES ? "on" : "off", SCOPE_SESSION);
}

void run_set_session_transaction(Command *command) {
    const TransactionSyntax *modes = command->statement->transaction;
    SettingStore *store = command->session->settings;
    if (modes->level != LEVEL_UNSPECIFIED) {
        setting_set(store, "default_transaction_isolation", levels[modes->level].isolation_name,
                    SCOPE_SESSION);
        setting_set(store, "weft.default_transaction_protocol", levels[modes->level].protocol_name,
                    SCOPE_SESSION);
    }
    set_default_choice(store, "default_transaction_read_only", modes->read_only);
    set_default_choice(store, "default_transaction_deferrable", modes->deferrable);
}
