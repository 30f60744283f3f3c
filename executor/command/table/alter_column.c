/* executor/command/table/alter_column.c: every change of a column but that of its type. */
#include <stdlib.h>

#include "catalog/edit.h"
#include "executor/command/drop.h"
#include "executor/command/sequence.h"
#include "executor/command/table/alteration.h"
#include "executor/command/table/column.h"
#include "executor/command/table/constraint.h"
#include "executor/command/table/index_build.h"
#include "executor/command/table/options.h"
#include "executor/command/table/relation.h"
#include "executor/command/table/rows.h"
#include "executor/parts.h"

int altered_column(const Table *table, const char *name, const char *verb) {
    if (is_system_column_name(name))
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "cannot %s system column \"%s\"", verb, name);
    return require_column(&table->object, name);
}

typedef struct EditedColumn {
    Table *table;
    int index;
    Column *column;
} EditedColumn;

static EditedColumn edit_column(Alteration *alteration, const AlterAction *action) {
    Table *table = edit_table(alteration->command, alteration->relation);
    int index = altered_column(table, action->name, "alter");
    return (EditedColumn){table, index, &table->columns[index]};
}

static void put_column(Alteration *alteration, EditedColumn edited) {
    catalog_put(alteration->session->catalog, &edited.table->object);
}

static const char *about_column(EditedColumn edited, const char *predicate) {
    return error_format("column \"%s\" of relation \"%s\" %s", edited.column->name,
                        edited.table->object.name, predicate);
}

static _Noreturn void raise_about_column(const char *sqlstate, EditedColumn edited,
                                         const char *predicate, const char *hint) {
    error_raise(
        &(Error){.sqlstate = sqlstate, .message = about_column(edited, predicate), .hint = hint});
}

/* For a DROP of something that the column lacks. */
static void skip_or_raise(EditedColumn edited, const AlterAction *action, const char *predicate) {
    if (!action->if_exists)
        raise_about_column(SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE, edited, predicate, NULL);
    send_notice(SEVERITY_NOTICE, SQLSTATE_SUCCESSFUL_COMPLETION, "%s, skipping",
                about_column(edited, predicate));
}

/* What the rows that are already there get in a new column. NULL means a plain null. */
static const char *initial_value_text(Command *command, const Column *column) {
    if (column->identity)
        return next_value_text(command, column->identity_sequence);
    if (column->default_text || !column->type->base)
        return column->default_text;
    const char *text = domain_default_text(command->session, column->type);
    return text ? text : "NULL";
}

static bool has_constraints(Command *command, const Type *type) {
    CatalogView *catalog = command->session->catalog;
    for (; type->base; type = type->base) {
        const UserType *domain = (const UserType *)catalog_find(catalog, type->oid);
        if (domain &&
            (domain->is_not_null ||
             catalog_dependents(catalog, command->arena, type->oid, CLASS_CONSTRAINT).count))
            return true;
    }
    return false;
}

/* One value that serves every row is kept with the column, and no row is touched. A domain's
 * constraints may fail only if there is a row, so they take the long way too. */
static void fill_new_column(Command *command, const Table *old, Table *draft) {
    Session *session = command->session;
    int index = draft->column_count - 1;
    Column *column = &draft->columns[index];
    table_derive(draft);
    FormulaRequest request = {
        .text = initial_value_text(command, column),
        .clause = column->is_generated ? CLAUSE_GENERATED : CLAUSE_DEFAULT,
        .table = draft,
        .type = column->type,
        .typmod = column->typmod,
        .column_name = column->name,
    };
    const Formula *formula = request.text ? formula_build(session, command->arena, &request) : NULL;
    if (formula && (column->is_generated || has_constraints(command, column->type) ||
                    expression_volatility(formula->expression) == VOLATILE)) {
        const Formula **formulas = ARENA_ARRAY(command->arena, const Formula *, index + 1);
        formulas[index] = formula;
        table_rewrite(session, command->arena, old, draft, formulas);
        table_rebuild_indexes(session, command->arena, current_table(session, old->object.oid));
        return;
    }
    if (formula)
        column->missing_value =
            formula_evaluate(formula, command->arena, &session->environment, NULL);
    const Table *table = catalog_put(session->catalog, &draft->object);
    if (column->is_not_null && column->missing_value.is_null)
        table_verify_not_null(session, command->arena, table, index);
}

void alter_add_column(Alteration *alteration, const AlterAction *action) {
    Command *command = alteration->command;
    const Table *old = current_table(alteration->session, alteration->relation);
    Table *draft = edit_table(command, alteration->relation);
    int taken = table_find_column(draft, action->column->name);
    if (taken >= 0) {
        EditedColumn existing = {draft, taken, &draft->columns[taken]};
        if (!action->if_not_exists)
            raise_about_column(SQLSTATE_DUPLICATE_COLUMN, existing, "already exists", NULL);
        send_notice(SEVERITY_NOTICE, SQLSTATE_DUPLICATE_COLUMN, "%s",
                    about_column(existing, "already exists, skipping"));
        return;
    }
    column_complete(command, draft,
                    column_declare(command, draft, action->column, &alteration->constraints));
    fill_new_column(command, old, draft);
}

void alter_drop_column(Alteration *alteration, const AlterAction *action) {
    const Table *table = current_table(alteration->session, alteration->relation);
    if (action->if_exists && table_find_column(table, action->name) < 0 &&
        !is_system_column_name(action->name)) {
        send_notice(SEVERITY_NOTICE, SQLSTATE_SUCCESSFUL_COMPLETION,
                    "column \"%s\" of relation \"%s\" does not exist, skipping", action->name,
                    table->object.name);
        return;
    }
    drop_column(alteration->session, alteration->command->arena, alteration->relation,
                altered_column(table, action->name, "drop") + 1,
                action->cascade ? DROP_CASCADE : DROP_RESTRICT);
}

void alter_default(Alteration *alteration, const AlterAction *action) {
    if (catalog_find(alteration->session->catalog, alteration->relation)->class == CLASS_VIEW) {
        alter_view_default(alteration, action);
        return;
    }
    EditedColumn edited = edit_column(alteration, action);
    bool drops = action->kind == ALTER_DROP_DEFAULT;
    if (edited.column->identity)
        raise_about_column(SQLSTATE_SYNTAX_ERROR, edited, "is an identity column",
                           drops ? "Use ALTER TABLE ... ALTER COLUMN ... DROP IDENTITY instead."
                                 : NULL);
    if (edited.column->is_generated)
        raise_about_column(SQLSTATE_SYNTAX_ERROR, edited, "is a generated column",
                           drops ? "Use ALTER TABLE ... ALTER COLUMN ... DROP EXPRESSION instead."
                                 : NULL);
    column_set_expression(alteration->command, edited.table, edited.index,
                          action->expression.syntax, NULL);
    put_column(alteration, edited);
}

void alter_set_not_null(Alteration *alteration, const AlterAction *action) {
    const Table *table = current_table(alteration->session, alteration->relation);
    column_set_not_null(alteration->command, alteration->relation,
                        altered_column(table, action->name, "alter"));
}

void alter_drop_not_null(Alteration *alteration, const AlterAction *action) {
    EditedColumn edited = edit_column(alteration, action);
    if (edited.column->identity)
        raise_about_column(SQLSTATE_SYNTAX_ERROR, edited, "is an identity column", NULL);
    const Index *key =
        table_primary_key(alteration->session, alteration->command->arena, alteration->relation);
    for (int i = 0; key && i < key->key_count; i++)
        if (key->columns[i].column == edited.index)
            raise_error(SQLSTATE_INVALID_TABLE_DEFINITION, "column \"%s\" is in a primary key",
                        action->name);
    edited.column->is_not_null = false;
    put_column(alteration, edited);
}

void alter_drop_expression(Alteration *alteration, const AlterAction *action) {
    EditedColumn edited = edit_column(alteration, action);
    if (!edited.column->is_generated) {
        skip_or_raise(edited, action, "is not a stored generated column");
        return;
    }
    edited.column->is_generated = false;
    column_set_expression(alteration->command, edited.table, edited.index, NULL, NULL);
    put_column(alteration, edited);
}

void alter_add_identity(Alteration *alteration, const AlterAction *action) {
    EditedColumn edited = edit_column(alteration, action);
    const Column *column = edited.column;
    const char *problem = !column->is_not_null
                              ? "must be declared NOT NULL before identity can be added"
                          : column->identity     ? "is already an identity column"
                          : column->default_text ? "already has a default value"
                                                 : NULL;
    if (problem)
        raise_about_column(SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE, edited, problem, NULL);
    column_add_identity(alteration->command, edited.table, edited.index, action->constraint);
    put_column(alteration, edited);
}

void alter_set_identity(Alteration *alteration, const AlterAction *action) {
    EditedColumn edited = edit_column(alteration, action);
    if (!edited.column->identity)
        raise_about_column(SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE, edited,
                           "is not an identity column", NULL);
    for (int i = 0; i < action->options.count; i++) {
        const OptionSyntax *option = action->options.items[i];
        if (strcmp(option->name, "generated") == 0)
            edited.column->identity =
                strcmp(option->value, "always") == 0 ? IDENTITY_ALWAYS : IDENTITY_BY_DEFAULT;
    }
    put_column(alteration, edited);
    sequence_alter(alteration->session, alteration->command->arena,
                   edited.column->identity_sequence, action->options);
}

void alter_drop_identity(Alteration *alteration, const AlterAction *action) {
    EditedColumn edited = edit_column(alteration, action);
    Oid sequence = edited.column->identity_sequence;
    if (!edited.column->identity) {
        skip_or_raise(edited, action, "is not an identity column");
        return;
    }
    edited.column->identity = IDENTITY_NONE;
    edited.column->identity_sequence = 0;
    put_column(alteration, edited);
    drop_object(alteration->session, alteration->command->arena, sequence, DROP_QUIETLY);
}

static void check_storage(const Column *column, const char *storage) {
    bool is_plain = strcmp(storage, "plain") == 0;
    if (!is_plain && strcmp(storage, "external") != 0 && strcmp(storage, "extended") != 0 &&
        strcmp(storage, "main") != 0)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "invalid storage type \"%s\"", storage);
    if (!is_plain && column->type->size >= 0)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "column data type %s can only have storage PLAIN", column->type->sql_name);
}

/* These are hints about statistics and pages, of which there are none to tune. */
void alter_column_tuning(Alteration *alteration, const AlterAction *action) {
    const Table *table = current_table(alteration->session, alteration->relation);
    const Column *column = &table->columns[altered_column(table, action->name, "alter")];
    for (int i = 0; i < action->options.count; i++) {
        const OptionSyntax *option = action->options.items[i];
        if (!option->value)
            continue;
        if (strcmp(option->name, "compression") == 0)
            raise_unsupported(option->position, "column compression");
        if (strcmp(option->name, "storage") == 0)
            check_storage(column, option->value);
        else if (strcmp(option->name, "statistics") != 0)
            storage_options_set(alteration->command->arena, NULL,
                                list_of(alteration->command->arena, option), OPTIONS_OF_COLUMN);
        else if (strtod(option->value, NULL) < -1)
            raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "statistics target %s is too low",
                        option->value);
    }
}
