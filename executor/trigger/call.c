#include "executor/trigger/call.h"

#include "executor/families.h"
#include "executor/trigger/transition.h"

enum { SUPPRESS_REDUNDANT_UPDATES = 1291 };

static void require_to_suppress(bool condition, const char *how) {
    if (!condition)
        raise_error(SQLSTATE_TRIGGER_PROTOCOL_VIOLATED,
                    "suppress_redundant_updates_trigger: must be called %s", how);
}

static const Value *suppress_redundant_update(const TriggerCall *call) {
    require_to_suppress(call->operation == TRIGGER_UPDATE, "on update");
    require_to_suppress(call->timing == TRIGGER_BEFORE, "before update");
    require_to_suppress(call->is_for_row, "for each row");
    const Table *table = (const Table *)call->relation;
    for (int i = 0; i < table->column_count; i++)
        if (!table->columns[i].is_dropped &&
            !value_is_identical(table->layout.representations[i], call->old_row[i],
                                call->new_row[i]))
            return call->new_row;
    return NULL;
}

/* A generated column has no new value until the BEFORE triggers are done. */
static const Value *without_generated(Arena *arena, const Object *relation, const Value *row) {
    int count;
    const Column *columns = object_columns(relation, &count);
    Value *copy = NULL;
    for (int i = 0; i < count; i++) {
        if (!columns[i].is_generated)
            continue;
        copy = copy ? copy : arena_copy(arena, row, (size_t)count * sizeof *row);
        copy[i] = value_null();
    }
    return copy ? copy : row;
}

typedef struct Running {
    Session *session;
    const Transitions *outer;
} Running;

static void leave_trigger(Error *error UNUSED, void *argument) {
    const Running *running = argument;
    running->session->trigger_depth--;
    running->session->transitions = running->outer;
}

const Value *trigger_invoke(Session *session, Arena *arena, const Trigger *trigger,
                            TriggerCall call) {
    call.function = trigger->function;
    call.name = trigger->object.name;
    call.timing = trigger->timing;
    call.is_for_row = trigger->is_for_row;
    call.arguments = trigger->arguments;
    call.argument_count = trigger->argument_count;
    if (call.function == SUPPRESS_REDUNDANT_UPDATES)
        return suppress_redundant_update(&call);
    if (call.new_row && trigger->timing == TRIGGER_BEFORE)
        call.new_row = without_generated(arena, call.relation, call.new_row);
    Running running = {session, session->transitions};
    ErrorFrame frame = {leave_trigger, &running};
    error_frame_push(&frame);
    session->trigger_depth++;
    if (call.transitions)
        session->transitions = call.transitions;
    const Value *returned = trigger_function_run(session, arena, &call);
    leave_trigger(NULL, &running);
    error_frame_pop(&frame);
    return returned;
}

/* What SQL can call. */

static Value suppress_outside_trigger(const Call *call UNUSED) {
    require_to_suppress(false, "as trigger");
    return value_null();
}

static Value get_depth(const Call *call) {
    return value_integer(call->environment->session->trigger_depth);
}

/* clang-format off */
static const Builtin builtins[] = {
    {SUPPRESS_REDUNDANT_UPDATES, "suppress_redundant_updates_trigger", {0}, TYPE_TRIGGER, VOLATILE,
     STRICT, suppress_outside_trigger, "a trigger that skips updates which change nothing"},
    {3163, "pg_trigger_depth", {0}, TYPE_INT4, STABLE, STRICT,
     get_depth, "how many triggers are running, one inside another"},
    {0},
};
/* clang-format on */

const Family trigger_family = {NULL, builtins};
