/* Plans GROUP BY and aggregates. */
#include "executor/plan/planner.h"

/* A min or a max needs only the first row that has a value. NULL for any other aggregate. */
static const WantedOrder *order_of_extreme(Planner *planner, const Expression *call) {
    bool is_maximum = strcmp(call->builtin->name, "max") == 0;
    if (call->argument_count != 1 || (!is_maximum && strcmp(call->builtin->name, "min") != 0))
        return NULL;
    WantedOrder *order = wanted_order_new(planner, 1);
    order->keys[0] = call->arguments[0];
    order->orders[0].is_descending = is_maximum;
    order->is_limited = order->ignores_nulls = true;
    return order;
}

/* Whether the sources may be planned, and read, once for each aggregate. */
static bool may_read_for_each(const Query *query) {
    if (query->group_keys.count || query->aggregates.count < 2)
        return !query->group_keys.count;
    return query->from && query->from->kind == SOURCE_TABLE && table_is_large(query->from) &&
           !query->from->policy && !query->grouping_sets.count &&
           expression_volatility(query->where) != VOLATILE &&
           !expression_contains(query->where, EXPRESSION_SUBQUERY);
}

/* Gives the step an input for each aggregate, if each is an extreme that an index has in order. */
static void plan_inputs(Planner *planner, const Query *query, Plan *step) {
    List ordered = {0};
    for (int i = 0; i < query->aggregates.count && may_read_for_each(query); i++) {
        const WantedOrder *order = order_of_extreme(planner, query->aggregates.items[i]);
        int ordered_keys = 0;
        if (order)
            step->input = plan_sources(planner, order, &ordered_keys);
        if (!ordered_keys)
            break;
        list_append(planner->arena, &ordered, step->input);
    }
    if (ordered.count && ordered.count == query->aggregates.count) {
        step->input = ordered.items[0];
        step->extremes = ordered;
    } else if (!step->input || query->aggregates.count > 1) {
        step->input =
            plan_set_calls(planner, query->key_set_calls, plan_sources(planner, NULL, NULL));
    }
}

Plan *plan_grouping(Planner *planner, const Query *query) {
    Plan *plan = plan_new(planner, PLAN_AGGREGATE, NULL);
    plan_inputs(planner, query, plan);
    plan->filter = query->having;
    plan->rows = query->group_keys.count ? MAXIMUM(1, plan->input->rows / 10) : 1;
    plan->slots.slots = ARENA_ARRAY(planner->arena, Slot, query->carried.count);
    for (int i = 0; i < query->carried.count; i++)
        plan->slots.slots[plan->slots.count++] =
            ((const Expression *)query->carried.items[i])->slot;
    return plan;
}
