/* executor/trigger/create.c: CREATE TRIGGER. */
#include "catalog/edit.h"
#include "cc/lock.h"
#include "executor/access.h"
#include "executor/command/stored_formula.h"
#include "executor/command/table/constraint.h"
#include "executor/command/table/relation.h"
#include "executor/names.h"
#include "executor/parts.h"
#include "executor/print/printer.h"
#include "executor/trigger/catalog.h"
#include "executor/trigger/commands.h"

/* The right is checked first, so that a stranger cannot hold up a table by queueing for it. */
static void lock_with_privilege(Session *session, const Object *relation, void *mode) {
    require_privilege(session, relation, PRIVILEGE_TRIGGER);
    lock_relation(session->transaction, relation->oid, relation->name, *(LockMode *)mode);
}

static const Object *lock_named(Session *session, QualifiedName name, LockMode mode) {
    return lock_user_relation(session, name, lock_with_privilege, &mode, false);
}

/* The forms that a trigger may not take. */

static void refuse_if(bool is_wrong, const char *sqlstate, const char *message) {
    if (is_wrong)
        raise_error(sqlstate, "%s", message);
}

static void refuse_on_relation_if(bool is_wrong, const Object *relation, const char *detail) {
    if (is_wrong)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_WRONG_OBJECT_TYPE,
            .message = error_format("\"%s\" is a %s", relation->name, class_name(relation->class)),
            .detail = detail});
}

static void check_relation(const TriggerDefinition *definition, const Object *relation) {
    bool is_instead = definition->timing == FIRES_INSTEAD;
    if (relation->class == CLASS_TABLE && !is_materialized_view(relation)) {
        refuse_on_relation_if(is_instead, relation, "Tables cannot have INSTEAD OF triggers.");
    } else if (relation->class == CLASS_VIEW) {
        refuse_on_relation_if(!is_instead && definition->for_each_row, relation,
                              "Views cannot have row-level BEFORE or AFTER triggers.");
        refuse_on_relation_if(definition->on_truncate, relation,
                              "Views cannot have TRUNCATE triggers.");
        refuse_on_relation_if(definition->old_table || definition->new_table, relation,
                              "Triggers on views cannot have transition tables.");
    } else {
        raise_wrong_relation(relation,
                             error_format("relation \"%s\" cannot have triggers", relation->name));
    }
}

static void check_level(const TriggerDefinition *definition) {
    const char *unsupported = SQLSTATE_FEATURE_NOT_SUPPORTED;
    refuse_if(definition->on_truncate && definition->for_each_row, unsupported,
              "TRUNCATE FOR EACH ROW triggers are not supported");
    if (definition->timing != FIRES_INSTEAD)
        return;
    refuse_if(!definition->for_each_row, unsupported, "INSTEAD OF triggers must be FOR EACH ROW");
    refuse_if(definition->when.syntax, unsupported,
              "INSTEAD OF triggers cannot have WHEN conditions");
    refuse_if(definition->update_columns.count, unsupported,
              "INSTEAD OF triggers cannot have column lists");
}

static void check_transitions(const TriggerDefinition *definition) {
    const char *unsupported = SQLSTATE_FEATURE_NOT_SUPPORTED;
    const char *invalid = SQLSTATE_INVALID_OBJECT_DEFINITION;
    const char *old = definition->old_table, *new = definition->new_table;
    if (!old && !new)
        return;
    refuse_if(definition->timing != FIRES_AFTER, invalid,
              "transition table name can only be specified for an AFTER trigger");
    refuse_if(definition->on_truncate, unsupported,
              "TRUNCATE triggers with transition tables are not supported");
    refuse_if(definition->on_insert + definition->on_update + definition->on_delete > 1,
              unsupported,
              "transition tables cannot be specified for triggers with more than one event");
    refuse_if(definition->update_columns.count, unsupported,
              "transition tables cannot be specified for triggers with column lists");
    refuse_if(new && definition->on_delete, invalid,
              "NEW TABLE can only be specified for an INSERT or UPDATE trigger");
    refuse_if(old && definition->on_insert, invalid,
              "OLD TABLE can only be specified for a DELETE or UPDATE trigger");
    refuse_if(old && new &&strcmp(old, new) == 0, invalid,
              "OLD TABLE name and NEW TABLE name cannot be the same");
}

/* WHEN. */

typedef struct ConditionCheck {
    Trigger *draft;
    const Formula *formula;
} ConditionCheck;

static _Noreturn void raise_bad_reference(const Expression *column, const char *message,
                                          const char *detail) {
    error_raise(&(Error){.sqlstate = SQLSTATE_INVALID_OBJECT_DEFINITION,
                         .message = message,
                         .detail = detail,
                         .position = column->position});
}

static Visit check_reference(Expression *column, void *argument) {
    const ConditionCheck *check = argument;
    const Trigger *draft = check->draft;
    if (column->kind != EXPRESSION_SLOT || !column->column.source)
        return VISIT_ARGUMENTS;
    bool is_new = column->column.source->first_slot == check->formula->first_new_column;
    const Column *definition = &column->column.source->table->columns[column->column.index];
    if (!draft->is_for_row)
        raise_bad_reference(
            column, "statement trigger's WHEN condition cannot reference column values", NULL);
    if (trigger_is_on(draft, is_new ? TRIGGER_DELETE : TRIGGER_INSERT))
        raise_bad_reference(column,
                            error_format("%s trigger's WHEN condition cannot reference %s values",
                                         is_new ? "DELETE" : "INSERT", is_new ? "NEW" : "OLD"),
                            NULL);
    if (is_new && draft->timing == TRIGGER_BEFORE && definition->is_generated)
        raise_bad_reference(
            column, "BEFORE trigger's WHEN condition cannot reference NEW generated columns",
            error_format("Column \"%s\" is a generated column.", definition->name));
    return VISIT_SKIP;
}

static void depend_on_column(Trigger *draft, int column) {
    object_depend(&draft->object, (Dependency){draft->object.parent, column + 1, DEPENDS_NORMALLY});
}

/* A whole row is whatever columns the table has at the time, so it holds on to none of them. */
static Visit depend_if_column(Expression *expression, void *draft) {
    if (expression->kind == EXPRESSION_SLOT && expression->column.source)
        depend_on_column(draft, expression->column.index);
    return expression_is_whole_row(expression) ? VISIT_SKIP : VISIT_ARGUMENTS;
}

static void set_condition(Command *command, Trigger *draft, const Syntax *syntax) {
    FormulaRequest request = trigger_condition(command->session, command->arena, draft);
    request.syntax = syntax;
    StoredFormula stored = stored_formula_bind(command, request);
    expression_walk(stored.formula->expression, check_reference,
                    &(ConditionCheck){draft, stored.formula});
    expression_walk(stored.formula->expression, depend_if_column, draft);
    stored_formula_depend(&draft->object, &stored, draft->object.parent, 0);
    draft->when_text = stored.text;
}

/* The other parts. */

static void set_columns(Trigger *draft, const Object *relation, List identifiers) {

    draft->columns = ARENA_ARRAY(draft->object.arena, int, identifiers.count);
    for (int i = 0; i < identifiers.count; i++) {
        const char *name = ((const Identifier *)identifiers.items[i])->name;
        int column = require_column(relation, name);
        for (int j = 0; j < i; j++)
            if (draft->columns[j] == column)
                raise_error(SQLSTATE_DUPLICATE_COLUMN, "column \"%s\" specified more than once",
                            name);
        draft->columns[draft->column_count++] = column;
        depend_on_column(draft, column);
    }
}

static Oid find_function(Command *command, QualifiedName name) {
    Session *session = command->session;
    names_check_database(session, name);
    List candidates = names_find_functions(session, command->arena, name.schema, name.name);
    for (int i = 0; i < candidates.count; i++) {
        const Builtin *function = candidates.items[i];
        if (builtin_argument_count(function))
            continue;
        if (function->user && name.schema)
            require_privilege(session, catalog_find(session->catalog, function->user->schema),
                              PRIVILEGE_USAGE);
        if (function->user)
            require_privilege(session, &function->user->routine->object, PRIVILEGE_EXECUTE);
        if (function->result != TYPE_TRIGGER)
            raise_error(SQLSTATE_INVALID_OBJECT_DEFINITION, "function %s must return type trigger",
                        names_dotted(name));
        return function->oid;
    }
    raise_error(SQLSTATE_UNDEFINED_FUNCTION, "function %s() does not exist", names_dotted(name));
}

static void add_constraint(Command *command, Trigger *draft, const TriggerDefinition *definition) {
    Constraint *constraint =
        constraint_draft(command, current_table(command->session, draft->object.parent),
                         CONSTRAINT_TRIGGER, definition->name);
    constraint->is_deferrable = definition->deferrable;
    constraint->is_initially_deferred = definition->initially_deferred;
    object_depend(&constraint->object, (Dependency){draft->object.oid, 0, DEPENDS_INTERNALLY});
    catalog_put(command->session->catalog, &constraint->object);
    draft->constraint = constraint->object.oid;
}

/* A replacement keeps only the identity and the comment. */
static Trigger *start_draft(Command *command, const TriggerDefinition *definition,
                            const Object *relation) {
    const Trigger *old = (const Trigger *)catalog_find_named(
        command->session->catalog, CLASS_TRIGGER, relation->oid, definition->name);
    if (!old || !definition->or_replace) {
        trigger_require_free_name(command->session, relation, definition->name);
        return object_new(command->arena, CLASS_TRIGGER, relation->oid, definition->name, 0);
    }
    if (old->constraint)
        raise_error(SQLSTATE_DUPLICATE_OBJECT,
                    "trigger \"%s\" for relation \"%s\" is a constraint trigger", definition->name,
                    relation->name);
    Trigger *draft = object_edit(command->arena, &old->object);
    *draft = (Trigger){draft->object};
    draft->object.dependency_count = 0;
    return draft;
}

void command_create_trigger(Command *command) {
    const TriggerDefinition *definition = command->statement->trigger;
    Session *session = command->session;
    const Object *relation = lock_named(session, definition->table, LOCK_SHARE_ROW_EXCLUSIVE);
    check_relation(definition, relation);
    check_level(definition);
    check_transitions(definition);
    Oid function = find_function(command, definition->function);

    Trigger *draft = start_draft(command, definition, relation);
    draft->function = function;
    draft->argument_count = definition->arguments.count;
    draft->arguments = (const char **)definition->arguments.items;
    draft->timing = (TriggerTiming)definition->timing;
    draft->operations = (unsigned)(definition->on_insert << TRIGGER_INSERT |
                                   definition->on_update << TRIGGER_UPDATE |
                                   definition->on_delete << TRIGGER_DELETE |
                                   definition->on_truncate << TRIGGER_TRUNCATE);
    draft->is_for_row = definition->for_each_row;
    draft->firing = FIRING_ON_ORIGIN;
    draft->old_table = definition->old_table;
    draft->new_table = definition->new_table;
    object_depend(&draft->object, (Dependency){function, 0, DEPENDS_NORMALLY});
    object_depend(&draft->object, (Dependency){relation->oid, 0, DEPENDS_AUTOMATICALLY});
    set_columns(draft, relation, definition->update_columns);
    if (definition->when.syntax)
        set_condition(command, draft, definition->when.syntax);
    if (definition->from_table.name) {
        draft->from_table = lock_named(session, definition->from_table, LOCK_ACCESS_SHARE)->oid;
        object_depend(&draft->object, (Dependency){draft->from_table, 0, DEPENDS_AUTOMATICALLY});
    }
    if (definition->is_constraint)
        add_constraint(command, draft, definition);
    catalog_put(session->catalog, &draft->object);
}
