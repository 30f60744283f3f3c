/* Readies expressions to run: folds what is constant, and gives each node its evaluator. */
#include "executor/bind/variable.h"
#include "executor/plan/planner.h"
#include "executor/run/evaluate.h"
#include "types/builtin_types.h"

static bool is_foldable(const Expression *expression) {
    static const bool is_pure[EXPRESSION_KIND_COUNT] = {
        [EXPRESSION_CALL] = true,  [EXPRESSION_COMPARE] = true,  [EXPRESSION_DISTINCT] = true,
        [EXPRESSION_CAST] = true,  [EXPRESSION_TYPMOD] = true,   [EXPRESSION_QUANTIFIED] = true,
        [EXPRESSION_AND] = true,   [EXPRESSION_OR] = true,       [EXPRESSION_NOT] = true,
        [EXPRESSION_IS] = true,    [EXPRESSION_ARRAY] = true,    [EXPRESSION_COALESCE] = true,
        [EXPRESSION_LEAST] = true, [EXPRESSION_GREATEST] = true, [EXPRESSION_SUBSCRIPT] = true,
    };
    if (!is_pure[expression->kind] ||
        (expression->builtin && expression->builtin->volatility != IMMUTABLE))
        return false;
    bool is_cast = expression->kind == EXPRESSION_CAST;
    if (is_cast && expression->cast.path.volatility != IMMUTABLE)
        return false;
    if (is_cast && expression->argument_count > 1 &&
        expression_volatility(expression->arguments[1]) != IMMUTABLE)
        return false;
    for (int i = 0; i < (is_cast ? 1 : expression->argument_count); i++)
        if (!expression_is_known(expression->arguments[i]))
            return false;
    return true;
}

/* Whether this argument is the value of the whole, whatever the others are. */
static bool decides(const Expression *expression, const Expression *argument) {
    if (argument->kind != EXPRESSION_CONSTANT)
        return false;
    if (argument->constant.is_null)
        return expression->kind == EXPRESSION_COMPARE ||
               (expression->kind == EXPRESSION_CALL && expression->builtin->flags & STRICT);
    return expression->kind == (argument->constant.integer ? EXPRESSION_OR : EXPRESSION_AND);
}

static void make_constant(Expression *expression, Value value) {
    *expression = (Expression){.kind = EXPRESSION_CONSTANT,
                               .type = expression->type,
                               .typmod = expression->typmod,
                               .position = expression->position,
                               .constant = value};
    expression->evaluate = evaluator_for(expression);
}

/* A truth value or a null may decide what is around it, so it stays a constant. */
static void make_parameter(const Planner *planner, Expression *constant) {
    Variable *variable = constant->variable;
    if (planner->program->pins_variables || constant->type == &type_bool ||
        constant->constant.is_null) {
        variable->is_pinned = true;
        constant->variable = NULL;
        return;
    }
    constant->kind = EXPRESSION_PARAMETER;
    constant->parameter = variable->parameter;
    constant->evaluate = evaluator_for(constant);
}

/* NULL if no argument is a variable, or else a copy that has their samples in their places. */
static Expression *with_samples(Arena *arena, const Expression *expression) {
    Expression *copy = NULL;
    for (int i = 0; i < expression->argument_count; i++) {
        const Variable *variable = expression->arguments[i]->variable;
        if (variable && !copy)
            copy = expression_copy(arena, expression);
        if (variable)
            make_constant(copy->arguments[i], variable->sample);
    }
    return copy;
}

static void fold(Planner *planner, Expression *expression) {
    Arena *arena = planner->arena;
    if (!planner->folding)
        planner->folding =
            execution_create(arena, planner->environment, planner->program->slot_count,
                             planner->program->state_count);
    Context context = {planner->folding->slots, arena, planner->folding};
    const Expression *sampled = with_samples(arena, expression);
    if (!sampled) {
        make_constant(expression, evaluate(expression, &context));
        return;
    }
    Variable origin = {.folded = arena_copy(arena, expression, sizeof *expression)};
    make_constant(expression, evaluate(sampled, &context));
    variable_add(arena, &planner->program->variables, expression, origin);
    make_parameter(planner, expression);
}

/* Whether this argument may keep those after it from being reached. */
static bool cuts_short(const Expression *expression, int index) {
    return expression->kind == EXPRESSION_CASE || expression->kind == EXPRESSION_COALESCE ||
           ((expression->kind == EXPRESSION_AND || expression->kind == EXPRESSION_OR) &&
            decides(expression, expression->arguments[index]));
}

/* What an operator computes must stay in the tree, to be planned. */
static void fold_if_decided(Expression *expression) {
    for (int i = 0; i < expression->argument_count; i++)
        if (decides(expression, expression->arguments[i]) &&
            !expression_contains(expression, EXPRESSION_SET_CALL) &&
            !expression_contains(expression, EXPRESSION_WINDOW))
            make_constant(expression, expression->arguments[i]->constant);
}

/* What might never be evaluated is not folded, since it might fail. */
static void compile(Planner *planner, Expression *expression, bool may_fold) {
    if (expression->evaluate)
        return;
    stack_check();
    bool folds_arguments = may_fold;
    for (int i = 0; i < expression->argument_count; i++) {
        compile(planner, expression->arguments[i], folds_arguments);
        folds_arguments = folds_arguments && !cuts_short(expression, i);
    }
    if (expression->kind == EXPRESSION_SLOT && planner->is_used)
        planner->is_used[expression->slot] = true;
    expression->evaluate = evaluator_for(expression);
    if (expression->variable)
        make_parameter(planner, expression);
    bool cannot_fail = expression->kind == EXPRESSION_ARRAY && expression->argument_count &&
                       !expression->arguments[0]->type->element;
    if ((may_fold || cannot_fail) && is_foldable(expression))
        fold(planner, expression);
    else
        fold_if_decided(expression);
}

void compile_expression(Planner *planner, Expression *expression) {
    if (expression)
        compile(planner, expression, true);
}

void plan_formula(const Environment *environment, Arena *arena, Expression *expression,
                  int slot_count, int state_count) {
    Program sizes = {.slot_count = slot_count, .state_count = state_count, .pins_variables = true};
    compile_expression(&(Planner){arena, &sizes, environment}, expression);
}
