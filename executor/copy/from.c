/* executor/copy/from.c: COPY FROM, which reads rows, filters them and hands them to the loader. */
#include "base/utf8.h"
#include "executor/access.h"
#include "executor/command/table/relation.h"
#include "executor/copy/copy.h"
#include "executor/copy/reader.h"
#include "executor/formula.h"
#include "executor/loader.h"
#include "executor/names.h"
#include "executor/parts.h"
#include "executor/trigger/catalog.h"
#include "types/builtin_types.h"

enum { CONTEXT_DATA_BYTES = 100 };

typedef struct RunningFormula {
    const Formula *formula;
    FormulaRun *run;
} RunningFormula;

/* The loader gets the data's columns, and then those others whose defaults WHERE must see. */
typedef struct Load {
    Session *session;
    Arena *arena;
    const Table *table;
    CopyReader reader;
    int *columns;
    int column_count;
    RunningFormula *domains; /* Casts to the data's columns that are domains. NULL if none is. */
    RunningFormula condition;
    RunningFormula *defaults; /* By the place in `columns`. */
    Value *table_row;         /* What the condition reads. */
} Load;

static const Table *open_table(Session *session, Arena *arena, QualifiedName name) {
    name.position = 0;
    FoundRelation found = names_lock_relation(session, name, LOCK_ROW_EXCLUSIVE, false);
    if (found.system)
        raise_system_relation(name.name);
    ObjectClass class = found.object->class;
    if (class == CLASS_INDEX)
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "\"%s\" is an index", name.name);
    if (class == CLASS_SEQUENCE || is_materialized_view(found.object))
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "cannot copy to %s \"%s\"",
                    object_class_name(found.object), name.name);
    if (class == CLASS_VIEW && !trigger_stands_in(session, arena, found.object, WRITE_INSERT))
        error_raise(
            &(Error){.sqlstate = SQLSTATE_WRONG_OBJECT_TYPE,
                     .message = error_format("cannot copy to view \"%s\"", name.name),
                     .hint = "To enable copying to a view, provide an INSTEAD OF INSERT trigger."});
    require_column_privilege(session, found.object, ANY_COLUMN, PRIVILEGE_INSERT);
    const Table *table = class == CLASS_VIEW ? view_as_table(arena, (const View *)found.object)
                                             : (const Table *)found.object;
    if (session->transaction->modes.is_read_only && !table->is_temporary)
        raise_error(SQLSTATE_READ_ONLY_SQL_TRANSACTION,
                    "cannot execute COPY FROM in a read-only transaction");
    return table;
}

static RunningFormula start_formula(const Load *load, FormulaRequest request) {
    const Formula *formula = formula_build(load->session, load->arena, &request);
    return (RunningFormula){formula,
                            formula_start(formula, load->arena, &load->session->environment)};
}

static void prepare_domains(Load *load, CopyColumns columns) {
    for (int i = 0; i < columns.count; i++) {
        const Column *column = &load->table->columns[columns.items[i].index];
        if (column->type->kind != KIND_DOMAIN)
            continue;
        if (!load->domains)
            load->domains = ARENA_ARRAY(load->arena, RunningFormula, columns.count);
        Column field = {"field", columns.items[i].type, NO_TYPMOD};
        Table source = {{.name = load->table->object.name}, 1, &field};
        load->domains[i] = start_formula(load, (FormulaRequest){.text = field.name,
                                                                .clause = CLAUSE_TRANSFORM,
                                                                .table = &source,
                                                                .type = column->type,
                                                                .typmod = NO_TYPMOD,
                                                                .column_name = column->name});
    }
}

/* This comes before WHERE and the loader, so that an error can name the column. */
static void apply_domains(Load *load, Value *values) {
    CopyReader *reader = &load->reader;
    for (int i = 0; i < reader->columns.count; i++) {
        RunningFormula cast = load->domains[i];
        if (!cast.formula)
            continue;
        reader->column = &reader->columns.items[i];
        reader->field = reader->fields ? reader->fields[i] : value_null();
        values[i] = formula_run(cast.formula, cast.run, reader->row_arena, &values[i]);
    }
    reader->column = NULL;
}

static const char *default_text_of(const Load *load, const Column *column) {
    if (column->identity != IDENTITY_NONE)
        return arena_format(load->arena, "pg_catalog.nextval(%u::pg_catalog.regclass)",
                            column->identity_sequence);
    const char *text = column->default_text ? column->default_text
                                            : domain_default_text(load->session, column->type);
    return text ? text : "NULL";
}

static void supply_to_condition(Load *load, int index) {
    const Column *column = &load->table->columns[index];
    if (column->is_generated)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_INVALID_COLUMN_REFERENCE,
            .message = "generated columns are not supported in COPY FROM WHERE conditions",
            .detail = error_format("Column \"%s\" is a generated column.", column->name),
        });
    for (int i = 0; i < load->column_count; i++)
        if (load->columns[i] == index)
            return;
    load->defaults[load->column_count] =
        start_formula(load, (FormulaRequest){.text = default_text_of(load, column),
                                             .clause = CLAUSE_DEFAULT,
                                             .type = column->type,
                                             .typmod = column->typmod,
                                             .column_name = column->name});
    load->columns[load->column_count++] = index;
}

static Visit supply_if_column(Expression *expression, void *load) {
    if (expression->kind == EXPRESSION_SLOT && expression->column.source &&
        expression->column.index >= 0)
        supply_to_condition(load, expression->column.index);
    return VISIT_ARGUMENTS;
}

static void prepare_condition(Load *load, const Syntax *where) {
    int width = load->table->column_count;
    load->condition = start_formula(load, (FormulaRequest){.syntax = where,
                                                           .clause = CLAUSE_COPY_WHERE,
                                                           .table = load->table,
                                                           .type = &type_bool,
                                                           .typmod = NO_TYPMOD});
    load->defaults = ARENA_ARRAY(load->arena, RunningFormula, width + 1);
    load->table_row = ARENA_ARRAY(load->arena, Value, width + 1);
    for (int i = 0; i < width; i++)
        load->table_row[i] = value_null();
    expression_walk(load->condition.formula->expression, supply_if_column, load);
}

static bool meets_condition(const Load *load, Value *values) {
    Arena *arena = load->reader.row_arena;
    for (int i = 0; i < load->column_count; i++) {
        if (i >= load->reader.columns.count)
            values[i] = formula_run(load->defaults[i].formula, load->defaults[i].run, arena, NULL);
        load->table_row[load->columns[i]] = values[i];
    }
    return value_is_true(
        formula_run(load->condition.formula, load->condition.run, arena, load->table_row));
}

static const char *excerpt(const CopyReader *reader) {
    Value text = reader->column ? reader->field : reader->line;
    if (text.is_null)
        return reader->column && !reader->line.is_null ? ": null input" : "";
    size_t length = utf8_clip(text.bytes, text.length, CONTEXT_DATA_BYTES);
    return error_format(": \"%.*s%s\"", (int)length, text.bytes, length < text.length ? "..." : "");
}

static void add_place(Error *error, void *argument) {
    const Load *load = argument;
    const CopyReader *reader = &load->reader;
    bool shows_key = strcmp(error->sqlstate, SQLSTATE_UNIQUE_VIOLATION) == 0;
    if (reader->line_number == 0)
        return;
    if (!error->hint)
        error->hint = copy_reader_hint(reader, error);
    error_add_context(error,
                      error_format("COPY %s, line %" PRIu64 "%s%s%s", load->table->object.name,
                                   reader->line_number, reader->column ? ", column " : "",
                                   reader->column ? reader->column->name : "",
                                   shows_key ? "" : excerpt(reader)));
}

static uint64_t load_rows(Load *load, Loader *loader) {
    CopyReader *reader = &load->reader;
    bool is_binary = reader->options->format == COPY_BINARY;
    Value *values = ARENA_ARRAY(load->arena, Value, load->column_count + 1);
    /* PostgreSQL counts a row that an INSTEAD OF trigger skips, but not one that BEFORE does. */
    bool counts_skipped =
        catalog_find(load->session->catalog, load->table->object.oid)->class == CLASS_VIEW;
    uint64_t count = 0;
    ErrorFrame frame = {add_place, load};
    error_frame_push(&frame);
    if (is_binary)
        copy_binary_start(reader);
    else
        copy_text_start(reader, load->arena);
    while (is_binary ? copy_binary_read_row(reader, values) : copy_text_read_row(reader, values)) {
        interrupt_check();
        if (load->domains)
            apply_domains(load, values);
        if (!load->condition.formula || meets_condition(load, values))
            count += loader_insert(loader, values) || counts_skipped;
        arena_reset(reader->row_arena);
    }
    copy_stream_finish_input(reader->stream);
    error_frame_pop(&frame);
    return count;
}

uint64_t copy_from(const Command *command) {
    const CopySyntax *syntax = command->statement->copy;
    Session *session = command->session;
    Arena *arena = command->arena;
    Load load = {session, arena, open_table(session, arena, syntax->table)};
    CopyOptions options = copy_options_read(session, arena, syntax);
    CopyColumns columns = copy_columns_of_table(arena, load.table, syntax->columns, &options);
    load.columns = ARENA_ARRAY(arena, int, load.table->column_count + 1);
    for (int i = 0; i < columns.count; i++)
        load.columns[load.column_count++] = columns.items[i].index;
    for (int i = 0; i < columns.count; i++)
        require_column_privilege(session, catalog_find(session->catalog, load.table->object.oid),
                                 columns.items[i].index, PRIVILEGE_INSERT);
    prepare_domains(&load, columns);
    if (syntax->where)
        prepare_condition(&load, syntax->where);
    Loader *loader = loader_start(session, arena, load.table, load.columns, load.column_count);
    load.reader = (CopyReader){
        .stream = copy_stream_open_input(session, arena, syntax->file, copy_wire_format(&options),
                                         columns.count),
        .options = &options,
        .columns = columns,
        .environment = &session->environment,
        .row_arena = arena_create_child(arena),
        .line = value_null(),
        .field = value_null(),
    };
    uint64_t count = load_rows(&load, loader);
    loader_finish(loader);
    return count;
}
