#include "executor/command/table/index_build.h"

#include "catalog/edit.h"
#include "cc/lock.h"
#include "executor/command/table/relation.h"
#include "executor/index_keys.h"
#include "executor/parts.h"

typedef struct Build {
    Heap *heap;
    HeapIndex *storage;
} Build;

static void detach_storage(Error *error UNUSED, void *argument) {
    const Build *build = argument;
    heap_index_detach(build->heap, build->storage);
}

const Index *index_build(Session *session, Arena *arena, const Table *table, Index *draft) {
    draft->storage = index_storage_build(session, arena, table, draft, UNIQUENESS_CHECKED);
    draft->is_valid = true;
    ErrorFrame frame = {detach_storage, &(Build){table->store.heap, draft->storage}};
    error_frame_push(&frame);
    const Index *index = catalog_put(session->catalog, &draft->object);
    error_frame_pop(&frame);
    return index;
}

void table_rebuild_indexes(Session *session, Arena *arena, const Table *table) {
    List indexes = table_indexes(session, arena, table->object.oid);
    for (int i = 0; i < indexes.count; i++)
        index_build(session, arena, table, object_edit(arena, indexes.items[i]));
}

/* Writers may be using the storage, so it cannot be detached. */
static void abandon_storage(Error *error UNUSED, void *storage) {
    heap_index_abandon(storage);
}

static LockTag table_tag(const Session *session, Oid table) {
    return (LockTag){LOCK_ON_RELATION, session->database, table};
}

/* Every later writer maintains the attached storage, so only the earlier ones are waited for. The
 * fill enters every retained version, so readers with old snapshots need no waiting for. */
static void fill_beside_writers(Command *command, Index *draft) {
    Session *session = command->session;
    lock_wait_for_holders(session->transaction, table_tag(session, draft->table), LOCK_SHARE);
    index_storage_fill(session, command->arena, current_table(session, draft->table), draft,
                       draft->storage, UNIQUENESS_CHECKED);
    draft->is_valid = true;
}

typedef struct HeldTable {
    Transaction *transaction;
    LockRequest request;
} HeldTable;

static void release_table(Error *error UNUSED, void *argument) {
    const HeldTable *held = argument;
    lock_release_for_session(held->transaction, held->request.tag, held->request.mode);
}

/* Keeps the table's lock from one transaction to the next. */
static void commit_holding_table(Command *command, Oid table) {
    HeldTable held = {
        command->session->transaction,
        {table_tag(command->session, table), LOCK_SHARE_UPDATE_EXCLUSIVE, .is_for_session = true}};
    lock_acquire(held.transaction, &held.request);
    ErrorFrame frame = {release_table, &held};
    error_frame_push(&frame);
    command_commit_and_continue(command);
    lock_relation(held.transaction, table, NULL, held.request.mode);
    error_frame_pop(&frame);
    release_table(NULL, &held);
    catalog_refresh(command->session->catalog);
}

/* The index is committed as invalid first, so that a writer whom it refuses can name it. */
void index_build_concurrently(Command *command, const Table *table, Index *draft) {
    Session *session = command->session;
    draft->storage = index_storage_attach(session, table, draft);
    ErrorFrame frame = {abandon_storage, draft->storage};
    error_frame_push(&frame);
    catalog_put(session->catalog, &draft->object);
    error_frame_pop(&frame);
    commit_holding_table(command, draft->table);

    error_frame_push(&frame);
    fill_beside_writers(command, draft);
    Index *finished =
        object_edit(command->arena, catalog_find(session->catalog, draft->object.oid));
    finished->is_valid = true;
    catalog_put(session->catalog, &finished->object);
    error_frame_pop(&frame);
}

/* Only the exchange needs the table to itself, since readers may be in the old storage. */
void index_rebuild_concurrently(Command *command, const Table *table, const Index *index) {
    Session *session = command->session;
    Index *draft = object_edit(command->arena, &index->object);
    draft->storage = index_storage_attach(session, table, draft);
    ErrorFrame frame = {abandon_storage, draft->storage};
    error_frame_push(&frame);
    fill_beside_writers(command, draft);
    catalog_lock(session->catalog, &table->object, LOCK_ACCESS_EXCLUSIVE);
    catalog_put(session->catalog, &draft->object);
    error_frame_pop(&frame);
}
