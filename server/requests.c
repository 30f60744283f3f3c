#include "server/requests.h"

#include "base/clock.h"
#include "base/utf8.h"
#include "server/encoding.h"
#include "server/replies.h"

typedef struct Exchange {
    Connection *connection;
    Message message;
    bool owes_ready;  /* ReadyForQuery comes before the next message is read. */
    bool owes_flush;  /* Of an error, since the client may be waiting on a Flush. */
    bool is_skipping; /* An extended query has failed, and all is ignored until Sync. */
} Exchange;

/* Gives valid UTF-8. */
static const char *read_text(Connection *connection, Message *message, size_t *length) {
    const char *text = message_string(message, length);
    if (encoding_converts(connection->settings->client_encoding))
        return encoding_import(connection->arena, connection->settings->client_encoding, text,
                               length);
    utf8_validate(text, *length);
    return text;
}

static const char *read_name(Connection *connection, Message *message) {
    size_t length;
    if (message->next < message->end && !*message->next) /* Most are empty. */
        return message->next++;
    const char *name = read_text(connection, message, &length);
    if (length <= NAME_MAX_BYTES)
        return name;
    /* Cut as in SQL, where EXECUTE and FETCH must find it. */
    return arena_copy_text(connection->arena, name, utf8_clip(name, length, NAME_MAX_BYTES));
}

static void acknowledge(Connection *connection, char type) {
    wire_put(&connection->wire, type, NULL, 0);
}

static void handle_query(Connection *connection, Message *message) {
    size_t length;
    const char *text = read_text(connection, message, &length);
    message_finish(message);
    session_run_query(connection->session, text, length);
}

static void handle_parse(Connection *connection, Message *message) {
    size_t length;
    const char *name = read_name(connection, message);
    const char *text = read_text(connection, message, &length);
    int count = message_uint16(message);
    Oid *types = ARENA_ARRAY(connection->arena, Oid, count);
    for (int i = 0; i < count; i++)
        types[i] = (Oid)message_int32(message);
    message_finish(message);
    session_parse(connection->session, name, text, length, types, count);
    acknowledge(connection, '1');
}

static const Format *read_formats(Arena *arena, Message *message, int *count) {
    *count = message_uint16(message);
    Format *formats = ARENA_ARRAY(arena, Format, *count);
    for (int i = 0; i < *count; i++) {
        int code = (int16_t)message_uint16(message);
        if (code != FORMAT_TEXT && code != FORMAT_BINARY)
            raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "unsupported format code: %d", code);
        formats[i] = code;
    }
    return formats;
}

static RawParameter *read_parameters(Arena *arena, Message *message, int *count) {
    int format_count;
    const Format *formats = read_formats(arena, message, &format_count);
    *count = message_uint16(message);
    if (format_count > 1 && format_count != *count)
        raise_error(SQLSTATE_PROTOCOL_VIOLATION,
                    "bind message has %d parameter formats but %d parameters", format_count,
                    *count);
    RawParameter *parameters = ARENA_ARRAY(arena, RawParameter, *count);
    for (int i = 0; i < *count; i++) {
        if (format_count)
            parameters[i].format = formats[format_count > 1 ? i : 0];
        int32_t length = message_int32(message);
        if (length == -1)
            continue;
        parameters[i].length = (uint32_t)length;
        parameters[i].bytes = message_bytes(message, parameters[i].length);
    }
    return parameters;
}

static void import_parameters(Connection *connection, const char *statement,
                              RawParameter *parameters, int count) {
    Encoding encoding = connection->settings->client_encoding;
    Description description = session_describe_statement(connection->session, statement);
    for (int i = 0; i < count && i < description.parameter_count; i++) {
        RawParameter *raw = &parameters[i];
        if (raw->bytes && raw->format == FORMAT_TEXT)
            raw->bytes = encoding_import(connection->arena, encoding, raw->bytes, &raw->length);
        else if (raw->bytes)
            raw->bytes =
                encoding_import_binary(connection->arena, encoding, description.parameter_types[i],
                                       raw->bytes, &raw->length);
    }
}

static void handle_bind(Connection *connection, Message *message) {
    BindRequest request;
    request.portal = read_name(connection, message);
    request.statement = read_name(connection, message);
    RawParameter *parameters =
        read_parameters(connection->arena, message, &request.parameter_count);
    request.parameters = parameters;
    request.result_formats = read_formats(connection->arena, message, &request.result_format_count);
    message_finish(message);
    if (encoding_converts(connection->settings->client_encoding))
        import_parameters(connection, request.statement, parameters, request.parameter_count);
    session_bind(connection->session, &request);
    acknowledge(connection, '2');
}

/* Describe and Close both name a statement or a portal. */
static const char *read_target(Connection *connection, Message *message, const char *verb,
                               bool *is_statement) {
    char kind = *message_bytes(message, 1);
    const char *name = read_name(connection, message);
    message_finish(message);
    if (kind != 'S' && kind != 'P')
        raise_error(SQLSTATE_PROTOCOL_VIOLATION, "invalid %s message subtype %d", verb,
                    (uint8_t)kind);
    *is_statement = kind == 'S';
    return name;
}

static void handle_describe(Connection *connection, Message *message) {
    bool is_statement;
    const char *name = read_target(connection, message, "DESCRIBE", &is_statement);
    Description description = is_statement ? session_describe_statement(connection->session, name)
                                           : session_describe_portal(connection->session, name);
    if (is_statement)
        reply_parameter_description(connection, &description);
    if (description.returns_rows)
        reply_row_description(connection, &description.shape);
    else
        acknowledge(connection, 'n');
}

static void handle_close(Connection *connection, Message *message) {
    bool is_statement;
    const char *name = read_target(connection, message, "CLOSE", &is_statement);
    if (is_statement)
        session_close_statement(connection->session, name);
    else
        session_close_portal(connection->session, name);
    acknowledge(connection, '3');
}

static void handle_execute(Connection *connection, Message *message) {
    const char *portal = read_name(connection, message);
    int32_t row_limit = message_int32(message);
    message_finish(message);
    if (!session_execute(connection->session, portal, MAXIMUM(row_limit, 0)))
        acknowledge(connection, 's');
}

static void handle_sync(Connection *connection, Message *message) {
    message_finish(message);
    session_sync(connection->session);
}

static int64_t time_to_wake(const Connection *connection, int64_t idle_deadline_us) {
    const Interrupts *interrupts = &connection->wire.interrupts;
    return clock_sooner(idle_deadline_us, clock_sooner(interrupts->transaction_deadline_us,
                                                       interrupts->firm_deadline_us));
}

static void heed_deadlines(Connection *connection, int64_t idle_deadline_us) {
    Interrupts *interrupts = &connection->wire.interrupts;
    interrupt_check_firm_deadline(interrupts);
    int64_t deadline_us = clock_sooner(idle_deadline_us, interrupts->transaction_deadline_us);
    if (!clock_has_passed(deadline_us))
        return;
    if (deadline_us != idle_deadline_us)
        raise_fatal(SQLSTATE_TRANSACTION_TIMEOUT,
                    "terminating connection due to transaction timeout");
    if (session_transaction_status(connection->session) == 'I')
        raise_fatal(SQLSTATE_IDLE_SESSION_TIMEOUT,
                    "terminating connection due to idle-session timeout");
    raise_fatal(SQLSTATE_IDLE_IN_TRANSACTION_SESSION_TIMEOUT,
                "terminating connection due to idle-in-transaction timeout");
}

/* Between messages. A client that does not read loses its locks, like one that does not write. */
static void flush(Connection *connection, int64_t idle_deadline_us) {
    while (!wire_try_flush(&connection->wire, time_to_wake(connection, idle_deadline_us))) {
        heed_deadlines(connection, idle_deadline_us);
        session_heed_interrupts(connection->session);
    }
}

static void handle_flush(Connection *connection, Message *message) {
    message_finish(message);
    flush(connection, 0);
}

static void handle_function_call(Connection *connection UNUSED, Message *message UNUSED) {
    raise_unsupported(0, "the fast-path function call");
}

/* The wire lets only known types through. Those with no handler are the rest of a failed COPY. */
static const struct {
    void (*handle)(Connection *, Message *);
    bool ends_with_ready;
} requests[UINT8_MAX + 1] = {
    ['Q'] = {handle_query, true}, ['S'] = {handle_sync, true}, ['F'] = {handle_function_call, true},
    ['P'] = {handle_parse},       ['B'] = {handle_bind},       ['D'] = {handle_describe},
    ['E'] = {handle_execute},     ['C'] = {handle_close},      ['H'] = {handle_flush},
};

/* Returns the deadline for the next message, or zero. */
static int64_t send_ready(Connection *connection, int64_t now_us) {
    session_idle(connection->session);
    reply_settings(connection);
    char status = session_transaction_status(connection->session);
    Wire *wire = &connection->wire;
    wire_reserve_critical(wire, 8);
    wire_put(wire, 'Z', &status, 1);
    int64_t timeout_ms = status == 'I'
                             ? connection->settings->idle_session_timeout_ms
                             : connection->settings->idle_in_transaction_session_timeout_ms;
    int64_t idle_deadline_us = timeout_ms ? now_us + 1000 * timeout_ms : 0;
    int limit_us = connection->settings->busy_poll_us;
    bool polls =
        limit_us && !wire_has_input(wire) && busy_poll_is_worthwhile(&connection->busy_poll);
    flush(connection, idle_deadline_us);
    if (polls)
        busy_poll(&connection->busy_poll, wire->transport.socket, limit_us);
    return idle_deadline_us;
}

static void await_message(Connection *connection, int64_t idle_deadline_us, Message *message) {
    while (!wire_receive(&connection->wire, FRAMING_SESSION,
                         time_to_wake(connection, idle_deadline_us), message)) {
        heed_deadlines(connection, idle_deadline_us);
        session_idle(connection->session);
        flush(connection, idle_deadline_us); /* It may have been woken for a notification. */
    }
}

/* Sends what is owed, and gives the next message in the exchange. */
static void take_turn(Exchange *exchange) {
    enum { BACKLOG_BYTES = 64 * 1024 };
    Connection *connection = exchange->connection;
    bool is_idle = exchange->owes_ready;
    int64_t idle_since_us = is_idle ? clock_monotonic_us() : 0;
    int64_t idle_deadline_us = is_idle ? send_ready(connection, idle_since_us) : 0;
    exchange->owes_ready = false;
    if (connection->wire.finished > BACKLOG_BYTES || exchange->owes_flush)
        flush(connection, 0);
    exchange->owes_flush = false;
    arena_reset(connection->arena);
    wire_tidy(&connection->wire);
    await_message(connection, idle_deadline_us, &exchange->message);
    if (!is_idle)
        return;
    batching_note_wait(&connection->batching, clock_monotonic_us() - idle_since_us);
    /* A cancel that came while there was nothing to cancel is not meant for this message. */
    if (atomic_load(&connection->wire.interrupts.pending))
        session_idle(connection->session);
}

static void serve_until_error(void *argument) {
    Exchange *exchange = argument;
    Message *message = &exchange->message;
    for (;;) {
        take_turn(exchange);
        if (message->type == 'X')
            return;
        if (message->type == 'S')
            exchange->is_skipping = false;
        if (exchange->is_skipping || !requests[message->type].handle)
            continue;
        requests[message->type].handle(exchange->connection, message);
        exchange->owes_ready = requests[message->type].ends_with_ready;
    }
}

static void recover(Exchange *exchange, const Error *error) {
    Connection *connection = exchange->connection;
    int type = exchange->message.type;
    /* A message that was going to be ignored can still fail, by being too large to read. */
    if (exchange->is_skipping || !requests[type].handle)
        return;
    reply_error(connection, error);
    session_recover(connection->session, error);
    exchange->owes_ready = requests[type].ends_with_ready;
    exchange->is_skipping = exchange->owes_flush = !exchange->owes_ready;
}

void requests_serve(Connection *connection) {
    Exchange exchange = {.connection = connection, .owes_ready = true};
    for (const Error *error; (error = error_catch(serve_until_error, &exchange));) {
        if (error->severity == SEVERITY_FATAL || exchange.owes_ready)
            error_raise(error);
        recover(&exchange, error);
    }
}
