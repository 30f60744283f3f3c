#include "catalog/edit.h"

#include "base/hash_map.h"
#include "base/memory.h"
#include "catalog/acl.h"
#include "catalog/row_type.h"
#include "catalog/state.h"
#include "catalog/stored.h"
#include "catalog/user_type.h"
#include "cc/lock.h"
#include "cc/range_set.h"
#include "cc/snapshot.h"

/* Locks. The key of a LOCK_ON_OBJECT is an oid, or has one of these bits. */
#define KEY_OF_EDIT (UINT64_C(1) << 32)
#define KEY_OF_NAME (UINT64_C(1) << 63)

static void lock_key(CatalogView *view, ObjectClass class, uint64_t key, LockMode mode) {
    Oid database = class_is_shared(class) ? 0 : view->transaction->database;
    lock_acquire(view->transaction,
                 &(LockRequest){.tag = {LOCK_ON_OBJECT, database, key}, .mode = mode});
    catalog_refresh(view);
}

const void *catalog_lock(CatalogView *view, const Object *object, LockMode mode) {
    if (class_is_relation(object->class)) {
        lock_relation(view->transaction, object->oid, object->name, mode);
        catalog_refresh(view);
    } else {
        lock_key(view, object->class, object->oid, mode);
    }
    return catalog_find(view, object->oid);
}

/* A name that is taken needs no lock, so IF NOT EXISTS never makes two transactions wait. */
const Object *catalog_reserve_name(CatalogView *view, ObjectClass class, Oid parent,
                                   const char *name) {
    catalog_refresh(view);
    const Object *holder = catalog_find_named(view, class, parent, name);
    if (holder)
        return holder;
    uint64_t parts[] = {class_name_space(class), parent, hash_bytes(name, strlen(name))};
    lock_key(view, class, KEY_OF_NAME | hash_bytes(parts, sizeof parts), LOCK_EXCLUSIVE);
    return catalog_find_named(view, class, parent, name);
}

static void require_free_name(CatalogView *view, const Object *draft) {
    static const char *const sqlstates[CLASS_COUNT] = {
        [CLASS_DATABASE] = SQLSTATE_DUPLICATE_DATABASE,
        [CLASS_SCHEMA] = SQLSTATE_DUPLICATE_SCHEMA,
        [CLASS_TABLE] = SQLSTATE_DUPLICATE_TABLE,
    };
    if (!catalog_reserve_name(view, draft->class, draft->parent, object_unique_name(draft)))
        return;
    const char *sqlstate = sqlstates[class_name_space(draft->class)];
    raise_error(sqlstate ? sqlstate : SQLSTATE_DUPLICATE_OBJECT, "%s \"%s\" already exists",
                class_is_relation(draft->class) ? "relation" : class_name(draft->class),
                draft->name);
}

static void keep_from_being_dropped(CatalogView *view, Oid oid) {
    if (oid < FIRST_USER_OID && oid != SCHEMA_PUBLIC)
        return;
    const Object *object = catalog_find(view, oid);
    if (object ? !catalog_lock(view, object, LOCK_ACCESS_SHARE) : view_has_shown(view, oid))
        raise_error(SQLSTATE_UNDEFINED_OBJECT, "%s %u was concurrently dropped",
                    object ? class_name(object->class) : "object", oid);
}

static bool depends_on(const Object *object, Oid oid) {
    for (int i = 0; object && i < object->dependency_count; i++)
        if (object->dependencies[i].object == oid)
            return true;
    return false;
}

static void lock_new_grantees(CatalogView *view, const Acl *acl, const Object *old) {
    for (int i = 0; i < acl->count; i++)
        if (!old || !object_grants_mention(old, acl->items[i].grantee))
            keep_from_being_dropped(view, acl->items[i].grantee);
}

static void lock_what_is_needed(CatalogView *view, const Object *draft, const Object *old) {
    if (!old || old->owner != draft->owner)
        keep_from_being_dropped(view, draft->owner);
    lock_new_grantees(view, &draft->acl, old);
    int column_count;
    const Column *columns = object_columns(draft, &column_count);
    for (int i = 0; i < column_count; i++)
        lock_new_grantees(view, &columns[i].acl, old);
    if (!old || old->parent != draft->parent)
        keep_from_being_dropped(view, draft->parent);
    for (int i = 0; i < draft->dependency_count; i++)
        if (!depends_on(old, draft->dependencies[i].object))
            keep_from_being_dropped(view, draft->dependencies[i].object);
    if (!old || old->parent != draft->parent ||
        strcmp(object_unique_name(old), object_unique_name(draft)) != 0)
        require_free_name(view, draft);
}

static uint64_t own_id(const CatalogView *view) {
    return atomic_load_explicit(&view->transaction->id, memory_order_relaxed);
}

/* The callers' own locks nearly always suffice. This one makes the catalog's invariant hold even
 * where two commands reach one object under locks that do not conflict. */
static const Object *lock_for_edit(CatalogView *view, Oid oid) {
    const Object *object = catalog_find(view, oid);
    if (!object || object->writer == own_id(view))
        return object;
    lock_key(view, object->class, KEY_OF_EDIT | oid, LOCK_EXCLUSIVE);
    return catalog_find(view, oid);
}

static _Noreturn void raise_overtaken(const Object *draft) {
    raise_error(SQLSTATE_SERIALIZATION_FAILURE, "%s \"%s\" was concurrently changed or dropped",
                class_name(draft->class), draft->name);
}

/* Changes. */

static bool is_of_class(const Object *object, ObjectClass class) {
    return object && object->class == class;
}

static void release_superseded_storage(const CatalogChange *first) {
    for (const CatalogChange *change = first; change; change = change->later)
        if (is_of_class(change->old, CLASS_INDEX) && storage_differs(change->old, change->new))
            storage_release(change->old);
    for (const CatalogChange *change = first; change; change = change->later) {
        if (!is_of_class(change->old, CLASS_INDEX) && storage_differs(change->old, change->new))
            storage_release(change->old);
        if (is_of_class(change->old, CLASS_TABLE) && !change->new)
            range_set_drop(((const Table *)change->old)->store.reads);
    }
}

/* The first change's turn commits them all. */
static void commit_changes(void *argument) {
    CatalogView *view = ((CatalogChange *)argument)->view;
    const CatalogChange *first = view->first_change;
    for (const CatalogChange *change = first; change; change = change->later) {
        if (is_of_class(change->new, CLASS_TYPE) && change->old)
            user_type_show((const UserType *)change->new, true);
        Table *unpublished = is_of_class(change->new, CLASS_TABLE) ? (Table *)change->new : NULL;
        if (unpublished && unpublished->filled_time == FILLED_AT_COMMIT)
            unpublished->filled_time = snapshot_clock();
    }
    view_publish(view);
    release_superseded_storage(first);
}

static HeapIndex *superseded_index(const CatalogChange *change) {
    return is_of_class(change->old, CLASS_INDEX) && storage_differs(change->old, change->new)
               ? ((const Index *)change->old)->storage
               : NULL;
}

/* The transaction's later writes pass the index by, and a rollback that restores it undoes them
 * too. Those who read ranges of it must still meet these writes, so they cover the table now. */
static void suspend_index(CatalogChange *change) {
    const Index *index = (const Index *)change->old;
    range_set_forget_index(index->store.reads, index->storage);
    change->was_enforcing = atomic_exchange(&index->storage->enforces_uniqueness, false);
    change->was_abandoned = atomic_exchange(&index->storage->is_abandoned, true);
}

static void undo_change(void *argument) {
    const CatalogChange *change = argument;
    CatalogView *view = change->view;
    assert(change == view->last_change);
    view->last_change = change->earlier;
    *(change->earlier ? &change->earlier->later : &view->first_change) = NULL;
    view_set(view, change->new, change->old);

    if (superseded_index(change)) {
        atomic_store(&superseded_index(change)->enforces_uniqueness, change->was_enforcing);
        atomic_store(&superseded_index(change)->is_abandoned, change->was_abandoned);
    }
    if (is_of_class(change->old, CLASS_TYPE) && change->new)
        user_type_show((const UserType *)change->old, false);
    /* A heap has had an undo of its own since it was attached. */
    if (!is_of_class(change->new, CLASS_TABLE) && storage_differs(change->new, change->old))
        storage_release(change->new);
}

static void release_change(void *argument) {
    const CatalogChange *change = argument;
    object_release(change->old);
    object_release(change->new);
}

/* Every put and drop comes through here, and once it has made the change nothing can fail. */
static const Object *make_change(CatalogView *view, const Object *old, const Object *draft) {
    static const ActionMethods methods = {commit_changes, undo_change};
    Arena *arena = view->transaction->arena;
    if (!old)
        memory_check_limit();
    CatalogChange *change = ARENA_NEW(arena, CatalogChange);
    arena_on_reset(arena, release_change, change);

    *change = (CatalogChange){object_retain(old), .earlier = view->last_change, .view = view};
    if (draft)
        change->new = object_store(draft, old, view->layers[LAYER_DATABASE].tree, own_id(view));
    *(change->earlier ? &change->earlier->later : &view->first_change) = change;
    view->last_change = change;
    view_set(view, old, change->new);
    transaction_on_end(view->transaction, &methods, change);

    if (superseded_index(change))
        suspend_index(change);
    if (is_of_class(draft, CLASS_TYPE) && old)
        user_type_show((const UserType *)change->new, false);
    return change->new;
}

const void *catalog_put(CatalogView *view, const Object *draft) {
    bool is_new = !view_has_shown(view, draft->oid);
    const Object *old = lock_for_edit(view, draft->oid);
    if (!is_new && (!old || (old->writer != draft->writer && old->writer != own_id(view))))
        raise_overtaken(draft);
    lock_what_is_needed(view, draft, old);
    require_sound_types(view, draft);
    const Object *new = make_change(view, old, draft);
    put_derived_types(view, old, new);
    return new;
}

void catalog_drop(CatalogView *view, Oid oid) {
    const Object *old = lock_for_edit(view, oid);
    if (old)
        make_change(view, old, NULL);
}

const CatalogChange *catalog_changes(const CatalogView *view) {
    return view->first_change;
}

static void undo_heap(void *heap) {
    heap_release(heap);
}

static void undo_reads(void *reads) {
    range_set_drop(reads);
}

void catalog_attach_heap(CatalogView *view, Table *draft) {
    static const ActionMethods heap_methods = {.undo = undo_heap},
                               reads_methods = {.undo = undo_reads};
    if (!draft->store.reads) {
        draft->store.reads = range_set_create();
        transaction_on_end(view->transaction, &reads_methods, draft->store.reads);
    }
    draft->store.heap = heap_create();
    draft->store.heap->table = draft->object.oid;
    transaction_on_end(view->transaction, &heap_methods, draft->store.heap);
    table_derive(draft);
}

/* Start-up. */

static void commit_at_once(CatalogView *view, const Object *old, const Object *new) {
    CatalogChange change = {object_retain(old), new, .view = view};
    view_set_committed(view, old, new);
    if (is_of_class(new, CLASS_TYPE) && old)
        user_type_show((const UserType *)new, true);
    release_superseded_storage(&change);
    release_change(&change);
}

const void *catalog_install(CatalogView *view, const Object *draft) {
    catalog_refresh(view);
    const Object *old = catalog_find(view, draft->oid);
    Table table;
    if (draft->class == CLASS_TABLE) {
        table = *(const Table *)draft;
        table.store.heap = table.store.heap ? table.store.heap : heap_create();
        table.store.heap->table = draft->oid;
        table.store.reads = old ? ((const Table *)old)->store.reads : range_set_create();
        draft = &table.object;
    }
    const Object *new = object_store(draft, old, view->layers[LAYER_DATABASE].tree, 0);
    commit_at_once(view, old, new);
    return new;
}

void catalog_uninstall(CatalogView *view, Oid oid) {
    catalog_refresh(view);
    const Object *old = catalog_find(view, oid);
    if (old)
        commit_at_once(view, old, NULL);
}
