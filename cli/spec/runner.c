/* cli/spec/runner.c: the order of events in a spec's output.
 *
 * A step is active from when it is sent until its completion is reported. A session has one active
 * step at most. After each new step, the earlier active ones are looked at, oldest first.
 *
 * isolationtester gives every step 10 ms before it asks whether the step is blocked, and expected
 * files depend on what happens meanwhile: a step that was just released may finish and release
 * another. We get the same result sooner, by calling a step blocked only when all sessions have
 * settled. A spec in which time itself matters gets the 10 ms. */
#include "cli/spec/runner.h"

#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/hash_map.h"
#include "cli/spec/timers.h"
#include "cli/waits.h"

enum {
    SECOND_US = 1000000,
    TESTER_PAUSE_US = 10000,
    SETTLE_LIMIT_US = 250000, /* Past this, a session that still runs is taken to be a slow one. */
    STUCK_AFTER_US = 50000,
    DEFAULT_STEP_LIMIT_S = 300,
};

typedef struct Player {
    Connection *connection;
    const Turn *active;
    int64_t notice_count;    /* Those printed so far. */
    int64_t *notices_before; /* Every player's count when the active step was sent. */
} Player;

typedef struct Runner {
    Arena *arena;
    const Spec *spec;
    FILE *output, *warnings;
    Connection *control;
    List connections; /* The sessions', in order. */
    Player *players;
    List waiting; /* The players whose active step was reported as waiting, oldest first. */
    int64_t notice_count;
    Timers timers;
    int step_limit_s;
    bool patient; /* Sits out the step limit even when nothing can release a step. */
} Runner;

typedef enum Patience { UNTIL_BLOCKED, UNTIL_FINISHED } Patience;

/* What the server sends */

static void print_rows(const Runner *runner, const PGresult *result) {
    PQprint(runner->output, result, &(PQprintOpt){.header = true, .align = true, .fieldSep = "|"});
}

static void print_result(const Runner *runner, const PGresult *result) {
    if (PQresultStatus(result) == PGRES_TUPLES_OK)
        print_rows(runner, result);
    if (PQresultStatus(result) != PGRES_FATAL_ERROR)
        return;
    /* The detail is left out, because it tends to hold numbers that vary from run to run. */
    const char *severity = PQresultErrorField(result, PG_DIAG_SEVERITY);
    const char *message = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
    if (severity && message)
        fprintf(runner->output, "%s:  %s\n", severity, message);
    else
        fprintf(runner->output, "%s\n", PQresultErrorMessage(result));
}

static void print_next_reply(Runner *runner, Player *player) {
    Reply *reply = connection_take_reply(player->connection);
    if (reply->kind == REPLY_RESULT) {
        print_result(runner, reply->result);
    } else if (reply->kind == REPLY_COPY_DATA) {
        fwrite(reply->text, 1, reply->length, runner->output);
    } else {
        fprintf(runner->output, "%s: %s", player->connection->name, reply->text);
        player->notice_count++;
        runner->notice_count++;
    }
    reply_free(reply);
}

/* Notices that come before a step's first result are printed before the step itself. */
static void print_early_notices(Runner *runner, Player *player) {
    const Connection *connection = player->connection;
    while (connection->first_reply && connection->first_reply->kind == REPLY_NOTICE)
        print_next_reply(runner, player);
}

static void print_notifications(const Runner *runner, Connection *connection) {
    connection_receive(connection);
    for (PGnotify *notification; (notification = PQnotifies(connection->link));) {
        const Connection *sender = connections_find(runner->connections, notification->be_pid);
        fprintf(runner->output, "%s: NOTIFY \"%s\" with payload \"%s\" from %s\n", connection->name,
                notification->relname, notification->extra,
                sender ? sender->name : error_format("PID %d", notification->be_pid));
        PQfreemem(notification);
        connection_receive(connection);
    }
}

/* Waiting */

static void pause_for_input(const Runner *runner, int64_t timeout_us) {
    fflush(runner->output);
    connections_wait(runner->connections, -1, timeout_us);
    for (int i = 0; i < runner->connections.count; i++) {
        Connection *connection = runner->connections.items[i];
        if (connection->copying_in)
            connection_end_copy(connection, "a spec has no data to send");
    }
}

static bool is_blocked(const Runner *runner, Connection *connection, int64_t elapsed_us) {
    bool blocked;
    if (runner->timers != TIMERS_NONE && elapsed_us < TESTER_PAUSE_US)
        return false;
    if (runner->timers != TIMERS_NONE || elapsed_us > SETTLE_LIMIT_US)
        blocked = waits_is_blocked(runner->control, connection, runner->connections);
    else
        blocked = waits_are_settled(runner->control, runner->connections);
    if (blocked) /* What it sent before it blocked belongs before the report. */
        connection_receive(connection);
    return blocked;
}

/* Whether only a further step could change anything. */
static bool is_stuck(Runner *runner) {
    if (runner->patient || waits_survey(runner->control, runner->connections) != MOTION_STILL)
        return false;
    runner->patient = timers_on_server(runner->control);
    return !runner->patient;
}

static void enforce_step_limit(const Runner *runner, const Player *player, int64_t elapsed_us,
                               bool *cancelled) {
    int elapsed_s = (int)(elapsed_us / SECOND_US);
    const char *name = player->active->step->name;
    if (elapsed_s / 2 >= runner->step_limit_s)
        raise_error(SQLSTATE_QUERY_CANCELED, "%s:%d: step %s timed out after %d seconds",
                    runner->spec->path, player->active->line, name, elapsed_s);
    if (elapsed_s >= runner->step_limit_s && !*cancelled && player->connection->busy) {
        connection_cancel(player->connection);
        fprintf(runner->output, "isolationtester: canceling step %s after %d seconds\n", name,
                elapsed_s);
        *cancelled = true;
    }
}

/* Returns whether the active step has finished. If not, it is blocked: for good, when the caller
 * would have waited until it finished. */
static bool await_step(Runner *runner, Player *player, Patience patience) {
    Connection *connection = player->connection;
    int64_t start_us = clock_monotonic_us(), elapsed_us = 0;
    bool cancelled = false, given_up = false;
    while (connection->busy && !given_up) {
        pause_for_input(runner, waits_next_pause_us(elapsed_us));
        elapsed_us = clock_monotonic_us() - start_us;
        if (connection->busy && patience == UNTIL_BLOCKED)
            given_up = is_blocked(runner, connection, elapsed_us);
        else if (connection->busy && elapsed_us > STUCK_AFTER_US)
            given_up = is_stuck(runner);
        print_early_notices(runner, player);
        enforce_step_limit(runner, player, elapsed_us, &cancelled);
    }
    print_early_notices(runner, player);
    return !connection->busy;
}

/* Steps */

static bool marker_holds(const Runner *runner, const Player *player, const Marker *marker) {
    if (marker->kind == MARKER_WAITING)
        return false;
    int session = marker->other->session;
    const Player *other = &runner->players[session];
    if (marker->kind == MARKER_AFTER_STEP)
        return other->active && other->active->step == marker->other;
    return other->notice_count - player->notices_before[session] < marker->notice_count;
}

static bool is_held_by_marker(const Runner *runner, const Player *player) {
    for (int i = 0; i < player->active->markers.count; i++) {
        if (marker_holds(runner, player, player->active->markers.items[i]))
            return true;
    }
    return false;
}

static bool is_marked_waiting(const Turn *turn) {
    for (int i = 0; i < turn->markers.count; i++) {
        if (((const Marker *)turn->markers.items[i])->kind == MARKER_WAITING)
            return true;
    }
    return false;
}

static void report_completion(Runner *runner, Player *player, const char *heading) {
    fprintf(runner->output, "step %s: %s\n", player->active->step->name, heading);
    while (player->connection->first_reply)
        print_next_reply(runner, player);
    print_notifications(runner, player->connection);
    player->active = NULL;
}

static bool try_to_complete(Runner *runner, Player *player, Patience patience) {
    if (!await_step(runner, player, patience) || is_held_by_marker(runner, player))
        return false;
    report_completion(runner, player, "<... completed>");
    list_remove_at(&runner->waiting, list_find(runner->waiting, player));
    return true;
}

/* Goes round again when a completion or a notice may have satisfied a marker. */
static void review_waiting(Runner *runner, Patience patience) {
    bool markers_remain, changed;
    do {
        int count_before = runner->waiting.count;
        int64_t notices_before = runner->notice_count;
        markers_remain = false;
        for (int i = 0; i < runner->waiting.count;) {
            Player *player = runner->waiting.items[i];
            if (!try_to_complete(runner, player, patience)) {
                markers_remain |= player->active->markers.count > 0;
                i++;
            }
        }
        changed = runner->waiting.count < count_before || runner->notice_count > notices_before;
    } while (markers_remain && changed);
}

/* Waits for the player's earlier step to complete. Returns false if it never will. */
static bool free_player(Runner *runner, Player *player) {
    int64_t start_us = clock_monotonic_us();
    bool cancelled = true; /* That is left to await_step. */
    while (player->active) {
        try_to_complete(runner, player, UNTIL_FINISHED);
        review_waiting(runner, UNTIL_BLOCKED);
        if (!player->active)
            break;
        int64_t elapsed_us = clock_monotonic_us() - start_us;
        if (elapsed_us > STUCK_AFTER_US && is_stuck(runner)) {
            review_waiting(runner, UNTIL_BLOCKED);
            return !player->active;
        }
        enforce_step_limit(runner, player, elapsed_us, &cancelled);
        pause_for_input(runner, waits_next_pause_us(elapsed_us));
    }
    return true;
}

static void take_turn(Runner *runner, Player *player, const Turn *turn) {
    connection_send(player->connection, turn->step->sql);
    player->active = turn;
    for (int i = 0; i < runner->connections.count; i++)
        player->notices_before[i] = runner->players[i].notice_count;
    if (!is_marked_waiting(turn) && await_step(runner, player, UNTIL_BLOCKED) &&
        !is_held_by_marker(runner, player))
        report_completion(runner, player, turn->step->sql);
    else
        fprintf(runner->output, "step %s: %s <waiting ...>\n", turn->step->name, turn->step->sql);
    review_waiting(runner, UNTIL_BLOCKED);
    if (player->active)
        list_append(runner->arena, &runner->waiting, player);
}

static void report_stuck(const Runner *runner, const Player *player, int line, const char *what) {
    fflush(runner->output);
    fprintf(runner->warnings,
            "%s:%d: %s, because session %s is still waiting in step %s and nothing can release "
            "it\n",
            runner->spec->path, line, what, player->connection->name, player->active->step->name);
}

static bool take_turns(Runner *runner, const Permutation *permutation) {
    for (int i = 0; i < permutation->turns.count; i++) {
        const Turn *turn = permutation->turns.items[i];
        Player *player = &runner->players[turn->step->session];
        if (!free_player(runner, player)) {
            report_stuck(runner, player, turn->line,
                         error_format("step %s cannot start", turn->step->name));
            return false;
        }
        take_turn(runner, player, turn);
    }
    review_waiting(runner, UNTIL_FINISHED);
    if (runner->waiting.count == 0)
        return true;
    const Player *player = runner->waiting.items[0];
    report_stuck(runner, player, player->active->line, "the permutation cannot end");
    return false;
}

/* Permutations */

/* Ends every wait and transaction, so that the teardown can get its locks. */
static void abandon_turns(Runner *runner) {
    for (int i = 0; i < runner->connections.count; i++) {
        Connection *connection = runner->connections.items[i];
        while (connection->busy) {
            connection_cancel(connection);
            pause_for_input(runner, TESTER_PAUSE_US);
        }
    }
    for (int i = 0; i < runner->connections.count; i++) {
        Connection *connection = runner->connections.items[i];
        PQclear(PQexec(connection->link, "ROLLBACK"));
        PQclear(PQexec(connection->link, "SELECT pg_catalog.pg_advisory_unlock_all()"));
        connection_drop_replies(connection);
        runner->players[i].active = NULL;
    }
    runner->waiting.count = 0;
}

/* Runs a setup or teardown block, on the control connection if there is no player. Only its last
 * result shows. Returns NULL, or what to say about its failure. */
static const char *run_block(Runner *runner, Player *player, const char *kind, const char *sql) {
    if (!sql)
        return NULL;
    Connection *connection = player ? player->connection : runner->control;
    PGresult *result = PQexec(connection->link, sql);
    ExecStatusType status = PQresultStatus(result);
    if (player)
        print_early_notices(runner, player);
    connection_drop_replies(connection);
    if (status == PGRES_TUPLES_OK)
        print_rows(runner, result);
    PQclear(result);
    if (status == PGRES_TUPLES_OK || status == PGRES_COMMAND_OK || status == PGRES_EMPTY_QUERY)
        return NULL;
    fflush(runner->output);
    return error_format("%s%s%s failed: %s", kind, player ? " of session " : "",
                        player ? connection->name : "", PQerrorMessage(connection->link));
}

static void set_up(Runner *runner, Player *player, const char *sql) {
    const char *failure = run_block(runner, player, "setup", sql);
    if (failure)
        raise_error(SQLSTATE_DATA_EXCEPTION, "%s: %s", runner->spec->path, failure);
}

static void tear_down(Runner *runner, Player *player, const char *sql) {
    const char *failure = run_block(runner, player, "teardown", sql);
    if (failure)
        fputs(failure, runner->warnings);
}

static bool run_permutation(Runner *runner, const Permutation *permutation) {
    const Spec *spec = runner->spec;
    fputs("\nstarting permutation:", runner->output);
    for (int i = 0; i < permutation->turns.count; i++)
        fprintf(runner->output, " %s", ((const Turn *)permutation->turns.items[i])->step->name);
    fputc('\n', runner->output);

    for (int i = 0; i < spec->setups.count; i++)
        set_up(runner, NULL, spec->setups.items[i]);
    for (int i = 0; i < spec->sessions.count; i++)
        set_up(runner, &runner->players[i], ((SpecSession *)spec->sessions.items[i])->setup);
    bool completed = take_turns(runner, permutation);
    if (!completed)
        abandon_turns(runner);
    for (int i = 0; i < spec->sessions.count; i++)
        tear_down(runner, &runner->players[i], ((SpecSession *)spec->sessions.items[i])->teardown);
    tear_down(runner, NULL, spec->teardown);
    return completed;
}

/* The whole spec */

static int compare_names(const void *left, const void *right) {
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

static void warn_of_unused_steps(Arena *arena, const Spec *spec, FILE *warnings) {
    HashMap used = {.arena = arena};
    for (int i = 0; i < spec->permutations.count; i++) {
        List turns = ((const Permutation *)spec->permutations.items[i])->turns;
        for (int j = 0; j < turns.count; j++)
            hash_map_put(&used, ((const Turn *)turns.items[j])->step->name, turns.items[j]);
    }
    List unused = {0};
    for (int i = 0; i < spec->sessions.count && used.count > 0; i++) {
        List steps = ((const SpecSession *)spec->sessions.items[i])->steps;
        for (int j = 0; j < steps.count; j++) {
            const char *name = ((const Step *)steps.items[j])->name;
            if (!hash_map_get(&used, name))
                list_append(arena, &unused, name);
        }
    }
    if (unused.count > 1)
        qsort(unused.items, (size_t)unused.count, sizeof *unused.items, compare_names);
    for (int i = 0; i < unused.count; i++)
        fprintf(warnings, "unused step name: %s\n", (const char *)unused.items[i]);
}

/* Specs find each other's connections in pg_stat_activity by the end of the application's name. */
static Connection *open_named(Arena *arena, const Address *address, const char *name) {
    Connection *connection = connection_open(arena, address, name);
    PQclear(connection_query(connection,
                             "SELECT set_config('application_name', "
                             "current_setting('application_name') || '/' || $1, false)",
                             1, &name));
    return connection;
}

static void read_step_limit(Runner *runner) {
    const char *text = getenv("PGISOLATIONTIMEOUT");
    runner->step_limit_s = DEFAULT_STEP_LIMIT_S;
    if (!text || !*text)
        return;
    char *end;
    long seconds = strtol(text, &end, 10);
    if (*end || seconds < 1 || seconds > INT32_MAX)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "PGISOLATIONTIMEOUT must be a positive number of seconds, not \"%s\"", text);
    runner->step_limit_s = (int)seconds;
    runner->patient = true;
}

bool spec_run(Arena *arena, const Spec *spec, const Address *address, FILE *output,
              FILE *warnings) {
    int session_count = spec->sessions.count;
    Runner runner = {.arena = arena, .spec = spec, .output = output, .warnings = warnings};
    runner.timers = timers_in_spec(spec);
    runner.patient = runner.timers == TIMERS_END_WAITS;
    read_step_limit(&runner);
    warn_of_unused_steps(arena, spec, warnings);
    fprintf(output, "Parsed test spec with %d sessions\n", session_count);

    runner.control = open_named(arena, address, "control connection");
    runner.players = ARENA_ARRAY(arena, Player, session_count);
    for (int i = 0; i < session_count; i++) {
        Player *player = &runner.players[i];
        player->connection =
            open_named(arena, address, ((const SpecSession *)spec->sessions.items[i])->name);
        player->notices_before = ARENA_ARRAY(arena, int64_t, session_count);
        list_append(arena, &runner.connections, player->connection);
    }

    bool completed = true;
    for (int i = 0; i < spec->permutations.count; i++)
        completed &= run_permutation(&runner, spec->permutations.items[i]);
    if (spec->permutations.count == 0) {
        Permutation *permutation = spec_first_interleaving(arena, spec);
        do
            completed &= run_permutation(&runner, permutation);
        while (spec_next_interleaving(spec, permutation));
    }
    return completed;
}
