/* executor/session.h: one connection's view of the database, and the server's only way in.
 *
 * The calls mirror the messages of the wire protocol. Unless it says otherwise, each may raise;
 * the caller then reports the error and calls session_recover, or session_close if it is FATAL.
 * All are for the session's own thread. */
#pragma once
#include "base/interrupt.h"
#include "executor/client.h"

typedef struct Session Session;
typedef struct SettingStore SettingStore;

typedef struct EngineRequest {
    SettingStore *settings; /* The server's. */
    /* For a cluster that is new. The verifier may be NULL, and also serves an old cluster whose
     * first superuser has no password. */
    const char *superuser, *database, *verifier;
} EngineRequest;

/* Restores the data directory, if there is one, or else makes a new cluster. Call it once, before
 * any session, and the second once the last session has closed. */
void engine_start(const EngineRequest *request);
void engine_stop(void);

typedef struct SessionRequest {
    const char *user, *database;
    bool creates_on_first_use; /* An unknown user, or a database named after the user. */
    SettingStore *settings;    /* The session's own, with the start-up values. It is borrowed. */
    Client *client;
    Interrupts *interrupts;     /* Already attached to this thread. */
    const char *client_address; /* NULL for a Unix socket. */
    int client_port;
    int32_t cancel_key;
} SessionRequest;

Session *session_open(const SessionRequest *request);
/* Rolls back and frees every lock. Never raises. */
void session_close(Session *session);

int32_t session_process_id(const Session *session);
const Environment *session_environment(const Session *session);
/* 'I', 'T' or 'E', as in ReadyForQuery. */
char session_transaction_status(const Session *session);

/* Any thread may call this. */
void sessions_cancel(int32_t process_id, int32_t cancel_key);

/* Runs every statement of the text, in one transaction unless they say otherwise. */
void session_run_query(Session *session, const char *text, size_t length);

/* The empty name is the unnamed statement or portal. A parameter type of zero is inferred. */
void session_parse(Session *session, const char *name, const char *text, size_t length,
                   const Oid *parameter_types, int parameter_count);

typedef struct RawParameter {
    const char *bytes; /* NULL for a null. Borrowed for the call, and not yet checked as UTF-8. */
    size_t length;
    Format format;
} RawParameter;

typedef struct BindRequest {
    const char *portal, *statement;
    const RawParameter *parameters;
    int parameter_count;
    const Format *result_formats; /* None, one for all columns, or one for each. */
    int result_format_count;
} BindRequest;

void session_bind(Session *session, const BindRequest *request);

/* It lives until the next call on the session. */
typedef struct Description {
    const Type *const *parameter_types;
    int parameter_count;
    bool returns_rows;
    ResultShape shape;
} Description;

Description session_describe_statement(Session *session, const char *name);
Description session_describe_portal(Session *session, const char *name);

/* Returns false if the portal was suspended at the row limit, of which zero means none. */
bool session_execute(Session *session, const char *portal, int64_t row_limit);
void session_close_statement(Session *session, const char *name);
void session_close_portal(Session *session, const char *name);
/* Commits the implicit transaction, if there is one. */
void session_sync(Session *session);

/* The text that the position of the error just raised refers to, or NULL. Call it before
 * session_recover. */
const char *session_error_text(const Session *session);
/* Aborts to the innermost savepoint, or the whole transaction. Never raises. */
void session_recover(Session *session, const Error *error);

/* Call whenever a wait for the client is woken between messages. It drops a late cancel, frees the
 * locks of a wounded transaction and raises only FATAL errors. */
void session_heed_interrupts(Session *session);
/* The same, and it passes on notifications. Call it just before ReadyForQuery, and again whenever
 * the wait for the next message is woken. */
void session_idle(Session *session);
