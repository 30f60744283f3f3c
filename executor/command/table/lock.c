/* executor/command/table/lock.c: LOCK TABLE. */
#include "cc/lock.h"
#include "executor/access.h"
#include "executor/command/table/commands.h"
#include "executor/command/table/relation.h"
#include "executor/names.h"

static bool is_lockable(const Object *object) {
    return (object->class == CLASS_TABLE && !is_materialized_view(object)) ||
           object->class == CLASS_VIEW;
}

static LockMode mode_asked(const LockSyntax *syntax) {
    return (LockMode)(LOCK_ACCESS_SHARE + syntax->mode - 1);
}

/* Any one of them is enough. */
static Privileges privileges_to_lock(const LockSyntax *syntax) {
    if (mode_asked(syntax) == LOCK_ACCESS_SHARE)
        return PRIVILEGE_SELECT;
    return PRIVILEGE_UPDATE | PRIVILEGE_DELETE | PRIVILEGE_TRUNCATE |
           (mode_asked(syntax) == LOCK_ROW_EXCLUSIVE ? PRIVILEGE_INSERT : 0);
}

static void lock_as_asked(Session *session, const Object *relation, const LockSyntax *syntax) {
    LockRequest request = {
        .tag = {LOCK_ON_RELATION, session->database, relation->oid},
        .mode = mode_asked(syntax),
        .wait = syntax->nowait ? WAIT_NEVER : WAIT_BLOCK,
        .name = relation->name,
    };
    if (!lock_acquire(session->transaction, &request))
        raise_error(SQLSTATE_LOCK_NOT_AVAILABLE, "could not obtain lock on relation \"%s\"",
                    relation->name);
}

static void check_and_lock(Session *session, const Object *relation, void *syntax) {
    if (!is_lockable(relation))
        raise_wrong_relation(relation, error_format("cannot lock relation \"%s\"", relation->name));
    require_privilege(session, relation, privileges_to_lock(syntax));
    lock_as_asked(session, relation, syntax);
}

/* The list of those already locked keeps a view that names itself from going on for ever. */
static void lock_view_sources(Command *command, const Object *view, List *locked) {
    Session *session = command->session;
    stack_check();
    for (int i = 0; i < view->dependency_count; i++) {
        const Object *source = catalog_find(session->catalog, view->dependencies[i].object);
        if (!source || !is_lockable(source) || list_find(*locked, source) >= 0)
            continue;
        Oid role = view_checked_role((const View *)view);
        if (!(role_privileges(session, role ? role : session->current_role, source).privileges &
              privileges_to_lock(command->statement->lock)))
            raise_permission_denied(source);
        lock_as_asked(session, source, command->statement->lock);
        catalog_refresh(session->catalog); /* A view may have been replaced during the wait. */
        source = catalog_find(session->catalog, source->oid);
        list_append(command->arena, locked, source);
        if (source && source->class == CLASS_VIEW)
            lock_view_sources(command, source, locked);
    }
}

void command_lock(Command *command) {
    LockSyntax *syntax = command->statement->lock;
    command_require_block(command, "LOCK TABLE", SEVERITY_ERROR);
    for (int i = 0; i < syntax->tables.count; i++) {
        QualifiedName name = *(const QualifiedName *)syntax->tables.items[i];
        name.position = 0;
        FoundRelation found =
            names_lock_relation_with(command->session, name, check_and_lock, syntax);
        if (found.system)
            raise_unsupported(0, "LOCK TABLE on a system relation");
        if (!found.object)
            raise_undefined_relation(command->session, name);
        if (found.object->class == CLASS_VIEW)
            lock_view_sources(command, found.object, &(List){0});
    }
}
