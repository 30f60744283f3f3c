/* The table of the session's commands, and those that are too small for a file. */
#include "executor/command/session_commands.h"

#include "cc/lock.h"
#include "executor/command/groups.h"
#include "executor/command/temporary.h"
#include "executor/sequence_functions.h"
#include "executor/session/notify.h"
#include "executor/session/prepared.h"

static void discard_all(Command *command) {
    Session *session = command->session;
    command_require_own_transaction(command, "DISCARD ALL");
    close_all_cursors(session);
    setting_set(session->settings, "session_authorization", NULL, SCOPE_SESSION);
    setting_reset_all(session->settings);
    prepared_drop_all_named(session);
    prepared_forget_programs(session);
    notify_unlisten(session, NULL);
    lock_release_advisory_for_session(session->transaction);
    temporary_discard(session);
    sequences_forget(session);
}

static void run_discard(Command *command) {
    switch (command->statement->discard) {
    case DISCARD_ALL:
        discard_all(command);
        break;
    case DISCARD_PLANS:
        prepared_forget_programs(command->session);
        break;
    case DISCARD_SEQUENCES:
        sequences_forget(command->session);
        break;
    case DISCARD_TEMPORARY:
        temporary_discard(command->session);
        break;
    }
}

static void run_listen(Command *command) {
    notify_listen(command->session, command->statement->name);
}

static void run_unlisten(Command *command) {
    notify_unlisten(command->session, command->statement->name);
}

static void run_notify(Command *command) {
    const NotifySyntax *notify = command->statement->notify;
    notify_send(command->session, notify->channel, notify->payload ? notify->payload : "");
}

const CommandMethods session_commands[STATEMENT_KIND_COUNT] = {
    [STATEMENT_BEGIN] = {run_begin},
    [STATEMENT_COMMIT] = {run_commit},
    [STATEMENT_ROLLBACK] = {run_rollback},
    [STATEMENT_SAVEPOINT] = {run_savepoint},
    [STATEMENT_RELEASE] = {run_release},
    [STATEMENT_ROLLBACK_TO] = {run_rollback_to},
    [STATEMENT_SET_TRANSACTION] = {run_set_transaction},
    [STATEMENT_SET_SESSION_TRANSACTION] = {run_set_session_transaction},
    [STATEMENT_SET] = {run_set},
    [STATEMENT_RESET] = {run_reset},
    [STATEMENT_SHOW] = {run_show, .describe = describe_show},
    [STATEMENT_DECLARE] = {run_declare, COMMAND_READS},
    [STATEMENT_FETCH] = {run_fetch, .describe = describe_fetch},
    [STATEMENT_MOVE] = {run_fetch},
    [STATEMENT_CLOSE] = {run_close, COMMAND_READS},
    [STATEMENT_PREPARE] = {run_prepare, COMMAND_READS},
    [STATEMENT_EXECUTE] = {run_execute, COMMAND_READS, describe_execute},
    [STATEMENT_DEALLOCATE] = {run_deallocate, COMMAND_READS},
    [STATEMENT_DISCARD] = {run_discard, COMMAND_READS},
    [STATEMENT_LISTEN] = {run_listen},
    [STATEMENT_UNLISTEN] = {run_unlisten},
    [STATEMENT_NOTIFY] = {run_notify},
};
