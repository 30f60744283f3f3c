/* executor/command/table/create_table.c: CREATE TABLE [AS], and CREATE MATERIALIZED VIEW. */
#include "catalog/edit.h"
#include "executor/command/naming.h"
#include "executor/command/object/default_acl.h"
#include "executor/command/session_commands.h"
#include "executor/command/table/column.h"
#include "executor/command/table/commands.h"
#include "executor/command/table/constraint.h"
#include "executor/command/table/like.h"
#include "executor/command/table/options.h"
#include "executor/command/table/rows.h"
#include "executor/program.h"

/* Gives NULL if there is nothing to do, by IF NOT EXISTS. */
static Table *begin_table(Command *command, const TableDefinition *definition) {
    static const OnCommit on_commit[] = {
        [AT_COMMIT_DELETE_ROWS] = ON_COMMIT_DELETE_ROWS, [AT_COMMIT_DROP] = ON_COMMIT_DROP};
    Session *session = command->session;
    const Schema *schema =
        creation_schema(session, definition->name, definition->persistence == PERSIST_TEMPORARY);
    if (schema->is_temporary && definition->persistence == PERSIST_UNLOGGED)
        raise_error_at(definition->name.position, SQLSTATE_INVALID_TABLE_DEFINITION,
                       "only temporary relations may be created in temporary schemas");
    if (!claim_relation_name(session, CLASS_TABLE, schema->object.oid, definition->name.name,
                             definition->if_not_exists))
        return NULL;
    if (definition->on_commit && !schema->is_temporary)
        raise_error(SQLSTATE_INVALID_TABLE_DEFINITION,
                    "ON COMMIT can only be used on temporary tables");
    Table *draft = object_new(command->arena, CLASS_TABLE, schema->object.oid,
                              definition->name.name, session->current_role);
    default_acl_apply(session, &draft->object);
    draft->is_temporary = schema->is_temporary;
    draft->is_unlogged = definition->persistence == PERSIST_UNLOGGED;
    draft->on_commit = on_commit[definition->on_commit];
    draft->options =
        storage_options_set(command->arena, NULL, definition->options, OPTIONS_OF_TABLE);
    return draft;
}

static const Table *put_new_table(Session *session, Table *draft) {
    catalog_attach_heap(session->catalog, draft);
    const Table *table = catalog_put(session->catalog, &draft->object);
    return catalog_lock(session->catalog, &table->object, LOCK_ACCESS_EXCLUSIVE);
}

static bool are_same_names(List one, List other) {
    for (int i = 0; i < one.count && one.count == other.count; i++)
        if (strcmp(((Identifier *)one.items[i])->name, ((Identifier *)other.items[i])->name) != 0)
            return false;
    return one.count == other.count;
}

static bool is_implied_by(const ConstraintDefinition *unique, const ConstraintDefinition *key) {
    return unique->kind == DECLARED_UNIQUE &&
           (key->kind == DECLARED_UNIQUE || key->kind == DECLARED_PRIMARY_KEY) &&
           are_same_names(unique->columns, key->columns) &&
           are_same_names(unique->include, key->include) &&
           unique->nulls_not_distinct == key->nulls_not_distinct &&
           unique->deferrable == key->deferrable &&
           unique->initially_deferred == key->initially_deferred;
}

/* A key that is declared twice is made once, under whichever name it was given. */
static void merge_repeated_keys(List *constraints) {
    for (int i = 0; i < constraints->count; i++) {
        const ConstraintDefinition *unique = constraints->items[i];
        interrupt_check();
        for (int j = 0; j < constraints->count; j++) {
            ConstraintDefinition *key = constraints->items[j];
            if ((j < i || key->kind == DECLARED_PRIMARY_KEY) && is_implied_by(unique, key)) {
                key->name = key->name ? key->name : unique->name;
                list_remove_at(constraints, i--);
                break;
            }
        }
    }
}

static List constraints_for_new_table(Arena *arena, List declared) {
    List constraints = {0};
    for (int i = 0; i < declared.count; i++) {
        ConstraintDefinition *copy = arena_copy(arena, declared.items[i], sizeof *copy);
        if (copy->using_index)
            raise_error_at(copy->position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                           "cannot use an existing index in CREATE TABLE");
        copy->not_valid = false; /* There is no row to doubt. */
        list_append(arena, &constraints, copy);
    }
    merge_repeated_keys(&constraints);
    return constraints;
}

static List take_foreign_keys(Arena *arena, List *constraints) {
    List keys = {0};
    for (int i = 0; i < constraints->count; i++)
        if (((ConstraintDefinition *)constraints->items[i])->kind == DECLARED_FOREIGN_KEY) {
            list_append(arena, &keys, constraints->items[i]);
            list_remove_at(constraints, i--);
        }
    return keys;
}

void command_create_table(Command *command) {
    Arena *arena = command->arena;
    List elements = command->statement->table->elements, columns = {0}, constraints = {0};
    Table *draft = begin_table(command, command->statement->table);
    if (!draft)
        return;
    const Table **models = ARENA_ARRAY(arena, const Table *, elements.count);
    for (int i = 0; i < elements.count; i++) {
        const TableElement *element = elements.items[i];
        if (element->column)
            list_append(arena, &columns,
                        column_declare(command, draft, element->column, &constraints));
        else if (element->constraint)
            list_append(arena, &constraints, element->constraint);
        else
            models[i] = like_copy_columns(command, draft, element, &columns);
    }
    /* It is put before its expressions are bound, since they may name it. */
    draft = object_edit(arena, &put_new_table(command->session, draft)->object);
    for (int i = 0; i < columns.count; i++)
        column_complete(command, draft, columns.items[i]);
    catalog_put(command->session->catalog, &draft->object);

    constraints = constraints_for_new_table(arena, constraints);
    List foreign_keys = take_foreign_keys(arena, &constraints);
    constraints_add(command, draft->object.oid, constraints);
    for (int i = 0; i < elements.count; i++)
        if (models[i])
            like_copy_constraints(command, draft->object.oid, models[i],
                                  ((const TableElement *)elements.items[i])->including);
    constraints_add(command, draft->object.oid, foreign_keys);
}

static void add_result_columns(Command *command, Table *draft, ResultShape shape) {
    List names = command->statement->table->column_names;
    if (names.count > shape.column_count)
        raise_error(SQLSTATE_SYNTAX_ERROR, "too many column names were specified");
    for (int i = 0; i < shape.column_count; i++) {
        const ResultColumn *result = &shape.columns[i];
        const char *name = i < names.count ? ((Identifier *)names.items[i])->name : result->name;
        column_append(command, draft, (Column){name, result->type, result->typmod});
    }
}

void command_create_table_as(Command *command) {
    const TableDefinition *definition = command->statement->table;
    Table *draft = begin_table(command, definition);
    if (!draft)
        return;
    const Value *parameters = command->parameters;
    ProgramRequest request = {definition->query, command->parameter_types, command->parameter_count,
                              .outer_names = command->outer_names,
                              .binds_only = definition->with_no_data};
    const Program *program = definition->query->kind == STATEMENT_EXECUTE
                                 ? prepared_select(command, definition->query->prepare, &parameters)
                                 : program_build(command->session, command->arena, &request);
    add_result_columns(command, draft, program->shape);
    const Table *table = put_new_table(command->session, draft);
    if (!definition->with_no_data) {
        Execution *query = execution_start(command->session, command->arena, program, parameters,
                                           (ExecutionOptions){0});
        command->tag = arena_format(command->arena, "SELECT %" PRIu64,
                                    table_load(command->session, command->arena, table, query));
    } else if (definition->query->kind == STATEMENT_EXECUTE) {
        command->tag = "SELECT 0";
    }
}

static void require_materializable(Session *session, const Table *draft, const Program *program) {
    const char *obstacle =
        program->writes ? "must not use data-modifying statements in WITH"
        : draft->is_temporary || program_reads_temporary_relation(session, program)
            ? "must not use temporary tables or views"
        : program->parameter_count ? "may not be defined using bound parameters"
        : draft->is_unlogged       ? "cannot be unlogged"
                                   : NULL;
    if (obstacle)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "materialized views %s", obstacle);
}

void command_create_materialized_view(Command *command) {
    Session *session = command->session;
    const TableDefinition *definition = command->statement->table;
    Table *draft = begin_table(command, definition);
    if (!draft)
        return;
    ProgramRequest request = {definition->query, .may_add_parameters = true, .binds_only = true};
    const Program *program = program_build(session, command->arena, &request);
    require_materializable(session, draft, program);
    add_result_columns(command, draft, program->shape);
    draft->object.dependency_count = 0; /* No column can be dropped alone. */
    draft->query_text = view_store_query(command, &draft->object, program);
    draft->is_unpopulated = true;
    const Table *view = put_new_table(session, draft);
    if (!definition->with_no_data)
        command->tag =
            arena_format(command->arena, "SELECT %" PRIu64, materialized_view_fill(command, view));
}
