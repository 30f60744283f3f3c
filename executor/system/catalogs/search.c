/* executor/system/catalogs/search.c: listing only the objects that a query asks about.
 *
 * Drivers read the catalogs once for each table, so a reader that always went through every object
 * would make their work grow with the square of the schema. */
#include "executor/system/catalogs/rows.h"

static List oids_named(Session *session, Arena *arena, const char *name) {
    static const ObjectClass name_spaces[] = {CLASS_TABLE, CLASS_TYPE};
    List oids = {0}, schemas = catalog_list(session->catalog, arena, CLASS_SCHEMA);
    for (int i = 0; i < schemas.count; i++) {
        Oid schema = ((const Object *)schemas.items[i])->oid;
        for (size_t j = 0; j < COUNT_OF(name_spaces); j++) {
            const Object *object =
                catalog_find_named(session->catalog, name_spaces[j], schema, name);
            if (object)
                list_append(arena, &oids, &object->oid);
        }
        const SystemRelation *system = system_relation_find(schema, name);
        if (system)
            list_append(arena, &oids, &system->oid);
    }
    return oids;
}

static List oids_sought(Session *session, const RowStore *rows) {
    Value value = rows->search->value;
    if (rows->search->kind == SEARCH_BY_RELATION_NAME)
        return oids_named(session, rows->arena, value_to_string(rows->arena, value));
    return list_of(rows->arena, arena_copy(rows->arena, &(Oid){(Oid)value.integer}, sizeof(Oid)));
}

List relations_to_read(Session *session, const RowStore *rows) {
    if (!rows->search)
        return relations_all(session, rows->arena);
    List relations = {0}, oids = oids_sought(session, rows);
    for (int i = 0; i < oids.count; i++) {
        Relation relation;
        if (relation_find(session, *(const Oid *)oids.items[i], &relation) &&
            (!relation.system || schema_is_listed(relation.schema)))
            list_append(rows->arena, &relations,
                        arena_copy(rows->arena, &relation, sizeof relation));
    }
    return relations;
}

List objects_to_read(Session *session, const RowStore *rows, ObjectClass class) {
    if (!rows->search)
        return catalog_list(session->catalog, rows->arena, class);
    List objects = {0}, oids = oids_sought(session, rows);
    for (int i = 0; i < oids.count; i++) {
        Oid oid = *(const Oid *)oids.items[i];
        const Object *itself = find_object(session, oid, class);
        List found = {0};
        if (itself)
            found = list_of(rows->arena, itself);
        else if (rows->search->kind != SEARCH_BY_OID)
            found = catalog_dependents(session->catalog, rows->arena, oid, class);
        for (int j = 0; j < found.count; j++) /* A foreign key may join two namesakes. */
            if (i == 0 || list_find(objects, found.items[j]) < 0)
                list_append(rows->arena, &objects, found.items[j]);
    }
    return objects;
}
