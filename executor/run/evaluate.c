#include "executor/run/evaluate.h"

#include "types/record.h"
#include "types/support.h"

static Value evaluate_constant(const Expression *expression, Context *context UNUSED) {
    return expression->constant;
}

static Value evaluate_parameter(const Expression *expression, Context *context) {
    return context->execution->parameters[expression->parameter];
}

static Value evaluate_slot(const Expression *expression, Context *context) {
    return context->slots[expression->slot];
}

static Value evaluate_call(const Expression *expression, Context *context) {
    enum { ARGUMENTS_ON_STACK = 4 };
    int count = expression->argument_count;
    Value few[ARGUMENTS_ON_STACK];
    Value *arguments =
        count <= ARGUMENTS_ON_STACK ? few : ARENA_ARRAY(context->arena, Value, count);
    if (evaluate_arguments(expression, count, context, arguments) &&
        expression->builtin->flags & STRICT)
        return value_null();
    Call call = call_for(expression, context, arguments, count);
    return expression->builtin->function(&call);
}

/* Nearly every operator is one of these. */
static Value evaluate_strict_pair(const Expression *expression, Context *context) {
    Value sides[2];
    if (evaluate_arguments(expression, 2, context, sides))
        return value_null();
    Call call = call_for(expression, context, sides, 2);
    return expression->builtin->function(&call);
}

static int order_of(const Expression *expression, const Value *sides) {
    const Type *type = expression->arguments[0]->type;
    return type->methods->compare(type, sides[0], sides[1]);
}

static Value evaluate_comparison(const Expression *expression, Context *context) {
    Value sides[2];
    if (evaluate_arguments(expression, 2, context, sides))
        return value_null();
    return value_bool(
        comparison_holds(expression->builtin->comparison, order_of(expression, sides)));
}

static Value compare_two_integers(const Expression *expression, Context *context) {
    Value sides[2];
    if (evaluate_arguments(expression, 2, context, sides))
        return value_null();
    int order = (sides[0].integer > sides[1].integer) - (sides[0].integer < sides[1].integer);
    return value_bool(comparison_holds(expression->builtin->comparison, order));
}

static Value evaluate_distinct(const Expression *expression, Context *context) {
    Value sides[2];
    if (evaluate_arguments(expression, 2, context, sides))
        return value_bool(sides[0].is_null != sides[1].is_null);
    return value_bool(order_of(expression, sides) != 0);
}

static Value evaluate_typmod(const Expression *expression, Context *context) {
    Value value = evaluate(expression->arguments[0], context);
    if (value.is_null)
        return value;
    Conversion conversion = {expression->type, context->arena, context->execution->environment};
    return expression->type->methods->apply_typmod(&conversion, value, expression->typmod,
                                                   expression->cast.is_explicit);
}

static Value evaluate_domain(const Expression *expression, Context *context) {
    Value value = context->slots[expression->slot] = evaluate(expression->arguments[0], context);
    const char *name = expression->type->name;
    if (value.is_null && expression->cast.is_not_null)
        error_raise(&(Error){.sqlstate = SQLSTATE_NOT_NULL_VIOLATION,
                             .message = error_format("domain %s does not allow null values", name),
                             .data_type = name});
    for (int i = 1; i < expression->argument_count; i++) {
        Value verdict = evaluate(expression->arguments[i], context);
        const char *check = expression->cast.check_names[i - 1];
        if (!verdict.is_null && !verdict.integer)
            error_raise(
                &(Error){.sqlstate = SQLSTATE_CHECK_VIOLATION,
                         .message = error_format(
                             "value for domain %s violates check constraint \"%s\"", name, check),
                         .data_type = name,
                         .constraint = check});
    }
    return value;
}

static Value evaluate_connective(const Expression *expression, Context *context) {
    bool decisive = expression->kind == EXPRESSION_OR, has_null = false;
    for (int i = 0; i < expression->argument_count; i++) {
        Value term = evaluate(expression->arguments[i], context);
        if (!term.is_null && term.integer == decisive)
            return term;
        has_null |= term.is_null;
    }
    return has_null ? value_null() : value_bool(!decisive);
}

static Value evaluate_not(const Expression *expression, Context *context) {
    Value operand = evaluate(expression->arguments[0], context);
    return operand.is_null ? operand : value_bool(!operand.integer);
}

static Value evaluate_is(const Expression *expression, Context *context) {
    Value operand = evaluate(expression->arguments[0], context);
    IsTest what = expression->test.what;
    bool holds = what == IS_NULL || what == IS_UNKNOWN
                     ? operand.is_null
                     : !operand.is_null && operand.integer == (what == IS_TRUE);
    return value_bool(holds != expression->test.is_negated);
}

/* A row is null if all its fields are, and not null if none is; so it can be neither. */
static Value evaluate_row_is_null(const Expression *expression, Context *context) {
    const Expression *row = expression->arguments[0];
    Value operand = evaluate(row, context);
    if (operand.is_null)
        return value_bool(!expression->test.is_negated);
    Record record = record_unpack(context->arena, type_base(row->type), operand);
    for (int i = 0; i < record.count; i++)
        if (record.values[i].is_null == expression->test.is_negated)
            return value_bool(false);
    return value_bool(true);
}

static Value evaluate_let(const Expression *expression, Context *context) {
    context->slots[expression->slot] = evaluate(expression->arguments[0], context);
    return evaluate(expression->arguments[1], context);
}

static Value evaluate_case(const Expression *expression, Context *context) {
    int last = expression->argument_count - 1;
    for (int i = 0; i < last; i += 2)
        if (evaluate_test(expression->arguments[i], context))
            return evaluate(expression->arguments[i + 1], context);
    return evaluate(expression->arguments[last], context);
}

static Value evaluate_nullif(const Expression *expression, Context *context) {
    Value value = context->slots[expression->slot] = evaluate(expression->arguments[0], context);
    return evaluate_test(expression->arguments[1], context) ? value_null() : value;
}

static Value evaluate_coalesce(const Expression *expression, Context *context) {
    Value value = value_null();
    for (int i = 0; value.is_null && i < expression->argument_count; i++)
        value = evaluate(expression->arguments[i], context);
    return value;
}

static Value evaluate_extreme(const Expression *expression, Context *context) {
    const Type *type = expression->type;
    Comparison better = expression->kind == EXPRESSION_GREATEST ? COMPARE_GREATER : COMPARE_LESS;
    Value best = value_null();
    for (int i = 0; i < expression->argument_count; i++) {
        Value value = evaluate(expression->arguments[i], context);
        if (!value.is_null &&
            (best.is_null || comparison_holds(better, type->methods->compare(type, value, best))))
            best = value;
    }
    return best;
}

/* The scan has read only the cursor's row, and a newer version of it is still that row. */
static Value evaluate_current_of(const Expression *expression UNUSED, Context *context UNUSED) {
    return value_bool(true);
}

static Value evaluate_first_argument(const Expression *expression, Context *context) {
    return evaluate(expression->arguments[0], context);
}

static const Evaluator evaluators[EXPRESSION_KIND_COUNT] = {
    [EXPRESSION_CONSTANT] = evaluate_constant,
    [EXPRESSION_PARAMETER] = evaluate_parameter,
    [EXPRESSION_SLOT] = evaluate_slot,
    [EXPRESSION_CALL] = evaluate_call,
    [EXPRESSION_COMPARE] = evaluate_comparison,
    [EXPRESSION_DISTINCT] = evaluate_distinct,
    [EXPRESSION_QUANTIFIED] = evaluate_quantified,
    [EXPRESSION_CAST] = evaluate_cast,
    [EXPRESSION_TYPMOD] = evaluate_typmod,
    [EXPRESSION_DOMAIN] = evaluate_domain,
    [EXPRESSION_AND] = evaluate_connective,
    [EXPRESSION_OR] = evaluate_connective,
    [EXPRESSION_NOT] = evaluate_not,
    [EXPRESSION_IS] = evaluate_is,
    [EXPRESSION_LET] = evaluate_let,
    [EXPRESSION_CASE] = evaluate_case,
    [EXPRESSION_NULLIF] = evaluate_nullif,
    [EXPRESSION_COALESCE] = evaluate_coalesce,
    [EXPRESSION_GREATEST] = evaluate_extreme,
    [EXPRESSION_LEAST] = evaluate_extreme,
    [EXPRESSION_ROW] = evaluate_row,
    [EXPRESSION_ARRAY] = evaluate_array,
    [EXPRESSION_FIELD] = evaluate_field,
    [EXPRESSION_SUBSCRIPT] = evaluate_subscript,
    [EXPRESSION_SUBQUERY] = evaluate_subquery,
    [EXPRESSION_CURRENT_OF] = evaluate_current_of,
    [EXPRESSION_AGGREGATE] = evaluate_slot,
    [EXPRESSION_GROUPING] = evaluate_slot,
    [EXPRESSION_WINDOW] = evaluate_slot,
    [EXPRESSION_SET_CALL] = evaluate_slot,
};

Evaluator evaluator_for(const Expression *expression) {
    ExpressionKind kind = expression->kind;
    if (kind == EXPRESSION_COMPARE &&
        expression->arguments[0]->type->methods->compare == compare_integers)
        return compare_two_integers;
    if (kind == EXPRESSION_CALL && expression->is_variadic)
        return evaluate_variadic_call;
    if (kind == EXPRESSION_CALL && expression->argument_count == 2 &&
        expression->builtin->flags & STRICT)
        return evaluate_strict_pair;
    if (kind == EXPRESSION_CAST && expression->cast.path.method == CAST_RELABEL)
        return evaluate_first_argument;
    if (kind == EXPRESSION_IS && expression->test.what == IS_NULL &&
        type_is_record(expression->arguments[0]->type))
        return evaluate_row_is_null;
    return evaluators[kind];
}
