#include "executor/command/object/membership.h"

#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/command/naming.h"
#include "executor/command/object/role.h"

static int find_membership(const Role *member, Oid role) {
    for (int i = 0; i < member->membership_count; i++)
        if (member->memberships[i].role == role)
            return i;
    return -1;
}

static void remove_membership(Role *draft, int index) {
    for (draft->membership_count--; index < draft->membership_count; index++)
        draft->memberships[index] = draft->memberships[index + 1];
}

static void require_admin(Session *session, const Role *role) {
    if (session_is_superuser(session))
        return;
    if (role->is_superuser)
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE, "must be superuser to alter superusers");
    if (!session_current_role(session)->can_create_roles &&
        !role_is_kin(session, session->current_role, role->object.oid, KIN_ADMIN))
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE, "must have admin option on role \"%s\"",
                    role->object.name);
}

/* Changes of membership take turns, by a lock on the one role that always exists, so that two of
 * them cannot close a ring that neither sees. */
static Role *edit_member(Command *command, const Role *member, const Role *role) {
    Session *session = command->session;
    require_admin(session, role);
    catalog_lock(session->catalog, catalog_find(session->catalog, ROLE_FIRST_SUPERUSER),
                 LOCK_SHARE_UPDATE_EXCLUSIVE);
    role_lock(session, role, LOCK_ACCESS_SHARE);
    return object_edit(command->arena,
                       &role_lock(session, member, LOCK_SHARE_UPDATE_EXCLUSIVE)->object);
}

static void admit(Command *command, const Role *member, const Role *role, Oid grantor,
                  bool as_admin) {
    if (role->object.oid == ROLE_DATABASE_OWNER)
        raise_error(SQLSTATE_INVALID_GRANT_OPERATION, "role \"%s\" cannot have explicit members",
                    role->object.name);
    if (member->object.oid == ROLE_DATABASE_OWNER)
        raise_error(SQLSTATE_INVALID_GRANT_OPERATION, "role \"%s\" cannot be a member of any role",
                    member->object.name);
    Role *draft = edit_member(command, member, role);
    if (role_is_kin(command->session, role->object.oid, member->object.oid, KIN_MEMBER))
        raise_error(SQLSTATE_INVALID_GRANT_OPERATION, "role \"%s\" is a member of role \"%s\"",
                    role->object.name, member->object.name);
    int index = find_membership(draft, role->object.oid);
    if (index >= 0 && (!as_admin || draft->memberships[index].is_admin)) {
        send_notice(SEVERITY_NOTICE, SQLSTATE_SUCCESSFUL_COMPLETION,
                    "role \"%s\" is already a member of role \"%s\"", member->object.name,
                    role->object.name);
        return;
    }
    if (index < 0) {
        index = draft->membership_count++;
        Membership *grown = ARENA_ARRAY(command->arena, Membership, draft->membership_count);
        for (int i = 0; i < index; i++)
            grown[i] = draft->memberships[i];
        draft->memberships = grown;
    }
    draft->memberships[index] = (Membership){role->object.oid, grantor, as_admin};
    catalog_put(command->session->catalog, &draft->object);
}

static void dismiss(Command *command, const Role *member, const Role *role, bool only_as_admin) {
    Role *draft = edit_member(command, member, role);
    int index = find_membership(draft, role->object.oid);
    if (index < 0) {
        send_notice(SEVERITY_WARNING, SQLSTATE_WARNING,
                    "role \"%s\" is not a member of role \"%s\"", member->object.name,
                    role->object.name);
        return;
    }
    if (only_as_admin)
        draft->memberships[index].is_admin = false;
    else
        remove_membership(draft, index);
    catalog_put(command->session->catalog, &draft->object);
}

static const Role *role_named(Session *session, const char *name) {
    return resolve_role(session, &(RoleSyntax){.name = name});
}

void command_grant_roles(Command *command) {
    Session *session = command->session;
    const GrantSyntax *syntax = command->statement->grant;
    Oid grantor = syntax->grantor ? resolve_role(session, syntax->grantor)->object.oid
                                  : session->current_role;
    if (grantor != session->current_role && !session_is_superuser(session))
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE, "must be superuser to set grantor");
    for (int i = 0; i < syntax->privileges.count; i++) {
        const PrivilegeSyntax *granted = syntax->privileges.items[i];
        if (granted->columns.count)
            raise_error(SQLSTATE_INVALID_GRANT_OPERATION,
                        "column names cannot be included in GRANT/REVOKE ROLE");
        const Role *role = role_named(session, granted->name);
        for (int j = 0; j < syntax->grantees.count; j++) {
            const Role *member = resolve_role(session, syntax->grantees.items[j]);
            if (syntax->is_revoke)
                dismiss(command, member, role, syntax->grant_option);
            else
                admit(command, member, role, grantor, syntax->grant_option);
        }
    }
}

void membership_apply_options(Command *command, Oid oid, List options) {
    Session *session = command->session;
    const Role *role = (const Role *)catalog_find(session->catalog, oid);
    for (int i = 0; i < options.count; i++) {
        const OptionSyntax *option = options.items[i];
        bool joins = strcmp(option->name, "in_role") == 0;
        for (int j = 0; j < option->names.count; j++) {
            const Role *other =
                role_named(session, ((const Identifier *)option->names.items[j])->name);
            admit(command, joins ? role : other, joins ? other : role, session->current_role,
                  strcmp(option->name, "admin") == 0);
        }
    }
}

void membership_dismiss_all(Command *command, Oid role) {
    CatalogView *view = command->session->catalog;
    List roles = catalog_list(view, command->arena, CLASS_ROLE);
    for (int i = 0; i < roles.count; i++) {
        const Role *member = roles.items[i];
        if (find_membership(member, role) < 0)
            continue;
        member = catalog_lock(view, &member->object, LOCK_SHARE_UPDATE_EXCLUSIVE);
        if (!member || find_membership(member, role) < 0)
            continue;
        Role *draft = object_edit(command->arena, &member->object);
        remove_membership(draft, find_membership(draft, role));
        catalog_put(view, &draft->object);
    }
}
