#include "executor/command/object/role.h"

#include "base/scram.h"
#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/command/naming.h"
#include "executor/command/object/database.h"
#include "executor/command/object/lookup.h"
#include "executor/command/object/membership.h"
#include "executor/command/object/owned.h"
#include "executor/command/object/stored_setting.h"
#include "executor/command/option.h"
#include "types/builtin_types.h"

Role *role_draft(Arena *arena, const char *name) {
    Role *draft = object_new(arena, CLASS_ROLE, 0, name, 0);
    draft->inherits = true;
    draft->connection_limit = NO_CONNECTION_LIMIT;
    return draft;
}

bool role_name_is_reserved(const char *name) {
    return strncmp(name, "pg_", 3) == 0 || strcmp(name, "public") == 0 || strcmp(name, "none") == 0;
}

static void require_unreserved(const char *name) {
    if (role_name_is_reserved(name))
        error_raise(&(Error){.sqlstate = SQLSTATE_RESERVED_NAME,
                             .message = error_format("role name \"%s\" is reserved", name),
                             .detail = "Role names starting with \"pg_\" are reserved."});
}

static void require(bool is_allowed, const char *message) {
    if (!is_allowed)
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE, "%s", message);
}

static bool manages_roles(Session *session) {
    return session_is_superuser(session) || session_current_role(session)->can_create_roles;
}

const Role *role_lock(Session *session, const Role *role, LockMode mode) {
    const Role *locked = catalog_lock(session->catalog, &role->object, mode);
    if (!locked)
        report_missing(SQLSTATE_UNDEFINED_OBJECT, "role", role->object.name, false);
    return locked;
}

void role_keep(CatalogView *view, Oid oid) {
    if (oid < FIRST_USER_OID)
        return;
    const Object *role = catalog_find(view, oid);
    if (!role || !catalog_lock(view, role, LOCK_ACCESS_SHARE))
        raise_error(SQLSTATE_UNDEFINED_OBJECT, "role %u was concurrently dropped", oid);
}

const Role *role_lock_to_comment(Session *session, const char *name) {
    const Role *role = resolve_role(session, &(RoleSyntax){.name = name});
    require(!role->is_superuser || session_is_superuser(session), "must be superuser");
    require(manages_roles(session), "must have CREATEROLE privilege");
    return role_lock(session, role, LOCK_SHARE_UPDATE_EXCLUSIVE);
}

/* Options. */

static const struct {
    const char *name;
    size_t offset;
} attributes[] = {
    {"superuser", offsetof(Role, is_superuser)},
    {"createdb", offsetof(Role, can_create_databases)},
    {"createrole", offsetof(Role, can_create_roles)},
    {"inherit", offsetof(Role, inherits)},
    {"login", offsetof(Role, can_login)},
    {"replication", offsetof(Role, can_replicate)},
    {"bypassrls", offsetof(Role, bypasses_row_security)},
};

static const char *verifier_for(Arena *arena, const char *password) {
    if (password && !*password)
        send_notice(SEVERITY_NOTICE, SQLSTATE_SUCCESSFUL_COMPLETION,
                    "empty string is not a valid password, clearing password");
    return password && *password ? scram_make_verifier(arena, password) : NULL;
}

static void read_option(Command *command, Role *draft, const OptionSyntax *option) {
    for (size_t i = 0; i < COUNT_OF(attributes); i++)
        if (strcmp(attributes[i].name, option->name) == 0) {
            *((bool *)draft + attributes[i].offset) = option_boolean(option);
            return;
        }
    if (strcmp(option->name, "password") == 0) {
        draft->verifier = verifier_for(command->arena, option->value);
    } else if (strcmp(option->name, "connection_limit") == 0) {
        draft->connection_limit =
            option_to_connection_limit(command->session, command->arena, option);
    } else if (strcmp(option->name, "valid_until") == 0) {
        draft->has_expiry = true;
        draft->valid_until =
            option_to_value(command->session, command->arena, option, &type_timestamptz).integer;
    }
}

void command_create_role(Command *command) {
    Session *session = command->session;
    const ObjectDefinition *definition = command->statement->object;
    Role *draft = role_draft(command->arena, definition->name.name);
    for (int i = 0; i < definition->options.count; i++)
        read_option(command, draft, definition->options.items[i]);
    if (!session_is_superuser(session)) {
        require(!draft->is_superuser, "must be superuser to create superusers");
        require(!draft->can_replicate, "must be superuser to create replication users");
        require(!draft->bypasses_row_security, "must be superuser to create bypassrls users");
        require(manages_roles(session), "permission denied to create role");
    }
    require_unreserved(draft->object.name);
    catalog_put(session->catalog, &draft->object);
    membership_apply_options(command, draft->object.oid, definition->options);
}

/* ALTER. */

static void check_rights_to_options(Session *session, const Role *role, List options) {
    require(!role->is_superuser && !option_find(options, "superuser"),
            "must be superuser to alter superuser roles or change superuser attribute");
    require(!role->can_replicate && !option_find(options, "replication"),
            "must be superuser to alter replication roles or change replication attribute");
    require(!option_find(options, "bypassrls"), "must be superuser to change bypassrls attribute");
    if (manages_roles(session))
        return;
    require(options.count == 1 && option_find(options, "password"), "permission denied");
    require(role->object.oid == session->current_role,
            "must have CREATEROLE privilege to change another user's password");
}

static void check_rights(Session *session, const Role *role, const AlterAction *action) {
    if (session_is_superuser(session))
        return;
    if (action->kind == ALTER_OPTIONS) {
        check_rights_to_options(session, role, action->options);
    } else if (action->kind == ALTER_RENAME) {
        require(!role->is_superuser, "must be superuser to rename superusers");
        require(manages_roles(session), "permission denied to rename role");
    } else {
        require(!role->is_superuser, "must be superuser to alter superusers");
        require(manages_roles(session) || role->object.oid == session->current_role,
                "permission denied");
    }
}

static void rename_role(Session *session, Role *draft, const char *name) {
    if (draft->object.oid == session->session_role || draft->object.oid == session->current_role)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "%s user cannot be renamed",
                    draft->object.oid == session->session_role ? "session" : "current");
    require_unreserved(name);
    if (catalog_reserve_name(session->catalog, CLASS_ROLE, 0, name))
        raise_error(SQLSTATE_DUPLICATE_OBJECT, "role \"%s\" already exists", name);
    draft->object.name = name;
}

static Oid database_named(Session *session, const char *name) {
    const Database *database = database_lock(session->catalog, name, LOCK_ACCESS_SHARE);
    if (!database)
        raise_error(SQLSTATE_INVALID_CATALOG_NAME, "database \"%s\" does not exist", name);
    return database->object.oid;
}

static void alter_all_roles(Command *command, const AlterAction *action) {
    if (!action->name)
        raise_unsupported(action->position, "ALTER ROLE ALL without IN DATABASE");
    const Database *database =
        database_lock_own(command->session, action->name, LOCK_SHARE_UPDATE_EXCLUSIVE);
    Database *draft = object_edit(command->arena, &database->object);
    stored_settings_change(command, &draft->settings, 0, action->setting);
    catalog_put(command->session->catalog, &draft->object);
}

void command_alter_role(Command *command) {
    Session *session = command->session;
    const AlterSyntax *alter = command->statement->alter;
    const AlterAction *action = alter->actions.items[0];
    if (!alter->role) {
        alter_all_roles(command, action);
        return;
    }
    const Role *role = resolve_role(session, alter->role);
    require_unreserved(role->object.name);
    check_rights(session, role, action);
    role = role_lock(session, role, LOCK_SHARE_UPDATE_EXCLUSIVE);
    check_rights(session, role, action); /* It may have become a superuser during the wait. */

    Role *draft = object_edit(command->arena, &role->object);
    if (action->kind == ALTER_RENAME)
        rename_role(session, draft, action->new_name);
    else if (action->kind == ALTER_SETTING)
        stored_settings_change(command, &draft->settings,
                               action->name ? database_named(session, action->name) : 0,
                               action->setting);
    for (int i = 0; i < action->options.count; i++)
        read_option(command, draft, action->options.items[i]);
    require(draft->is_superuser || draft->object.oid != ROLE_FIRST_SUPERUSER,
            "permission denied: bootstrap user must be superuser");
    catalog_put(session->catalog, &draft->object);
    membership_apply_options(command, draft->object.oid, action->options);
}

/* DROP. */

static void drop_role(Command *command, const Role *role) {
    Session *session = command->session;
    Oid oid = role->object.oid;
    if (oid == session->current_role || oid == session->session_role)
        raise_error(SQLSTATE_OBJECT_IN_USE, "%s user cannot be dropped",
                    oid == session->current_role ? "current" : "session");
    role = role_lock(session, role, LOCK_ACCESS_EXCLUSIVE);
    require(!role->is_superuser || session_is_superuser(session),
            "must be superuser to drop superusers");
    if (oid < FIRST_USER_OID)
        raise_error(SQLSTATE_DEPENDENT_OBJECTS_STILL_EXIST,
                    "cannot drop role %s because it is required by the database system",
                    role->object.name);
    require_role_unused(command, role);
    membership_dismiss_all(command, oid);
    catalog_drop(session->catalog, oid);
}

void command_drop_role(Command *command) {
    const DropSyntax *drop = command->statement->drop;
    require(manages_roles(command->session), "permission denied to drop role");
    for (int i = 0; i < drop->objects.count; i++) {
        const char *name = ((const ObjectName *)drop->objects.items[i])->name.name;
        const Object *role = catalog_find_named(command->session->catalog, CLASS_ROLE, 0, name);
        if (role)
            drop_role(command, (const Role *)role);
        else
            report_missing(SQLSTATE_UNDEFINED_OBJECT, "role", name, drop->if_exists);
    }
}
