/* executor/system/weft_relations.c: the weft schema's views of the protocols at work. */
#include "executor/system/monitoring.h"
#include "executor/system/relation_tables.h"

static const SystemColumn wait_columns[] = {
    {"pid", TYPE_INT4},
    {"blocking_pid", TYPE_INT4},
    {"reason", TYPE_TEXT},
    {"locktype", TYPE_TEXT},
    {"request", TYPE_TEXT},
    {"waitstart", TYPE_TIMESTAMPTZ},
    {0},
};

static void read_waits(Session *session UNUSED, RowStore *rows) {
    List waits = report_waits(rows->arena, 0);
    for (int i = 0; i < waits.count; i++) {
        const WaitReport *wait = waits.items[i];
        Value row[] = {
            value_integer(wait->waiter),
            value_integer(wait->blocker),
            value_string(wait->awaits_safe_snapshot ? "safe_snapshot"
                         : wait->is_queued_behind   ? "queued"
                                                    : "held"),
            value_string(monitor_lock_type(wait->tag.kind)),
            value_string(wait->request),
            monitor_timestamp(wait->waiting_since_us),
        };
        row_store_append(rows, row);
    }
}

static const SystemColumn transaction_columns[] = {
    {"pid", TYPE_INT4},
    {"transaction_id", TYPE_INT8},
    {"datname", TYPE_NAME},
    {"protocol", TYPE_TEXT},
    {"state", TYPE_TEXT},
    {"xact_start", TYPE_TIMESTAMPTZ},
    {"first_attempt_id", TYPE_INT8},
    {0},
};

static const char *state_of(const Activity *activity, List waits) {
    if (activity->state == STATE_ACTIVE)
        return monitor_find_wait(waits, activity->process_id) ? "waiting" : "active";
    return activity->state == STATE_IDLE_IN_FAILED_TRANSACTION ? "failed" : "idle";
}

static void read_transactions(Session *session, RowStore *rows) {
    List waits = report_waits(rows->arena, 0), activities = sessions_list(rows->arena);
    for (int i = 0; i < activities.count; i++) {
        const Activity *activity = activities.items[i];
        uint64_t id = monitor_transaction_id(activity);
        Value row[] = {
            value_integer(activity->process_id),
            value_integer((int64_t)id),
            monitor_name(session, activity->database),
            value_string(transaction_running_protocol_name(activity->transaction)),
            value_string(state_of(activity, waits)),
            monitor_number(activity->transaction_start),
            value_integer((int64_t)atomic_load(&activity->transaction->age)),
        };
        if (id != 0 && id == monitor_transaction_id(activity)) /* Else it has just ended. */
            row_store_append(rows, row);
    }
}

static const SystemColumn outcome_columns[] = {
    {"protocol", TYPE_TEXT},
    {"outcome", TYPE_TEXT},
    {"cause", TYPE_TEXT},
    {"transactions", TYPE_INT8},
    {0},
};

static void append_outcome(RowStore *rows, ProtocolId protocol, const char *cause, uint64_t count) {
    if (count == 0)
        return;
    Value row[] = {value_string(protocol_name(protocol)), value_string(cause ? "abort" : "commit"),
                   value_string(cause), value_integer((int64_t)count)};
    row_store_append(rows, row);
}

static void read_outcomes(Session *session UNUSED, RowStore *rows) {
    for (ProtocolId protocol = 0; protocol < PROTOCOL_COUNT; protocol++) {
        uint64_t commits = 0, aborts[ABORT_CAUSE_COUNT] = {0};
        for (uint32_t slot = 0; slot < transaction_slot_count(); slot++) {
            const Outcomes *outcomes = &transaction_in_slot(slot)->outcomes[protocol];
            commits += atomic_load(&outcomes->commits);
            for (AbortCause cause = 0; cause < ABORT_CAUSE_COUNT; cause++)
                aborts[cause] += atomic_load(&outcomes->aborts[cause]);
        }
        append_outcome(rows, protocol, NULL, commits);
        for (AbortCause cause = 0; cause < ABORT_CAUSE_COUNT; cause++)
            append_outcome(rows, protocol, abort_cause_name(cause), aborts[cause]);
    }
}

const SystemRelation weft_relations[] = {
    {13950, SCHEMA_WEFT, "waits", wait_columns, read_waits},
    {13951, SCHEMA_WEFT, "transactions", transaction_columns, read_transactions},
    {13952, SCHEMA_WEFT, "outcomes", outcome_columns, read_outcomes},
    {0},
};
