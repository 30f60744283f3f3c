/* executor/system/functions/versions.c: weft.versions and its kin, which show a table's chains. */
#include "executor/access.h"
#include "executor/families.h"
#include "executor/system/monitoring.h"
#include "types/builtin_types.h"
#include "types/record.h"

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

/* clang-format off */
static const Builtin builtins[] = {
    {13964, "versions", {TYPE_REGCLASS}, TYPE_RECORD, VOLATILE, STRICT,
     NULL, "every retained version of a table's rows", .set = &versions, .schema = "weft"},
    {13965, "timestamps", {TYPE_REGCLASS}, TYPE_RECORD, VOLATILE, STRICT, NULL,
     "the read and write timestamps of a table's versions", .set = &timestamps, .schema = "weft"},
    {13966, "own_timestamp", {0}, TYPE_INT8, VOLATILE, STRICT,
     own_timestamp, "this transaction's place in the timestamp order", .schema = "weft"},
    {0},
};
/* clang-format on */

const Family version_family = {.builtins = builtins};
