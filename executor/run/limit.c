/* OFFSET, LIMIT and WITH TIES. */
#include "executor/run/operator.h"
#include "executor/watch/scan_watch.h"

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
