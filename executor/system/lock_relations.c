/* executor/system/lock_relations.c: pg_locks. */
#include "executor/access.h"
#include "executor/parts.h"
#include "executor/system/key_text.h"
#include "executor/system/monitoring.h"
#include "executor/system/relation_tables.h"

typedef enum LockColumn {
    LOCKTYPE,
    DATABASE,
    RELATION,
    PAGE,
    TUPLE,
    VIRTUALXID,
    TRANSACTIONID,
    CLASSID,
    OBJID,
    OBJSUBID,
    VIRTUALTRANSACTION,
    PID,
    MODE,
    GRANTED,
    FASTPATH,
    WAITSTART,
    KEY,
    LOCK_COLUMN_COUNT,
} LockColumn;

static const SystemColumn lock_columns[LOCK_COLUMN_COUNT + 1] = {
    [LOCKTYPE] = {"locktype", TYPE_TEXT},
    [DATABASE] = {"database", TYPE_OID},
    [RELATION] = {"relation", TYPE_OID},
    [PAGE] = {"page", TYPE_INT4},
    [TUPLE] = {"tuple", TYPE_INT2},
    [VIRTUALXID] = {"virtualxid", TYPE_TEXT},
    [TRANSACTIONID] = {"transactionid", TYPE_XID},
    [CLASSID] = {"classid", TYPE_OID},
    [OBJID] = {"objid", TYPE_OID},
    [OBJSUBID] = {"objsubid", TYPE_INT2},
    [VIRTUALTRANSACTION] = {"virtualtransaction", TYPE_TEXT},
    [PID] = {"pid", TYPE_INT4},
    [MODE] = {"mode", TYPE_TEXT},
    [GRANTED] = {"granted", TYPE_BOOL},
    [FASTPATH] = {"fastpath", TYPE_BOOL},
    [WAITSTART] = {"waitstart", TYPE_TIMESTAMPTZ},
    [KEY] = {"key", TYPE_TEXT},
};

/* Splits a row's number between `page` and `tuple`, which is only a smallint. */
enum { ROWS_PER_PAGE = 10000 };

typedef struct LockListing {
    Session *session;
    RowStore *rows;
    Arena *scratch;
} LockListing;

static void describe_tag(const LockReport *report, Value *row) {
    LockTag tag = report->tag;
    row[LOCKTYPE] = value_string(monitor_lock_type(tag.kind));
    switch (tag.kind) {
    case LOCK_ON_DATABASE:
        break;
    case LOCK_ON_FAMILY:
        row[RELATION] = monitor_number(tag.key >= FIRST_USER_OID ? (Oid)tag.key : 0);
        break;
    case LOCK_ON_RELATION:
        row[RELATION] = value_integer((Oid)tag.key);
        break;
    case LOCK_ON_ROW:
        row[PAGE] = value_integer((int64_t)(tag.key / ROWS_PER_PAGE));
        row[TUPLE] = value_integer((int64_t)(tag.key % ROWS_PER_PAGE));
        break;
    case LOCK_ON_TRANSACTION:
        row[DATABASE] = value_null();
        row[TRANSACTIONID] = value_integer((uint32_t)tag.key);
        break;
    case LOCK_ON_OBJECT:
    case LOCK_ON_ADVISORY:
    case LOCK_ON_ADVISORY_PAIR:
        row[CLASSID] = value_integer((uint32_t)(tag.key >> 32));
        row[OBJID] = value_integer((uint32_t)tag.key);
        row[OBJSUBID] = value_integer(tag.kind == LOCK_ON_OBJECT     ? 0
                                      : tag.kind == LOCK_ON_ADVISORY ? 1
                                                                     : 2);
        break;
    }
}

static void append_lock(const LockListing *listing, const LockReport *report, const char *key) {
    Value row[LOCK_COLUMN_COUNT];
    for (int i = 0; i < LOCK_COLUMN_COUNT; i++)
        row[i] = value_null();
    row[DATABASE] =
        monitor_number(report->table ? listing->session->database : report->tag.database);
    row[RELATION] = monitor_number(report->table);
    if (report->is_range)
        row[LOCKTYPE] = value_string(report->index ? "range" : "relation");
    else
        describe_tag(report, row);
    row[VIRTUALTRANSACTION] = value_string(
        arena_format(listing->scratch, "%d/%" PRIu64, report->process_id, report->transaction_id));
    row[PID] = monitor_number(report->process_id);
    row[MODE] = value_string(report->mode);
    row[GRANTED] = value_bool(report->is_granted);
    row[FASTPATH] = value_bool(report->is_fast_path);
    row[WAITSTART] = monitor_timestamp(report->waiting_since_us);
    row[KEY] = value_string(key);
    row_store_append(listing->rows, row);
}

static const char *describe_row(const LockListing *listing, const Table *table,
                                const Index *primary_key, RowNumber number) {
    const Version *version =
        primary_key ? report_latest_values(listing->scratch, &table->store, number) : NULL;
    if (!version)
        return NULL;
    Value *values = ARENA_ARRAY(listing->scratch, Value, table->column_count);
    version_read(version, &table->layout, table->column_count, values);
    return key_text_of_row(listing->session, listing->scratch, table, primary_key, values);
}

static const char *describe_range(const LockListing *listing, const Table *table,
                                  const LockReport *report) {
    const Index *index = (const Index *)catalog_find(listing->session->catalog, report->index);
    return index
               ? key_text_of_range(listing->session, listing->scratch, table, index, report->range)
               : NULL;
}

/* Keys are the table's data, so only those who may read it see them. */
static void append_locks_within(const Table *table, void *argument) {
    const LockListing *listing = argument;
    Session *session = listing->session;
    List reports = {0};
    report_store_locks(listing->scratch, session->database, &table->store, &reports);
    bool shows_keys = session_may_read_all(session, &table->object);
    const Index *primary_key =
        reports.count ? table_primary_key(session, listing->scratch, table->object.oid) : NULL;
    for (int i = 0; i < reports.count; i++) {
        const LockReport *report = reports.items[i];
        const char *key = NULL;
        interrupt_check();
        if (shows_keys && report->is_range)
            key = describe_range(listing, table, report);
        else if (shows_keys)
            key = describe_row(listing, table, primary_key, (RowNumber)report->tag.key);
        append_lock(listing, report, key);
    }
}

/* The general report comes first, so that it does not show the locks of the visits. */
static void read_locks(Session *session, RowStore *rows) {
    LockListing listing = {session, rows, arena_create_child(rows->arena)};
    List reports = {0};
    report_locks(listing.scratch, &reports);
    for (int i = 0; i < reports.count; i++)
        append_lock(&listing, reports.items[i], NULL);
    List tables = catalog_list(session->catalog, rows->arena, CLASS_TABLE);
    for (int i = 0; i < tables.count; i++) {
        monitor_visit_table(session, tables.items[i], append_locks_within, &listing);
        arena_reset(listing.scratch);
    }
}

const SystemRelation lock_relations[] = {
    {12073, SCHEMA_PG_CATALOG, "pg_locks", lock_columns, read_locks},
    {0},
};
