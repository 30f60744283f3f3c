/* executor/routine/invoke.h: the way into a routine's body, whatever its language. */
#pragma once
#include "executor/program.h"
#include "executor/row_store.h"

typedef struct Invocation {
    const Call *call;
    RowStore *results; /* Of one column. A routine that adds no row gives null. */
    /* The caller's, for a routine that is not volatile. If NULL, it takes its own. */
    const struct Snapshot *snapshot;
    bool may_end_transaction;
} Invocation;

Value routine_call(const Call *call);
extern const SetFunction routine_set_function;

/* Runs the program of a CALL, and gives the values of the procedure's result_fields, if any. */
const Value *procedure_run(Session *session, Arena *arena, const Program *program,
                           const Value *parameters, bool may_end_transaction);
