/* One state of a database, as the shortest run of entries that rebuilds it. */
#include "cc/snapshot.h"
#include "executor/durable/internal.h"

static void release_heap(void *heap) {
    heap_release(heap);
}

/* A table that is dropped meanwhile keeps its heap until the copy is done. A sequence's counter has
 * no such grace, and is read at once. */
CapturedDatabase *capture_database(Arena *arena, const Database *database,
                                   Entry (*read_sequence)(const Sequence *)) {
    CapturedDatabase *captured = ARENA_NEW(arena, CapturedDatabase);
    *captured = (CapturedDatabase){database->object.oid, catalog_view_open_in(arena, database)};
    List tables = catalog_list(captured->view, arena, CLASS_TABLE);
    for (int i = 0; i < tables.count; i++) {
        const Table *table = tables.items[i];
        if (table->is_temporary)
            continue;
        heap_retain(table->store.heap);
        arena_on_reset(arena, release_heap, table->store.heap);
    }
    List sequences = catalog_list(captured->view, arena, CLASS_SEQUENCE);
    captured->sequences = ARENA_ARRAY(arena, Entry, sequences.count);
    for (int i = 0; i < sequences.count; i++)
        if (!object_is_temporary(captured->view, sequences.items[i]))
            captured->sequences[captured->sequence_count++] = read_sequence(sequences.items[i]);
    return captured;
}

/* A batch starts a second piece when its first is full. */
static void drain_if_full(const Copier *copier) {
    if (copier->drain && copier->batch->first != copier->batch->last)
        copier->drain(copier->batch, copier->destination);
}

static void copy_rows(const Copier *copier, const Table *table) {
    const Heap *heap = table->store.heap;
    Snapshot snapshot = {copier->time};
    batch_add(copier->batch, (Entry){ENTRY_TABLE, {table->object.oid}});
    for (RowNumber number = 0; number < heap_slot_count(heap); number++) {
        epoch_pin();
        const Version *version = version_unless_deleted(
            snapshot_visible_version(copier->reader, &snapshot, heap_row(heap, number)));
        epoch_unpin();
        if (version)
            batch_add_version(copier->batch, number, version);
        drain_if_full(copier);
    }
}

void copy_database(const Copier *copier, const CapturedDatabase *database) {
    const CatalogView *view = database->view;
    Arena *scratch = arena_create_child(copier->arena);
    batch_add(copier->batch, (Entry){ENTRY_DATABASE, {database->oid}});
    for (ObjectClass class = 0; class < CLASS_COUNT; class ++) {
        List objects = class_is_shared(class) == !database->oid
                           ? catalog_list(view, copier->arena, class)
                           : (List){0};
        for (int i = 0; i < objects.count; i++) {
            if (object_is_temporary(view, objects.items[i]))
                continue;
            batch_add_object(copier->batch, scratch, objects.items[i], class == CLASS_TABLE);
            if (class == CLASS_TABLE)
                copy_rows(copier, objects.items[i]);
            drain_if_full(copier);
            arena_reset(scratch);
        }
    }
    if (database->oid && !catalog_find(view, SCHEMA_PUBLIC)) /* Every database starts with it. */
        batch_add(copier->batch, (Entry){ENTRY_DROP, {SCHEMA_PUBLIC}});
    for (int i = 0; i < database->sequence_count; i++)
        batch_add(copier->batch, database->sequences[i]);
}
