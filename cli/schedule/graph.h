/* cli/schedule/graph.h: which transactions must come before which. */
#pragma once
#include "cli/schedule/schedule.h"

typedef struct Graph {
    TransactionSet members;
    TransactionSet before[MOST_TRANSACTIONS]; /* For each, the other members that precede it. */
} Graph;

/* Gives true and an order that suits every edge, lowest numbers first where there is a choice. Or
 * gives false and a shortest cycle, from its lowest number on. */
bool graph_sort(const Schedule *schedule, const Graph *graph, Order *order);

/* The first pair of operations that makes an edge. */
typedef struct Conflict {
    const Operation *earlier, *later;
} Conflict;

/* The precedence graph of the transactions that do not abort. */
typedef struct Precedence {
    Graph graph;
    Conflict conflicts[MOST_TRANSACTIONS][MOST_TRANSACTIONS]; /* By tail, then by head. */
    bool is_acyclic;
    Order order; /* As graph_sort gives it. */
} Precedence;

Precedence *precedence_build(Arena *arena, const Schedule *schedule);
char *precedence_format_text(Arena *arena, const Schedule *schedule, const Precedence *precedence);
char *precedence_format_dot(Arena *arena, const Schedule *schedule, const Precedence *precedence);
