/* executor/run/accumulator.h: one aggregate call at work on one group of rows. */
#pragma once
#include "executor/run/evaluate.h"
#include "executor/run/sorter.h"

/* What an aggregate WITHIN GROUP is given. Each row's one value is its first key. */
struct OrderedSet {
    const Expression *aggregate;
    const Call *call; /* With the direct arguments. */
    const SortedRow *rows;
    size_t count;
};

/* How many zeroed bytes one starts as. */
size_t accumulator_size(const Expression *aggregate);

/* Adds the row in the context's slots. What must last goes in `lasting`. Returns whether the row
 * counted, after FILTER and nulls. */
bool accumulator_add(void *accumulator, const Expression *aggregate, Context *context,
                     Arena *lasting);
Value accumulator_finish(void *accumulator, const Expression *aggregate, Context *context,
                         Arena *lasting);
