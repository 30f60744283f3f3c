/* cli/shell/locks.c: \locks draws each waiter under the processes that it waits for. */
#include <stdlib.h>

#include "base/error.h"
#include "base/interrupt.h"
#include "cli/shell/backslash.h"
#include "cli/shell/replies.h"
#include "cli/tone.h"
#include "cli/waits.h"

/* All of pg_locks' columns, because weft has one more than PostgreSQL. A wait for a key range also
 * shows as one for its holder's transaction, which says less and so comes last. */
static const char waiting_locks_query[] =
    "SELECT l.*, c.relname FROM pg_catalog.pg_locks l "
    "LEFT JOIN pg_catalog.pg_class c ON c.oid = l.relation WHERE NOT l.granted "
    "ORDER BY l.pid, l.locktype = 'transactionid'";

typedef struct Waiter {
    int pid;
    const char *wants;
    Pids blockers;
    bool drawn, on_path;
} Waiter;

typedef struct Drawing {
    Shell *shell;
    Waiter *waiters;
    int count;
    Buffer text;
} Drawing;

/* Empty for a null, and for a column that the server does not have. */
static const char *field(const PGresult *locks, int row, const char *name) {
    int column = PQfnumber(locks, name);
    return column < 0 ? "" : PQgetvalue(locks, row, column);
}

static const char *describe_lock(Arena *arena, const PGresult *locks, int row) {
    const char *type = field(locks, row, "locktype"), *key = field(locks, row, "key");
    const char *table = field(locks, row, "relname");
    if (!*table)
        table = field(locks, row, "relation");
    Buffer text = {.arena = arena};
    buffer_format(&text, "%s on ", field(locks, row, "mode"));
    if (strcmp(type, "relation") == 0)
        buffer_append_string(&text, table);
    else if (strcmp(type, "transactionid") == 0)
        buffer_format(&text, "transaction %s", field(locks, row, "transactionid"));
    else if (strcmp(type, "advisory") == 0)
        buffer_format(&text, "advisory key (%s, %s)", field(locks, row, "classid"),
                      field(locks, row, "objid"));
    else
        buffer_format(&text, "%s%s%s%s%s", strcmp(type, "tuple") == 0 ? "row" : type,
                      *key ? " " : "", key, *table ? " of " : "", table);
    return buffer_string(&text);
}

static void find_waiters(Drawing *drawing) {
    Arena *arena = drawing->shell->scratch;
    Connection *observer = shell_observer(drawing->shell);
    const PGresult *locks =
        result_keep(arena, connection_query(observer, waiting_locks_query, 0, NULL));
    drawing->waiters = ARENA_ARRAY(arena, Waiter, PQntuples(locks) + 1);
    for (int row = 0; row < PQntuples(locks); row++) {
        int pid = (int)strtol(field(locks, row, "pid"), NULL, 10);
        if (drawing->count > 0 && drawing->waiters[drawing->count - 1].pid == pid)
            continue;
        Waiter waiter = {pid, describe_lock(arena, locks, row),
                         waits_blockers(arena, observer, pid)};
        if (waiter.blockers.count > 0)
            drawing->waiters[drawing->count++] = waiter;
    }
}

static Waiter *find_waiter(const Drawing *drawing, int pid) {
    for (int i = 0; i < drawing->count; i++) {
        if (drawing->waiters[i].pid == pid)
            return &drawing->waiters[i];
    }
    return NULL;
}

static bool waits_for(const Waiter *waiter, int pid) {
    for (int i = 0; i < waiter->blockers.count; i++) {
        if (waiter->blockers.items[i] == pid)
            return true;
    }
    return false;
}

static void describe_waiter(Drawing *drawing, const Waiter *waiter) {
    Shell *shell = drawing->shell;
    const Connection *connection = connections_find(shell->connections, waiter->pid);
    const Session *session = connection ? shell_find_session(shell, connection->name) : NULL;
    buffer_format(&drawing->text, "%s waits for %s", shell_process_name(shell, waiter->pid),
                  waiter->wants);
    if (waiter->on_path)
        buffer_append_string(&drawing->text, " (a deadlock)");
    else if (session && session->sql)
        buffer_format(&drawing->text, ": %s", replies_abbreviate(shell->scratch, session->sql));
    buffer_append_byte(&drawing->text, '\n');
}

/* A waiter shows under each of its blockers, but its own waiters only the first time. */
static void draw_waiters_of(Drawing *drawing, int pid, const char *indent) {
    stack_check();
    int last = drawing->count - 1;
    while (last >= 0 && !waits_for(&drawing->waiters[last], pid))
        last--;
    for (int i = 0; i <= last; i++) {
        Waiter *waiter = &drawing->waiters[i];
        if (!waits_for(waiter, pid))
            continue;
        buffer_format(&drawing->text, "%s%s", indent, i == last ? "└─ " : "├─ ");
        describe_waiter(drawing, waiter);
        if (waiter->drawn)
            continue;
        waiter->drawn = waiter->on_path = true;
        draw_waiters_of(
            drawing, waiter->pid,
            arena_format(drawing->shell->scratch, "%s%s", indent, i == last ? "   " : "│  "));
        waiter->on_path = false;
    }
}

static void draw_tree(Drawing *drawing, int pid) {
    buffer_format(&drawing->text, "%s\n", shell_process_name(drawing->shell, pid));
    draw_waiters_of(drawing, pid, "");
}

static bool is_first_to_wait_for(const Drawing *drawing, int index, int pid) {
    while (--index >= 0) {
        if (waits_for(&drawing->waiters[index], pid))
            return false;
    }
    return true;
}

/* Whoever is under no running process leads to a cycle. Enough steps are sure to end inside it. */
static void draw_cycle_behind(Drawing *drawing, Waiter *waiter) {
    for (int i = 0; i < drawing->count; i++)
        waiter = find_waiter(drawing, waiter->blockers.items[0]);
    waiter->drawn = waiter->on_path = true;
    draw_tree(drawing, waiter->pid);
    waiter->on_path = false;
}

void locks_draw(Shell *shell, UNUSED const char *argument) {
    Drawing drawing = {.shell = shell, .text.arena = shell->scratch};
    find_waiters(&drawing);
    for (int i = 0; i < drawing.count; i++) {
        Pids blockers = drawing.waiters[i].blockers;
        for (int j = 0; j < blockers.count; j++) {
            int pid = blockers.items[j];
            if (!find_waiter(&drawing, pid) && is_first_to_wait_for(&drawing, i, pid))
                draw_tree(&drawing, pid);
        }
    }
    for (int i = 0; i < drawing.count; i++) {
        if (!drawing.waiters[i].drawn)
            draw_cycle_behind(&drawing, &drawing.waiters[i]);
    }
    tone_write_lines(stdout, NULL, TONE_PLAIN,
                     drawing.count ? buffer_string(&drawing.text) : "Nobody waits for a lock.");
}
