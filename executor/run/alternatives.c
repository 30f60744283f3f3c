/* Reading one table through several indexes in turn, for the alternatives of an OR. */
#include "base/hash_map.h"
#include "executor/run/operator.h"

typedef struct Alternatives {
    Operator base;
    Operator **scans;
    int current;
    HashMap seen; /* Of rows, by their addresses. */
} Alternatives;

static void open_alternatives(Operator *base) {
    Alternatives *self = (Alternatives *)base;
    Execution *execution = base->context.execution;
    List plans = base->plan->alternatives;
    self->scans = ARENA_ARRAY(execution->arena, Operator *, plans.count);
    for (int i = 0; i < plans.count; i++)
        self->scans[i] = operator_open(execution, plans.items[i]);
    self->seen.arena = operator_new_arena(base);
}

static void rewind_alternatives(Operator *base) {
    Alternatives *self = (Alternatives *)base;
    arena_reset(self->seen.arena);
    self->seen = (HashMap){self->seen.arena};
    self->current = 0;
    for (int i = 0; i < base->plan->alternatives.count; i++)
        operator_rewind(self->scans[i]);
}

static bool next_unseen_row(Operator *base) {
    Alternatives *self = (Alternatives *)base;
    for (; self->current < base->plan->alternatives.count; self->current++) {
        Operator *scan = self->scans[self->current];
        const Value *first = base->context.slots + scan->plan->scan.source->first_slot;
        for (size_t count = self->seen.count; operator_next(scan);) {
            uintptr_t address = (uintptr_t)loaded_row(first).row;
            hash_map_insert(&self->seen, &address, sizeof address);
            if (self->seen.count > count)
                return true;
        }
    }
    return false;
}

const OperatorMethods alternatives_methods = {sizeof(Alternatives), open_alternatives,
                                              rewind_alternatives, next_unseen_row};
