#include "executor/command/temporary.h"

#include "catalog/edit.h"
#include "executor/command/drop.h"
#include "executor/command/table/rows.h"
#include "executor/names.h"

Oid temporary_schema_ensure(Session *session) {
    if (names_temporary_schema(session))
        return names_temporary_schema(session);
    char name[NAME_MAX_BYTES + 1];
    names_format_temporary_schema(session, name);
    Schema *schema =
        object_new(session->transaction->arena, CLASS_SCHEMA, 0, name, ROLE_FIRST_SUPERUSER);
    schema->is_temporary = true;
    catalog_put(session->catalog, &schema->object);
    return schema->object.oid;
}

void temporary_schema_drop(Session *session) {
    drop_object(session, session->transaction->arena, names_temporary_schema(session),
                DROP_QUIETLY);
}

void temporary_discard(Session *session) {
    Oid schema = names_temporary_schema(session);
    Arena *arena = session->transaction->arena;
    List contents = {0};
    for (ObjectClass class = CLASS_TABLE; schema && class < CLASS_COUNT; class ++)
        list_append_all(arena, &contents,
                        catalog_dependents(session->catalog, arena, schema, class));
    drop_objects(session, arena, contents, DROP_QUIETLY);
}

static void require_no_lasting_reference(Session *session, Arena *arena, const Table *table) {
    List constraints =
        catalog_dependents(session->catalog, arena, table->object.oid, CLASS_CONSTRAINT);
    for (int i = 0; i < constraints.count; i++) {
        const Object *constraint = constraints.items[i];
        const Table *other = (const Table *)catalog_find(session->catalog, constraint->parent);
        if (other->object.class == CLASS_TABLE && other->on_commit == ON_COMMIT_PRESERVE_ROWS)
            error_raise(&(Error){
                .sqlstate = SQLSTATE_FEATURE_NOT_SUPPORTED,
                .message = "unsupported ON COMMIT and foreign key combination",
                .detail = error_format("Table \"%s\" references \"%s\", but they do not have the "
                                       "same ON COMMIT setting.",
                                       other->object.name, table->object.name),
            });
    }
}

static void delete_rows(Session *session, Arena *arena, const Table *table) {
    require_no_lasting_reference(session, arena, table);
    if (heap_slot_count(table->store.heap) == 0)
        return;
    table = catalog_lock(session->catalog, &table->object, LOCK_ACCESS_EXCLUSIVE);
    if (table)
        table_empty(session, arena, table);
}

void temporary_before_commit(Session *session) {
    Oid schema = names_temporary_schema(session);
    if (!schema)
        return;
    Arena *arena = session->transaction->arena;
    List tables = catalog_dependents(session->catalog, arena, schema, CLASS_TABLE), doomed = {0};
    for (int i = 0; i < tables.count; i++) {
        const Table *table = tables.items[i];
        if (table->on_commit == ON_COMMIT_DELETE_ROWS)
            delete_rows(session, arena, table);
        else if (table->on_commit == ON_COMMIT_DROP)
            list_append(arena, &doomed, table);
    }
    if (doomed.count)
        drop_objects(session, arena, doomed, DROP_QUIETLY);
}
