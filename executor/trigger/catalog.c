#include "executor/trigger/catalog.h"

#include <stdlib.h>

#include "catalog/edit.h"
#include "executor/command/object/lookup.h"
#include "executor/names.h"
#include "executor/routine/function.h"
#include "parser/parser.h"
#include "types/text.h"

const char *const trigger_timing_names[] = {"BEFORE", "AFTER", "INSTEAD OF"};
const char *const trigger_operation_names[] = {"INSERT", "UPDATE", "DELETE", "TRUNCATE"};

static int compare_names(const void *left, const void *right) {
    return strcmp((*(const Object *const *)left)->name, (*(const Object *const *)right)->name);
}

/* Another relation's trigger depends on this one if it names it, as after FROM. */
List triggers_of(const Session *session, Arena *arena, Oid relation) {
    List triggers = catalog_dependents(session->catalog, arena, relation, CLASS_TRIGGER);
    for (int i = triggers.count; i-- > 0;)
        if (((const Object *)triggers.items[i])->parent != relation)
            list_remove_at(&triggers, i);
    if (triggers.count > 1)
        qsort(triggers.items, (size_t)triggers.count, sizeof(void *), compare_names);
    return triggers;
}

bool trigger_stands_in(const Session *session, Arena *arena, const Object *relation,
                       WriteCommand command) {
    if (relation->class != CLASS_VIEW)
        return false;
    List triggers = triggers_of(session, arena, relation->oid);
    for (int i = 0; i < triggers.count; i++) {
        const Trigger *trigger = triggers.items[i];
        if (trigger->timing == TRIGGER_INSTEAD &&
            trigger_is_on(trigger, trigger_operation_of(command)))
            return true;
    }
    return false;
}

const Table *view_as_table(Arena *arena, const View *view) {
    Table table = {view->object, view->column_count, view->columns, .row_type = view->row_type};
    table.object.class = CLASS_TABLE;
    return arena_copy(arena, &table, sizeof table);
}

FormulaRequest trigger_condition(const Session *session, Arena *arena, const Trigger *trigger) {
    const Object *relation = catalog_find(session->catalog, trigger->object.parent);
    return (FormulaRequest){.text = trigger->when_text,
                            .clause = CLAUSE_TRIGGER_WHEN,
                            .table = relation->class == CLASS_VIEW
                                         ? view_as_table(arena, (const View *)relation)
                                         : (const Table *)relation};
}

void trigger_require_free_name(Session *session, const Object *relation, const char *name) {
    if (catalog_reserve_name(session->catalog, CLASS_TRIGGER, relation->oid, name))
        raise_error(SQLSTATE_DUPLICATE_OBJECT, "trigger \"%s\" for relation \"%s\" already exists",
                    name, relation->name);
}

/* Printing. */

const char *print_trigger_condition(Session *session, Arena *arena, const Trigger *trigger,
                                    PrintOptions options) {
    if (!trigger->when_text)
        return NULL;
    FormulaRequest request = trigger_condition(session, arena, trigger);
    request.binds_only = true;
    return print_formula(session, arena, formula_build(session, arena, &request), options);
}

const char *print_trigger_action(Session *session, Arena *arena, const Trigger *trigger) {
    const Builtin *function = function_by_oid(session, arena, trigger->function);
    Buffer text = {arena};
    buffer_append_string(&text, "EXECUTE FUNCTION ");
    if (!builtin_is_visible(session, function))
        buffer_format(
            &text, "%s.",
            quote_identifier(arena, names_schema_name(session, builtin_schema(function))));
    buffer_format(&text, "%s(", quote_identifier(arena, function->name));
    for (int i = 0; i < trigger->argument_count; i++) {
        buffer_append_string(&text, i ? ", " : "");
        text_append_literal(&text, value_string(trigger->arguments[i]));
    }
    buffer_append_byte(&text, ')');
    return buffer_string(&text);
}

static void put_operations(Buffer *text, const Trigger *trigger, const Object *relation) {
    static const TriggerOperation order[] = {TRIGGER_INSERT, TRIGGER_DELETE, TRIGGER_UPDATE,
                                             TRIGGER_TRUNCATE};
    const char *separator = " ";
    for (size_t i = 0; i < COUNT_OF(order); i++) {
        if (!trigger_is_on(trigger, order[i]))
            continue;
        buffer_format(text, "%s%s", separator, trigger_operation_names[order[i]]);
        separator = " OR ";
        int count;
        const Column *columns = object_columns(relation, &count);
        for (int j = 0; order[i] == TRIGGER_UPDATE && j < trigger->column_count; j++)
            buffer_format(text, "%s%s", j ? ", " : " OF ",
                          quote_identifier(text->arena, columns[trigger->columns[j]].name));
    }
}

static void put_constraint_clauses(Session *session, Buffer *text, const Trigger *trigger) {
    const Constraint *constraint =
        (const Constraint *)catalog_find(session->catalog, trigger->constraint);
    if (trigger->from_table)
        buffer_format(text, " FROM %s",
                      print_relation(session, text->arena, trigger->from_table, (PrintOptions){0}));
    buffer_format(text, " %sDEFERRABLE INITIALLY %s", constraint->is_deferrable ? "" : "NOT ",
                  constraint->is_initially_deferred ? "DEFERRED" : "IMMEDIATE");
}

static void put_transitions(Buffer *text, const Trigger *trigger) {
    if (trigger->old_table || trigger->new_table)
        buffer_append_string(text, " REFERENCING");
    if (trigger->old_table)
        buffer_format(text, " OLD TABLE AS %s", quote_identifier(text->arena, trigger->old_table));
    if (trigger->new_table)
        buffer_format(text, " NEW TABLE AS %s", quote_identifier(text->arena, trigger->new_table));
}

const char *print_trigger(Session *session, Arena *arena, const Trigger *trigger,
                          PrintOptions options) {
    const Object *relation = catalog_find(session->catalog, trigger->object.parent);
    Buffer text = {arena};
    buffer_format(&text, "CREATE %sTRIGGER %s %s", trigger->constraint ? "CONSTRAINT " : "",
                  quote_identifier(arena, trigger->object.name),
                  trigger_timing_names[trigger->timing]);
    put_operations(&text, trigger, relation);
    buffer_format(&text, " ON %s",
                  print_relation(session, arena, relation->oid,
                                 (PrintOptions){.is_for_storage = !options.is_pretty}));
    if (trigger->constraint)
        put_constraint_clauses(session, &text, trigger);
    put_transitions(&text, trigger);
    buffer_format(&text, " FOR EACH %s", trigger->is_for_row ? "ROW" : "STATEMENT");
    if (trigger->when_text)
        buffer_format(&text, " WHEN (%s)",
                      print_trigger_condition(session, arena, trigger, options));
    buffer_format(&text, " %s", print_trigger_action(session, arena, trigger));
    return buffer_string(&text);
}
