/* The recording, which is kept as the rows of the views that show it. */
#include <pthread.h>

#include "base/memory.h"
#include "executor/access.h"
#include "executor/families.h"
#include "executor/record/internal.h"
#include "executor/system/relation_tables.h"

static const SystemColumn statement_columns[FIELD_COUNT + 1] = {
    [FIELD_ID] = {"id", TYPE_INT8},
    [FIELD_PID] = {"pid", TYPE_INT4},
    [FIELD_DATABASE] = {"datid", TYPE_OID},
    [FIELD_TRANSACTION] = {"transaction", TYPE_INT8},
    [FIELD_ISOLATION] = {"isolation", TYPE_TEXT},
    [FIELD_SETTINGS] = {"settings", TYPE_TEXT},
    [FIELD_COMMAND] = {"command", TYPE_TEXT},
    [FIELD_SAVEPOINT] = {"savepoint", TYPE_TEXT},
    [FIELD_TEXT] = {"statement", TYPE_TEXT},
    [FIELD_PARAMETERS] = {"parameters", TYPE_TEXT_ARRAY},
    [FIELD_PARAMETER_TYPES] = {"parameter_types", TYPE_TEXT_ARRAY},
    [FIELD_TAG] = {"tag", TYPE_TEXT},
    [FIELD_SQLSTATE] = {"sqlstate", TYPE_TEXT},
    [FIELD_RESULT_WIDTH] = {"result_width", TYPE_INT4},
    [FIELD_RESULT] = {"result", TYPE_TEXT_ARRAY},
    [FIELD_SESSION_LOCKS] = {"session_locks", TYPE_INT4},
    [FIELD_CHANGES_SCHEMA] = {"changes_schema", TYPE_BOOL},
};

static const SystemColumn commit_columns[] = {{"transaction", TYPE_INT8}, {0}};

static const SystemColumn access_columns[] = {
    {"statement", TYPE_INT8},           {"table_id", TYPE_INT8},
    {"is_scanned", TYPE_BOOL},          {"is_locked", TYPE_BOOL},
    {"keys", TYPE_TEXT_ARRAY},          {"value_positions", TYPE_INT4_ARRAY},
    {"value_columns", TYPE_INT4_ARRAY}, {"returned", TYPE_INT4_ARRAY},
    {"tested", TYPE_INT4_ARRAY},        {"assigned", TYPE_INT4_ARRAY},
    {"adjusted", TYPE_INT4_ARRAY},      {0},
};

static const SystemColumn write_columns[] = {
    {"statement", TYPE_INT8},        {"table_id", TYPE_INT8},         {"key", TYPE_TEXT},
    {"old_values", TYPE_TEXT_ARRAY}, {"new_values", TYPE_TEXT_ARRAY}, {0},
};

static const SystemColumn column_columns[] = {
    {"table_id", TYPE_INT8},   {"table_name", TYPE_TEXT},
    {"position", TYPE_INT4},   {"column_name", TYPE_TEXT},
    {"type", TYPE_TEXT},       {"category", TYPE_CHAR},
    {"is_primary", TYPE_BOOL}, {"is_unique", TYPE_BOOL},
    {"refers_to", TYPE_TEXT},  {0},
};

static const SystemColumn *const columns_by_kind[RECORD_KIND_COUNT] = {
    statement_columns, commit_columns, access_columns, write_columns, column_columns};

static struct {
    _Atomic int64_t clock, bytes, dropped_statements;
    _Atomic bool is_full, has_ended;

    pthread_mutex_t mutex; /* Guards the rest. */
    Arena *arena;
    List rows[RECORD_KIND_COUNT];
    HashMap texts;  /* Tests say the same things again and again, so each is kept once. */
    HashMap tables; /* From what describes a table to its number. */
} recording = {.mutex = PTHREAD_MUTEX_INITIALIZER};

bool recording_is_open(void) {
    return !recording.is_full && !recording.has_ended;
}

int64_t recording_tick(void) {
    return ++recording.clock;
}

void recording_count_dropped(void) {
    recording.dropped_statements += !recording.has_ended;
}

bool recording_reserve(const Session *session, size_t bytes) {
    int64_t limit = (int64_t)session->environment.settings->record_limit_kb * 1024;
    if (recording_is_open() && recording.bytes + (int64_t)bytes > limit)
        recording.is_full = true;
    if (!recording_is_open())
        return false;
    recording.bytes += (int64_t)bytes;
    return true;
}

typedef struct Hold {
    ErrorFrame frame;
    bool was_unlimited;
} Hold;

static void unlock(Error *error UNUSED, void *hold) {
    pthread_mutex_unlock(&recording.mutex);
    memory_set_unlimited(((Hold *)hold)->was_unlimited);
}

/* The recording has a limit of its own, and must not be what makes a statement fail. */
static void enter(Hold *hold) {
    *hold = (Hold){{unlock, hold}, memory_set_unlimited(true)};
    pthread_mutex_lock(&recording.mutex);
    error_frame_push(&hold->frame);
    if (!recording.arena)
        recording.arena = recording.texts.arena = recording.tables.arena = arena_create();
}

static void leave(Hold *hold) {
    error_frame_pop(&hold->frame);
    unlock(NULL, hold);
}

static int width_of(RecordKind kind) {
    int width = 0;
    while (columns_by_kind[kind][width].name)
        width++;
    return width;
}

static const char *keep_text(Value text, bool is_shared) {
    return is_shared ? hash_map_insert(&recording.texts, text.bytes, text.length)->key
                     : value_copy(recording.arena, text).bytes;
}

/* Written rows seldom repeat, so looking for them among the texts would only slow it down. */
static void keep_row(const Session *session, RecordKind kind, const Value *row) {
    int width = width_of(kind);
    bool is_shared = kind != RECORD_WRITE;
    const HashEntry *known[FIELD_COUNT] = {0}; /* No view is wider than that of the statements. */
    size_t bytes = (size_t)width * sizeof *row + 2 * sizeof(void *);
    for (int i = 0; i < width; i++) {
        if (row[i].length && is_shared)
            known[i] = hash_map_find(&recording.texts, row[i].bytes, row[i].length);
        if (row[i].length && !known[i])
            bytes += row[i].length + (is_shared ? sizeof(HashEntry) : 0) + 2 * sizeof(void *);
    }
    if (!recording_reserve(session, bytes))
        return;
    Value *kept = arena_copy(recording.arena, row, (size_t)width * sizeof *row);
    for (int i = 0; i < width; i++)
        if (row[i].length)
            kept[i].bytes = known[i] ? known[i]->key : keep_text(row[i], is_shared);
    list_append(recording.arena, &recording.rows[kind], kept);
}

void recording_append(const Session *session, RecordKind kind, const Value *row) {
    Hold hold;
    enter(&hold);
    keep_row(session, kind, row);
    leave(&hold);
}

int64_t recording_add_table(const Session *session, List column_rows) {
    Buffer description = {session->recorder->arena};
    int width = width_of(RECORD_COLUMN);
    for (int i = 0; i < column_rows.count; i++) {
        const Value *row = column_rows.items[i];
        for (int field = 1; field < width; field++) {
            buffer_append_varint(&description, row[field].length ? row[field].length
                                                                 : (uint64_t)row[field].integer);
            buffer_append(&description, row[field].bytes, row[field].length);
        }
    }
    Hold hold;
    enter(&hold);
    HashEntry *entry =
        hash_map_insert(&recording.tables, buffer_string(&description), description.length);
    if (!entry->value) {
        int64_t number = (int64_t)recording.tables.count;
        entry->value = arena_copy(recording.arena, &number, sizeof number);
        for (int i = 0; i < column_rows.count; i++) {
            *(Value *)column_rows.items[i] = value_integer(number);
            keep_row(session, RECORD_COLUMN, column_rows.items[i]);
        }
    }
    leave(&hold);
    return *(int64_t *)entry->value;
}

const Value *recording_find_statement(int64_t statement) {
    const Value *found = NULL;
    Hold hold;
    enter(&hold);
    List rows = recording.rows[RECORD_STATEMENT];
    for (int i = 0; i < rows.count && !found; i++)
        if (((const Value *)rows.items[i])[FIELD_ID].integer == statement)
            found = rows.items[i];
    leave(&hold);
    return found;
}

/* It holds every user's data, so anyone else sees it empty. */
static void read_rows(Session *session, RecordKind kind, RowStore *rows) {
    if (!session_is_superuser(session))
        return;
    Hold hold;
    enter(&hold);
    rows->rows = list_copy(rows->arena, recording.rows[kind]);
    leave(&hold);
}

static void read_statements(Session *session, RowStore *rows) {
    read_rows(session, RECORD_STATEMENT, rows);
}

static void read_commits(Session *session, RowStore *rows) {
    read_rows(session, RECORD_COMMIT, rows);
}

static void read_accesses(Session *session, RowStore *rows) {
    read_rows(session, RECORD_ACCESS, rows);
}

static void read_writes(Session *session, RowStore *rows) {
    read_rows(session, RECORD_WRITE, rows);
}

static void read_columns(Session *session, RowStore *rows) {
    read_rows(session, RECORD_COLUMN, rows);
}

static const SystemColumn status_columns[] = {
    {"is_recording", TYPE_BOOL},
    {"bytes", TYPE_INT8},
    {"statements_dropped", TYPE_INT8},
    {0},
};

static void read_status(Session *session, RowStore *rows) {
    Value row[] = {value_bool(session->environment.settings->record && recording_is_open()),
                   value_integer(recording.bytes), value_integer(recording.dropped_statements)};
    row_store_append(rows, row);
}

const SystemRelation recording_relations[] = {
    {13930, SCHEMA_WEFT, "recorded_statements", statement_columns, read_statements},
    {13931, SCHEMA_WEFT, "recorded_commits", commit_columns, read_commits},
    {13932, SCHEMA_WEFT, "recorded_accesses", access_columns, read_accesses},
    {13933, SCHEMA_WEFT, "recorded_writes", write_columns, read_writes},
    {13934, SCHEMA_WEFT, "recorded_columns", column_columns, read_columns},
    {13935, SCHEMA_WEFT, "recording_status", status_columns, read_status},
    {0},
};

static Value end_recording(const Call *call) {
    if (!session_is_superuser(call->environment->session))
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE, "must be superuser to end the recording");
    bool had_ended = atomic_exchange(&recording.has_ended, true);
    return value_bool(call->environment->settings->record && !had_ended);
}

/* clang-format off */
static const Builtin builtins[] = {
    {13936, "end_recording", {0}, TYPE_BOOL, VOLATILE, STRICT,
     end_recording, "keeps what has been recorded, and records no more", .schema = "weft"},
    {0},
};
/* clang-format on */

const Family recording_family = {.builtins = builtins};
