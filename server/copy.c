#include "server/copy.h"

#include "base/utf8.h"
#include "server/connection.h"
#include "server/encoding.h"

static void send_copy_response(Connection *connection, char type, Format format, int column_count) {
    Buffer *out = wire_begin(&connection->wire, type);
    buffer_append_byte(out, (int)format);
    buffer_append_big_endian(out, (uint16_t)column_count, 2);
    for (int i = 0; i < column_count; i++)
        buffer_append_big_endian(out, format, 2);
    wire_end(&connection->wire);
}

void copy_in_begin(Client *client, Format format, int column_count) {
    Connection *connection = (Connection *)client;
    wire_hold_input(&connection->wire); /* The executor is still using the query's text. */
    send_copy_response(connection, 'G', format, column_count);
    wire_flush_in_statement(&connection->wire);
}

static Message receive_during_statement(Wire *wire) {
    Message message;
    while (
        !wire_receive(wire, FRAMING_SESSION, interrupt_next_deadline(&wire->interrupts), &message))
        interrupt_check_now();
    return message;
}

static _Noreturn void raise_copy_failure(Connection *connection, Message *message) {
    size_t length;
    const char *reason = message_string(message, &length);
    Encoding encoding = connection->settings->client_encoding;
    if (encoding_converts(encoding))
        reason = encoding_import(connection->arena, encoding, reason, &length);
    raise_error(SQLSTATE_QUERY_CANCELED, "COPY from stdin failed: %.*s",
                (int)utf8_valid_length(reason, length), reason);
}

bool copy_in_read(Client *client, const char **bytes, size_t *length) {
    Connection *connection = (Connection *)client;
    for (;;) {
        Message message = receive_during_statement(&connection->wire);
        switch (message.type) {
        case 'd':
            *length = (size_t)(message.end - message.next);
            *bytes = message.next;
            if (*length)
                return true;
            break;
        case 'c':
            return false;
        case 'f':
            raise_copy_failure(connection, &message);
        case 'H':
        case 'S': /* Clients send these before they know that the statement is a COPY. */
            break;
        default:
            raise_fatal(SQLSTATE_PROTOCOL_VIOLATION,
                        "unexpected message type 0x%02X during COPY from stdin", message.type);
        }
    }
}

void copy_out_begin(Client *client, Format format, int column_count) {
    send_copy_response((Connection *)client, 'H', format, column_count);
}

void copy_out_write(Client *client, const char *bytes, size_t length) {
    Connection *connection = (Connection *)client;
    wire_put(&connection->wire, 'd', bytes, length);
    wire_stream(&connection->wire);
}

void copy_out_end(Client *client) {
    wire_put(&((Connection *)client)->wire, 'c', NULL, 0);
}
