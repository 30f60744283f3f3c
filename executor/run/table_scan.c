/* Reading a table, whole or through an index. */
#include "cc/increment.h"
#include "executor/record/recorder.h"
#include "executor/run/ctid.h"
#include "executor/run/operator.h"
#include "executor/watch/scan_watch.h"

typedef struct TableScan {
    Operator base;
    Scan scan;
    Arena *range_arena;
    bool has_started;
    List sought;     /* The Rows of a search by ctid, */
    int next_sought; /* which are read one by one. */
    Snapshot later_snapshot;
    ScanWatch *watch;
} TableScan;

void load_version(const Table *table, Value *first, int column_count, ScannedRow found) {
    first[COLUMN_ROW] = (Value){.bytes = (const char *)found.row};
    /* With a length, a step that keeps the row copies the version along with it. */
    first[COLUMN_VERSION] =
        (Value){.bytes = (const char *)found.version,
                .length = found.is_copy ? (uint32_t)version_bytes(found.version) : 0};
    version_read(found.version, &table->layout, column_count, first);
}

ScannedRow loaded_row(const Value *first) {
    return (ScannedRow){(Row *)first[COLUMN_ROW].bytes,
                        (const Version *)first[COLUMN_VERSION].bytes};
}

void load_system_columns(Value *first, ScannedRow found) {
    first[COLUMN_CTID] = ctid_of(found.version);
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
    scan->is_by_key = access_is_by_key(access);
    scan->reads = self->plan->scan.reads;
    if (scan->reads == READS_KEY_TO_INCREMENT &&
        (!increments_are_allowed(scan->transaction) || record_needs_versions(execution->session)))
        scan->reads = READS_VALUES;
    if (execution->snapshot.time < source->table->filled_time)
        read_past_refresh((TableScan *)self, execution);
    scan->is_write_target = source->is_written;
    scan->skips_locked = source->is_locked && source->lock_wait == WAIT_SKIP_LOCKED;
    scan->is_under_cursor = self->plan->query->cursor_source == source;
    ((TableScan *)self)->watch = scan_watch_open(self, scan);
}

/* The keys are evaluated only when a row is wanted, as a subquery among them may lock rows. */
static void rewind_scan(Operator *self) {
    ((TableScan *)self)->has_started = false;
}

ScanWatch *table_scan_watch(const Operator *self) {
    return self->plan->kind == PLAN_TABLE_SCAN ? ((const TableScan *)self)->watch : NULL;
}

bool table_scan_is_for_increment(const Operator *self) {
    return ((const TableScan *)self)->scan.reads == READS_KEY_TO_INCREMENT;
}

void table_scan_read_values_instead(Operator *self) {
    ((TableScan *)self)->scan.reads = READS_VALUES;
    rewind_scan(self);
}

static Context context_for_keys(TableScan *self) {
    if (!self->range_arena)
        self->range_arena = operator_new_arena(&self->base);
    arena_reset(self->range_arena);
    return (Context){self->base.context.slots, self->range_arena, self->base.context.execution};
}

static bool seek_next(TableScan *self) {
    if (self->next_sought >= self->sought.count)
        return false;
    scan_start_at_row(&self->scan, self->sought.items[self->next_sought++]);
    return true;
}

/* The protocol has been told of a scan of the whole table, which this cuts short if it can. A small
 * table is always scanned, so that its rows keep the order of their writing. */
static bool seek_ctids(TableScan *self) {
    if (self->scan.is_sorting)
        return true;
    Context context = context_for_keys(self);
    Choices ctids = evaluate_choices(&self->base.plan->scan.ctids, &context);
    return !ctid_find_rows(context.arena, self->scan.store->heap, ctids.values, ctids.count,
                           &self->sought) ||
           seek_next(self);
}

/* Returns false if there is surely no row. */
static bool start(TableScan *self) {
    const Plan *plan = self->base.plan;
    self->sought.count = self->next_sought = 0;
    if (plan->scan.cursor_name) {
        scan_start_at_row(&self->scan,
                          cursor_current_row(self->base.context.execution->session,
                                             plan->scan.cursor_name, plan->scan.source->table));
    } else if (plan->scan.access.index) {
        Context context = context_for_keys(self);
        int count;
        const KeyRange *ranges = evaluate_key_ranges(&plan->scan.access, &context, &count);
        scan_start(&self->scan, ranges, count);
    } else {
        scan_start(&self->scan, NULL, 0);
        if (plan->scan.ctids.value && !seek_ctids(self))
            return false;
    }
    if (self->watch)
        scan_watch_start(self->watch);
    return self->has_started = true;
}

static inline bool load_next_row(TableScan *self) {
    Operator *base = &self->base;
    const Plan *plan = base->plan;
    if (!self->has_started && !start(self))
        return false;
    ScannedRow found;
    while (!scan_next(&self->scan, &found))
        if (!seek_next(self))
            return false;
    Value *first = base->context.slots + plan->scan.source->first_slot;
    load_version(plan->scan.source->table, first, plan->scan.column_count, found);
    if (!plan->scan.reads_system_columns)
        return true;
    load_system_columns(first, found);
    if (plan->scan.reads_ctid && !self->scan.is_sorting)
        ctid_leave_hint(self->scan.store->heap, found.row, found.version);
    return true;
}

static bool next_watched_row(TableScan *self) {
    Context *context = &self->base.context;
    for (; load_next_row(self); arena_reset(context->arena), interrupt_check())
        if (scan_watch_accepts(
                self->watch, loaded_row(context->slots + self->base.plan->scan.source->first_slot)))
            return true;
    scan_watch_finish(self->watch);
    return false;
}

static bool next_row(Operator *base) {
    TableScan *self = (TableScan *)base;
    return self->watch ? next_watched_row(self) : load_next_row(self);
}

const OperatorMethods table_scan_methods = {sizeof(TableScan), open_scan, rewind_scan, next_row};
