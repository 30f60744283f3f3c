/* executor/session/lease.h: arenas that are reused, and arenas that several owners share.
 *
 * Statements and portals come and go with every message. Taking their arenas from a pool, each with
 * a chunk left from its last use, keeps malloc out of a repeated statement. */
#pragma once
#include "base/arena.h"

enum { POOL_CAPACITY = 6 };

typedef struct ArenaPool {
    int count;
    Arena *spares[POOL_CAPACITY];
} ArenaPool;

/* Gives a zeroed block, and the arena whose first it is. */
void *pool_take(ArenaPool *pool, size_t size, Arena **arena);
void pool_give_back(ArenaPool *pool, Arena *arena); /* Resets it. */
void pool_free(ArenaPool *pool);

/* The arena goes back to the pool with the last reference. */
typedef struct Lease {
    Arena *arena;
    ArenaPool *pool;
    int references;
} Lease;

/* Its one reference lasts until the holder is reset, so an error cannot leak it. */
Lease *lease_create(ArenaPool *pool, Arena *holder);
/* Adds a reference that lasts until the holder is reset. */
void lease_hold(Lease *lease, Arena *holder);

static inline void lease_retain(Lease *lease) {
    lease->references++;
}

void lease_release(Lease *lease);
