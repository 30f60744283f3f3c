/* executor/session/portal.h: a statement that is ready to run, or has run part of the way.
 *
 * Every statement runs in one: a Query's in the unnamed portal, and a cursor is one with a name.
 * Portals are numbered as they are made, so those of a transaction or a savepoint are all that come
 * from a certain number on. */
#pragma once
#include "executor/command/command.h"
#include "executor/session/prepared.h"

typedef struct Portal {
    Session *session;
    struct Portal *older;
    Arena *arena;
    const char *name; /* NULL if no client can name it. */
    uint64_t number;
    uint64_t entry_number; /* From the same series, when it last became active. */
    int64_t creation_time;

    /* What it runs. */
    const Script *script;
    const Statement *statement;    /* NULL if the text held none. */
    Prepared *prepared;            /* May be NULL, */
    struct Recurrence *recurrence; /* and so may this; see plan_cache.h. */
    const Type *const *parameter_types;
    const Value *parameters;
    int parameter_count;
    bool returns_rows;
    ResultShape shape;

    bool is_listed; /* In pg_cursors. */
    bool is_cursor, is_binary, is_scrollable, is_holdable;

    bool is_active; /* It is being bound or run, so it must not be freed. */
    bool has_run, has_failed;
    bool is_orphan; /* Its transaction ended while it was active. */

    /* Of a query, until it is stopped. */
    Arena *run_arena;
    const Program *program;
    Execution *execution;
    TransactionMark mark; /* From before it was bound. */

    /* Rows count from one. The position is zero before the first, and past `produced` at the end.
     */
    int64_t position, produced;
    bool is_drained, keeps_rows;
    int64_t forgotten; /* How many were produced before it began to keep them. */
    RowStore rows;
    List table_rows; /* The Row behind each, if it can scroll and be updated. */
    uint64_t written_count;
    const char *command_tag;
} Portal;

/* Replaces the unnamed portal, but raises 42P03 for a name that is in use. The new one is active.
 */
Portal *portal_create(Session *session, const char *name, const Script *script,
                      const Statement *statement);
Portal *portal_create_for(Session *session, const char *name, Prepared *prepared);
Portal *portal_find(Session *session, const char *name); /* NULL if there is none. */
void portal_drop(Portal *portal);
/* Ends its execution, which gives up the snapshot. Kept rows stay. */
void portal_stop(Portal *portal);

/* Brackets the use of a portal. The first raises 55000 if it cannot be run. */
void portal_enter(Portal *portal);
void portal_leave(Portal *portal);

/* For a new portal that has its parameters: finds its shape, and takes a reader's snapshot. */
void portal_bind(Portal *portal);
/* The same for a cursor, whose program has been built in run_arena. */
void portal_start(Portal *portal, const Program *program);

enum { TAG_BYTES = 64 };

/* Runs an entered portal for at most so many rows, where zero is all. They go to the store, or to
 * the client if that is NULL. Returns false if it stopped at the limit, or else fills in the tag.
 */
bool portal_run(Portal *portal, int64_t row_limit, RowStore *store, char tag[TAG_BYTES]);

/* The rest of portal_run.c serves cursors. A row lives until the next call. */
void portal_ready_to_fetch(Portal *portal);
const Value *portal_next(Portal *portal);
const Value *portal_previous(Portal *portal);
/* Runs it to its end, and keeps the rows that are still to come. */
void portal_drain(Portal *portal);

/* Drops the transaction's portals, but drains those that are holdable. Returns whether it ran any.
 */
bool portals_settle_for_commit(Session *session, uint64_t first);
/* None of these raises. An active portal is not dropped, but left an orphan. */
void portals_drop_from(Session *session, uint64_t first);
void portals_fail(Session *session, uint64_t first);
void portals_fail_active(Session *session, uint64_t first_entry);
