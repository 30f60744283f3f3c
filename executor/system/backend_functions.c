/* executor/system/backend_functions.c: who another connection waits for, and how to stop it. */
#include "base/clock.h"
#include "cc/report.h"
#include "executor/access.h"
#include "executor/families.h"
#include "executor/session/registry.h"
#include "types/array.h"

enum { TERMINATION_POLL_US = 5000 };

static bool signal_backend(const Call *call, InterruptReason reason) {
    Session *session = call->environment->session;
    int32_t process_id = (int32_t)call->arguments[0].integer;
    Activity target;
    if (sessions_find(process_id, &target) && !session_may_signal(session, target.role))
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE, "must be a superuser to %s another role's %s",
                    reason == INTERRUPT_CANCEL ? "cancel" : "terminate",
                    reason == INTERRUPT_CANCEL ? "query" : "process");
    if (!sessions_interrupt(process_id, reason)) {
        send_notice(SEVERITY_WARNING, SQLSTATE_WARNING,
                    "PID %d is not a PostgreSQL backend process", process_id);
        return false;
    }
    interrupt_check_now(); /* The target may be this very statement. */
    return true;
}

static Value cancel_backend(const Call *call) {
    return value_bool(signal_backend(call, INTERRUPT_CANCEL));
}

static bool await_termination(int32_t process_id, int64_t timeout_ms) {
    int64_t started_us = clock_monotonic_us();
    Activity target;
    while (sessions_find(process_id, &target)) {
        int64_t now_us = clock_monotonic_us();
        if ((now_us - started_us) / 1000 >= timeout_ms) {
            send_notice(SEVERITY_WARNING, SQLSTATE_WARNING,
                        "backend with PID %d did not terminate within %" PRId64 " milliseconds",
                        process_id, timeout_ms);
            return false;
        }
        interrupt_sleep(now_us + TERMINATION_POLL_US);
        interrupt_check_now();
    }
    return true;
}

static Value terminate_backend(const Call *call) {
    int64_t timeout_ms = call->argument_count > 1 ? call->arguments[1].integer : 0;
    if (timeout_ms < 0)
        raise_error(SQLSTATE_NUMERIC_VALUE_OUT_OF_RANGE, "\"timeout\" must not be negative");
    return value_bool(
        signal_backend(call, INTERRUPT_TERMINATE) &&
        (timeout_ms == 0 || await_termination((int32_t)call->arguments[0].integer, timeout_ms)));
}

static List waits_of_argument(const Call *call) {
    int32_t process_id = (int32_t)call->arguments[0].integer;
    return process_id == 0 ? (List){0} : report_waits(call->arena, process_id);
}

static Value blockers(const Call *call, bool of_safe_snapshot) {
    List waits = waits_of_argument(call);
    ArrayBuilder process_ids = {call->arena};
    for (int i = 0; i < waits.count; i++) {
        const WaitReport *wait = waits.items[i];
        bool is_new = wait->awaits_safe_snapshot == of_safe_snapshot;
        for (int j = 0; j < process_ids.count; j++)
            is_new &= process_ids.elements[j].integer != wait->blocker;
        if (is_new)
            array_builder_add(&process_ids, value_integer(wait->blocker));
    }
    return array_builder_finish(&process_ids, &type_int4);
}

static Value blocking_pids(const Call *call) {
    return blockers(call, false);
}

static Value safe_snapshot_blocking_pids(const Call *call) {
    return blockers(call, true);
}

static Value session_is_blocked(const Call *call) {
    int count;
    const Value *process_ids = array_unpack(call->arena, call->arguments[1], &count);
    for (int i = 0; i < count; i++)
        if (process_ids[i].is_null)
            raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED, "array must not contain nulls");
    List waits = waits_of_argument(call);
    bool is_blocked = false;
    for (int i = 0; i < waits.count; i++) {
        const WaitReport *wait = waits.items[i];
        is_blocked |= wait->awaits_safe_snapshot;
        for (int j = 0; j < count; j++)
            is_blocked |= process_ids[j].integer == wait->blocker;
    }
    return value_bool(is_blocked);
}

/* clang-format off */
static const Builtin builtins[] = {
    {2171, "pg_cancel_backend", {TYPE_INT4}, TYPE_BOOL, VOLATILE, STRICT,
     cancel_backend, "cancel a connection's statement"},
    {13963, "pg_terminate_backend", {TYPE_INT4}, TYPE_BOOL, VOLATILE, STRICT,
     terminate_backend, "end a connection"},
    {2096, "pg_terminate_backend", {TYPE_INT4, TYPE_INT8}, TYPE_BOOL, VOLATILE, STRICT,
     terminate_backend, "end a connection, and wait for it to go", .argument_names = "pid,timeout"},
    {2561, "pg_blocking_pids", {TYPE_INT4}, TYPE_INT4_ARRAY, VOLATILE, STRICT,
     blocking_pids, "who keeps a connection from a lock"},
    {3376, "pg_safe_snapshot_blocking_pids", {TYPE_INT4}, TYPE_INT4_ARRAY, VOLATILE, STRICT,
     safe_snapshot_blocking_pids, "who keeps a connection from a safe snapshot"},
    {3378, "pg_isolation_test_session_is_blocked", {TYPE_INT4, TYPE_INT4_ARRAY}, TYPE_BOOL,
     VOLATILE, STRICT,
     session_is_blocked, "whether a connection waits for one of these, or for a safe snapshot"},
    {0},
};
/* clang-format on */

const Family backend_family = {.builtins = builtins};
