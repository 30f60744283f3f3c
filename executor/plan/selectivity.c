/* Guesses how many rows a table has, and what share of them a condition keeps. */
#include <math.h>

#include "executor/plan/planner.h"
#include "storage/sample.h"

enum { ROWS_OF_A_NEW_TABLE = 10, ROWS_OF_A_LARGE_TABLE = 1000 };

double table_rows(const Source *source) {
    return MAXIMUM(heap_row_estimate(source->table->store.heap), ROWS_OF_A_NEW_TABLE);
}

bool table_is_large(const Source *source) {
    return table_rows(source) >= ROWS_OF_A_LARGE_TABLE;
}

double distinct_in_column(const Planner *planner, const Source *source, int column) {
    if (!source || source->kind != SOURCE_TABLE || column < 0 || !table_is_large(source))
        return 0;
    return heap_distinct_values(source->table->store.heap, &source->table->layout, column,
                                planner->arena);
}

double distinct_in_equality(const Planner *planner, const Expression *test) {
    double most = 0;
    for (int side = 0; side < (test->kind == EXPRESSION_COMPARE ? 2 : 1); side++) {
        const Expression *operand = expression_without_relabels(test->arguments[side]);
        if (operand->kind == EXPRESSION_SLOT)
            most = fmax(most,
                        distinct_in_column(planner, operand->column.source, operand->column.index));
    }
    return most;
}

double selectivity(const Planner *planner, const Condition *condition) {
    const Expression *test = condition->test;
    bool compares = test->kind == EXPRESSION_COMPARE || test->kind == EXPRESSION_QUANTIFIED;
    Comparison comparison = compares ? test->builtin->comparison : COMPARE_NONE;
    if (comparison != COMPARE_EQUAL)
        return comparison == COMPARE_NONE || comparison == COMPARE_NOT_EQUAL ? OTHER_SHARE
                                                                             : BOUND_SHARE;
    double distinct = distinct_in_equality(planner, test);
    return fmin(1, (distinct ? 1 / distinct : EQUALITY_SHARE) *
                       (test->kind == EXPRESSION_QUANTIFIED ? VALUES_IN_A_LIST : 1));
}
