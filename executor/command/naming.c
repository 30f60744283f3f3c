#include "executor/command/naming.h"

#include "base/interrupt.h"
#include "base/utf8.h"
#include "catalog/acl.h"
#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/command/temporary.h"
#include "executor/names.h"

static const Schema *own_temporary_schema(Session *session) {
    const Object *database = catalog_find(session->catalog, session->database);
    if (!session_may(session, database, PRIVILEGE_TEMPORARY))
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE,
                    "permission denied to create temporary tables in database \"%s\"",
                    database->name);
    return (const Schema *)catalog_find(session->catalog, temporary_schema_ensure(session));
}

static const Schema *schema_by_name(Session *session, const char *name, bool missing_ok) {
    return strcmp(name, "pg_temp") == 0 ? own_temporary_schema(session)
                                        : names_find_schema(session, name, missing_ok);
}

static const Schema *choose_schema(Session *session, QualifiedName name, bool is_temporary) {
    const Schema *schema = NULL;
    if (name.schema) {
        schema = schema_by_name(session, name.schema, true);
        if (!schema)
            raise_error_at(name.position, SQLSTATE_INVALID_SCHEMA_NAME,
                           "schema \"%s\" does not exist", name.schema);
        return schema;
    }
    if (is_temporary)
        return own_temporary_schema(session);
    List path = names_written_path(session, session->transaction->arena);
    for (int i = 0; i < path.count && !schema; i++) {
        schema = schema_by_name(session, path.items[i], true);
        if (schema && !session_may(session, &schema->object, PRIVILEGE_USAGE))
            schema = NULL;
    }
    if (!schema)
        raise_error_at(name.position, SQLSTATE_INVALID_SCHEMA_NAME,
                       "no schema has been selected to create in");
    return schema;
}

static void point_at_name(Error *error, void *name) {
    error->position = ((const QualifiedName *)name)->position;
}

const Schema *creation_schema(Session *session, QualifiedName name, bool is_temporary) {
    names_check_database(session, name);
    const Schema *schema;
    do
        schema = catalog_lock(session->catalog, &choose_schema(session, name, is_temporary)->object,
                              LOCK_ACCESS_SHARE);
    while (!schema);

    if (schema->is_temporary && schema->object.oid != names_temporary_schema(session))
        raise_error_at(name.position, SQLSTATE_INVALID_TABLE_DEFINITION,
                       "cannot create relations in temporary schemas of other sessions");
    if (is_temporary && !schema->is_temporary)
        raise_error_at(name.position, SQLSTATE_INVALID_TABLE_DEFINITION,
                       "cannot create temporary relation in non-temporary schema");
    if (!schema->is_temporary) {
        ErrorFrame frame = {point_at_name, &name};
        error_frame_push(&frame);
        require_privilege(session, &schema->object, PRIVILEGE_CREATE);
        error_frame_pop(&frame);
    }
    if (schema_is_system(schema->object.oid))
        error_raise(&(Error){
            .sqlstate = SQLSTATE_INSUFFICIENT_PRIVILEGE,
            .message = error_format("permission denied to create \"%s.%s\"", schema->object.name,
                                    name.name),
            .detail = "System catalog modifications are currently disallowed.",
        });
    return schema;
}

const Schema *destination_schema(Session *session, const Object *object, const char *name) {
    const Schema *source = (const Schema *)catalog_find(session->catalog, object->parent);
    if (schema_by_name(session, name, false)->is_temporary || source->is_temporary)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "cannot move objects into or out of temporary schemas");
    return creation_schema(session, (QualifiedName){NULL, name, object->name}, false);
}

/* A table or a view is also a type, and in PostgreSQL a composite type is also a relation. A dump
 * can be restored there only if the same names are kept apart here. */
static bool reserve_relation_name(Session *session, Oid schema, const char *name) {
    if (catalog_reserve_name(session->catalog, CLASS_TABLE, schema, name))
        return false;
    const UserType *type =
        (const UserType *)catalog_find_named(session->catalog, CLASS_TYPE, schema, name);
    return !type || type->kind != KIND_COMPOSITE;
}

bool claim_relation_name(Session *session, ObjectClass class, Oid schema, const char *name,
                         bool if_not_exists) {
    if (!reserve_relation_name(session, schema, name)) {
        if (!if_not_exists)
            raise_error(SQLSTATE_DUPLICATE_TABLE, "relation \"%s\" already exists", name);
        send_notice(SEVERITY_NOTICE, SQLSTATE_DUPLICATE_TABLE,
                    "relation \"%s\" already exists, skipping", name);
        return false;
    }
    if (class != CLASS_INDEX && catalog_find_named(session->catalog, CLASS_TYPE, schema, name))
        error_raise(&(Error){
            .sqlstate = SQLSTATE_DUPLICATE_OBJECT,
            .message = error_format("type \"%s\" already exists", name),
            .hint = "A relation has an associated type of the same name, so you must use a name "
                    "that doesn't conflict with any existing type.",
        });
    return true;
}

void claim_moved_relation_name(Session *session, Oid schema, const char *name) {
    if (!reserve_relation_name(session, schema, name))
        raise_error(SQLSTATE_DUPLICATE_TABLE, "relation \"%s\" already exists in schema \"%s\"",
                    name, names_schema_name(session, schema));
}

/* The longer of the two names gives way first. */
static const char *compose_name(Arena *arena, const char *first, const char *second,
                                const char *label) {
    size_t first_length = strlen(first), second_length = second ? strlen(second) : 0;
    size_t room = NAME_MAX_BYTES - strlen(label) - (second ? 2 : 1);
    size_t first_room = MAXIMUM((room + 1) / 2, room - MINIMUM(room, second_length));
    size_t second_room = room - MINIMUM(first_room, first_length);
    int first_kept = (int)utf8_clip(first, first_length, first_room);
    if (!second)
        return arena_format(arena, "%.*s_%s", first_kept, first, label);
    return arena_format(arena, "%.*s_%.*s_%s", first_kept, first,
                        (int)utf8_clip(second, second_length, second_room), second, label);
}

static const char *choose_name(Session *session, Arena *arena, Oid schema, const char *first,
                               const char *second, const char *label, bool is_relation) {
    for (int attempt = 0;; attempt++) {
        const char *numbered = attempt ? arena_format(arena, "%s%d", label, attempt) : label;
        const char *name = compose_name(arena, first, second, numbered);
        if (!catalog_has_constraint_named(session->catalog, schema, name) &&
            (!is_relation || reserve_relation_name(session, schema, name)))
            return name;
        interrupt_check();
    }
}

const char *choose_relation_name(Session *session, Arena *arena, Oid schema, const char *first,
                                 const char *second, const char *label) {
    return choose_name(session, arena, schema, first, second, label, true);
}

const char *choose_constraint_name(Session *session, Arena *arena, Oid schema, const char *first,
                                   const char *second, const char *label) {
    return choose_name(session, arena, schema, first, second, label, false);
}

const Role *resolve_role(Session *session, const RoleSyntax *role) {
    const Object *found;
    if (role->kind == ROLE_CURRENT_USER)
        found = catalog_find(session->catalog, session->current_role);
    else if (role->kind == ROLE_SESSION_USER)
        found = catalog_find(session->catalog, session->session_role);
    else
        found = catalog_find_named(session->catalog, CLASS_ROLE, 0, role->name);
    if (!found)
        raise_error(SQLSTATE_UNDEFINED_OBJECT, "role \"%s\" does not exist", role->name);
    return (const Role *)found;
}

Oid resolve_new_owner(Session *session, const RoleSyntax *role) {
    const Object *owner = &resolve_role(session, role)->object;
    if (!role_acts_as(session, session->current_role, owner->oid, KIN_MEMBER))
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE, "must be member of role \"%s\"", owner->name);
    return owner->oid;
}

void require_may_give(Session *session, const Object *object, Oid owner) {
    if (owner == object->owner || session_is_superuser(session))
        return;
    if (object->class == CLASS_DATABASE) {
        if (!session_current_role(session)->can_create_databases)
            raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE,
                        "permission denied to change owner of database");
    } else if (object->class == CLASS_SCHEMA) {
        require_privilege(session, catalog_find(session->catalog, session->database),
                          PRIVILEGE_CREATE);
    } else {
        const Schema *schema = (const Schema *)catalog_find(session->catalog, object->parent);
        if (!schema->is_temporary &&
            !(role_privileges(session, owner, &schema->object).privileges & PRIVILEGE_CREATE))
            raise_permission_denied(&schema->object);
    }
}

void change_owner(Session *session, Object *draft, const RoleSyntax *role) {
    Oid owner = resolve_new_owner(session, role);
    require_may_give(session, draft, owner);
    object_set_owner(draft, owner);
}
