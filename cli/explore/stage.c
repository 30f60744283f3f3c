#include "cli/explore/stage.h"

#include <string.h>

#include "base/error.h"
#include "cli/explore/patience.h"
#include "cli/explore/rest.h"

static const char *const stateful_words[] = {
    "function", "procedure", "extension", "set_config", "advisory_lock", "lastval", NULL};

static void free_unfinished(void *stage) {
    history_free(((Stage *)stage)->history);
}

Stage *stage_open(Arena *arena, const Address *address, const Scenario *scenario) {
    Stage *stage = ARENA_NEW(arena, Stage);
    stage->scenario = scenario;
    stage->scratch = scratch_open(arena, address, scenario);
    stage->parts = ARENA_ARRAY(arena, Part, scenario->actors.count);
    stage->has_waited = ARENA_ARRAY(arena, bool, scenario->actions.count);
    stage->forecast = forecast_create(arena);
    arena_on_reset(arena, free_unfinished, stage);
    return stage;
}

static void connect_actors(Stage *stage) {
    Scratch *scratch = stage->scratch;
    stage->may_keep_state |= scenario_mentions(stage->scenario, stateful_words);
    stage->has_passing_waits = rest_expects_passing_waits(stage);
    stage->connections = (List){0};
    for (int i = 0; i < stage->scenario->actors.count; i++)
        list_append(scratch->cast, &stage->connections,
                    connection_open(scratch->cast, &scratch->address,
                                    scenario_actor(stage->scenario, i)->name));
}

void stage_begin(Stage *stage) {
    history_free(stage->history); /* Left by an error. */
    stage->history = history_create(stage->scenario);
    stage->plays++;
    Arena *arena = stage->history->arena;
    if (scratch_reset(stage->scratch, arena))
        connect_actors(stage);
    for (int i = 0; i < stage->connections.count; i++) {
        Connection *connection = stage->connections.items[i];
        stage->parts[i] = (Part){connection};
        if (stage->scenario->preamble)
            query_run(arena, connection, "a setting", stage->scenario->preamble);
        if (stage->is_watched)
            query_run(arena, connection, "a setting", "SET weft.watch = log");
        if (stage->hurries_detector) /* PostgreSQL lets only a superuser do this. */
            query_try(arena, connection, "SET deadlock_timeout = '10ms'", NULL);
    }
    stage->draws = draws_start(stage->scratch, stage->history);
}

/* The end of a move */

static void take_results(Arena *arena, Connection *connection, Move *move) {
    for (Reply *reply; (reply = connection_take_reply(connection)); reply_free(reply)) {
        if (reply->kind != REPLY_RESULT)
            continue;
        if (PQresultStatus(reply->result) != PGRES_FATAL_ERROR) {
            list_append(arena, &move->results, rows_from_result(arena, reply->result));
            continue;
        }
        const char *sqlstate = PQresultErrorField(reply->result, PG_DIAG_SQLSTATE);
        const char *message = PQresultErrorField(reply->result, PG_DIAG_MESSAGE_PRIMARY);
        move->sqlstate = arena_copy_string(arena, sqlstate ? sqlstate : SQLSTATE_INTERNAL_ERROR);
        move->message = arena_copy_string(arena, message ? message : "");
    }
}

static void end_block(Stage *stage, Part *part, const Move *move) {
    /* After AND CHAIN the connection is in a transaction, but in another one. */
    if (connection_in_transaction(part->connection) && (!move->action->ends || move->sqlstate))
        return;
    part->block->is_committed =
        !move->sqlstate && strcmp(((const Rows *)list_last(move->results))->label, "ROLLBACK") != 0;
    list_append(stage->history->arena, &stage->history->blocks, part->block);
    part->block = NULL;
}

static void end_move(Stage *stage, Part *part) {
    History *history = stage->history;
    Move *move = part->active;
    part->active = NULL;
    move->ended_tick = ++history->ticks;
    take_results(history->arena, part->connection, move);
    for (int i = 0; i < move->results.count; i++)
        part->may_keep_state |= !rows_are_plain(move->results.items[i]);
    if (move->cycle.count && move_failed_with(move, SQLSTATE_QUERY_CANCELED)) {
        move->sqlstate = SQLSTATE_DEADLOCK_DETECTED;
        move->message = "deadlock detected";
    }
    if (move->block)
        end_block(stage, part, move);
    const Hooks *hooks = &stage->scenario->hooks;
    if (hooks->goes_on && move->action->role == ROLE_STEP)
        part->has_stopped = move->stopped = !hooks->goes_on(hooks->context, history, move);
}

/* What a move has set off */

/* The server's own detector may come first. The cycle is then among the moves under way. */
static void note_server_deadlocks(Arena *arena, List moves) {
    for (int i = 0; i < moves.count; i++) {
        Move *victim = moves.items[i];
        if (victim->cycle.count || !move_failed_with(victim, SQLSTATE_DEADLOCK_DETECTED))
            continue;
        for (int j = 0; j < moves.count; j++)
            list_append(arena, &victim->cycle, moves.items[(i + j) % moves.count]);
    }
}

/* Whether a move that waited at the last rest has since run: it has ended, or has a new blocker. */
static bool has_resumed(const Stage *stage, WaitGraph graph, int actor) {
    for (int blocker = 0; blocker < graph.count; blocker++) {
        if (*wait_graph_edge(graph, actor, blocker) &&
            !*wait_graph_edge(stage->waits, actor, blocker))
            return true;
    }
    return !stage->parts[actor].connection->busy;
}

/* The new move, and then those that have resumed. */
static List list_movers(const Stage *stage, Move *sent, WaitGraph graph) {
    List movers = list_of(stage->history->arena, sent), moves = stage->history->moves;
    for (int i = 0; i < moves.count; i++) {
        const Move *move = moves.items[i];
        if (move != sent && !move->ended_tick && has_resumed(stage, graph, move->action->actor))
            list_append(stage->history->arena, &movers, move);
    }
    return movers;
}

/* One that queued behind a released move counts too: PostgreSQL lets both race for a new row. */
static int count_released(const Stage *stage, List movers) {
    int count = 0;
    for (int actor = 0; actor < stage->waits.count; actor++) {
        const Move *move = stage->parts[actor].active;
        bool is_released = false;
        for (int i = 1; i < movers.count && move && !move->cycle.count; i++) {
            const Move *mover = movers.items[i];
            is_released |=
                move == mover || *wait_graph_edge(stage->waits, actor, mover->action->actor);
        }
        count += is_released;
    }
    return count;
}

static void record_rest(Stage *stage, Move *sent, WaitGraph graph) {
    History *history = stage->history;
    List movers = list_movers(stage, sent, graph), drawers = {0};
    history->releases_two |= count_released(stage, movers) > 1;
    stage->waits = graph;
    /* A victim ends first, since that is what lets the others go on. */
    for (int is_victim = 1; is_victim >= 0; is_victim--) {
        for (int i = 0; i < movers.count; i++) {
            Move *move = movers.items[i];
            Part *part = &stage->parts[move->action->actor];
            if ((move->cycle.count > 0) != is_victim)
                continue;
            if (!move->action->is_only_control && (move == sent || !is_victim))
                list_append(history->arena, &drawers, move);
            if (!part->connection->busy)
                end_move(stage, part);
        }
    }
    note_server_deadlocks(history->arena, movers);
    draws_note(&stage->draws, drawers);
}

Move *stage_send(Stage *stage, const Action *action) {
    History *history = stage->history;
    Arena *arena = history->arena;
    const Hooks *hooks = &stage->scenario->hooks;
    Part *part = &stage->parts[action->actor];
    Move *move = ARENA_NEW(arena, Move);
    move->action = action;
    move->sql = hooks->write_sql && action->role == ROLE_STEP
                    ? hooks->write_sql(hooks->context, history, action)
                    : action->sql;
    move->sent_tick = ++history->ticks;
    if (!action_is_prologue(action)) {
        if (!part->block) {
            part->block = ARENA_NEW(arena, Block);
            part->block->actor = action->actor;
        }
        move->block = part->block;
        list_append(arena, &part->block->moves, move);
    }
    list_append(arena, &history->moves, move);
    history->by_action[action->id] = part->active = move;
    connection_send(part->connection, move->sql);
    record_rest(stage, move, rest_await(stage));
    return move;
}

/* Cleaning up */

static void await_all(const Stage *stage) {
    for (int i = 0; i < stage->connections.count; i++) {
        patience_await(stage->connections.items[i]);
        connection_drop_replies(stage->connections.items[i]);
    }
}

static void reset_connections(Stage *stage) {
    rest_cancel_all(stage);
    for (int i = 0; i < stage->connections.count; i++) {
        if (connection_in_transaction(stage->parts[i].connection))
            connection_send(stage->parts[i].connection, "ROLLBACK");
    }
    await_all(stage);
    for (int i = 0; i < stage->connections.count; i++) {
        const Part *part = &stage->parts[i];
        if (stage->may_keep_state || part->may_keep_state || part->active)
            connection_send(part->connection, "DISCARD ALL");
    }
    await_all(stage);
}

History *stage_end(Stage *stage, bool is_complete) {
    History *history = stage->history;
    reset_connections(stage);
    scratch_note_changes(stage->scratch, history);
    history->is_complete = is_complete;
    if (is_complete)
        scratch_read_end(stage->scratch, history);
    stage->history = NULL;
    stage->waits = (WaitGraph){0};
    return history;
}
