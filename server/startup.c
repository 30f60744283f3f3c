#include "server/startup.h"

#include <ctype.h>
#include <strings.h>

#include "base/list.h"
#include "base/scram.h"
#include "base/utf8.h"
#include "server/authentication.h"
#include "server/flags.h"
#include "server/replies.h"

enum {
    PROTOCOL_MAJOR = 3,
    CANCEL_REQUEST = 1234 << 16 | 5678,
    SSL_REQUEST = 1234 << 16 | 5679,
    GSS_REQUEST = 1234 << 16 | 5680,
};

typedef struct StartupPacket {
    const char *user, *database, *options;
    List names, values; /* Of settings. */
    List extensions;    /* Of the protocol, none of which is known. */
} StartupPacket;

/* Bytes that came before the handshake could be anyone's, and would pass for encrypted ones. */
static void answer_encryption_request(Connection *connection, const Message *request, bool is_ssl) {
    Wire *wire = &connection->wire;
    message_finish(request);
    if (wire_has_input(wire))
        raise_fatal(SQLSTATE_PROTOCOL_VIOLATION, "received unencrypted data after %s request",
                    is_ssl ? "SSL" : "GSSAPI encryption");
    bool accepts = is_ssl && connection->server->tls && address_is_tcp(&connection->peer);
    wire_put_byte(wire, accepts ? 'S' : 'N');
    connection_send_login(connection);
    if (!accepts)
        return;
    wire->is_broken = true; /* No error can be sent in the middle of a handshake. */
    transport_use_tls(&wire->transport, tls_begin(connection->server->tls, wire->transport.socket));
    ssize_t outcome;
    while ((outcome = transport_handshake(&wire->transport, connection->login_deadline_us)) ==
           TRANSPORT_WOKEN)
        connection_check_login(connection);
    if (outcome == TRANSPORT_CLOSED)
        raise_fatal(SQLSTATE_PROTOCOL_VIOLATION, "could not accept SSL connection");
    wire->is_broken = false;
}

/* Each kind of encryption may be asked for once. Gives the first packet that is something else. */
static Message negotiate_encryption(Connection *connection, uint32_t *code) {
    bool may_ask_ssl = true, may_ask_gss = true;
    for (;;) {
        Message packet = connection_receive_login(connection, FRAMING_STARTUP);
        *code = (uint32_t)message_int32(&packet);
        if (*code == SSL_REQUEST && may_ask_ssl)
            may_ask_ssl = false;
        else if (*code == GSS_REQUEST && may_ask_gss && !connection->wire.transport.tls)
            may_ask_gss = false;
        else
            return packet;
        answer_encryption_request(connection, &packet, *code == SSL_REQUEST);
    }
}

static char *read_string(Arena *arena, Message *message) {
    size_t length;
    const char *text = message_string(message, &length);
    utf8_validate(text, length);
    return arena_copy_text(arena, text, length);
}

static const char *clip_name(char *name) {
    name[utf8_clip(name, strlen(name), NAME_MAX_BYTES)] = '\0';
    return name;
}

static void refuse_replication(const char *value) {
    static const char *const negatives[] = {"false", "off", "no", "0"};
    for (size_t i = 0; i < COUNT_OF(negatives); i++)
        if (strcasecmp(value, negatives[i]) == 0)
            return;
    raise_unsupported(0, "replication");
}

static StartupPacket read_packet(Arena *arena, Message *message) {
    StartupPacket packet = {.user = "", .database = "", .options = ""};
    for (char *name; *(name = read_string(arena, message));) {
        char *value = read_string(arena, message);
        if (strcmp(name, "user") == 0) {
            packet.user = clip_name(value);
        } else if (strcmp(name, "database") == 0) {
            packet.database = clip_name(value);
        } else if (strcmp(name, "options") == 0) {
            packet.options = value;
        } else if (strcmp(name, "replication") == 0) {
            refuse_replication(value);
        } else if (strncmp(name, "_pq_.", strlen("_pq_.")) == 0) {
            list_append(arena, &packet.extensions, name);
        } else {
            list_append(arena, &packet.names, name);
            list_append(arena, &packet.values, value);
        }
    }
    message_finish(message);
    if (!*packet.user)
        raise_fatal(SQLSTATE_INVALID_AUTHORIZATION_SPECIFICATION,
                    "no PostgreSQL user name specified in startup packet");
    if (!*packet.database)
        packet.database = packet.user;
    return packet;
}

static void send_protocol_version(Wire *wire, List unknown_extensions) {
    Buffer *out = wire_begin(wire, 'v');
    buffer_append_big_endian(out, PROTOCOL_MAJOR << 16, 4);
    buffer_append_big_endian(out, (uint32_t)unknown_extensions.count, 4);
    for (int i = 0; i < unknown_extensions.count; i++)
        buffer_append(out, unknown_extensions.items[i], strlen(unknown_extensions.items[i]) + 1);
    wire_end(wire);
}

/* Words end at white space, and a backslash protects the character after it. NULL at the end. */
static char *next_word(Arena *arena, const char **cursor) {
    const char *text = *cursor;
    while (isspace((unsigned char)*text))
        text++;
    if (!*text)
        return NULL;
    Buffer word = {.arena = arena};
    for (; *text && !isspace((unsigned char)*text); text++) {
        if (*text == '\\' && text[1])
            text++;
        buffer_append_byte(&word, *text);
    }
    *cursor = text;
    return buffer_string(&word);
}

static void apply_settings(Connection *connection, const StartupPacket *packet) {
    connection->store = setting_store_copy(connection->server->settings);
    connection->settings = setting_store_values(connection->store);
    const char *options = packet->options;
    for (char *word; (word = next_word(connection->arena, &options));) {
        char *assignment = NULL;
        if (strncmp(word, "-c", 2) == 0 || strncmp(word, "--", 2) == 0)
            assignment = word[2] ? word + 2 : next_word(connection->arena, &options);
        if (!assignment)
            raise_fatal(SQLSTATE_SYNTAX_ERROR,
                        "invalid command-line argument for server process: %.200s", word);
        flags_assign_setting(connection->store, assignment, SCOPE_STARTUP);
    }
    for (int i = 0; i < packet->names.count; i++)
        setting_set(connection->store, packet->names.items[i], packet->values.items[i],
                    SCOPE_STARTUP);
}

/* Only a client that has logged in takes a place, so strangers cannot fill them. */
static void admit(Connection *connection) {
    _Atomic int *count = &connection->server->session_count;
    int seen = atomic_load(count);
    do {
        if (seen >= connection->settings->max_connections)
            raise_fatal(SQLSTATE_TOO_MANY_CONNECTIONS, "sorry, too many clients already");
    } while (!atomic_compare_exchange_weak(count, &seen, seen + 1));
    connection->is_admitted = true;
}

static void open_session(Connection *connection, const StartupPacket *packet,
                         bool creates_on_first_use) {
    char host[INET6_ADDRSTRLEN];
    bool is_tcp = address_is_tcp(&connection->peer);
    SessionRequest request = {
        .user = packet->user,
        .database = packet->database,
        .creates_on_first_use = creates_on_first_use,
        .settings = connection->store,
        .client = &connection->client,
        .interrupts = &connection->wire.interrupts,
        .client_address = is_tcp ? address_host(&connection->peer, host) : NULL,
        .client_port = is_tcp ? address_port(&connection->peer) : -1,
    };
    scram_random(&request.cancel_key, sizeof request.cancel_key);
    connection->session = session_open(&request);
    reply_settings(connection);
    Buffer *out = wire_begin(&connection->wire, 'K');
    buffer_append_big_endian(out, (uint32_t)session_process_id(connection->session), 4);
    buffer_append_big_endian(out, (uint32_t)request.cancel_key, 4);
    wire_end(&connection->wire);
}

bool startup_run(Connection *connection) {
    uint32_t code;
    Message message = negotiate_encryption(connection, &code);
    if (code == CANCEL_REQUEST) {
        int32_t process_id = message_int32(&message);
        int32_t cancel_key = message_int32(&message);
        message_finish(&message);
        sessions_cancel(process_id, cancel_key);
        return false;
    }
    uint32_t major = code >> 16, minor = code & 0xFFFF;
    if (major != PROTOCOL_MAJOR)
        raise_fatal(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "unsupported frontend protocol %u.%u: server supports 3.0 to 3.0", major,
                    minor);
    StartupPacket packet = read_packet(connection->arena, &message);
    if (minor > 0 || packet.extensions.count > 0)
        send_protocol_version(&connection->wire, packet.extensions);
    bool creates_on_first_use = authenticate(connection, packet.user);
    admit(connection);
    apply_settings(connection, &packet);
    open_session(connection, &packet, creates_on_first_use);
    return true;
}
