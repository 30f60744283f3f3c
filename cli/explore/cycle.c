#include "cli/explore/cycle.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "cli/explore/play.h"
#include "cli/report/watch.h"

static const char last_anomaly_query[] = "SELECT coalesce(max(id), 0) FROM weft.anomalies";

/* An end of an edge is a pid, a statement, and how often its transaction had sent that before. */
static const char cycle_query[] =
    "WITH anomaly AS (SELECT * FROM weft.anomalies "
    "                 WHERE id > %s AND database = current_database() ORDER BY id LIMIT 1), "
    "sent AS (SELECT step, pid, statement, "
    "                rank() OVER (PARTITION BY transaction, statement ORDER BY step) - 1 AS repeats"
    "         FROM weft.anomaly_statements JOIN anomaly ON anomaly = id) "
    "SELECT class, adya, cure, kind, is_predicate, table_name, key, "
    "       one.pid, one.statement, one.repeats, other.pid, other.statement, other.repeats "
    "FROM anomaly JOIN weft.anomaly_edges ON anomaly = id "
    "LEFT JOIN sent one ON one.step = from_step LEFT JOIN sent other ON other.step = to_step "
    "ORDER BY \"position\"";
enum { PID, STATEMENT, REPEATS, END_COLUMNS };
enum { CLASS_NAME, ADYA, CURE, KIND, IS_PREDICATE, TABLE, KEY, FROM, TO = FROM + END_COLUMNS };

static const Event *find_event(const Stage *stage, const History *history, Event **events,
                               const char *const *end) {
    long repeats = end[PID] ? strtol(end[REPEATS], NULL, 10) : 0;
    for (int i = 0; end[PID] && i < history->moves.count; i++) {
        const Move *move = history->moves.items[i];
        const Connection *connection = stage->connections.items[move->action->actor];
        if (connection->pid != strtol(end[PID], NULL, 10) || !move->block ||
            !move->block->is_committed)
            continue;
        for (const char *text = move->sql; (text = strstr(text, end[STATEMENT])); text++)
            if (repeats-- == 0)
                return events[move->action->id];
    }
    return NULL;
}

/* A cycle that cannot be drawn whole between the lanes is left out. */
static void add_edges(Arena *arena, const Stage *stage, const History *history, Finding *finding,
                      Event **events, const Rows *cycle) {
    for (int i = 0; i < cycle->row_count; i++) {
        const char *const *row = cycle->cells + (ptrdiff_t)i * cycle->column_count;
        const Event *from = find_event(stage, history, events, row + FROM);
        const Event *to = find_event(stage, history, events, row + TO);
        if (!from || !to || from->lane == to->lane) {
            finding->edges = (List){0};
            return;
        }
        finding_add_edge(arena, finding,
                         (Edge){watch_edge_kind(row[KIND]), from->lane, to->lane, from, to,
                                *row[IS_PREDICATE] == 't', row[TABLE], row[KEY]});
    }
}

void cycle_explain(Arena *arena, Stage *stage, const History *history, Finding *finding,
                   Event **events) {
    List last = {0};
    if (query_try(arena, stage->scratch->observer, last_anomaly_query, &last))
        return;
    stage->is_watched = true;
    history_free(play_schedule(stage, history_schedule(arena, history)));
    stage->is_watched = false;
    const char *query = arena_format(arena, cycle_query, rows_cell(last.items[0], 0, 0));
    const Rows *cycle = query_rows(arena, stage->scratch->observer, "reading the cycle", query);
    if (cycle->row_count == 0)
        return;
    finding->class_name = rows_cell(cycle, 0, CLASS_NAME);
    finding->adya = rows_cell(cycle, 0, ADYA);
    finding->cure = rows_cell(cycle, 0, CURE);
    add_edges(arena, stage, history, finding, events, cycle);
}
