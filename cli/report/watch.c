#include "cli/report/watch.h"

#include <stdlib.h>

#include "base/buffer.h"
#include "base/error.h"
#include "base/hash_map.h"
#include "cli/report/pattern.h"
#include "cli/report/wording.h"

static const char anomalies_query[] =
    "SELECT id, database, class, adya, was_refused, pg_catalog.array_to_string(tables, ', '), "
    "description, cure FROM %s.anomalies ORDER BY id";
enum { ANOMALY_ID, DATABASE, CLASS_NAME, ADYA, WAS_REFUSED, TABLES, DESCRIPTION, CURE };

static const char edges_query[] =
    "SELECT anomaly, from_transaction, to_transaction, kind, is_predicate, table_name, key, "
    "from_statement, to_statement, from_step, to_step FROM %s.anomaly_edges "
    "ORDER BY anomaly, \"position\"";
enum { FROM = 1, TO, KIND, IS_PREDICATE, TABLE, KEY, FROM_SQL, TO_SQL, FROM_STEP, TO_STEP };

/* A row for each parameter, or one for a statement that has none. */
static const char statements_query[] =
    "SELECT anomaly, step, transaction, pid, application, protocol, statement, number, value "
    "FROM %s.anomaly_statements LEFT JOIN LATERAL pg_catalog.unnest(parameters) "
    "WITH ORDINALITY AS parameter (value, number) ON true "
    "WHERE anomaly = ANY ($1::bigint[]) ORDER BY anomaly, step, transaction, number";
enum { STEP = 1, TRANSACTION, PID, APPLICATION, PROTOCOL, SQL, PARAMETER_NUMBER, PARAMETER };

static const char status_query[] =
    "SELECT transactions_dropped, anomalies_dropped FROM %s.watch_status";
enum { TRANSACTIONS_DROPPED, ANOMALIES_DROPPED };

/* A row is an array of text by column, with NULL for null. */
typedef const char *const *Row;

/* Anomalies of one pattern. The first stands for them all. */
typedef struct Group {
    Row example;
    List edges; /* Of Row. */
    const char *pattern;
    int order, count, refused_count;
} Group;

typedef struct Reader {
    Arena *arena;
    Connection *connection;
    const char *schema;
} Reader;

/* A finding in the making, with its lanes by transaction and its events by step. */
typedef struct Builder {
    Arena *arena;
    Finding *finding;
    HashMap lanes, events;
} Builder;

static const char *or_empty(const char *text) {
    return text ? text : "";
}

static bool is_true(const char *text) {
    return text && *text == 't';
}

static List fetch(const Reader *reader, const char *query, const char *parameter) {
    Arena *arena = reader->arena;
    const char *sql = arena_format(arena, query, reader->schema);
    const PGresult *result = result_keep(
        arena, connection_query(reader->connection, sql, parameter != NULL, &parameter));
    List rows = {0};
    for (int i = 0; i < PQntuples(result); i++) {
        const char **row = ARENA_ARRAY(arena, const char *, PQnfields(result));
        for (int column = 0; column < PQnfields(result); column++)
            row[column] = PQgetisnull(result, i, column) ? NULL : PQgetvalue(result, i, column);
        list_append(arena, &rows, row);
    }
    return rows;
}

static List *rows_of(HashMap *by_anomaly, const char *anomaly) {
    HashEntry *entry = hash_map_insert(by_anomaly, anomaly, strlen(anomaly));
    if (!entry->value)
        entry->value = ARENA_NEW(by_anomaly->arena, List);
    return entry->value;
}

static HashMap index_by_anomaly(Arena *arena, List rows) {
    HashMap by_anomaly = {.arena = arena};
    for (int i = 0; i < rows.count; i++)
        list_append(arena, rows_of(&by_anomaly, ((Row)rows.items[i])[ANOMALY_ID]), rows.items[i]);
    return by_anomaly;
}

static int compare_texts(const void *left, const void *right) {
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

/* The set of the edges' patterns. So it does not matter where a cycle starts, nor whether the same
 * few statements chased each other round three transactions or round four. */
static char *pattern_of_anomaly(Arena *arena, Row anomaly, List edges) {
    const char **parts = ARENA_ARRAY(arena, const char *, edges.count + 1);
    for (int i = 0; i < edges.count; i++) {
        Row edge = edges.items[i];
        parts[i] = arena_format(arena, "%s %s\n%s\n%s\n", edge[KIND], or_empty(edge[TABLE]),
                                pattern_of_statement(arena, or_empty(edge[FROM_SQL])),
                                pattern_of_statement(arena, or_empty(edge[TO_SQL])));
    }
    qsort(parts, (size_t)edges.count, sizeof *parts, compare_texts);
    Buffer pattern = {.arena = arena};
    buffer_format(&pattern, "%s\n", or_empty(anomaly[CLASS_NAME]));
    for (int i = 0; i < edges.count; i++) {
        if (i == 0 || strcmp(parts[i], parts[i - 1]) != 0)
            buffer_append_string(&pattern, parts[i]);
    }
    return buffer_string(&pattern);
}

static int compare_groups(const void *left, const void *right) {
    const Group *first = *(const Group *const *)left, *second = *(const Group *const *)right;
    return first->count != second->count ? second->count - first->count
                                         : first->order - second->order;
}

static List group_anomalies(Arena *arena, List anomalies, HashMap *edges) {
    Arena *scratch = arena_create_child(arena);
    HashMap by_pattern = {.arena = arena};
    List groups = {0};
    for (int i = 0; i < anomalies.count; i++) {
        Row anomaly = anomalies.items[i];
        List cycle = *rows_of(edges, anomaly[ANOMALY_ID]);
        const char *pattern = pattern_of_anomaly(scratch, anomaly, cycle);
        HashEntry *entry = hash_map_insert(&by_pattern, pattern, strlen(pattern));
        if (!entry->value) {
            entry->value =
                arena_copy(arena, &(Group){anomaly, cycle, entry->key, i}, sizeof(Group));
            list_append(arena, &groups, entry->value);
        }
        Group *group = entry->value;
        group->count++;
        group->refused_count += is_true(anomaly[WAS_REFUSED]);
        arena_reset(scratch);
    }
    if (groups.count > 1)
        qsort(groups.items, (size_t)groups.count, sizeof *groups.items, compare_groups);
    return groups;
}

/* Named by the server's number for it, which the description and the log use too. */
static int lane_of(Builder *builder, const char *transaction, const char *detail) {
    Finding *finding = builder->finding;
    if (!hash_map_get(&builder->lanes, transaction)) {
        finding_add_lane(builder->arena, finding, error_format("T%s", transaction), detail);
        hash_map_put(&builder->lanes, transaction, list_last(finding->lanes));
    }
    return list_find(finding->lanes, hash_map_get(&builder->lanes, transaction));
}

static void add_statement(Builder *builder, Row row) {
    Arena *arena = builder->arena;
    if (!row[PARAMETER_NUMBER] || strcmp(row[PARAMETER_NUMBER], "1") == 0) {
        const char *application = or_empty(row[APPLICATION]);
        const char *detail =
            arena_format(arena, "%s%s%s, pid %s", application, *application ? ", " : "",
                         or_empty(row[PROTOCOL]), or_empty(row[PID]));
        int lane = lane_of(builder, row[TRANSACTION], detail);
        hash_map_put(&builder->events, or_empty(row[STEP]),
                     finding_add_event(arena, builder->finding, lane, row[SQL]));
    }
    if (row[PARAMETER_NUMBER]) {
        Event *event = list_last(builder->finding->events);
        list_append(arena, &event->parameters, row[PARAMETER]);
    }
}

EdgeKind watch_edge_kind(const char *name) {
    EdgeKind kind = EDGE_WRITE_WRITE;
    while (kind < EDGE_READ_WRITE && strcmp(wording_edge_kind(kind), name) != 0)
        kind++;
    return kind;
}

static void add_edge(Builder *builder, Row row) {
    Edge edge = {watch_edge_kind(row[KIND]), .is_predicate = is_true(row[IS_PREDICATE]),
                 .table = row[TABLE], .key = row[KEY]};
    edge.from_lane = lane_of(builder, row[FROM], NULL);
    edge.to_lane = lane_of(builder, row[TO], NULL);
    edge.from = row[FROM_STEP] ? hash_map_get(&builder->events, row[FROM_STEP]) : NULL;
    edge.to = row[TO_STEP] ? hash_map_get(&builder->events, row[TO_STEP]) : NULL;
    finding_add_edge(builder->arena, builder->finding, edge);
}

static void add_finding(Arena *arena, Report *report, const Group *group, List statements) {
    Row example = group->example;
    const char *tables = or_empty(example[TABLES]);
    Finding *finding = report_add_finding(
        arena, report,
        error_format("%s%s%s", or_empty(example[CLASS_NAME]), *tables ? " on " : "", tables));
    finding->class_name = example[CLASS_NAME];
    finding->adya = example[ADYA];
    finding->description = example[DESCRIPTION];
    finding->cure = example[CURE];
    finding->times_seen = group->count;
    finding->fingerprint = pattern_fingerprint(arena, group->pattern);
    Builder builder = {arena, finding, {.arena = arena}, {.arena = arena}};
    for (int i = 0; i < statements.count; i++)
        add_statement(&builder, statements.items[i]);
    for (int i = 0; i < group->edges.count; i++)
        add_edge(&builder, group->edges.items[i]);
    list_append(arena, &finding->notes,
                arena_format(arena, "This is anomaly %s, in database %s.", example[ANOMALY_ID],
                             or_empty(example[DATABASE])));
    if (group->refused_count > 0)
        list_append(arena, &finding->notes,
                    arena_format(arena, "The server refused the commit in %d of %d.",
                                 group->refused_count, group->count));
}

static void add_drop_note(Arena *arena, Report *report, const char *format, const char *count) {
    if (count && strcmp(count, "0") != 0)
        list_append(arena, &report->notes, arena_format(arena, format, count));
}

static void add_status(const Reader *reader, Report *report) {
    List rows = fetch(reader, status_query, NULL);
    for (int i = 0; i < rows.count; i++) {
        Row status = rows.items[i];
        add_drop_note(reader->arena, report,
                      "To bound its memory the watcher dropped the history of some transactions "
                      "(%s), so it may have missed anomalies.",
                      status[TRANSACTIONS_DROPPED]);
        add_drop_note(reader->arena, report,
                      "The watcher found more anomalies than it keeps, and some (%s) are left out.",
                      status[ANOMALIES_DROPPED]);
    }
}

int watch_read_findings(Arena *arena, Connection *connection, const char *schema, Report *report) {
    Reader reader = {arena, connection, schema};
    PQsetClientEncoding(connection->link, "UTF8");
    List anomalies = fetch(&reader, anomalies_query, NULL);
    HashMap edges = index_by_anomaly(arena, fetch(&reader, edges_query, NULL));
    List groups = group_anomalies(arena, anomalies, &edges);
    Buffer examples = {.arena = arena};
    for (int i = 0; i < groups.count; i++)
        buffer_format(&examples, "%s%s", i ? "," : "",
                      ((const Group *)groups.items[i])->example[ANOMALY_ID]);
    const char *wanted = arena_format(arena, "{%s}", buffer_string(&examples));
    HashMap statements = index_by_anomaly(arena, fetch(&reader, statements_query, wanted));
    for (int i = 0; i < groups.count; i++) {
        const Group *group = groups.items[i];
        add_finding(arena, report, group, *rows_of(&statements, group->example[ANOMALY_ID]));
    }
    add_status(&reader, report);
    return anomalies.count;
}
