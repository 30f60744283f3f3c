/* catalog/object.c: drafts, and the stored objects that are made from them. */
#include "base/memory.h"
#include "catalog/cluster.h"
#include "catalog/edit.h"
#include "catalog/fields.h"
#include "catalog/row_type.h"
#include "catalog/sequence_counter.h"
#include "catalog/state.h"
#include "catalog/stored.h"
#include "catalog/user_type.h"
#include "cc/range_set.h"

static _Atomic Oid next_oid = FIRST_USER_OID;

static Oid allocate_oids(Oid count) {
    Oid first = atomic_load(&next_oid);
    do {
        if (first > UINT32_MAX - count)
            raise_error(SQLSTATE_PROGRAM_LIMIT_EXCEEDED, "out of object identifiers");
    } while (!atomic_compare_exchange_weak(&next_oid, &first, first + count));
    return first;
}

Oid catalog_allocate_oid(void) {
    return allocate_oids(1);
}

Oid catalog_next_oid(void) {
    return atomic_load(&next_oid);
}

void catalog_skip_oids_below(Oid oid) {
    if (oid > catalog_next_oid())
        atomic_store(&next_oid, oid);
}

void *object_new(Arena *arena, ObjectClass class, Oid parent, const char *name, Oid owner) {
    Object *draft = arena_zeroed(arena, class_layouts[class].size);
    bool has_row_type = class == CLASS_TABLE || class == CLASS_VIEW;
    *draft = (Object){.class = class,
                      .oid = allocate_oids(has_row_type          ? 3
                                           : class == CLASS_TYPE ? 2
                                                                 : 1),
                      .parent = parent,
                      .name = name,
                      .owner = owner,
                      .arena = arena};
    if (has_row_type)
        *row_type_member(draft) = draft->oid + 1;
    return draft;
}

Column *object_columns(const Object *object, int *count) {
    switch (object->class) {
    case CLASS_TABLE:
        *count = ((const Table *)object)->column_count;
        return ((const Table *)object)->columns;
    case CLASS_VIEW:
        *count = ((const View *)object)->column_count;
        return ((const View *)object)->columns;
    case CLASS_TYPE:
        *count = ((const UserType *)object)->column_count;
        return ((const UserType *)object)->columns;
    default:
        *count = 0;
        return NULL;
    }
}

void table_derive(Table *draft) {
    Arena *arena = draft->object.arena;
    Representation *representations = ARENA_ARRAY(arena, Representation, draft->column_count);
    Value *missing_values = ARENA_ARRAY(arena, Value, draft->column_count);
    for (int i = 0; i < draft->column_count; i++) {
        representations[i] = draft->columns[i].type->representation;
        missing_values[i] = draft->columns[i].missing_value;
    }
    draft->layout = (RowLayout){draft->column_count, representations, missing_values};
    draft->store.table = draft->object.oid;
    draft->store.name = draft->object.name;
}

static Object *copy_into(void *place, Arena *arena, const Object *object) {
    const ClassLayout *layout = &class_layouts[object->class];
    Object *copy = memcpy(place, object, layout->size);
    copy->arena = arena;
    fields_copy_deeply(arena, object_fields, copy);
    fields_copy_deeply(arena, layout->fields, copy);
    if (copy->class == CLASS_TABLE)
        table_derive((Table *)copy);
    return copy;
}

void *object_edit(Arena *arena, const Object *object) {
    return copy_into(arena_allocate(arena, class_layouts[object->class].size), arena, object);
}

void object_depend(Object *draft, Dependency dependency) {
    int count = draft->dependency_count;
    if (dependency.object < FIRST_USER_OID)
        return;
    for (int i = 0; i < count; i++)
        if (memcmp(&draft->dependencies[i], &dependency, sizeof dependency) == 0)
            return;
    Dependency *grown = ARENA_ARRAY(draft->arena, Dependency, count + 1);
    for (int i = 0; i < count; i++)
        grown[i] = draft->dependencies[i];
    grown[draft->dependency_count++] = dependency;
    draft->dependencies = grown;
}

void object_depend_on_type(Object *draft, const Type *type, int own_column) {
    Oid oid = type->element ? type->element->oid : type->oid;
    object_depend(draft, (Dependency){oid, 0, DEPENDS_NORMALLY, own_column});
}

/* The count lies just before the object, so that what others copy never changes. */
typedef _Atomic int64_t ReferenceCount;

static ReferenceCount *references_of(const Object *object) {
    return (ReferenceCount *)object - 1;
}

static void derive(Object *object, const Object *old, const Tree *tree) {
    if (object->class == CLASS_DATABASE) {
        ((Database *)object)->catalog =
            old ? catalog_retain(((const Database *)old)->catalog) : catalog_create();
    } else if (object->class == CLASS_TYPE) {
        UserType *type = (UserType *)object;
        type->type = user_type_derive(type, (const UserType *)old);
        if (!type->relation)
            user_type_use(type);
    } else if (object->class == CLASS_SEQUENCE) {
        Sequence *sequence = (Sequence *)object;
        if (!sequence->counter)
            sequence->counter = sequence_counter_create(sequence->first_state);
    } else if (object->class == CLASS_INDEX) {
        Index *index = (Index *)object;
        const Index *old_index = (const Index *)old;
        const Table *table = (const Table *)tree_find(tree, index->table);
        index->store =
            old && old_index->storage == index->storage ? old_index->store : table->store;
        index->store.name = NULL;
    }
}

const Object *object_store(const Object *draft, const Object *old, const Tree *tree,
                           uint64_t writer) {
    enum { TYPICAL_OBJECT_BYTES = 384 };
    bool was_unlimited = memory_set_unlimited(true);
    Arena *arena = arena_create();
    arena->next_chunk_bytes = TYPICAL_OBJECT_BYTES;
    ReferenceCount *references =
        arena_allocate(arena, sizeof *references + class_layouts[draft->class].size);
    atomic_init(references, 1);
    Object *object = copy_into((void *)(references + 1), arena, draft);
    object->writer = writer;
    derive(object, old, tree);
    memory_set_unlimited(was_unlimited);
    return object;
}

const Object *object_retain(const Object *object) {
    if (object)
        atomic_fetch_add_explicit(references_of(object), 1, memory_order_relaxed);
    return object;
}

void object_release(const Object *object) {
    if (!object || atomic_fetch_sub(references_of(object), 1) > 1)
        return;
    if (object->class == CLASS_DATABASE)
        catalog_release(((const Database *)object)->catalog);
    else if (object->class == CLASS_TYPE)
        user_type_release(((const UserType *)object)->type);
    arena_destroy(object->arena);
}

static const void *storage_of(const Object *object) {
    switch (object->class) {
    case CLASS_DATABASE:
        return ((const Database *)object)->catalog;
    case CLASS_TABLE:
        return ((const Table *)object)->store.heap;
    case CLASS_INDEX:
        return ((const Index *)object)->storage;
    case CLASS_SEQUENCE:
        return ((const Sequence *)object)->counter;
    default:
        return NULL;
    }
}

bool storage_differs(const Object *object, const Object *other) {
    return object && storage_of(object) && (!other || storage_of(object) != storage_of(other));
}

/* An index that is not valid comes and goes under a lock that lets writers in. */
static void release_index(const Index *index) {
    range_set_forget_index(index->store.reads, index->storage);
    if (index->is_valid)
        heap_index_detach(index->store.heap, index->storage);
    else
        heap_index_abandon(index->storage);
}

static void release_database(const Database *database) {
    bool was_unlimited = memory_set_unlimited(true);
    Arena *arena = arena_create();
    Tree *tree = catalog_hold(database->catalog);
    List tables = tree_list(tree, arena, CLASS_TABLE);
    for (int i = 0; i < tables.count; i++) {
        storage_release(tables.items[i]);
        range_set_drop(((const Table *)tables.items[i])->store.reads);
    }
    List sequences = tree_list(tree, arena, CLASS_SEQUENCE);
    for (int i = 0; i < sequences.count; i++)
        storage_release(sequences.items[i]);
    tree_release(tree);
    arena_destroy(arena);
    memory_set_unlimited(was_unlimited);
}

void storage_release(const Object *object) {
    if (object->class == CLASS_DATABASE)
        release_database((const Database *)object);
    else if (object->class == CLASS_TABLE)
        heap_release(((const Table *)object)->store.heap);
    else if (object->class == CLASS_INDEX)
        release_index((const Index *)object);
    else if (object->class == CLASS_SEQUENCE)
        memory_free(((const Sequence *)object)->counter);
}
