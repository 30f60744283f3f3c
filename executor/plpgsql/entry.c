/* The ways into a body: as a function or a procedure, as DO, and as a trigger. */
#include "executor/names.h"
#include "executor/plpgsql/interpreter.h"
#include "executor/plpgsql/plpgsql.h"
#include "executor/routine/trigger_call.h"
#include "executor/trigger/catalog.h"
#include "types/array.h"

/* `kind` names a routine that must end with RETURN. */
static void run_body(Frame *frame, const char *kind) {
    Flow flow = run_statement(frame, frame->unit->body->block);
    frame_set_activity(frame, 0, NULL);
    if (flow != FLOW_RETURN && kind)
        raise_error(SQLSTATE_FUNCTION_EXECUTED_NO_RETURN_STATEMENT,
                    "control reached end of %s without RETURN", kind);
}

void plpgsql_run(const Invocation *invocation) {
    const Call *call = invocation->call;
    if (call->result_type == &type_trigger)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "trigger functions can only be called as triggers");
    Frame frame;
    frame_enter(&frame, call->environment->session, *invocation);
    Unit *unit = unit_find(frame.session, frame.arena, call->builtin->user, 0);
    frame_use_unit(&frame, unit);
    for (int i = 0; i < unit->inputs.count; i++)
        variable_borrow(&frame, ((const PlVariable *)unit->inputs.items[i])->number,
                        (Typed){call->arguments[i], call->argument_types[i], NO_TYPMOD});
    bool is_void = call->result_type == &type_void;
    bool returns_value = !call->builtin->set && !is_void && !unit->outputs.count;
    frame.returned = (Typed){value_integer(0), &type_void, NO_TYPMOD};
    run_body(&frame, returns_value ? "function" : NULL);
    frame_set_activity(&frame, 0, "while casting return value to function's return type");
    if (!call->builtin->set)
        add_result(&frame, unit->outputs.count ? NULL : &frame.returned);
    frame_leave(&frame);
}

void plpgsql_run_block(Session *session, const char *text, int body_position,
                       bool may_end_transaction) {
    stack_check();
    Frame frame;
    frame_enter(&frame, session, (Invocation){.may_end_transaction = may_end_transaction});
    frame_use_unit(
        &frame, unit_build(session, frame.arena, &(UnitSource){text, .position = body_position}));
    run_body(&frame, NULL);
    frame_leave(&frame);
}

/* Triggers. A row type has no field for a dropped column. */

static Typed record_of_row(Frame *frame, const TriggerCall *call, const Type *type,
                           const Value *row) {
    if (!row)
        return (Typed){value_null(), type, NO_TYPMOD};
    int count, kept = 0;
    const Column *columns = object_columns(call->relation, &count);
    Value *values = ARENA_ARRAY(frame->arena, Value, count);
    for (int i = 0; i < count; i++)
        if (!columns[i].is_dropped)
            values[kept++] = row[i];
    return (Typed){record_build_composite(frame->arena, type, values), type, NO_TYPMOD};
}

static const Value *row_of_record(Frame *frame, Arena *arena, const TriggerCall *call,
                                  const Type *type) {
    const Value *values =
        fields_of_returned_row(frame, frame->returned, type->details,
                               "returned row structure does not match the structure of the "
                               "triggering table");
    int count;
    const Column *columns = object_columns(call->relation, &count);
    Value *row = ARENA_ARRAY(arena, Value, count);
    for (int i = 0; i < count; i++)
        row[i] = columns[i].is_dropped ? value_null() : value_copy(arena, *values++);
    return row;
}

static Value argument_array(Arena *arena, const TriggerCall *call) {
    if (!call->argument_count)
        return value_null();
    Value *elements = ARENA_ARRAY(arena, Value, call->argument_count);
    for (int i = 0; i < call->argument_count; i++)
        elements[i] = value_string(call->arguments[i]);
    return array_build_shaped(arena, &type_text, &(ArrayShape){1, {call->argument_count}, {0}},
                              elements);
}

static void describe_trigger(Frame *frame, const TriggerCall *call) {

    Value *values = frame->values;
    values[PL_TG_NAME] = value_string(call->name);
    values[PL_TG_WHEN] = value_string(trigger_timing_names[call->timing]);
    values[PL_TG_LEVEL] = value_string(call->is_for_row ? "ROW" : "STATEMENT");
    values[PL_TG_OP] = value_string(trigger_operation_names[call->operation]);
    values[PL_TG_RELID] = value_integer(call->relation->oid);
    values[PL_TG_RELNAME] = values[PL_TG_TABLE_NAME] = value_string(call->relation->name);
    values[PL_TG_TABLE_SCHEMA] =
        value_string(names_schema_name(frame->session, call->relation->parent));
    values[PL_TG_NARGS] = value_integer(call->argument_count);
    values[PL_TG_ARGV] = argument_array(frame->arena, call);
}

static const Value *run_trigger(Frame *frame, Arena *arena, const TriggerCall *call) {
    const Type *type = relation_row_type(frame->session->catalog, call->relation);
    variable_borrow(frame, PL_NEW, record_of_row(frame, call, type, call->new_row));
    variable_borrow(frame, PL_OLD, record_of_row(frame, call, type, call->old_row));
    describe_trigger(frame, call);
    run_body(frame, "trigger procedure");
    frame_set_activity(frame, 0, "during function exit");
    if (frame->returned.value.is_null || call->timing == TRIGGER_AFTER || !call->is_for_row)
        return NULL;
    return row_of_record(frame, arena, call, type);
}

const Value *plpgsql_run_trigger(Session *session, Arena *arena, const Routine *routine,
                                 const TriggerCall *call) {
    Frame frame;
    frame_enter(&frame, session,
                (Invocation){.snapshot = routine->volatility == VOLATILE ? NULL : call->snapshot});
    frame.transitions = call->transitions;
    Oid user = call->transitions ? call->transitions->trigger->object.oid : call->relation->oid;
    frame_use_unit(&frame, unit_find(session, frame.arena, &(UserFunction){routine}, user));
    const Value *row = run_trigger(&frame, arena, call);
    frame_leave(&frame);

    return row;
}
