#include "cli/explore/orders.h"

#include <string.h>

/* A transaction that did not commit may still leave something that its actor's later ones need: a
 * prepared statement, a lock or a value. So it is played as far as it went well, and rolled back.
 */
static void add_aborted(Orders *orders, Unit *unit, const Block *block, const Move *failed) {
    int count_before = unit->actions.count;
    bool is_cut = false;
    for (int i = 0; i < block->moves.count && !is_cut; i++) {
        const Move *move = block->moves.items[i];
        is_cut = failed && failed->block == block ? move == failed : move->sqlstate != NULL;
        if (!is_cut || move == failed)
            list_append(orders->arena, &unit->actions, move->action);
    }
    if (is_cut && unit->actions.count > count_before)
        list_append(orders->arena, &unit->actions,
                    scenario_actor(orders->history->scenario, block->actor)->rollback);
}

static void add_committed(Orders *orders, Unit *unit, const Block *block) {
    list_append_all(orders->arena, &unit->moves, block->moves);
    for (int i = 0; i < block->moves.count; i++)
        list_append(orders->arena, &unit->actions, ((const Move *)block->moves.items[i])->action);
}

static bool takes_part(List blocks, int index, const Move *failed) {
    int actor = ((const Block *)blocks.items[index])->actor;
    for (int i = index; i < blocks.count; i++) {
        const Block *block = blocks.items[i];
        if (block->actor == actor && (block->is_committed || (failed && failed->block == block)))
            return true;
    }
    return false;
}

/* Takes the actor's request out of the list, so that it can be put back at the end. */
static Unit *take_unit(Orders *orders, int actor) {
    for (int i = 0; i < orders->units.count && orders->history->scenario->requests; i++) {
        Unit *unit = orders->units.items[i];
        if (unit->actor == actor) {
            list_remove_at(&orders->units, i);
            return unit;
        }
    }
    return arena_copy(orders->arena, &(Unit){actor}, sizeof(Unit));
}

Orders orders_start(Arena *arena, const History *history, const Move *failed) {
    Orders orders = {arena, history};
    for (int i = 0; i < history->moves.count; i++) {
        const Move *move = history->moves.items[i];
        if (!move->block)
            list_append(arena, &orders.prologue, move->action);
    }
    for (int i = 0; i < history->blocks.count; i++) {
        const Block *block = history->blocks.items[i];
        if (!takes_part(history->blocks, i, failed))
            continue;
        Unit *unit = take_unit(&orders, block->actor);
        if (block->is_committed)
            add_committed(&orders, unit, block);
        else
            add_aborted(&orders, unit, block, failed);
        if (unit->actions.count)
            list_append(arena, &orders.units, unit);
    }
    orders.order = ARENA_ARRAY(arena, int, orders.units.count);
    for (int i = 0; i < orders.units.count; i++)
        orders.order[i] = i;
    return orders;
}

static int actor_of(const Orders *orders, int unit) {
    return ((const Unit *)orders->units.items[unit])->actor;
}

/* Whether the unit is its actor's first among those that are not placed. */
static bool is_due(const Orders *orders, const bool *placed, int unit) {
    for (int earlier = 0; earlier < unit; earlier++) {
        if (!placed[earlier] && actor_of(orders, earlier) == actor_of(orders, unit))
            return false;
    }
    return !placed[unit];
}

/* Dictionary order: put the next greater unit that is due at the last position that has one, and
 * the rest after it in rising order. */
bool orders_advance(Orders *orders, int position) {
    int count = orders->units.count;
    bool *placed = ARENA_ARRAY(orders->arena, bool, count);
    position = MINIMUM(position, count - 1);
    for (int i = 0; i <= position; i++)
        placed[orders->order[i]] = true;
    for (; position >= 0; position--) {
        int unit = orders->order[position];
        placed[unit] = false;
        do
            unit++;
        while (unit < count && !is_due(orders, placed, unit));
        if (unit == count)
            continue;
        placed[orders->order[position++] = unit] = true;
        for (int rest = 0; rest < count; rest++) {
            if (!placed[rest])
                orders->order[position++] = rest;
        }
        return true;
    }
    return false;
}

List orders_list_actions(const Orders *orders) {
    List actions = list_copy(orders->arena, orders->prologue);
    for (int i = 0; i < orders->units.count; i++)
        list_append_all(orders->arena, &actions, orders_unit_at(orders, i)->actions);
    return actions;
}

static bool precedes_any(const Draw *draw, List draws) {
    for (int i = 0; i < draws.count; i++) {
        const Draw *other = draws.items[i];
        if (other->tick > draw->tick && strcmp(other->sequence, draw->sequence) == 0)
            return true;
    }
    return false;
}

int orders_find_draw_out_of_turn(const Orders *orders) {
    List earlier = {0};
    for (int position = 0; position < orders->units.count; position++) {
        List moves = orders_unit_at(orders, position)->moves;
        for (int i = 0; i < moves.count; i++) {
            List draws = ((const Move *)moves.items[i])->draws;
            for (int j = 0; j < draws.count; j++) {
                if (precedes_any(draws.items[j], earlier))
                    return position;
            }
            list_append_all(orders->arena, &earlier, draws);
        }
    }
    return -1;
}
