/* executor/routine/trigger_call.h: what a firing trigger hands to its function. */
#pragma once
#include "executor/session_state.h"

typedef struct TriggerCall {
    Oid function; /* A Routine whose result is `trigger`. */
    const char *name;
    TriggerTiming timing;
    bool is_for_row;
    TriggerOperation operation;
    const Object *relation; /* A table or a view. */
    const char *const *arguments;
    int argument_count;
    /* A value for each of object_columns(relation), dropped ones included; or NULL for no row. */
    const Value *old_row, *new_row;
    const struct Snapshot *snapshot; /* What a function that is not volatile reads. May be NULL. */
    const struct Transitions *transitions; /* NULL if it has no transition table. */
} TriggerCall;

/* Gives the row that the function returned, laid out as new_row is and with its columns' types, or
 * NULL if it returned null. It is in the arena, or borrows from the call's rows. The result of an
 * AFTER or a statement trigger is always NULL. The function's own statements fire their own events
 * before this returns. */
const Value *trigger_function_run(Session *session, Arena *arena, const TriggerCall *call);
