/* Aggregate calls, GROUP BY, and the rule that a grouped query shows only its keys. */
#include "executor/bind/binder.h"

typedef struct SlotSearch {
    Slot below, highest;
} SlotSearch;

static Visit note_highest_slot(Expression *expression, void *argument) {
    SlotSearch *search = argument;
    if (expression->kind == EXPRESSION_SLOT && expression->slot < search->below &&
        !expression->column.is_temporary)
        search->highest = MAXIMUM(search->highest, expression->slot);
    return VISIT_ARGUMENTS;
}

/* An aggregate belongs to the innermost query whose columns it reads. */
static Scope *owning_scope(Binder *binder, Expression *call, Slot first_inner_slot) {
    SlotSearch search = {first_inner_slot, -1};
    expression_walk_deep(call, note_highest_slot, &search);
    Scope *scope = binder->scope;
    while (search.highest >= 0 && search.highest < scope->query->first_slot && scope->outer)
        scope = scope->outer;
    return scope;
}

static void check_contents(const Expression *call) {
    for (int i = 0; i < call->argument_count; i++) {
        Expression *argument = call->arguments[i];
        if (expression_contains(argument, EXPRESSION_AGGREGATE))
            raise_error_at(argument->position, SQLSTATE_GROUPING_ERROR,
                           "aggregate function calls cannot be nested");
        if (expression_contains(argument, EXPRESSION_WINDOW))
            raise_error_at(argument->position, SQLSTATE_GROUPING_ERROR,
                           "aggregate function calls cannot contain window function calls");
        if (expression_contains(argument, EXPRESSION_SET_CALL))
            raise_error_at(argument->position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                           "aggregate function calls cannot contain set-returning function calls");
    }
}

static void require_among_arguments(Expression *key, const Expression *call) {
    for (int i = 0; i < call->argument_count; i++)
        if (expression_equals(expression_without_relabels(key),
                              expression_without_relabels(call->arguments[i])))
            return;
    raise_error_at(
        key->position, SQLSTATE_INVALID_COLUMN_REFERENCE,
        "in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list");
}

static void add_modifiers(Binder *binder, const CallSyntax *syntax, Expression *call) {
    List arguments = {0};
    for (int i = 0; i < call->argument_count; i++) {
        if (syntax->distinct)
            require_order(binder, call->arguments[i], "equality");
        list_append(binder->arena, &arguments, call->arguments[i]);
    }
    SortOrder *orders = ARENA_ARRAY(binder->arena, SortOrder, syntax->order_by.count);
    for (int i = 0; i < syntax->order_by.count; i++) {
        const SortSyntax *sort = syntax->order_by.items[i];
        Expression *key = coerce_unknown_to_text(binder, bind_expression(binder, sort->expression));
        require_order(binder, key, "ordering");
        if (syntax->distinct)
            require_among_arguments(key, call);
        orders[i] = bind_sort_order(sort);
        list_append(binder->arena, &arguments, key);
    }
    if (syntax->filter)
        list_append(binder->arena, &arguments,
                    bind_condition(binder, syntax->filter, CLAUSE_FILTER, "FILTER"));
    AggregateCall form = {call->argument_count, syntax->order_by.count, orders, syntax->distinct,
                          syntax->filter != NULL};
    Expression *whole = make_node(binder, call->kind, call->type, arguments);
    call->aggregate = arena_copy(binder->arena, &form, sizeof form);
    call->arguments = whole->arguments;
    call->argument_count = whole->argument_count;
}

Expression *finish_aggregate(Binder *binder, const CallSyntax *syntax, Expression *call,
                             Slot first_inner_slot) {
    if (call->argument_count == 0 && !syntax->star)
        raise_error_at(call->position, SQLSTATE_WRONG_OBJECT_TYPE,
                       "%s(*) must be used to call a parameterless aggregate function",
                       syntax->name.name);
    for (int i = 0; syntax->distinct && i < call->argument_count; i++)
        call->arguments[i] = coerce_unknown_to_text(binder, call->arguments[i]);
    add_modifiers(binder, syntax, call);
    check_contents(call);
    Scope *owner = owning_scope(binder, call, first_inner_slot);
    if (!clause_rules(owner->clause)->allows_aggregates)
        raise_error_at(call->position, SQLSTATE_GROUPING_ERROR,
                       "aggregate functions are not allowed in %s",
                       clause_rules(owner->clause)->name);
    owner->has_aggregates = true;
    if (owner == binder->scope) {
        call->slot = binder_new_slots(binder, 1);
        return call;
    }
    /* Its slot must lie outside the subquery's, so it gets one only when the owner is finished.
     * Until then a negative number marks the references to it. */
    list_append(binder->arena, &owner->borrowed_aggregates, call);
    Expression *reference = expression_slot(binder->arena, call->type, NO_TYPMOD, -1 - call->state);
    reference->position = call->position;
    return reference;
}

static void add_group_key(Binder *binder, const Syntax *syntax) {
    if (syntax->kind == SYNTAX_ROW && syntax->is_bare_row) {
        for (int i = 0; i < syntax->list.count; i++)
            add_group_key(binder, syntax->list.items[i]);
        return;
    }
    Query *query = binder->scope->query;
    Expression *key =
        query_target(query, find_or_add_target(binder, syntax, CLAUSE_GROUP_BY, "GROUP BY"))
            ->expression;
    if (expression_contains(key, EXPRESSION_AGGREGATE))
        raise_error_at(key->position, SQLSTATE_GROUPING_ERROR,
                       "aggregate functions are not allowed in GROUP BY");
    if (expression_contains(key, EXPRESSION_WINDOW))
        raise_error_at(key->position, SQLSTATE_WINDOWING_ERROR,
                       "window functions are not allowed in GROUP BY");
    if (expression_contains(key, EXPRESSION_SET_CALL))
        raise_unsupported(key->position, "a set-returning function in GROUP BY");
    require_order(binder, key, "equality");
    list_append(binder->arena, &query->group_keys, expression_copy(binder->arena, key));
}

void bind_group_by(Binder *binder, const SelectSyntax *syntax) {
    for (int i = 0; i < syntax->group_by.count; i++)
        add_group_key(binder, syntax->group_by.items[i]);
    binder->scope->query->is_grouped = syntax->group_by.count > 0;
}

typedef struct Grouping {
    Binder *binder;
    Query *query;
} Grouping;

static bool is_grouped_by_column(const Query *query, const Source *source, int column) {
    for (int i = 0; i < query->group_keys.count; i++) {
        const Expression *key = query->group_keys.items[i];
        if (key->kind == EXPRESSION_SLOT && key->slot == source->first_slot + column)
            return true;
    }
    return false;
}

/* A table's other columns follow from its primary key. */
static bool is_determined(Binder *binder, const Query *query, const Source *source) {
    for (int i = 0; source && i < source->indexes.count; i++) {
        const Index *index = ((const SourceIndex *)source->indexes.items[i])->index;
        bool is_covered = index->is_primary && !index->is_deferrable;
        for (int key = 0; is_covered && key < index->key_count; key++)
            is_covered = is_grouped_by_column(query, source, index->columns[key].column);
        if (is_covered) {
            note_dependency(binder, index->object.oid, 0);
            return true;
        }
    }
    return false;
}

static void add_determined_column(const Grouping *grouping, const Expression *column) {
    Query *query = grouping->query;
    const Source *source = column->column.source;
    if (!is_determined(grouping->binder, query, source))
        raise_error_at(column->position, SQLSTATE_GROUPING_ERROR,
                       "column \"%s.%s\" must appear in the GROUP BY clause or be used in an "
                       "aggregate function",
                       source ? source->name : "", column->column.name);
    list_append(grouping->binder->arena, &query->carried,
                expression_copy(grouping->binder->arena, column));
}

static Visit read_keys_instead(Expression *expression, void *argument) {
    Grouping *grouping = argument;
    Query *query = grouping->query;
    if (expression->kind == EXPRESSION_CONSTANT ||
        (expression->kind == EXPRESSION_AGGREGATE && list_find(query->aggregates, expression) >= 0))
        return VISIT_SKIP;
    for (int i = 0; i < query->group_keys.count; i++) {
        if (!expression_equals(expression, query->group_keys.items[i]))
            continue;
        if (!grouping->binder->binds_only) {
            Expression key = {.kind = EXPRESSION_SLOT,
                              .type = expression->type,
                              .typmod = expression->typmod,
                              .position = expression->position,
                              .slot = query->group_slot + i};
            if (expression->kind == EXPRESSION_SLOT)
                key.column = expression->column;
            *expression = key;
        }
        return VISIT_SKIP;
    }
    if (expression->kind == EXPRESSION_SLOT && expression->slot >= query->first_slot &&
        expression->slot < grouping->binder->scope->end_of_from && expression->column.source)
        add_determined_column(grouping, expression);
    return VISIT_ARGUMENTS;
}

static Visit collect_aggregate(Expression *expression, void *argument) {
    Grouping *grouping = argument;
    if (expression->kind != EXPRESSION_AGGREGATE)
        return VISIT_ARGUMENTS;
    list_append(grouping->binder->arena, &grouping->query->aggregates, expression);
    return VISIT_SKIP;
}

static Visit point_at_borrowed(Expression *expression, void *argument) {
    const Expression *aggregate = argument;
    if (expression->kind == EXPRESSION_SLOT && expression->slot == -1 - aggregate->state)
        expression->slot = aggregate->slot;
    return VISIT_ARGUMENTS;
}

static void walk_late_clauses(Grouping *grouping,
                              bool (*walk)(Expression *, ExpressionVisitor, void *),
                              ExpressionVisitor visit) {
    for (int i = 0; i < grouping->query->targets.count; i++)
        walk(query_target(grouping->query, i)->expression, visit, grouping);
    walk(grouping->query->having, visit, grouping);
}

void finish_grouping(Binder *binder) {
    Scope *scope = binder->scope;
    Query *query = scope->query;
    query->is_grouped |= scope->has_aggregates || query->having;
    if (!query->is_grouped)
        return;
    Grouping grouping = {binder, query};
    walk_late_clauses(&grouping, expression_walk, collect_aggregate);
    for (int i = 0; i < scope->borrowed_aggregates.count; i++) {
        Expression *aggregate = scope->borrowed_aggregates.items[i];
        aggregate->slot = binder_new_slots(binder, 1);
        list_append(binder->arena, &query->aggregates, aggregate);
        query_walk(query, point_at_borrowed, aggregate);
    }
    query->group_slot = binder_new_slots(binder, query->group_keys.count);
    walk_late_clauses(&grouping, expression_walk_deep, read_keys_instead);
}
