/* storage/heap_index.h: the B+trees that follow a heap.
 *
 * An index has an entry for each distinct key of each row's retained versions, pending ones
 * included. Writers maintain every attached index, whether or not the catalog shows it yet. */
#pragma once
#include "storage/heap.h"

typedef enum KeyStatus {
    KEY_ABSENT, /* A tombstone, or a version that a partial index leaves out. */
    KEY_PRESENT,
    KEY_WITH_NULL, /* Present, but exempt from uniqueness. */
} KeyStatus;

/* How an index gets its keys. Any thread may call make, at any time until destroy. */
typedef struct KeyMaker KeyMaker;
struct KeyMaker {
    /* Appends the key to the buffer, whose arena is also for scratch. May raise. */
    KeyStatus (*make)(const KeyMaker *, const Version *, Buffer *key);
    /* Optional: false only if the two versions are sure to have the same key. */
    bool (*may_differ)(const KeyMaker *, const Version *, const Version *, Arena *scratch);
    void (*destroy)(KeyMaker *);
};

typedef struct HeapIndex {
    uint32_t id; /* Never shared with another index, even one that replaces it. */
    Oid oid;     /* The catalog's, for messages. */
    Btree tree;
    KeyMaker *key_maker;
    _Atomic bool enforces_uniqueness; /* At each write. */
    _Atomic bool defers_uniqueness;   /* Its keys are unique by the time of each commit. */
    _Atomic bool is_abandoned;        /* Writers skip it. */
    _Atomic(struct HeapIndex *) next;
} HeapIndex;

/* Adds an empty index, which owns the key maker, after the others. */
HeapIndex *heap_index_attach(Heap *heap, Oid oid, KeyMaker *key_maker);
/* Adds the entries of every retained version. Writers may be at work, provided that they all
 * began after the attachment. May raise. */
void heap_index_fill(Heap *heap, HeapIndex *index, Arena *arena);
/* Destroys it. The caller's lock on the table must keep writers out; failing that, abandon it. */
void heap_index_detach(Heap *heap, HeapIndex *index);
void heap_index_abandon(HeapIndex *index);

static inline HeapIndex *heap_first_index(const Heap *heap) {
    return atomic_load(&heap->indexes);
}

/* Replaces the buffer's contents with the version's key. May raise. */
KeyStatus heap_index_key(const HeapIndex *index, const Version *version, Buffer *key);
/* The same for use under a latch. A key that cannot be made was never entered, so it is absent. */
KeyStatus heap_index_key_safely(const HeapIndex *index, const Version *version, Buffer *key);
/* Never raises. The buffer is scratch. */
bool heap_index_has_key(const HeapIndex *index, const Version *version, Key key, Buffer *scratch);
