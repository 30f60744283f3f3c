#include "executor/run/operator.h"

#include "executor/record/recorder.h"
#include "executor/run/measure.h"

static const OperatorMethods *const methods_by_kind[PLAN_KIND_COUNT] = {
    [PLAN_ONE_ROW] = &one_row_methods,
    [PLAN_TABLE_SCAN] = &table_scan_methods,
    [PLAN_ALTERNATIVES] = &alternatives_methods,
    [PLAN_SYSTEM_SCAN] = &system_scan_methods,
    [PLAN_FUNCTION_SCAN] = &function_scan_methods,
    [PLAN_VALUES_SCAN] = &values_scan_methods,
    [PLAN_COMMON_SCAN] = &common_scan_methods,
    [PLAN_JOIN] = &join_methods,
    [PLAN_LOOKUP] = &lookup_methods,
    [PLAN_AGGREGATE] = &aggregate_methods,
    [PLAN_WINDOW] = &window_methods,
    [PLAN_SET_CALLS] = &set_calls_methods,
    [PLAN_PROJECT] = &project_methods,
    [PLAN_SORT] = &sort_methods,
    [PLAN_DISTINCT] = &distinct_methods,
    [PLAN_LOCK_ROWS] = &lock_rows_methods,
    [PLAN_LIMIT] = &limit_methods,
    [PLAN_SET_OPERATION] = &set_operation_methods,
    [PLAN_RECURSION] = &recursion_methods,
    [PLAN_MODIFY] = &modify_methods,
    [PLAN_MERGE] = &merge_methods,
};

Operator *operator_open(Execution *execution, const Plan *plan) {
    stack_check();
    const OperatorMethods *methods = methods_by_kind[plan->kind];
    Operator *self = arena_zeroed(execution->arena, methods->size);
    self->methods = methods;
    self->plan = plan;
    self->context = (Context){execution->slots, arena_create_child(execution->arena), execution};
    if (plan->input)
        self->input = operator_open(execution, plan->input);
    if (methods->open)
        methods->open(self);
    if (execution->options.measures)
        measure_operator(execution->options.measures, self);
    else if (plan->kind == PLAN_TABLE_SCAN && execution->session->recorder)
        record_scan(self);
    return self;
}

Value *slots_save(Arena *arena, const Value *slots, SlotSet set) {
    Value *saved = arena_allocate(arena, (size_t)set.count * sizeof *saved);
    for (int i = 0; i < set.count; i++)
        saved[i] = value_copy(arena, slots[set.slots[i]]);
    return saved;
}

void slots_restore(Value *slots, SlotSet set, const Value *saved) {
    for (int i = 0; i < set.count; i++)
        slots[set.slots[i]] = saved[i];
}

void slots_make_null(Value *slots, SlotSet set) {
    for (int i = 0; i < set.count; i++)
        slots[set.slots[i]] = value_null();
}

bool append_key_of(List expressions, Context *context, Buffer *key) {
    bool has_null = false;
    for (int i = 0; i < expressions.count; i++) {
        const Expression *expression = expressions.items[i];
        Value value = evaluate(expression, context);
        has_null |= value.is_null;
        append_hash_key(key, expression->type, value);
    }
    return has_null;
}

void append_key_of_targets(const Query *query, List sort_keys, const Value *slots, Buffer *key) {
    for (int i = 0; i < sort_keys.count; i++) {
        const SortKey *sort = sort_keys.items[i];
        key_append_column(key, query_target(query, sort->target)->expression->type,
                          slots[query->output_slot + sort->target], sort->order);
    }
}

bool basis_has_changed(const Basis *basis, List outer_slots, const Value *slots) {
    if (!basis->values)
        return true;
    for (int i = 0; i < outer_slots.count; i++) {
        const Expression *slot = outer_slots.items[i];
        if (!value_is_identical(slot->type->representation, basis->values[i], slots[slot->slot]))
            return true;
    }
    return false;
}

void basis_remember(Basis *basis, Arena *arena, List outer_slots, const Value *slots) {
    basis->values = ARENA_ARRAY(arena, Value, outer_slots.count + 1);
    for (int i = 0; i < outer_slots.count; i++)
        basis->values[i] =
            value_copy(arena, slots[((const Expression *)outer_slots.items[i])->slot]);
}
