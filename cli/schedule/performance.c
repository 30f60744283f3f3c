/* A deadlock is broken by the server, whose search starts deadlock_timeout into a wait. A short
 * timeout for everyone would leave the victim to chance. So when an operation turns out to close a
 * cycle, the play starts again with a short timeout for that operation alone. */
#include "cli/schedule/performance.h"

#include <stdlib.h>
#include <strings.h>

#include "base/buffer.h"
#include "base/clock.h"
#include "base/error.h"
#include "cli/waits.h"

enum { PATIENCE_US = 60 * 1000 * 1000 };

static const char *const levels[][2] = {
    {"weft.read_uncommitted", "read uncommitted"},
    {"weft.read_committed", "read committed"},
    {"weft.repeatable_read", "repeatable read"},
    {"weft.serializable", "serializable"},
};

typedef struct Actor {
    Connection *connection;
    long id;      /* The server's number for its transaction, once known. */
    int place;    /* Of the operation under way, or NONE. */
    int sequence; /* How many operations had been sent before that one. */
    bool is_shown_waiting;
} Actor;

typedef struct Stage {
    Arena *arena;
    const Schedule *schedule;
    const ProtocolChoice *protocol;
    bool *closes_cycle; /* By place. Outlives the stage. */
    bool *is_taken;     /* By place. */
    int sent_count;
    Connection *observer;
    List connections;
    Actor actors[MOST_TRANSACTIONS];
    Performance *performance;
} Stage;

static void execute(Connection *connection, const char *sql) {
    PGresult *result = PQexec(connection->link, sql);
    bool succeeded = PQresultStatus(result) == PGRES_COMMAND_OK;
    PQclear(result);
    connection_drop_replies(connection);
    if (!succeeded)
        raise_error(SQLSTATE_CONNECTION_FAILURE, "could not prepare the server: %s",
                    PQerrorMessage(connection->link));
}

static long number_at(const PGresult *result, int row, int column) {
    return strtol(PQgetvalue(result, row, column), NULL, 10);
}

List performance_list_protocols(Arena *arena, const Address *address) {
    Arena *visit = arena_create_child(arena);
    Connection *connection = connection_open(visit, address, "observer");
    List protocols = {0};
    for (size_t i = 0; i < COUNT_OF(levels); i++) {
        PGresult *result = connection_query(
            connection, "SELECT unnest(enumvals) FROM pg_settings WHERE name = $1", 1, levels[i]);
        for (int row = 0; row < PQntuples(result); row++) {
            ProtocolChoice choice = {arena_copy_string(arena, PQgetvalue(result, row, 0)),
                                     levels[i][0], levels[i][1]};
            list_append(arena, &protocols, arena_copy(arena, &choice, sizeof choice));
        }
        PQclear(result);
    }
    arena_reset(visit);
    return protocols;
}

/* The connections last as long as `visit`. */
static void set_up(Stage *stage, Arena *visit, const Address *address) {
    const Schedule *schedule = stage->schedule;
    stage->is_taken = ARENA_ARRAY(visit, bool, schedule->count);
    stage->performance = ARENA_NEW(stage->arena, Performance);
    stage->performance->view = view_create(stage->arena, schedule, 0);
    stage->observer = connection_open(visit, address, "observer");
    execute(stage->observer, "SET default_transaction_isolation = 'read committed'; "
                             "SET weft.deadlock_policy = detect");
    execute(stage->observer, script_setup(visit, schedule));
    for (int i = 0; i < schedule->transaction_count; i++) {
        Connection *connection =
            connection_open(visit, address, error_format("T%d", schedule->numbers[i]));
        execute(connection,
                error_format("SET %s = '%s'", stage->protocol->setting, stage->protocol->name));
        list_append(visit, &stage->connections, connection);
        stage->actors[i] = (Actor){connection, .place = NONE};
    }
}

static Happening *record(Stage *stage, int place, Fate fate) {
    Happening *happening = ARENA_NEW(stage->arena, Happening);
    *happening = (Happening){place, fate};
    list_append(stage->arena, &stage->performance->happenings, happening);
    return happening;
}

/* If the text starts with "process 81" or "transaction 705", and that is one of ours, gives its
 * name and moves past it. */
static const char *take_name(const Stage *stage, const char **text) {
    bool is_process = strncasecmp(*text, "process ", strlen("process ")) == 0;
    if (!is_process && strncasecmp(*text, "transaction ", strlen("transaction ")) != 0)
        return NULL;
    char *end, *digits = strchr(*text, ' ') + 1;
    long number = strtol(digits, &end, 10);
    for (int i = 0; end > digits && i < stage->schedule->transaction_count; i++) {
        const Actor *actor = &stage->actors[i];
        if (number == (is_process ? actor->connection->pid : actor->id)) {
            *text = end;
            return actor->connection->name;
        }
    }
    return NULL;
}

static char *in_our_names(const Stage *stage, const char *text) {
    if (!text)
        return NULL;
    Buffer out = {.arena = stage->arena};
    while (*text) {
        const char *name = take_name(stage, &text);
        if (name)
            buffer_append_string(&out, name);
        else
            buffer_append_byte(&out, *text++);
    }
    return buffer_string(&out);
}

/* Left to the end, because a transaction whose first operation waits tells its number late. */
static void reword_errors(const Stage *stage) {
    for (int i = 0; i < stage->performance->happenings.count; i++) {
        Happening *happening = stage->performance->happenings.items[i];
        happening->message = in_our_names(stage, happening->message);
        happening->detail = in_our_names(stage, happening->detail);
    }
}

static void read_result(Stage *stage, Actor *actor, Happening *happening, PGresult *result) {
    int transaction = (int)(actor - stage->actors);
    Performance *performance = stage->performance;
    if (PQresultStatus(result) == PGRES_FATAL_ERROR) {
        happening->fate = FATE_FAILS;
        happening->sqlstate =
            arena_copy_string(stage->arena, PQresultErrorField(result, PG_DIAG_SQLSTATE));
        happening->message =
            arena_copy_string(stage->arena, PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY));
        happening->detail =
            arena_copy_string(stage->arena, PQresultErrorField(result, PG_DIAG_MESSAGE_DETAIL));
        performance->failed |= set_of(transaction);
    } else if (PQfnumber(result, "id") == 0) {
        actor->id = number_at(result, 0, 0);
    } else if (PQfnumber(result, "value") == 0 && PQntuples(result) == 1) {
        performance->view.sources[actor->place] = (int)number_at(result, 0, 0);
    } else if (strcmp(PQcmdStatus(result), "COMMIT") == 0) {
        performance->view.members |= set_of(transaction);
    }
}

static void finish(Stage *stage, Actor *actor) {
    if (connection_is_lost(actor->connection))
        raise_error(SQLSTATE_CONNECTION_FAILURE, "the connection of %s was lost under %s",
                    actor->connection->name, stage->protocol->name);
    Happening *happening = record(stage, actor->place, FATE_DONE);
    happening->has_waited = actor->is_shown_waiting;
    for (Reply *reply; (reply = connection_take_reply(actor->connection)); reply_free(reply)) {
        if (reply->kind == REPLY_RESULT)
            read_result(stage, actor, happening, reply->result);
    }
    actor->place = NONE;
}

static void show_wait(Stage *stage, Actor *actor) {
    Happening *happening = record(stage, actor->place, FATE_WAITS);
    Pids pids = waits_blockers(stage->arena, stage->observer, actor->connection->pid);
    for (int i = 0; i < pids.count; i++) {
        int blocker =
            list_find(stage->connections, connections_find(stage->connections, pids.items[i]));
        if (blocker >= 0)
            happening->blockers |= set_of(blocker);
    }
    actor->is_shown_waiting = true;
    stage->performance->waited |= set_of((int)(actor - stage->actors));
}

static Actor *latest_busy(Stage *stage) {
    Actor *latest = NULL;
    for (int i = 0; i < stage->schedule->transaction_count; i++) {
        Actor *actor = &stage->actors[i];
        if (actor->connection->busy && (!latest || actor->sequence > latest->sequence))
            latest = actor;
    }
    return latest;
}

/* Returns true once nothing more can happen by itself, or false if the play must start again. */
static bool settle(Stage *stage) {
    int64_t start_us = clock_monotonic_us();
    for (int64_t elapsed_us = 0; elapsed_us < PATIENCE_US;
         elapsed_us = clock_monotonic_us() - start_us) {
        connections_wait(stage->connections, -1, waits_next_pause_us(elapsed_us));
        const Actor *latest = latest_busy(stage);
        if (!latest)
            return true;
        Motion motion = waits_survey(stage->observer, stage->connections);
        if (motion == MOTION_STILL)
            return true;
        if (motion == MOTION_DEADLOCKED && !stage->closes_cycle[latest->place]) {
            stage->closes_cycle[latest->place] = true;
            return false;
        }
    }
    raise_error(SQLSTATE_QUERY_CANCELED, "the server did not answer under %s",
                stage->protocol->name);
}

static Actor *earliest_finished(Stage *stage) {
    Actor *earliest = NULL;
    for (int i = 0; i < stage->schedule->transaction_count; i++) {
        Actor *actor = &stage->actors[i];
        if (actor->place != NONE && !actor->connection->busy &&
            (!earliest || actor->sequence < earliest->sequence))
            earliest = actor;
    }
    return earliest;
}

/* Sends the operation, and records what comes of it and then of those that it releases. */
static bool perform(Stage *stage, int place) {
    const Operation *operation = &stage->schedule->operations[place];
    Actor *actor = &stage->actors[operation->transaction];
    const char *sql = script_operation(stage->arena, stage->schedule, stage->protocol, place);
    if (stage->closes_cycle[place])
        sql =
            arena_format(stage->arena, "SET deadlock_timeout = 1; %s RESET deadlock_timeout", sql);
    *actor = (Actor){actor->connection, actor->id, place, stage->sent_count++};
    connection_send(actor->connection, sql);
    if (!settle(stage))
        return false;
    if (actor->connection->busy)
        show_wait(stage, actor);
    else
        finish(stage, actor);
    while ((actor = earliest_finished(stage)))
        finish(stage, actor);
    return true;
}

/* The first operation not yet taken whose transaction is not waiting, or NONE. */
static int next_place(const Stage *stage) {
    for (int i = 0; i < stage->schedule->count; i++) {
        if (!stage->is_taken[i] &&
            stage->actors[stage->schedule->operations[i].transaction].place == NONE)
            return i;
    }
    return NONE;
}

static void read_finals(Stage *stage) {
    PGresult *result = connection_query(stage->observer, script_final_query, 0, NULL);
    for (int row = 0; row < PQntuples(result); row++)
        stage->performance->view.finals[number_at(result, row, 0)] = (int)number_at(result, row, 1);
    PQclear(result);
}

/* An error has rolled its transaction back at once, so there is nothing to send after one. */
static bool play(Stage *stage) {
    for (int place; (place = next_place(stage)) != NONE;) {
        const Operation *operation = &stage->schedule->operations[place];
        stage->is_taken[place] = true;
        if (set_has(stage->performance->failed, operation->transaction))
            record(stage, place, FATE_DROPPED);
        else if (!perform(stage, place))
            return false;
    }
    if (latest_busy(stage))
        raise_error(SQLSTATE_INTERNAL_ERROR, "%s is left waiting under %s",
                    latest_busy(stage)->connection->name, stage->protocol->name);
    read_finals(stage);
    reword_errors(stage);
    return true;
}

Performance *performance_run(Arena *arena, const Address *address, const Schedule *schedule,
                             const ProtocolChoice *protocol) {
    bool *closes_cycle = ARENA_ARRAY(arena, bool, schedule->count);
    Arena *visit = arena_create_child(arena);
    for (;;) {
        Stage stage = {arena, schedule, protocol, closes_cycle};
        set_up(&stage, visit, address);
        bool has_ended = play(&stage);
        arena_reset(visit);
        if (has_ended)
            return stage.performance;
    }
}
