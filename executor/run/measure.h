/* executor/run/measure.h: what EXPLAIN ANALYZE counts. A run that is not measured pays nothing. */
#pragma once
#include "base/hash_map.h"
#include "executor/plan/plan.h"

struct Operator;

/* Totals over all the times that one step was read. */
typedef struct Measure {
    int64_t loops, rows, rows_removed;
    int64_t first_row_us, total_us;
} Measure;

typedef struct Measures {
    HashMap by_plan;
    bool reads_clock;
} Measures;

Measure *measure_of(Measures *measures, const Plan *plan);

/* Puts counting methods around those of an operator that has just been opened. */
void measure_operator(Measures *measures, struct Operator *self);
