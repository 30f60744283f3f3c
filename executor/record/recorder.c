/* Following one connection's statements. */
#include "base/password.h"
#include "executor/print/print.h"
#include "executor/record/internal.h"
#include "executor/session/portal.h"

void recorder_open(Session *session) {
    if (!session->environment.settings->record)
        return;
    Recorder *recorder = ARENA_NEW(session->arena, Recorder);
    recorder->session = session;
    recorder->arena = arena_create_child(session->arena);
    recorder->table_arena = recorder->table_numbers.arena = arena_create_child(session->arena);
    recorder->settings.arena = session->arena;
    recorder->settings_generation = UINT64_MAX;
    session->recorder = recorder;
}

/* The recording is in UTF-8, whatever the client speaks. */
static bool changes_what_statements_do(const SettingRow *row) {
    const SettingDefinition *definition = row->definition;
    return (strcmp(row->source, "session") == 0 || strcmp(row->source, "client") == 0) &&
           !(definition->flags & (SETTING_HINT | SETTING_TRANSACTION | SETTING_IDENTITY)) &&
           strcmp(definition->name, "client_encoding") != 0 &&
           strcmp(definition->name, "application_name") != 0;
}

static void append_setting(Buffer *sql, const SettingRow *row) {
    buffer_format(sql, "%sSET %s = ", sql->length ? " " : "", row->definition->name);
    if ((row->definition->flags & SETTING_QUOTED) && *row->shown)
        buffer_append_string(sql, row->shown);
    else
        print_literal(sql, row->shown);
    buffer_append_byte(sql, ';');
}

static Value current_settings(Recorder *recorder) {
    Session *session = recorder->session;
    if (recorder->settings_generation != session->environment.settings->generation) {
        int count;
        const SettingRow *rows = setting_store_list(session->settings, recorder->arena, &count);
        recorder->settings.length = 0;
        for (int i = 0; i < count; i++)
            if (changes_what_statements_do(&rows[i]))
                append_setting(&recorder->settings, &rows[i]);
        recorder->settings_generation = session->environment.settings->generation;
    }
    return value_from_buffer(&recorder->settings);
}

static void note_parameters(Recorder *recorder, const Portal *portal) {
    Arena *arena = recorder->arena;
    int count = portal->parameter_count;
    Value *texts = ARENA_ARRAY(arena, Value, count), *types = ARENA_ARRAY(arena, Value, count);
    for (int i = 0; i < count; i++) {
        const Type *type = portal->parameter_types[i];
        texts[i] = record_value_text(recorder, type, portal->parameters[i]);
        types[i] = value_string(print_type(recorder->session, arena, type, NO_TYPMOD,
                                           (PrintOptions){.is_for_storage = true}));
    }
    recorder->row[FIELD_PARAMETERS] = array_build(arena, &type_text, texts, count);
    recorder->row[FIELD_PARAMETER_TYPES] = array_build(arena, &type_text, types, count);
}

/* A statement that is alone in its message keeps the comments around it, which say who sent it. */
static Value statement_text(Recorder *recorder, const Portal *portal) {
    const Script *script = portal->script;
    const Statement *statement = portal->statement;
    bool is_alone = !recorder->session->dialogue->block.is_shared;
    recorder->text_start = is_alone ? 0 : statement->start;
    const char *text = script->text + recorder->text_start;
    size_t length = is_alone ? script->length : (size_t)statement->length;
    if (!statement_is_query(statement)) /* A query is played again, and its strings are data. */
        length = password_free_length(text, length);
    return value_copy(recorder->arena, value_bytes(text, length));
}

static const char *savepoint_name(const Statement *statement) {
    return statement->kind == STATEMENT_SAVEPOINT || statement->kind == STATEMENT_RELEASE ||
                   statement->kind == STATEMENT_ROLLBACK_TO
               ? statement->transaction->name
               : NULL;
}

static void describe_statement(Recorder *recorder, const Portal *portal, int64_t number) {
    static const char *const level_names[ISOLATION_LEVEL_COUNT] = {
        "READ UNCOMMITTED", "READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"};
    const Session *session = recorder->session;
    Value *row = recorder->row = ARENA_ARRAY(recorder->arena, Value, FIELD_COUNT);
    row[FIELD_ID] = value_integer(number);
    row[FIELD_PID] = value_integer(session->process_id);
    row[FIELD_DATABASE] = value_integer(session->database);
    row[FIELD_TRANSACTION] = value_integer(recorder->transaction);
    row[FIELD_ISOLATION] = value_string(level_names[session->transaction->modes.isolation]);
    row[FIELD_SETTINGS] = current_settings(recorder);
    row[FIELD_COMMAND] = value_string(statement_tag(portal->statement));
    row[FIELD_SAVEPOINT] =
        value_copy(recorder->arena, value_string(savepoint_name(portal->statement)));
    row[FIELD_TEXT] = statement_text(recorder, portal);
    row[FIELD_RESULT_WIDTH] = value_integer(portal->returns_rows ? portal->shape.column_count : 0);
    note_parameters(recorder, portal);
}

/* Further rows of a suspended portal are not another statement. */
void record_start(Session *session, const Portal *portal) {
    Recorder *recorder = session->recorder;
    if (portal->has_run)
        return;
    if (!recording_is_open()) {
        recording_count_dropped();
        return;
    }
    arena_reset(recorder->arena);
    if (!recorder->has_base)
        history_ensure_base(recorder);
    int64_t number = recording_tick();
    if (!recorder->transaction)
        recorder->transaction = number;
    recorder->results = (ArrayBuilder){recorder->arena};
    recorder->programs = recorder->footprints = recorder->sequences = (List){0};
    describe_statement(recorder, portal, number);
    if (portal->program)
        footprint_add_program(recorder, portal->program, true);
    recorder->statement = number;
}

void record_result_row(Session *session, const ResultShape *shape, const Value *values) {
    Recorder *recorder = session->recorder;
    if (!recorder->statement || recorder->results.count >= RECORDED_ROW_LIMIT * shape->column_count)
        return;
    for (int i = 0; i < shape->column_count; i++)
        array_builder_add(&recorder->results,
                          record_value_text(recorder, shape->columns[i].type, values[i]));
}

void record_sequence(Session *session, const Sequence *sequence) {
    Recorder *recorder = session->recorder;
    if (!recorder->statement)
        return;
    for (int i = 0; i < recorder->sequences.count; i++)
        if (*(Oid *)recorder->sequences.items[i] == sequence->object.oid)
            return;
    list_append(recorder->arena, &recorder->sequences,
                arena_copy(recorder->arena, &sequence->object.oid, sizeof(Oid)));
}

bool record_needs_versions(const Session *session) {
    return session->recorder && recording_is_open();
}

static void append_statement(Recorder *recorder, const char *tag, const char *sqlstate) {
    Value *row = recorder->row;
    row[FIELD_TAG] = value_string(tag);
    row[FIELD_SQLSTATE] = value_string(sqlstate);
    row[FIELD_RESULT] = array_builder_finish(&recorder->results, &type_text);
    row[FIELD_SESSION_LOCKS] =
        value_integer((int64_t)recorder->session->transaction->session_locks.count);
    recording_append(recorder->session, RECORD_STATEMENT, row);
    recorder->statement = 0;
}

void record_finish(Session *session, const char *tag) {
    Recorder *recorder = session->recorder;
    if (!recorder->statement)
        return;
    if (transaction_is_open(session->transaction)) {
        NewWork work = history_add_work(recorder);
        history_add_sequences(recorder);
        recorder->row[FIELD_CHANGES_SCHEMA].integer |= work.changes_schema;
        record_accesses(recorder);
        record_writes(recorder, work.first_action);
    }
    append_statement(recorder, tag, NULL);
}

typedef struct Failure {
    Recorder *recorder;
    char sqlstate[sizeof SQLSTATE_INTERNAL_ERROR];
} Failure;

static void append_failure(void *argument) {
    Failure *failure = argument;
    append_statement(failure->recorder, NULL, failure->sqlstate);
}

void record_failure(Session *session, const char *sqlstate) {
    Failure failure = {session->recorder};
    if (!failure.recorder->statement)
        return;
    memcpy(failure.sqlstate, sqlstate, sizeof failure.sqlstate - 1);
    error_catch(append_failure, &failure);
    failure.recorder->statement = 0;
}

void record_before_commit(Session *session) {
    Recorder *recorder = session->recorder;
    if (!recording_is_open())
        return;
    NewWork work = history_add_work(recorder);
    if (recorder->statement)
        recorder->row[FIELD_CHANGES_SCHEMA].integer |= work.changes_schema;
}

static void append_commit(void *argument) {
    const Recorder *recorder = argument;
    recording_append(recorder->session, RECORD_COMMIT, &(Value){.integer = recorder->transaction});
}

/* The tables that a statement has noted last only as long as the transaction. */
void record_end_transaction(Session *session, bool has_committed) {
    Recorder *recorder = session->recorder;
    if (has_committed && recorder->transaction)
        error_catch(append_commit, recorder);
    recorder->transaction = 0;
    recorder->programs = recorder->footprints = (List){0};
}
