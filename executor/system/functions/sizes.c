/* executor/system/functions/sizes.c: how much memory a relation or a database takes. */
#include "catalog/edit.h"
#include "executor/families.h"
#include "executor/parts.h"
#include "executor/system/catalogs/rows.h"
#include "executor/system/catalogs/type_facts.h"

/* A table's size is counted, and an index's is estimated from its rows. */
enum { INDEX_ENTRY_BYTES = 32 };

static int64_t index_bytes(const Table *table) {
    return (int64_t)heap_row_estimate(table->store.heap) * INDEX_ENTRY_BYTES;
}

static Value measure(const Call *call, bool with_own, bool with_indexes) {
    Session *session = call->environment->session;
    Relation relation;
    if (!relation_find(session, (Oid)call->arguments[0].integer, &relation))
        return value_null();
    const Index *index = find_object(session, relation.oid, CLASS_INDEX);
    const Object *object = find_object(session, index ? index->table : relation.oid, CLASS_TABLE);
    if (!object)
        return value_integer(0);
    const Table *table = catalog_lock(session->catalog, object, LOCK_ACCESS_SHARE);
    if (!table)
        return value_null();
    if (index)
        return value_integer(with_own ? index_bytes(table) : 0);
    int64_t bytes = with_own ? (int64_t)heap_take_census(table->store.heap).bytes : 0;
    if (with_indexes)
        bytes += index_bytes(table) * table_indexes(session, call->arena, relation.oid).count;
    return value_integer(bytes);
}

static Value relation_size(const Call *call) {
    return measure(call, true, false);
}

static Value indexes_size(const Call *call) {
    return measure(call, false, true);
}

static Value total_size(const Call *call) {
    return measure(call, true, true);
}

/* It locks no table, so a heap may have been destroyed since the view was opened. */
static int64_t unlocked_table_bytes(Heap *heap) {
    pthread_rwlock_rdlock(&heap->gate);
    int64_t bytes = heap->id ? (int64_t)heap_take_census(heap).bytes : 0;
    heap_leave(heap);
    return bytes;
}

static Value database_size(const Call *call) {
    Session *session = call->environment->session;
    const char *name = call->argument_types[0] == &type_oid
                           ? NULL
                           : value_to_string(call->arena, call->arguments[0]);
    const Object *object =
        name ? catalog_find_named(session->catalog, CLASS_DATABASE, 0, name)
             : find_object(session, (Oid)call->arguments[0].integer, CLASS_DATABASE);
    if (name && !object)
        raise_error(SQLSTATE_INVALID_CATALOG_NAME, "database \"%s\" does not exist", name);
    const Database *database =
        object ? catalog_lock(session->catalog, object, LOCK_ACCESS_SHARE) : NULL;
    if (!database)
        return value_null();
    CatalogView *view = catalog_view_open_in(call->arena, database);
    List tables = catalog_list(view, call->arena, CLASS_TABLE);
    int64_t bytes = 0;
    for (int i = 0; i < tables.count; i++) {
        const Table *table = tables.items[i];
        bytes += unlocked_table_bytes(table->store.heap) +
                 index_bytes(table) *
                     catalog_dependents(view, call->arena, table->object.oid, CLASS_INDEX).count;
    }
    return value_integer(bytes);
}

/* clang-format off */
static const Builtin builtins[] = {
    {2168, "pg_database_size", {TYPE_NAME}, TYPE_INT8, VOLATILE, STRICT,
     database_size, "the bytes of a database's tables and indexes"},
    {2324, "pg_database_size", {TYPE_OID}, TYPE_INT8, VOLATILE, STRICT,
     database_size, "the bytes of a database's tables and indexes"},
    {2325, "pg_relation_size", {TYPE_REGCLASS}, TYPE_INT8, VOLATILE, STRICT,
     relation_size, "a relation's bytes"},
    {2997, "pg_table_size", {TYPE_REGCLASS}, TYPE_INT8, VOLATILE, STRICT,
     relation_size, "a table's bytes"},
    {2998, "pg_indexes_size", {TYPE_REGCLASS}, TYPE_INT8, VOLATILE, STRICT,
     indexes_size, "the bytes of a table's indexes"},
    {2286, "pg_total_relation_size", {TYPE_REGCLASS}, TYPE_INT8, VOLATILE, STRICT,
     total_size, "the bytes of a table and its indexes"},
    {0},
};
/* clang-format on */

const Family size_family = {.builtins = builtins};
