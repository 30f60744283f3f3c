/* executor/system/session_functions.c: what a session can ask about itself and its server. */
#include <math.h>
#include <sys/utsname.h>

#include "base/clock.h"
#include "base/setting_store.h"
#include "executor/families.h"
#include "executor/names.h"
#include "executor/session/registry.h"
#include "types/array.h"
#include "types/time/interval.h"
#include "types/time/shown_clock.h"

enum { MICROSECONDS_PER_SECOND = 1000000 };

static int64_t server_start_time; /* Written before there is a second thread. */

void session_family_note_server_start(void) {
    server_start_time = clock_timestamp_us();
}

static Session *session_of(const Call *call) {
    return call->environment->session;
}

static Value show_setting(const Call *call, const char *name, bool missing_ok) {
    return value_string(setting_show(session_of(call)->settings, call->arena, name, missing_ok));
}

static Value current_setting(const Call *call) {
    return show_setting(call, value_to_string(call->arena, call->arguments[0]),
                        call->argument_count > 1 && call->arguments[1].integer);
}

static Value set_config(const Call *call) {
    Value value = call->arguments[1];
    if (call->arguments[0].is_null)
        raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED, "SET requires parameter name");
    const char *name = value_to_string(call->arena, call->arguments[0]);
    setting_set(session_of(call)->settings, name,
                value.is_null ? NULL : value_to_string(call->arena, value),
                value_is_true(call->arguments[2]) ? SCOPE_LOCAL : SCOPE_SESSION);
    return show_setting(call, name, false);
}

static Value client_encoding(const Call *call) {
    return show_setting(call, "client_encoding", false);
}

static Value database_encoding(const Call *call) {
    return show_setting(call, "server_encoding", false);
}

/* Clients read the version after the first word, so that word has to be PostgreSQL. */
static Value version(const Call *call) {
    struct utsname system = {0};
    uname(&system);
    return value_string(
        arena_format(call->arena, "PostgreSQL %s on %s-%s, %zu-bit",
                     setting_show(session_of(call)->settings, call->arena, "server_version", false),
                     system.machine, system.sysname, 8 * sizeof(void *)));
}

static Value name_of(const Call *call, Oid oid) {
    const Object *object = catalog_find(session_of(call)->catalog, oid);
    return object ? value_copy(call->arena, value_string(object->name)) : value_null();
}

static Value current_database(const Call *call) {
    return name_of(call, session_of(call)->database);
}

static Value current_user(const Call *call) {
    return name_of(call, session_of(call)->current_role);
}

static Value session_user(const Call *call) {
    return name_of(call, session_of(call)->session_role);
}

static Value schema_name(const Call *call, Oid schema) {
    return value_copy(call->arena, value_string(names_schema_name(session_of(call), schema)));
}

static Value current_schema(const Call *call) {
    int count;
    const Oid *schemas = names_search_path(session_of(call), false, &count);
    return count > 0 ? schema_name(call, schemas[0]) : value_null();
}

static Value current_schemas(const Call *call) {
    int count;
    const Oid *schemas = names_search_path(session_of(call), call->arguments[0].integer, &count);
    ArrayBuilder names = {call->arena};
    for (int i = 0; i < count; i++)
        array_builder_add(&names, schema_name(call, schemas[i]));
    return array_builder_finish(&names, &type_name);
}

static Value current_query(const Call *call) {
    return value_copy(call->arena, value_string(session_error_text(session_of(call))));
}

static Value backend_pid(const Call *call) {
    return value_integer(session_of(call)->process_id);
}

static Value transaction_id(const Call *call) {
    return value_integer((int64_t)atomic_load(&session_of(call)->transaction->id));
}

/* Every transaction has an id, but this function's callers want to know whether it has written. */
static Value transaction_id_if_written(const Call *call) {
    return session_of(call)->transaction->has_written ? transaction_id(call) : value_null();
}

static Value type_of(const Call *call) {
    return value_integer(call->argument_types[0]->oid);
}

static Value is_in_recovery(const Call *call UNUSED) {
    return value_bool(false); /* Nobody can connect until recovery has ended. */
}

static Value start_time(const Call *call UNUSED) {
    return value_integer(server_start_time);
}

static Value address_value(const Call *call, const char *address) {
    if (!address || !*address)
        return value_null();
    return value_from_text(call->arena, call->environment, &type_inet, address, strlen(address));
}

static Activity own_activity(const Call *call) {
    Activity activity = {0};
    sessions_find(session_of(call)->process_id, &activity);
    return activity;
}

static Value client_address(const Call *call) {
    Activity activity = own_activity(call);
    return address_value(call, activity.client_address);
}

static Value client_port(const Call *call) {
    Activity activity = own_activity(call);
    return activity.client_address[0] ? value_integer(activity.client_port) : value_null();
}

static Value server_address(const Call *call) {
    Client *client = session_of(call)->client;
    int port;
    return address_value(call, client->server_address(client, call->arena, &port));
}

static Value server_port(const Call *call) {
    Client *client = session_of(call)->client;
    int port;
    return client->server_address(client, call->arena, &port) ? value_integer(port) : value_null();
}

static Value sleep_for_us(double duration_us) {
    int64_t now_us = clock_monotonic_us();
    int64_t end_us = now_us;
    if (duration_us > 0)
        end_us += (int64_t)ceil(fmin(duration_us, (double)(CLOCK_NEVER / 2)));
    while (clock_monotonic_us() < end_us) {
        interrupt_sleep(end_us);
        interrupt_check_now();
    }
    return value_string("");
}

static Value sleep_seconds(const Call *call) {
    return sleep_for_us(call->arguments[0].real * MICROSECONDS_PER_SECOND);
}

static Value sleep_interval(const Call *call) {
    return sleep_for_us((double)interval_weight_us(interval_of(call->arguments[0])));
}

static Value sleep_until(const Call *call) {
    return sleep_for_us((double)call->arguments[0].integer -
                        (double)shown_time(call->environment, clock_timestamp_us()));
}

/* The binder calls the builtin that has a key word's name, so three key words have rows here that
 * PostgreSQL lacks. */
/* clang-format off */
static const Builtin builtins[] = {
    {2077, "current_setting", {TYPE_TEXT}, TYPE_TEXT, STABLE, STRICT,
     current_setting, "SHOW as a function"},
    {3294, "current_setting", {TYPE_TEXT, TYPE_BOOL}, TYPE_TEXT, STABLE, STRICT,
     current_setting, "SHOW as a function, or null if allowed to miss"},
    {2078, "set_config", {TYPE_TEXT, TYPE_TEXT, TYPE_BOOL}, TYPE_TEXT, VOLATILE, SEES_NULLS,
     set_config, "SET as a function"},
    {810, "pg_client_encoding", {0}, TYPE_NAME, STABLE, STRICT,
     client_encoding, "the client's encoding"},
    {1039, "getdatabaseencoding", {0}, TYPE_NAME, STABLE, STRICT,
     database_encoding, "the database's encoding"},
    {89, "version", {0}, TYPE_TEXT, STABLE, STRICT, version, "the server's version"},
    {861, "current_database", {0}, TYPE_NAME, STABLE, STRICT,
     current_database, "the database's name"},
    {13960, "current_catalog", {0}, TYPE_NAME, STABLE, STRICT,
     current_database, "the database's name"},
    {1402, "current_schema", {0}, TYPE_NAME, STABLE, STRICT,
     current_schema, "the first schema that is searched"},
    {1403, "current_schemas", {TYPE_BOOL}, TYPE_NAME_ARRAY, STABLE, STRICT,
     current_schemas, "the schemas that are searched"},
    {745, "current_user", {0}, TYPE_NAME, STABLE, STRICT, current_user, "the current role"},
    {710, "getpgusername", {0}, TYPE_NAME, STABLE, STRICT, current_user, "the current role"},
    {13961, "current_role", {0}, TYPE_NAME, STABLE, STRICT, current_user, "the current role"},
    {13962, "user", {0}, TYPE_NAME, STABLE, STRICT, current_user, "the current role"},
    {746, "session_user", {0}, TYPE_NAME, STABLE, STRICT, session_user, "the session's role"},
    {2026, "pg_backend_pid", {0}, TYPE_INT4, STABLE, STRICT,
     backend_pid, "the connection's process id"},
    {817, "current_query", {0}, TYPE_TEXT, VOLATILE, SEES_NULLS,
     current_query, "the text that the client sent"},
    {2943, "txid_current", {0}, TYPE_INT8, STABLE, STRICT, transaction_id, "the transaction's id"},
    {5059, "pg_current_xact_id", {0}, TYPE_XID8, STABLE, STRICT,
     transaction_id, "the transaction's id"},
    {3348, "txid_current_if_assigned", {0}, TYPE_INT8, STABLE, STRICT,
     transaction_id_if_written, "the transaction's id, if it has written"},
    {5060, "pg_current_xact_id_if_assigned", {0}, TYPE_XID8, STABLE, STRICT,
     transaction_id_if_written, "the transaction's id, if it has written"},
    {1619, "pg_typeof", {TYPE_ANY}, TYPE_REGTYPE, STABLE, SEES_NULLS,
     type_of, "the argument's type"},
    {3810, "pg_is_in_recovery", {0}, TYPE_BOOL, VOLATILE, STRICT,
     is_in_recovery, "whether the server is a standby"},
    {2560, "pg_postmaster_start_time", {0}, TYPE_TIMESTAMPTZ, STABLE, STRICT,
     start_time, "when the server started"},
    {2034, "pg_conf_load_time", {0}, TYPE_TIMESTAMPTZ, STABLE, STRICT,
     start_time, "when the server read its settings"},
    {2196, "inet_client_addr", {0}, TYPE_INET, STABLE, SEES_NULLS,
     client_address, "the client's address"},
    {2197, "inet_client_port", {0}, TYPE_INT4, STABLE, SEES_NULLS,
     client_port, "the client's port"},
    {2198, "inet_server_addr", {0}, TYPE_INET, STABLE, SEES_NULLS,
     server_address, "the server's address"},
    {2199, "inet_server_port", {0}, TYPE_INT4, STABLE, SEES_NULLS,
     server_port, "the server's port"},
    {2626, "pg_sleep", {TYPE_FLOAT8}, TYPE_VOID, VOLATILE, STRICT,
     sleep_seconds, "sleep for some seconds"},
    {3935, "pg_sleep_for", {TYPE_INTERVAL}, TYPE_VOID, VOLATILE, STRICT,
     sleep_interval, "sleep for an interval"},
    {3936, "pg_sleep_until", {TYPE_TIMESTAMPTZ}, TYPE_VOID, VOLATILE, STRICT,
     sleep_until, "sleep until a time"},
    {0},
};
/* clang-format on */

const Family session_family = {.builtins = builtins};
