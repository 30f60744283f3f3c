#include "cli/waits.h"

#include <stdlib.h>

#include "base/buffer.h"
#include "base/error.h"

enum { SHORTEST_PAUSE_US = 250, LONGEST_PAUSE_US = 10000 };

int64_t waits_next_pause_us(int64_t elapsed_us) {
    return MINIMUM(MAXIMUM(elapsed_us, SHORTEST_PAUSE_US), LONGEST_PAUSE_US);
}

Pids waits_blockers(Arena *arena, Connection *observer, int pid) {
    const char *parameter = error_format("%d", pid);
    PGresult *result =
        connection_query(observer, "SELECT pg_catalog.pg_blocking_pids($1)", 1, &parameter);
    char *text = arena_copy_string(arena, PQgetvalue(result, 0, 0));
    PQclear(result);
    Pids pids = {.items = ARENA_ARRAY(arena, int, strlen(text) / 2 + 1)};
    for (char *rest, *word = strtok_r(text, "{,}", &rest); word;
         word = strtok_r(NULL, "{,}", &rest))
        pids.items[pids.count++] = (int)strtol(word, NULL, 10);
    return pids;
}

bool waits_is_blocked(Connection *observer, const Connection *connection, List group) {
    Buffer members = {0};
    for (int i = 0; i < group.count; i++)
        buffer_format(&members, "%s%d", i ? "," : "", ((Connection *)group.items[i])->pid);
    const char *parameters[] = {error_format("%d", connection->pid),
                                error_format("{%s}", buffer_string(&members))};
    buffer_free(&members);
    PGresult *result = connection_query(
        observer, "SELECT pg_catalog.pg_isolation_test_session_is_blocked($1, $2)", 2, parameters);
    bool blocked = PQntuples(result) == 1 && *PQgetvalue(result, 0, 0) == 't';
    PQclear(result);
    return blocked;
}

bool waits_are_settled(Connection *observer, List group) {
    /* Members are asked about one by one, so a later one may free an earlier one and then block.
     * A second round catches that. */
    for (int round = 0; round < 2; round++) {
        int busy_count = 0;
        for (int i = 0; i < group.count; i++) {
            const Connection *connection = group.items[i];
            if (connection->busy && !waits_is_blocked(observer, connection, group))
                return false;
            busy_count += connection->busy;
        }
        if (busy_count <= 1)
            break;
    }
    return true;
}

static bool waits_for_any(Pids blockers, List members) {
    for (int i = 0; i < blockers.count; i++) {
        if (connections_find(members, blockers.items[i]))
            return true;
    }
    return false;
}

typedef struct CycleSearch {
    Arena *arena;
    Connection *observer;
    List remaining;
} CycleSearch;

/* Strikes out those who wait for nobody that remains. Only a cycle keeps anyone in. */
static void strike_out(void *argument) {
    CycleSearch *search = argument;
    List *remaining = &search->remaining, blockers = {0};
    *remaining = list_copy(search->arena, *remaining);
    for (int i = 0; i < remaining->count; i++) {
        const Connection *connection = remaining->items[i];
        Pids *pids = ARENA_NEW(search->arena, Pids);
        if (connection->busy)
            *pids = waits_blockers(search->arena, search->observer, connection->pid);
        list_append(search->arena, &blockers, pids);
    }
    for (int i = 0; i < remaining->count; i++) {
        if (!waits_for_any(*(Pids *)blockers.items[i], *remaining)) {
            list_remove_at(remaining, i);
            list_remove_at(&blockers, i);
            i = -1;
        }
    }
}

bool waits_form_cycle(Connection *observer, List group) {
    CycleSearch search = {arena_create(), observer, group};
    const Error *error = error_catch(strike_out, &search);
    arena_destroy(search.arena);
    if (error)
        error_raise(error);
    return search.remaining.count > 0;
}

Motion waits_survey(Connection *observer, List group) {
    if (!waits_are_settled(observer, group))
        return MOTION_RUNNING;
    if (waits_form_cycle(observer, group))
        return MOTION_DEADLOCKED;
    /* The server may have broken a cycle between the first two questions. */
    return waits_are_settled(observer, group) ? MOTION_STILL : MOTION_RUNNING;
}
