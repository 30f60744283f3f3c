/* executor/command/object/commands.c: ALTER and DROP, for objects of every kind. */
#include "executor/routine/commands.h"
#include "catalog/edit.h"
#include "cc/lock.h"
#include "executor/command/alter_table.h"
#include "executor/command/drop.h"
#include "executor/command/groups.h"
#include "executor/command/object/comment.h"
#include "executor/command/object/database.h"
#include "executor/command/object/grant.h"
#include "executor/command/object/lookup.h"
#include "executor/command/object/owned.h"
#include "executor/command/object/role.h"
#include "executor/command/object/schema.h"
#include "executor/command/object/user_type.h"
#include "executor/command/sequence.h"
#include "executor/parts.h"
#include "executor/policy/commands.h"
#include "executor/routine/extension.h"
#include "executor/trigger/commands.h"

/* ALTER. */

static void alter_sequence(Command *command) {
    const AlterSyntax *alter = command->statement->alter;
    const AlterAction *action = alter->actions.count ? alter->actions.items[0] : NULL;
    if (!action || action->kind != ALTER_OPTIONS) {
        alter_relation(command);
        return;
    }
    const Object *sequence = lookup_object(command, OBJECT_SEQUENCE, &alter->object,
                                           LOCK_SHARE_ROW_EXCLUSIVE, alter->if_exists);
    if (sequence)
        sequence_alter(command->session, command->arena, sequence->oid, action->options);
}

static void run_alter(Command *command) {
    static void (*const alterers[])(Command *) = {
        [OBJECT_TABLE] = alter_relation,
        [OBJECT_VIEW] = alter_relation,
        [OBJECT_MATERIALIZED_VIEW] = alter_relation,
        [OBJECT_INDEX] = alter_relation,
        [OBJECT_SEQUENCE] = alter_sequence,
        [OBJECT_TYPE] = command_alter_type,
        [OBJECT_DOMAIN] = command_alter_type,
        [OBJECT_SCHEMA] = command_alter_schema,
        [OBJECT_DATABASE] = command_alter_database,
        [OBJECT_ROLE] = command_alter_role,
        [OBJECT_FUNCTION] = command_alter_function,
        [OBJECT_PROCEDURE] = command_alter_function,
        [OBJECT_ROUTINE] = command_alter_function,
        [OBJECT_EXTENSION] = command_alter_extension,
        [OBJECT_TRIGGER] = command_alter_trigger,
        [OBJECT_POLICY] = command_alter_policy,
    };
    ObjectKind kind = command->statement->alter->kind;
    if (kind >= COUNT_OF(alterers) || !alterers[kind])
        raise_unsupported(0, "%s", statement_tag(command->statement));
    alterers[kind](command);
}

/* DROP. */

static void drop_named_objects(Command *command) {
    const DropSyntax *drop = command->statement->drop;
    List objects = {0};
    for (int i = 0; i < drop->objects.count; i++) {
        const Object *object = lookup_object(command, drop->kind, drop->objects.items[i],
                                             LOCK_ACCESS_EXCLUSIVE, drop->if_exists);
        if (object)
            list_append(command->arena, &objects, object);
    }
    drop_objects(command->session, command->arena, objects,
                 drop->cascade ? DROP_CASCADE : DROP_RESTRICT);
}

static void require_concurrent_drop_possible(Command *command) {
    const DropSyntax *drop = command->statement->drop;
    command_require_own_transaction(command, "DROP INDEX CONCURRENTLY");
    if (drop->objects.count > 1)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "DROP INDEX CONCURRENTLY does not support dropping multiple objects");
    if (drop->cascade)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "DROP INDEX CONCURRENTLY does not support CASCADE");
}

static bool is_needed(Command *command, const Object *index) {
    return internal_dependency(index) ||
           catalog_dependents(command->session->catalog, command->arena, index->oid,
                              CLASS_CONSTRAINT)
                   .count > 0;
}

/* New plans first stop using the index. Once every transaction that may have an old plan has ended,
 * it can go under a lock that readers and writers pass. */
static void drop_index_concurrently(Command *command) {
    Session *session = command->session;
    CatalogView *view = session->catalog;
    const DropSyntax *drop = command->statement->drop;
    require_concurrent_drop_possible(command);
    const Object *index = lookup_object(command, OBJECT_INDEX, drop->objects.items[0],
                                        LOCK_SHARE_UPDATE_EXCLUSIVE, drop->if_exists);
    if (!index)
        return;
    if (is_needed(command, index)) { /* This says by what. */
        drop_object(session, command->arena, index->oid, DROP_RESTRICT);
        return;
    }
    Index *draft = object_edit(command->arena, index);
    draft->is_valid = false;
    catalog_put(view, &draft->object);
    command_commit_and_continue(command);

    lock_relation(session->transaction, draft->table, NULL, LOCK_SHARE_UPDATE_EXCLUSIVE);
    lock_wait_for_holders(session->transaction,
                          (LockTag){LOCK_ON_RELATION, session->database, draft->table},
                          LOCK_ACCESS_EXCLUSIVE);
    const Index *current = catalog_lock(view, &draft->object, LOCK_SHARE_UPDATE_EXCLUSIVE);
    if (current && current->is_valid) /* REINDEX came between the two transactions. */
        drop_object(session, command->arena, current->object.oid, DROP_RESTRICT);
    else if (current)
        catalog_drop(view, current->object.oid);
}

static void run_drop(Command *command) {
    const DropSyntax *drop = command->statement->drop;
    if (drop->kind == OBJECT_DATABASE)
        command_drop_database(command);
    else if (drop->kind == OBJECT_ROLE)
        command_drop_role(command);
    else if (drop->concurrently)
        drop_index_concurrently(command);
    else
        drop_named_objects(command);
}

const CommandMethods object_commands[STATEMENT_KIND_COUNT] = {
    [STATEMENT_CREATE_DATABASE] = {command_create_database, COMMAND_DEFINES},
    [STATEMENT_CREATE_ROLE] = {command_create_role, COMMAND_DEFINES},
    [STATEMENT_CREATE_SCHEMA] = {command_create_schema, COMMAND_DEFINES},
    [STATEMENT_CREATE_SEQUENCE] = {command_create_sequence, COMMAND_DEFINES},
    [STATEMENT_CREATE_ENUM] = {command_create_enum, COMMAND_DEFINES},
    [STATEMENT_CREATE_COMPOSITE] = {command_create_composite, COMMAND_DEFINES},
    [STATEMENT_CREATE_DOMAIN] = {command_create_domain, COMMAND_DEFINES},
    [STATEMENT_CREATE_FUNCTION] = {command_create_function, COMMAND_DEFINES},
    [STATEMENT_CREATE_EXTENSION] = {command_create_extension, COMMAND_DEFINES},
    [STATEMENT_CREATE_TRIGGER] = {command_create_trigger, COMMAND_DEFINES},
    [STATEMENT_CREATE_POLICY] = {command_create_policy, COMMAND_DEFINES},
    [STATEMENT_ALTER] = {run_alter, COMMAND_DEFINES},
    [STATEMENT_DROP] = {run_drop, COMMAND_DEFINES},
    [STATEMENT_COMMENT] = {command_comment, COMMAND_DEFINES},
    [STATEMENT_GRANT] = {command_grant, COMMAND_DEFINES},
    [STATEMENT_DEFAULT_PRIVILEGES] = {command_default_privileges, COMMAND_DEFINES},
    [STATEMENT_DROP_OWNED] = {command_drop_owned, COMMAND_DEFINES},
    [STATEMENT_REASSIGN_OWNED] = {command_reassign_owned, COMMAND_DEFINES},
};
