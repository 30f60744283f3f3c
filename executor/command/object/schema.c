#include "executor/command/object/schema.h"

#include "base/setting_store.h"
#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/command/naming.h"
#include "executor/command/object/default_acl.h"
#include "executor/command/object/lookup.h"
#include "executor/command/stored_text.h"
#include "executor/names.h"
#include "parser/parser.h"

static void require_may_name_schema(Session *session, const char *name) {
    require_privilege(session, catalog_find(session->catalog, session->database), PRIVILEGE_CREATE);
    if (strncmp(name, "pg_", 3) == 0)
        error_raise(&(Error){.sqlstate = SQLSTATE_RESERVED_NAME,
                             .message = error_format("unacceptable schema name \"%s\"", name),
                             .detail = "The prefix \"pg_\" is reserved for system schemas."});
}

/* The elements of CREATE SCHEMA run kind by kind, so that each finds what it needs. */
static int element_rank(const Statement *element, const char **schema) {
    switch (element->kind) {
    case STATEMENT_CREATE_SEQUENCE:
        *schema = element->object->name.schema;
        return 0;
    case STATEMENT_CREATE_TABLE:
    case STATEMENT_CREATE_VIEW:
        *schema = element->table->name.schema;
        return element->kind == STATEMENT_CREATE_TABLE ? 1 : 2;
    case STATEMENT_CREATE_INDEX:
        *schema = element->index->table.schema;
        return 3;
    default:
        raise_unsupported(element->start + 1, "%s inside CREATE SCHEMA", statement_tag(element));
    }
}

static void run_elements(const Command *command, const char *name, List elements) {
    enum { RANK_COUNT = 4 };
    for (int rank = 0; rank < RANK_COUNT; rank++)
        for (int i = 0; i < elements.count; i++) {
            Command element = *command;
            element.statement = elements.items[i];
            const char *schema;
            bool is_due = element_rank(element.statement, &schema) == rank;
            if (schema && strcmp(schema, name) != 0)
                raise_error(SQLSTATE_INVALID_SCHEMA_DEFINITION,
                            "CREATE specifies a schema (%s) different from the one being created "
                            "(%s)",
                            schema, name);
            if (is_due)
                command_methods(element.statement)->run(&element);
        }
}

/* They run as the schema's owner, with it at the front of the path. */
static void create_elements(const Command *command, const Object *schema, List elements) {
    Session *session = command->session;
    const char *path = session->environment.settings->search_path;
    SettingMark mark = setting_store_mark(session->settings);
    setting_set(session->settings, "search_path",
                arena_format(command->arena, "%s%s%s",
                             quote_identifier(command->arena, schema->name), *path ? ", " : "",
                             path),
                SCOPE_LOCAL);
    RoleLoan loan;
    role_borrow(&loan, session, schema->owner);
    run_elements(command, schema->name, elements);
    role_give_back(&loan);
    setting_store_rollback_to(session->settings, mark);
}

void command_create_schema(Command *command) {
    Session *session = command->session;
    const ObjectDefinition *definition = command->statement->object;
    Oid owner =
        definition->owner ? resolve_new_owner(session, definition->owner) : session->current_role;
    const char *name = definition->name.name ? definition->name.name : role_name(session, owner);
    require_may_name_schema(session, name);
    if (definition->if_not_exists &&
        catalog_reserve_name(session->catalog, CLASS_SCHEMA, 0, name)) {
        send_notice(SEVERITY_NOTICE, SQLSTATE_DUPLICATE_SCHEMA,
                    "schema \"%s\" already exists, skipping", name);
        return;
    }
    Object *draft = object_new(command->arena, CLASS_SCHEMA, 0, name, owner);
    default_acl_apply(session, draft);
    const Object *schema = catalog_put(session->catalog, draft);
    if (definition->statements.count)
        create_elements(command, schema, definition->statements);
}

void command_alter_schema(Command *command) {
    Session *session = command->session;
    const AlterSyntax *alter = command->statement->alter;
    const AlterAction *action = alter->actions.items[0];
    bool renames = action->kind == ALTER_RENAME;
    const Object *schema =
        lookup_object(command, OBJECT_SCHEMA, &alter->object,
                      renames ? LOCK_ACCESS_EXCLUSIVE : LOCK_SHARE_UPDATE_EXCLUSIVE, false);
    if (schema_is_system(schema->oid) || ((const Schema *)schema)->is_temporary)
        raise_unsupported(0, "altering a system schema");
    Object *draft = object_edit(command->arena, schema);
    if (!renames) {
        change_owner(session, draft, action->role);
        catalog_put(session->catalog, draft);
        return;
    }
    draft->name = action->new_name;
    if (catalog_reserve_name(session->catalog, CLASS_SCHEMA, 0, draft->name))
        raise_error(SQLSTATE_DUPLICATE_SCHEMA, "schema \"%s\" already exists", draft->name);
    require_may_name_schema(session, draft->name);
    StoredTexts *texts = stored_texts_bind(session, command->arena, schema->oid);
    catalog_put(session->catalog, draft);
    stored_texts_reprint(session, texts);
}
