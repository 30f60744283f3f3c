#include "executor/system/relation.h"

#include <pthread.h>

#include "base/hash_map.h"
#include "base/memory.h"
#include "catalog/catalog.h"
#include "executor/system/relation_tables.h"

static const SystemRelation *const tables[] = {
    activity_relations,       lock_relations,
    weft_relations,           cluster_relations,
    constraint_relations,     dependency_relations,
    empty_relations,          extension_relations,
    relation_relations,       survey_relations,
    policy_relations,         routine_relations,
    sequence_relations,       standard_column_relations,
    standard_table_relations, standard_privilege_relations,
    trigger_relations,        type_relations,
    recording_relations,      anomaly_relations,
};

/* Every table's name is first tried in pg_catalog, so a miss must be cheap. Both of these are
 * filled once and then only read. */
static HashMap namesakes; /* From a name to a List of the relations that have it. */
static List relations;
static pthread_once_t is_indexed = PTHREAD_ONCE_INIT;

static void index_relation(Arena *arena, const SystemRelation *relation) {
    HashEntry *entry = hash_map_insert(&namesakes, relation->name, strlen(relation->name));
    if (!entry->value)
        entry->value = ARENA_NEW(arena, List);
    list_append(arena, entry->value, relation);
    list_append(arena, &relations, relation);
}

static void index_relations(void) {
    bool was_unlimited = memory_set_unlimited(true);
    namesakes.arena = arena_create();
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        for (const SystemRelation *relation = tables[i]; relation->name; relation++)
            index_relation(namesakes.arena, relation);
    memory_set_unlimited(was_unlimited);
}

List system_relations_all(void) {
    pthread_once(&is_indexed, index_relations);
    return relations;
}

const SystemRelation *system_relation_find(Oid schema, const char *name) {
    pthread_once(&is_indexed, index_relations);
    const List *candidates = hash_map_get(&namesakes, name);
    for (int i = 0; candidates && i < candidates->count; i++) {
        const SystemRelation *relation = candidates->items[i];
        if (relation->schema == schema)
            return relation;
    }
    return NULL;
}

const SystemRelation *system_relation_by_oid(Oid oid) {
    List all = system_relations_all();
    for (int i = 0; oid < FIRST_USER_OID && i < all.count; i++) {
        const SystemRelation *relation = all.items[i];
        if (relation->oid == oid)
            return relation;
    }
    return NULL;
}
