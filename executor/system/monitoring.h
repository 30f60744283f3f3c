/* executor/system/monitoring.h: what the views and functions of locks and activity share. */
#pragma once
#include "base/clock.h"
#include "cc/report.h"
#include "executor/session/registry.h"
#include "executor/session_state.h"

/* Calls `visit` with the table as it now is, safe from being dropped or rewritten, and leaves no
 * lock behind. A view must never wait, so this returns false if that would take waiting. */
typedef void (*TableVisitor)(const Table *table, void *argument);
bool monitor_visit_table(Session *session, const Object *table, TableVisitor visit, void *argument);

/* For a function that is given a table's oid: needs one of the privileges, and locks it as a SELECT
 * would. Raises if it is no table. */
const Table *monitor_lock_table(Session *session, Oid oid, Privileges any);

const char *monitor_lock_type(LockKind kind); /* As pg_locks.locktype. */
/* The first of the WaitReports in which that connection waits, or NULL. */
const WaitReport *monitor_find_wait(List waits, int32_t process_id);
uint64_t monitor_transaction_id(const Activity *activity); /* Zero if none is open. */

/* Each of these gives null for zero, or for an object that does not exist. */
Value monitor_name(Session *session, Oid object);
Value monitor_timestamp(int64_t monotonic_us);
static inline Value monitor_number(int64_t number) {
    return number ? value_integer(number) : value_null();
}
