/* executor/system/weft_relations.c: the weft schema, which shows the protocols at work. */
#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/families.h"
#include "executor/system/monitoring.h"
#include "executor/system/relation_tables.h"
#include "types/builtin_types.h"
#include "types/record.h"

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

static const SetColumn version_columns[] = {
    {"row_id", TYPE_INT8},
    {"depth", TYPE_INT4},
    {"xmin", TYPE_XID},
    {"commit_order", TYPE_INT8},
    {"is_deletion", TYPE_BOOL},
    {"data", TYPE_TEXT},
    {0},
};

typedef struct VersionListing {
    const Table *table;
    List reports;
    int next;
} VersionListing;

static void *start_versions(const Call *call) {
    Session *session = call->environment->session;
    const Table *table =
        monitor_lock_table(session, (Oid)call->arguments[0].integer, PRIVILEGE_SELECT);
    if (!session_may_read_all(session, &table->object))
        raise_permission_denied(&table->object);
    VersionListing listing = {table, report_versions(call->arena, &table->store)};
    return arena_copy(call->arena, &listing, sizeof listing);
}

static const char *version_as_text(const Call *call, const Table *table, const Version *version) {
    if (version_has(version, VERSION_DELETED))
        return NULL;
    Value *values = ARENA_ARRAY(call->arena, Value, table->column_count + 1);
    const Type **types = ARENA_ARRAY(call->arena, const Type *, table->column_count + 1);
    RecordFields fields = {.types = types};
    version_read(version, &table->layout, table->column_count, values);
    for (int i = 0; i < table->column_count; i++) {
        if (table->columns[i].is_dropped)
            continue;
        types[fields.count] = table->columns[i].type;
        values[fields.count++] = values[i];
    }
    return value_to_text(call->arena, call->environment, &type_record,
                         record_build(call->arena, &fields, values));
}

static bool next_version(void *state, const Call *call, Value *columns) {
    VersionListing *listing = state;
    if (listing->next == listing->reports.count)
        return false;
    const VersionReport *report = listing->reports.items[listing->next++];
    Value row[] = {
        value_integer(report->row),
        value_integer(report->depth),
        value_integer(report->version->writer),
        monitor_number((int64_t)report->commit_time),
        value_bool(version_has(report->version, VERSION_DELETED)),
        value_string(version_as_text(call, listing->table, report->version)),
    };
    memcpy(columns, row, sizeof row);
    return true;
}

static const SetFunction versions = {start_versions, next_version, version_columns};

static const SetColumn timestamp_columns[] = {
    {"row_id", TYPE_INT8},         {"write_timestamp", TYPE_INT8},
    {"read_timestamp", TYPE_INT8}, {"is_committed", TYPE_BOOL},
    {"data", TYPE_TEXT},           {0},
};

static bool next_timestamps(void *state, const Call *call, Value *columns) {
    VersionListing *listing = state;
    if (listing->next == listing->reports.count)
        return false;
    const VersionReport *report = listing->reports.items[listing->next++];
    Value row[] = {
        value_integer(report->row),
        monitor_number((int64_t)report->write_timestamp),
        monitor_number((int64_t)report->read_timestamp),
        value_bool(report->commit_time != 0),
        value_string(version_as_text(call, listing->table, report->version)),
    };
    memcpy(columns, row, sizeof row);
    return true;
}

static const SetFunction timestamps = {start_versions, next_timestamps, timestamp_columns};

static Value own_timestamp(const Call *call) {
    return monitor_number((int64_t)call->environment->session->transaction->order_time);
}

static const Builtin builtins[] = {
    {13964,
     "versions",
     {TYPE_REGCLASS},
     TYPE_RECORD,
     VOLATILE,
     STRICT,
     NULL,
     "every retained version of a table's rows",
     .set = &versions,
     .schema = "weft"},
    {13965,
     "timestamps",
     {TYPE_REGCLASS},
     TYPE_RECORD,
     VOLATILE,
     STRICT,
     NULL,
     "the read and write timestamps of a table's versions",
     .set = &timestamps,
     .schema = "weft"},
    {13966,
     "own_timestamp",
     {0},
     TYPE_INT8,
     VOLATILE,
     STRICT,
     own_timestamp,
     "this transaction's place in the timestamp order",
     .schema = "weft"},
    {0},
};

const Family weft_family = {.builtins = builtins};
