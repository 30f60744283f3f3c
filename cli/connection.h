/* cli/connection.h: a connection that never makes its caller wait for a statement.
 *
 * Whatever the server sends is queued as replies in the order of its arrival. The caller decides
 * when to show them, so looking at one connection never disturbs the output of another. */
#pragma once
#include <libpq-fe.h>

#include "base/list.h"

/* Null fields are left to libpq's environment. The database may be a connection string. */
typedef struct Address {
    const char *host, *port, *user, *database, *password;
} Address;

/* Takes the value of psql's -h, -p, -U or -d. Returns false for any other option. */
bool address_set_option(Address *address, int option, const char *value);
bool address_is_given(const Address *address);

typedef enum ReplyKind { REPLY_RESULT, REPLY_NOTICE, REPLY_COPY_DATA } ReplyKind;

typedef struct Reply {
    struct Reply *next;
    ReplyKind kind;
    PGresult *result; /* For REPLY_RESULT. */
    size_t length;    /* Of the text, since binary COPY data has zero bytes. */
    char text[];      /* For the others. */
} Reply;

typedef struct Connection {
    const char *name;
    PGconn *link;
    int pid;
    bool busy;        /* A query was sent, and its last reply has not arrived. */
    bool copying_in;  /* Busy, and the server waits for COPY data. */
    bool copying_out; /* Busy, and the server sends COPY data. */
    Reply *first_reply, *last_reply;
} Connection;

/* Raises if it cannot connect, with 28P01 if a password is wanted. The arena closes it. */
Connection *connection_open(Arena *arena, const Address *address, const char *name);
bool connection_is_lost(const Connection *connection);
/* Connects again if it was lost, and raises if it cannot. */
void connection_restore(Connection *connection);
bool connection_in_transaction(const Connection *connection);

/* Starts a simple query. The connection must not be busy. */
void connection_send(Connection *connection, const char *sql);
/* Queues what has arrived, without waiting. */
void connection_receive(Connection *connection);
void connection_cancel(Connection *connection);
/* Ends COPY FROM STDIN, and makes it fail if a reason is given. */
void connection_end_copy(Connection *connection, const char *failure);

/* The oldest reply or NULL. The caller frees it. */
Reply *connection_take_reply(Connection *connection);
void connection_drop_replies(Connection *connection);
void reply_free(Reply *reply);

/* Runs a query with text parameters to its end. The caller clears the rows. Raises on failure. */
PGresult *connection_query(Connection *connection, const char *sql, int count,
                           const char *const *parameters);

/* Leaves it to the arena to clear the result. */
const PGresult *result_keep(Arena *arena, PGresult *result);

/* Sleeps until a busy connection or the descriptor (-1 for none) has input, a signal comes or the
 * time is up, and then receives. Returns whether the descriptor is ready. */
bool connections_wait(List connections, int descriptor, int64_t timeout_us);
Connection *connections_find(List connections, int pid);
