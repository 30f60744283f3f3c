/* INSERT, UPDATE and DELETE. */
#include <stdlib.h>

#include "executor/bind/binder.h"
#include "executor/trigger/catalog.h"
#include "executor/trigger/set.h"

const char *write_command_name(WriteCommand command) {
    static const char *const names[] = {"INSERT", "UPDATE", "DELETE", "MERGE"};
    return names[command];
}

static const Object *lock_target(Binder *binder, QualifiedName name, WriteCommand command) {
    if (find_transition(binder, name).trigger)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "relation \"%s\" cannot be the target of a modifying statement", name.name);
    const SystemRelation *system;
    const Object *relation = lock_named_relation(binder, name, LOCK_ROW_EXCLUSIVE, &system);
    if (system)
        raise_unsupported(name.position, "changing the system relation \"%s\"", name.name);
    if (relation_query_text(relation) && command == WRITE_MERGE)
        error_raise(
            &(Error){.sqlstate = SQLSTATE_FEATURE_NOT_SUPPORTED,
                     .message = error_format("cannot execute MERGE on relation \"%s\"", name.name),
                     .detail = error_format("This operation is not supported for %ss.",
                                            object_class_name(relation))});
    if (is_materialized_view(relation) ||
        (relation->class != CLASS_TABLE && relation->class != CLASS_VIEW))
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "cannot change %s \"%s\"",
                    relation->class == CLASS_INDEX ? "relation" : object_class_name(relation),
                    name.name);
    return relation;
}

static Modification *start_modification(Binder *binder, const Object *relation,
                                        WriteCommand command, const char *name) {
    Modification *modification = binder->scope->query->modification =
        ARENA_NEW(binder->arena, Modification);
    modification->command = command;
    if (relation->class == CLASS_VIEW &&
        !trigger_stands_in(binder->session, binder->arena, relation, command))
        modification->view =
            view_target_open(binder, (const View *)relation, command, &modification->target);
    else
        modification->target = source_of_target(binder, relation, name, command);
    const Table *table = modification->target->table;
    modification->target->is_written = true;
    modification->new_row =
        binder_new_slots(binder, SYSTEM_COLUMN_COUNT + table->column_count) + SYSTEM_COLUMN_COUNT;
    Program *program = binder->program;
    program->writes = true;
    if (!table->is_temporary && !program->write_name)
        program->write_name = binder->scope->outer ? "SELECT" : write_command_name(command);
    return modification;
}

static int compare_checks(const void *left, const void *right) {
    return strcmp((*(const Check *const *)left)->name, (*(const Check *const *)right)->name);
}

static void bind_constraints(Binder *binder, Modification *modification, const Range *new_row) {
    const Table *table = modification->target->table;
    List all = catalog_dependents(binder->session->catalog, binder->arena, table->object.oid,
                                  CLASS_CONSTRAINT);
    for (int i = 0; i < all.count; i++) {
        const Constraint *constraint = all.items[i];
        bool is_own = constraint->object.parent == table->object.oid;
        if (constraint->kind == CONSTRAINT_FOREIGN_KEY ||
            (is_own && constraint->is_deferrable && constraint->index))
            list_append(binder->arena, &modification->constraints, constraint);
        if (constraint->kind != CONSTRAINT_CHECK || !is_own ||
            modification->command == WRITE_DELETE)
            continue;
        Check check = {constraint->object.name,
                       bind_stored_text(binder, constraint->check_text, CLAUSE_CHECK, new_row)};
        list_append(binder->arena, &modification->checks,
                    arena_copy(binder->arena, &check, sizeof check));
    }
    if (modification->checks.count > 1)
        qsort(modification->checks.items, (size_t)modification->checks.count, sizeof(void *),
              compare_checks);
}

/* Binds all that the table itself demands of a new row. */
void bind_table_rules(Binder *binder, Modification *modification) {
    Source *target = modification->target;
    const Table *table = target->table;
    Range *new_row = range_of_table(binder, target, table->object.name, modification->new_row);
    for (int i = 0; modification->command != WRITE_DELETE && i < table->column_count; i++) {
        const Column *column = &table->columns[i];
        if (!column->is_generated || column->is_dropped)
            continue;
        Expression *value =
            bind_stored_text(binder, column->default_text, CLAUSE_GENERATED, new_row);
        Assignment generated = {
            i, coerce_to_column(binder, value, column->name, column->type, column->typmod)};
        list_append(binder->arena, &modification->generated,
                    arena_copy(binder->arena, &generated, sizeof generated));
    }
    bind_constraints(binder, modification, new_row);
    bind_view_checks(binder, modification);
    for (int i = 0; i < target->indexes.count; i++)
        list_append(binder->arena, &modification->indexes,
                    ((const SourceIndex *)target->indexes.items[i])->index);
}

static Expression *bind_current_of(Binder *binder, const Source *target, const char *cursor_name) {
    Expression *row =
        expression_slot(binder->arena, &type_int8, NO_TYPMOD, target->first_slot + COLUMN_ROW);
    Expression *test = make_unary(binder, EXPRESSION_CURRENT_OF, &type_bool, row);
    OuterNames *names = outer_names_in_force(binder);
    test->cursor_name =
        names && names->find_cursor ? names->find_cursor(names, binder, cursor_name) : cursor_name;
    return test;
}

static void bind_change(Binder *binder, const ModifySyntax *syntax, Range *old_row) {
    Query *query = binder->scope->query;
    Modification *modification = query->modification;
    if ((modification->view || is_written_by_triggers(modification)) && syntax->current_of.name)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "WHERE CURRENT OF on a view is not implemented");
    scope_add_range(binder, old_row);
    old_row->is_barred = true;
    query->from = bind_from_list(binder, syntax->from, modification->target);
    old_row->is_barred = false;
    query->where = syntax->current_of.name
                       ? bind_current_of(binder, modification->target, syntax->current_of.name)
                       : bind_condition(binder, syntax->where, CLAUSE_WHERE, "WHERE");
    query->where =
        view_target_restrict(binder, modification->view, modification->target, query->where);
    bind_set_clause(binder, syntax->assignments, old_row, &modification->assignments,
                    &modification->records);
}

Privileges write_privilege(WriteCommand command) {
    static const Privileges by_command[WRITE_MERGE + 1] = {PRIVILEGE_INSERT, PRIVILEGE_UPDATE,
                                                           PRIVILEGE_DELETE};
    return by_command[command];
}

static Privileges privileges_to_write(const Modification *modification) {
    Privileges needs = write_privilege(modification->command);
    if (modification->on_conflict && modification->on_conflict->assignments.count)
        needs |= PRIVILEGE_UPDATE;
    for (int i = 0; i < modification->actions.count; i++) {
        const MergeAction *action = modification->actions.items[i];
        needs |= action->modification ? write_privilege(action->modification->command)
                                      : PRIVILEGE_SELECT;
    }
    return needs;
}

static void finish_modification(Binder *binder, Modification *modification) {
    bind_write_policies(binder, modification);
    modification->triggers = trigger_set_for_write(binder->session, binder->arena,
                                                   modification->target->relation, modification);
    finish_query(binder);
}

static void bind_insert(Binder *binder, const ModifySyntax *syntax, Range *old_row) {
    bind_insert_source(binder, syntax);
    complete_insertion(binder);
    if (syntax->on_conflict)
        bind_on_conflict(binder, syntax->on_conflict, old_row);
    binder->scope->ranges = list_of(binder->arena, old_row);
}

/* The target's name, which is the first in scope, now means the new row if there is one. */
static void bind_returning(Binder *binder, List targets, const char *name) {
    Query *query = binder->scope->query;
    if (query->modification->command != WRITE_DELETE)
        binder->scope->ranges.items[0] =
            range_of_target(binder, name, query->modification->new_row);
    bind_targets(binder, targets, CLAUSE_RETURNING);
    for (int i = 0; i < query->column_count; i++)
        query_target(query, i)->expression =
            coerce_unknown_to_text(binder, query_target(query, i)->expression);
}

Query *bind_modification(Binder *binder, const Statement *statement) {
    if (statement->kind == STATEMENT_MERGE && binder->scope)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "MERGE not supported in WITH query");
    const ModifySyntax *syntax = statement->modify;
    WriteCommand command = (WriteCommand)(statement->kind - STATEMENT_INSERT);
    Query *query = ARENA_NEW(binder->arena, Query);
    Scope scope;
    scope_enter(binder, &scope, query);
    bind_with(binder, syntax->with);
    const Object *relation = lock_target(binder, syntax->table, command);
    const char *name = syntax->alias ? syntax->alias : relation->name;
    Modification *modification = start_modification(binder, relation, command, name);
    Range *old_row = range_of_target(binder, name, modification->target->first_slot);
    if (command == WRITE_MERGE)
        bind_merge(binder, syntax, old_row);
    else if (command == WRITE_INSERT)
        bind_insert(binder, syntax, old_row);
    else
        bind_change(binder, syntax, old_row);
    modification->target->table_lock->needs |= privileges_to_write(modification);
    if (command != WRITE_MERGE) { /* Its actions have the rules, and it returns nothing. */
        bind_table_rules(binder, modification);
        bind_returning(binder, syntax->returning, name);
    }
    view_target_need(modification->view, modification->target->table_lock->needs);
    finish_modification(binder, modification);
    return query;
}

/* An INSERT of one row of parameters. */
Query *bind_load(Binder *binder, const Table *table, const int *columns, int column_count) {
    Query *query = ARENA_NEW(binder->arena, Query);
    Scope scope;
    scope_enter(binder, &scope, query);
    Modification *modification =
        start_modification(binder, catalog_find(binder->session->catalog, table->object.oid),
                           WRITE_INSERT, table->object.name);
    for (int i = 0; i < column_count; i++) {
        ColumnTarget target = {.name = table->columns[columns[i]].name};
        assign_column(binder, &modification->assignments, &target, bind_parameter(binder, i + 1, 0),
                      NULL);
    }
    complete_insertion(binder);
    bind_table_rules(binder, modification);
    finish_modification(binder, modification);
    return query;
}
