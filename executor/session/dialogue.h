/* executor/session/dialogue.h: what a session remembers from one message to the next. */
#pragma once
#include "base/hash_map.h"
#include "executor/session/block.h"
#include "executor/session/lease.h"
#include "executor/session/registry.h"

/* The text of a Query or Parse message. Its lease also holds the syntax, which prepared statements,
 * portals and their programs borrow. */
typedef struct Script {
    Lease *lease;
    const char *text;
    size_t length;
} Script;

typedef struct Dialogue {
    Block block;
    ArenaPool pool;

    /* The request that is being served. */
    bool is_busy;         /* From a message until the end of its Query or the next Sync. */
    Arena *request_arena; /* Lives until a message names another script. */
    const Script *script; /* NULL between requests. */
    Arena *row_arena;     /* For converting one row. */

    struct Prepared *unnamed_statement;
    HashMap statements;
    struct PlanCache *plan_cache; /* NULL until the first Query. */

    struct Portal *portals; /* Newest first. */
    uint64_t next_portal_number;
    const struct Portal *last_bound; /* NULL once any portal has run since. */

    struct Listener *listener; /* NULL until the first LISTEN or NOTIFY. */
    bool has_set_role;
    uint64_t settings_generation; /* The last that was acted on. */
    RegistryEntry entry;
} Dialogue;
