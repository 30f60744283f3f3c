#include "cli/schedule/graph.h"

#include "base/buffer.h"

enum { MOST_DRAWN = 10, COLUMN_WIDTH = 8 };

/* Searches breadth first and against the edges, so that `next` leads along them. */
static Order shortest_cycle_through(const Graph *graph, const Order *members, int start) {
    int queue[MOST_TRANSACTIONS] = {start}, next[MOST_TRANSACTIONS], length = 1;
    TransactionSet reached = set_of(start);
    Order cycle = {0};
    for (int head = 0; head < length; head++) {
        int current = queue[head];
        if (set_has(graph->before[current], start)) {
            cycle.transactions[cycle.count++] = start;
            for (; current != start; current = next[current])
                cycle.transactions[cycle.count++] = current;
            break;
        }
        for (int i = 0; i < members->count; i++) {
            int earlier = members->transactions[i];
            if (set_has(graph->before[current] & ~reached, earlier)) {
                reached |= set_of(earlier);
                next[earlier] = current;
                queue[length++] = earlier;
            }
        }
    }
    return cycle;
}

static Order shortest_cycle(const Graph *graph, const Order *members) {
    Order shortest = {0};
    for (int i = 0; i < members->count; i++) {
        Order cycle = shortest_cycle_through(graph, members, members->transactions[i]);
        if (cycle.count > 0 && (shortest.count == 0 || cycle.count < shortest.count))
            shortest = cycle;
    }
    return shortest;
}

bool graph_sort(const Schedule *schedule, const Graph *graph, Order *order) {
    Order members = schedule_sort(schedule, graph->members);
    TransactionSet left = graph->members;
    order->count = 0;
    for (int i = 0; i < members.count; i++) {
        int candidate = members.transactions[i];
        if (set_has(left, candidate) && !(graph->before[candidate] & left)) {
            left &= ~set_of(candidate);
            order->transactions[order->count++] = candidate;
            i = -1;
        }
    }
    if (left)
        *order = shortest_cycle(graph, &members);
    return !left;
}

static bool is_access(const Graph *graph, const Operation *operation) {
    return (operation->action == ACTION_READ || operation->action == ACTION_WRITE) &&
           set_has(graph->members, operation->transaction);
}

Precedence *precedence_build(Arena *arena, const Schedule *schedule) {
    Precedence *precedence = ARENA_NEW(arena, Precedence);
    Graph *graph = &precedence->graph;
    graph->members = schedule_everyone(schedule) & ~schedule_ended_by(schedule, ACTION_ABORT);
    for (int i = 0; i < schedule->count; i++) {
        const Operation *later = &schedule->operations[i];
        for (const Operation *earlier = schedule->operations; earlier < later; earlier++) {
            int tail = earlier->transaction, head = later->transaction;
            if (tail == head || earlier->item != later->item || !is_access(graph, earlier) ||
                !is_access(graph, later) || set_has(graph->before[head], tail) ||
                (earlier->action == ACTION_READ && later->action == ACTION_READ))
                continue;
            graph->before[head] |= set_of(tail);
            precedence->conflicts[tail][head] = (Conflict){earlier, later};
        }
    }
    precedence->is_acyclic = graph_sort(schedule, graph, &precedence->order);
    return precedence;
}

static bool is_in_cycle(const Precedence *precedence, int tail, int head) {
    const Order *cycle = &precedence->order;
    for (int i = 0; !precedence->is_acyclic && i < cycle->count; i++) {
        if (cycle->transactions[i] == tail && cycle->transactions[(i + 1) % cycle->count] == head)
            return true;
    }
    return false;
}

/* A line down from each transaction, and this arrow across them. */
static void draw_arrow(Buffer *text, int column_count, int from, int to) {
    int tail = from * COLUMN_WIDTH, head = to * COLUMN_WIDTH, tip = head + (from < to ? -1 : 1);
    for (int x = 0; x < column_count * COLUMN_WIDTH - COLUMN_WIDTH / 2; x++) {
        bool is_line = x % COLUMN_WIDTH == 0;
        const char *glyph = is_line ? "│" : " ";
        if (x == tail)
            glyph = from < to ? "├" : "┤";
        else if (x == tip)
            glyph = from < to ? ">" : "<";
        else if (x > MINIMUM(tail, head) && x < MAXIMUM(tail, head))
            glyph = "─";
        buffer_append_string(text, glyph);
    }
}

char *precedence_format_text(Arena *arena, const Schedule *schedule, const Precedence *precedence) {
    Order members = schedule_sort(schedule, precedence->graph.members);
    Buffer text = {.arena = arena};
    bool is_drawn = members.count <= MOST_DRAWN;
    for (int i = 0; is_drawn && i < members.count; i++) {
        bool is_last = i == members.count - 1;
        buffer_format(&text, "%sT%-*d%s", i ? "" : "  ", is_last ? 0 : COLUMN_WIDTH - 1,
                      schedule->numbers[members.transactions[i]], is_last ? "\n" : "");
    }
    size_t heading_length = text.length;
    for (int i = 0; i < members.count * members.count; i++) {
        int from = i / members.count, to = i % members.count;
        int tail = members.transactions[from], head = members.transactions[to];
        Conflict conflict = precedence->conflicts[tail][head];
        if (!conflict.earlier)
            continue;
        buffer_append_string(&text, "  ");
        if (is_drawn)
            draw_arrow(&text, members.count, from, to);
        buffer_format(&text, "T%d → T%d: %s before %s%s\n", schedule->numbers[tail],
                      schedule->numbers[head], conflict.earlier->text, conflict.later->text,
                      is_in_cycle(precedence, tail, head) ? ", in the cycle" : "");
    }
    return text.length > heading_length ? buffer_string(&text)
                                        : arena_copy_string(arena, "  no edges\n");
}

char *precedence_format_dot(Arena *arena, const Schedule *schedule, const Precedence *precedence) {
    Order members = schedule_sort(schedule, precedence->graph.members);
    Buffer text = {.arena = arena};
    buffer_append_string(&text,
                         "digraph precedence {\n    rankdir=LR;\n    node [shape=circle];\n");
    for (int i = 0; i < members.count; i++)
        buffer_format(&text, "    T%d;\n", schedule->numbers[members.transactions[i]]);
    for (int i = 0; i < members.count * members.count; i++) {
        int tail = members.transactions[i / members.count];
        int head = members.transactions[i % members.count];
        Conflict conflict = precedence->conflicts[tail][head];
        if (conflict.earlier)
            buffer_format(&text, "    T%d -> T%d [label=\"%s, %s\"%s];\n", schedule->numbers[tail],
                          schedule->numbers[head], conflict.earlier->text, conflict.later->text,
                          is_in_cycle(precedence, tail, head) ? ", color=red" : "");
    }
    buffer_append_string(&text, "}\n");
    return buffer_string(&text);
}
