/* The state that a run of entries describes. Objects stay encoded until the last entry, so that
 * only their final forms are ever installed, and each index is built once, over its final rows. */
#include <stdlib.h>

#include "base/hash_map.h"
#include "base/interrupt.h"
#include "base/setting_store.h"
#include "catalog/cluster.h"
#include "catalog/encoding.h"
#include "catalog/sequence_counter.h"
#include "executor/durable/internal.h"
#include "executor/index_keys.h"

typedef struct StoredObject {
    Oid oid;
    Buffer encoded; /* Empty once it has been dropped. */
    Heap *heap;
    SequenceState sequence;
    bool is_installed;
} StoredObject;

struct Image {
    Arena *arena;
    HashMap databases; /* By oid, each a map of StoredObjects by oid. The cluster's is at zero. */
    HashMap *database;
    Heap *table;
    uint32_t newest_writer;
    bool was_upgraded;
};

static void clear_object(StoredObject *object) {
    buffer_free(&object->encoded);
    if (object->heap)
        heap_release(object->heap);
    object->heap = NULL;
}

static void clear_database(const HashMap *objects) {
    for (const HashEntry *entry = objects->first; entry; entry = entry->later)
        clear_object(entry->value);
}

static void clear_image(void *argument) {
    for (const HashEntry *entry = ((Image *)argument)->databases.first; entry; entry = entry->later)
        clear_database(entry->value);
}

Image *image_create(Arena *arena) {
    Image *image = ARENA_NEW(arena, Image);
    image->arena = image->databases.arena = arena;
    arena_on_reset(arena, clear_image, image);
    return image;
}

static HashMap *objects_of(Image *image, Oid database) {
    HashEntry *entry = hash_map_insert(&image->databases, &database, sizeof database);
    if (!entry->value)
        entry->value = arena_copy(image->arena, &(HashMap){image->arena}, sizeof(HashMap));
    return entry->value;
}

static StoredObject *object_of(Image *image, Oid oid) {
    HashEntry *entry = hash_map_insert(image->database, &oid, sizeof oid);
    if (!entry->value)
        entry->value = arena_copy(image->arena, &(StoredObject){oid}, sizeof(StoredObject));
    return entry->value;
}

static bool apply_to_object(Image *image, const Entry *entry) {
    StoredObject *object = object_of(image, (Oid)entry->fields[0]);
    image->table = NULL;
    switch (entry->kind) {
    case ENTRY_PUT:
        if (entry->fields[1]) {
            clear_object(object);
            object->heap = heap_create();
        }
        object->encoded.length = 0;
        buffer_append(&object->encoded, entry->bytes, entry->length);
        return entry->length > 0;
    case ENTRY_DROP:
        clear_object(object);
        if (image->database == objects_of(image, 0))
            clear_database(objects_of(image, object->oid));
        return true;
    case ENTRY_TABLE:
        image->table = object->heap;
        return object->heap;
    default:
        object->sequence = (SequenceState){(int64_t)entry->fields[1], entry->fields[2]};
        return true;
    }
}

bool image_apply(Image *image, const Entry *entry) {
    switch (entry->kind) {
    case ENTRY_DATABASE:
        image->database = objects_of(image, (Oid)entry->fields[0]);
        return true;
    case ENTRY_ROW:
    case ENTRY_DELETE:
        if (!image->table)
            return false;
        entry_apply(entry, image->table);
        image->newest_writer = MAXIMUM(image->newest_writer, (uint32_t)entry->fields[2]);
        return true;
    case ENTRY_NEXT_OID:
        catalog_skip_oids_below((Oid)entry->fields[0]);
        return true;
    case ENTRY_END:
        return true;
    default:
        return image->database && apply_to_object(image, entry);
    }
}

enum { RANK_OF_TYPES = 1 };

/* Whatever an object is made from comes before it: types by age, and tables before indexes. */
static int rank_of(const StoredObject *object) {
    if (!object->encoded.length)
        return -1;
    ObjectClass class = (uint8_t)object->encoded.bytes[0];
    return class == CLASS_INDEX    ? 3
           : class == CLASS_TYPE   ? RANK_OF_TYPES
           : class <= CLASS_SCHEMA ? 0
                                   : 2;
}

static int compare_for_installing(const void *left, const void *right) {
    const StoredObject *one = *(const StoredObject *const *)left,
                       *other = *(const StoredObject *const *)right;
    int order = rank_of(one) - rank_of(other);
    return order ? order : (one->oid > other->oid) - (one->oid < other->oid);
}

typedef struct Installer {
    Image *image;
    Arena *arena;
    CatalogView *view;
    const Database *database; /* NULL for the cluster, whose oid here is zero. */
    Oid database_oid;
    SettingStore *settings;
    Session *session; /* Made for the first index, whose expressions must be bound. */
} Installer;

static void close_session(void *argument) {
    Session *session = argument;
    transaction_abort(session->transaction);
    catalog_view_close(session->catalog);
    transaction_destroy(session->transaction);
}

static Session *binding_session(Installer *installer) {
    if (installer->session)
        return installer->session;
    Session *session = installer->session = ARENA_NEW(installer->arena, Session);
    session->environment =
        (Environment){setting_store_values(installer->settings), .session = session};
    session->settings = installer->settings;
    session->interrupts = ARENA_NEW(installer->arena, Interrupts);
    session->arena = arena_create_child(installer->arena);
    session->database = installer->database_oid;
    session->session_role = session->current_role = ROLE_FIRST_SUPERUSER;
    session->transaction = transaction_create(0, session->database, session->interrupts,
                                              session->environment.settings);
    session->catalog = catalog_view_open(session->transaction, installer->database);
    transaction_begin(session->transaction);
    arena_on_reset(installer->arena, close_session, session);
    return session;
}

/* One whose concurrent build never finished stays as it was left: invalid, and empty. */
static void build_index(Installer *installer, Arena *scratch, Index *index) {
    Session *session = binding_session(installer);
    const Table *table = (const Table *)catalog_find(session->catalog, index->table);
    if (index->is_valid) {
        index->storage = index_storage_build(session, scratch, table, index, UNIQUENESS_TRUSTED);
        return;
    }
    index->storage = index_storage_attach(session, table, index);
    heap_index_abandon(index->storage);
}

/* Before tables and views had row types, a function that returned their rows named the relation. */
static void upgrade_to_row_types(Installer *installer, Object *draft) {
    if ((draft->class == CLASS_TABLE || draft->class == CLASS_VIEW) &&
        !relation_row_type_oid(draft)) {
        catalog_install_row_type(installer->view, draft);
        installer->image->was_upgraded = true;
    }
    Routine *routine = draft->class == CLASS_ROUTINE ? (Routine *)draft : NULL;
    if (!routine || !routine->result_relation)
        return;
    routine->result =
        relation_row_type(installer->view, catalog_find(installer->view, routine->result_relation));
    for (int i = 0; i < draft->dependency_count; i++)
        if (draft->dependencies[i].object == routine->result_relation)
            draft->dependencies[i].object = routine->result->oid;
    routine->result_relation = 0;
}

static void install_object(Installer *installer, Arena *scratch, StoredObject *stored) {
    if (!stored->encoded.length) {
        catalog_uninstall(installer->view, stored->oid);
        return;
    }
    Object *draft =
        object_decode(scratch, installer->view, stored->encoded.bytes, stored->encoded.length);
    upgrade_to_row_types(installer, draft);
    if (draft->class == CLASS_TABLE) {
        heap_finish_restoring(stored->heap);
        ((Table *)draft)->store.heap = stored->heap;
        stored->heap = NULL;
    } else if (draft->class == CLASS_SEQUENCE) {
        ((Sequence *)draft)->first_state = stored->sequence;
    } else if (draft->class == CLASS_INDEX) {
        build_index(installer, scratch, (Index *)draft);
    }
    const Object *installed = catalog_install(installer->view, draft);
    if (installed->class == CLASS_SEQUENCE)
        sequence_start_logging((const Sequence *)installed, installer->database_oid);
}

/* ADD ATTRIBUTE and ADD COLUMN can make a type out of a younger one. */
static void install_after_its_types(Installer *installer, Arena *scratch, StoredObject *stored) {
    Image *image = installer->image;
    if (stored->is_installed)
        return;
    stored->is_installed = true;
    stack_check();
    List types = {0};
    if (rank_of(stored) == RANK_OF_TYPES)
        types = object_decode_types(scratch, stored->encoded.bytes, stored->encoded.length);
    for (int i = 0; i < types.count; i++) {
        Oid oid = *(const Oid *)types.items[i];
        StoredObject *needed = object_of(image, oid);
        if (!needed->encoded.length) /* It is an array's. */
            needed = object_of(image, oid - 1);
        if (rank_of(needed) == RANK_OF_TYPES)
            install_after_its_types(installer, scratch, needed);
    }
    install_object(installer, scratch, stored);
}

void image_install_database(Image *image, const Database *database, SettingStore *settings) {
    Arena *arena = arena_create_child(image->arena), *scratch = arena_create_child(arena);
    Installer installer = {image,
                           arena,
                           catalog_view_open_in(arena, database),
                           database,
                           database ? database->object.oid : 0,
                           settings};
    List objects = {0};
    image->database = objects_of(image, installer.database_oid);
    for (const HashEntry *entry = image->database->first; entry; entry = entry->later)
        list_append(arena, &objects, entry->value);
    if (objects.count)
        qsort(objects.items, (size_t)objects.count, sizeof(void *), compare_for_installing);
    for (int i = 0; i < objects.count; i++, arena_reset(scratch))
        install_after_its_types(&installer, scratch, objects.items[i]);
    arena_reset(arena);
}

bool image_install(Image *image, SettingStore *settings) {
    transaction_skip_ids_up_to(image->newest_writer);
    image_install_database(image, NULL, settings);
    List databases =
        catalog_list(catalog_view_open_in(image->arena, NULL), image->arena, CLASS_DATABASE);
    for (int i = 0; i < databases.count; i++)
        image_install_database(image, databases.items[i], settings);
    return image->was_upgraded;
}
