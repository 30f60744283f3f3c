/* Functions that return rows, in FROM and in the select list. Several run side by side, and one
 * that has ended gives nulls until all have. */
#include "executor/run/operator.h"
#include "types/builtin_types.h"
#include "types/record.h"

/* One call in progress. An expression that is not a set function gives one row. */
typedef struct SetRun {
    const Expression *expression;
    Call call;
    void *state;
    bool has_ended;
} SetRun;

typedef struct SetCalls {
    Operator base;
    SetRun *runs;
    Arena *arena; /* Of the arguments and the states. */
    bool is_running;
    int64_t row_number;
} SetCalls;

static void start_runs(SetCalls *self, List calls) {
    Context context = self->base.context;
    if (!self->arena)
        self->arena = operator_new_arena(&self->base);
    arena_reset(context.arena = self->arena);
    self->runs = ARENA_ARRAY(context.arena, SetRun, calls.count);
    for (int i = 0; i < calls.count; i++) {
        SetRun *run = &self->runs[i];
        const Expression *call = run->expression = calls.items[i];
        if (call->kind != EXPRESSION_SET_CALL)
            continue;
        Value *arguments = ARENA_ARRAY(context.arena, Value, call->argument_count);
        run->has_ended = evaluate_arguments(call, call->argument_count, &context, arguments) &&
                         call->builtin->flags & STRICT;
        run->call = call_for(call, &context, arguments, call->argument_count);
        if (!run->has_ended)
            run->state = call->builtin->set->start(&run->call);
    }
    self->is_running = true;
    self->row_number = 0;
}

static bool advance(SetRun *run, Context *context, Value *columns) {
    if (run->has_ended)
        return false;
    if (run->expression->kind != EXPRESSION_SET_CALL) {
        *columns = evaluate(run->expression, context);
        run->has_ended = true;
        return true;
    }
    run->call.arena = context->arena;
    run->has_ended = !run->expression->builtin->set->next(run->state, &run->call, columns);
    return !run->has_ended;
}

static const SetColumn *named_columns(const Expression *call) {
    return call->kind == EXPRESSION_SET_CALL ? call->builtin->set->columns : NULL;
}

static bool advance_into_columns(SetRun *run, Context *context, Value *columns, int width) {
    for (int i = 0; i < width; i++)
        columns[i] = value_null();
    if (named_columns(run->expression) || !type_is_record(run->expression->type))
        return advance(run, context, columns);
    Value record;
    if (!advance(run, context, &record))
        return false;
    const Expression *call = run->expression;
    if (!record.is_null && call->type->kind == KIND_COMPOSITE && call->argument_count &&
        call->arguments[0]->type->element == &type_record)
        record_require_shape(record_unpack(context->arena, &type_record, record),
                             call->type->details);
    for (int i = 0; !record.is_null && i < width; i++)
        columns[i] = record_field(record, i);
    return true;
}

static void rewind_function_scan(Operator *self) {
    ((SetCalls *)self)->is_running = false;
}

static bool next_function_row(Operator *base) {
    SetCalls *self = (SetCalls *)base;
    const Source *source = base->plan->scan.source;
    if (!self->is_running)
        start_runs(self, source->functions);
    Value *columns = base->context.slots + source->first_slot;
    bool has_row = false;
    for (int i = 0; i < source->functions.count; i++) {
        int width = *(const int *)source->function_widths.items[i];
        has_row |= advance_into_columns(&self->runs[i], &base->context, columns, width);
        columns += width;
    }
    if (source->has_ordinality)
        *columns = value_integer(++self->row_number);
    return has_row;
}

const OperatorMethods function_scan_methods = {sizeof(SetCalls), NULL, rewind_function_scan,
                                               next_function_row};

/* In the select list, several columns become one record. */
static bool advance_into_value(SetRun *run, Context *context, Value *value) {
    const SetColumn *named = named_columns(run->expression);
    if (!named || !type_is_record(run->expression->type))
        return advance(run, context, value);
    RecordFields fields = set_call_fields(context->arena, run->expression);
    Value *columns = ARENA_ARRAY(context->arena, Value, fields.count);
    if (!advance(run, context, columns))
        return false;
    *value = record_build(context->arena, &fields, columns);
    return true;
}

static void rewind_set_calls(Operator *self) {
    ((SetCalls *)self)->is_running = false;
    operator_rewind(self->input);
}

static bool next_set_calls_row(Operator *base) {
    SetCalls *self = (SetCalls *)base;
    List calls = base->plan->calls;
    for (;; self->is_running = false) {
        if (!self->is_running && !operator_next(base->input))
            return false;
        if (!self->is_running)
            start_runs(self, calls);
        bool has_row = false;
        for (int i = 0; i < calls.count; i++) {
            Value *value = &base->context.slots[self->runs[i].expression->slot];
            if (advance_into_value(&self->runs[i], &base->context, value))
                has_row = true;
            else
                *value = value_null();
        }
        if (has_row)
            return true;
    }
}

const OperatorMethods set_calls_methods = {sizeof(SetCalls), NULL, rewind_set_calls,
                                           next_set_calls_row};
