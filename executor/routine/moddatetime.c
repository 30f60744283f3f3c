/* The moddatetime extension: a trigger that puts the transaction's time in a given column. */
#include "executor/parts.h"
#include "executor/routine/extension.h"
#include "types/builtin_types.h"

static void require_call(bool condition, const char *complaint) {
    if (!condition)
        raise_error(SQLSTATE_INTERNAL_ERROR, "moddatetime: %s", complaint);
}

static Value call_outside_trigger(const Call *call UNUSED) {
    require_call(false, "not fired by trigger manager");
    return value_null();
}

static int stamped_column(const TriggerCall *call) {
    const Table *table = (const Table *)call->relation;
    const char *name = call->arguments[0];
    int index = table_find_column(table, name);
    if (index < 0)
        raise_error(SQLSTATE_TRIGGERED_ACTION_EXCEPTION, "\"%s\" has no attribute \"%s\"",
                    table->object.name, name);
    const Type *type = table->columns[index].type;
    if (type != &type_timestamp && type != &type_timestamptz)
        raise_error(SQLSTATE_TRIGGERED_ACTION_EXCEPTION,
                    "attribute \"%s\" of \"%s\" must be type TIMESTAMP or TIMESTAMPTZ", name,
                    table->object.name);
    return index;
}

static const Value *stamp(Session *session, Arena *arena, const TriggerCall *call) {
    require_call(call->is_for_row, "must be fired for row");
    require_call(call->timing == TRIGGER_BEFORE, "must be fired before event");
    require_call(call->operation != TRIGGER_INSERT, "cannot process INSERT events");
    require_call(call->operation != TRIGGER_DELETE, "cannot process DELETE events");
    require_call(call->argument_count == 1, "a single argument was expected");
    const Table *table = (const Table *)call->relation;
    int index = stamped_column(call);
    const Column *column = &table->columns[index];
    Value *row = arena_copy(arena, call->new_row, (size_t)table->column_count * sizeof *row);
    row[index] = value_from_text(arena, &session->environment, column->type, "now", strlen("now"));
    return row;
}

const ExtensionFunction moddatetime_functions[] = {
    {"moddatetime",
     "moddatetime",
     {0},
     TYPE_TRIGGER,
     VOLATILE,
     call_outside_trigger,
     .fire = stamp},
    {0},
};
