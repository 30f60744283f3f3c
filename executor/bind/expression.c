#include "base/interrupt.h"
#include "executor/bind/query.h"
#include "executor/bind/variable.h"
#include "parser/query_syntax.h"
#include "types/builtin_types.h"

Expression *expression_new(Arena *arena, ExpressionKind kind, const Type *type,
                           int argument_count) {
    size_t size = sizeof(Expression) + (size_t)argument_count * sizeof(Expression *);
    Expression *expression = arena_zeroed(arena, size);
    expression->kind = kind;
    expression->type = type;
    expression->typmod = NO_TYPMOD;
    expression->arguments = (Expression **)(expression + 1);
    expression->argument_count = argument_count;
    return expression;
}

Expression *expression_constant(Arena *arena, const Type *type, Value value) {
    Expression *constant = expression_new(arena, EXPRESSION_CONSTANT, type, 0);
    constant->constant = value;
    return constant;
}

Expression *expression_slot(Arena *arena, const Type *type, int32_t typmod, Slot slot) {
    Expression *reference = expression_new(arena, EXPRESSION_SLOT, type, 0);
    reference->typmod = typmod;
    reference->slot = slot;
    return reference;
}

Expression *expression_and(Arena *arena, List conditions) {
    if (conditions.count <= 1)
        return conditions.count ? conditions.items[0] : NULL;
    Expression *all = expression_new(arena, EXPRESSION_AND, &type_bool, conditions.count);
    for (int i = 0; i < conditions.count; i++)
        all->arguments[i] = conditions.items[i];
    all->position = all->arguments[0]->position;
    return all;
}

void expression_split_and(Arena *arena, Expression *condition, List *terms) {
    if (condition && condition->kind != EXPRESSION_AND)
        list_append(arena, terms, condition);
    else if (condition)
        for (int i = 0; i < condition->argument_count; i++)
            expression_split_and(arena, condition->arguments[i], terms);
}

Expression *expression_copy(Arena *arena, const Expression *expression) {
    stack_check();
    interrupt_check();
    Expression *copy = expression_new(arena, expression->kind, NULL, expression->argument_count);
    Expression **arguments = copy->arguments;
    *copy = *expression;
    copy->arguments = arguments;
    for (int i = 0; i < copy->argument_count; i++)
        arguments[i] = expression_copy(arena, expression->arguments[i]);
    return copy;
}

bool window_order_follows_from(const Window *window, const Window *other) {
    if (window->keys.count > other->keys.count)
        return false;
    for (int i = 0; i < window->keys.count; i++) {
        const WindowKey *key = window_key(window, i), *given = window_key(other, i);
        if (key->order.is_descending != given->order.is_descending ||
            key->order.has_nulls_first != given->order.has_nulls_first ||
            !expression_equals(key->value, given->value) ||
            expression_volatility(key->value) == VOLATILE)
            return false;
    }
    return true;
}

static bool aggregate_calls_equal(const AggregateCall *left, const AggregateCall *right) {
    return left->argument_count == right->argument_count &&
           left->order_count == right->order_count && left->is_distinct == right->is_distinct &&
           left->window == right->window &&
           (left->order_count == 0 ||
            memcmp(left->orders, right->orders, (size_t)left->order_count * sizeof(KeyOrder)) == 0);
}

/* The same words mean the same in the same query. */
static bool subqueries_equal(const Subquery *left, const Subquery *right) {
    const char *text = left->syntax->text, *other = right->syntax->text;
    if (left->syntax == right->syntax)
        return true;
    if (left->kind != right->kind || left->outer != right->outer || !text || !other)
        return false;
    query_pin_variables(left->query);
    query_pin_variables(right->query);
    return strcmp(text, other) == 0;
}

static bool details_equal(const Expression *left, const Expression *right) {
    switch (left->kind) {
    case EXPRESSION_PARAMETER:
        return left->parameter == right->parameter;
    case EXPRESSION_SLOT:
        return left->slot == right->slot ||
               (left->column.is_temporary && right->column.is_temporary);
    case EXPRESSION_CALL:
        return left->is_variadic == right->is_variadic;
    case EXPRESSION_QUANTIFIED:
        return left->is_all == right->is_all;
    case EXPRESSION_IS:
        return left->test.what == right->test.what &&
               left->test.is_negated == right->test.is_negated;
    case EXPRESSION_FIELD:
        return left->field == right->field;
    case EXPRESSION_SUBSCRIPT:
        return left->subscripts.is_slice == right->subscripts.is_slice &&
               left->subscripts.omitted_bounds == right->subscripts.omitted_bounds;
    case EXPRESSION_SUBQUERY:
        return subqueries_equal(left->subquery, right->subquery);
    case EXPRESSION_AGGREGATE:
    case EXPRESSION_WINDOW:
        return aggregate_calls_equal(left->aggregate, right->aggregate);
    default:
        return true;
    }
}

/* Each call of one of the catalog's functions has a Builtin of its own. */
static bool is_same_function(const Builtin *left, const Builtin *right) {
    return left == right || (left && right && left->user && left->oid == right->oid);
}

bool expression_equals(const Expression *left, const Expression *right) {
    stack_check();
    if (left->type != right->type || left->typmod != right->typmod)
        return false;
    if (expression_is_known(left) || expression_is_known(right))
        return expression_is_known(left) && expression_is_known(right) &&
               value_is_identical(left->type->representation, *expression_known_value(left),
                                  *expression_known_value(right));
    if (left->kind != right->kind || !is_same_function(left->builtin, right->builtin) ||
        left->argument_count != right->argument_count || !details_equal(left, right))
        return false;
    for (int i = 0; i < left->argument_count; i++)
        if (!expression_equals(left->arguments[i], right->arguments[i]))
            return false;
    return true;
}

Expression *expression_without_relabels(Expression *expression) {
    while (expression->kind == EXPRESSION_CAST && expression->cast.path.method == CAST_RELABEL)
        expression = expression->arguments[0];
    return expression;
}

static bool walk(Expression *expression, ExpressionVisitor visit, void *argument, bool is_deep) {
    if (!expression)
        return false;
    Visit outcome = visit(expression, argument);
    if (outcome != VISIT_ARGUMENTS)
        return outcome == VISIT_STOP;
    if (expression->argument_count)
        stack_check();
    for (int i = 0; i < expression->argument_count; i++)
        if (walk(expression->arguments[i], visit, argument, is_deep))
            return true;
    return is_deep && expression->kind == EXPRESSION_SUBQUERY &&
           query_walk(expression->subquery->query, visit, argument);
}

bool expression_walk(Expression *expression, ExpressionVisitor visit, void *argument) {
    return walk(expression, visit, argument, false);
}

bool expression_walk_deep(Expression *expression, ExpressionVisitor visit, void *argument) {
    return walk(expression, visit, argument, true);
}

static Visit stop_at_kind(Expression *expression, void *kind) {
    return expression->kind == *(ExpressionKind *)kind ? VISIT_STOP : VISIT_ARGUMENTS;
}

bool expression_contains(Expression *expression, ExpressionKind kind) {
    return expression_walk(expression, stop_at_kind, &kind);
}

static Visit note_volatility(Expression *expression, void *argument) {
    Volatility *worst = argument, own = IMMUTABLE;
    if (expression->builtin)
        own = expression->builtin->volatility;
    else if (expression->kind == EXPRESSION_CAST)
        own = expression->cast.path.volatility;
    else if (expression->kind == EXPRESSION_SUBQUERY)
        own = STABLE;
    *worst = MAXIMUM(*worst, own); /* The letters happen to be in this order. */
    return *worst == VOLATILE ? VISIT_STOP : VISIT_ARGUMENTS;
}

Volatility expression_volatility(Expression *expression) {
    Volatility worst = IMMUTABLE;
    expression_walk_deep(expression, note_volatility, &worst);
    return worst;
}

Volatility query_volatility(Query *query) {
    Volatility worst = STABLE;
    query_walk(query, note_volatility, &worst);
    return worst;
}
