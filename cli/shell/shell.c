#include "cli/shell/shell.h"

#include <signal.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/error.h"
#include "cli/shell/replies.h"
#include "cli/tone.h"
#include "cli/waits.h"

enum { QUICK_STATEMENT_US = 2000, AWAIT_PAUSE_US = 50000 };

static volatile sig_atomic_t interrupt_pending;

static void note_interrupt(UNUSED int signal_number) {
    interrupt_pending = true;
}

void shell_catch_interrupts(void) {
    /* Without SA_RESTART, so that a read from a pipe ends too. */
    sigaction(SIGINT, &(struct sigaction){.sa_handler = note_interrupt}, NULL);
}

bool shell_take_interrupt(void) {
    if (!interrupt_pending)
        return false;
    interrupt_pending = false;
    return true;
}

/* Sessions */

Session *shell_find_session(const Shell *shell, const char *name) {
    for (int i = 0; i < shell->sessions.count; i++) {
        Session *session = shell->sessions.items[i];
        if (strcmp(session->connection->name, name) == 0)
            return session;
    }
    return NULL;
}

Session *shell_copying_session(const Shell *shell) {
    for (int i = 0; i < shell->under_way.count; i++) {
        Session *session = shell->under_way.items[i];
        if (session->connection->copying_in)
            return session;
    }
    return NULL;
}

const char *shell_process_name(const Shell *shell, int pid) {
    const Connection *connection = connections_find(shell->connections, pid);
    return connection ? connection->name : arena_format(shell->scratch, "process %d", pid);
}

static Session *open_session(Shell *shell, const char *name) {
    Session *session = ARENA_NEW(shell->arena, Session);
    session->connection = connection_open(shell->arena, &shell->address, name);
    session->arena = arena_create_child(shell->arena);
    list_append(shell->arena, &shell->sessions, session);
    list_append(shell->arena, &shell->connections, session->connection);
    return session;
}

static void open_main_session(void *shell) {
    open_session(shell, MAIN_SESSION);
}

void shell_open(Shell *shell, Arena *arena, const Address *address) {
    shell->arena = arena;
    shell->scratch = arena_create_child(arena);
    shell->transcript.arena = arena;
    shell->address = *address;
    shell->origin = "";
    const Error *error = error_catch(open_main_session, shell);
    if (!error)
        return;
    if (strcmp(error->sqlstate, SQLSTATE_INVALID_PASSWORD) != 0 || !isatty(STDIN_FILENO))
        error_raise(error);
    shell->address.password = arena_copy_string(arena, getpass("Password: "));
    open_main_session(shell);
}

Connection *shell_observer(Shell *shell) {
    if (!shell->observer)
        shell->observer = connection_open(shell->arena, &shell->address, "observer");
    connection_restore(shell->observer);
    connection_drop_replies(shell->observer);
    return shell->observer;
}

static void report_failure(Shell *shell, const char *origin, const char *message) {
    tone_write_lines(stderr, NULL, TONE_ERROR,
                     error_format("%s%s", *origin ? origin : "weft: ", message));
    shell->failed = true;
    shell->stopping |= shell->stop_on_error && !shell->interactive;
}

void shell_attempt(Shell *shell, void (*body)(void *), void *argument) {
    const char *origin = shell->origin;
    const Error *error = error_catch(body, argument);
    shell->origin = origin;
    /* A script that went on without its connection would run outside its transaction. */
    if (error && !shell->interactive && strcmp(error->sqlstate, SQLSTATE_CONNECTION_FAILURE) == 0)
        error_raise(error);
    if (error)
        report_failure(shell, origin, error->message);
    arena_reset(shell->scratch);
}

/* Settling */

typedef struct Survey {
    Shell *shell;
    bool settled;
} Survey;

/* At the prompt, any wait hands the prompt back. A script goes on only if that is the way to end
 * the wait: it sits out other clients' locks and the server's search for a deadlock. */
static void survey_sessions(void *argument) {
    Survey *survey = argument;
    Shell *shell = survey->shell;
    Connection *observer = shell_observer(shell);
    List group = shell->connections;
    if (!shell->interactive || shell->script_depth > 0) {
        survey->settled = waits_survey(observer, group) == MOTION_STILL;
        return;
    }
    for (int i = 0; i < group.count; i++) {
        const Connection *connection = group.items[i];
        if (connection->busy && !waits_blockers(shell->scratch, observer, connection->pid).count &&
            !waits_is_blocked(observer, connection, group))
            return;
    }
    survey->settled = true;
}

static bool all_are_blocked(Shell *shell) {
    if (shell->cannot_observe || (!shell->interactive && shell->sessions.count == 1))
        return false;
    Survey survey = {shell};
    const Error *error = error_catch(survey_sessions, &survey);
    shell->cannot_observe = error != NULL;
    if (error && shell->sessions.count > 1)
        tone_write_lines(
            stderr, NULL, TONE_WAITING,
            error_format("weft: cannot see who waits, so a blocked statement keeps the "
                         "prompt: %s",
                         error->message));
    return survey.settled;
}

static bool any_is_busy(const Shell *shell) {
    for (int i = 0; i < shell->under_way.count; i++) {
        if (((const Session *)shell->under_way.items[i])->connection->busy)
            return true;
    }
    return false;
}

/* Ctrl-C is for the newest statement that runs, and leaves the others waiting. */
static void heed_interrupt(Shell *shell, Session *session) {
    if (!shell_take_interrupt())
        return;
    shell->interrupted = true;
    for (int i = shell->under_way.count - 1; i >= 0 && !(session && session->connection->busy); i--)
        session = shell->under_way.items[i];
    if (session && session->connection->busy) {
        session->entry->repeatable = false;
        connection_cancel(session->connection);
    }
}

static const char *describe_blockers(Shell *shell, const Session *session) {
    Pids pids = waits_blockers(shell->scratch, shell_observer(shell), session->connection->pid);
    Buffer names = {.arena = shell->scratch};
    for (int i = 0; i < pids.count; i++)
        buffer_format(&names, "%s%s", i ? ", " : "", shell_process_name(shell, pids.items[i]));
    return pids.count ? buffer_string(&names) : "other transactions to end";
}

static void report_waiting(Shell *shell, Session *session) {
    const char *blockers = describe_blockers(shell, session);
    bool deadlock = waits_form_cycle(shell->observer, shell->connections);
    session->waiting = session->has_waited = session->labelled = true;
    tone_write_lines(stdout, session->connection->name, TONE_WAITING,
                     error_format("waiting for %s%s", blockers, deadlock ? " (a deadlock)" : ""));
}

/* Outcomes are shown with causes before their effects, as far as a client can tell. */
typedef enum Rank { RANK_DEADLOCK_VICTIM, RANK_CURRENT, RANK_FAILED, RANK_OTHER, RANK_COUNT } Rank;

static Rank rank_of(const Session *session, const Session *current) {
    const char *sqlstate = replies_sqlstate(session);
    if (sqlstate && strcmp(sqlstate, SQLSTATE_DEADLOCK_DETECTED) == 0)
        return RANK_DEADLOCK_VICTIM;
    return session == current ? RANK_CURRENT : sqlstate ? RANK_FAILED : RANK_OTHER;
}

static void show_under_way(Shell *shell, const Session *current) {
    List ranked[RANK_COUNT] = {0};
    for (int i = 0; i < shell->under_way.count; i++) {
        const Session *session = shell->under_way.items[i];
        list_append(shell->scratch, &ranked[rank_of(session, current)], session);
    }
    for (int rank = 0; rank < RANK_COUNT; rank++) {
        for (int i = 0; i < ranked[rank].count; i++) {
            Session *session = ranked[rank].items[i];
            replies_show(shell, session);
            if (current && session == current && session->sql && !shell_copying_session(shell))
                report_waiting(shell, session);
        }
    }
}

void shell_settle(Shell *shell, Session *current) {
    int64_t start_us = clock_monotonic_us(), elapsed_us = 0;
    while (any_is_busy(shell) && !shell_copying_session(shell)) {
        if (elapsed_us >= QUICK_STATEMENT_US && all_are_blocked(shell))
            break;
        connections_wait(shell->connections, -1, waits_next_pause_us(elapsed_us));
        heed_interrupt(shell, current);
        if (current && shell->under_way.count == 1)
            replies_show(shell, current);
        elapsed_us = clock_monotonic_us() - start_us;
        if (elapsed_us >= QUICK_STATEMENT_US)
            fflush(stdout);
    }
    connections_wait(shell->connections, -1, 0);
    show_under_way(shell, current);
    fflush(stdout);
}

void shell_await(Shell *shell, Session *session) {
    while (session->connection->busy && !session->connection->copying_in) {
        connections_wait(shell->connections, -1, AWAIT_PAUSE_US);
        heed_interrupt(shell, session);
    }
    shell_settle(shell, NULL);
}

/* A request that arrives before the statement has started is lost, so it is repeated. */
static void cancel_statement(Shell *shell, Session *session) {
    session->entry->repeatable = false;
    while (session->connection->busy) {
        if (session->connection->copying_in)
            connection_end_copy(session->connection, "canceled by user");
        else
            connection_cancel(session->connection);
        if (session->connection->busy)
            connections_wait(list_of(shell->scratch, session->connection), -1, AWAIT_PAUSE_US);
    }
}

void shell_cancel(Shell *shell, Session *session) {
    cancel_statement(shell, session);
    shell_settle(shell, NULL);
}

void shell_close(Shell *shell) {
    for (int i = shell->under_way.count - 1; i >= 0; i--) {
        Session *session = shell->under_way.items[i];
        if (session->connection->busy && !shell->interactive)
            report_failure(shell, session->origin,
                           error_format("%s is still waiting at the end, and is canceled",
                                        session->connection->name));
        cancel_statement(shell, session);
    }
}

/* Statements */

static void require_ready(Shell *shell, Session *session) {
    const char *name = session->connection->name;
    if (session->sql)
        shell_settle(shell, NULL);
    if (session->sql)
        raise_error(SQLSTATE_OBJECT_IN_USE,
                    "%s is waiting for %s, so the statement was not sent; end that wait first, or "
                    "use \\wait %s or \\cancel %s",
                    name, session->waiting ? describe_blockers(shell, session) : "COPY data", name,
                    name);
    if (shell->interactive && connection_is_lost(session->connection)) {
        connection_restore(session->connection);
        shell->cannot_observe = false;
        shell->interrupted = true;
        raise_error(SQLSTATE_CONNECTION_FAILURE,
                    "%s had lost its connection and has a new one; the statement was not sent",
                    name);
    }
}

void shell_execute(Shell *shell, const char *name, const char *sql) {
    Session *session = shell_find_session(shell, name ? name : MAIN_SESSION);
    if (!session)
        session = open_session(shell, name);
    require_ready(shell, session);
    session->start_us = clock_monotonic_us();
    bool in_transaction = connection_in_transaction(session->connection);
    connection_send(session->connection, sql);
    session->sql = arena_copy_string(session->arena, sql);
    session->origin = arena_copy_string(session->arena, shell->origin);
    session->labelled = name != NULL;
    session->entry =
        transcript_add(&shell->transcript, list_find(shell->sessions, session), name != NULL, sql);
    session->entry->leaves_transaction_open = in_transaction; /* Until it has ended. */
    list_append(shell->arena, &shell->under_way, session);
    shell_settle(shell, session);
}
