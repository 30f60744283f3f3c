/* executor/system/activity_relations.c: PostgreSQL's views of connections, of what this one holds,
 * and of tables' upkeep. A column for something that weft does not count is null. */
#include "base/password.h"
#include "base/setting_store.h"
#include "catalog/predefined_roles.h"
#include "executor/access.h"
#include "executor/names.h"
#include "executor/session/listing.h"
#include "executor/system/monitoring.h"
#include "executor/system/relation_tables.h"
#include "types/array.h"

static Value without_password(const char *sql) {
    return value_bytes(sql, password_free_length(sql, strlen(sql)));
}

static const SystemColumn activity_columns[] = {
    {"datid", TYPE_OID},
    {"datname", TYPE_NAME},
    {"pid", TYPE_INT4},
    {"leader_pid", TYPE_INT4},
    {"usesysid", TYPE_OID},
    {"usename", TYPE_NAME},
    {"application_name", TYPE_TEXT},
    {"client_addr", TYPE_INET},
    {"client_hostname", TYPE_TEXT},
    {"client_port", TYPE_INT4},
    {"backend_start", TYPE_TIMESTAMPTZ},
    {"xact_start", TYPE_TIMESTAMPTZ},
    {"query_start", TYPE_TIMESTAMPTZ},
    {"state_change", TYPE_TIMESTAMPTZ},
    {"wait_event_type", TYPE_TEXT},
    {"wait_event", TYPE_TEXT},
    {"state", TYPE_TEXT},
    {"backend_xid", TYPE_XID},
    {"backend_xmin", TYPE_XID},
    {"query_id", TYPE_INT8},
    {"query", TYPE_TEXT},
    {"backend_type", TYPE_TEXT},
    {0},
};

typedef struct WaitEvent {
    const char *type, *name;
} WaitEvent;

static WaitEvent wait_event_of(const Activity *activity, List waits) {
    const WaitReport *wait = monitor_find_wait(waits, activity->process_id);
    if (activity->state != STATE_ACTIVE)
        return (WaitEvent){"Client", "ClientRead"};
    if (!wait)
        return (WaitEvent){0};
    return wait->awaits_safe_snapshot ? (WaitEvent){"IPC", "SafeSnapshot"}
                                      : (WaitEvent){"Lock", monitor_lock_type(wait->tag.kind)};
}

static Value shown_if(bool is_shown, Value value) {
    return is_shown ? value : value_null();
}

static void append_activity(Session *session, RowStore *rows, const Activity *activity,
                            List waits) {
    bool is_open = session_has_rights_of(session, activity->role) ||
                   session_has_rights_of(session, ROLE_READ_ALL_STATS);
    const char *address = activity->client_address;
    WaitEvent event = wait_event_of(activity, waits);
    Value row[] = {
        value_integer(activity->database),
        monitor_name(session, activity->database),
        value_integer(activity->process_id),
        value_null(),
        value_integer(activity->role),
        monitor_name(session, activity->role),
        value_string(activity->application_name),
        is_open && *address ? value_from_text(rows->arena, &session->environment, &type_inet,
                                              address, strlen(address))
                            : value_null(),
        value_null(),
        shown_if(is_open, value_integer(activity->client_port)),
        shown_if(is_open, monitor_number(activity->connection_start)),
        shown_if(is_open, monitor_number(activity->transaction_start)),
        shown_if(is_open, monitor_number(activity->query_start)),
        shown_if(is_open, monitor_number(activity->state_change)),
        shown_if(is_open, value_string(event.type)),
        shown_if(is_open, value_string(event.name)),
        shown_if(is_open, value_string(session_state_name(activity->state))),
        monitor_number((uint32_t)monitor_transaction_id(activity)),
        value_null(),
        value_null(),
        value_string(is_open ? activity->query : "<insufficient privilege>"),
        shown_if(is_open, value_string("client backend")),
    };
    row_store_append(rows, row);
}

static void read_activity(Session *session, RowStore *rows) {
    List waits = report_waits(rows->arena, 0), activities = sessions_list(rows->arena);
    for (int i = 0; i < activities.count; i++)
        append_activity(session, rows, activities.items[i], waits);
}

static const SystemColumn setting_columns[] = {
    {"name", TYPE_TEXT},       {"setting", TYPE_TEXT},         {"unit", TYPE_TEXT},
    {"category", TYPE_TEXT},   {"short_desc", TYPE_TEXT},      {"extra_desc", TYPE_TEXT},
    {"context", TYPE_TEXT},    {"vartype", TYPE_TEXT},         {"source", TYPE_TEXT},
    {"min_val", TYPE_TEXT},    {"max_val", TYPE_TEXT},         {"enumvals", TYPE_TEXT_ARRAY},
    {"boot_val", TYPE_TEXT},   {"reset_val", TYPE_TEXT},       {"sourcefile", TYPE_TEXT},
    {"sourceline", TYPE_INT4}, {"pending_restart", TYPE_BOOL}, {0},
};

static Value array_of_choices(Arena *arena, const char **choices) {
    ArrayBuilder names = {arena};
    if (!choices)
        return value_null();
    for (; *choices; choices++)
        array_builder_add(&names, value_string(*choices));
    return array_builder_finish(&names, &type_text);
}

static void read_settings(Session *session, RowStore *rows) {
    int count;
    const SettingRow *settings = setting_store_list(session->settings, rows->arena, &count);
    for (const SettingRow *setting = settings; setting < settings + count; setting++) {
        Value row[] = {
            value_string(setting->definition->name),
            value_string(setting->value),
            value_string(setting->unit),
            value_null(),
            value_string(setting->definition->description),
            value_null(),
            value_string(setting->context),
            value_string(setting->type),
            value_string(setting->source),
            value_string(setting->minimum),
            value_string(setting->maximum),
            array_of_choices(rows->arena, setting->choices),
            value_string(setting->boot_value),
            value_string(setting->reset_value),
            value_null(),
            value_null(),
            value_bool(false),
        };
        row_store_append(rows, row);
    }
}

static const SystemColumn prepared_columns[] = {
    {"name", TYPE_TEXT},
    {"statement", TYPE_TEXT},
    {"prepare_time", TYPE_TIMESTAMPTZ},
    {"parameter_types", TYPE_REGTYPE_ARRAY},
    {"from_sql", TYPE_BOOL},
    {"generic_plans", TYPE_INT8},
    {"custom_plans", TYPE_INT8},
    {0},
};

/* No plan depends on the values of its parameters, so all are generic. */
static void read_prepared_statements(Session *session, RowStore *rows) {
    List statements = session_list_prepared(session, rows->arena);
    for (int i = 0; i < statements.count; i++) {
        const PreparedListing *statement = statements.items[i];
        ArrayBuilder types = {rows->arena};
        for (int j = 0; j < statement->parameter_count; j++)
            array_builder_add(&types, value_integer(statement->parameter_types[j]->oid));
        Value row[] = {
            value_string(statement->name),
            without_password(statement->text),
            value_integer(statement->prepare_time),
            array_builder_finish(&types, &type_regtype),
            value_bool(statement->is_from_sql),
            value_integer(statement->run_count),
            value_integer(0),
        };
        row_store_append(rows, row);
    }
}

static const SystemColumn cursor_columns[] = {
    {"name", TYPE_TEXT},
    {"statement", TYPE_TEXT},
    {"is_holdable", TYPE_BOOL},
    {"is_binary", TYPE_BOOL},
    {"is_scrollable", TYPE_BOOL},
    {"creation_time", TYPE_TIMESTAMPTZ},
    {0},
};

static void read_cursors(Session *session, RowStore *rows) {
    List cursors = session_list_cursors(session, rows->arena);
    for (int i = 0; i < cursors.count; i++) {
        const CursorListing *cursor = cursors.items[i];
        Value row[] = {
            value_string(cursor->name),        without_password(cursor->text),
            value_bool(cursor->is_holdable),   value_bool(cursor->is_binary),
            value_bool(cursor->is_scrollable), value_integer(cursor->creation_time),
        };
        row_store_append(rows, row);
    }
}

enum { LIVE_ROWS_COLUMN = 11, DEAD_VERSIONS_COLUMN };

static const SystemColumn table_columns[] = {
    {"relid", TYPE_OID},
    {"schemaname", TYPE_NAME},
    {"relname", TYPE_NAME},
    {"seq_scan", TYPE_INT8},
    {"seq_tup_read", TYPE_INT8},
    {"idx_scan", TYPE_INT8},
    {"idx_tup_fetch", TYPE_INT8},
    {"n_tup_ins", TYPE_INT8},
    {"n_tup_upd", TYPE_INT8},
    {"n_tup_del", TYPE_INT8},
    {"n_tup_hot_upd", TYPE_INT8},
    [LIVE_ROWS_COLUMN] = {"n_live_tup", TYPE_INT8},
    [DEAD_VERSIONS_COLUMN] = {"n_dead_tup", TYPE_INT8},
    {"n_mod_since_analyze", TYPE_INT8},
    {"n_ins_since_vacuum", TYPE_INT8},
    {"last_vacuum", TYPE_TIMESTAMPTZ},
    {"last_autovacuum", TYPE_TIMESTAMPTZ},
    {"last_analyze", TYPE_TIMESTAMPTZ},
    {"last_autoanalyze", TYPE_TIMESTAMPTZ},
    {"vacuum_count", TYPE_INT8},
    {"autovacuum_count", TYPE_INT8},
    {"analyze_count", TYPE_INT8},
    {"autoanalyze_count", TYPE_INT8},
    {0},
};

static void count_rows(const Table *table, void *argument) {
    Value *row = argument;
    HeapCensus census = heap_take_census(table->store.heap);
    row[LIVE_ROWS_COLUMN] = value_integer((int64_t)census.live_rows);
    row[DEAD_VERSIONS_COLUMN] = value_integer((int64_t)census.dead_versions);
}

static void read_tables(Session *session, RowStore *rows) {
    List tables = catalog_list(session->catalog, rows->arena, CLASS_TABLE);
    for (int i = 0; i < tables.count; i++) {
        const Object *table = tables.items[i];
        Value row[COUNT_OF(table_columns) - 1] = {
            value_integer(table->oid),
            value_string(names_schema_name(session, table->parent)),
            value_string(table->name),
        };
        for (size_t j = 3; j < COUNT_OF(row); j++)
            row[j] = value_null();
        monitor_visit_table(session, table, count_rows, row);
        row_store_append(rows, row);
    }
}

/* Nothing is read in blocks, and the uses of an index are not counted, so the counts are null. */
static const char table_io_query[] =
    "SELECT c.oid AS relid, n.nspname AS schemaname, c.relname, "
    "NULL::bigint AS heap_blks_read, NULL::bigint AS heap_blks_hit, "
    "NULL::bigint AS idx_blks_read, NULL::bigint AS idx_blks_hit, "
    "NULL::bigint AS toast_blks_read, NULL::bigint AS toast_blks_hit, "
    "NULL::bigint AS tidx_blks_read, NULL::bigint AS tidx_blks_hit "
    "FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace "
    "WHERE c.relkind IN ('r', 'm') AND n.nspname NOT IN ('pg_catalog', 'information_schema')";

static const char index_use_query[] =
    "SELECT t.oid AS relid, c.oid AS indexrelid, n.nspname AS schemaname, t.relname, "
    "c.relname AS indexrelname, NULL::bigint AS idx_scan, NULL::bigint AS idx_tup_read, "
    "NULL::bigint AS idx_tup_fetch "
    "FROM pg_catalog.pg_index i JOIN pg_catalog.pg_class c ON c.oid = i.indexrelid "
    "JOIN pg_catalog.pg_class t ON t.oid = i.indrelid "
    "JOIN pg_catalog.pg_namespace n ON n.oid = t.relnamespace";

const SystemRelation activity_relations[] = {
    {12222, SCHEMA_PG_CATALOG, "pg_stat_activity", activity_columns, read_activity},
    {12104, SCHEMA_PG_CATALOG, "pg_settings", setting_columns, read_settings},
    {12095, SCHEMA_PG_CATALOG, "pg_prepared_statements", prepared_columns,
     read_prepared_statements},
    {12077, SCHEMA_PG_CATALOG, "pg_cursors", cursor_columns, read_cursors},
    {12142, SCHEMA_PG_CATALOG, "pg_stat_all_tables", table_columns, read_tables},
    {12161, SCHEMA_PG_CATALOG, "pg_stat_user_tables", table_columns, read_tables},
    {12170, SCHEMA_PG_CATALOG, "pg_statio_all_tables", .query_text = table_io_query},
    {12179, SCHEMA_PG_CATALOG, "pg_statio_user_tables", .query_text = table_io_query},
    {12183, SCHEMA_PG_CATALOG, "pg_stat_all_indexes", .query_text = index_use_query},
    {12192, SCHEMA_PG_CATALOG, "pg_stat_user_indexes", .query_text = index_use_query},
    {0},
};
