/* The steps that compute a result's columns, and drop the rows that repeat them. */
#include "base/hash_map.h"
#include "executor/run/operator.h"

void project_targets(const Query *query, Context *context) {
    Value *outputs = context->slots + query->output_slot;
    for (int i = 0; i < query->targets.count; i++)
        outputs[i] = evaluate(query_target(query, i)->expression, context);
}

static bool next_projected_row(Operator *self) {
    if (!operator_next(self->input))
        return false;
    const Query *query = self->plan->query;
    for (int i = 0; i < query->targets.count; i++) {
        const Target *target = query_target(query, i);
        if (target->is_late == self->plan->is_late)
            self->context.slots[query->output_slot + i] =
                evaluate(target->expression, &self->context);
    }
    return true;
}

const OperatorMethods project_methods = {sizeof(Operator), .next = next_projected_row};

typedef struct Distinct {
    Operator base;
    HashMap seen;
} Distinct;

static void open_distinct(Operator *self) {
    ((Distinct *)self)->seen.arena = operator_new_arena(self);
}

static void rewind_distinct(Operator *self) {
    HashMap *seen = &((Distinct *)self)->seen;
    arena_reset(seen->arena);
    *seen = (HashMap){seen->arena};
    operator_rewind(self->input);
}

static bool next_distinct_row(Operator *self) {
    HashMap *seen = &((Distinct *)self)->seen;
    const Query *query = self->plan->query;
    size_t count = seen->count;
    for (Buffer key = {self->context.arena}; seen->count == count; key.length = 0) {
        if (!operator_next(self->input))
            return false;
        append_key_of_targets(query, query->distinct, self->context.slots, &key);
        hash_map_insert(seen, key.bytes, key.length);
    }
    return true;
}

const OperatorMethods distinct_methods = {sizeof(Distinct), open_distinct, rewind_distinct,
                                          next_distinct_row};
