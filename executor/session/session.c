/* Opening and closing a session. */
#include <stdio.h>

#include "base/clock.h"
#include "base/memory.h"
#include "executor/connect.h"
#include "executor/formula.h"
#include "executor/plpgsql/plpgsql.h"
#include "executor/record/recorder.h"
#include "executor/run/events.h"
#include "executor/session/notify.h"
#include "executor/session/owned_settings.h"
#include "executor/session/plan_cache.h"
#include "executor/session/portal.h"

typedef struct Opening {
    const SessionRequest *request;
    Arena *arena;
    Session *session; /* Set once it is connected. */
} Opening;

static void enter_registry(Session *session, const SessionRequest *request) {
    RegistryEntry *entry = &session->dialogue->entry;
    Activity *activity = &entry->activity;
    entry->cancel_key = request->cancel_key;
    entry->interrupts = request->interrupts;
    activity->process_id = session->process_id;
    activity->database = session->database;
    activity->role = session->session_role;
    activity->transaction = session->transaction;
    activity->client_port = request->client_port;
    activity->connection_start = activity->state_change = session->environment.statement_time;
    if (request->client_address)
        snprintf(activity->client_address, sizeof activity->client_address, "%s",
                 request->client_address);
    registry_add(entry);
}

static void open_session(void *argument) {
    Opening *opening = argument;
    const SessionRequest *request = opening->request;
    Arena *arena = opening->arena;
    Session *session = ARENA_NEW(arena, Session);
    int64_t now = clock_timestamp_us();
    *session = (Session){
        .environment = {setting_store_values(request->settings), now, now, session,
                        formula_fit_to_domain},
        .settings = request->settings,
        .client = request->client,
        .interrupts = request->interrupts,
        .arena = arena,
        .process_id = registry_new_process_id(),
        .dialogue = ARENA_NEW(arena, Dialogue),
    };
    session->dialogue->request_arena = arena_create_child(arena);
    session->dialogue->row_arena = arena_create_child(arena);
    session->dialogue->settings_generation = UINT64_MAX;
    database_connect(session, request);
    enter_registry(session, request);
    opening->session = session;
    owned_settings_attach(session);
    recorder_open(session);
}

Session *session_open(const SessionRequest *request) {
    Opening opening = {.request = request, .arena = arena_create()};
    const Error *error = error_catch(open_session, &opening);
    if (!error)
        return opening.session;
    if (opening.session)
        session_close(opening.session);
    else
        arena_destroy(opening.arena);
    error_raise(error);
}

void session_close(Session *session) {
    Dialogue *dialogue = session->dialogue;
    session->interrupts->statement_deadline_us = 0;
    portals_fail_active(session, 0);
    portals_drop_from(session, 0);
    block_roll_back(session);
    if (dialogue->listener)
        notify_close(session);
    prepared_drop(session, "");
    prepared_drop_all_named(session);
    hash_map_free(&dialogue->statements);
    plan_cache_clear(session);
    arena_reset(dialogue->request_arena);
    plpgsql_close(session);
    pool_free(&dialogue->pool);
    memory_free(dialogue->block.savepoints);
    database_disconnect(session);
    events_close(session);
    /* Last, so that whoever finds it gone finds its locks gone. */
    registry_remove(&dialogue->entry);
    arena_destroy(session->arena);
}

int32_t session_process_id(const Session *session) {
    return session->process_id;
}

const Environment *session_environment(const Session *session) {
    return &session->environment;
}
