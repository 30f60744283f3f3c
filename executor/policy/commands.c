#include "executor/policy/commands.h"

#include "catalog/acl.h"
#include "catalog/edit.h"
#include "executor/command/naming.h"
#include "executor/command/object/lookup.h"
#include "executor/command/stored_formula.h"
#include "executor/command/table/relation.h"

static void set_roles(Session *session, Object *draft, List roles) {
    bool is_public = !roles.count;
    for (int i = 0; i < roles.count; i++)
        is_public |= ((const RoleSyntax *)roles.items[i])->kind == ROLE_PUBLIC;
    if (is_public && roles.count > 1)
        send_notice(SEVERITY_WARNING, SQLSTATE_INVALID_PARAMETER_VALUE,
                    "ignoring specified roles other than PUBLIC");
    draft->acl = (Acl){.is_set = true};
    for (int i = 0; i < (is_public ? 1 : roles.count); i++) {
        Oid role = is_public ? GRANTEE_PUBLIC : resolve_role(session, roles.items[i])->object.oid;
        acl_add(draft, (Grant){role, .privileges = PRIVILEGE_USAGE});
    }
}

/* With no new syntax the old text is bound again, for what it depends on. */
static void set_condition(Command *command, Object *draft, const char **text,
                          const Syntax *syntax) {
    if (!syntax && !*text)
        return;
    FormulaRequest request = {syntax, *text, CLAUSE_POLICY,
                              current_table(command->session, draft->parent)};
    StoredFormula stored = stored_formula_bind(command, request);
    stored_formula_depend(draft, &stored, 0, 0);
    *text = stored.text;
}

static void define(Command *command, Policy *draft, const PolicyDefinition *definition) {
    if (definition->check && (draft->command == POLICY_SELECT || draft->command == POLICY_DELETE))
        raise_error(SQLSTATE_SYNTAX_ERROR,
                    command->statement->kind == STATEMENT_ALTER
                        ? "only USING expression allowed for SELECT, DELETE"
                        : "WITH CHECK cannot be applied to SELECT or DELETE");
    if (definition->visible && draft->command == POLICY_INSERT)
        raise_error(SQLSTATE_SYNTAX_ERROR, "only WITH CHECK expression allowed for INSERT");
    if (definition->roles.count || !draft->object.acl.is_set)
        set_roles(command->session, &draft->object, definition->roles);
    draft->object.dependency_count = 0;
    object_depend(&draft->object, (Dependency){draft->object.parent, 0, DEPENDS_AUTOMATICALLY});
    set_condition(command, &draft->object, &draft->using_text, definition->visible);
    set_condition(command, &draft->object, &draft->check_text, definition->check);
}

static void require_free_name(Session *session, Oid table, const char *name) {
    if (catalog_reserve_name(session->catalog, CLASS_POLICY, table, name))
        raise_error(SQLSTATE_DUPLICATE_OBJECT, "policy \"%s\" for table \"%s\" already exists",
                    name, catalog_find(session->catalog, table)->name);
}

void command_create_policy(Command *command) {
    Session *session = command->session;
    const PolicyDefinition *definition = command->statement->policy;
    const Object *table =
        lock_owned_relation(session, definition->name.name, LOCK_ACCESS_EXCLUSIVE, false);
    require_class(table, CLASS_TABLE);
    require_free_name(session, table->oid, definition->name.member);
    Policy *draft =
        object_new(command->arena, CLASS_POLICY, table->oid, definition->name.member, 0);
    draft->command = (PolicyCommand)definition->command;
    draft->is_restrictive = definition->is_restrictive;
    define(command, draft, definition);
    catalog_put(session->catalog, &draft->object);
}

void command_alter_policy(Command *command) {
    const AlterSyntax *alter = command->statement->alter;
    Policy *draft =
        object_edit(command->arena, lookup_object(command, OBJECT_POLICY, &alter->object,
                                                  LOCK_ACCESS_EXCLUSIVE, false));
    if (alter->policy) {
        define(command, draft, alter->policy);
    } else {
        draft->object.name = ((const AlterAction *)alter->actions.items[0])->new_name;
        require_free_name(command->session, draft->object.parent, draft->object.name);
    }
    catalog_put(command->session->catalog, &draft->object);
}
