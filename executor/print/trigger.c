/* executor/print/trigger.c: CREATE TRIGGER, and the parts of it that views show. */
#include "executor/names.h"
#include "executor/print/definition.h"
#include "executor/routine/function.h"
#include "executor/trigger/catalog.h"
#include "parser/parser.h"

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
        print_literal(&text, trigger->arguments[i]);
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
