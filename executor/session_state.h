/* executor/session_state.h: what the parts of the executor share about their connection. */
#pragma once
#include "catalog/catalog.h"
#include "executor/session.h"

/* A table whose rows a command is checking or rewriting, which no function that it calls may
 * change.
 */
typedef struct AlteredTable {
    Oid oid;
    const struct AlteredTable *outer;
} AlteredTable;

struct Session {
    Environment environment;
    SettingStore *settings;
    Client *client;
    Interrupts *interrupts;
    Arena *arena; /* Lives as long as the connection. */

    int32_t process_id;
    Oid database, session_role, current_role;
    int borrowed_roles; /* How many callers run as an owner, who must not be changed under them. */
    int trigger_depth;  /* Foreign keys' actions count too, as in PostgreSQL. */
    Transaction *transaction;
    CatalogView *catalog;
    const AlteredTable *altered_table;

    struct Dialogue *dialogue;             /* See executor/session/dialogue.h. */
    struct NameCache *names;               /* See executor/names.c. */
    struct SequenceMemory *sequences;      /* See executor/sequence_functions.c. */
    struct Recorder *recorder;             /* See executor/record/recorder.h. */
    const struct Transitions *transitions; /* See executor/trigger/transition.h. */
    struct Execution *execution;     /* The newest of those whose tables must stay as they are. */
    struct EventQueue *events;       /* See executor/run/events.h. */
    struct Interpreter *interpreter; /* See executor/plpgsql/interpreter.h. */
};

static inline bool session_is_altering(const Session *session, Oid table) {
    for (const AlteredTable *altered = session->altered_table; altered; altered = altered->outer)
        if (altered->oid == table)
            return true;
    return false;
}
