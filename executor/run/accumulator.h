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

/* Does what accumulator_add does, with all that is the same for every row worked out ahead. */
typedef struct Feeder {
    const Expression *aggregate;
    void (*step)(void *, const Call *); /* NULL if it has FILTER, DISTINCT or an order. */
    bool skips_nulls;
    Call call;
    Value arguments[BUILTIN_MAX_ARGUMENTS];
} Feeder;

void feeder_prepare(Feeder *feeder, const Expression *aggregate, const Context *context,
                    Arena *lasting);

static inline bool feeder_add(Feeder *feeder, void *accumulator, Context *context) {
    if (!feeder->step)
        return accumulator_add(accumulator, feeder->aggregate, context, feeder->call.arena);
    if (evaluate_arguments(feeder->aggregate, feeder->call.argument_count, context,
                           feeder->arguments) &&
        feeder->skips_nulls)
        return false;
    feeder->step(accumulator, &feeder->call);
    return true;
}
