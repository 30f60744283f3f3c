/* executor/command/table/view.c: CREATE [OR REPLACE] VIEW, and its columns' defaults. */
#include "catalog/edit.h"
#include "executor/command/naming.h"
#include "executor/command/object/default_acl.h"
#include "executor/command/stored_formula.h"
#include "executor/command/table/alteration.h"
#include "executor/command/table/column.h"
#include "executor/command/table/commands.h"
#include "executor/command/table/options.h"
#include "executor/command/table/relation.h"
#include "executor/parts.h"
#include "executor/print/print.h"
#include "executor/updatable.h"

bool program_reads_temporary_relation(Session *session, const Program *program) {
    for (int i = 0; i < program->dependencies.count; i++) {
        const Dependency *dependency = program->dependencies.items[i];
        const Object *object = catalog_find(session->catalog, dependency->object);
        if (object && class_is_relation(object->class) &&
            object->parent == names_temporary_schema(session))
            return true;
    }
    return false;
}

static Oid choose_schema(Session *session, const TableDefinition *definition,
                         const Program *program) {
    bool is_temporary = definition->persistence == PERSIST_TEMPORARY;
    if (definition->persistence == PERSIST_UNLOGGED)
        raise_error(SQLSTATE_SYNTAX_ERROR,
                    "views cannot be unlogged because they do not have storage");
    if (!is_temporary && program_reads_temporary_relation(session, program)) {
        is_temporary = true;
        send_notice(SEVERITY_NOTICE, SQLSTATE_SUCCESSFUL_COMPLETION,
                    "view \"%s\" will be a temporary view", definition->name.name);
    }
    return creation_schema(session, definition->name, is_temporary)->object.oid;
}

static Column *view_columns(Arena *arena, List names, ResultShape shape) {
    if (names.count > shape.column_count)
        raise_error(SQLSTATE_SYNTAX_ERROR, "CREATE VIEW specifies more column names than columns");
    require_column_count(shape.column_count);
    Column *columns = ARENA_ARRAY(arena, Column, shape.column_count);
    for (int i = 0; i < shape.column_count; i++) {
        const ResultColumn *result = &shape.columns[i];
        const char *name = i < names.count ? ((Identifier *)names.items[i])->name : result->name;
        if (find_column(columns, i, name) >= 0)
            raise_error(SQLSTATE_DUPLICATE_COLUMN, "column \"%s\" specified more than once", name);
        require_storable_type(name, result->type);
        columns[i] = (Column){name, result->type, result->typmod, .missing_value = value_null()};
    }
    return columns;
}

/* What reads the view must go on meaning the same, so it can only gain columns at the end. */
static void carry_columns_over(Arena *arena, const View *old, Column *columns, int count) {
    if (count < old->column_count)
        raise_error(SQLSTATE_INVALID_TABLE_DEFINITION, "cannot drop columns from view");
    for (int i = 0; i < old->column_count; i++) {
        const Column *before = &old->columns[i];
        if (strcmp(before->name, columns[i].name) != 0)
            error_raise(&(Error){
                .sqlstate = SQLSTATE_INVALID_TABLE_DEFINITION,
                .message = error_format("cannot change name of view column \"%s\" to \"%s\"",
                                        before->name, columns[i].name),
                .hint = "Use ALTER VIEW ... RENAME COLUMN ... to change name of view column "
                        "instead.",
            });
        if (before->type != columns[i].type || before->typmod != columns[i].typmod)
            raise_error(SQLSTATE_INVALID_TABLE_DEFINITION,
                        "cannot change data type of view column \"%s\" from %s to %s", before->name,
                        type_format(arena, before->type, before->typmod),
                        type_format(arena, columns[i].type, columns[i].typmod));
        columns[i] = *before;
    }
}

static View *draft_view(Command *command, const TableDefinition *definition, Oid schema) {
    Session *session = command->session;
    const char *name = definition->name.name;
    if (definition->or_replace &&
        catalog_reserve_name(session->catalog, CLASS_VIEW, schema, name)) {
        QualifiedName whole = {.schema = names_schema_name(session, schema), .name = name};
        const Object *old = lock_owned_relation(session, whole, LOCK_ACCESS_EXCLUSIVE, true);
        if (old) {
            require_class(old, CLASS_VIEW);
            return object_edit(command->arena, old);
        }
    }
    claim_relation_name(session, CLASS_VIEW, schema, name, false);
    View *draft = object_new(command->arena, CLASS_VIEW, schema, name, session->current_role);
    default_acl_apply(session, &draft->object);
    return draft;
}

const char *view_store_query(Command *command, Object *draft, const Program *program) {
    forget_dependencies(draft, 0);
    for (int i = 0; i < program->dependencies.count; i++) {
        const Dependency *named = program->dependencies.items[i];
        object_depend(draft, (Dependency){named->object, named->column, DEPENDS_NORMALLY});
    }
    for (int i = 0; i < program->shape.column_count; i++)
        object_depend_on_type(draft, program->shape.columns[i].type, 0);
    return print_program(command->session, command->arena, program,
                         (PrintOptions){.is_for_storage = true});
}

void command_create_view(Command *command) {
    Session *session = command->session;
    Arena *arena = command->arena;
    const TableDefinition *definition = command->statement->table;
    const Program *program =
        program_build(session, arena, &(ProgramRequest){definition->query, .binds_only = true});
    if (program->writes)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "views must not contain data-modifying statements in WITH");
    Column *columns = view_columns(arena, definition->column_names, program->shape);
    View *draft = draft_view(command, definition, choose_schema(session, definition, program));
    carry_columns_over(arena, draft, columns, program->shape.column_count);
    draft->columns = columns;
    draft->column_count = program->shape.column_count;
    draft->options = storage_options_set(arena, NULL, definition->options, OPTIONS_OF_VIEW);
    draft->query_text = view_store_query(command, &draft->object, program);
    view_require_checkable(session, arena, draft);
    catalog_put(session->catalog, &draft->object);
}

void alter_view_default(Alteration *alteration, const AlterAction *action) {
    CatalogView *catalog = alteration->session->catalog;
    View *draft =
        object_edit(alteration->command->arena, catalog_find(catalog, alteration->relation));
    int index = require_column(&draft->object, action->name);
    Column *column = &draft->columns[index];
    column->default_text = NULL;
    forget_dependencies(&draft->object, index + 1);
    if (action->expression.syntax) {
        StoredFormula stored = stored_formula_bind(
            alteration->command,
            (FormulaRequest){action->expression.syntax, .clause = CLAUSE_DEFAULT,
                             .type = column->type, .typmod = column->typmod,
                             .column_name = column->name});
        stored_formula_depend(&draft->object, &stored, draft->object.oid, index + 1);
        column->default_text = stored.text;
    }
    catalog_put(catalog, &draft->object);
}
