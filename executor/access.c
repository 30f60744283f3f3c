#include "executor/access.h"

#include "executor/names.h"

static const Role *find_role(const Session *session, Oid oid) {
    const Object *object = catalog_find(session->catalog, oid);
    return object && object->class == CLASS_ROLE ? (const Role *)object : NULL;
}

bool role_is_superuser(Session *session, Oid role) {
    if (role == ROLE_FIRST_SUPERUSER) /* It cannot be dropped or demoted. */
        return true;
    const Role *found = find_role(session, role);
    return found && found->is_superuser;
}

bool session_is_superuser(Session *session) {
    return role_is_superuser(session, session->current_role);
}

const Role *session_current_role(Session *session) {
    static const Role dropped = {0};
    const Role *role = find_role(session, session->current_role);
    return role ? role : &dropped;
}

const char *role_name(Session *session, Oid role) {
    const Role *found = find_role(session, role);
    return found ? found->object.name : NULL;
}

/* Until it is given away, the public schema belongs to whoever owns the database. */
static Oid owner_of(const Session *session, const Object *object) {
    if (object->oid == SCHEMA_PUBLIC && object->owner == ROLE_FIRST_SUPERUSER)
        return catalog_find(session->catalog, session->database)->owner;
    return object->owner;
}

bool session_owns(Session *session, const Object *object) {
    return owner_of(session, object) == session->current_role || session_is_superuser(session);
}

void require_access(Session *session, const Object *object) {
    if (object->class == CLASS_TABLE && ((const Table *)object)->is_temporary &&
        object->parent != names_temporary_schema(session))
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "cannot access temporary tables of other sessions");
    if (!session_owns(session, object))
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE, "permission denied for %s %s",
                    class_name(object->class), object->name);
}

void require_owner(Session *session, const Object *object) {
    if (!session_owns(session, object))
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE, "must be owner of %s %s",
                    class_name(object->class), object->name);
}
