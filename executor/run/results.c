/* The steps that shape a result: its columns, their order, DISTINCT and LIMIT. */
#include "base/hash_map.h"
#include "executor/run/operator.h"
#include "executor/run/sorter.h"
#include "executor/watch/scan_watch.h"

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

static int64_t evaluate_count(const Expression *expression, Context *context, int64_t otherwise) {
    Value count = expression ? evaluate(expression, context) : value_null();
    return count.is_null ? otherwise : count.integer;
}

void evaluate_limits(const Query *query, Context *context, int64_t *offset, int64_t *limit) {
    *offset = evaluate_count(query->offset, context, 0);
    if (*offset < 0)
        raise_error(SQLSTATE_INVALID_ROW_COUNT_IN_RESULT_OFFSET_CLAUSE,
                    "OFFSET must not be negative");
    *limit = evaluate_count(query->limit, context, INT64_MAX);
    if (*limit < 0)
        raise_error(SQLSTATE_INVALID_ROW_COUNT_IN_LIMIT_CLAUSE, "LIMIT must not be negative");
}

typedef struct Sort {
    Operator base;
    Sorter sorter;
    Arena *spare_arena;
    bool is_sorted;
    size_t next;
} Sort;

static void open_sort(Operator *base) {
    Sort *self = (Sort *)base;
    self->sorter.arena = operator_new_arena(base);
    if (base->plan->is_bounded)
        self->spare_arena = operator_new_arena(base);
}

static void rewind_sort(Operator *self) {
    ((Sort *)self)->is_sorted = false;
}

/* Moves the first rows to the other arena, and frees the rest. */
static void keep_only_first(Sort *self, size_t count) {
    int width = self->base.plan->slots.count;
    sorter_sort(&self->sorter);
    Sorter kept = {self->spare_arena};
    RowStore copies = {kept.arena, width};
    for (size_t i = 0; i < count; i++)
        sorter_add(&kept, self->sorter.rows[i].key,
                   row_store_append(&copies, self->sorter.rows[i].values));
    arena_reset(self->spare_arena = self->sorter.arena);
    self->sorter = kept;
}

static size_t rows_wanted(Operator *self) {
    int64_t offset = 0, limit = INT64_MAX;
    if (self->plan->is_bounded)
        evaluate_limits(self->plan->query, &self->context, &offset, &limit);
    return limit < INT32_MAX && offset < INT32_MAX ? (size_t)MAXIMUM(1, offset + limit)
                                                   : SIZE_MAX / 4;
}

static void read_and_sort(Sort *self) {
    enum { ROWS_BETWEEN_CUTS = 256 };
    Operator *base = &self->base;
    const Query *query = base->plan->query;
    arena_reset(self->sorter.arena);
    self->sorter = (Sorter){self->sorter.arena};
    size_t wanted = rows_wanted(base);
    bool has_been_cut = false;
    Buffer key = {base->context.arena};
    for (operator_rewind(base->input); operator_next(base->input); key.length = 0) {
        append_key_of_targets(query, query->order, base->context.slots, &key);
        if (has_been_cut &&
            key_compare(key_from_buffer(&key), self->sorter.rows[wanted - 1].key) >= 0)
            continue;
        sorter_add(&self->sorter, key_from_buffer(&key),
                   slots_save(self->sorter.arena, base->context.slots, base->plan->slots));
        if (self->sorter.count >= 2 * wanted + ROWS_BETWEEN_CUTS) {
            keep_only_first(self, wanted);
            has_been_cut = true;
        }
    }
    sorter_sort(&self->sorter);
    self->is_sorted = true;
    self->next = 0;
}

static bool next_sorted_row(Operator *base) {
    Sort *self = (Sort *)base;
    if (!self->is_sorted)
        read_and_sort(self);
    if (self->next == self->sorter.count)
        return false;
    slots_restore(base->context.slots, base->plan->slots, self->sorter.rows[self->next++].values);
    return true;
}

const OperatorMethods sort_methods = {sizeof(Sort), open_sort, rewind_sort, next_sorted_row};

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

typedef struct Limit {
    Operator base;
    bool has_started, has_ended;
    int64_t offset, remaining;
    Buffer last_key; /* WITH TIES: of the last row within the limit. */
} Limit;

static void rewind_limit(Operator *base) {
    Limit *self = (Limit *)base;
    self->has_started = self->has_ended = false;
    self->last_key.arena = base->context.execution->arena;
    self->last_key.length = 0;
    operator_rewind(base->input);
}

static bool next_tie(Limit *self) {
    const Query *query = self->base.plan->query;
    if (self->last_key.length == 0 || !operator_next(self->base.input))
        return false;
    Buffer key = {self->base.context.arena};
    append_key_of_targets(query, query->order, self->base.context.slots, &key);
    return key_equals(key_from_buffer(&key), key_from_buffer(&self->last_key));
}

static bool next_within_limit(Limit *self) {
    const Query *query = self->base.plan->query;
    if (self->remaining == 0)
        return next_tie(self);
    for (; self->offset > 0; self->offset--)
        if (!operator_next(self->base.input))
            return false;
    if (!operator_next(self->base.input))
        return false;
    if (--self->remaining == 0 && query->has_ties)
        append_key_of_targets(query, query->order, self->base.context.slots, &self->last_key);
    if (self->remaining == 0 && self->base.context.execution->session->transaction->footprint)
        scan_watch_note_limit(&self->base);
    return true;
}

static bool next_limited_row(Operator *base) {
    Limit *self = (Limit *)base;
    if (!self->has_started)
        evaluate_limits(base->plan->query, &base->context, &self->offset, &self->remaining);
    self->has_started = true;
    self->has_ended = self->has_ended || !next_within_limit(self);
    return !self->has_ended;
}

const OperatorMethods limit_methods = {sizeof(Limit), NULL, rewind_limit, next_limited_row};
