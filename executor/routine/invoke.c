#include "executor/routine/invoke.h"

#include "executor/plpgsql/plpgsql.h"
#include "executor/routine/extension.h"
#include "executor/routine/sql_body.h"
#include "executor/routine/surroundings.h"
#include "executor/run/execution.h"

static const Snapshot *shared_snapshot(const Call *call) {
    bool shares = call->builtin->volatility != VOLATILE && call->caller && call->caller->session;
    return shares ? &call->caller->snapshot : NULL;
}

/* After a commit the Routine may be gone, so nothing reads it once the body has begun. */
static List invoke(const Call *call, bool may_end_transaction) {
    Session *session = call->environment->session;
    if (!session)
        raise_unsupported(0, "calling a user's function from an index");
    stack_check();
    interrupt_check();
    const Routine *routine = call->builtin->user->routine;
    RowStore results = {call->arena, 1};
    Surroundings outer;
    surroundings_enter(&outer, session, call->arena, routine);
    (routine->language == LANGUAGE_SQL ? sql_body_run : plpgsql_run)(
        &(Invocation){call, &results, shared_snapshot(call),
                      may_end_transaction && !routine_has_surroundings(routine)});
    surroundings_leave(&outer);
    return results.rows;
}

static Value first_result(List rows) {
    return rows.count ? *(const Value *)rows.items[0] : value_null();
}

Value routine_call(const Call *call) {
    return first_result(invoke(call, false));
}

typedef struct ResultSet {
    List rows;
    int next;
} ResultSet;

static void *start_set(const Call *call) {
    return arena_copy(call->arena, &(ResultSet){invoke(call, false)}, sizeof(ResultSet));
}

static bool next_in_set(void *state, const Call *call UNUSED, Value *columns) {
    ResultSet *set = state;
    if (set->next == set->rows.count)
        return false;
    columns[0] = *(const Value *)set->rows.items[set->next++];
    return true;
}

const SetFunction routine_set_function = {start_set, next_in_set};

/* The execution ends before the procedure begins, since that may commit. */
static const Value *evaluate_arguments(Session *session, Arena *arena, const Program *program,
                                       const Value *parameters) {
    Arena *run_arena = arena_create_child(arena);
    Execution *execution =
        execution_start(session, run_arena, program, parameters, (ExecutionOptions){0});
    const Value *arguments = row_store_append(&(RowStore){arena, program->shape.column_count},
                                              execution_next(execution));
    arena_reset(run_arena);
    return arguments;
}

const Value *procedure_run(Session *session, Arena *arena, const Program *program,
                           const Value *parameters, bool may_end_transaction) {
    const Builtin *procedure = program->call->procedure;
    const UserFunction *user = procedure->user;
    void *cache = NULL;
    Call call = {evaluate_arguments(session, arena, program, parameters),
                 user->argument_count,
                 user->argument_types,
                 user->result_type,
                 arena,
                 &session->environment,
                 &cache,
                 arena,
                 procedure};
    Value result = first_result(invoke(&call, may_end_transaction));
    if (!user->result_fields)
        return NULL;
    if (result.is_null)
        raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED, "procedure returned null record");
    return record_unpack(arena, user->result_type, result).values;
}

const Value *trigger_function_run(Session *session, Arena *arena, const TriggerCall *call) {
    stack_check();
    const Routine *routine = (const Routine *)catalog_find(session->catalog, call->function);
    if (!routine)
        raise_error(SQLSTATE_UNDEFINED_FUNCTION, "the function of trigger \"%s\" has been dropped",
                    call->name);
    if (routine->language == LANGUAGE_NATIVE)
        return extension_function_find(routine->body)->fire(session, arena, call);
    Surroundings outer;
    surroundings_enter(&outer, session, arena, routine);
    const Value *row = plpgsql_run_trigger(session, arena, routine, call);
    surroundings_leave(&outer);
    return row;
}
