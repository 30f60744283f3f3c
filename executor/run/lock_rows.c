/* FOR UPDATE and its kin, the hold of a stable cursor, and the recheck that they share with UPDATE
 * and DELETE: when a row turns out to have a newer version, that takes its place, the other sources
 * keep the rows that they had, and the conditions are tried again. */
#include "executor/run/operator.h"

static void make_null(const Source *source, Value *slots) {
    if (source && source->kind == SOURCE_JOIN) {
        make_null(source->left, slots);
        make_null(source->right, slots);
    } else if (source) {
        for (int i = source->kind == SOURCE_TABLE ? -SYSTEM_COLUMN_COUNT : 0;
             i < source->column_count; i++)
            slots[source->first_slot + i] = value_null();
    }
}

/* A row that can change is never on the nullable side of a join. */
static bool recheck_joins(const Source *source, Context *context) {
    if (source && source->policy && (source->is_locked || source->is_written))
        return evaluate_test(source->policy, context);
    if (!source || source->kind != SOURCE_JOIN || source->join == JOIN_FULL)
        return true;
    if (!recheck_joins(source->left, context))
        return false;
    if (source->join == JOIN_INNER)
        return recheck_joins(source->right, context) && evaluate_test(source->condition, context);
    if (!evaluate_test(source->condition, context))
        make_null(source->right, context->slots);
    return true;
}

bool recheck_conditions(const Query *query, Context *context) {
    return recheck_joins(query->from, context) && evaluate_test(query->where, context);
}

static size_t size_of_slots(const Query *query) {
    return (size_t)(query->end_slot - query->first_slot) * sizeof(Value);
}

/* Only a join reads its outer slots again after a row has come out. */
void saved_slots_keep(SavedSlots *saved, const Query *query, const Context *context) {
    if (saved->is_in_use || !query->from || query->from->kind != SOURCE_JOIN)
        return;
    if (!saved->values)
        saved->values = arena_allocate(context->execution->arena, size_of_slots(query));
    memcpy(saved->values, context->slots + query->first_slot, size_of_slots(query));
    saved->is_in_use = true;
}

static void put_back(const Source *source, Value *slots, const Value *saved) {
    if (source && source->kind == SOURCE_JOIN) {
        put_back(source->left, slots, saved);
        put_back(source->right, slots, saved);
    } else if (source) {
        for (int i = source->kind == SOURCE_TABLE ? -SYSTEM_COLUMN_COUNT : 0;
             i < source->column_count; i++)
            slots[source->first_slot + i] = saved[source->first_slot + i];
    }
}

void saved_slots_put_back(SavedSlots *saved, const Query *query, const Context *context) {
    if (saved->is_in_use)
        put_back(query->from, context->slots, saved->values - query->first_slot);
    saved->is_in_use = false;
}

typedef struct LockRows {
    Operator base;
    SavedSlots saved;
} LockRows;

static Claim claim_source(Operator *self, const Source *source) {
    Execution *execution = self->context.execution;
    Writer writer = {execution->session->transaction, &source->table->store, &execution->snapshot,
                     self->context.arena};
    ScannedRow seen = loaded_row(self->context.slots + source->first_slot);
    if (source->is_locked)
        return row_claim(&writer, seen.row, seen.version, source->lock_mode, source->lock_wait,
                         CLAIM_TO_LOCK);
    Claim claim = cursor_hold_move(&writer, &execution->hold, seen.row, seen.version);
    /* A cursor does not see what its own transaction has done since it was opened. */
    return claim.status == CLAIM_SELF_MODIFIED ? (Claim){CLAIM_UNCHANGED} : claim;
}

static bool lock_sources(LockRows *self, List sources) {
    const Query *query = self->base.plan->query;
    Context *context = &self->base.context;
    bool has_changed = false;
    for (int i = 0; i < sources.count; i++) {
        const Source *source = sources.items[i];
        Claim claim = claim_source(&self->base, source);
        if (claim.status == CLAIM_UNCHANGED)
            continue;
        if (claim.status != CLAIM_CHANGED)
            return false;
        saved_slots_keep(&self->saved, query, context);
        Value *first = context->slots + source->first_slot;
        ScannedRow newer = {loaded_row(first).row, claim.version, .is_copy = true};
        load_version(source->table, first, source->column_count, newer);
        load_system_columns(first, newer);
        has_changed = true;
    }
    if (has_changed && !recheck_conditions(query, context))
        return false;
    if (has_changed)
        project_targets(query, context);
    return true;
}

static void rewind_lock_rows(Operator *self) {
    ((LockRows *)self)->saved.is_in_use = false;
    operator_rewind(self->input);
}

static bool next_locked_row(Operator *base) {
    LockRows *self = (LockRows *)base;
    const Query *query = base->plan->query;
    Execution *execution = base->context.execution;
    void *cursor_source = query->cursor_source;
    List sources =
        query->locked.count ? query->locked : (List){&cursor_source, execution->holds_next_row};
    for (;;) {
        saved_slots_put_back(&self->saved, query, &base->context);
        if (!operator_next(base->input))
            return false;
        if (lock_sources(self, sources))
            return true;
        cursor_hold_release(execution->session->transaction, &execution->hold);
        arena_reset(base->context.arena);
    }
}

const OperatorMethods lock_rows_methods = {sizeof(LockRows), NULL, rewind_lock_rows,
                                           next_locked_row};
