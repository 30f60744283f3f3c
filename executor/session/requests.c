/* The session's side of each message of the protocol. */
#include "base/clock.h"
#include "executor/names.h"
#include "executor/record/recorder.h"
#include "executor/session/notify.h"
#include "executor/session/parameters.h"
#include "executor/session/plan_cache.h"
#include "executor/session/shape.h"
#include "executor/watch/report.h"
#include "parser/parser.h"

/* One timer covers Parse, Bind and Execute, unless it ran out while the client paused between. */
static void start_statement_timer(Session *session) {
    int64_t timeout_ms = session->environment.settings->statement_timeout_ms;
    int64_t *deadline_us = &session->interrupts->statement_deadline_us;
    if (!timeout_ms) {
        *deadline_us = 0;
        return;
    }
    int64_t now_us = clock_monotonic_us();
    if (*deadline_us <= now_us)
        *deadline_us = now_us + 1000 * timeout_ms;
    interrupt_countdown = 0; /* It was set with no deadline in view. */
}

static void stop_statement_timer(Session *session) {
    session->interrupts->statement_deadline_us = 0;
}

static void forget_script(Dialogue *dialogue) {
    dialogue->script = NULL;
    arena_reset(dialogue->request_arena);
}

/* The script must already be held by the request's arena. */
static void announce(Session *session, const Script *script) {
    Dialogue *dialogue = session->dialogue;
    Environment *environment = &session->environment;
    int64_t now = environment->statement_time = clock_timestamp_us();
    dialogue->script = script;
    dialogue->is_busy = true;
    registry_note_query(&dialogue->entry, script->text, script->length, now,
                        dialogue->block.kind == BLOCK_NONE ? now : environment->transaction_time);
    start_statement_timer(session);
}

/* Turns to a script that a statement or a portal holds. */
static void resume_script(Session *session, const Script *script) {
    forget_script(session->dialogue);
    lease_hold(script->lease, session->dialogue->request_arena);
    announce(session, script);
}

static void read_script(Session *session, const char *text, size_t length) {
    Dialogue *dialogue = session->dialogue;
    forget_script(dialogue);
    Lease *lease = lease_create(&dialogue->pool, dialogue->request_arena);
    Script *script = arena_allocate(lease->arena, sizeof *script);
    *script = (Script){lease, arena_copy_text(lease->arena, text, length), length};
    announce(session, script);
}

static void commit_if_implicit(Session *session) {
    stop_statement_timer(session);
    if (session->dialogue->block.kind == BLOCK_IMPLICIT)
        block_commit(session);
}

static void end_request(Session *session) {
    Dialogue *dialogue = session->dialogue;
    stop_statement_timer(session);
    dialogue->block.is_shared = false;
    dialogue->is_busy = false;
    forget_script(dialogue);
    arena_reset(dialogue->row_arena);
}

static bool run_for_client(Portal *portal, int64_t row_limit, char tag[TAG_BYTES]) {
    Session *session = portal->session;
    if (session->recorder)
        record_start(session, portal);
    if (session->environment.settings->watch || session->transaction->footprint)
        watch_note_portal(session, portal);
    bool is_complete = portal_run(portal, row_limit, NULL, tag);
    if (session->recorder)
        record_finish(session, is_complete ? tag : NULL);
    return is_complete;
}

static void run_statement(Session *session, const Statement *statement, Recurrence *recurrence,
                          char tag[TAG_BYTES]) {
    start_statement_timer(session);
    block_admit(session, statement);
    Portal *portal = portal_create(session, "", session->dialogue->script, statement);
    portal->recurrence = recurrence;
    portal_bind(portal);
    if (portal->returns_rows)
        session->client->describe_rows(session->client, &portal->shape);
    run_for_client(portal, 0, tag);
    portal_drop(portal);
    stop_statement_timer(session);
}

void session_run_query(Session *session, const char *text, size_t length) {
    Block *block = &session->dialogue->block;
    prepared_drop(session, "");
    Recurrence *recurrence;
    read_script(session, text, length);
    List statements = plan_cache_parse_query(session, &recurrence);
    block->is_shared = statements.count > 1;
    for (int i = 0; i < statements.count; i++) {
        char tag[TAG_BYTES];
        run_statement(session, statements.items[i], recurrence, tag);
        /* The last tag comes after the commit, so that the client gets it or an error, not both. */
        if (i == statements.count - 1)
            commit_if_implicit(session);
        session->client->complete(session->client, tag);
    }
    if (statements.count == 0) {
        commit_if_implicit(session);
        session->client->complete_empty(session->client);
    }
    end_request(session);
}

static const Type *declared_type(Session *session, Oid oid) {
    if (oid == 0 || oid == TYPE_UNKNOWN)
        return NULL;
    const Type *type = names_type_by_oid(session, oid);
    if (!type)
        raise_error(SQLSTATE_UNDEFINED_OBJECT, "type with OID %u does not exist", oid);
    return type;
}

void session_parse(Session *session, const char *name, const char *text, size_t length,
                   const Oid *parameter_types, int parameter_count) {
    Dialogue *dialogue = session->dialogue;
    if (!*name)
        prepared_drop(session, name);
    read_script(session, text, length);
    Recurrence *recurrence;
    List statements =
        plan_cache_parse_prepared(session, parameter_types, parameter_count, &recurrence);
    if (statements.count > 1)
        raise_error(SQLSTATE_SYNTAX_ERROR,
                    "cannot insert multiple commands into a prepared statement");
    const Statement *statement = statements.count ? statements.items[0] : NULL;
    if (statement)
        block_admit(session, statement);
    const Type **types = ARENA_ARRAY(dialogue->request_arena, const Type *, parameter_count);
    for (int i = 0; i < parameter_count; i++)
        types[i] = declared_type(session, parameter_types[i]);
    prepared_store(session, name,
                   prepared_create(session, dialogue->request_arena, dialogue->script, statement,
                                   types, parameter_count, recurrence));
}

static void set_result_formats(Portal *portal, const Format *formats, int count) {
    ResultShape *shape = &portal->shape;
    if (count <= 1 || !portal->returns_rows) {
        shape_use_format(portal->arena, shape, count ? formats[0] : FORMAT_TEXT);
        return;
    }
    if (count != shape->column_count)
        raise_error(SQLSTATE_PROTOCOL_VIOLATION,
                    "bind message has %d result formats but query has %d columns", count,
                    shape->column_count);
    shape->formats = arena_copy(portal->arena, formats, (size_t)count * sizeof *formats);
}

void session_bind(Session *session, const BindRequest *request) {
    Prepared *prepared = prepared_require(session, request->statement);
    resume_script(session, prepared->script);
    if (request->parameter_count != prepared->parameter_count)
        raise_error(
            SQLSTATE_PROTOCOL_VIOLATION,
            "bind message supplies %d parameters, but prepared statement \"%s\" requires %d",
            request->parameter_count, request->statement, prepared->parameter_count);
    block_admit(session, prepared->statement);
    Portal *portal = portal_create_for(session, request->portal, prepared);
    portal->is_listed = true;
    if (portal->parameter_count > 0)
        parameters_read(portal, request->parameters);
    portal_bind(portal);
    set_result_formats(portal, request->result_formats, request->result_format_count);
    portal_leave(portal);
}

static bool may_return_rows(const Prepared *prepared) {
    const Statement *statement = prepared->statement;
    if (!statement)
        return false;
    if (statement_is_query(statement))
        return statement->kind == STATEMENT_SELECT || prepared->shape.column_count > 0;
    return command_methods(statement)->describe != NULL;
}

/* Even a failed block may ask about a statement that has no rows, such as its ROLLBACK. */
Description session_describe_statement(Session *session, const char *name) {
    Dialogue *dialogue = session->dialogue;
    Prepared *prepared = prepared_require(session, name);
    Description description = {.parameter_types = prepared->parameter_types,
                               .parameter_count = prepared->parameter_count};
    if (!may_return_rows(prepared))
        return description;
    if (dialogue->script != prepared->script)
        resume_script(session, prepared->script);
    block_admit(session, prepared->statement);
    description.returns_rows =
        prepared_describe(session, prepared, dialogue->request_arena, &description.shape);
    return description;
}

static Portal *require_portal(Session *session, const char *name) {
    Portal *portal = portal_find(session, name);
    if (!portal)
        raise_error(SQLSTATE_INVALID_CURSOR_NAME, "portal \"%s\" does not exist", name);
    return portal;
}

Description session_describe_portal(Session *session, const char *name) {
    const Portal *portal = require_portal(session, name);
    if (portal->returns_rows && session->dialogue->block.health != BLOCK_HEALTHY)
        block_admit(session, portal->statement);
    return (Description){.returns_rows = portal->returns_rows, .shape = portal->shape};
}

bool session_execute(Session *session, const char *name, int64_t row_limit) {
    Block *block = &session->dialogue->block;
    Portal *portal = require_portal(session, name);
    if (!portal->statement) {
        session->client->complete_empty(session->client);
        return true;
    }
    if (session->dialogue->script != portal->script)
        resume_script(session, portal->script);
    start_statement_timer(session);
    block_admit(session, portal->statement);
    char tag[TAG_BYTES];
    portal_enter(portal);
    bool is_complete = run_for_client(portal, row_limit, tag);
    portal_leave(portal);
    stop_statement_timer(session);
    block->is_pipelined = block->kind != BLOCK_NONE;
    if (!is_complete)
        return false;
    if (block->commits_at_once)
        commit_if_implicit(session);
    session->client->complete(session->client, tag);
    return true;
}

void session_close_statement(Session *session, const char *name) {
    prepared_drop(session, name);
}

void session_close_portal(Session *session, const char *name) {
    Portal *portal = portal_find(session, name);
    if (portal)
        portal_drop(portal);
}

void session_sync(Session *session) {
    commit_if_implicit(session);
    end_request(session);
}

const char *session_error_text(const Session *session) {
    const Script *script = session->dialogue->script;
    return script ? script->text : NULL;
}

void session_recover(Session *session, const Error *error) {
    if (session->recorder)
        record_failure(session, error->sqlstate);
    block_fail(session);
    end_request(session);
}

char session_transaction_status(const Session *session) {
    const Block *block = &session->dialogue->block;
    if (block->kind != BLOCK_EXPLICIT)
        return 'I';
    return block->health == BLOCK_FAILED ? 'E' : 'T';
}

static void note_idle(Session *session) {
    Dialogue *dialogue = session->dialogue;
    SessionState state = STATE_IDLE;
    if (dialogue->block.kind != BLOCK_NONE)
        state = dialogue->block.health == BLOCK_HEALTHY ? STATE_IDLE_IN_TRANSACTION
                                                        : STATE_IDLE_IN_FAILED_TRANSACTION;
    bool is_open = transaction_is_open(session->transaction);
    if (state != dialogue->entry.activity.state)
        registry_note_state(&dialogue->entry, state, clock_timestamp_us(),
                            is_open ? session->environment.transaction_time : 0);
}

void session_heed_interrupts(Session *session) {
    Interrupts *interrupts = session->interrupts;
    if (!atomic_load_explicit(&interrupts->pending, memory_order_relaxed))
        return;
    block_heed_wound(session);
    if (atomic_fetch_and(&interrupts->pending, ~(unsigned)INTERRUPT_CANCEL) & INTERRUPT_TERMINATE)
        interrupt_check_now();
}

void session_idle(Session *session) {
    const Dialogue *dialogue = session->dialogue;
    session_heed_interrupts(session);
    block_follow_settings(session);
    if (dialogue->is_busy)
        return;
    note_idle(session);
    if (dialogue->listener && dialogue->block.kind == BLOCK_NONE)
        notify_deliver(session);
}
