#include "executor/command/table/rows.h"

#include "catalog/edit.h"
#include "cc/write.h"
#include "executor/command/table/index_build.h"
#include "executor/names.h"
#include "executor/program.h"

static void close_reader(Error *error UNUSED, void *argument) {
    TableReader *reader = argument;
    snapshot_release(reader->session->transaction, &reader->snapshot);
    reader->session->altered_table = reader->altered.outer;
}

TableReader *table_reader_open(Session *session, Arena *arena, const Table *table, int width) {
    TableReader *reader = ARENA_NEW(arena, TableReader);
    reader->session = session;
    reader->table = table;
    reader->row_arena = arena_create_child(arena);
    reader->values = ARENA_ARRAY(arena, Value, width);
    for (int i = 0; i < width; i++)
        reader->values[i] = value_null();
    snapshot_take_current(session->transaction, &reader->snapshot);
    reader->altered = (AlteredTable){table->object.oid, session->altered_table};
    session->altered_table = &reader->altered;
    reader->frame = (ErrorFrame){close_reader, reader};
    error_frame_push(&reader->frame);
    reader->scan = (Scan){session->transaction, &table->store, &reader->snapshot, arena};
    scan_start(&reader->scan, NULL, 0);
    return reader;
}

bool table_reader_next(TableReader *reader) {
    arena_reset(reader->row_arena);
    if (scan_next(&reader->scan, &reader->found)) {
        version_read(reader->found.version, &reader->table->layout, reader->table->column_count,
                     reader->values);
        return true;
    }
    error_frame_pop(&reader->frame);
    close_reader(NULL, reader);
    return false;
}

static _Noreturn void raise_has_nulls(Session *session, const Table *table, int column) {
    error_raise(&(Error){
        .sqlstate = SQLSTATE_NOT_NULL_VIOLATION,
        .message = error_format("column \"%s\" of relation \"%s\" contains null values",
                                table->columns[column].name, table->object.name),
        .schema = names_schema_name(session, table->object.parent),
        .table = table->object.name,
        .column = table->columns[column].name,
    });
}

void table_verify_not_null(Session *session, Arena *arena, const Table *table, int column) {
    for (TableReader *reader = table_reader_open(session, arena, table, table->column_count);
         table_reader_next(reader);)
        if (reader->values[column].is_null)
            raise_has_nulls(session, table, column);
}

void table_verify_check(Session *session, Arena *arena, const Table *table,
                        const Constraint *check) {
    if (heap_slot_count(table->store.heap) == 0)
        return;
    FormulaRequest request = {.text = check->check_text, .clause = CLAUSE_CHECK, .table = table};
    const Formula *formula = formula_build(session, arena, &request);
    FormulaRun *run = formula_start(formula, arena, &session->environment);
    for (TableReader *reader = table_reader_open(session, arena, table, table->column_count);
         table_reader_next(reader);) {
        Value outcome = formula_run(formula, run, reader->row_arena, reader->values);
        if (!outcome.is_null && !outcome.integer)
            error_raise(&(Error){
                .sqlstate = SQLSTATE_CHECK_VIOLATION,
                .message = error_format(
                    "check constraint \"%s\" of relation \"%s\" is violated by some row",
                    check->object.name, table->object.name),
                .schema = names_schema_name(session, table->object.parent),
                .table = table->object.name,
                .constraint = check->object.name,
            });
    }
}

static void copy_rows(Session *session, Arena *arena, const Table *old, const Table *new,
                      const Formula *const *formulas) {
    FormulaRun **runs = ARENA_ARRAY(arena, FormulaRun *, new->column_count);
    for (int i = 0; i < new->column_count; i++)
        if (formulas[i])
            runs[i] = formula_start(formulas[i], arena, &session->environment);
    Value *values = ARENA_ARRAY(arena, Value, new->column_count);
    TableReader *reader = table_reader_open(session, arena, old, new->column_count);
    Writer writer = {session->transaction, &new->store, &reader->snapshot, reader->row_arena};
    while (table_reader_next(reader)) {
        for (int i = 0; i < new->column_count; i++) {
            if (formulas[i])
                values[i] = formula_run(formulas[i], runs[i], reader->row_arena, reader->values);
            else
                values[i] = new->columns[i].is_dropped ? value_null() : reader->values[i];
            if (values[i].is_null && new->columns[i].is_not_null && !new->columns[i].is_dropped)
                raise_has_nulls(session, new, i);
        }
        row_insert(&writer, version_create(&new->layout, values), NULL);
    }
}

/* Every row of a new heap has every column. */
static void replace_heap(Session *session, Table *draft) {
    store_note_total_change(session->transaction, &draft->store);
    for (int i = 0; i < draft->column_count; i++)
        draft->columns[i].missing_value = value_null();
    catalog_attach_heap(session->catalog, draft);
    table_derive(draft);
}

void table_rewrite(Session *session, Arena *arena, const Table *old, Table *draft,
                   const Formula *const *formulas) {
    replace_heap(session, draft);
    copy_rows(session, arena, old, draft, formulas);
    catalog_put(session->catalog, &draft->object);
}

void table_empty(Session *session, Arena *arena, const Table *table) {
    Table *draft = object_edit(arena, &table->object);
    replace_heap(session, draft);
    table_rebuild_indexes(session, arena, catalog_put(session->catalog, &draft->object));
}

Loader *table_loader(Session *session, Arena *arena, const Table *table) {
    int *columns = ARENA_ARRAY(arena, int, table->column_count);
    for (int i = 0; i < table->column_count; i++)
        columns[i] = i;
    return loader_start(session, arena, table, columns, table->column_count);
}

uint64_t table_load(Session *session, Arena *arena, const Table *table, Execution *query) {
    Loader *loader = table_loader(session, arena, table);
    for (const Value *row; (row = execution_next(query));)
        loader_insert(loader, row);
    loader_finish(loader);
    execution_finish(query);
    return execution_row_count(query);
}
