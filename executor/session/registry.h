/* executor/session/registry.h: what each connection is doing, for any thread to see.
 *
 * Latch order: the registry's, then one entry's. Times are timestamptz, and zero is none. */
#pragma once
#include "base/latch.h"
#include "base/list.h"
#include "cc/transaction.h"

typedef enum SessionState {
    STATE_IDLE,
    STATE_ACTIVE,
    STATE_IDLE_IN_TRANSACTION,
    STATE_IDLE_IN_FAILED_TRANSACTION,
} SessionState;

enum { ACTIVITY_QUERY_BYTES = 1024, ACTIVITY_ADDRESS_BYTES = 46 };

typedef struct Activity {
    int32_t process_id;
    Oid database, role;       /* The role is the one that logged in. */
    Transaction *transaction; /* Never freed, but another connection's once this one has ended. */
    char client_address[ACTIVITY_ADDRESS_BYTES]; /* Empty for a Unix socket. */
    int client_port;
    SessionState state;
    int64_t connection_start, transaction_start, query_start, state_change;
    char application_name[NAME_MAX_BYTES + 1];
    char query[ACTIVITY_QUERY_BYTES]; /* The running or the last one, cut short if need be. */
} Activity;

/* A copy of every connection's Activity, oldest connection first. */
List sessions_list(Arena *arena);
/* These two return false if there is no such connection. */
bool sessions_find(int32_t process_id, Activity *copy);
bool sessions_interrupt(int32_t process_id, InterruptReason reason);
const char *session_state_name(SessionState state); /* As in pg_stat_activity. */

/* The rest serves executor/session/ alone. Only the owner writes an entry, under its latch. */
typedef struct RegistryEntry {
    Latch latch;
    Activity activity;
    int32_t cancel_key;
    Interrupts *interrupts;
    struct RegistryEntry *older, *newer;
} RegistryEntry;

int32_t registry_new_process_id(void);
void registry_add(RegistryEntry *entry);
void registry_remove(RegistryEntry *entry);
void registry_note_query(RegistryEntry *entry, const char *text, size_t length, int64_t time,
                         int64_t transaction_start);
void registry_note_state(RegistryEntry *entry, SessionState state, int64_t time,
                         int64_t transaction_start);
void registry_note_application(RegistryEntry *entry, const char *name);
