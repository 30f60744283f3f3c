/* weft.anomalies and its kin: the latest reports of the whole server, kept as their rows. */
#include "base/clock.h"
#include "base/memory.h"
#include "catalog/predefined_roles.h"
#include "executor/access.h"
#include "executor/families.h"
#include "executor/system/monitoring.h"
#include "executor/system/relation_tables.h"
#include "executor/watch/report.h"
#include "types/array.h"

enum { REPORT_LIMIT = 10000, REPORT_BYTE_LIMIT = 32 << 20 };

static const SystemColumn anomaly_columns[] = {
    {"id", TYPE_INT8},
    {"detected_at", TYPE_TIMESTAMPTZ},
    {"database", TYPE_TEXT},
    {"class", TYPE_TEXT},
    {"adya", TYPE_TEXT},
    {"was_refused", TYPE_BOOL},
    {"applications", TYPE_TEXT_ARRAY},
    {"tables", TYPE_TEXT_ARRAY},
    {"description", TYPE_TEXT},
    {"cure", TYPE_TEXT},
    {0},
};

static const SystemColumn edge_columns[] = {
    {"anomaly", TYPE_INT8},
    {"position", TYPE_INT4},
    {"from_transaction", TYPE_INT8},
    {"to_transaction", TYPE_INT8},
    {"kind", TYPE_TEXT},
    {"is_predicate", TYPE_BOOL},
    {"table_name", TYPE_TEXT},
    {"key", TYPE_TEXT},
    {"from_statement", TYPE_TEXT},
    {"to_statement", TYPE_TEXT},
    {"from_step", TYPE_INT8},
    {"to_step", TYPE_INT8},
    {0},
};

static const SystemColumn statement_columns[] = {
    {"anomaly", TYPE_INT8},
    {"step", TYPE_INT8},
    {"transaction", TYPE_INT8},
    {"pid", TYPE_INT4},
    {"application", TYPE_TEXT},
    {"protocol", TYPE_TEXT},
    {"statement", TYPE_TEXT},
    {"parameters", TYPE_TEXT_ARRAY},
    {0},
};

typedef enum ViewKind { VIEW_ANOMALIES, VIEW_EDGES, VIEW_STATEMENTS, VIEW_COUNT } ViewKind;

/* Every row starts with the report's id. */
typedef struct KeptReport {
    Arena *arena; /* Which it lives in. */
    size_t bytes;
    int64_t id;
    Oid role; /* Of all its members, or zero if they differ or it may not read a key. */
    List rows[VIEW_COUNT];
    struct KeptReport *later;
} KeptReport;

static struct {
    Latch latch;
    KeptReport *first, *last;
    size_t count, bytes;
    _Atomic int64_t last_id;
    int64_t dropped_count;
} reports;

static void add_row(KeptReport *kept, ViewKind view, const Value *row, size_t count) {
    Value *copy = ARENA_ARRAY(kept->arena, Value, count);
    for (size_t i = 0; i < count; i++) {
        copy[i] = value_copy(kept->arena, row[i]);
        kept->bytes += sizeof(Value) + copy[i].length;
    }
    list_append(kept->arena, &kept->rows[view], copy);
}

static void add_distinct(ArrayBuilder *names, const char *name) {
    for (int i = 0; i < names->count; i++)
        if (strcmp(names->elements[i].bytes, name) == 0)
            return;
    array_builder_add(names, value_string(name));
}

static void add_edge(KeptReport *kept, const AnomalyEdge *edge, int position, const char *key) {
    static const char *const kinds[] = {
        [EDGE_WRITE_WRITE] = "ww", [EDGE_WRITE_READ] = "wr", [EDGE_READ_WRITE] = "rw"};
    static const WatchedStatement unknown = {0};
    const WatchedStatement *from = edge->from_statement ? edge->from_statement : &unknown;
    const WatchedStatement *to = edge->to_statement ? edge->to_statement : &unknown;
    Value row[] = {
        value_integer(kept->id),
        value_integer(position),
        value_integer((int64_t)edge->from->id),
        value_integer((int64_t)edge->to->id),
        value_string(kinds[edge->kind]),
        value_bool(edge->is_predicate),
        value_string(edge->table_name),
        value_string(key),
        value_string(from->text),
        value_string(to->text),
        monitor_number((int64_t)from->step),
        monitor_number((int64_t)to->step),
    };
    add_row(kept, VIEW_EDGES, row, COUNT_OF(row));
}

static void add_statement(KeptReport *kept, Arena *arena, const AnomalyMember *member,
                          const WatchedStatement *statement) {
    ArrayBuilder parameters = {arena};
    for (int i = 0; i < statement->parameter_count; i++)
        array_builder_add(&parameters, value_string(statement->parameters[i]));
    Value row[] = {
        value_integer(kept->id),
        value_integer((int64_t)statement->step),
        value_integer((int64_t)member->id),
        value_integer(member->process_id),
        value_string(member->application),
        value_string(member->protocol),
        value_string(statement->text),
        array_builder_finish(&parameters, &type_text),
    };
    add_row(kept, VIEW_STATEMENTS, row, COUNT_OF(row));
}

static void add_rows(KeptReport *kept, Session *session, Arena *arena, const Report *report) {
    const Anomaly *anomaly = report->anomaly;
    ArrayBuilder applications = {arena}, tables = {arena};
    for (int i = 0; i < anomaly->members.count; i++) {
        const AnomalyMember *member = anomaly->members.items[i];
        kept->role = i == 0 || member->role == kept->role ? member->role : 0;
        add_distinct(&applications, member->application);
        for (int next = 0; next < member->statements.count; next++)
            add_statement(kept, arena, member, member->statements.items[next]);
        add_statement(
            kept, arena, member,
            &(WatchedStatement){member->end_step, member->has_committed ? "COMMIT" : "ROLLBACK"});
    }
    if (report->has_private_key)
        kept->role = 0;
    for (int i = 0; i < anomaly->edges.count; i++) {
        const AnomalyEdge *edge = anomaly->edges.items[i];
        add_distinct(&tables, edge->table_name);
        add_edge(kept, edge, i + 1, report->keys[i]);
    }
    Value row[] = {
        value_integer(kept->id),
        value_integer(clock_timestamp_us()),
        monitor_name(session, session->database),
        value_string(report->class),
        value_string(anomaly->adya),
        value_bool(anomaly->is_refused),
        array_builder_finish(&applications, &type_text),
        array_builder_finish(&tables, &type_text),
        value_string(report->description),
        value_string(report->cure),
    };
    add_row(kept, VIEW_ANOMALIES, row, COUNT_OF(row));
}

/* Under the latch. */
static void forget_oldest(void) {
    KeptReport *oldest = reports.first;
    reports.first = oldest->later;
    reports.count--;
    reports.bytes -= oldest->bytes;
    arena_destroy(oldest->arena);
}

void anomaly_relations_add(Session *session, Arena *arena, const Report *report) {
    Arena *own = arena_create();
    ErrorFrame frame = {arena_destroy_on_error, own};
    error_frame_push(&frame);
    KeptReport *kept = ARENA_NEW(own, KeptReport);
    *kept = (KeptReport){own, .id = atomic_fetch_add(&reports.last_id, 1) + 1};
    add_rows(kept, session, arena, report);
    error_frame_pop(&frame);
    latch_acquire(&reports.latch);
    for (; reports.count == REPORT_LIMIT || reports.bytes > REPORT_BYTE_LIMIT; forget_oldest())
        reports.dropped_count++;
    *(reports.first ? &reports.last->later : &reports.first) = kept;
    reports.last = kept;
    reports.count++;
    reports.bytes += kept->bytes;
    latch_release(&reports.latch);
}

/* Statements and keys are their roles' data, so a role sees only its own anomalies. */
static void read_view(Session *session, RowStore *rows, ViewKind view) {
    bool sees_all = session_has_rights_of(session, ROLE_READ_ALL_STATS);
    bool was_unlimited = memory_set_unlimited(true);
    Interrupts *interrupts = interrupts_attach(NULL);
    latch_acquire(&reports.latch);
    for (const KeptReport *kept = reports.first; kept; kept = kept->later)
        for (int i = 0;
             (sees_all || kept->role == session->current_role) && i < kept->rows[view].count; i++)
            row_store_append(rows, kept->rows[view].items[i]);
    latch_release(&reports.latch);
    interrupts_attach(interrupts);
    memory_set_unlimited(was_unlimited);
}

static void read_anomalies(Session *session, RowStore *rows) {
    read_view(session, rows, VIEW_ANOMALIES);
}

static void read_edges(Session *session, RowStore *rows) {
    read_view(session, rows, VIEW_EDGES);
}

static void read_statements(Session *session, RowStore *rows) {
    read_view(session, rows, VIEW_STATEMENTS);
}

static const SystemColumn status_columns[] = {
    {"transactions_kept", TYPE_INT8},
    {"transactions_dropped", TYPE_INT8},
    {"anomalies_dropped", TYPE_INT8},
    {0},
};

static void read_status(Session *session UNUSED, RowStore *rows) {
    WatchStatus status = watch_status();
    latch_acquire(&reports.latch);
    Value row[] = {value_integer((int64_t)status.transactions_kept),
                   value_integer((int64_t)status.transactions_dropped),
                   value_integer(reports.dropped_count)};
    latch_release(&reports.latch);
    row_store_append(rows, row);
}

const SystemRelation anomaly_relations[] = {
    {13971, SCHEMA_WEFT, "anomalies", anomaly_columns, read_anomalies},
    {13972, SCHEMA_WEFT, "anomaly_edges", edge_columns, read_edges},
    {13973, SCHEMA_WEFT, "anomaly_statements", statement_columns, read_statements},
    {13974, SCHEMA_WEFT, "watch_status", status_columns, read_status},
    {0},
};

static Value clear_anomalies(const Call *call) {
    if (!session_is_superuser(call->environment->session))
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE, "must be superuser to clear anomalies");
    latch_acquire(&reports.latch);
    int64_t count = (int64_t)reports.count;
    while (reports.first)
        forget_oldest();
    latch_release(&reports.latch);
    return value_integer(count);
}

/* clang-format off */
static const Builtin builtins[] = {
    {13975, "clear_anomalies", {0}, TYPE_INT8, VOLATILE, STRICT,
     clear_anomalies, "empty weft.anomalies, and say how many it held", .schema = "weft"},
    {0},
};
/* clang-format on */

const Family anomaly_family = {.builtins = builtins};
