/* Which of a query's targets are computed at all, and which only after its rows are sorted. */
#include "executor/plan/planner.h"

bool is_among_keys(List keys, int target) {
    for (int i = 0; i < keys.count; i++)
        if (((const SortKey *)keys.items[i])->target == target)
            return true;
    return false;
}

static bool is_key(const Query *query, int target) {
    return is_among_keys(query->order, target) || is_among_keys(query->distinct, target);
}

void drop_unread_targets(Planner *planner, Query *query) {
    if (query->is_compiled || query->kind != QUERY_SELECT)
        return;
    for (int i = 0; i < query->column_count; i++) {
        Expression **value = &query_target(query, i)->expression;
        if (!planner->is_used[query->output_slot + i] && !is_key(query, i) &&
            expression_volatility(*value) != VOLATILE &&
            !expression_contains(*value, EXPRESSION_SET_CALL) &&
            !expression_contains(*value, EXPRESSION_WINDOW))
            *value = expression_constant(planner->arena, (*value)->type, value_null());
    }
}

typedef struct KeptSlots {
    const Query *query;
    Buffer slots;
} KeptSlots;

static void keep(KeptSlots *kept, Slot slot) {
    if (slot >= kept->query->first_slot && slot < kept->query->end_slot)
        buffer_append(&kept->slots, &slot, sizeof slot);
}

static Visit keep_inputs(Expression *expression, void *kept) {
    if (expression->kind == EXPRESSION_SUBQUERY) {
        List outer = expression->subquery->query->outer_slots;
        for (int i = 0; i < outer.count; i++)
            keep_inputs(outer.items[i], kept);
    }
    if (expression->kind == EXPRESSION_SLOT ? expression->column.is_temporary
                                            : expression->kind < EXPRESSION_AGGREGATE)
        return VISIT_ARGUMENTS;
    keep(kept, expression->slot);
    return VISIT_SKIP;
}

/* Side effects, such as nextval's, come in the result's order, and neither they nor subqueries are
 * spent on rows that LIMIT drops. */
static bool is_better_late(const Query *query, int target) {
    Expression *value = query_target(query, target)->expression;
    return !is_key(query, target) &&
           (expression_volatility(value) == VOLATILE ||
            (query->limit && expression_contains(value, EXPRESSION_SUBQUERY)));
}

static bool locks_rows(const Query *query) {
    return query->locked.count || query->cursor_source;
}

bool sort_is_bounded(const Query *query) {
    return query->limit && !query->has_ties && !locks_rows(query) && !query->distinct.count &&
           expression_volatility(query->limit) != VOLATILE &&
           expression_volatility(query->offset) != VOLATILE;
}

Plan *plan_sort(Planner *planner, const Query *query, Plan *input, int ordered_keys) {
    KeptSlots kept = {query, {planner->arena}};
    bool has_late_targets = false;
    for (int i = 0; i < query->targets.count; i++) {
        Target *target = query_target(query, i);
        target->is_late = is_better_late(query, i);
        has_late_targets |= target->is_late;
        if (target->is_late)
            expression_walk(target->expression, keep_inputs, &kept);
        else
            keep(&kept, query->output_slot + i);
    }
    /* Rows that will be locked after the sort keep their sources' columns, for the recheck. */
    SlotSet sources = locks_rows(query) ? slots_in_use(planner, query->from) : (SlotSet){0};
    for (int i = 0; i < sources.count; i++)
        keep(&kept, sources.slots[i]);

    Plan *sort = plan_new(planner, PLAN_SORT, input);
    sort->slots = (SlotSet){arena_copy(planner->arena, kept.slots.bytes, kept.slots.length),
                            (int)(kept.slots.length / sizeof(Slot))};
    sort->sort.is_bounded = sort_is_bounded(query);
    sort->sort.ordered_keys = ordered_keys;
    if (!has_late_targets)
        return sort;
    Plan *late = plan_new(planner, PLAN_PROJECT, sort);
    late->is_late = true;
    return late;
}
