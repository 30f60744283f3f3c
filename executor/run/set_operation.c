/* UNION, INTERSECT and EXCEPT, and the UNION of a recursive WITH query. */
#include "base/hash_map.h"
#include "executor/run/operator.h"

typedef struct SetOperation {
    Operator base;
    Operator *right;
    HashMap counts; /* By row: how many of it are left to match. */
    bool has_started, is_on_right;
    RowStore last_round, this_round; /* Of a recursion. */
} SetOperation;

static void open_set_operation(Operator *base) {
    SetOperation *self = (SetOperation *)base;
    self->right = operator_open(base->context.execution, base->plan->query->right->plan);
    self->counts.arena = operator_new_arena(base);
}

static void rewind_set_operation(Operator *base) {
    SetOperation *self = (SetOperation *)base;
    arena_reset(self->counts.arena);
    self->counts = (HashMap){self->counts.arena};
    self->has_started = self->is_on_right = false;
    operator_rewind(base->input);
}

/* Copies the side's next row to the outputs. */
static bool next_from(SetOperation *self, bool is_right) {
    const Query *query = self->base.plan->query;
    stack_check();
    if (!operator_next(is_right ? self->right : self->base.input))
        return false;
    Value *slots = self->base.context.slots;
    for (int i = 0; i < query->column_count; i++)
        slots[query->output_slot + i] =
            slots[(is_right ? query->right : query->left)->output_slot + i];
    return true;
}

static int64_t *count_of_row(SetOperation *self) {
    const Query *query = self->base.plan->query;
    Context *context = &self->base.context;
    arena_reset(context->arena);
    Buffer key = {context->arena};
    for (int i = 0; i < query->column_count; i++)
        key_append_column(&key, query_target(query, i)->expression->type,
                          context->slots[query->output_slot + i], (KeyOrder){0});
    HashEntry *entry = hash_map_insert(&self->counts, key.bytes, key.length);
    if (!entry->value)
        entry->value = ARENA_NEW(self->counts.arena, int64_t);
    return entry->value;
}

static bool is_new_to_union(SetOperation *self) {
    return self->base.plan->query->is_all || (*count_of_row(self))++ == 0;
}

static bool next_union_row(SetOperation *self) {
    for (;;) {
        if (next_from(self, self->is_on_right)) {
            if (is_new_to_union(self))
                return true;
        } else if (self->is_on_right) {
            return false;
        } else {
            self->is_on_right = true;
            operator_rewind(self->right);
        }
    }
}

static bool next_set_row(Operator *base) {
    SetOperation *self = (SetOperation *)base;
    const Query *query = base->plan->query;
    if (query->kind == QUERY_UNION)
        return next_union_row(self);
    if (!self->has_started)
        for (operator_rewind(self->right); next_from(self, true);)
            ++*count_of_row(self);
    self->has_started = true;
    while (next_from(self, false)) {
        int64_t *count = count_of_row(self);
        bool is_on_right = *count > 0, is_intersection = query->kind == QUERY_INTERSECT;
        /* Without ALL, the count is left so that the row's repeats are dropped. */
        *count = query->is_all ? *count - is_on_right : !is_intersection;
        if (is_on_right == is_intersection)
            return true;
    }
    return false;
}

const OperatorMethods set_operation_methods = {sizeof(SetOperation), open_set_operation,
                                               rewind_set_operation, next_set_row};

static void open_recursion(Operator *base) {
    SetOperation *self = (SetOperation *)base;
    open_set_operation(base);
    self->last_round.arena = operator_new_arena(base);
    self->this_round.arena = operator_new_arena(base);
}

static void start_round(SetOperation *self) {
    const Query *query = self->base.plan->query;
    Arena *spare = self->last_round.arena;
    arena_reset(spare);
    self->last_round = self->this_round;
    self->this_round = (RowStore){spare, query->column_count};
    self->base.context.slots[query->recursion->round_slot].integer++;
    common_table_show_round(self->base.context.execution, query->recursion, &self->last_round);
}

static bool next_recursive_row(Operator *base) {
    SetOperation *self = (SetOperation *)base;
    if (!self->has_started)
        start_round(self);
    self->has_started = true;
    for (;;) {
        if (!next_from(self, self->is_on_right)) {
            if (self->this_round.rows.count == 0)
                return false;
            start_round(self);
            self->is_on_right = true;
            operator_rewind(self->right);
        } else if (is_new_to_union(self)) {
            row_store_append(&self->this_round,
                             base->context.slots + base->plan->query->output_slot);
            return true;
        }
    }
}

const OperatorMethods recursion_methods = {sizeof(SetOperation), open_recursion,
                                           rewind_set_operation, next_recursive_row};
