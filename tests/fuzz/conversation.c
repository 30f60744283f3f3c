#include "tests/fuzz/conversation.h"

#include <sys/socket.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/utf8.h"
#include "cli/text_file.h"
#include "server/connection.h"

enum { PROTOCOL_3_0 = 3 << 16, HEADER_BYTES = 5, MOST_REPLY_BYTES = 4 << 20 };

typedef struct Peer {
    int socket;
    const char *script;
    size_t script_length;
    char replies[MOST_REPLY_BYTES];
    size_t reply_length;
} Peer;

typedef struct Outcome {
    bool has_failed, may_have_committed;
} Outcome;

static Peer peer;

void script_add(Buffer *script, char type, const char *body, size_t length) {
    if (type)
        buffer_append_byte(script, type);
    buffer_append_big_endian(script, length + 4, 4);
    buffer_append(script, body, length);
}

void script_add_query(Buffer *script, const char *sql) {
    script_add(script, 'Q', sql, strlen(sql) + 1);
}

void script_add_statement(Buffer *script, const char *sql) {
    static const char zeros[8];
    Buffer body = {.arena = script->arena};
    buffer_format(&body, "%c%s%c%c%c", 0, sql, 0, 0, 0);
    script_add(script, 'P', body.bytes, body.length);
    script_add(script, 'B', zeros, 8);
    script_add(script, 'E', zeros, 5);
}

static Buffer script_start(Arena *arena, const char *user, const char *database) {
    Buffer body = {.arena = arena}, script = body;
    buffer_append_big_endian(&body, PROTOCOL_3_0, 4);
    buffer_format(&body, "user%c%s%cdatabase%c%s%c%c", 0, user, 0, 0, database, 0, 0);
    script_add(&script, 0, body.bytes, body.length);
    return script;
}

/* A script is short enough for the socket to hold. Too long a reply is cut off by hanging up. */
static void *play_client(void *argument UNUSED) {
    send(peer.socket, peer.script, peer.script_length, MSG_DONTWAIT);
    shutdown(peer.socket, SHUT_WR);
    for (ssize_t count; (count = recv(peer.socket, peer.replies + peer.reply_length,
                                      sizeof peer.replies - peer.reply_length, 0)) > 0;)
        peer.reply_length += (size_t)count;
    close(peer.socket);
    return NULL;
}

static void check_error(const char *fields, size_t length, bool is_utf8) {
    expect(length >= 2 && !fields[length - 1] && !fields[length - 2], "an error has no end");
    for (const char *field = fields; *field; field += strlen(field) + 1) {
        expect(strcmp(field, "C" SQLSTATE_INTERNAL_ERROR) != 0, "internal error: %s",
               field + strlen(field) + 1);
        expect(!is_utf8 || utf8_valid_length(field, strlen(field)) == strlen(field),
               "an error is not UTF-8: %s", field);
    }
}

static Outcome check_replies(const char *next, const char *end) {
    Outcome outcome = {0};
    bool is_utf8 = true;
    int idle_count = 0;
    /* A request for encryption is refused with a lone letter, where no message could begin. */
    while (next < end && *next == 'N' && (next + 1 == end || next[1]))
        next++;
    while (end - next >= HEADER_BYTES && read_big_endian(next + 1, 4) < (size_t)(end - next)) {
        const char *body = next + HEADER_BYTES;
        size_t length = read_big_endian(next + 1, 4) - 4;
        expect(*next && strchr("123ACDEGHIKNRSTZcdnstv", *next), "a reply has type %d", *next);
        if (*next == 'E' || *next == 'N')
            check_error(body, length, is_utf8);
        is_utf8 &= !(*next == 'C' && strcmp(body, "SET") == 0) &&
                   !(*next == 'S' && strcmp(body, "client_encoding") == 0 &&
                     strcmp(body + sizeof "client_encoding", "UTF8") != 0);
        idle_count += *next == 'Z' && *body == 'I';
        outcome.has_failed |= *next == 'E' && !strstr(body, "FATAL");
        outcome.may_have_committed |= idle_count > 1 || (*next == 'C' && !strcmp(body, "COMMIT"));
        next = body + length;
    }
    return outcome;
}

/* The client has stopped writing from the start, so the server's first look for it ends the work.
 */
static Outcome serve(const char *script, size_t length, sa_family_t family, int64_t patience_us) {
    static Server server;
    server.settings = server_settings();
    int sockets[2];
    pthread_t client;
    expect(socketpair(AF_UNIX, SOCK_STREAM, 0, sockets) == 0, "no sockets");
    peer.socket = sockets[1];
    peer.script = script;
    peer.script_length = length;
    peer.reply_length = 0;
    expect(pthread_create(&client, NULL, play_client, NULL) == 0, "no thread");
    Connection connection;
    connection_open(&connection, &server, sockets[0], &(Address){.any.sa_family = family});
    connection.wire.interrupts.next_client_check_us = clock_monotonic_us() + patience_us;
    connection_serve(&connection);
    connection_close(&connection);
    pthread_join(client, NULL);
    return check_replies(peer.replies, peer.replies + peer.reply_length);
}

void converse(Input bytes, bool is_stranger) {
    serve(bytes.bytes, bytes.length, is_stranger ? AF_INET : AF_UNIX, INPUT_PATIENCE_US);
}

static void serve_in_full(Buffer script) {
    expect(!serve(script.bytes, script.length, AF_UNIX, INT64_MAX / 2).has_failed,
           "the database could not be made");
}

/* Whatever an input did to its own role and database, the keeper's are made on first use. */
static void remake_database(Arena *arena) {
    Buffer script = script_start(arena, "keeper", "keeper");
    script_add_query(&script, "ALTER ROLE postgres SUPERUSER LOGIN PASSWORD NULL");
    script_add_query(&script, "ALTER ROLE postgres RESET ALL");
    script_add_query(&script, "DROP DATABASE IF EXISTS fuzz");
    script_add_query(&script, "CREATE DATABASE fuzz TEMPLATE template0");
    serve_in_full(script);
    script = script_start(arena, "postgres", "fuzz");
    script_add_query(&script, text_file_read(arena, "tests/fuzz/schema.sql"));
    serve_in_full(script);
}

void converse_in_transaction(Buffer script) {
    static bool is_fresh;
    if (!is_fresh)
        remake_database(script.arena);
    Buffer whole = script_start(script.arena, "postgres", "fuzz");
    script_add_query(&whole, "BEGIN");
    buffer_append(&whole, script.bytes, script.length);
    is_fresh = !serve(whole.bytes, whole.length, AF_UNIX, INPUT_PATIENCE_US).may_have_committed;
}
