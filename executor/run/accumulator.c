#include "executor/run/accumulator.h"

#include "executor/row_store.h"

/* With DISTINCT or ORDER BY the accumulator is a Sorter, and the function runs only at the end. */
static bool keeps_rows(const Expression *aggregate) {
    return aggregate->aggregate->is_distinct || aggregate->aggregate->order_count;
}

size_t accumulator_size(const Expression *aggregate) {
    size_t size =
        keeps_rows(aggregate) ? sizeof(Sorter) : aggregate->builtin->aggregate->state_size;
    return (size + 7) & ~(size_t)7;
}

static Call lasting_call(const Expression *aggregate, const Context *context,
                         const Value *arguments, Arena *lasting) {
    Call call = call_for(aggregate, context, arguments, aggregate->aggregate->argument_count);
    call.arena = lasting;
    return call;
}

static void keep_row(Sorter *sorter, const Expression *aggregate, Context *context,
                     const Value *arguments) {
    const AggregateCall *form = aggregate->aggregate;
    Buffer key = {context->arena};
    for (int i = 0; i < form->order_count; i++) {
        const Expression *part = aggregate->arguments[form->argument_count + i];
        key_append_column(&key, part->type, evaluate(part, context), form->orders[i]);
    }
    for (int i = 0; form->is_distinct && i < form->argument_count; i++)
        key_append_column(&key, aggregate->arguments[i]->type, arguments[i], (KeyOrder){0});
    Value *kept = ARENA_ARRAY(sorter->arena, Value, form->argument_count);
    for (int i = 0; i < form->argument_count; i++)
        kept[i] = value_copy(sorter->arena, arguments[i]);
    sorter_add(sorter, key_from_buffer(&key), kept);
}

static bool keep_ordered_row(Sorter *sorter, const Expression *aggregate, Context *context,
                             Arena *lasting) {
    const AggregateCall *form = aggregate->aggregate;
    Buffer key = {context->arena};
    Value first = value_null();
    for (int i = 0; i < form->order_count; i++) {
        const Expression *part = aggregate->arguments[form->argument_count + i];
        Value value = evaluate(part, context);
        if (value.is_null && aggregate->builtin->flags & STRICT)
            return false;
        key_append_column(&key, part->type, value, form->orders[i]);
        first = i ? first : value_copy(lasting, value);
    }
    sorter->arena = lasting;
    sorter_add(sorter, key_from_buffer(&key), arena_copy(lasting, &first, sizeof first));
    return true;
}

static Value finish_ordered_set(Sorter *sorter, const Expression *aggregate, Context *context) {
    int count = aggregate->aggregate->argument_count;
    Value *direct = ARENA_ARRAY(context->arena, Value, count);
    evaluate_arguments(aggregate, count, context, direct);
    Call call = call_for(aggregate, context, direct, count);
    sorter->arena = context->arena;
    sorter_sort(sorter);
    return aggregate->builtin->aggregate->of_ordered_set(
        &(OrderedSet){aggregate, &call, sorter->rows, sorter->count});
}

bool accumulator_add(void *accumulator, const Expression *aggregate, Context *context,
                     Arena *lasting) {
    const AggregateCall *form = aggregate->aggregate;
    if (form->has_filter &&
        !evaluate_test(aggregate->arguments[aggregate->argument_count - 1], context))
        return false;
    if (form->is_within_group)
        return keep_ordered_row(accumulator, aggregate, context, lasting);
    Value arguments[BUILTIN_MAX_ARGUMENTS];
    if (evaluate_arguments(aggregate, form->argument_count, context, arguments) &&
        aggregate->builtin->flags & STRICT)
        return false;
    if (keeps_rows(aggregate)) {
        ((Sorter *)accumulator)->arena = lasting;
        keep_row(accumulator, aggregate, context, arguments);
    } else {
        Call call = lasting_call(aggregate, context, arguments, lasting);
        aggregate->builtin->aggregate->step(accumulator, &call);
    }
    return true;
}

void feeder_prepare(Feeder *feeder, const Expression *aggregate, const Context *context,
                    Arena *lasting) {
    const AggregateCall *form = aggregate->aggregate;
    bool is_plain = !form->has_filter && !form->is_within_group && !keeps_rows(aggregate);
    feeder->aggregate = aggregate;
    feeder->step = is_plain ? aggregate->builtin->aggregate->step : NULL;
    feeder->skips_nulls = aggregate->builtin->flags & STRICT;
    feeder->call = lasting_call(aggregate, context, feeder->arguments, lasting);
}

Value accumulator_finish(void *accumulator, const Expression *aggregate, Context *context,
                         Arena *lasting) {
    const Aggregate *function = aggregate->builtin->aggregate;
    if (function->of_ordered_set)
        return finish_ordered_set(accumulator, aggregate, context);
    void *state = accumulator;
    if (keeps_rows(aggregate)) {
        Sorter *sorter = accumulator;
        lasting = sorter->arena = context->arena;
        sorter_sort(sorter);
        state = arena_zeroed(lasting, function->state_size);
        for (size_t i = 0; i < sorter->count; i++) {
            if (i && aggregate->aggregate->is_distinct &&
                key_equals(sorter->rows[i].key, sorter->rows[i - 1].key))
                continue;
            Call call = lasting_call(aggregate, context, sorter->rows[i].values, lasting);
            function->step(state, &call);
        }
    }
    Call call = lasting_call(aggregate, context, NULL, lasting);
    return function->finish(state, &call);
}
