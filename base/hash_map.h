/* base/hash_map.h: a map from byte strings to pointers, for one thread at a time.
 *
 * `HashMap map = {.arena = arena};` is an empty one. With no arena the entries live on the heap,
 * and the owner calls hash_map_free. Keys are copied. Entries never move, and are linked in the
 * order of their insertion: `for (HashEntry *entry = map.first; entry; entry = entry->later)`. */
#pragma once
#include "base/arena.h"

typedef struct HashEntry {
    struct HashEntry *next_in_bucket, *later, *earlier;
    void *value;
    uint32_t hash, key_length;
    char key[]; /* With a terminator. */
} HashEntry;

typedef struct HashMap {
    Arena *arena;
    HashEntry **buckets, *first, *last;
    size_t count, bucket_count;
} HashMap;

uint64_t hash_bytes(const void *bytes, size_t length);

HashEntry *hash_map_find(const HashMap *map, const void *key, size_t length);
/* Finds the entry, or adds one whose value is NULL. */
HashEntry *hash_map_insert(HashMap *map, const void *key, size_t length);
void hash_map_remove(HashMap *map, HashEntry *entry);
void hash_map_free(HashMap *map);

/* The same for keys that are C strings. */
void *hash_map_get(const HashMap *map, const char *name);
void hash_map_put(HashMap *map, const char *name, const void *value);
