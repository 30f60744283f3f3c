/* The calls over one window. The input is kept and sorted, with each call's arguments beside each
 * row, and then goes out a partition at a time. */
#include "executor/run/frame.h"
#include "executor/run/operator.h"

/* What is kept of a row: these, then the plan's slots, then for each call whether the row counts,
 * and its arguments. */
enum { KEPT_LAST_KEY, KEPT_PARTITION_KEY_LENGTH, KEPT_SLOTS };

/* An aggregate follows its frame: it takes in the rows that enter, and gives back those that leave.
 * One that cannot give a row back starts again. */
typedef struct CallState {
    const Expression *expression;
    WindowCall call;
    Arena *state_arena, *result_arena;
    void *state; /* NULL at the start of a partition. */
    RowSpan added;
    Value result;
} CallState;

typedef struct WindowPass {
    Operator base;
    CallState *calls;
    int call_count, width;
    Sorter sorter;
    bool is_read;
    size_t next;
    Partition partition;
} WindowPass;

static void open_window(Operator *base) {
    WindowPass *self = (WindowPass *)base;
    List calls = base->plan->window.calls;
    self->sorter.arena = operator_new_arena(base);
    self->calls = ARENA_ARRAY(base->context.execution->arena, CallState, calls.count);
    self->call_count = calls.count;
    self->width = KEPT_SLOTS + base->plan->slots.count;
    for (int i = 0; i < calls.count; i++) {
        const Expression *expression = calls.items[i];
        int count = expression->aggregate->argument_count;
        self->calls[i] = (CallState){expression,
                                     {&self->partition, count, self->width + 1},
                                     operator_new_arena(base),
                                     operator_new_arena(base)};
        self->width += 1 + count;
    }
}

static void rewind_window(Operator *self) {
    ((WindowPass *)self)->is_read = false;
}

static void evaluate_arguments_of(const Expression *call, Context *context, Value *arguments) {
    const AggregateCall *form = call->aggregate;
    bool counts =
        !form->has_filter || evaluate_test(call->arguments[form->argument_count], context);
    if (counts && evaluate_arguments(call, form->argument_count, context, arguments))
        counts = !(call->builtin->flags & STRICT);
    arguments[-1] = value_bool(counts);
}

static void keep_row(WindowPass *self) {
    const Plan *plan = self->base.plan;
    const Window *window = plan->window.definition;
    Context *context = &self->base.context;
    Value *kept = ARENA_ARRAY(self->sorter.arena, Value, self->width);
    Buffer key = {context->arena};
    for (int i = 0; i < window->keys.count; i++) {
        const WindowKey *part = window_key(window, i);
        kept[KEPT_LAST_KEY] = evaluate(part->value, context);
        key_append_column(&key, part->value->type, kept[KEPT_LAST_KEY], part->order);
        if (i < window->partition_count)
            kept[KEPT_PARTITION_KEY_LENGTH].integer = (int64_t)key.length;
    }
    for (int i = 0; i < plan->slots.count; i++)
        kept[KEPT_SLOTS + i] = context->slots[plan->slots.slots[i]];
    for (int i = 0; i < self->call_count; i++)
        evaluate_arguments_of(self->calls[i].expression, context,
                              kept + self->calls[i].call.first_argument);
    for (int i = 0; i < self->width; i++)
        kept[i] = value_copy(self->sorter.arena, kept[i]);
    sorter_add(&self->sorter, key_from_buffer(&key), kept);
}

static void read_input(WindowPass *self) {
    Operator *base = &self->base;
    arena_reset(self->sorter.arena);
    self->sorter = (Sorter){self->sorter.arena};
    partition_prepare(&self->partition, base->plan->window.definition, &base->context,
                      self->sorter.arena);
    for (operator_rewind(base->input); operator_next(base->input); arena_reset(base->context.arena))
        keep_row(self);
    if (base->plan->window.sorts)
        sorter_sort(&self->sorter);
    self->is_read = true;
    self->next = 0;
}

static Key partition_key(const SortedRow *row) {
    return (Key){row->key.bytes, (size_t)row->values[KEPT_PARTITION_KEY_LENGTH].integer};
}

static void start_partition(WindowPass *self) {
    const SortedRow *rows = self->sorter.rows;
    size_t end = self->next + 1;
    while (end < self->sorter.count &&
           key_equals(partition_key(&rows[end]), partition_key(&rows[self->next])))
        end++;
    partition_start(&self->partition, rows + self->next, (int64_t)(end - self->next));
    for (int i = 0; i < self->call_count; i++)
        self->calls[i].state = NULL;
}

static Call call_in(const CallState *self, Arena *arena, const Value *arguments) {
    Call call = call_for(self->expression, self->call.partition->context, arguments,
                         self->call.argument_count);
    call.arena = arena;
    return call;
}

static void add_rows(CallState *self, RowSpan rows) {
    for (int64_t row = rows.start; row < rows.end; row++) {
        interrupt_check();
        Call call = call_in(self, self->state_arena, window_arguments(&self->call, row));
        if (call.arguments[-1].integer)
            self->expression->builtin->aggregate->step(self->state, &call);
    }
}

static bool retract_rows(CallState *self, RowSpan rows) {
    const Aggregate *function = self->expression->builtin->aggregate;
    for (int64_t row = rows.start; row < rows.end; row++) {
        Call call = call_in(self, self->state_arena, window_arguments(&self->call, row));
        if (call.arguments[-1].integer &&
            !(function->retract && function->retract(self->state, &call)))
            return false;
    }
    return true;
}

/* Whether the state could be brought to these rows without starting again. */
static bool slide_to(CallState *self, RowSpan rows) {
    RowSpan added = self->added;
    if (rows.start < added.start || rows.start >= added.end || rows.end < added.end ||
        !retract_rows(self, (RowSpan){added.start, rows.start}))
        return false;
    add_rows(self, (RowSpan){added.end, rows.end});
    return true;
}

static Value aggregate_over(CallState *self, const Frame *frame) {
    const Aggregate *function = self->expression->builtin->aggregate;
    RowSpan rows = frame->parts[0];
    bool may_reuse =
        self->state && self->call.partition->window->syntax->exclusion == EXCLUDE_NO_OTHERS;
    if (may_reuse && rows.start == self->added.start && rows.end == self->added.end)
        return self->result;
    if (!may_reuse || !slide_to(self, rows)) {
        arena_reset(self->state_arena);
        self->state = arena_zeroed(self->state_arena, function->state_size);
        for (int i = 0; i < FRAME_PARTS; i++)
            add_rows(self, frame->parts[i]);
    }
    self->added = rows;
    arena_reset(self->result_arena);
    Call call = call_in(self, self->result_arena, NULL);
    return self->result = function->finish(self->state, &call);
}

static bool next_window_row(Operator *base) {
    WindowPass *self = (WindowPass *)base;
    if (!self->is_read)
        read_input(self);
    if (self->next == self->sorter.count)
        return false;
    if (self->partition.current + 1 >= self->partition.count)
        start_partition(self);
    partition_advance(&self->partition);
    Value *slots = base->context.slots;
    slots_restore(slots, base->plan->slots, self->sorter.rows[self->next++].values + KEPT_SLOTS);
    for (int i = 0; i < self->call_count; i++) {
        CallState *call = &self->calls[i];
        const Builtin *builtin = call->expression->builtin;
        if (builtin->window) {
            slots[call->expression->slot] = builtin->window(&call->call);
        } else {
            Frame frame = partition_frame(&self->partition);
            slots[call->expression->slot] = aggregate_over(call, &frame);
        }
    }
    return true;
}

const OperatorMethods window_methods = {sizeof(WindowPass), open_window, rewind_window,
                                        next_window_row};
