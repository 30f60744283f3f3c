/* The rows that a statement read and wrote, as text, and the tables that they are in. */
#include "executor/parts.h"
#include "executor/print/print.h"
#include "executor/record/internal.h"
#include "executor/run/operator.h"
#include "storage/epoch.h"

Value record_value_text(const Recorder *recorder, const Type *type, Value value) {
    return value.is_null ? value
                         : value_string(value_to_text(
                               recorder->arena, &recorder->session->environment, type, value));
}

typedef struct KnownTable {
    int64_t number;
    bool *is_primary; /* For each column. */
} KnownTable;

static Value table_name(const Recorder *recorder, Oid oid) {
    return value_string(print_relation(recorder->session, recorder->arena, oid,
                                       (PrintOptions){.is_for_storage = true}));
}

enum { COLUMN_IS_PRIMARY = 6, COLUMN_IS_UNIQUE, COLUMN_REFERS_TO };

static void describe_keys(const Recorder *recorder, const Table *table, List rows) {
    const CatalogView *view = recorder->session->catalog;
    List indexes = table_indexes(recorder->session, recorder->arena, table->object.oid);
    for (int i = 0; i < indexes.count; i++) {
        const Index *index = indexes.items[i];
        for (int key = 0; index->is_unique && key < index->key_count; key++) {
            if (index->columns[key].column < 0)
                continue;
            Value *row = rows.items[index->columns[key].column];
            row[COLUMN_IS_UNIQUE].integer = true;
            row[COLUMN_IS_PRIMARY].integer |= index->is_primary;
        }
    }
    List constraints =
        catalog_dependents(view, recorder->arena, table->object.oid, CLASS_CONSTRAINT);
    for (int i = 0; i < constraints.count; i++) {
        const Constraint *key = constraints.items[i];
        if (key->kind != CONSTRAINT_FOREIGN_KEY || key->object.parent != table->object.oid)
            continue;
        for (int column = 0; column < key->column_count; column++)
            ((Value *)rows.items[key->columns[column]])[COLUMN_REFERS_TO] =
                table_name(recorder, key->referenced_table);
    }
}

static KnownTable *describe_table(Recorder *recorder, const Table *table) {
    int count = table->column_count;
    List rows = {ARENA_ARRAY(recorder->arena, void *, count), count, count};
    Value name = table_name(recorder, table->object.oid);
    for (int i = 0; i < count; i++) {
        const Column *column = &table->columns[i];
        const Type *type = column->is_dropped ? &type_void : type_base(column->type);
        Value row[] = {value_null(),
                       name,
                       value_integer(i + 1),
                       value_string(column->is_dropped ? NULL : column->name),
                       value_string(type->name),
                       value_integer(type->category),
                       [COLUMN_IS_PRIMARY] = value_bool(false),
                       [COLUMN_IS_UNIQUE] = value_bool(false),
                       [COLUMN_REFERS_TO] = value_null()};
        rows.items[i] = arena_copy(recorder->arena, row, sizeof row);
    }
    describe_keys(recorder, table, rows);
    KnownTable *known = ARENA_NEW(recorder->table_arena, KnownTable);
    known->number = recording_add_table(recorder->session, rows);
    known->is_primary = ARENA_ARRAY(recorder->table_arena, bool, rows.count);
    for (int i = 0; i < rows.count; i++)
        known->is_primary[i] = ((Value *)rows.items[i])[COLUMN_IS_PRIMARY].integer;
    return known;
}

/* NULL if the statement has gone on to drop or alter the table. */
static const KnownTable *know_table(Recorder *recorder, const Table *table) {
    const CatalogView *view = recorder->session->catalog;
    if (catalog_find(view, table->object.oid) != &table->object)
        return NULL;
    if (recorder->catalog_version != catalog_version(view)) {
        arena_reset(recorder->table_arena);
        recorder->table_numbers = (HashMap){recorder->table_arena};
        recorder->catalog_version = catalog_version(view);
    }
    HashEntry *entry = hash_map_insert(&recorder->table_numbers, &table->object.oid, sizeof(Oid));
    if (!entry->value)
        entry->value = describe_table(recorder, table);
    return entry->value;
}

static Value *read_version(const Recorder *recorder, const Table *table, const Version *version) {
    Value *values = ARENA_ARRAY(recorder->arena, Value, table->column_count);
    version_read(version, &table->layout, table->column_count, values);
    return values;
}

/* The primary key or, for want of one, the row's number. */
static Value key_text(const Recorder *recorder, const Table *table, const KnownTable *known,
                      ScannedRow found) {
    const Value *values = read_version(recorder, table, found.version);
    Buffer key = {recorder->arena};
    int count = 0;
    for (int i = 0; i < table->column_count; i++) {
        if (!known->is_primary[i])
            continue;
        Value text = record_value_text(recorder, table->columns[i].type, values[i]);
        buffer_append_string(&key, count++ ? ", " : "");
        buffer_append(&key, text.bytes, text.length);
    }
    if (!count)
        buffer_format(&key, "row %" PRIu64, (uint64_t)found.row->number);
    return value_from_buffer(&key);
}

/* Reads. The filter moves here from the plan, so that only the rows which pass it count. */

typedef struct RecordedScan {
    OperatorMethods base;
    const OperatorMethods *real;
    Plan unfiltered;
    const Expression *filter;
} RecordedScan;

static void note_read(Recorder *recorder, const Operator *scan, bool has_row) {
    const Source *source = scan->plan->scan.source;
    Footprint *footprint = footprint_of(recorder, source->table);
    footprint_add_program(recorder, scan->context.execution->program, false);
    footprint->is_scanned = true;
    footprint->is_locked |= source->is_locked;
    if (!has_row || footprint->keys.count >= RECORDED_ROW_LIMIT)
        return;
    const KnownTable *known = know_table(recorder, source->table);
    ScannedRow found = loaded_row(scan->context.slots + source->first_slot);
    if (known)
        array_builder_add(&footprint->keys, key_text(recorder, source->table, known, found));
}

static bool next_recorded(Operator *self) {
    const RecordedScan *methods = (const RecordedScan *)self->methods;
    bool has_row;
    while ((has_row = methods->real->next(self)) &&
           !evaluate_test(methods->filter, &self->context)) {
        arena_reset(self->context.arena);
        interrupt_check();
    }
    Recorder *recorder = self->context.execution->session->recorder;
    if (recorder->statement)
        note_read(recorder, self, has_row);
    return has_row;
}

/* What a foreign key looks up is not the application's reading. */
void record_scan(Operator *scan) {
    const Execution *execution = scan->context.execution;
    if (execution->options.leaves_events || !recording_is_open())
        return;
    RecordedScan *methods = ARENA_NEW(execution->arena, RecordedScan);
    *methods = (RecordedScan){{.rewind = scan->methods->rewind, .next = next_recorded},
                              scan->methods,
                              *scan->plan,
                              scan->plan->filter};
    methods->unfiltered.filter = NULL;
    scan->methods = &methods->base;
    scan->plan = &methods->unfiltered;
}

static Value columns_with(Arena *arena, const Footprint *footprint, ColumnUse use) {
    ArrayBuilder numbers = {arena};
    for (int i = 0; i < footprint->table->column_count; i++)
        if (footprint->uses[i] & 1 << use)
            array_builder_add(&numbers, value_integer(i + 1));
    return array_builder_finish(&numbers, &type_int4);
}

void record_accesses(Recorder *recorder) {
    for (int i = 0; i < recorder->footprints.count; i++) {
        const Footprint *footprint = recorder->footprints.items[i];
        const KnownTable *known = know_table(recorder, footprint->table);
        if (!known)
            continue;
        Value row[] = {
            value_integer(recorder->statement),
            value_integer(known->number),
            value_bool(footprint->is_scanned),
            value_bool(footprint->is_locked),
            array_builder_finish(&footprint->keys, &type_text),
            array_builder_finish(&footprint->value_positions, &type_int4),
            array_builder_finish(&footprint->value_columns, &type_int4),
            columns_with(recorder->arena, footprint, USE_RETURNED),
            columns_with(recorder->arena, footprint, USE_TESTED),
            columns_with(recorder->arena, footprint, USE_ASSIGNED),
            columns_with(recorder->arena, footprint, USE_ADJUSTED),
        };
        recording_append(recorder->session, RECORD_ACCESS, row);
    }
}

/* Writes. */

static Value version_texts(const Recorder *recorder, const Table *table, const Version *version) {
    if (!version)
        return value_null();
    Value *values = read_version(recorder, table, version);
    for (int i = 0; i < table->column_count; i++)
        values[i] = table->columns[i].is_dropped
                        ? value_null()
                        : record_value_text(recorder, table->columns[i].type, values[i]);
    return array_build(recorder->arena, &type_text, values, table->column_count);
}

/* An optimistic writer holds no lock, so the version below its own may be pruned at any time. */
static const Version *copy_replaced(Arena *arena, const Action *action) {
    epoch_pin();
    const Version *old = version_unless_deleted(version_older(action->version));
    old = old ? version_copy(arena, old) : NULL;
    epoch_unpin();
    return old;
}

static void record_write(Recorder *recorder, const Action *action) {
    const Table *table =
        (const Table *)catalog_find(recorder->session->catalog, action->heap->table);
    const Version *old = copy_replaced(recorder->arena, action);
    const Version *new = version_unless_deleted(action->version);
    if (!table || table->store.heap != action->heap || !(old || new))
        return;
    const KnownTable *known = know_table(recorder, table);
    Value row[] = {
        value_integer(recorder->statement),
        value_integer(known->number),
        key_text(recorder, table, known, (ScannedRow){action->row, old ? old : new}),
        version_texts(recorder, table, old),
        version_texts(recorder, table, new),
    };
    recording_append(recorder->session, RECORD_WRITE, row);
}

void record_writes(Recorder *recorder, TransactionMark first_action) {
    const Transaction *transaction = recorder->session->transaction;
    int count = 0;
    for (size_t i = first_action; i < transaction->action_count && count < RECORDED_ROW_LIMIT;
         i++) {
        if (transaction->actions[i].kind == ACTION_WRITE) {
            record_write(recorder, &transaction->actions[i]);
            count++;
        }
    }
}
