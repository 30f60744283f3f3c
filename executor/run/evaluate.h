/* executor/run/evaluate.h: computing the value of a compiled expression. */
#pragma once
#include "executor/run/execution.h"

/* Its arguments have been compiled already. */
Evaluator evaluator_for(const Expression *expression);

static inline Value evaluate(const Expression *expression, Context *context) {
    if (expression->kind == EXPRESSION_SLOT)
        return context->slots[expression->slot];
    return expression->evaluate(expression, context);
}

/* NULL is a condition that always holds. */
static inline bool evaluate_test(const Expression *condition, Context *context) {
    return !condition || value_is_true(evaluate(condition, context));
}

/* Evaluates the first `count` arguments, and returns whether any is null. */
static inline bool evaluate_arguments(const Expression *expression, int count, Context *context,
                                      Value *values) {
    bool has_null = false;
    for (int i = 0; i < count; i++) {
        values[i] = evaluate(expression->arguments[i], context);
        has_null |= values[i].is_null;
    }
    return has_null;
}

static inline Call call_for(const Expression *expression, const Context *context,
                            const Value *arguments, int count) {
    Execution *execution = context->execution;
    return (Call){arguments,
                  count,
                  expression->argument_types,
                  expression->type,
                  context->arena,
                  execution->environment,
                  &execution->states[expression->state],
                  execution->arena,
                  expression->builtin,
                  execution};
}

/* container.c */
Value evaluate_row(const Expression *expression, Context *context);
Value evaluate_array(const Expression *expression, Context *context);
Value evaluate_field(const Expression *expression, Context *context);
Value evaluate_subscript(const Expression *expression, Context *context);
Value evaluate_quantified(const Expression *expression, Context *context);
Value evaluate_variadic_call(const Expression *expression, Context *context);
Value evaluate_cast(const Expression *expression, Context *context);

/* subquery.c. The second gives the distinct values that `x IN (subquery)` compares x with. */
Value evaluate_subquery(const Expression *expression, Context *context);
List subquery_members(const Expression *expression, Context *context);
