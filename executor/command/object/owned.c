#include "executor/command/object/owned.h"

#include "catalog/acl.h"
#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/command/drop.h"
#include "executor/command/naming.h"
#include "executor/command/object/default_acl.h"
#include "executor/command/object/grant.h"
#include "executor/parts.h"
#include "executor/print/print.h"

static bool names_role(const Object *object, Oid role) {
    return object->owner == role || object_grants_mention(object, role);
}

/* Indexes and constraints are only parts of what is owned. */
static bool is_part(ObjectClass class) {
    return class == CLASS_INDEX || class == CLASS_CONSTRAINT;
}

static List objects_naming(const CatalogView *view, Arena *arena, Oid role, ObjectClass first,
                           bool with_parts) {
    List found = {0};
    for (ObjectClass class = first; class < CLASS_COUNT; class ++) {
        List objects = with_parts || !is_part(class) ? catalog_list(view, arena, class) : (List){0};
        for (int i = 0; i < objects.count; i++)
            if (names_role(objects.items[i], role) && !is_row_type(objects.items[i]))
                list_append(arena, &found, objects.items[i]);
    }
    return found;
}

static const char *describe_default(Session *session, Arena *arena, const Schema *keeper,
                                    const DefaultAcl *entry) {
    bool is_general = keeper->object.oid == SCHEMA_PG_CATALOG;
    const char *role = role_name(session, entry->role); /* Another database may be ahead of us. */
    return arena_format(arena, "default privileges on new %ss belonging to role %s%s%s",
                        entry->class == CLASS_TABLE ? "relation" : class_name(entry->class),
                        role ? role : "", is_general ? "" : " in schema ",
                        is_general ? "" : keeper->object.name);
}

/* A line for each thing in the view's database, and from the class `first` on, that names it. */
static List describe_uses(Command *command, const CatalogView *view, Oid role, ObjectClass first) {
    Session *session = command->session;
    Arena *arena = command->arena;
    List lines = {0}, objects = objects_naming(view, arena, role, first, false);
    for (int i = 0; i < objects.count; i++) {
        const Object *object = objects.items[i];
        const char *name =
            view == session->catalog ? object_describe(session, arena, object, 0) : object->name;
        list_append(arena, &lines,
                    arena_format(arena, "%s %s",
                                 object->owner == role           ? "owner of"
                                 : object->class == CLASS_POLICY ? "target of"
                                                                 : "privileges for",
                                 name));
    }
    List schemas = catalog_list(view, arena, CLASS_SCHEMA);
    for (int i = 0; i < schemas.count; i++) {
        const Schema *keeper = schemas.items[i];
        for (int j = 0; j < keeper->default_acl_count; j++) {
            const DefaultAcl *entry = &keeper->default_acls[j];
            if (default_acl_names_role(entry, role))
                list_append(arena, &lines,
                            arena_format(arena, "%s %s",
                                         entry->role == role ? "owner of" : "privileges for",
                                         describe_default(session, arena, keeper, entry)));
        }
    }
    return lines;
}

void require_role_unused(Command *command, const Role *role) {
    Session *session = command->session;
    Arena *arena = command->arena;
    Oid oid = role->object.oid;
    Buffer lines = {arena};
    List uses = describe_uses(command, session->catalog, oid, CLASS_DATABASE);
    for (int i = 0; i < uses.count; i++)
        buffer_format(&lines, "\n%s", (const char *)uses.items[i]);
    List databases = catalog_list(session->catalog, arena, CLASS_DATABASE);
    for (int i = 0; i < databases.count; i++) {
        const Database *database = databases.items[i];
        if (database->object.oid == session->database)
            continue;
        const CatalogView *view = catalog_view_open_in(arena, database);
        int count = describe_uses(command, view, oid, CLASS_SCHEMA).count;
        if (count)
            buffer_format(&lines, "\n%d object%s in database %s", count, count == 1 ? "" : "s",
                          database->object.name);
    }
    if (lines.length)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_DEPENDENT_OBJECTS_STILL_EXIST,
            .message =
                error_format("role \"%s\" cannot be dropped because some objects depend on it",
                             role->object.name),
            .detail = buffer_string(&lines) + 1,
        });
}

static Oid resolve_acted_role(Session *session, const RoleSyntax *syntax, const char *verb) {
    Oid role = resolve_role(session, syntax)->object.oid;
    if (!role_acts_as(session, session->current_role, role, KIN_INHERITS))
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE, "permission denied to %s objects", verb);
    return role;
}

static void require_not_built_in(Session *session, Oid role, const char *action) {
    if (role < FIRST_USER_OID)
        raise_error(SQLSTATE_DEPENDENT_OBJECTS_STILL_EXIST,
                    "cannot %s objects owned by role %s because they are required by the database "
                    "system",
                    action, role_name(session, role));
}

static void strip_role(Command *command, Oid role, List *doomed) {
    CatalogView *view = command->session->catalog;
    List objects = objects_naming(view, command->arena, role, CLASS_DATABASE, false);
    for (int i = 0; i < objects.count; i++) {
        const Object *object = catalog_lock(view, objects.items[i], LOCK_SHARE_UPDATE_EXCLUSIVE);
        if (object && object->owner != role) {
            Object *draft = object_edit(command->arena, object);
            revoke_everything(command->session, draft, role);
            if (draft->class == CLASS_POLICY && !draft->acl.count)
                list_append(command->arena, doomed, object);
            else
                catalog_put(view, draft);
        } else if (object && object->class != CLASS_DATABASE && !internal_dependency(object)) {
            list_append(command->arena, doomed, object);
        }
    }
}

void command_drop_owned(Command *command) {
    Session *session = command->session;
    const OwnedSyntax *syntax = command->statement->owned;
    List doomed = {0};
    for (int i = 0; i < syntax->roles.count; i++) {
        Oid role = resolve_acted_role(session, syntax->roles.items[i], "drop");
        require_not_built_in(session, role, "drop");
        default_acl_forget_role(command, role);
        strip_role(command, role, &doomed);
    }
    drop_objects(session, command->arena, doomed, syntax->cascade ? DROP_CASCADE : DROP_RESTRICT);
}

static void reassign(Command *command, Oid role, Oid heir) {
    Session *session = command->session;
    List objects = objects_naming(session->catalog, command->arena, role, CLASS_DATABASE, true);
    for (int i = 0; i < objects.count; i++) {
        const Object *object = objects.items[i];
        LockMode mode =
            class_is_relation(object->class) ? LOCK_ACCESS_EXCLUSIVE : LOCK_SHARE_UPDATE_EXCLUSIVE;
        object = object->owner == role ? catalog_lock(session->catalog, object, mode) : NULL;
        if (!object || object->owner != role)
            continue;
        Object *draft = object_edit(command->arena, object);
        if (!is_part(object->class))
            require_may_give(session, object, heir);
        object_set_owner(draft, heir);
        catalog_put(session->catalog, draft);
    }
}

void command_reassign_owned(Command *command) {
    Session *session = command->session;
    const OwnedSyntax *syntax = command->statement->owned;
    Oid heir = resolve_acted_role(session, syntax->new_owner, "reassign");
    for (int i = 0; i < syntax->roles.count; i++) {
        Oid role = resolve_acted_role(session, syntax->roles.items[i], "reassign");
        require_not_built_in(session, role, "reassign ownership of");
        reassign(command, role, heir);
    }
}
