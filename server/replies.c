#include "server/replies.h"

#include <stdio.h>

#include "base/log.h"
#include "base/utf8.h"
#include "server/copy.h"
#include "server/encoding.h"

static void append_string(const Connection *connection, Buffer *out, const char *text) {
    size_t offset = out->length;
    buffer_append(out, text, strlen(text) + 1);
    if (encoding_converts(connection->settings->client_encoding))
        encoding_export_lossily(connection->settings->client_encoding, out, offset);
}

static Format column_format(const ResultShape *shape, int column) {
    return shape->formats ? shape->formats[column] : FORMAT_TEXT;
}

void reply_row_description(Connection *connection, const ResultShape *shape) {
    Buffer *out = wire_begin(&connection->wire, 'T');
    buffer_append_big_endian(out, (uint16_t)shape->column_count, 2);
    for (int i = 0; i < shape->column_count; i++) {
        const ResultColumn *column = &shape->columns[i];
        const Type *type = type_base(column->type);
        append_string(connection, out, column->name);
        buffer_append_big_endian(out, column->table, 4);
        buffer_append_big_endian(out, (uint16_t)column->column_number, 2);
        buffer_append_big_endian(out, type->oid, 4);
        buffer_append_big_endian(out, (uint16_t)type->size, 2);
        buffer_append_big_endian(out, (uint32_t)column->typmod, 4);
        buffer_append_big_endian(out, column_format(shape, i), 2);
    }
    wire_end(&connection->wire);
}

void reply_parameter_description(Connection *connection, const Description *description) {
    Buffer *out = wire_begin(&connection->wire, 't');
    buffer_append_big_endian(out, (uint16_t)description->parameter_count, 2);
    for (int i = 0; i < description->parameter_count; i++)
        buffer_append_big_endian(out, description->parameter_types[i]->oid, 4);
    wire_end(&connection->wire);
}

static void send_parameter_status(void *argument, const char *name, const char *value) {
    Connection *connection = argument;
    wire_reserve_critical(&connection->wire, strlen(name) + strlen(value) + 8);
    Buffer *out = wire_begin(&connection->wire, 'S');
    append_string(connection, out, name);
    append_string(connection, out, value);
    wire_end(&connection->wire);
}

void reply_settings(Connection *connection) {
    setting_store_report(connection->store, send_parameter_status, connection);
}

static void describe_rows(Client *client, const ResultShape *shape) {
    reply_row_description((Connection *)client, shape);
}

/* Values are written straight into the output, and their lengths filled in afterwards. */
static void append_value(Buffer *out, const Conversion *conversion, Value value, Format format,
                         Encoding encoding) {
    buffer_append_big_endian(out, UINT32_MAX, 4);
    if (value.is_null)
        return;
    size_t offset = out->length;
    const Type *type = conversion->type;
    if (format == FORMAT_TEXT) {
        type->methods->to_text(conversion, value, out);
        if (encoding_converts(encoding))
            encoding_export(encoding, out, offset);
    } else {
        if (!type->methods->to_binary)
            raise_error(SQLSTATE_UNDEFINED_FUNCTION,
                        "no binary output function available for type %s", type->sql_name);
        type->methods->to_binary(conversion, value, out);
        if (encoding_converts(encoding))
            encoding_export_binary(conversion->arena, encoding, type, out, offset);
    }
    patch_length(out, offset - 4, out->length - offset);
}

static void send_row(Client *client, const ResultShape *shape, const Value *values,
                     Arena *scratch) {
    Connection *connection = (Connection *)client;
    Conversion conversion = {.arena = scratch,
                             .environment = session_environment(connection->session)};
    Buffer *out = wire_begin(&connection->wire, 'D');
    buffer_append_big_endian(out, (uint16_t)shape->column_count, 2);
    for (int i = 0; i < shape->column_count; i++) {
        conversion.type = type_base(shape->columns[i].type);
        append_value(out, &conversion, values[i], column_format(shape, i),
                     connection->settings->client_encoding);
    }
    wire_end(&connection->wire);
    wire_stream(&connection->wire);
}

/* The tag may announce a commit, which must not be followed by an error for want of memory. */
static void complete(Client *client, const char *command_tag) {
    Wire *wire = &((Connection *)client)->wire;
    size_t length = strlen(command_tag) + 1;
    wire_reserve_critical(wire, length + 8);
    wire_put(wire, 'C', command_tag, length);
}

static void complete_empty(Client *client) {
    wire_put(&((Connection *)client)->wire, 'I', NULL, 0);
}

static void notify(Client *client, int32_t sender, const char *channel, const char *payload) {
    Connection *connection = (Connection *)client;
    wire_reserve_critical(&connection->wire, strlen(channel) + strlen(payload) + 16);
    Buffer *out = wire_begin(&connection->wire, 'A');
    buffer_append_big_endian(out, (uint32_t)sender, 4);
    append_string(connection, out, channel);
    append_string(connection, out, payload);
    wire_end(&connection->wire);
}

static const char *server_address(Client *client, Arena *arena, int *port) {
    Address address = {0};
    socklen_t size = sizeof address;
    if (getsockname(((Connection *)client)->wire.transport.socket, &address.any, &size) != 0 ||
        !address_is_tcp(&address))
        return NULL;
    *port = address_port(&address);
    return address_host(&address, arena_allocate(arena, INET6_ADDRSTRLEN));
}

const Client wire_client = {
    .describe_rows = describe_rows,
    .send_row = send_row,
    .complete = complete,
    .complete_empty = complete_empty,
    .notify = notify,
    .copy_in_begin = copy_in_begin,
    .copy_in_read = copy_in_read,
    .copy_out_begin = copy_out_begin,
    .copy_out_write = copy_out_write,
    .copy_out_end = copy_out_end,
    .server_address = server_address,
};

/* The server counts bytes, and clients count characters. */
static size_t character_position(const Connection *connection, const Error *error) {
    const char *text = error->position <= 0  ? NULL
                       : error->query        ? error->query
                       : connection->session ? session_error_text(connection->session)
                                             : NULL;
    return text ? utf8_count(text, strnlen(text, (size_t)error->position - 1)) + 1 : 0;
}

static void send_fields(Connection *connection, char type, const Error *error) {
    char position[24];
    size_t characters = character_position(connection, error);
    snprintf(position, sizeof position, "%zu", characters);
    const char *severity = severity_name(error->severity);
    const char *plain_sqlstate =
        error->severity == SEVERITY_WARNING ? SQLSTATE_WARNING : SQLSTATE_SUCCESSFUL_COMPLETION;
    const struct {
        char code;
        const char *text;
    } fields[] = {
        {'S', severity},
        {'V', severity},
        {'C', error->sqlstate ? error->sqlstate : plain_sqlstate},
        {'M', error->message},
        {'D', error->detail},
        {'H', error->hint},
        {error->query ? 'p' : 'P', characters ? position : NULL},
        {'q', error->query},
        {'W', error->context},
        {'s', error->schema},
        {'t', error->table},
        {'c', error->column},
        {'d', error->data_type},
        {'n', error->constraint},
        {'R', error->routine},
    };
    size_t length = 8;
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        length += fields[i].text ? strlen(fields[i].text) + 2 : 0;
    wire_reserve_critical(&connection->wire, length);
    Buffer *out = wire_begin(&connection->wire, type);
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        if (!fields[i].text)
            continue;
        buffer_append_byte(out, fields[i].code);
        append_string(connection, out, fields[i].text);
    }
    buffer_append_byte(out, 0);
    wire_end(&connection->wire);
}

void reply_error(Connection *connection, const Error *error) {
    bool is_plain_disconnect =
        connection->wire.is_broken && strcmp(error->sqlstate, SQLSTATE_CONNECTION_FAILURE) == 0;
    if (is_plain_disconnect)
        return;
    if (error->severity == SEVERITY_FATAL || strncmp(error->sqlstate, "XX", 2) == 0)
        log_message(error->severity, "%s", error->message);
    send_fields(connection, 'E', error);
}

/* Sent at once, because the statement may go on to wait for a long time. */
void reply_notice(const Error *notice, void *argument) {
    Connection *connection = argument;
    if (notice->severity < connection->settings->client_min_messages &&
        notice->severity != SEVERITY_INFO)
        return;
    if (connection->wire.output.length != connection->wire.finished) {
        /* It came in the middle of a row, where the protocol has no room. */
        log_message(notice->severity, "%s", notice->message);
        return;
    }
    send_fields(connection, 'N', notice);
    /* Nothing may be raised here, so an interrupt is left to the statement's next check. */
    if (!wire_try_flush(&connection->wire, interrupt_next_deadline(&connection->wire.interrupts)))
        interrupt_countdown = 0;
}
