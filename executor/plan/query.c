/* Stacks the steps of a query above its joins. */
#include "executor/bind/variable.h"
#include "executor/plan/planner.h"

Plan *plan_new(Planner *planner, PlanKind kind, Plan *input) {
    Plan *plan = ARENA_NEW(planner->arena, Plan);
    plan->kind = kind;
    plan->input = input;
    plan->query = planner->query;
    plan->rows = input ? input->rows : 1;
    return plan;
}

Slot planner_new_slot(Planner *planner) {
    Slot slot = planner->program->slot_count++;
    planner->is_used =
        memcpy(ARENA_ARRAY(planner->arena, bool, slot + 1), planner->is_used, (size_t)slot);
    return slot;
}

static bool prepare_query(Query *query, void *planner);

static Visit prepare_subquery(Expression *expression, void *planner) {
    if (expression->kind != EXPRESSION_SUBQUERY)
        return VISIT_ARGUMENTS;
    if (expression->subquery->kind == SUBQUERY_EXISTS)
        drop_unread_targets(planner, expression->subquery->query);
    prepare_query(expression->subquery->query, planner);
    return VISIT_ARGUMENTS;
}

static bool prepare_expression(Expression *expression, void *planner) {
    compile_expression(planner, expression);
    return expression_walk(expression, prepare_subquery, planner);
}

/* A row that may be locked is carried by its address and version, and read again if it changed.
 * A view's row, which a trigger will get, is carried whole. */
static void use_row(Planner *planner, const Source *source) {
    if (source && source->kind != SOURCE_TABLE)
        memset(planner->is_used + source->first_slot, true, (size_t)source->column_count);
    else if (source)
        planner->is_used[source->first_slot + COLUMN_ROW] =
            planner->is_used[source->first_slot + COLUMN_VERSION] = true;
}

static bool pass_over_expression(Expression *expression UNUSED, void *planner UNUSED) {
    return false;
}

static bool pass_over_query(Query *query UNUSED, void *planner UNUSED) {
    return false;
}

/* From the last to the first, since a lateral subquery reads those before it. */
static void prepare_sources(Planner *planner, Source *source) {
    for (; source; source = source->left) {
        prepare_sources(planner, source->right);
        if (!source->subquery)
            continue;
        drop_unread_targets(planner, source->subquery);
        prepare_query(source->subquery, planner);
    }
}

/* Compiling marks the slots that are read, which must all be known before anything is planned. */
static bool prepare_query(Query *query, void *planner) {
    if (query->is_compiled)
        return false;
    interrupt_check();
    query->is_compiled = true;
    push_down_conditions(((Planner *)planner)->arena, query);
    rewrite_exists(planner, query);
    for (int i = 0; i < query->locked.count; i++)
        use_row(planner, query->locked.items[i]);
    use_row(planner, query->cursor_source);
    use_row(planner, query->modification ? query->modification->target : NULL);
    query_visit_parts(query, &(PartVisitor){prepare_expression, pass_over_query, planner});
    prepare_sources(planner, query->from);
    return query_visit_parts(query, &(PartVisitor){pass_over_expression, prepare_query, planner});
}

static void plan_query(Planner *planner, Query *query);

static bool plan_inner_query(Query *query, void *planner) {
    plan_query(planner, query);
    return false;
}

static Visit plan_subquery(Expression *expression, void *planner) {
    if (expression->kind == EXPRESSION_SUBQUERY)
        plan_query(planner, expression->subquery->query);
    return VISIT_ARGUMENTS;
}

static bool plan_subqueries(Expression *expression, void *planner) {
    return expression_walk(expression, plan_subquery, planner);
}

WantedOrder *wanted_order_new(Planner *planner, int count) {
    WantedOrder *order = ARENA_NEW(planner->arena, WantedOrder);
    order->count = count;
    order->keys = ARENA_ARRAY(planner->arena, Expression *, count);
    order->orders = ARENA_ARRAY(planner->arena, KeyOrder, count);
    return order;
}

static const WantedOrder *order_of_result(Planner *planner, const Query *query) {
    if (!query->order.count || query->window_calls.count || query->set_calls.count)
        return NULL;
    WantedOrder *order = wanted_order_new(planner, query->order.count);
    for (int i = 0; i < order->count; i++) {
        const SortKey *key = query->order.items[i];
        order->keys[i] = query_target(query, key->target)->expression;
        order->orders[i] = key->order;
    }
    order->is_limited = query->limit;
    order->takes_prefix = sort_is_bounded(query);
    return order;
}

Plan *plan_set_calls(Planner *planner, List levels, Plan *plan) {
    for (int i = 0; i < levels.count; i++) {
        plan = plan_new(planner, PLAN_SET_CALLS, plan);
        plan->calls = *(const List *)levels.items[i];
        plan->rows *= 100;
    }
    return plan;
}

static Plan *plan_modification(Planner *planner, const Modification *modification, Plan *input) {
    Plan *plan = plan_new(planner, modification->actions.count ? PLAN_MERGE : PLAN_MODIFY, input);
    TableLock *lock = modification->target->table_lock;
    if (modification->command == WRITE_INSERT && lock->use == TABLE_READ_BY_KEY)
        lock->use = TABLE_NOT_READ;
    if (modification->command == WRITE_UPDATE)
        plan_key_update(planner, plan);
    return plan;
}

static Plan *plan_select(Planner *planner, const Query *query, int *ordered_keys) {
    Plan *plan = query->is_grouped
                     ? plan_grouping(planner, query)
                     : plan_sources(planner, order_of_result(planner, query), ordered_keys);
    plan = plan_set_calls(planner, query->set_calls, plan_windows(planner, plan));
    if (query->modification)
        plan = plan_modification(planner, query->modification, plan);
    return query->targets.count ? plan_new(planner, PLAN_PROJECT, plan) : plan;
}

static Plan *plan_limit(Planner *planner, const Query *query, Plan *input) {
    Plan *plan = plan_new(planner, PLAN_LIMIT, input);
    const Value *limit = query->limit ? expression_known_value(query->limit) : NULL;
    if (limit && !limit->is_null)
        plan->rows = MINIMUM(plan->rows, MAXIMUM(1, (double)limit->integer));
    return plan;
}

static void number_sources(Planner *planner, Query *query) {
    planner->query = query;
    planner->leaves = (List){0};
    source_list_leaves(planner->arena, query->from, &planner->leaves);
    require_joinable(planner->leaves.count);
    for (int i = 0; i < planner->leaves.count; i++)
        ((Source *)planner->leaves.items[i])->number = i;
}

static void plan_query(Planner *planner, Query *query) {
    if (query->plan)
        return;
    query_visit_parts(query, &(PartVisitor){plan_subqueries, plan_inner_query, planner});
    if (query != planner->program->query)
        find_outer_slots(planner, query);
    number_sources(planner, query);
    int ordered_keys = 0;
    Plan *plan;
    if (query->kind == QUERY_SELECT) {
        plan = plan_select(planner, query, &ordered_keys);
    } else {
        plan = plan_new(planner, query->recursion ? PLAN_RECURSION : PLAN_SET_OPERATION,
                        query->left->plan);
        plan->rows += query->right->plan->rows;
    }
    if (ordered_keys < query->order.count)
        plan = plan_sort(planner, query, plan, ordered_keys);
    if (query->distinct.count)
        plan = plan_new(planner, PLAN_DISTINCT, plan);
    if (query->locked.count || query->cursor_source)
        plan = plan_new(planner, PLAN_LOCK_ROWS, plan);
    query->plan = query->limit || query->offset ? plan_limit(planner, query, plan) : plan;
}

bool plan_program(Session *session, Arena *arena, Program *program) {
    enum { ROWS_WORTH_A_SECOND_PLAN = 1000 };
    Planner planner = {arena, program, &session->environment};
    planner.rations_reads = transaction_rations_reads(session->transaction) || session->recorder;
    planner.is_used = ARENA_ARRAY(arena, bool, program->slot_count);
    prepare_query(program->query, &planner);
    plan_query(&planner, program->query);
    return planner.had_choice && planner.rows_read >= ROWS_WORTH_A_SECOND_PLAN;
}
