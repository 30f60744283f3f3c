#include "executor/host.h"

#include "cc/key_lock.h"
#include "executor/watch/report.h"

/* NULL unless there is exactly one. */
static const Constraint *find_key_to_itself(const Session *session, Arena *arena, Oid table) {
    List constraints = catalog_dependents(session->catalog, arena, table, CLASS_CONSTRAINT);
    const Constraint *found = NULL;
    for (int i = 0; i < constraints.count; i++) {
        const Constraint *key = constraints.items[i];
        if (key->kind != CONSTRAINT_FOREIGN_KEY || key->object.parent != table ||
            key->referenced_table != table || key == found)
            continue;
        if (found)
            return NULL;
        found = key;
    }
    return found;
}

/* A parent's key is made from its child's columns, so their keys must be of one kind. */
static const TreeShape *find_tree(void *argument, Oid oid) {
    const Session *session = argument;
    Arena *arena = session->transaction->arena;
    const Constraint *key = find_key_to_itself(session, arena, oid);
    if (!key)
        return NULL;
    const Table *table = (const Table *)catalog_find(session->catalog, oid);
    const Index *index = (const Index *)catalog_find(session->catalog, key->index);
    TreeShape shape = {index->storage, &table->layout, index->key_count,
                       ARENA_ARRAY(arena, struct ParentColumn, index->key_count)};
    for (int place = 0; place < index->key_count; place++) {
        const IndexColumn *part = &index->columns[place];
        int i = 0;
        while (key->referenced_columns[i] != part->column)
            i++;
        const Type *type = table->columns[key->columns[i]].type;
        if (type->methods->append_key != part->type->methods->append_key)
            return NULL;
        shape.columns[place] = (struct ParentColumn){key->columns[i], type, part->order};
    }
    return arena_copy(arena, &shape, sizeof shape);
}

const Host session_host = {find_tree, watch_report_anomaly};
