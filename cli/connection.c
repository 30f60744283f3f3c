#include "cli/connection.h"

#include <poll.h>
#include <string.h>

#include "base/error.h"
#include "base/memory.h"

bool address_set_option(Address *address, int option, const char *value) {
    const char **field = option == 'h'   ? &address->host
                         : option == 'p' ? &address->port
                         : option == 'U' ? &address->user
                         : option == 'd' ? &address->database
                                         : NULL;
    if (field)
        *field = value;
    return field != NULL;
}

bool address_is_given(const Address *address) {
    return address->host || address->port || address->user || address->database;
}

static Reply *queue_reply(Connection *connection, ReplyKind kind, const char *text, size_t length) {
    /* Critical, because this runs inside libpq's callback, which must not be unwound. */
    Reply *reply = memory_allocate_critical(sizeof *reply + length + 1);
    reply->kind = kind;
    reply->length = length;
    memcpy(reply->text, text, length);
    if (connection->first_reply)
        connection->last_reply->next = reply;
    else
        connection->first_reply = reply;
    connection->last_reply = reply;
    return reply;
}

static void queue_notice(void *connection, const char *text) {
    queue_reply(connection, REPLY_NOTICE, text, strlen(text));
}

Reply *connection_take_reply(Connection *connection) {
    Reply *reply = connection->first_reply;
    if (reply)
        connection->first_reply = reply->next;
    return reply;
}

void reply_free(Reply *reply) {
    PQclear(reply->result);
    memory_free(reply);
}

void connection_drop_replies(Connection *connection) {
    while (connection->first_reply)
        reply_free(connection_take_reply(connection));
}

static void close_connection(void *argument) {
    Connection *connection = argument;
    /* PostgreSQL would not notice that the client of a waiting statement has gone. */
    if (connection->busy)
        connection_cancel(connection);
    connection_drop_replies(connection);
    PQfinish(connection->link);
}

Connection *connection_open(Arena *arena, const Address *address, const char *name) {
    const char *keys[] = {"host", "port", "user", "password", "dbname", "fallback_application_name",
                          NULL};
    const char *values[] = {address->host,     address->port, address->user, address->password,
                            address->database, "weft",        NULL};
    Connection *connection = ARENA_NEW(arena, Connection);
    connection->name = arena_copy_string(arena, name);
    connection->link = PQconnectdbParams(keys, values, true);
    if (PQstatus(connection->link) != CONNECTION_OK) {
        Error error = {.sqlstate = PQconnectionNeedsPassword(connection->link)
                                       ? SQLSTATE_INVALID_PASSWORD
                                       : SQLSTATE_CONNECTION_FAILURE,
                       .message = error_format("%s", PQerrorMessage(connection->link))};
        PQfinish(connection->link);
        error_raise(&error);
    }
    connection->pid = PQbackendPID(connection->link);
    PQsetNoticeProcessor(connection->link, queue_notice, connection);
    arena_on_reset(arena, close_connection, connection);
    return connection;
}

bool connection_is_lost(const Connection *connection) {
    return PQstatus(connection->link) != CONNECTION_OK;
}

void connection_restore(Connection *connection) {
    if (!connection_is_lost(connection))
        return;
    PQreset(connection->link);
    if (connection_is_lost(connection))
        raise_error(SQLSTATE_CONNECTION_FAILURE, "%s", PQerrorMessage(connection->link));
    connection->pid = PQbackendPID(connection->link);
}

bool connection_in_transaction(const Connection *connection) {
    PGTransactionStatusType status = PQtransactionStatus(connection->link);
    return status == PQTRANS_INTRANS || status == PQTRANS_INERROR;
}

void connection_send(Connection *connection, const char *sql) {
    assert(!connection->busy);
    if (!PQsendQuery(connection->link, sql))
        raise_error(SQLSTATE_CONNECTION_FAILURE, "could not send to connection %s: %s",
                    connection->name, PQerrorMessage(connection->link));
    connection->busy = true;
}

static bool has_fatal_reply(const Connection *connection) {
    const PGresult *last = connection->first_reply ? connection->last_reply->result : NULL;
    const char *severity = PQresultErrorField(last, PG_DIAG_SEVERITY_NONLOCALIZED);
    return severity && strcmp(severity, "FATAL") == 0;
}

/* Each of these two returns false when it needs more input. */
static bool receive_copy_data(Connection *connection) {
    char *row = NULL;
    int length = PQgetCopyData(connection->link, &row, true);
    if (length > 0)
        queue_reply(connection, REPLY_COPY_DATA, row, (size_t)length);
    PQfreemem(row);
    connection->copying_out = length >= 0 && !connection_is_lost(connection);
    return length != 0 || !connection->copying_out;
}

static bool receive_result(Connection *connection) {
    /* The server closes the socket after FATAL. libpq words that best if it is left to find out. */
    if (!has_fatal_reply(connection) && PQisBusy(connection->link))
        return false;
    PGresult *result = PQgetResult(connection->link);
    ExecStatusType status = PQresultStatus(result);
    bool copying = status == PGRES_COPY_IN || status == PGRES_COPY_OUT;
    if (!result || (copying && connection_is_lost(connection))) {
        connection->busy = false;
    } else if (copying) {
        connection->copying_in = status == PGRES_COPY_IN;
        connection->copying_out = status == PGRES_COPY_OUT;
    } else {
        queue_reply(connection, REPLY_RESULT, "", 0)->result = result;
        return true;
    }
    PQclear(result);
    return true;
}

void connection_receive(Connection *connection) {
    /* A failure shows as a lost connection, and as an error result if a query was running. */
    if (!connection_is_lost(connection))
        PQconsumeInput(connection->link);
    if (!connection->busy)
        PQisBusy(connection->link); /* Parses notices that came while idle. */
    while (connection->busy && !connection->copying_in) {
        if (!(connection->copying_out ? receive_copy_data(connection) : receive_result(connection)))
            break;
    }
}

void connection_cancel(Connection *connection) {
    char reason[256];
    PGcancel *request = PQgetCancel(connection->link);
    if (request)
        PQcancel(request, reason, sizeof reason);
    PQfreeCancel(request);
}

void connection_end_copy(Connection *connection, const char *failure) {
    PQputCopyEnd(connection->link, failure);
    connection->copying_in = false;
    connection_receive(connection);
}

PGresult *connection_query(Connection *connection, const char *sql, int count,
                           const char *const *parameters) {
    PGresult *result = PQexecParams(connection->link, sql, count, NULL, parameters, NULL, NULL, 0);
    if (PQresultStatus(result) == PGRES_TUPLES_OK)
        return result;
    PQclear(result);
    raise_error(SQLSTATE_CONNECTION_FAILURE, "the query %s failed: %s", sql,
                PQerrorMessage(connection->link));
}

static void clear_result(void *result) {
    PQclear(result);
}

const PGresult *result_keep(Arena *arena, PGresult *result) {
    arena_on_reset(arena, clear_result, result);
    return result;
}

bool connections_wait(List connections, int descriptor, int64_t timeout_us) {
    struct pollfd *polled = memory_zeroed(sizeof *polled * ((size_t)connections.count + 1));
    for (int i = 0; i < connections.count; i++) {
        const Connection *connection = connections.items[i];
        polled[i].fd = connection->busy ? PQsocket(connection->link) : -1;
        polled[i].events = POLLIN;
    }
    polled[connections.count] = (struct pollfd){.fd = descriptor, .events = POLLIN};
    struct timespec timeout = {timeout_us / 1000000, timeout_us % 1000000 * 1000};
    ppoll(polled, (nfds_t)connections.count + 1, &timeout, NULL);
    for (int i = 0; i < connections.count; i++) {
        if (polled[i].revents)
            connection_receive(connections.items[i]);
    }
    bool ready = polled[connections.count].revents != 0;
    memory_free(polled);
    return ready;
}

Connection *connections_find(List connections, int pid) {
    for (int i = 0; i < connections.count; i++) {
        Connection *connection = connections.items[i];
        if (connection->pid == pid)
            return connection;
    }
    return NULL;
}
