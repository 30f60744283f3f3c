#include "base/hash_map.h"

#include <string.h>

#include "base/memory.h"

static uint64_t mix(uint64_t state, uint64_t word) {
    __uint128_t product = (__uint128_t)(state ^ word) * 0x9E3779B97F4A7C15U;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

static inline uint64_t hash_of(const void *bytes, size_t length) {
    const uint8_t *next = bytes;
    uint64_t state = 0x2D358DCCAA6C78A5U + length, word;
    for (; length >= sizeof word; next += sizeof word, length -= sizeof word) {
        memcpy(&word, next, sizeof word);
        state = mix(state, word);
    }
    word = 0;
    for (size_t i = 0; i < length; i++)
        word = word << 8 | next[i];
    return mix(mix(state, word), 0);
}

uint64_t hash_bytes(const void *bytes, size_t length) {
    return hash_of(bytes, length);
}

/* Most keys are a word or two, which is not worth a call. */
static inline bool same_bytes(const char *left, const char *right, size_t length) {
    if (length >= 8 && length <= 16)
        return memcmp(left, right, 8) == 0 && memcmp(left + length - 8, right + length - 8, 8) == 0;
    return length == 0 || memcmp(left, right, length) == 0;
}

static inline HashEntry *find_hashed(const HashMap *map, uint32_t hash, const void *key,
                                     size_t length) {
    if (map->count == 0)
        return NULL;
    HashEntry *entry = map->buckets[hash & (map->bucket_count - 1)];
    for (; entry; entry = entry->next_in_bucket)
        if (entry->hash == hash && entry->key_length == length &&
            same_bytes(entry->key, key, length))
            break;
    return entry;
}

HashEntry *hash_map_find(const HashMap *map, const void *key, size_t length) {
    return find_hashed(map, (uint32_t)hash_of(key, length), key, length);
}

static void *allocate(HashMap *map, size_t size) {
    return map->arena ? arena_allocate(map->arena, size) : memory_allocate(size);
}

static void release(HashMap *map, void *block) {
    if (!map->arena)
        memory_free(block);
}

static void link_in_bucket(HashMap *map, HashEntry *entry) {
    HashEntry **bucket = &map->buckets[entry->hash & (map->bucket_count - 1)];
    entry->next_in_bucket = *bucket;
    *bucket = entry;
}

static void grow(HashMap *map) {
    size_t bucket_count = MAXIMUM(16, 4 * map->bucket_count);
    size_t size = bucket_count * sizeof(HashEntry *);
    HashEntry **buckets = memset(allocate(map, size), 0, size);
    release(map, map->buckets);
    map->buckets = buckets;
    map->bucket_count = bucket_count;
    for (HashEntry *entry = map->first; entry; entry = entry->later)
        link_in_bucket(map, entry);
}

HashEntry *hash_map_insert(HashMap *map, const void *key, size_t length) {
    uint32_t hash = (uint32_t)hash_of(key, length);
    HashEntry *entry = find_hashed(map, hash, key, length);
    if (entry)
        return entry;
    if (map->count >= map->bucket_count)
        grow(map);
    entry = allocate(map, sizeof *entry + length + 1);
    *entry = (HashEntry){.earlier = map->last, .hash = hash, .key_length = (uint32_t)length};
    if (length)
        memcpy(entry->key, key, length);
    entry->key[length] = '\0';
    link_in_bucket(map, entry);
    *(map->last ? &map->last->later : &map->first) = entry;
    map->last = entry;
    map->count++;
    return entry;
}

void hash_map_remove(HashMap *map, HashEntry *entry) {
    HashEntry **link = &map->buckets[entry->hash & (map->bucket_count - 1)];
    while (*link != entry)
        link = &(*link)->next_in_bucket;
    *link = entry->next_in_bucket;
    *(entry->earlier ? &entry->earlier->later : &map->first) = entry->later;
    *(entry->later ? &entry->later->earlier : &map->last) = entry->earlier;
    map->count--;
    release(map, entry);
}

void hash_map_free(HashMap *map) {
    for (HashEntry *entry = map->arena ? NULL : map->first, *later; entry; entry = later) {
        later = entry->later;
        memory_free(entry);
    }
    release(map, map->buckets);
    *map = (HashMap){.arena = map->arena};
}

void *hash_map_get(const HashMap *map, const char *name) {
    const HashEntry *entry = hash_map_find(map, name, strlen(name));
    return entry ? entry->value : NULL;
}

void hash_map_put(HashMap *map, const char *name, const void *value) {
    hash_map_insert(map, name, strlen(name))->value = (void *)value;
}
