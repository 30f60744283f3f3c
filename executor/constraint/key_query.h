/* executor/constraint/key_query.h: the SQL that enforces a foreign key, and its cached programs.
 *
 * Being ordinary statements, these wait, lock and conflict as the transaction's protocol says. */
#pragma once
#include "base/hash_map.h"
#include "executor/session_state.h"

typedef struct ForeignKey {
    const Constraint *constraint;
    const Table *referencing, *referenced;
} ForeignKey;

/* The first takes a referencing row's key as its parameters, and the rest a referenced row's. */
typedef enum KeyQuery {
    KEY_QUERY_FIND_REFERENCED,
    KEY_QUERY_FIND_REPLACEMENT,
    KEY_QUERY_FIND_REFERENCING,
    KEY_QUERY_DELETE,
    KEY_QUERY_UPDATE, /* The new key, and then the old. */
    KEY_QUERY_SET_NULL_ON_UPDATE,
    KEY_QUERY_SET_NULL_ON_DELETE,
    KEY_QUERY_SET_DEFAULT_ON_UPDATE,
    KEY_QUERY_SET_DEFAULT_ON_DELETE,
} KeyQuery;

/* One connection's programs. A zeroed one is empty. */
typedef struct KeyQueryCache {
    HashMap programs;
    uint64_t catalog_version;
} KeyQueryCache;

void key_query_cache_free(KeyQueryCache *cache);

ForeignKey foreign_key_of(const Session *session, const Constraint *constraint);

/* Runs it as the owner of its table, and returns whether it gave a row. After an error the caller
 * resets the arena before the rollback. */
bool key_query_run(Session *session, Arena *arena, KeyQueryCache *cache, const ForeignKey *key,
                   KeyQuery query, const Value *parameters);

/* The key of some referencing row that breaks the constraint, or NULL. It locks no row. */
const Value *key_query_find_orphan(Session *session, Arena *arena, const ForeignKey *key);
