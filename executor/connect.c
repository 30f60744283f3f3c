#include "executor/connect.h"

#include "base/log.h"
#include "base/memory.h"
#include "base/setting_store.h"
#include "catalog/cluster.h"
#include "catalog/edit.h"
#include "cc/lock.h"
#include "executor/access.h"
#include "executor/command/object/database.h"
#include "executor/command/object/role.h"
#include "executor/command/object/stored_setting.h"
#include "executor/command/temporary.h"
#include "executor/durable/durable.h"
#include "executor/host.h"
#include "executor/names.h"
#include "executor/session/registry.h"

/* A Transaction is tied to a database, so the lookups run in another that has none. */
typedef struct Admission {
    Session *session;
    const SessionRequest *request;
    Transaction *transaction;
    CatalogView *view;
} Admission;

static const Role *admit_role(const Admission *admission) {
    CatalogView *view = admission->view;
    const char *name = admission->request->user;
    bool may_create = admission->request->creates_on_first_use && !role_name_is_reserved(name);
    const Role *role = (const Role *)(may_create ? catalog_reserve_name(view, CLASS_ROLE, 0, name)
                                                 : catalog_find_named(view, CLASS_ROLE, 0, name));
    if (!role && may_create) {
        Role *draft = role_draft(admission->transaction->arena, name);
        draft->is_superuser = draft->can_login = true;
        draft->can_create_roles = draft->can_create_databases = true;
        role = catalog_put(view, &draft->object);
    }
    if (!role)
        raise_error(SQLSTATE_INVALID_AUTHORIZATION_SPECIFICATION, "role \"%s\" does not exist",
                    name);
    if (!role->can_login)
        raise_error(SQLSTATE_INVALID_AUTHORIZATION_SPECIFICATION,
                    "role \"%s\" is not permitted to log in", name);
    return role;
}

/* The lock holds off DROP DATABASE until this connection has been counted. */
static const Database *admit_database(const Admission *admission, const Role *role) {
    CatalogView *view = admission->view;
    const char *name = admission->request->database;
    if (admission->request->creates_on_first_use && strcmp(name, role->object.name) == 0 &&
        (role->is_superuser || role->can_create_databases) &&
        !catalog_reserve_name(view, CLASS_DATABASE, 0, name))
        catalog_put(view,
                    &database_draft(admission->transaction->arena, name, role->object.oid)->object);
    const Database *database = database_lock(view, name, LOCK_ACCESS_SHARE);
    if (!database)
        raise_error(SQLSTATE_INVALID_CATALOG_NAME, "database \"%s\" does not exist", name);
    if (!database->allows_connections)
        raise_error(SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                    "database \"%s\" is not currently accepting connections", name);
    if (!role->is_superuser && !role_may_connect(view, role->object.oid, database))
        error_raise(&(Error){.sqlstate = SQLSTATE_INSUFFICIENT_PRIVILEGE,
                             .message = error_format("permission denied for database \"%s\"", name),
                             .detail = "User does not have CONNECT privilege."});
    return database;
}

static int count_connections_of(Arena *arena, const Role *role) {
    List sessions = sessions_list(arena);
    int count = 0;
    for (int i = 0; i < sessions.count; i++)
        count += ((const Activity *)sessions.items[i])->role == role->object.oid;
    return count;
}

static void check_limits(Arena *arena, const Role *role, const Database *database) {
    if (role->connection_limit != NO_CONNECTION_LIMIT &&
        count_connections_of(arena, role) >= role->connection_limit)
        raise_error(SQLSTATE_TOO_MANY_CONNECTIONS, "too many connections for role \"%s\"",
                    role->object.name);
    if (database->connection_limit != NO_CONNECTION_LIMIT &&
        database_connection_count(database) >= database->connection_limit)
        raise_error(SQLSTATE_TOO_MANY_CONNECTIONS, "too many connections for database \"%s\"",
                    database->object.name);
}

static void admit(void *argument) {
    Admission *admission = argument;
    Session *session = admission->session;
    const Settings *settings = setting_store_values(session->settings);
    admission->transaction =
        transaction_create(session->process_id, 0, session->interrupts, settings);
    admission->view = catalog_view_open(admission->transaction, NULL);
    transaction_begin(admission->transaction);

    const Role *role = admit_role(admission);
    const Database *database = admit_database(admission, role);
    if (!role->is_superuser)
        check_limits(admission->transaction->arena, role, database);
    stored_settings_apply(session->settings, role, database);

    session->database = database->object.oid;
    session->session_role = session->current_role = role->object.oid;
    session->transaction =
        transaction_create(session->process_id, session->database, session->interrupts, settings);
    session->transaction->host = &session_host;
    session->transaction->session = session;
    session->catalog = catalog_view_open(session->transaction, database);
    durable_commit(admission->transaction, admission->view);
    catalog_refresh(session->catalog);
}

static void close_both(Transaction *transaction, CatalogView *view) {
    if (!transaction)
        return;
    if (transaction_is_open(transaction))
        transaction_abort(transaction);
    lock_release_all_for_session(transaction);
    arena_reset(transaction->arena);
    catalog_view_close(view);
    transaction_destroy(transaction);
}

void database_connect(Session *session, const SessionRequest *request) {
    Admission admission = {session, request};
    const Error *error = error_catch(admit, &admission);
    close_both(admission.transaction, admission.view);
    if (!error)
        return;
    close_both(session->transaction, session->catalog);
    session->transaction = NULL;
    session->catalog = NULL;
    Error fatal = *error;
    fatal.severity = SEVERITY_FATAL;
    error_raise(&fatal);
}

static void remove_temporary_schema(void *argument) {
    Session *session = argument;
    if (!names_temporary_schema(session))
        return;
    transaction_begin(session->transaction);
    session->transaction->modes = (TransactionModes){.isolation = ISOLATION_READ_COMMITTED,
                                                     .protocol = PROTOCOL_STATEMENT_SNAPSHOT};
    transaction_start_statement(session->transaction);
    temporary_schema_drop(session);
    transaction_commit(session->transaction);
}

void database_disconnect(Session *session) {
    /* What ended the connection must not stop the tidying too. */
    Interrupts *interrupts = interrupts_attach(NULL);
    bool was_unlimited = memory_set_unlimited(true);
    const Error *error = error_catch(remove_temporary_schema, session);
    if (error)
        log_message(SEVERITY_WARNING, "could not drop temporary objects: %s", error->message);
    close_both(session->transaction, session->catalog);
    session->transaction = NULL;
    session->catalog = NULL;
    memory_set_unlimited(was_unlimited);
    interrupts_attach(interrupts);
}
