#include "executor/access.h"

#include <strings.h>

#include "base/interrupt.h"
#include "catalog/acl.h"
#include "catalog/predefined_roles.h"
#include "executor/names.h"
#include "executor/routine/function.h"

static const Role *find_role(const CatalogView *view, Oid oid) {
    const Object *object = catalog_find(view, oid);
    return object && object->class == CLASS_ROLE ? (const Role *)object : NULL;
}

bool role_is_superuser(Session *session, Oid role) {
    if (role == ROLE_FIRST_SUPERUSER) /* It cannot be dropped or demoted. */
        return true;
    const Role *found = find_role(session->catalog, role);
    return found && found->is_superuser;
}

bool session_is_superuser(Session *session) {
    return role_is_superuser(session, session->current_role);
}

const Role *session_current_role(Session *session) {
    static const Role dropped = {0};
    const Role *role = find_role(session->catalog, session->current_role);
    return role ? role : &dropped;
}

const char *role_name(Session *session, Oid role) {
    const Role *found = find_role(session->catalog, role);
    return found ? found->object.name : NULL;
}

static bool is_kin(const CatalogView *view, Oid role, Oid other, Kinship kinship) {
    if (role == other)
        return kinship != KIN_ADMIN;
    const Role *member = find_role(view, role);
    if (!member || (kinship == KIN_INHERITS && !member->inherits))
        return false;
    for (int i = 0; i < member->membership_count; i++) {
        const Membership *membership = &member->memberships[i];
        stack_check();
        interrupt_check();
        if ((membership->role == other && membership->is_admin) ||
            is_kin(view, membership->role, other, kinship))
            return true;
    }
    return false;
}

bool role_is_kin(Session *session, Oid role, Oid other, Kinship kinship) {
    if (other == ROLE_DATABASE_OWNER && role != other)
        other = catalog_find(session->catalog, session->database)->owner;
    return is_kin(session->catalog, role, other, kinship);
}

bool role_acts_as(Session *session, Oid role, Oid other, Kinship kinship) {
    return role_is_superuser(session, role) || role_is_kin(session, role, other, kinship);
}

bool session_has_rights_of(Session *session, Oid role) {
    return role_acts_as(session, session->current_role, role, KIN_INHERITS);
}

bool session_may_signal(Session *session, Oid role) {
    if (role_is_superuser(session, role))
        return session_is_superuser(session);
    return session_has_rights_of(session, role) ||
           session_has_rights_of(session, ROLE_SIGNAL_BACKEND);
}

bool session_owns(Session *session, const Object *object) {
    return session_has_rights_of(session, object->owner);
}

static void add_held_grants(Session *session, Grant *held, Acl acl) {
    for (const Grant *grant = acl.items; grant < acl.items + acl.count; grant++)
        if (grant->grantee == GRANTEE_PUBLIC ||
            role_is_kin(session, held->grantee, grant->grantee, KIN_INHERITS)) {
            held->privileges |= grant->privileges;
            held->options |= grant->options;
        }
}

static Privileges privileges_on_all_data(Session *session, Oid role, ObjectClass class) {
    bool is_schema = class == CLASS_SCHEMA;
    if (!is_schema && !class_is_relation(class))
        return 0;
    Privileges held = 0;
    if (role_is_kin(session, role, ROLE_READ_ALL_DATA, KIN_INHERITS))
        held |= is_schema ? PRIVILEGE_USAGE : PRIVILEGE_SELECT;
    if (role_is_kin(session, role, ROLE_WRITE_ALL_DATA, KIN_INHERITS))
        held |=
            is_schema ? PRIVILEGE_USAGE : PRIVILEGE_INSERT | PRIVILEGE_UPDATE | PRIVILEGE_DELETE;
    return held;
}

Grant role_privileges(Session *session, Oid role, const Object *object) {
    Privileges all = ~(Privileges)0;
    if (role_is_superuser(session, role))
        return (Grant){role, .privileges = all, .options = all};
    /* An owner may lack a privilege, but can always grant it. */
    Grant held = {role,
                  .options = role_is_kin(session, role, object->owner, KIN_INHERITS) ? all : 0};
    Grant space[DEFAULT_GRANT_LIMIT];
    add_held_grants(session, &held, acl_of(object, space));
    held.privileges |= privileges_on_all_data(session, role, object->class);
    return held;
}

Grant role_column_privileges(Session *session, Oid role, const Object *relation, int column) {
    Grant held = role_privileges(session, role, relation);
    int count;
    const Column *columns = object_columns(relation, &count);
    for (int i = 0; i < count; i++)
        if (column == ANY_COLUMN || column == i)
            add_held_grants(session, &held, columns[i].acl);
    return held;
}

bool role_may_connect(const CatalogView *view, Oid role, const Database *database) {
    Grant space[DEFAULT_GRANT_LIMIT];
    Acl acl = acl_of(&database->object, space);
    for (int i = 0; i < acl.count; i++) {
        const Grant *grant = &acl.items[i];
        if (grant->privileges & PRIVILEGE_CONNECT &&
            (grant->grantee == GRANTEE_PUBLIC || is_kin(view, role, grant->grantee, KIN_INHERITS)))
            return true;
    }
    return false;
}

bool session_may(Session *session, const Object *object, Privileges any) {
    return role_privileges(session, session->current_role, object).privileges & any;
}

bool session_may_in_part(Session *session, const Object *object, Privileges any) {
    return role_column_privileges(session, session->current_role, object, ANY_COLUMN).privileges &
           any;
}

static void end_loan(Error *error UNUSED, void *argument) {
    const RoleLoan *loan = argument;
    loan->session->current_role = loan->borrower;
    loan->session->borrowed_roles--;
}

void role_borrow(RoleLoan *loan, Session *session, Oid role) {
    *loan = (RoleLoan){session, session->current_role, {end_loan, loan}};
    error_frame_push(&loan->frame);
    session->current_role = role;
    session->borrowed_roles++;
}

void role_give_back(RoleLoan *loan) {
    error_frame_pop(&loan->frame);
    end_loan(NULL, loan);
}

static bool view_option_is_on(const View *view, const char *option) {
    const char *value = view->options ? strstr(view->options, option) : NULL;
    if (!value)
        return false;
    value += strlen(option); /* It has been checked to be some spelling of a boolean. */
    return strchr("tTyY1", *value) || strncasecmp(value, "on", 2) == 0;
}

Oid view_checked_role(const View *view) {
    return view_option_is_on(view, "security_invoker=") ? 0 : view->object.owner;
}

bool view_is_barrier(const View *view) {
    return view_option_is_on(view, "security_barrier=");
}

void require_reachable(Session *session, const Object *object) {
    if (object->class == CLASS_TABLE && ((const Table *)object)->is_temporary &&
        object->parent != names_temporary_schema(session))
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "cannot access temporary tables of other sessions");
}

static const char *kind_in_refusal(const Object *object) {
    return object->class == CLASS_ROUTINE ? routine_kind((const Routine *)object)
                                          : object_class_name(object);
}

void raise_permission_denied(const Object *object) {
    raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE, "permission denied for %s %s",
                kind_in_refusal(object), object->name);
}

void require_privilege(Session *session, const Object *object, Privileges any) {
    require_reachable(session, object);
    if (!session_may(session, object, any))
        raise_permission_denied(object);
}

void require_column_privilege(Session *session, const Object *relation, int column,
                              Privileges any) {
    require_reachable(session, relation);
    if (!(role_column_privileges(session, session->current_role, relation, column).privileges &
          any))
        raise_permission_denied(relation);
}

void require_type_usage(Session *session, const Type *type) {
    const Object *object =
        catalog_find(session->catalog, (type->element ? type->element : type)->oid);
    if (object)
        require_privilege(session, object, PRIVILEGE_USAGE);
}

bool row_security_applies(Session *session, Oid role, const Object *relation) {
    const Table *table = relation->class == CLASS_TABLE ? (const Table *)relation : NULL;
    const Role *own = table && table->has_row_security ? find_role(session->catalog, role) : NULL;
    if (!table || !table->has_row_security ||
        (own && (own->is_superuser || own->bypasses_row_security)))
        return false;
    return table->forces_row_security || !role_is_kin(session, role, relation->owner, KIN_INHERITS);
}

bool session_may_read_all(Session *session, const Object *table) {
    return session_may(session, table, PRIVILEGE_SELECT) &&
           !row_security_applies(session, session->current_role, table);
}

void require_owner(Session *session, const Object *object) {
    if (!session_owns(session, object))
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE, "must be owner of %s %s",
                    kind_in_refusal(object), object->name);
}
