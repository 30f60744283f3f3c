#include "executor/bind/query.h"

#include "base/interrupt.h"

static bool visit_one(Expression *expression, const PartVisitor *visitor) {
    return expression && visitor->expression(expression, visitor->argument);
}

static bool visit_query(Query *query, const PartVisitor *visitor) {
    return query && visitor->query(query, visitor->argument);
}

static bool visit_array(Expression *const *expressions, int count, const PartVisitor *visitor) {
    for (int i = 0; i < count; i++)
        if (visit_one(expressions[i], visitor))
            return true;
    return false;
}

static bool visit_list(List expressions, const PartVisitor *visitor) {
    for (int i = 0; i < expressions.count; i++)
        if (visit_one(expressions.items[i], visitor))
            return true;
    return false;
}

static bool visit_assignments(List assignments, const PartVisitor *visitor) {
    for (int i = 0; i < assignments.count; i++)
        if (visit_one(((Assignment *)assignments.items[i])->value, visitor))
            return true;
    return false;
}

static bool visit_checks(List checks, const PartVisitor *visitor) {
    for (int i = 0; i < checks.count; i++)
        if (visit_one(((Check *)checks.items[i])->condition, visitor))
            return true;
    return false;
}

static bool visit_policies(const RowPolicies *policies, const PartVisitor *visitor) {
    return visit_checks(policies->old_row, visitor) || visit_checks(policies->new_row, visitor);
}

bool source_visit_parts(Source *source, const PartVisitor *visitor) {
    if (!source)
        return false;
    stack_check();
    for (int i = 0; i < source->rows.count; i++)
        if (visit_array(source->rows.items[i], source->column_count, visitor))
            return true;
    return visit_one(source->policy, visitor) || visit_query(source->subquery, visitor) ||
           visit_list(source->functions, visitor) || source_visit_parts(source->left, visitor) ||
           source_visit_parts(source->right, visitor) || visit_one(source->condition, visitor);
}

static bool visit_modification(const Modification *modification, const PartVisitor *visitor) {
    if (visit_checks(modification->checks, visitor) ||
        visit_checks(modification->view_checks, visitor) ||
        visit_policies(&modification->policies, visitor))
        return true;
    for (int i = 0; i < modification->actions.count; i++) {
        const MergeAction *action = modification->actions.items[i];
        if (visit_one(action->condition, visitor) ||
            (action->modification && visit_modification(action->modification, visitor)))
            return true;
    }
    const OnConflict *conflict = modification->on_conflict;
    return visit_list(modification->records, visitor) ||
           visit_assignments(modification->assignments, visitor) ||
           visit_assignments(modification->generated, visitor) ||
           (conflict && (visit_policies(&conflict->policies, visitor) ||
                         visit_list(conflict->records, visitor) ||
                         visit_assignments(conflict->assignments, visitor) ||
                         visit_one(conflict->condition, visitor)));
}

static bool visit_windows(List windows, const PartVisitor *visitor) {
    for (int i = 0; i < windows.count; i++) {
        const Window *window = windows.items[i];
        for (int key = 0; key < window->keys.count; key++)
            if (visit_one(window_key(window, key)->value, visitor))
                return true;
        if (visit_one(window->start_offset, visitor) || visit_one(window->end_offset, visitor))
            return true;
    }
    return false;
}

bool query_visit_parts(Query *query, const PartVisitor *visitor) {
    stack_check();
    for (int i = 0; i < query->common_tables.count; i++)
        if (visit_query(((CommonTable *)query->common_tables.items[i])->query, visitor))
            return true;
    if (source_visit_parts(query->from, visitor) || visit_one(query->where, visitor) ||
        visit_list(query->group_keys, visitor) || visit_list(query->aggregates, visitor) ||
        visit_one(query->having, visitor) || visit_windows(query->windows, visitor) ||
        visit_query(query->left, visitor) || visit_query(query->right, visitor) ||
        (query->modification && visit_modification(query->modification, visitor)))
        return true;
    for (int i = 0; i < query->targets.count; i++)
        if (visit_one(query_target(query, i)->expression, visitor))
            return true;
    return visit_one(query->offset, visitor) || visit_one(query->limit, visitor);
}

void source_list_leaves(Arena *arena, Source *source, List *leaves) {
    if (source && source->kind != SOURCE_JOIN) {
        list_append(arena, leaves, source);
    } else if (source) {
        stack_check();
        source_list_leaves(arena, source->left, leaves);
        source_list_leaves(arena, source->right, leaves);
    }
}

typedef struct DeepWalk {
    ExpressionVisitor visit;
    void *argument;
} DeepWalk;

static bool walk_expression(Expression *expression, void *argument) {
    const DeepWalk *walk = argument;
    return expression_walk_deep(expression, walk->visit, walk->argument);
}

static bool walk_query(Query *query, void *walk) {
    return query_visit_parts(query, &(PartVisitor){walk_expression, walk_query, walk});
}

bool query_walk(Query *query, ExpressionVisitor visit, void *argument) {
    return walk_query(query, &(DeepWalk){visit, argument});
}

bool source_walk(Source *source, ExpressionVisitor visit, void *argument) {
    DeepWalk walk = {visit, argument};
    return source_visit_parts(source, &(PartVisitor){walk_expression, walk_query, &walk});
}
