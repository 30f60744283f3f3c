/* executor/index_keys.h: from an index's definition to its keys and its storage. */
#pragma once
#include "executor/session_state.h"

/* Attaches an empty index to the table's heap. Neither object need be in the catalog, and nothing
 * is borrowed from them. The caller detaches the index if it is not wanted after all. */
HeapIndex *index_storage_attach(Session *session, const Table *table, const Index *index);

typedef enum UniquenessCheck {
    UNIQUENESS_TRUSTED, /* As in recovery. It needs no transaction. */
    UNIQUENESS_CHECKED, /* Raises 23505, "could not create unique index". */
} UniquenessCheck;

/* Enters the heap's rows, and has the storage enforce uniqueness if the definition says so. Writers
 * may be at work, provided that they all began after the attachment. */
void index_storage_fill(Session *session, Arena *arena, const Table *table, const Index *index,
                        HeapIndex *storage, UniquenessCheck check);

/* Both steps, with writers kept out by the caller. An error leaves nothing attached. */
HeapIndex *index_storage_build(Session *session, Arena *arena, const Table *table,
                               const Index *index, UniquenessCheck check);

/* The version's key for a message, under today's names and the session's settings: "(a, b)=(1, 2)".
 */
const char *index_describe_key(Session *session, Arena *arena, const Table *table,
                               const Index *index, const Version *version);

/* For what must come out the same on every thread, whatever its connection has set. */
extern const Environment fixed_environment;
