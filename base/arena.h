/* base/arena.h: memory that is freed by lifetime.
 *
 * An arena belongs to one thread at a time. Allocation never returns NULL: it raises 53200. Blocks
 * are aligned to 8 bytes. */
#pragma once
#include "base/common.h"

/* AddressSanitizer is told which bytes are in use, and a block is followed by at least one that is
 * not. It would otherwise see no overflow within a chunk, and no use after a reset. */
#ifndef __has_feature
#define __has_feature(feature) 0
#endif
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
#include <sanitizer/asan_interface.h>
enum { ARENA_GAP_BYTES = 1 };
#else
#define ASAN_POISON_MEMORY_REGION(bytes, size) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(bytes, size) ((void)0)
enum { ARENA_GAP_BYTES = 0 };
#endif

typedef struct Arena {
    char *next, *end; /* The free part of the newest chunk. */
    struct ArenaChunk *chunks;
    struct ArenaCleanup *cleanups;
    size_t next_chunk_bytes;
    char *first_next, *first_end; /* What a reset goes back to. */
} Arena;

Arena *arena_create(void);
/* A child ends with its parent's next reset, and is never destroyed directly. It takes memory of
 * its own only when it is used. */
Arena *arena_create_child(Arena *parent);
void arena_destroy(Arena *arena);
/* For an ErrorFrame whose argument is an arena that nobody else would free. */
struct Error;
void arena_destroy_on_error(struct Error *error, void *arena);

size_t arena_size(const Arena *arena); /* The bytes that it holds, without its children's. */

void arena_release(Arena *arena);
/* Runs the cleanups, newest first, and frees everything. One small chunk is kept for reuse. */
static inline void arena_reset(Arena *arena) {
    if (arena->next != arena->first_next)
        arena_release(arena);
}

/* For what an arena cannot own, such as files and library objects. A cleanup must not raise. */
void arena_on_reset(Arena *arena, void (*cleanup)(void *), void *argument);

static inline size_t arena_footprint(size_t size) {
    return (size + ARENA_GAP_BYTES + 7) & ~(size_t)7;
}

void *arena_allocate_slowly(Arena *arena, size_t size);
static inline void *arena_allocate(Arena *arena, size_t size) {
    if (size >= (size_t)(arena->end - arena->next))
        return arena_allocate_slowly(arena, size);
    void *block = arena->next;
    arena->next += arena_footprint(size);
    ASAN_UNPOISON_MEMORY_REGION(block, size);
    return block;
}

void *arena_zeroed(Arena *arena, size_t size);
void *arena_copy(Arena *arena, const void *bytes, size_t size);
char *arena_copy_string(Arena *arena, const char *text);               /* NULL gives NULL. */
char *arena_copy_text(Arena *arena, const char *bytes, size_t length); /* Adds a terminator. */
char *arena_format(Arena *arena, const char *format, ...) PRINTF_LIKE(2);

/* Both give zeroed memory. */
#define ARENA_NEW(arena, Type) ((Type *)arena_zeroed(arena, sizeof(Type)))
#define ARENA_ARRAY(arena, Type, count)                                                            \
    ((Type *)arena_zeroed(arena, sizeof(Type) * (size_t)(count)))
