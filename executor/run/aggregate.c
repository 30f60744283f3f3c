/* GROUP BY and aggregates, by hashing. The input is read once, into a table for each grouping set.
 * Groups come out set by set, in the order in which they were first met. */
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
    HashMap *groups; /* For each set. */
    int set_count, set;
    size_t *offsets; /* Of each accumulator, and of their end. */
    Feeder *feeders;
    Operator **extremes; /* The inputs that Plan.extremes has. */
    bool is_built;
    const HashEntry *next;
} Aggregation;

static void open_aggregation(Operator *base) {
    Aggregation *self = (Aggregation *)base;
    List aggregates = base->plan->query->aggregates;
    self->arena = operator_new_arena(base);
    self->set_count = MAXIMUM(1, base->plan->query->grouping_sets.count);
    self->offsets = ARENA_ARRAY(base->context.execution->arena, size_t, aggregates.count + 1);
    List extremes = base->plan->extremes;
    self->extremes = ARENA_ARRAY(base->context.execution->arena, Operator *, extremes.count);
    for (int i = 0; i < extremes.count; i++)
        self->extremes[i] =
            i ? operator_open(base->context.execution, extremes.items[i]) : base->input;
    self->feeders = ARENA_ARRAY(base->context.execution->arena, Feeder, aggregates.count);
    for (int i = 0; i < aggregates.count; i++) {
        self->offsets[i + 1] = self->offsets[i] + accumulator_size(aggregates.items[i]);
        feeder_prepare(&self->feeders[i], aggregates.items[i], &base->context, self->arena);
    }
}

static void rewind_aggregation(Operator *self) {
    ((Aggregation *)self)->is_built = false;
}

static void evaluate_keys(const Query *query, Context *context) {
    for (int i = 0; i < query->group_keys.count; i++)
        context->slots[query->group_slot + i] = evaluate(query->group_keys.items[i], context);
}

static Group *find_group(Aggregation *self, int set, Buffer *key) {
    const Query *query = self->base.plan->query;
    const Value *slots = self->base.context.slots, *keys = slots + query->group_slot;
    key->length = 0;
    for (int i = 0; i < query->group_keys.count; i++)
        if (query_groups_by(query, set, i))
            append_hash_key(key, ((const Expression *)query->group_keys.items[i])->type, keys[i]);
    HashEntry *entry = hash_map_insert(&self->groups[set], key->bytes, key->length);
    if (entry->value)
        return entry->value;
    Group *group = entry->value =
        arena_zeroed(self->arena, sizeof *group + self->offsets[query->aggregates.count]);
    Value *kept = ARENA_ARRAY(self->arena, Value, query->group_keys.count);
    for (int i = 0; i < query->group_keys.count; i++)
        kept[i] = query_groups_by(query, set, i) ? value_copy(self->arena, keys[i]) : value_null();
    group->keys = kept;
    group->carried = slots_save(self->arena, slots, self->base.plan->slots);
    return group;
}

static bool has_keys(const Query *query, int set) {
    for (int i = 0; i < query->group_keys.count; i++)
        if (query_groups_by(query, set, i))
            return true;
    return false;
}

/* A set with no keys has its only group already. */
static void feed_all_rows(Aggregation *self, Group *const *only, Buffer *key) {
    Operator *base = &self->base;
    const Query *query = base->plan->query;
    for (operator_rewind(base->input); operator_next(base->input);) {
        arena_reset(base->context.arena);
        evaluate_keys(query, &base->context);
        for (int set = 0; set < self->set_count; set++) {
            Group *group = only[set] ? only[set] : find_group(self, set, key);
            for (int i = 0; i < query->aggregates.count; i++)
                feeder_add(&self->feeders[i], group->accumulators + self->offsets[i],
                           &base->context);
        }
    }
}

static void feed_first_value(Aggregation *self, int aggregate, Group *const *only) {
    Operator *input = self->extremes[aggregate];
    bool has_value = false;
    for (operator_rewind(input); !has_value && operator_next(input);) {
        arena_reset(self->base.context.arena);
        for (int set = 0; set < self->set_count; set++)
            has_value =
                feeder_add(&self->feeders[aggregate],
                           only[set]->accumulators + self->offsets[aggregate], &self->base.context);
    }
}

static void build_groups(Aggregation *self) {
    Operator *base = &self->base;
    const Query *query = base->plan->query;
    arena_reset(self->arena);
    self->groups = ARENA_ARRAY(self->arena, HashMap, self->set_count);
    Group **only = ARENA_ARRAY(self->arena, Group *, self->set_count);
    Buffer key = {self->arena};
    for (int set = 0; set < self->set_count; set++) {
        self->groups[set].arena = self->arena;
        only[set] = has_keys(query, set) ? NULL : find_group(self, set, &key);
    }
    for (int i = 0; i < base->plan->extremes.count; i++)
        feed_first_value(self, i, only);
    if (!base->plan->extremes.count)
        feed_all_rows(self, only, &key);
    self->is_built = true;
    self->set = 0;
    self->next = self->groups[0].first;
}

/* A bit for each argument of GROUPING(), which is one if the set lacks that key. */
static Value missing_keys(const Query *query, int set, const Expression *grouping) {
    int64_t bits = 0;
    for (int i = 0; i < grouping->argument_count; i++)
        bits = 2 * bits + !query_groups_by(query, set, grouping->group_keys[i]);
    return value_integer(bits);
}

static bool next_group(Operator *base) {
    Aggregation *self = (Aggregation *)base;
    const Query *query = base->plan->query;
    if (!self->is_built)
        build_groups(self);
    while (!self->next && self->set + 1 < self->set_count)
        self->next = self->groups[++self->set].first;
    if (!self->next)
        return false;
    Group *group = self->next->value;
    self->next = self->next->later;
    Value *slots = base->context.slots;
    for (int i = 0; i < query->group_keys.count; i++)
        slots[query->group_slot + i] = group->keys[i];
    slots_restore(slots, base->plan->slots, group->carried);
    for (int i = 0; i < query->groupings.count; i++) {
        const Expression *grouping = query->groupings.items[i];
        slots[grouping->slot] = missing_keys(query, self->set, grouping);
    }
    for (int i = 0; i < query->aggregates.count; i++) {
        const Expression *aggregate = query->aggregates.items[i];
        slots[aggregate->slot] = accumulator_finish(group->accumulators + self->offsets[i],
                                                    aggregate, &base->context, self->arena);
    }
    return true;
}

const OperatorMethods aggregate_methods = {sizeof(Aggregation), open_aggregation,
                                           rewind_aggregation, next_group};
