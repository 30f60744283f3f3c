#include "executor/command/table/relation.h"

#include "catalog/edit.h"
#include "cc/lock.h"
#include "executor/access.h"
#include "executor/names.h"
#include "executor/run/events.h"

/* The right is checked first, so that a stranger cannot hold up a table by queueing for it. */
static void lock_as_owner(Session *session, const Object *relation, void *mode) {
    require_owner(session, relation);
    lock_relation(session->transaction, relation->oid, relation->name, *(LockMode *)mode);
}

void raise_system_relation(const char *name) {
    raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE, "permission denied: \"%s\" is a system catalog",
                name);
}

const Object *lock_user_relation(Session *session, QualifiedName name, RelationLocker lock,
                                 void *argument, bool missing_ok) {
    name.position = 0;
    FoundRelation found = names_lock_relation_with(session, name, lock, argument);
    if (found.system)
        raise_system_relation(found.system->name);
    if (!found.object && !missing_ok)
        raise_undefined_relation(session, name);
    return found.object;
}

const Object *lock_owned_relation(Session *session, QualifiedName name, LockMode mode,
                                  bool missing_ok) {
    return lock_user_relation(session, name, lock_as_owner, &mode, missing_ok);
}

void require_class(const Object *relation, ObjectClass class) {
    if (relation->class != class || is_materialized_view(relation))
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "\"%s\" is not %s %s", relation->name,
                    class == CLASS_INDEX ? "an" : "a", class_name(class));
}

void raise_wrong_relation(const Object *relation, const char *message) {
    error_raise(&(Error){
        .sqlstate = SQLSTATE_WRONG_OBJECT_TYPE,
        .message = message,
        .detail =
            error_format("This operation is not supported for %s%s.", object_class_name(relation),
                         relation->class == CLASS_INDEX ? "es" : "s"),
    });
}

void require_table_at_rest(Session *session, const Table *table, const char *command_name) {
    require_no_readers(session, &table->object, command_name);
    events_require_none(session, table, command_name);
}

const Table *current_table(Session *session, Oid table) {
    const Object *object = catalog_find(session->catalog, table);
    assert(object && object->class == CLASS_TABLE);
    return (const Table *)object;
}

Table *edit_table(Command *command, Oid table) {
    return object_edit(command->arena, &current_table(command->session, table)->object);
}

bool is_system_column_name(const char *name) {
    static const char *const names[] = {"ctid", "xmin", "xmax", "cmin", "cmax", "tableoid"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strcmp(names[i], name) == 0)
            return true;
    return false;
}

void forget_dependencies(Object *draft, int own_column) {
    int kept = 0;
    for (int i = 0; i < draft->dependency_count; i++)
        if (draft->dependencies[i].own_column != own_column)
            draft->dependencies[kept++] = draft->dependencies[i];
    draft->dependency_count = kept;
}
