#include "executor/session/lease.h"

/* It stays in the pool until nothing more can fail. */
static Arena *next_spare(ArenaPool *pool) {
    if (pool->count == 0) {
        pool->spares[0] = arena_create();
        pool->count = 1;
    }
    return pool->spares[pool->count - 1];
}

void *pool_take(ArenaPool *pool, size_t size, Arena **arena) {
    Arena *spare = next_spare(pool);
    void *block = arena_zeroed(spare, size);
    pool->count--;
    *arena = spare;
    return block;
}

void pool_give_back(ArenaPool *pool, Arena *arena) {
    arena_reset(arena); /* First, since its cleanups may give back others. */
    if (pool->count < POOL_CAPACITY)
        pool->spares[pool->count++] = arena;
    else
        arena_destroy(arena);
}

void pool_free(ArenaPool *pool) {
    while (pool->count > 0)
        arena_destroy(pool->spares[--pool->count]);
}

void lease_release(Lease *lease) {
    if (--lease->references == 0)
        pool_give_back(lease->pool, lease->arena);
}

static void release_held(void *lease) {
    lease_release(lease);
}

void lease_hold(Lease *lease, Arena *holder) {
    arena_on_reset(holder, release_held, lease);
    lease_retain(lease);
}

Lease *lease_create(ArenaPool *pool, Arena *holder) {
    Arena *arena = next_spare(pool);
    Lease *lease = arena_allocate(arena, sizeof *lease);
    *lease = (Lease){.arena = arena, .pool = pool};
    lease_hold(lease, holder);
    pool->count--;
    return lease;
}
