#include "executor/watch/report.h"

#include "base/log.h"
#include "base/memory.h"
#include "base/password.h"
#include "base/utf8.h"
#include "executor/access.h"
#include "executor/parts.h"
#include "executor/session/portal.h"
#include "executor/system/key_text.h"

enum { TEXT_BYTE_LIMIT = 4096, PARAMETER_BYTE_LIMIT = 256, PARAMETERS_KEPT = 64 };

static const char *copy_shortened(Arena *arena, const char *text, size_t length, size_t limit) {
    if (length <= limit)
        return arena_copy_text(arena, text, length);
    return arena_format(arena, "%.*s...", (int)utf8_valid_length(text, limit), text);
}

/* Nothing else reads or writes rows on the client's behalf, and DDL may hold a password. */
static bool is_worth_showing(StatementKind kind) {
    static const bool is_shown[STATEMENT_KIND_COUNT] = {
        [STATEMENT_SELECT] = true,
        [STATEMENT_INSERT] = true,
        [STATEMENT_UPDATE] = true,
        [STATEMENT_DELETE] = true,
        [STATEMENT_MERGE] = true,
        [STATEMENT_SAVEPOINT] = true,
        [STATEMENT_RELEASE] = true,
        [STATEMENT_ROLLBACK_TO] = true,
        [STATEMENT_DECLARE] = true,
        [STATEMENT_FETCH] = true,
        [STATEMENT_MOVE] = true,
        [STATEMENT_EXECUTE] = true,
        [STATEMENT_COPY] = true,
        [STATEMENT_LOCK] = true,
        [STATEMENT_CALL] = true,
        [STATEMENT_DO] = true,
        [STATEMENT_CREATE_TABLE_AS] = true,
    };
    return is_shown[kind];
}

/* A statement that is alone in its message keeps the comments around it, which say who sent it. */
static void note_statement(Session *session, const Portal *portal) {
    Transaction *transaction = session->transaction;
    if (!portal->statement || !is_worth_showing(portal->statement->kind))
        return;
    if (!transaction->footprint && !transaction->protocol)
        watch_begin(transaction);
    bool is_alone = !session->dialogue->block.is_shared;
    size_t length = is_alone ? portal->script->length : (size_t)portal->statement->length;
    const char *sql = portal->script->text + (is_alone ? 0 : portal->statement->start);
    if (portal->statement->kind == STATEMENT_DO || portal->statement->kind == STATEMENT_CALL)
        length = password_free_length(sql, length);
    int count = portal->parameter_types ? MINIMUM(portal->parameter_count, PARAMETERS_KEPT) : 0;
    size_t bytes =
        MINIMUM(length, TEXT_BYTE_LIMIT) + (size_t)(count + 1) * sizeof(WatchedStatement);
    Arena *arena = transaction->footprint ? watch_arena(transaction, bytes) : NULL;
    if (!arena)
        return;
    WatchedStatement *statement = ARENA_NEW(arena, WatchedStatement);
    statement->text = copy_shortened(arena, sql, length, TEXT_BYTE_LIMIT);
    statement->parameters = ARENA_ARRAY(arena, const char *, statement->parameter_count = count);
    for (int i = 0; i < count; i++) {
        if (portal->parameters[i].is_null)
            continue;
        const char *text = value_to_text(portal->arena, &session->environment,
                                         portal->parameter_types[i], portal->parameters[i]);
        statement->parameters[i] = copy_shortened(arena, text, strlen(text), PARAMETER_BYTE_LIMIT);
    }
    watch_note_statement(transaction, statement, session->current_role);
}

void watch_note_portal(Session *session, const Portal *portal) {
    if (!portal->has_run)
        note_statement(session, portal);
}

void watch_note_restart(Session *session) {
    const Portal *outermost = NULL;
    for (const Portal *portal = session->dialogue->portals; portal; portal = portal->older)
        outermost = portal->is_active ? portal : outermost;
    if (outermost && session->environment.settings->watch)
        note_statement(session, outermost);
}

static const struct {
    const char *name, *cure;
} classes[] = {
    [ANOMALY_DIRTY_WRITE] = {"dirty write", "Write the rows in one order everywhere."},
    [ANOMALY_DIRTY_READ] = {"dirty read", "Read at READ COMMITTED or above."},
    [ANOMALY_LOST_UPDATE] = {"lost update",
                             "Read the row with FOR UPDATE, or test it and compute its new value "
                             "in the UPDATE itself, or use REPEATABLE READ and retry."},
    [ANOMALY_READ_SKEW] = {"read skew",
                           "Read it all in one statement, or lock the rows as they are first read, "
                           "or use REPEATABLE READ."},
    [ANOMALY_WRITE_SKEW] = {"write skew", "Lock the rows that the decision rests on with FOR "
                                          "UPDATE, or use SERIALIZABLE and retry."},
    [ANOMALY_PHANTOM] = {"phantom", "Let a unique constraint decide, or first lock a row that "
                                    "always exists, or use SERIALIZABLE and retry."},
    [ANOMALY_READ_ONLY] = {"read-only anomaly",
                           "Run the writers and the reader at SERIALIZABLE, and retry."},
};

/* The primary key, or else the first unique key of plain columns. */
static const Index *identifying_index(Session *session, Arena *arena, Oid table) {
    List indexes = table_indexes(session, arena, table);
    const Index *found = NULL;
    for (int i = 0; i < indexes.count; i++) {
        const Index *index = indexes.items[i];
        bool is_plain = index->is_unique;
        for (int key = 0; key < index->key_count; key++)
            is_plain &= index->columns[key].column >= 0;
        if (index->is_primary || (is_plain && !found))
            found = index;
    }
    return found;
}

/* The version can be read only while its heap is still the table's. */
static const char *describe_row(Session *session, Arena *arena, const AnomalyEdge *edge) {
    const Table *table = (const Table *)catalog_find(session->catalog, edge->table);
    const Index *index = table ? identifying_index(session, arena, edge->table) : NULL;
    if (!index || table->store.heap->id != edge->heap_id)
        return NULL;
    Value *values = ARENA_ARRAY(arena, Value, table->column_count);
    version_read(edge->version, &table->layout, table->column_count, values);
    const char *text = key_text_of_row(session, arena, table, index, values);
    return copy_shortened(arena, text, strlen(text), PARAMETER_BYTE_LIMIT);
}

static void append_edge(Buffer *text, const Anomaly *anomaly, const AnomalyEdge *edge,
                        const char *key) {
    static const struct {
        const char *first_did, *second_did;
    } phrases[][2] = {
        [EDGE_WRITE_WRITE] = {{"wrote", "then overwrote it"}},
        [EDGE_WRITE_READ] = {{"wrote", "then read it"}, {"took away", "then found it gone"}},
        [EDGE_READ_WRITE] = {{"read", "changed it unseen"},
                             {"searched without finding", "made it match unseen"}},
    };
    buffer_format(
        text, "%sTransaction %" PRIu64 " %s %s%s of \"%s\", and transaction %" PRIu64 " %s.",
        text->length ? " " : "", edge->from->id, phrases[edge->kind][edge->is_predicate].first_did,
        key ? "row " : "a row", key ? key : "", edge->table_name, edge->to->id,
        phrases[edge->kind][edge->is_predicate].second_did);
    if (anomaly->edges.count == 1)
        buffer_append_string(text, " That version was never committed.");
}

typedef struct Reporting {
    Session *session;
    const Anomaly *anomaly;
    const char *for_client;
} Reporting;

static bool may_see_row(Session *session, const AnomalyEdge *edge) {
    const Object *table = catalog_find(session->catalog, edge->table);
    return table && session_may_read_all(session, table);
}

/* The log has no statements, since their text is for the roles that may read the views. */
static void report(void *argument) {
    Reporting *reporting = argument;
    Session *session = reporting->session;
    const Anomaly *anomaly = reporting->anomaly;
    Arena *arena = session->transaction->arena;
    const char **keys = ARENA_ARRAY(arena, const char *, anomaly->edges.count);
    Buffer whole = {.arena = arena}, permitted = {.arena = arena};
    bool has_private_key = false;
    buffer_format(&permitted, "%s (%s):", classes[anomaly->class].name, anomaly->adya);
    permitted.bytes[0] = (char)(permitted.bytes[0] - 'a' + 'A');
    for (int i = 0; i < anomaly->edges.count; i++) {
        const AnomalyEdge *edge = anomaly->edges.items[i];
        keys[i] = describe_row(session, arena, edge);
        append_edge(&whole, anomaly, edge, keys[i]);
        bool is_private = keys[i] && !may_see_row(session, edge);
        append_edge(&permitted, anomaly, edge, is_private ? NULL : keys[i]);
        has_private_key |= is_private;
    }
    Report told = {anomaly,
                   classes[anomaly->class].name,
                   buffer_string(&whole),
                   classes[anomaly->class].cure,
                   keys,
                   has_private_key};
    reporting->for_client = buffer_string(&permitted);
    log_message(SEVERITY_LOG, "%s %s (%s): %s",
                anomaly->is_refused ? "refused" : "anomaly:", told.class, anomaly->adya,
                told.description);
    anomaly_relations_add(session, arena, &told);
    if (!anomaly->is_refused && session->environment.settings->watch >= WATCH_WARN)
        notice_send(&(Error){.severity = SEVERITY_WARNING,
                             .sqlstate = SQLSTATE_WARNING,
                             .message = error_format("anomaly: %s", told.class),
                             .detail = reporting->for_client,
                             .hint = told.cure});
}

/* The transaction's fate is settled, so nothing here may be refused or interrupted. */
const char *watch_report_anomaly(void *session, const Anomaly *anomaly) {
    Reporting reporting = {session, anomaly};
    bool was_unlimited = memory_set_unlimited(true);
    Interrupts *interrupts = interrupts_attach(NULL);
    error_catch(report, &reporting);
    interrupts_attach(interrupts);
    memory_set_unlimited(was_unlimited);
    return reporting.for_client;
}
