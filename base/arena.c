#include "base/arena.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/memory_trial.h"

enum { FIRST_CHUNK_BYTES = 4096, LARGEST_CHUNK_BYTES = 1 << 20, LARGEST_KEPT_BYTES = 32 * 1024 };
static const size_t largest_block_bytes = (size_t)1 << 34;

typedef struct ArenaChunk {
    struct ArenaChunk *older;
    size_t size;
    char bytes[];
} ArenaChunk;

typedef struct ArenaCleanup {
    void (*run)(void *);
    void *argument;
    struct ArenaCleanup *older;
} ArenaCleanup;

Arena *arena_create(void) {
    Arena *arena = memory_allocate(sizeof *arena);
    *arena = (Arena){.next_chunk_bytes = FIRST_CHUNK_BYTES};
    return arena;
}

static void run_cleanups(Arena *arena) {
    while (arena->cleanups) {
        ArenaCleanup *cleanup = arena->cleanups;
        arena->cleanups = cleanup->older;
        cleanup->run(cleanup->argument);
    }
}

static void free_contents(void *argument) {
    Arena *arena = argument;
    run_cleanups(arena);
    for (ArenaChunk *chunk = arena->chunks, *older; chunk; chunk = older) {
        older = chunk->older;
        memory_free(chunk);
    }
}

/* The child's first few bytes come from the parent, because most children stay that small. */
Arena *arena_create_child(Arena *parent) {
    enum { BORROWED_BYTES = 256 };
    Arena *child = arena_allocate(parent, sizeof *child + BORROWED_BYTES);
    char *start = (char *)(child + 1), *end = start + (memory_trial_refuses ? 0 : BORROWED_BYTES);
    *child = (Arena){.next = start,
                     .end = end,
                     .next_chunk_bytes = FIRST_CHUNK_BYTES,
                     .first_next = start,
                     .first_end = end};
    ASAN_POISON_MEMORY_REGION(start, BORROWED_BYTES);
    arena_on_reset(parent, free_contents, child);
    return child;
}

void arena_destroy(Arena *arena) {
    if (!arena)
        return;
    free_contents(arena);
    memory_free(arena);
}

void arena_destroy_on_error(Error *error UNUSED, void *arena) {
    arena_destroy(arena);
}

size_t arena_size(const Arena *arena) {
    size_t size = 0;
    for (const ArenaChunk *chunk = arena->chunks; chunk; chunk = chunk->older)
        size += chunk->size;
    return size;
}

/* Keeping the largest modest chunk lets a repeated statement run without calling malloc. */
void arena_release(Arena *arena) {
    run_cleanups(arena);
    ArenaChunk *kept = NULL;
    for (ArenaChunk *chunk = arena->chunks, *older; chunk; chunk = older) {
        older = chunk->older;
        if (chunk->size > LARGEST_KEPT_BYTES || memory_trial_refuses ||
            (kept && chunk->size <= kept->size)) {
            memory_free(chunk);
            continue;
        }
        memory_free(kept);
        kept = chunk;
    }
    arena->chunks = kept;
    arena->next_chunk_bytes = FIRST_CHUNK_BYTES;
    if (kept) {
        kept->older = NULL;
        arena->first_next = kept->bytes;
        arena->first_end = kept->bytes + kept->size;
        arena->next_chunk_bytes = MAXIMUM(2 * kept->size, FIRST_CHUNK_BYTES);
    }
    arena->next = arena->first_next;
    arena->end = arena->first_end;
    ASAN_POISON_MEMORY_REGION(arena->next, (size_t)(arena->end - arena->next));
}

void arena_on_reset(Arena *arena, void (*cleanup)(void *), void *argument) {
    ArenaCleanup *entry = arena_allocate(arena, sizeof *entry);
    *entry = (ArenaCleanup){cleanup, argument, arena->cleanups};
    arena->cleanups = entry;
}

void *arena_allocate_slowly(Arena *arena, size_t size) {
    if (size > largest_block_bytes)
        raise_error(SQLSTATE_OUT_OF_MEMORY, "invalid memory alloc request size %zu", size);
    size_t chunk_bytes =
        MAXIMUM(arena_footprint(size), memory_trial_refuses ? 0 : arena->next_chunk_bytes);
    ArenaChunk *chunk = memory_allocate(sizeof *chunk + chunk_bytes);
    *chunk = (ArenaChunk){.older = arena->chunks, .size = chunk_bytes};
    arena->chunks = chunk;
    arena->next = chunk->bytes + arena_footprint(size);
    arena->end = chunk->bytes + chunk_bytes;
    ASAN_POISON_MEMORY_REGION(chunk->bytes + size, chunk_bytes - size);
    arena->next_chunk_bytes = MINIMUM(2 * arena->next_chunk_bytes, LARGEST_CHUNK_BYTES);
    return chunk->bytes;
}

void *arena_zeroed(Arena *arena, size_t size) {
    return memset(arena_allocate(arena, size), 0, size);
}

void *arena_copy(Arena *arena, const void *bytes, size_t size) {
    void *copy = arena_allocate(arena, size);
    return size ? memcpy(copy, bytes, size) : copy;
}

char *arena_copy_text(Arena *arena, const char *bytes, size_t length) {
    char *copy = arena_allocate(arena, length + 1);
    copy[length] = '\0';
    return length ? memcpy(copy, bytes, length) : copy;
}

char *arena_copy_string(Arena *arena, const char *text) {
    return text ? arena_copy_text(arena, text, strlen(text)) : NULL;
}

char *arena_format(Arena *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char brief[128];
    size_t length = (size_t)vsnprintf(brief, sizeof brief, format, arguments);
    va_end(arguments);
    if (length < sizeof brief)
        return arena_copy(arena, brief, length + 1);
    char *text = arena_allocate(arena, length + 1);
    va_start(arguments, format);
    vsnprintf(text, length + 1, format, arguments);
    va_end(arguments);
    return text;
}
