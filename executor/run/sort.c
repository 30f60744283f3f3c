/* ORDER BY. Under a LIMIT, it keeps only the rows that could be among the first. */
#include "executor/run/operator.h"
#include "executor/run/sorter.h"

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
    if (base->plan->sort.is_bounded)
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
    if (self->plan->sort.is_bounded)
        evaluate_limits(self->plan->query, &self->context, &offset, &limit);
    return limit < INT32_MAX && offset < INT32_MAX ? (size_t)MAXIMUM(1, offset + limit)
                                                   : SIZE_MAX / 4;
}

/* Whether the input's row differs from the one before in the keys that it comes ordered by. */
static bool starts_group(Operator *self, Buffer *previous, Buffer *scratch) {
    const Query *query = self->plan->query;
    append_key_of_targets(query, (List){query->order.items, self->plan->sort.ordered_keys},
                          self->context.slots, scratch);
    bool differs = !key_equals(key_from_buffer(scratch), key_from_buffer(previous));
    previous->length = 0;
    buffer_append(previous, scratch->bytes, scratch->length);
    scratch->length = 0;
    return differs;
}

static void read_and_sort(Sort *self) {
    enum { ROWS_BETWEEN_CUTS = 256 };
    Operator *base = &self->base;
    const Query *query = base->plan->query;
    arena_reset(self->sorter.arena);
    self->sorter = (Sorter){self->sorter.arena};
    size_t wanted = rows_wanted(base);
    bool has_been_cut = false;
    Buffer key = {base->context.arena}, group = key;
    for (operator_rewind(base->input); operator_next(base->input); key.length = 0) {
        if (base->plan->sort.ordered_keys && starts_group(base, &group, &key) &&
            self->sorter.count >= wanted)
            break;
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
