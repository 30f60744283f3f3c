/* cli/explore/orders.h: the serial orders that might explain a history.
 *
 * They are orders of what committed in it, as it was sent, in which each actor keeps its own order.
 * The first is that of the commits, which explains most histories. */
#pragma once
#include "cli/explore/history.h"

/* What a serial order plays without a break: a transaction, or an actor's whole request. */
typedef struct Unit {
    int actor;
    List actions;
    List moves; /* Those of the history that committed, and so must be matched. */
} Unit;

typedef struct Orders {
    Arena *arena;
    const History *history;
    List prologue; /* Of Action. */
    List units;    /* Of Unit, in the order of their ends. */
    int *order;    /* The present one, as indexes into the units. */
} Orders;

/* If a failed move is given, its transaction takes part too, as far as that move. */
Orders orders_start(Arena *arena, const History *history, const Move *failed);
/* Goes on to the next order that differs at this position or before. False if there is none. */
bool orders_advance(Orders *orders, int position);

static inline const Unit *orders_unit_at(const Orders *orders, int position) {
    return orders->units.items[orders->order[position]];
}

List orders_list_actions(const Orders *orders);
/* The first position that draws from a sequence before an earlier one did in the history, or -1. */
int orders_find_draw_out_of_turn(const Orders *orders);
