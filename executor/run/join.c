/* The nested loop, and the hash lookup that so often is its inner side. */
#include "base/hash_map.h"
#include "executor/run/operator.h"
#include "executor/watch/scan_watch.h"

typedef struct KeptRow {
    struct KeptRow *next_with_key, *last_with_key; /* The second only in a key's first row. */
    const Value *values;
    bool is_matched;
} KeptRow;

typedef struct Lookup {
    Operator base;
    Arena *arena;
    Basis basis;
    HashMap rows_by_key;
    List rows;
    Buffer key;
    bool needs_probe, is_watched;
    KeptRow *current, *next;
    int next_unmatched;
} Lookup;

static void keep_row(Lookup *self) {
    const Plan *plan = self->base.plan;
    KeptRow *row = ARENA_NEW(self->arena, KeptRow);
    row->values = slots_save(self->arena, self->base.context.slots, plan->slots);
    list_append(self->arena, &self->rows, row);
    self->key.length = 0;
    if (append_key_of(plan->lookup.keys, &self->base.context, &self->key))
        return;
    HashEntry *entry = hash_map_insert(&self->rows_by_key, self->key.bytes, self->key.length);
    KeptRow *first = entry->value;
    if (first)
        first->last_with_key->next_with_key = row;
    else
        first = entry->value = row;
    first->last_with_key = row;
}

static void build(Lookup *self, List outer_slots) {
    arena_reset(self->arena);
    self->rows_by_key = (HashMap){self->arena};
    self->rows = (List){0};
    self->next_unmatched = 0;
    for (operator_rewind(self->base.input); operator_next(self->base.input);
         arena_reset(self->base.context.arena))
        keep_row(self);
    basis_remember(&self->basis, self->arena, outer_slots, self->base.context.slots);
}

static inline void build_if_stale(Lookup *self) {
    List outer_slots = self->base.plan->lookup.outer_slots;
    if (!self->basis.values || (outer_slots.count && basis_has_changed(&self->basis, outer_slots,
                                                                       self->base.context.slots)))
        build(self, outer_slots);
}

static void open_lookup(Operator *base) {
    Lookup *self = (Lookup *)base;
    self->arena = operator_new_arena(base);
    self->key.arena = base->context.execution->arena;
    self->is_watched = table_scan_watch(base->input);
}

static void rewind_lookup(Operator *self) {
    ((Lookup *)self)->needs_probe = true;
}

static bool next_lookup_row(Operator *base) {
    Lookup *self = (Lookup *)base;
    if (self->needs_probe) {
        self->needs_probe = false;
        build_if_stale(self);
        self->key.length = 0;
        const HashEntry *entry = NULL;
        if ((self->rows.count || self->is_watched) &&
            !append_key_of(base->plan->lookup.probes, &base->context, &self->key))
            entry = hash_map_find(&self->rows_by_key, self->key.bytes, self->key.length);
        if (self->is_watched)
            scan_watch_note_probe(base, &self->key);
        self->next = entry ? entry->value : NULL;
    }
    self->current = self->next;
    if (!self->current)
        return false;
    self->next = self->current->next_with_key;
    slots_restore(base->context.slots, base->plan->slots, self->current->values);
    return true;
}

const OperatorMethods lookup_methods = {sizeof(Lookup), open_lookup, rewind_lookup,
                                        next_lookup_row};

typedef struct Join {
    Operator base;
    Operator *inner;
    bool has_outer_row, has_match, has_outer_ended;
} Join;

static void open_join(Operator *self) {
    ((Join *)self)->inner = operator_open(self->context.execution, self->plan->join.inner);
}

static void rewind_join(Operator *base) {
    Join *self = (Join *)base;
    self->has_outer_row = self->has_outer_ended = false;
    if (base->plan->join.kind == JOIN_FULL)
        ((Lookup *)self->inner)->basis.values = NULL; /* Its marks are of the last run. */
    operator_rewind(base->input);
}

/* After the last outer row, a full join gives the inner ones that never matched. */
static bool next_unmatched(Join *self) {
    Lookup *lookup = (Lookup *)self->inner;
    Value *slots = self->base.context.slots;
    build_if_stale(lookup);
    if (lookup->is_watched)
        scan_watch_note_probe(&lookup->base, NULL);
    while (lookup->next_unmatched < lookup->rows.count) {
        const KeptRow *row = lookup->rows.items[lookup->next_unmatched++];
        if (row->is_matched)
            continue;
        slots_make_null(slots, self->base.plan->join.input_slots);
        slots_restore(slots, self->base.plan->slots, row->values);
        return true;
    }
    return false;
}

static bool next_match(Join *self) {
    const Plan *plan = self->base.plan;
    while (operator_next(self->inner)) {
        if (plan->join.kind != JOIN_FULL)
            return true;
        arena_reset(self->base.context.arena);
        if (evaluate_test(plan->join.condition, &self->base.context)) {
            ((Lookup *)self->inner)->current->is_matched = true;
            return true;
        }
    }
    return false;
}

static bool next_joined_row(Operator *base) {
    Join *self = (Join *)base;
    JoinKind kind = base->plan->join.kind;
    while (!self->has_outer_ended) {
        if (!self->has_outer_row) {
            self->has_outer_ended = !operator_next(base->input);
            if (self->has_outer_ended)
                break;
            self->has_outer_row = true;
            self->has_match = false;
            operator_rewind(self->inner);
        }
        if (next_match(self))
            return self->has_match = true;
        self->has_outer_row = false;
        if (kind != JOIN_INNER && !self->has_match) {
            slots_make_null(base->context.slots, base->plan->slots);
            return true;
        }
    }
    return kind == JOIN_FULL && next_unmatched(self);
}

const OperatorMethods join_methods = {sizeof(Join), open_join, rewind_join, next_joined_row};
