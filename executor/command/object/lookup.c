#include "executor/command/object/lookup.h"

#include <ctype.h>

#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/command/drop.h"
#include "executor/command/table/relation.h"
#include "executor/names.h"
#include "executor/routine/commands.h"
#include "executor/routine/extension.h"

void report_missing(const char *sqlstate, const char *kind, const char *name, bool if_exists) {
    if (!if_exists)
        raise_error(sqlstate, "%s \"%s\" does not exist", kind, name);
    send_notice(SEVERITY_NOTICE, SQLSTATE_SUCCESSFUL_COMPLETION,
                "%s \"%s\" does not exist, skipping", kind, name);
}

typedef struct RelationRequest {
    ObjectKind kind;
    LockMode mode;
    bool is_drop;
} RelationRequest;

static const char *with_article(const char *noun) {
    return error_format("%s %s", noun[0] == 'i' ? "an" : "a", noun);
}

static _Noreturn void raise_wrong_kind(const RelationRequest *request, const Object *relation) {
    const char *actual = object_class_name(relation);
    char command[32] = {0};
    for (size_t i = 0; actual[i]; i++)
        command[i] = (char)toupper(actual[i]);
    error_raise(&(Error){
        .sqlstate = SQLSTATE_WRONG_OBJECT_TYPE,
        .message = error_format("\"%s\" is not %s", relation->name,
                                with_article(object_kind_name(request->kind))),
        .hint = request->is_drop
                    ? error_format("Use DROP %s to remove %s.", command, with_article(actual))
                    : NULL,
    });
}

/* The checks come before the lock, so that nobody can queue for what they have no right to. */
static void check_and_lock(Session *session, const Object *relation, void *argument) {
    const RelationRequest *request = argument;
    if (request->kind < OBJECT_TYPE &&
        strcmp(object_kind_name(request->kind), object_class_name(relation)) != 0)
        raise_wrong_kind(request, relation);
    require_owner(session, relation);
    if (relation->class == CLASS_INDEX)
        catalog_lock(session->catalog,
                     catalog_find(session->catalog, ((const Index *)relation)->table),
                     request->mode);
    catalog_lock(session->catalog, relation, request->mode);
}

static const Object *lookup_relation(Session *session, RelationRequest request, QualifiedName name,
                                     bool if_exists) {
    const Object *relation = lock_user_relation(session, name, check_and_lock, &request, true);
    if (relation)
        return relation;
    if (request.is_drop)
        report_missing(request.kind == OBJECT_INDEX ? SQLSTATE_UNDEFINED_OBJECT
                                                    : SQLSTATE_UNDEFINED_TABLE,
                       object_kind_name(request.kind), name.name, if_exists);
    else
        report_missing(SQLSTATE_UNDEFINED_TABLE, "relation", names_dotted(name), if_exists);
    return NULL;
}

const Object *find_attached(const Session *session, ObjectClass class, const Object *relation,
                            const char *name, bool missing_ok) {
    const Object *found = catalog_find_named(session->catalog, class, relation->oid, name);
    if (!found && !missing_ok)
        raise_error(SQLSTATE_UNDEFINED_OBJECT, "%s \"%s\" for table \"%s\" does not exist",
                    class_name(class), name, relation->name);
    return found;
}

static const Object *lookup_attached(Session *session, ObjectClass class, const ObjectName *name,
                                     LockMode mode, bool if_exists) {
    const Object *relation = lock_owned_relation(session, name->name, mode, if_exists);
    const Object *found =
        relation ? find_attached(session, class, relation, name->member, if_exists) : NULL;
    if (!found)
        send_notice(SEVERITY_NOTICE, SQLSTATE_SUCCESSFUL_COMPLETION,
                    "%srelation \"%s\" does not exist, skipping",
                    relation ? error_format("%s \"%s\" for ", class_name(class), name->member) : "",
                    names_dotted(name->name));
    return found;
}

static const Object *find_type(Command *command, ObjectKind kind, const ObjectName *name) {
    TypeName written = name->type ? *name->type : (TypeName){name->name};
    const Type *type = names_find_type(command->session, &written, true).type;
    if (!type)
        return NULL;
    bool is_drop = command->statement->kind == STATEMENT_DROP;
    if (kind == OBJECT_DOMAIN && type->kind != KIND_DOMAIN)
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE,
                    command->statement->kind == STATEMENT_ALTER ? "%s is not a domain"
                                                                : "\"%s\" is not a domain",
                    type->sql_name);
    if (type->oid < FIRST_USER_OID && is_drop)
        raise_error(SQLSTATE_DEPENDENT_OBJECTS_STILL_EXIST,
                    "cannot drop type %s because it is required by the database system",
                    type->sql_name);
    if (type->oid < FIRST_USER_OID)
        raise_unsupported(0, "changing a built-in type");
    if (type->element && is_drop)
        raise_required_by(error_format("type %s", type->sql_name),
                          error_format("type %s", type->element->sql_name));
    if (type->element)
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "cannot alter array type %s", type->sql_name);
    return catalog_find(command->session->catalog, type->oid);
}

static const Object *find_other(Command *command, ObjectKind kind, const ObjectName *name) {
    if (kind != OBJECT_SCHEMA)
        return find_type(command, kind, name);
    return catalog_find_named(command->session->catalog, CLASS_SCHEMA, 0, name->name.name);
}

const Object *lookup_object(Command *command, ObjectKind kind, const ObjectName *name,
                            LockMode mode, bool if_exists) {
    Session *session = command->session;
    if (name->name.schema && !names_find_schema(session, name->name.schema, true)) {
        report_missing(SQLSTATE_INVALID_SCHEMA_NAME, "schema", name->name.schema, if_exists);
        return NULL;
    }
    if (kind == OBJECT_EXTENSION)
        return lookup_extension(command, name->name.name, mode, if_exists);
    if (kind == OBJECT_TRIGGER || kind == OBJECT_POLICY)
        return lookup_attached(session, kind == OBJECT_TRIGGER ? CLASS_TRIGGER : CLASS_POLICY, name,
                               mode, if_exists);
    if (kind >= OBJECT_FUNCTION && kind <= OBJECT_ROUTINE)
        return lookup_routine(command, kind, name, mode, if_exists);
    if (kind < OBJECT_TYPE || kind == OBJECT_COLUMN || kind == OBJECT_TABLE_CONSTRAINT) {
        RelationRequest request = {kind, mode, command->statement->kind == STATEMENT_DROP};
        return lookup_relation(session, request, name->name, if_exists);
    }
    for (const Object *object; (object = find_other(command, kind, name));) {
        require_owner(session, object);
        object = catalog_lock(session->catalog, object, mode);
        if (object && object == find_other(command, kind, name))
            return object;
    }
    if (kind == OBJECT_SCHEMA)
        report_missing(SQLSTATE_INVALID_SCHEMA_NAME, "schema", name->name.name, if_exists);
    else
        report_missing(SQLSTATE_UNDEFINED_OBJECT, "type", names_dotted(name->name), if_exists);
    return NULL;
}
