#include "executor/parts.h"

#include <string.h>

int find_column(const Column *columns, int count, const char *name) {
    for (int i = 0; i < count; i++)
        if (!columns[i].is_dropped && strcmp(columns[i].name, name) == 0)
            return i;
    return -1;
}

int require_column(const Object *relation, const char *name) {
    int count;
    const Column *columns = object_columns(relation, &count);
    int index = find_column(columns, count, name);
    if (index < 0)
        raise_undefined_column(relation->name, name, 0);
    return index;
}

void raise_undefined_column(const char *relation, const char *name, int position) {
    raise_error_at(position, SQLSTATE_UNDEFINED_COLUMN,
                   "column \"%s\" of relation \"%s\" does not exist", name, relation);
}

const char *domain_default_text(Session *session, const Type *type) {
    const UserType *domain =
        type->base ? (const UserType *)catalog_find(session->catalog, type->oid) : NULL;
    return domain ? domain->default_text : NULL;
}

List table_indexes(Session *session, Arena *arena, Oid table) {
    List indexes = catalog_dependents(session->catalog, arena, table, CLASS_INDEX);
    for (int i = indexes.count - 1; i >= 0; i--)
        if (((const Index *)indexes.items[i])->table != table)
            list_remove_at(&indexes, i);
    return indexes;
}

const Index *table_primary_key(Session *session, Arena *arena, Oid table) {
    List indexes = table_indexes(session, arena, table);
    for (int i = 0; i < indexes.count; i++)
        if (((const Index *)indexes.items[i])->is_primary)
            return indexes.items[i];
    return NULL;
}

List owned_sequences(Session *session, Arena *arena, Oid table) {
    return catalog_dependents(session->catalog, arena, table, CLASS_SEQUENCE);
}

bool depends_on_column(const Object *object, Oid relation, int column) {
    for (int i = 0; i < object->dependency_count; i++)
        if (object->dependencies[i].object == relation &&
            object->dependencies[i].column == column + 1)
            return true;
    return false;
}

const Dependency *internal_dependency(const Object *object) {
    for (int i = 0; i < object->dependency_count; i++)
        if (object->dependencies[i].kind == DEPENDS_INTERNALLY)
            return &object->dependencies[i];
    return NULL;
}

const Constraint *index_constraint(Session *session, const Index *index) {
    const Dependency *whole = internal_dependency(&index->object);
    return whole ? (const Constraint *)catalog_find(session->catalog, whole->object) : NULL;
}
