/* GROUP BY and aggregates, by hashing. Groups come out in the order in which they were first met.
 */
#include "base/hash_map.h"
#include "executor/run/accumulator.h"
#include "executor/run/operator.h"

typedef struct Group {
    const Value *keys, *carried;
    char accumulators[];
} Group;

typedef struct Aggregation {
    Operator base;
    Arena *arena;
    HashMap groups;
    size_t *offsets; /* Of each accumulator, and of their end. */
    bool is_built;
    const HashEntry *next;
} Aggregation;

static void open_aggregation(Operator *base) {
    Aggregation *self = (Aggregation *)base;
    List aggregates = base->plan->query->aggregates;
    self->arena = operator_new_arena(base);
    self->offsets = ARENA_ARRAY(base->context.execution->arena, size_t, aggregates.count + 1);
    for (int i = 0; i < aggregates.count; i++)
        self->offsets[i + 1] = self->offsets[i] + accumulator_size(aggregates.items[i]);
}

static void rewind_aggregation(Operator *self) {
    ((Aggregation *)self)->is_built = false;
}

static Group *find_group(Aggregation *self, Buffer *key) {
    const Query *query = self->base.plan->query;
    Context *context = &self->base.context;
    Value *keys = context->slots + query->group_slot;
    key->length = 0;
    for (int i = 0; i < query->group_keys.count; i++) {
        const Expression *expression = query->group_keys.items[i];
        keys[i] = evaluate(expression, context);
        key_append_column(key, expression->type, keys[i], (KeyOrder){0});
    }
    HashEntry *entry = hash_map_insert(&self->groups, key->bytes, key->length);
    if (entry->value)
        return entry->value;
    Group *group = entry->value =
        arena_zeroed(self->arena, sizeof *group + self->offsets[query->aggregates.count]);
    group->keys = row_store_append(&(RowStore){self->arena, query->group_keys.count}, keys);
    group->carried = slots_save(self->arena, context->slots, self->base.plan->slots);
    return group;
}

static void build_groups(Aggregation *self) {
    Operator *base = &self->base;
    const Query *query = base->plan->query;
    arena_reset(self->arena);
    self->groups = (HashMap){self->arena};
    Buffer key = {self->arena};
    Group *only = query->group_keys.count ? NULL : find_group(self, &key);
    bool has_value = false;
    operator_rewind(base->input);
    while (!(has_value && base->plan->stops_at_first_value) && operator_next(base->input)) {
        arena_reset(base->context.arena);
        Group *group = only ? only : find_group(self, &key);
        for (int i = 0; i < query->aggregates.count; i++)
            has_value = accumulator_add(group->accumulators + self->offsets[i],
                                        query->aggregates.items[i], &base->context, self->arena);
    }
    self->is_built = true;
    self->next = self->groups.first;
}

static bool next_group(Operator *base) {
    Aggregation *self = (Aggregation *)base;
    const Query *query = base->plan->query;
    if (!self->is_built)
        build_groups(self);
    if (!self->next)
        return false;
    Group *group = self->next->value;
    self->next = self->next->later;
    Value *slots = base->context.slots;
    for (int i = 0; i < query->group_keys.count; i++)
        slots[query->group_slot + i] = group->keys[i];
    slots_restore(slots, base->plan->slots, group->carried);
    for (int i = 0; i < query->aggregates.count; i++) {
        const Expression *aggregate = query->aggregates.items[i];
        slots[aggregate->slot] = accumulator_finish(group->accumulators + self->offsets[i],
                                                    aggregate, &base->context, self->arena);
    }
    return true;
}

const OperatorMethods aggregate_methods = {sizeof(Aggregation), open_aggregation,
                                           rewind_aggregation, next_group};
