#include "cli/explore/rest.h"

#include "base/clock.h"
#include "base/error.h"
#include "cli/explore/patience.h"

/* How long a busy connection is given to answer, before the server is asked about it. */
enum { SHORT_GRACE_US = 200, PASSING_GRACE_US = 500, LONG_GRACE_US = 10000 };

/* Deadlocks */

static Move *active_on(const Stage *stage, const Connection *connection) {
    return stage->parts[list_find(stage->connections, connection)].active;
}

/* The connections of a cycle, from the one that has waited longest. Empty if there is none. */
static List find_cycle(const Stage *stage, WaitGraph graph) {
    const History *history = stage->history;
    List cycle = {0};
    for (int i = 0; i < history->moves.count && cycle.count == 0; i++) {
        const Move *move = history->moves.items[i];
        if (!move->ended_tick)
            cycle = wait_graph_find_cycle(history->arena, graph, stage->connections,
                                          move->action->actor);
    }
    return cycle;
}

static void cancel(Stage *stage, Connection *connection) {
    query_run(stage->history->arena, stage->scratch->observer, "canceling a statement",
              error_format("SELECT pg_cancel_backend(%d)", connection->pid));
}

/* Returns false if every cycle runs through a queue, which only the server can reorder. */
static bool break_cycle(Stage *stage, WaitGraph graph) {
    Arena *arena = stage->history->arena;
    wait_graph_drop_queue_edges(arena, graph, stage->scratch->observer, stage->connections);
    List cycle = find_cycle(stage, graph);
    if (cycle.count == 0)
        return false;
    Move *victim = active_on(stage, cycle.items[0]);
    for (int i = 0; i < cycle.count; i++)
        list_append(arena, &victim->cycle, active_on(stage, cycle.items[i]));
    cancel(stage, cycle.items[0]);
    patience_await(cycle.items[0]);
    return true;
}

/* Coming to rest */

static int count_busy(const Stage *stage) {
    int count = 0;
    for (int i = 0; i < stage->connections.count; i++)
        count += stage->parts[i].connection->busy;
    return count;
}

/* Whether every move that has not ended is blocked. */
static bool note_waits(Stage *stage, WaitGraph graph) {
    for (int i = 0; i < graph.count; i++) {
        if (stage->parts[i].connection->busy && !wait_graph_is_blocked(graph, i))
            return false;
    }
    for (int i = 0; i < graph.count; i++) {
        Move *move = stage->parts[i].active;
        if (!stage->parts[i].connection->busy || move->waited)
            continue;
        move->waited = stage->has_waited[move->action->id] = true;
        for (int j = 0; j < graph.count; j++) {
            if (*wait_graph_edge(graph, i, j))
                list_append(stage->history->arena, &move->blockers,
                            scenario_actor(stage->scenario, j));
        }
    }
    return true;
}

bool rest_expects_passing_waits(Stage *stage) {
    static const char *const words[] = {"deadlock_policy", "deadline", "lock_timeout",
                                        "statement_timeout", NULL};
    static const char query[] =
        "SELECT current_setting('weft.deadlock_policy', true) <> 'detect' "
        "OR current_setting('weft.deadline', true) <> '0' "
        "OR current_setting('lock_timeout') <> '0' OR current_setting('statement_timeout') <> '0'";
    return scenario_mentions(stage->scenario, words) ||
           query_test(stage->history->arena, stage->scratch->keeper, "reading the settings", query);
}

static bool all_have_waited_before(const Stage *stage) {
    for (int i = 0; i < stage->connections.count; i++) {
        const Part *part = &stage->parts[i];
        if (part->connection->busy && !stage->has_waited[part->active->action->id])
            return false;
    }
    return true;
}

/* A wait that is about to pass looks like any other, so it must be given the time to. */
static int64_t choose_grace_us(const Stage *stage) {
    static const int64_t by_outlook[] = {[OUTLOOK_UNKNOWN] = SHORT_GRACE_US,
                                         [OUTLOOK_BLOCKED] = 0,
                                         [OUTLOOK_RUNNING] = LONG_GRACE_US};
    if (stage->has_passing_waits)
        return all_have_waited_before(stage) ? PASSING_GRACE_US : LONG_GRACE_US;
    return by_outlook[forecast_outlook(stage->forecast, stage->connections)];
}

static void await_standstill(Stage *stage, int64_t since_us, WaitGraph *graph) {
    forecast_turn_to(stage->forecast, stage->history);
    int64_t retry_us = 0;
    for (int busy_before; (busy_before = count_busy(stage)) > 0;) {
        int64_t grace_us = choose_grace_us(stage);
        patience_pause(stage->connections, since_us, MAXIMUM(grace_us, retry_us));
        if (count_busy(stage) < busy_before)
            continue;
        if (wait_graph_read(stage->history->arena, stage->scratch->observer, stage->connections,
                            graph) &&
            note_waits(stage, *graph))
            break;
        retry_us = MINIMUM(clock_monotonic_us() - since_us, LONG_GRACE_US);
    }
    forecast_learn(stage->forecast, stage->connections);
}

WaitGraph rest_await(Stage *stage) {
    WaitGraph graph = {0};
    for (int64_t since_us = clock_monotonic_us();;) {
        await_standstill(stage, since_us, &graph);
        if (count_busy(stage) < 2 || find_cycle(stage, graph).count == 0)
            return graph;
        if (!break_cycle(stage, graph)) {
            stage->hurries_detector = true;
            patience_pause(stage->connections, since_us, LONG_GRACE_US);
        }
    }
}

void rest_cancel_all(Stage *stage) {
    /* One that a cancel has released may wait again, and miss its own. */
    while (count_busy(stage) > 0) {
        for (int i = 0; i < stage->connections.count; i++) {
            if (stage->parts[i].connection->busy)
                cancel(stage, stage->parts[i].connection);
        }
        patience_pause(stage->connections, clock_monotonic_us(), LONG_GRACE_US);
    }
}
