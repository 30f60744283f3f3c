/* The sources whose rows are simply listed: no table at all, VALUES, system relations and
 * transition tables. */
#include "base/hash_map.h"
#include "catalog/sequence_counter.h"
#include "executor/run/operator.h"

typedef struct Listing {
    Operator base;
    int next;
    RowStore rows;
    HashMap rows_by_key; /* The List that each search has found, since a join repeats its keys. */
} Listing;

static void rewind_listing(Operator *self) {
    ((Listing *)self)->next = 0;
}

static bool next_one_row(Operator *self) {
    return ((Listing *)self)->next++ == 0;
}

const OperatorMethods one_row_methods = {sizeof(Listing), NULL, rewind_listing, next_one_row};

static bool next_values_row(Operator *base) {
    Listing *self = (Listing *)base;
    const Source *source = base->plan->scan.source;
    if (self->next == source->rows.count)
        return false;
    Expression *const *row = source->rows.items[self->next++];
    for (int i = 0; i < source->column_count; i++)
        base->context.slots[source->first_slot + i] = evaluate(row[i], &base->context);
    return true;
}

const OperatorMethods values_scan_methods = {sizeof(Listing), NULL, rewind_listing,
                                             next_values_row};

static void read_system_rows(Listing *self, const Source *source, const SystemSearch *search) {
    Execution *execution = self->base.context.execution;
    self->rows = (RowStore){execution->arena, source->column_count, .search = search};
    if (source->kind == SOURCE_TRANSITION) {
        transition_read(execution->session, source->transition, &self->rows);
        return;
    }
    if (source->system) {
        self->rows.unread_width = source->column_count - self->base.plan->scan.column_count;
        source->system->read(execution->session, &self->rows);
        return;
    }
    SequenceState state = sequence_read((const Sequence *)source->relation);
    row_store_append(&self->rows, (Value[]){value_integer(state.last_value), value_integer(0),
                                            value_bool(state.is_called)});
}

static void search_system_rows(Listing *self, SystemAccess access) {
    Context *context = &self->base.context;
    SystemSearch search = {access.key->kind, evaluate(access.value, context)};
    self->rows.rows = (List){0};
    if (search.value.is_null)
        return;
    Buffer key = {context->arena};
    append_hash_key(&key, access.value->type, search.value);
    self->rows_by_key.arena = context->execution->arena;
    HashEntry *entry = hash_map_insert(&self->rows_by_key, key.bytes, key.length);
    if (!entry->value) {
        read_system_rows(self, self->base.plan->scan.source, &search);
        entry->value = arena_copy(context->execution->arena, &self->rows.rows, sizeof(List));
    }
    self->rows.rows = *(const List *)entry->value;
}

static bool next_system_row(Operator *base) {
    Listing *self = (Listing *)base;
    const Source *source = base->plan->scan.source;
    if (base->plan->scan.search.key && self->next == 0)
        search_system_rows(self, base->plan->scan.search);
    else if (!self->rows.arena)
        read_system_rows(self, source, NULL);
    if (!self->rows.rows.items || self->next >= self->rows.rows.count)
        return false;
    memcpy(base->context.slots + source->first_slot, self->rows.rows.items[self->next++],
           (size_t)source->column_count * sizeof(Value));
    return true;
}

const OperatorMethods system_scan_methods = {sizeof(Listing), NULL, rewind_listing,
                                             next_system_row};
