#include "executor/plan/implication.h"

#include "base/interrupt.h"
#include "executor/bind/variable.h"

static bool compares_with_constant(const Expression *test) {
    return test->kind == EXPRESSION_COMPARE && expression_is_known(test->arguments[1]);
}

/* From `x known a`, whether `x wanted b`. */
static bool bound_implies(const Expression *known, const Expression *wanted) {
    if (!compares_with_constant(known) || !compares_with_constant(wanted) ||
        !expression_equals(known->arguments[0], wanted->arguments[0]))
        return false;
    const Type *type = known->arguments[0]->type;
    const Value *given = expression_known_value(known->arguments[1]);
    const Value *bound = expression_known_value(wanted->arguments[1]);
    if (given->is_null || bound->is_null)
        return false;
    int order = type->methods->compare(type, *given, *bound);
    Comparison have = known->builtin->comparison, want = wanted->builtin->comparison;
    if (have == COMPARE_EQUAL)
        return comparison_holds(want, order);
    if (have == COMPARE_NOT_EQUAL || want == COMPARE_EQUAL)
        return have == want && order == 0;
    int direction = have < COMPARE_EQUAL ? -1 : 1;
    if (!comparison_holds(want, direction))
        return false;
    if (order == 0)
        return !comparison_holds(have, 0) || comparison_holds(want, 0);
    return (order < 0) == (direction < 0);
}

static bool proves_not_null(const Expression *known, const Expression *wanted) {
    if (wanted->kind != EXPRESSION_IS || wanted->test.what != IS_NULL || !wanted->test.is_negated ||
        known->kind != EXPRESSION_COMPARE || type_is_record(wanted->arguments[0]->type))
        return false;
    return expression_equals(expression_without_relabels(known->arguments[0]),
                             wanted->arguments[0]) ||
           expression_equals(expression_without_relabels(known->arguments[1]),
                             wanted->arguments[0]);
}

bool conditions_imply(List known, Expression *predicate) {
    if (!predicate)
        return true;
    stack_check();
    for (int i = 0; i < known.count; i++)
        if (expression_equals(known.items[i], predicate) ||
            bound_implies(known.items[i], predicate) || proves_not_null(known.items[i], predicate))
            return true;
    if (predicate->kind != EXPRESSION_AND && predicate->kind != EXPRESSION_OR)
        return false;
    bool needs_all = predicate->kind == EXPRESSION_AND;
    for (int i = 0; i < predicate->argument_count; i++)
        if (conditions_imply(known, predicate->arguments[i]) != needs_all)
            return !needs_all;
    return needs_all;
}
