/* server/connection.h: one client, from its first byte to its last. */
#pragma once
#include "base/scram.h"
#include "base/setting_store.h"
#include "executor/session.h"
#include "server/address.h"
#include "server/batching.h"
#include "server/busy_poll.h"
#include "server/tls.h"
#include "server/wire.h"

/* What all connections share. Only the count changes once they have started. */
typedef struct Server {
    const SettingStore *settings;
    const Tls *tls;                     /* NULL if TLS is off. */
    uint8_t decoy_key[SCRAM_KEY_BYTES]; /* Makes the salts of users who do not exist. */
    _Atomic int session_count;
} Server;

typedef struct Connection {
    Client client; /* First, so that the executor's pointer to it leads back here. */
    Server *server;
    Address peer;
    Wire wire;
    Batching batching;
    BusyPoll busy_poll;
    Arena *arena; /* Lives as long as one message, or the whole login. */
    SettingStore *store;
    const Settings *settings; /* The server's, until the client has logged in. */
    Session *session;
    int64_t login_deadline_us;
    _Atomic bool is_admitted; /* It has logged in, and counts against max_connections. */
} Connection;

/* None of these raises. Between open and close, any thread may post to the wire's interrupts. */
void connection_open(Connection *connection, Server *server, int socket, const Address *peer);
void connection_serve(Connection *connection);
void connection_close(Connection *connection);

/* Waits for a message of the login, under authentication_timeout. */
Message connection_receive_login(Connection *connection, Framing framing);
/* Raises FATAL if the login has run out of time or was told to end. */
void connection_check_login(Connection *connection);
void connection_send_login(Connection *connection);
