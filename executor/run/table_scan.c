/* Reading a table, whole or through an index. */
#include "executor/run/operator.h"

typedef struct TableScan {
    Operator base;
    Scan scan;
    Arena *range_arena;
    bool has_started;
    Snapshot later_snapshot;
} TableScan;

void load_version(const Table *table, Value *first, int column_count, ScannedRow found) {
    first[COLUMN_ROW] = (Value){.bytes = (const char *)found.row};
    /* With a length, a step that keeps the row copies the version along with it. */
    first[COLUMN_VERSION] =
        (Value){.bytes = (const char *)found.version,
                .length = found.is_copy ? (uint32_t)sizeof(Version) + found.version->size : 0};
    version_read(found.version, &table->layout, column_count, first);
}

ScannedRow loaded_row(const Value *first) {
    return (ScannedRow){(Row *)first[COLUMN_ROW].bytes,
                        (const Version *)first[COLUMN_VERSION].bytes};
}

void load_system_columns(Value *first, ScannedRow found) {
    enum { ROWS_PER_BLOCK = 256 };
    uint64_t place = version_ordinal(found.version) - 1;
    first[COLUMN_CTID] =
        value_integer((int64_t)(place / ROWS_PER_BLOCK << 16 | (place % ROWS_PER_BLOCK + 1)));
    first[COLUMN_XMIN] = value_integer(found.version->writer);
    first[COLUMN_XMAX] = value_integer(version_next_writer(found.row, found.version));
}

static void release_later_snapshot(void *argument) {
    TableScan *self = argument;
    snapshot_release(self->scan.transaction, &self->later_snapshot);
}

/* A snapshot from before a REFRESH would find the view empty. It gets the new rows instead. */
static void read_past_refresh(TableScan *self, Execution *execution) {
    arena_on_reset(execution->arena, release_later_snapshot, self);
    snapshot_take_current(self->scan.transaction, &self->later_snapshot);
    self->later_snapshot.command = execution->snapshot.command;
    self->scan.snapshot = &self->later_snapshot;
}

static void open_scan(Operator *self) {
    const Source *source = self->plan->scan.source;
    const IndexAccess *access = &self->plan->scan.access;
    Execution *execution = self->context.execution;
    Scan *scan = &((TableScan *)self)->scan;
    scan->transaction = execution->session->transaction;
    scan->store = &source->table->store;
    scan->snapshot = &execution->snapshot;
    scan->arena = execution->arena;
    scan->index = access->index ? access->index->storage : NULL;
    scan->is_backward = access->is_backward;
    scan->keeps_index_order = access->is_ordered;
    scan->intends_to_write = source_intends_to_write(source);
    scan->may_stop_early = access->is_limited;
    scan->intends_to_lock = source->is_written || source->is_locked;
    scan->never_waits = source->is_locked && source->lock_wait != WAIT_BLOCK;
    if (execution->snapshot.time < source->table->filled_time)
        read_past_refresh((TableScan *)self, execution);
}

/* The keys are evaluated only when a row is wanted, as a subquery among them may lock rows. */
static void rewind_scan(Operator *self) {
    ((TableScan *)self)->has_started = false;
}

static void start(TableScan *self) {
    const Plan *plan = self->base.plan;
    Context context = self->base.context;
    self->has_started = true;
    if (plan->scan.cursor_name) {
        scan_start_at_row(&self->scan,
                          cursor_current_row(context.execution->session, plan->scan.cursor_name,
                                             plan->scan.source->table));
    } else if (plan->scan.access.index) {
        if (!self->range_arena)
            self->range_arena = operator_new_arena(&self->base);
        arena_reset(context.arena = self->range_arena);
        int count;
        const KeyRange *ranges = evaluate_key_ranges(&plan->scan.access, &context, &count);
        scan_start(&self->scan, ranges, count);
    } else {
        scan_start(&self->scan, NULL, 0);
    }
}

static bool next_row(Operator *base) {
    TableScan *self = (TableScan *)base;
    const Plan *plan = base->plan;
    if (!self->has_started)
        start(self);
    ScannedRow found;
    if (!scan_next(&self->scan, &found))
        return false;
    Value *first = base->context.slots + plan->scan.source->first_slot;
    load_version(plan->scan.source->table, first, plan->scan.column_count, found);
    if (plan->scan.reads_system_columns)
        load_system_columns(first, found);
    return true;
}

const OperatorMethods table_scan_methods = {sizeof(TableScan), open_scan, rewind_scan, next_row};
