#include "cli/explore/wait_graph.h"

#include <stdlib.h>

#include "base/buffer.h"
#include "cli/explore/query.h"

/* A column for each member. Returns how many of them are busy. */
static int append_question(Buffer *sql, List group) {
    int busy_count = 0;
    for (int i = 0; i < group.count; i++) {
        const Connection *member = group.items[i];
        buffer_append_string(sql, i ? ", " : "SELECT ");
        if (member->busy)
            buffer_format(sql, "pg_blocking_pids(%d) || pg_safe_snapshot_blocking_pids(%d)",
                          member->pid, member->pid);
        else
            buffer_append_string(sql, "NULL");
        busy_count += member->busy;
    }
    buffer_append_byte(sql, ';');
    return busy_count;
}

static WaitGraph parse_answer(Arena *arena, const Rows *answer, List group) {
    WaitGraph graph = {group.count, ARENA_ARRAY(arena, bool, group.count *group.count)};
    for (int i = 0; i < group.count; i++) {
        for (char *next = (char *)answer->cells[i]; next && (*next == '{' || *next == ',');) {
            int blocker =
                list_find(group, connections_find(group, (int)strtol(next + 1, &next, 10)));
            if (blocker >= 0)
                *wait_graph_edge(graph, i, blocker) = true;
        }
    }
    return graph;
}

bool wait_graph_read(Arena *arena, Connection *observer, List group, WaitGraph *graph) {
    Buffer sql = {.arena = arena};
    /* The server looks at one after the other, and a later one may have freed an earlier one. */
    if (append_question(&sql, group) > 1)
        append_question(&sql, group);
    List answers = query_run(arena, observer, "asking who waits", buffer_string(&sql));
    *graph = parse_answer(arena, answers.items[0], group);
    WaitGraph again = parse_answer(arena, list_last(answers), group);
    return memcmp(graph->edges, again.edges, (size_t)group.count * (size_t)group.count) == 0;
}

bool wait_graph_is_blocked(WaitGraph graph, int member) {
    return memchr(wait_graph_edge(graph, member, 0), true, (size_t)graph.count) != NULL;
}

/* Breadth first, against the edges, so that the path comes out in their direction. */
List wait_graph_find_cycle(Arena *arena, WaitGraph graph, List group, int member) {
    int *queue = ARENA_ARRAY(arena, int, graph.count), length = 0;
    int *onward = ARENA_ARRAY(arena, int, graph.count);
    bool *seen = ARENA_ARRAY(arena, bool, graph.count);
    queue[length++] = member;
    for (int head = 0; head < length && !seen[member]; head++) {
        for (int waiter = 0; waiter < graph.count; waiter++) {
            if (seen[waiter] || !*wait_graph_edge(graph, waiter, queue[head]))
                continue;
            seen[waiter] = true;
            onward[waiter] = queue[head];
            if (waiter != member)
                queue[length++] = waiter;
        }
    }
    List cycle = {0};
    for (int next = member; seen[member] && (next != member || !cycle.count); next = onward[next])
        list_append(arena, &cycle, group.items[next]);
    return cycle;
}

/* Queues */

enum { LOCK_PID, LOCK_GRANTED, LOCK_MODE, LOCK_TARGET };

static const char locks_query[] =
    "SELECT pid, granted, mode, format('%s/%s/%s/%s/%s/%s/%s/%s/%s/%s', locktype, database, "
    "relation, page, tuple, virtualxid, transactionid, classid, objid, objsubid) "
    "FROM pg_catalog.pg_locks WHERE pid IS NOT NULL AND mode <> 'SIReadLock'";

/* An X marks the modes, in this order, that each conflicts with. */
static const struct {
    const char *name, *conflicts;
} lock_modes[] = {
    {"AccessShareLock", ".......X"},  {"RowShareLock", "......XX"},
    {"RowExclusiveLock", "....XXXX"}, {"ShareUpdateExclusiveLock", "...XXXXX"},
    {"ShareLock", "..XX.XXX"},        {"ShareRowExclusiveLock", "..XXXXXX"},
    {"ExclusiveLock", ".XXXXXXX"},    {"AccessExclusiveLock", "XXXXXXXX"},
};

static bool may_conflict(const char *wanted, const char *held) {
    for (size_t i = 0; i < COUNT_OF(lock_modes); i++) {
        for (size_t j = 0; j < COUNT_OF(lock_modes); j++) {
            if (!strcmp(wanted, lock_modes[i].name) && !strcmp(held, lock_modes[j].name))
                return lock_modes[i].conflicts[j] == 'X';
        }
    }
    return true;
}

static bool is_of(const Rows *locks, int row, const Connection *connection) {
    return strtol(rows_cell(locks, row, LOCK_PID), NULL, 10) == connection->pid;
}

static bool is_granted(const Rows *locks, int row) {
    return *rows_cell(locks, row, LOCK_GRANTED) == 't';
}

static bool is_only_ahead(const Rows *locks, int request, const Connection *blocker) {
    bool is_queued = false;
    for (int row = 0; row < locks->row_count; row++) {
        if (!is_of(locks, row, blocker) ||
            strcmp(rows_cell(locks, row, LOCK_TARGET), rows_cell(locks, request, LOCK_TARGET)) != 0)
            continue;
        if (!is_granted(locks, row))
            is_queued = true;
        else if (may_conflict(rows_cell(locks, request, LOCK_MODE),
                              rows_cell(locks, row, LOCK_MODE)))
            return false;
    }
    return is_queued;
}

void wait_graph_drop_queue_edges(Arena *arena, WaitGraph graph, Connection *observer, List group) {
    const Rows *locks = query_rows(arena, observer, "listing the locks", locks_query);
    for (int row = 0; row < locks->row_count; row++) {
        for (int waiter = 0; waiter < group.count && !is_granted(locks, row); waiter++) {
            for (int blocker = 0; blocker < group.count; blocker++) {
                if (is_of(locks, row, group.items[waiter]) &&
                    is_only_ahead(locks, row, group.items[blocker]))
                    *wait_graph_edge(graph, waiter, blocker) = false;
            }
        }
    }
}
