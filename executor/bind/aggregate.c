/* Aggregate calls, and the rule that a grouped query shows only its keys. */
#include "executor/bind/binder.h"

/* The arguments WITHIN GROUP that are evaluated once for the group, and not for its rows. */
static int direct_count(const Expression *call) {
    bool has_any = call->kind == EXPRESSION_AGGREGATE && call->aggregate->is_within_group;
    return has_any ? call->aggregate->argument_count : 0;
}

static Visit refuse_borrowed(Expression *expression, void *argument) {
    const List *borrowed = argument;
    for (int i = 0; expression->kind == EXPRESSION_SLOT && i < borrowed->count; i++)
        if (expression->slot == -1 - ((const Expression *)borrowed->items[i])->state)
            raise_error_at(expression->position, SQLSTATE_GROUPING_ERROR,
                           "aggregate function calls cannot be nested");
    return VISIT_ARGUMENTS;
}

/* An aggregate belongs to the innermost query whose columns it names. */
static Scope *owning_scope(Binder *binder, int earlier_column_uses) {
    for (Scope *scope = binder->scope; scope; scope = scope->outer)
        if (scope->last_use > earlier_column_uses)
            return scope;
    return binder->scope;
}

static void check_contents(const Expression *call) {
    for (int i = 0; i < call->argument_count; i++) {
        Expression *argument = call->arguments[i];
        if (expression_contains(argument, EXPRESSION_AGGREGATE) ||
            expression_contains(argument, EXPRESSION_GROUPING))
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

/* Appends the keys of ORDER BY to the arguments. */
static AggregateCall form_plain(Binder *binder, const CallSyntax *syntax, const Expression *call,
                                List *arguments) {
    KeyOrder *orders = ARENA_ARRAY(binder->arena, KeyOrder, syntax->order_by.count);
    for (int i = 0; i < syntax->order_by.count; i++) {
        const SortSyntax *sort = syntax->order_by.items[i];
        Expression *key = coerce_unknown_to_text(binder, bind_expression(binder, sort->expression));
        require_order(binder, key, "ordering");
        if (syntax->distinct)
            require_among_arguments(key, call);
        orders[i] = bind_sort_order(binder, sort);
        list_append(binder->arena, arguments, key);
    }
    return (AggregateCall){call->argument_count, syntax->order_by.count, orders, syntax->distinct};
}

AggregateCall *add_aggregate_modifiers(Binder *binder, const CallSyntax *syntax, Expression *call) {
    AggregateCall *form = ARENA_NEW(binder->arena, AggregateCall);
    if (syntax->within_group)
        *form = form_within_group(binder, syntax, call);
    List arguments = {0};
    for (int i = 0; i < call->argument_count; i++) {
        if (syntax->distinct)
            require_order(binder, call->arguments[i], "equality");
        list_append(binder->arena, &arguments, call->arguments[i]);
    }
    if (!syntax->within_group)
        *form = form_plain(binder, syntax, call, &arguments);
    form->has_filter = syntax->filter;
    if (syntax->filter)
        list_append(binder->arena, &arguments,
                    bind_condition(binder, syntax->filter, CLAUSE_FILTER, "FILTER"));
    Expression *whole = make_node(binder, call->kind, call->type, arguments);
    call->aggregate = form;
    call->arguments = whole->arguments;
    call->argument_count = whole->argument_count;
    return form;
}

void require_star_or_arguments(const CallSyntax *syntax, const Expression *call) {
    if (call->argument_count == 0 && !syntax->star)
        raise_error_at(call->position, SQLSTATE_WRONG_OBJECT_TYPE,
                       "%s(*) must be used to call a parameterless aggregate function",
                       syntax->name.name);
}

Expression *finish_aggregate(Binder *binder, const CallSyntax *syntax, Expression *call,
                             int earlier_column_uses) {
    require_star_or_arguments(syntax, call);
    for (int i = 0; syntax->distinct && i < call->argument_count; i++)
        call->arguments[i] = coerce_unknown_to_text(binder, call->arguments[i]);
    add_aggregate_modifiers(binder, syntax, call);
    return give_to_owner(binder, call, earlier_column_uses);
}

Expression *give_to_owner(Binder *binder, Expression *call, int earlier_column_uses) {
    check_contents(call);
    Scope *owner = owning_scope(binder, earlier_column_uses);
    if (owner->borrowed_aggregates.count)
        expression_walk_deep(call, refuse_borrowed, &owner->borrowed_aggregates);
    if (!clause_rules(owner->clause)->allows_aggregates)
        raise_error_at(call->position, SQLSTATE_GROUPING_ERROR, "%s are not allowed in %s",
                       call->kind == EXPRESSION_GROUPING ? "grouping operations"
                                                         : "aggregate functions",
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

typedef struct Grouping {
    Binder *binder;
    Query *query;
    bool is_in_direct_argument;
} Grouping;

static bool is_in_every_set(const Query *query, int key) {
    for (int set = 0; set < query->grouping_sets.count; set++)
        if (!query_groups_by(query, set, key))
            return false;
    return true;
}

static bool is_grouped_by_column(const Query *query, const Source *source, int column) {
    for (int i = 0; i < query->group_keys.count; i++) {
        const Expression *key = query->group_keys.items[i];
        if (key->kind == EXPRESSION_SLOT && key->slot == source->first_slot + column)
            return is_in_every_set(query, i);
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
        error_raise(&(Error){
            .sqlstate = SQLSTATE_GROUPING_ERROR,
            .message =
                error_format("column \"%s.%s\" must appear in the GROUP BY clause or be used "
                             "in an aggregate function",
                             source ? source->name : "", column->column.name),
            .detail =
                grouping->is_in_direct_argument
                    ? "Direct arguments of an ordered-set aggregate must use only grouped columns."
                    : NULL,
            .position = column->position});
    list_append(grouping->binder->arena, &query->carried,
                expression_copy(grouping->binder->arena, column));
}

static bool read_if_key(const Grouping *grouping, Expression *expression) {
    int index = find_group_key(grouping->query, expression);
    if (index < 0 || grouping->binder->binds_only)
        return index >= 0;
    Expression key = {.kind = EXPRESSION_SLOT,
                      .type = expression->type,
                      .typmod = expression->typmod,
                      .position = expression->position,
                      .slot = grouping->query->group_slot + index};
    if (expression->kind == EXPRESSION_SLOT)
        key.column = expression->column;
    *expression = key;
    return true;
}

static Visit read_keys_instead(Expression *expression, void *argument) {
    Grouping *grouping = argument;
    Query *query = grouping->query;
    if (expression->kind == EXPRESSION_CONSTANT ||
        (expression->kind == EXPRESSION_AGGREGATE &&
         list_find(query->aggregates, expression) >= 0) ||
        (expression->kind == EXPRESSION_GROUPING && list_find(query->groupings, expression) >= 0) ||
        read_if_key(grouping, expression))
        return VISIT_SKIP;
    if (expression->kind == EXPRESSION_SLOT && expression->slot >= query->first_slot &&
        expression->slot < grouping->binder->scope->end_of_from && expression->column.source)
        add_determined_column(grouping, expression);
    return VISIT_ARGUMENTS;
}

static Visit collect_aggregate(Expression *expression, void *argument) {
    Grouping *grouping = argument;
    bool is_grouping = expression->kind == EXPRESSION_GROUPING;
    if (expression->kind != EXPRESSION_AGGREGATE && !is_grouping)
        return VISIT_ARGUMENTS;
    if (is_grouping)
        resolve_grouping(grouping->binder, expression);
    List *calls = is_grouping ? &grouping->query->groupings : &grouping->query->aggregates;
    if (list_find(*calls, expression) < 0) /* Windows share the keys that they inherit. */
        list_append(grouping->binder->arena, calls, expression);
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
    for (int i = 0; i < grouping->query->windows.count; i++) {
        const Window *window = grouping->query->windows.items[i];
        for (int key = 0; key < window->keys.count; key++)
            walk(window_key(window, key)->value, visit, grouping);
    }
    for (int i = 0; i < grouping->query->aggregates.count; i++) {
        const Expression *call = grouping->query->aggregates.items[i];
        for (int direct = 0; direct < direct_count(call); direct++)
            walk(call->arguments[direct], visit,
                 &(Grouping){grouping->binder, grouping->query, true});
    }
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
        collect_aggregate(aggregate, &grouping);
        query_walk(query, point_at_borrowed, aggregate);
    }
    query->group_slot = binder_new_slots(binder, query->group_keys.count);
    /* A constant is a key only as a whole target, which a set that lacks it shows as null. */
    for (int i = 0; query->grouping_sets.count && i < query->targets.count; i++)
        if (query_target(query, i)->expression->kind == EXPRESSION_CONSTANT)
            read_if_key(&grouping, query_target(query, i)->expression);
    walk_late_clauses(&grouping, expression_walk_deep, read_keys_instead);
}
