/* cli/explore/wait_graph.h: which of a group of connections wait for which, and their deadlocks. */
#pragma once
#include "cli/connection.h"

typedef struct WaitGraph {
    int count;
    bool *edges; /* A row for each waiter, by its index in the group. */
} WaitGraph;

/* Asks about the busy members, in one message. Returns false if their waits changed meanwhile. */
bool wait_graph_read(Arena *arena, Connection *observer, List group, WaitGraph *graph);

static inline bool *wait_graph_edge(WaitGraph graph, int waiter, int blocker) {
    return &graph.edges[waiter * graph.count + blocker];
}

bool wait_graph_is_blocked(WaitGraph graph, int member);

/* The connections round a shortest cycle through the member, from itself on. Empty if none. */
List wait_graph_find_cycle(Arena *arena, WaitGraph graph, List group, int member);

/* Removes the edges that are only a place in a queue. The server breaks a cycle through one of
 * those by reordering the queue, so it is no deadlock. */
void wait_graph_drop_queue_edges(Arena *arena, WaitGraph graph, Connection *observer, List group);
