#include "executor/command/object/grant.h"

#include "base/interrupt.h"
#include "catalog/acl.h"
#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/command/naming.h"
#include "executor/command/object/default_acl.h"
#include "executor/command/object/lookup.h"
#include "executor/command/object/membership.h"
#include "executor/names.h"
#include "executor/parts.h"
#include "executor/privilege_names.h"
#include "executor/routine/commands.h"

/* It holds off other changes to the object's definition, and no reader or writer. */
#define LOCK_TO_GRANT LOCK_SHARE_UPDATE_EXCLUSIVE

typedef struct Request {
    Session *session;
    Arena *arena;
    const GrantSyntax *syntax;
    Privileges privileges; /* On the whole object. None stands for ALL, */
    bool is_on_whole;      /* unless every one that is written has a list of columns. */
    Oid *grantees;
} Request;

/* Editing a list. */

static void revoke(Session *session, Object *draft, Grant grant, bool cascades) {
    stack_check();
    Privileges lost = acl_remove(draft, grant);
    for (int i = 0; lost && i < draft->acl.count; i++)
        if (role_is_kin(session, grant.grantee, draft->acl.items[i].grantee, KIN_INHERITS))
            lost &= ~draft->acl.items[i].options;
    if (!lost || role_is_kin(session, grant.grantee, draft->owner, KIN_INHERITS))
        return;
    for (int i = 0; i < draft->acl.count; i++) {
        Grant passed_on = draft->acl.items[i];
        if (passed_on.grantor != grant.grantee || !(passed_on.privileges & lost))
            continue;
        if (!cascades)
            error_raise(&(Error){.sqlstate = SQLSTATE_DEPENDENT_OBJECTS_STILL_EXIST,
                                 .message = "dependent privileges exist",
                                 .hint = "Use CASCADE to revoke them too."});
        revoke(session, draft, (Grant){passed_on.grantee, passed_on.grantor, lost}, true);
        i = -1; /* Any of the list may have gone. */
    }
}

void revoke_everything(Session *session, Object *draft, Oid role) {
    for (int i = 0; i < draft->acl.count; i++) {
        Grant grant = draft->acl.items[i];
        if (grant.grantee == role || grant.grantor == role) {
            revoke(session, draft, grant, true);
            i = -1;
        }
    }
    int count;
    Column *columns = object_columns(draft, &count);
    for (Column *column = columns; column < columns + count; column++) {
        Object part = column_as_object(draft, column);
        revoke_everything(session, &part, role);
        column_set_acl(column, &part);
    }
}

/* Options that held each other up in a ring would outlive a REVOKE of their source. */
static void require_no_ring(const Request *request, const Object *draft, Grant grant) {
    Object without = {CLASS_INDEX, .owner = draft->owner, .acl = draft->acl,
                      .arena = request->arena};
    without.acl.items =
        arena_copy(request->arena, draft->acl.items, (size_t)draft->acl.count * sizeof(Grant));
    revoke_everything(request->session, &without, grant.grantee);
    if (grant.options & ~role_privileges(request->session, grant.grantor, &without).options)
        raise_error(SQLSTATE_INVALID_GRANT_OPERATION,
                    "grant options cannot be granted back to your own grantor");
}

/* Says what is added or taken away: REVOKE GRANT OPTION FOR leaves the privileges themselves. */
static Grant with_options(const GrantSyntax *syntax, Grant grant) {
    grant.options = syntax->grant_option ? grant.privileges : 0;
    if (syntax->is_revoke)
        grant.privileges &= ~grant.options;
    else if (syntax->grant_option && grant.grantee == GRANTEE_PUBLIC)
        raise_error(SQLSTATE_INVALID_GRANT_OPERATION, "grant options can only be granted to roles");
    return grant;
}

/* `holder` has every list that the grantor's options may come from. */
static void apply(const Request *request, Object *draft, const Object *holder, Grant grant) {
    grant = with_options(request->syntax, grant);
    if (request->syntax->is_revoke) {
        revoke(request->session, draft, grant, request->syntax->cascade);
        return;
    }
    if (grant.options && grant.grantor != draft->owner)
        require_no_ring(request, holder, grant);
    acl_add(draft, grant);
}

/* One object. */

static Privileges options_granted_to(const Acl *acl, Oid role) {
    Privileges options = 0;
    for (int i = 0; i < acl->count; i++)
        options |= acl->items[i].grantee == role ? acl->items[i].options : 0;
    return options;
}

/* A grant is made in the name of one role: of those whose privileges the current role has, the one
 * that can give the most. */
static Grant choose_grantor(Session *session, const Object *object, Privileges wanted) {
    if (session_owns(session, object))
        return (Grant){.grantor = object->owner, .privileges = wanted};
    Oid own = session->current_role;
    Grant best = {.grantor = own, .privileges = wanted & options_granted_to(&object->acl, own)};
    for (int i = 0; i < object->acl.count; i++) {
        Oid role = object->acl.items[i].grantee;
        Privileges offered = wanted & options_granted_to(&object->acl, role);
        if (__builtin_popcount(offered) > __builtin_popcount(best.privileges) &&
            role_is_kin(session, own, role, KIN_INHERITS))
            best = (Grant){.grantor = role, .privileges = offered};
    }
    return best;
}

static void require_applicable(Privileges asked, Privileges possible, const char *kind) {
    if (asked & ~possible)
        raise_error(SQLSTATE_INVALID_GRANT_OPERATION, "invalid privilege type %s for %s",
                    privilege_name(asked & ~possible), kind);
}

/* GRANT ... ON TABLE may name a sequence. */
static Privileges privileges_for(const Request *request, const Object *object) {
    Privileges possible = class_privileges(object->class);
    if (object->class != CLASS_SEQUENCE)
        require_applicable(request->privileges, possible, "table");
    else if (request->privileges & ~possible)
        send_notice(SEVERITY_WARNING, SQLSTATE_INVALID_GRANT_OPERATION,
                    "sequence \"%s\" only supports USAGE, SELECT, and UPDATE privileges",
                    object->name);
    return request->privileges ? request->privileges & possible : possible;
}

/* `part` is the draft itself, or stands for one of its columns. */
static void change_part(const Request *request, Object *part, const Object *holder,
                        Privileges wanted, bool is_all, const char *description) {
    bool is_revoke = request->syntax->is_revoke;
    Grant grant = choose_grantor(request->session, holder, wanted);
    if (description && (!grant.privileges || (!is_all && grant.privileges != wanted)))
        send_notice(SEVERITY_WARNING,
                    is_revoke ? SQLSTATE_PRIVILEGE_NOT_REVOKED : SQLSTATE_PRIVILEGE_NOT_GRANTED,
                    "%s privileges %s for %s", grant.privileges ? "not all" : "no",
                    is_revoke ? "could be revoked" : "were granted", description);
    for (int i = 0; grant.privileges && i < request->syntax->grantees.count; i++) {
        grant.grantee = request->grantees[i];
        apply(request, part, holder, grant);
    }
}

static void change_column(const Request *request, Object *draft, Column *column, Privileges wanted,
                          const char *description) {
    Object part = column_as_object(draft, column);
    Object holder = column_with_its_relation(request->arena, draft, column);
    change_part(request, &part, &holder, wanted, wanted == COLUMN_PRIVILEGES, description);
    column_set_acl(column, &part);
}

static void change_listed_columns(const Request *request, Object *draft,
                                  const PrivilegeSyntax *written) {
    int count;
    Column *columns = object_columns(draft, &count);
    Privileges wanted = privilege_named(written->name, strlen(written->name));
    for (int i = 0; i < written->columns.count; i++) {
        const char *name = ((const Identifier *)written->columns.items[i])->name;
        const char *description =
            arena_format(request->arena, "column \"%s\" of relation \"%s\"", name, draft->name);
        change_column(request, draft, &columns[require_column(draft, name)],
                      wanted ? wanted : COLUMN_PRIVILEGES, description);
    }
}

/* What is revoked on a table is revoked on its columns too. */
static void change_whole(const Request *request, Object *draft) {
    Privileges wanted = privileges_for(request, draft);
    int count;
    Column *columns = object_columns(draft, &count);
    for (int i = 0; request->syntax->is_revoke && i < count; i++)
        if (columns[i].acl.count)
            change_column(request, draft, &columns[i], wanted & COLUMN_PRIVILEGES, NULL);
    change_part(request, draft, draft, wanted, !request->privileges,
                arena_format(request->arena, "\"%s\"", draft->name));
}

static void change_object(const Request *request, const Object *object) {
    Object *draft = object_edit(request->arena, object);
    if (request->is_on_whole)
        change_whole(request, draft);
    for (int i = 0; i < request->syntax->privileges.count; i++)
        change_listed_columns(request, draft, request->syntax->privileges.items[i]);
    catalog_put(request->session->catalog, draft);
}

/* A role with no privilege at all on an object may not even lock it. */
static void lock_and_change(const Request *request, const Object *object) {
    Session *session = request->session;
    if (!session_owns(session, object) &&
        !session_may_in_part(session, object, class_privileges(object->class)))
        raise_permission_denied(object);
    const Object *locked = catalog_lock(session->catalog, object, LOCK_TO_GRANT);
    if (locked)
        change_object(request, locked);
}

/* The statement. */

static const Object *find_relation(const Request *request, QualifiedName name) {
    name.position = 0;
    if (name.schema)
        names_find_schema(request->session, name.schema, false);
    FoundRelation found = names_lock_relation(request->session, name, LOCK_ACCESS_SHARE, false);
    if (found.system)
        raise_unsupported(0, "a privilege on the system relation \"%s\"", name.name);
    if (request->syntax->kind == OBJECT_SEQUENCE && found.object->class != CLASS_SEQUENCE)
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "\"%s\" is not a sequence", name.name);
    if (found.object->class == CLASS_INDEX)
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "\"%s\" is an index", name.name);
    return found.object;
}

static const Object *find_schema(Session *session, const char *name) {
    const Object *schema = &names_find_schema(session, name, false)->object;
    if (schema_is_system(schema->oid))
        raise_unsupported(0, "a privilege on the system schema \"%s\"", name);
    return schema;
}

static const Object *find_type(const Request *request, const ObjectName *name) {
    TypeName written = name->type ? *name->type : (TypeName){name->name};
    written.name.position = 0;
    const Type *type = names_find_type(request->session, &written, false).type;
    if (type->element)
        error_raise(&(Error){.sqlstate = SQLSTATE_INVALID_GRANT_OPERATION,
                             .message = "cannot set privileges of array types",
                             .hint = "Set the privileges of the element type instead."});
    if (request->syntax->kind == OBJECT_DOMAIN && type->kind != KIND_DOMAIN)
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "\"%s\" is not a domain", type->name);
    if (type->oid < FIRST_USER_OID)
        raise_unsupported(0, "a privilege on a built-in type");
    return catalog_find(request->session->catalog, type->oid);
}

static ObjectClass class_of(ObjectKind kind) {
    static const ObjectClass classes[] = {
        [OBJECT_DATABASE] = CLASS_DATABASE, [OBJECT_SCHEMA] = CLASS_SCHEMA,
        [OBJECT_TABLE] = CLASS_TABLE,       [OBJECT_SEQUENCE] = CLASS_SEQUENCE,
        [OBJECT_TYPE] = CLASS_TYPE,         [OBJECT_DOMAIN] = CLASS_TYPE,
        [OBJECT_FUNCTION] = CLASS_ROUTINE,  [OBJECT_PROCEDURE] = CLASS_ROUTINE,
        [OBJECT_ROUTINE] = CLASS_ROUTINE};
    return classes[kind];
}

static const Object *find_named(Command *command, const Request *request, const ObjectName *whole) {
    QualifiedName name = whole->name;
    if (class_of(request->syntax->kind) == CLASS_ROUTINE)
        return routine_named(command, request->syntax->kind, whole);
    if (class_of(request->syntax->kind) == CLASS_TYPE)
        return find_type(request, whole);
    if (request->syntax->kind == OBJECT_SCHEMA)
        return find_schema(request->session, name.name);
    if (request->syntax->kind != OBJECT_DATABASE)
        return find_relation(request, name);
    const Object *database =
        catalog_find_named(request->session->catalog, CLASS_DATABASE, 0, name.name);
    if (!database)
        report_missing(SQLSTATE_INVALID_CATALOG_NAME, "database", name.name, false);
    return database;
}

static void change_contents(const Request *request, const char *schema_name) {
    Session *session = request->session;
    const Object *schema = find_schema(session, schema_name);
    require_privilege(session, schema, PRIVILEGE_USAGE);
    ObjectKind kind = request->syntax->kind;
    List objects =
        catalog_dependents(session->catalog, request->arena, schema->oid, class_of(kind));
    if (kind == OBJECT_TABLE)
        list_append_all(
            request->arena, &objects,
            catalog_dependents(session->catalog, request->arena, schema->oid, CLASS_VIEW));
    for (int i = 0; i < objects.count; i++)
        if (class_of(kind) != CLASS_ROUTINE || routine_is_of_kind(objects.items[i], kind))
            lock_and_change(request, objects.items[i]);
}

static void read_privileges(Request *request) {
    const GrantSyntax *syntax = request->syntax;
    bool of_tables = syntax->kind == OBJECT_TABLE;
    Privileges possible =
        class_privileges(class_of(syntax->kind)) | (of_tables ? PRIVILEGE_USAGE : 0);
    for (int i = 0; i < syntax->privileges.count; i++) {
        const PrivilegeSyntax *written = syntax->privileges.items[i];
        Privileges privilege = privilege_named(written->name, strlen(written->name));
        if (!privilege && strcmp(written->name, "all") != 0)
            raise_error(SQLSTATE_SYNTAX_ERROR, "unrecognized privilege type \"%s\"", written->name);
        if (written->columns.count && !of_tables)
            raise_error(SQLSTATE_INVALID_GRANT_OPERATION,
                        "column privileges are only valid for relations");
        if (written->columns.count) {
            require_applicable(privilege, COLUMN_PRIVILEGES, "column");
            continue;
        }
        require_applicable(privilege, possible,
                           of_tables ? "relation" : object_kind_name(syntax->kind));
        request->privileges |= privilege;
        request->is_on_whole = true;
    }
}

static Request read_request(Command *command) {
    Session *session = command->session;
    const GrantSyntax *syntax = command->statement->grant;
    if (syntax->grantor &&
        resolve_role(session, syntax->grantor)->object.oid != session->current_role)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "grantor must be current user");
    Request request = {session, command->arena, syntax,
                       .grantees = ARENA_ARRAY(command->arena, Oid, syntax->grantees.count)};
    read_privileges(&request);
    for (int i = 0; i < syntax->grantees.count; i++) {
        const RoleSyntax *role = syntax->grantees.items[i];
        request.grantees[i] =
            role->kind == ROLE_PUBLIC ? GRANTEE_PUBLIC : resolve_role(session, role)->object.oid;
    }
    return request;
}

void command_grant(Command *command) {
    const GrantSyntax *syntax = command->statement->grant;
    if (syntax->kind == OBJECT_ROLE) {
        command_grant_roles(command);
        return;
    }
    Request request = read_request(command);
    for (int i = 0; i < syntax->objects.count; i++)
        lock_and_change(&request, find_named(command, &request, syntax->objects.items[i]));
    for (int i = 0; i < syntax->schemas.count; i++)
        change_contents(&request, ((const Identifier *)syntax->schemas.items[i])->name);
}

static void change_defaults(Command *command, const Request *request, Oid role, Oid schema) {
    const GrantSyntax *syntax = request->syntax;
    ObjectClass class = class_of(syntax->kind);
    for (int i = 0; i < syntax->privileges.count; i++)
        if (((const PrivilegeSyntax *)syntax->privileges.items[i])->columns.count)
            raise_error(SQLSTATE_INVALID_GRANT_OPERATION,
                        "default privileges cannot be set for columns");
    require_applicable(request->privileges, class_privileges(class), "relation");
    if (schema && class == CLASS_SCHEMA)
        raise_error(SQLSTATE_INVALID_GRANT_OPERATION,
                    "cannot use IN SCHEMA clause when using GRANT/REVOKE ON SCHEMAS");
    for (int i = 0; i < syntax->grantees.count; i++) {
        Grant grant = {request->grantees[i], role,
                       request->privileges ? request->privileges : class_privileges(class)};
        default_acl_change(command, schema, class, with_options(syntax, grant), syntax->is_revoke);
    }
}

void command_default_privileges(Command *command) {
    Session *session = command->session;
    Request request = read_request(command);
    List owners = request.syntax->owners, schemas = request.syntax->schemas;
    for (int i = 0; i < MAXIMUM(owners.count, 1); i++) {
        Oid role =
            owners.count ? resolve_new_owner(session, owners.items[i]) : session->current_role;
        if (!schemas.count)
            change_defaults(command, &request, role, 0);
        for (int j = 0; j < schemas.count; j++)
            change_defaults(
                command, &request, role,
                find_schema(session, ((const Identifier *)schemas.items[j])->name)->oid);
    }
}
