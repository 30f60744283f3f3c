/* executor/command/table/refresh.c: filling a materialized view.
 *
 * It is a table that has a query, and that only this file writes to. */
#include "base/hash_map.h"
#include "catalog/edit.h"
#include "cc/write.h"
#include "executor/access.h"
#include "executor/bind/binder.h"
#include "executor/command/table/commands.h"
#include "executor/command/table/relation.h"
#include "executor/command/table/rows.h"
#include "executor/loader.h"
#include "executor/names.h"
#include "executor/parts.h"
#include "parser/parser.h"

typedef struct Refresh {
    Session *session;
    Arena *arena;
    const Table *view;

} Refresh;

/* Its query may return fields of a row type, which can have changed under it. */
static void require_same_columns(const Table *view, ResultShape shape) {
    for (int i = 0; i < view->column_count; i++)
        if (i >= shape.column_count || shape.columns[i].type != view->columns[i].type)
            raise_error(SQLSTATE_DATATYPE_MISMATCH,
                        "query of materialized view \"%s\" no longer returns column \"%s\" as %s",
                        view->object.name, view->columns[i].name, view->columns[i].type->sql_name);
}

static Execution *start_query(const Refresh *refresh) {
    const char *text = refresh->view->query_text;
    ProgramRequest request = {parse_statements(refresh->arena, text, strlen(text)).items[0],
                              .is_stored = true};
    const Program *program = program_build(refresh->session, refresh->arena, &request);
    require_same_columns(refresh->view, program->shape);
    return execution_start(refresh->session, refresh->arena, program, NULL, (ExecutionOptions){0});
}

static uint64_t replace_rows(Refresh *refresh, bool with_data) {
    Session *session = refresh->session;
    Table *draft = object_edit(refresh->arena, &refresh->view->object);
    draft->is_unpopulated = !with_data;
    draft->filled_time = FILLED_AT_COMMIT;
    table_empty(session, refresh->arena, draft);
    refresh->view = current_table(session, draft->object.oid);
    return with_data ? table_load(session, refresh->arena, refresh->view, start_query(refresh)) : 0;
}

/* CONCURRENTLY. */

static bool identifies_rows(const Index *index) {
    for (int i = 0; i < index->key_count; i++)
        if (index->columns[i].column < 0)
            return false;
    return index->is_unique && index->is_valid && !index->predicate_text;
}

static void require_concurrent_possible(const Refresh *refresh, bool with_data) {
    const Object *view = &refresh->view->object;
    if (refresh->view->is_unpopulated)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "CONCURRENTLY cannot be used when the materialized view is not populated");
    if (!with_data)
        raise_error(SQLSTATE_SYNTAX_ERROR,
                    "CONCURRENTLY and WITH NO DATA options cannot be used together");
    List indexes = table_indexes(refresh->session, refresh->arena, view->oid);
    for (int i = 0; i < indexes.count; i++)
        if (identifies_rows(indexes.items[i]))
            return;
    error_raise(&(Error){
        .sqlstate = SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE,
        .message = error_format("cannot refresh materialized view \"%s.%s\" concurrently",
                                names_schema_name(refresh->session, view->parent), view->name),
        .hint = "Create a unique index with no WHERE clause on one or more columns of the "
                "materialized view."});
}

/* The query's rows that the view does not have yet, each encoded as a value of its row type. */
typedef struct Wanted {
    const Type *type;
    HashMap counts; /* To a size_t. */
} Wanted;

static _Noreturn void raise_duplicate_row(const Refresh *refresh, const Type *type, Value row) {
    error_raise(&(Error){
        .sqlstate = SQLSTATE_CARDINALITY_VIOLATION,
        .message = error_format("new data for materialized view \"%s\" contains duplicate rows "
                                "without any null columns",
                                refresh->view->object.name),
        .detail = error_format(
            "Row: %s", value_to_text(refresh->arena, &refresh->session->environment, type, row))});
}

static bool has_null(const Value *values, int count) {
    for (int i = 0; i < count; i++)
        if (values[i].is_null)
            return true;
    return false;
}

static void gather_wanted(const Refresh *refresh, Wanted *wanted) {
    Arena *scratch = arena_create_child(refresh->arena);
    Execution *query = start_query(refresh);
    for (const Value *values; (values = execution_next(query)); arena_reset(scratch)) {
        Value row = record_build_composite(scratch, wanted->type, values);
        HashEntry *entry = hash_map_insert(&wanted->counts, row.bytes, row.length);
        if (!entry->value)
            entry->value = ARENA_NEW(refresh->arena, size_t);
        else if (!has_null(values, refresh->view->column_count))
            raise_duplicate_row(refresh, wanted->type, row);
        ++*(size_t *)entry->value;
    }
    execution_finish(query);
}

static void delete_unwanted(const Refresh *refresh, Wanted *wanted) {
    const Table *view = refresh->view;
    TableReader *reader =
        table_reader_open(refresh->session, refresh->arena, view, view->column_count);
    Writer writer = {refresh->session->transaction, &view->store, &reader->snapshot,
                     reader->row_arena};
    while (table_reader_next(reader)) {
        Value row = record_build_composite(reader->row_arena, wanted->type, reader->values);
        const HashEntry *entry = hash_map_find(&wanted->counts, row.bytes, row.length);
        if (entry && *(size_t *)entry->value)
            --*(size_t *)entry->value;
        else if (row_claim(&writer, reader->found.row, reader->found.version, LOCK_FOR_UPDATE,
                           WAIT_BLOCK, CLAIM_TO_WRITE)
                     .status == CLAIM_UNCHANGED)
            row_delete(&writer, reader->found);
    }
}

static void insert_wanted(const Refresh *refresh, const Wanted *wanted) {
    Arena *scratch = arena_create_child(refresh->arena);
    Loader *loader = table_loader(refresh->session, refresh->arena, refresh->view);
    for (const HashEntry *entry = wanted->counts.first; entry; entry = entry->later) {
        Value row = value_bytes(entry->key, entry->key_length);
        for (size_t left = *(const size_t *)entry->value; left; left--, arena_reset(scratch))
            loader_insert(loader, record_unpack(scratch, wanted->type, row).values);
    }
    loader_finish(loader);
}

/* Only the rows that differ are written, under the eyes of readers. */
static void update_rows(Refresh *refresh) {
    CatalogView *catalog = refresh->session->catalog;
    const Table *view = refresh->view;
    Wanted wanted = {relation_row_type(catalog, &view->object), {refresh->arena}};
    gather_wanted(refresh, &wanted);
    if (catalog_find(catalog, view->object.oid) != &view->object)
        raise_error(SQLSTATE_OBJECT_IN_USE, "materialized view \"%s\" was changed by its own query",
                    view->object.name);
    delete_unwanted(refresh, &wanted);
    insert_wanted(refresh, &wanted);
}

/* The query runs as the view's owner, whoever asks. */
static uint64_t fill(Command *command, const Table *view, bool with_data, bool is_concurrent) {
    Session *session = command->session;
    view = (const Table *)relation_with_names_settled(session->catalog, &view->object);
    Refresh refresh = {session, command->arena, view};
    if (is_concurrent)
        require_concurrent_possible(&refresh, with_data);
    require_table_at_rest(session, view, "REFRESH MATERIALIZED VIEW");
    RoleLoan loan;
    role_borrow(&loan, session, view->object.owner);
    uint64_t count = 0;
    if (is_concurrent)
        update_rows(&refresh);
    else
        count = replace_rows(&refresh, with_data);
    role_give_back(&loan);
    return count;
}

uint64_t materialized_view_fill(Command *command, const Table *view) {
    return fill(command, view, true, false);
}

void command_refresh(Command *command) {
    const MaintenanceSyntax *syntax = command->statement->maintenance;
    const MaintenanceTarget *target = syntax->targets.items[0];
    bool is_concurrent = syntax->options.count;
    const Object *view =
        lock_owned_relation(command->session, target->name,
                            is_concurrent ? LOCK_EXCLUSIVE : LOCK_ACCESS_EXCLUSIVE, false);
    if (!is_materialized_view(view))
        raise_error(view->class == CLASS_TABLE ? SQLSTATE_FEATURE_NOT_SUPPORTED
                                               : SQLSTATE_WRONG_OBJECT_TYPE,
                    "\"%s\" is not a %smaterialized view", view->name,
                    view->class == CLASS_TABLE ? "" : "table or ");
    fill(command, (const Table *)view, !syntax->with_no_data, is_concurrent);
}
