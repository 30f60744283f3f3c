#include "server/connection.h"

#include "base/clock.h"
#include "server/replies.h"
#include "server/requests.h"
#include "server/startup.h"

/* Most short connections end before this, and so never poll their socket. */
enum { FIRST_CLIENT_CHECK_US = 100 * 1000 };

void connection_open(Connection *connection, Server *server, int socket, const Address *peer) {
    const Settings *settings = setting_store_values(server->settings);
    int64_t now_us = clock_monotonic_us();
    *connection = (Connection){
        .client = wire_client,
        .server = server,
        .peer = *peer,
        .settings = settings,
        .batching = {.is_allowed = settings->batch_scheduling},
        .login_deadline_us = now_us + settings->authentication_timeout_seconds * INT64_C(1000000),
    };
    wire_open(&connection->wire, socket);
    connection->wire.interrupts.next_client_check_us = now_us + FIRST_CLIENT_CHECK_US;
}

void connection_check_login(Connection *connection) {
    if (clock_monotonic_us() >= connection->login_deadline_us)
        raise_fatal(SQLSTATE_QUERY_CANCELED, "canceling authentication due to timeout");
    interrupt_check_now();
}

void connection_send_login(Connection *connection) {
    while (!wire_try_flush(&connection->wire, connection->login_deadline_us))
        connection_check_login(connection);
}

Message connection_receive_login(Connection *connection, Framing framing) {
    Message message;
    connection_send_login(connection);
    while (!wire_receive(&connection->wire, framing, connection->login_deadline_us, &message))
        connection_check_login(connection);
    return message;
}

static void converse(void *argument) {
    Connection *connection = argument;
    connection->arena = arena_create();
    if (startup_run(connection))
        requests_serve(connection);
}

void connection_serve(Connection *connection) {
    interrupts_attach(&connection->wire.interrupts);
    notice_set_handler(reply_notice, connection);
    const Error *error = error_catch(converse, connection);
    if (error) {
        Error fatal = *error;
        fatal.severity = SEVERITY_FATAL;
        reply_error(connection, &fatal);
    }
    notice_set_handler(NULL, NULL);
    if (connection->session)
        session_close(connection->session);
    if (connection->is_admitted)
        atomic_fetch_sub(&connection->server->session_count, 1);
    interrupts_attach(NULL);
    /* The last words are not worth waiting for a client that does not read. */
    wire_try_flush(&connection->wire, clock_monotonic_us());
}

void connection_close(Connection *connection) {
    batching_close(&connection->batching);
    wire_close(&connection->wire);
    if (connection->store)
        setting_store_destroy(connection->store);
    if (connection->arena)
        arena_destroy(connection->arena);
}
