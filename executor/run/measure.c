#include "executor/run/measure.h"

#include "base/clock.h"
#include "executor/run/operator.h"

/* The filter moves here from the plan, so that the rows which it removes can be counted. */
typedef struct MeasuredMethods {
    OperatorMethods base;
    const OperatorMethods *real;
    Plan unfiltered;
    const Expression *filter;
    Measure *measure;
    bool reads_clock, has_started;
} MeasuredMethods;

Measure *measure_of(Measures *measures, const Plan *plan) {
    HashEntry *entry = hash_map_insert(&measures->by_plan, (const char *)&plan, sizeof(void *));
    if (!entry->value)
        entry->value = ARENA_NEW(measures->by_plan.arena, Measure);
    return entry->value;
}

static void rewind_measured(Operator *self) {
    MeasuredMethods *methods = (MeasuredMethods *)self->methods;
    methods->has_started = false;
    if (methods->real->rewind)
        methods->real->rewind(self);
    else
        operator_rewind(self->input);
}

static bool next_measured(Operator *self) {
    MeasuredMethods *methods = (MeasuredMethods *)self->methods;
    Measure *measure = methods->measure;
    int64_t start_us = methods->reads_clock ? clock_monotonic_us() : 0;
    bool has_row;
    while ((has_row = methods->real->next(self)) &&
           !evaluate_test(methods->filter, &self->context)) {
        measure->rows_removed++;
        arena_reset(self->context.arena);
        interrupt_check();
    }
    int64_t spent_us = methods->reads_clock ? clock_monotonic_us() - start_us : 0;
    measure->rows += has_row;
    measure->total_us += spent_us;
    if (!methods->has_started) {
        measure->loops++;
        measure->first_row_us += spent_us;
    }
    methods->has_started = true;
    return has_row;
}

void measure_operator(Measures *measures, Operator *self) {
    MeasuredMethods *methods = ARENA_NEW(self->context.execution->arena, MeasuredMethods);
    *methods = (MeasuredMethods){{.rewind = rewind_measured, .next = next_measured},
                                 self->methods,
                                 *self->plan,
                                 self->plan->filter,
                                 measure_of(measures, self->plan),
                                 measures->reads_clock};
    methods->unfiltered.filter = NULL;
    self->methods = &methods->base;
    self->plan = &methods->unfiltered;
}
