#include "cli/explore/history.h"

#include <string.h>

#include "base/sqlstate.h"

Rows *rows_from_result(Arena *arena, PGresult *result) {
    Rows *rows = ARENA_NEW(arena, Rows);
    rows->label = arena_copy_string(arena, PQcmdStatus(result));
    rows->column_count = PQnfields(result);
    rows->row_count = PQntuples(result);
    rows->columns = ARENA_ARRAY(arena, const char *, rows->column_count);
    rows->types = ARENA_ARRAY(arena, Oid, rows->column_count);
    for (int column = 0; column < rows->column_count; column++) {
        rows->columns[column] = arena_copy_string(arena, PQfname(result, column));
        rows->types[column] = PQftype(result, column);
    }
    const char **cell = rows->cells =
        ARENA_ARRAY(arena, const char *, (size_t)rows->row_count *(size_t)rows->column_count);
    for (int row = 0; row < rows->row_count; row++) {
        for (int column = 0; column < rows->column_count; column++, cell++) {
            if (!PQgetisnull(result, row, column))
                *cell = arena_copy_string(arena, PQgetvalue(result, row, column));
        }
    }
    return rows;
}

History *history_create(const Scenario *scenario) {
    Arena *arena = arena_create();
    History *history = ARENA_NEW(arena, History);
    history->arena = arena;
    history->scenario = scenario;
    history->by_action = ARENA_ARRAY(arena, Move *, scenario->actions.count);
    return history;
}

void history_free(History *history) {
    if (history)
        arena_destroy(history->arena);
}

List history_schedule(Arena *arena, const History *history) {
    List schedule = {0};
    for (int i = 0; i < history->moves.count; i++) {
        const Move *move = history->moves.items[i];
        if (action_starts_step(move->action))
            list_append(arena, &schedule, move->action);
    }
    return schedule;
}

int history_count_switches(const History *history) {
    int count = 0, actor = -1;
    for (int i = 0; i < history->moves.count; i++) {
        const Action *action = ((const Move *)history->moves.items[i])->action;
        if (action_starts_step(action)) {
            count += actor >= 0 && actor != action->actor;
            actor = action->actor;
        }
    }
    return count;
}

bool history_has_actor(const History *history, int actor) {
    for (int i = 0; i < history->moves.count; i++) {
        const Action *action = ((const Move *)history->moves.items[i])->action;
        if (action->actor == actor && action->role != ROLE_SETUP)
            return true;
    }
    return false;
}

const Rows *history_find_table(const History *history, const char *name) {
    for (int i = 0; i < history->tables.count; i++) {
        const Rows *table = history->tables.items[i];
        if (strcmp(table->label, name) == 0)
            return table;
    }
    return NULL;
}

bool rows_are_plain(const Rows *rows) {
    static const char *const tags[] = {"INSERT",   "UPDATE",    "DELETE", "MERGE",
                                       "LOCK",     "BEGIN",     "START",  "COMMIT",
                                       "ROLLBACK", "SAVEPOINT", "RELEASE"};
    for (size_t i = 0; i < COUNT_OF(tags); i++) {
        if (strncmp(rows->label, tags[i], strlen(tags[i])) == 0)
            return true;
    }
    /* CREATE TABLE AS has SELECT's tag, and no columns. */
    return strncmp(rows->label, "SELECT", strlen("SELECT")) == 0 && rows->column_count > 0;
}

bool move_failed_with(const Move *move, const char *sqlstate) {
    return move->sqlstate && strcmp(move->sqlstate, sqlstate) == 0;
}

bool move_was_aborted(const Move *move) {
    return move_failed_with(move, SQLSTATE_SERIALIZATION_FAILURE) ||
           move_failed_with(move, SQLSTATE_DEADLOCK_DETECTED);
}
