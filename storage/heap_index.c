#include "storage/heap_index.h"

#include "base/interrupt.h"
#include "base/memory.h"

static _Atomic uint32_t last_index_id;

HeapIndex *heap_index_attach(Heap *heap, Oid oid, KeyMaker *key_maker) {
    HeapIndex *index = memory_allocate_critical(sizeof *index);
    index->id = atomic_fetch_add(&last_index_id, 1) + 1;
    index->oid = oid;
    index->key_maker = key_maker;
    btree_initialize(&index->tree);
    pthread_rwlock_wrlock(&heap->gate);
    _Atomic(HeapIndex *) *link = &heap->indexes;
    while (atomic_load(link))
        link = &atomic_load(link)->next;
    atomic_store(link, index);
    pthread_rwlock_unlock(&heap->gate);
    return index;
}

void heap_index_detach(Heap *heap, HeapIndex *index) {
    pthread_rwlock_wrlock(&heap->gate);
    _Atomic(HeapIndex *) *link = &heap->indexes;
    while (atomic_load(link) != index)
        link = &atomic_load(link)->next;
    atomic_store(link, atomic_load(&index->next));
    pthread_rwlock_unlock(&heap->gate);
    btree_clear(&index->tree);
    index->key_maker->destroy(index->key_maker);
    memory_free(index);
}

void heap_index_abandon(HeapIndex *index) {
    atomic_store(&index->enforces_uniqueness, false);
    atomic_store(&index->defers_uniqueness, false);
    atomic_store(&index->is_abandoned, true);
    btree_clear(&index->tree);
}

KeyStatus heap_index_key(const HeapIndex *index, const Version *version, Buffer *key) {
    key->length = 0;
    if (version_has(version, VERSION_DELETED))
        return KEY_ABSENT;
    return index->key_maker->make(index->key_maker, version, key);
}

typedef struct KeyRequest {
    const HeapIndex *index;
    const Version *version;
    Buffer *key;
    KeyStatus status;
} KeyRequest;

static void make_requested_key(void *argument) {
    KeyRequest *request = argument;
    request->status = heap_index_key(request->index, request->version, request->key);
}

/* With no limit on memory and no interrupts, the only errors left are the expression's own. */
static const Error *try_key(KeyRequest *request) {
    bool was_unlimited = memory_set_unlimited(true);
    Interrupts *interrupts = interrupts_attach(NULL);
    const Error *error = error_catch(make_requested_key, request);
    interrupts_attach(interrupts);
    memory_set_unlimited(was_unlimited);
    return error;
}

KeyStatus heap_index_key_safely(const HeapIndex *index, const Version *version, Buffer *key) {
    KeyRequest request = {index, version, key, KEY_ABSENT};
    try_key(&request);
    return request.status;
}

bool heap_index_has_key(const HeapIndex *index, const Version *version, Key key, Buffer *scratch) {
    return heap_index_key_safely(index, version, scratch) != KEY_ABSENT &&
           key_equals(key_from_buffer(scratch), key);
}

/* Only the row's current state must have a key: a superseded one may be what the user just
 * corrected to let the build pass. */
static const Error *enter_versions(HeapIndex *index, Row *row, Buffer *key) {
    const Version *newest = row_newest(row);
    if (newest && version_older(newest))
        atomic_fetch_or(&row->flags, ROW_KEYS_DIFFER);
    for (const Version *version = newest; version; version = version_older(version)) {
        KeyRequest request = {index, version, key, KEY_ABSENT};
        const Error *error = try_key(&request);
        if (error && version == newest)
            return error;
        if (request.status != KEY_ABSENT)
            btree_insert(&index->tree, key_from_buffer(key), row->number);
    }
    return NULL;
}

void heap_index_fill(Heap *heap, HeapIndex *index, Arena *arena) {
    Arena *scratch = arena_create_child(arena);
    for (RowNumber number = 0; number < heap_slot_count(heap); number++) {
        Row *row = heap_row(heap, number);
        Buffer key = {.arena = scratch};
        latch_acquire(&row->latch);
        const Error *error = enter_versions(index, row, &key);
        latch_release(&row->latch);
        if (error)
            error_raise(error);
        arena_reset(scratch);
        memory_check_limit();
        interrupt_check();
    }
}
