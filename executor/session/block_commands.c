/* What a command may ask of the transaction block that it runs in. */
#include "executor/command/command.h"
#include "executor/session/block.h"
#include "executor/session/dialogue.h"

bool command_is_in_block(const Command *command) {
    const Block *block = &command->session->dialogue->block;
    return block->kind == BLOCK_EXPLICIT || block->is_shared || command->is_nested;
}

void command_require_block(const Command *command, const char *what, Severity severity) {
    if (command_is_in_block(command))
        return;
    Error error = {.severity = severity,
                   .sqlstate = SQLSTATE_NO_ACTIVE_SQL_TRANSACTION,
                   .message = error_format("%s can only be used in transaction blocks", what)};
    if (severity == SEVERITY_ERROR)
        error_raise(&error);
    notice_send(&error);
}

void command_require_own_transaction(Command *command, const char *what) {
    Block *block = &command->session->dialogue->block;
    if (command->is_nested && block->kind != BLOCK_EXPLICIT)
        raise_error(SQLSTATE_ACTIVE_SQL_TRANSACTION, "%s cannot be executed from a function", what);
    if (command_is_in_block(command))
        raise_error(SQLSTATE_ACTIVE_SQL_TRANSACTION, "%s cannot run inside a transaction block",
                    what);
    if (block->is_pipelined)
        raise_error(SQLSTATE_ACTIVE_SQL_TRANSACTION, "%s cannot be executed within a pipeline",
                    what);
    block->commits_at_once = true;
}

void command_commit_and_continue(Command *command) {
    Session *session = command->session;
    assert(session->dialogue->block.commits_at_once);
    block_commit(session);
    block_begin(session);
    session->dialogue->block.commits_at_once = true;
    catalog_refresh(session->catalog);
}
