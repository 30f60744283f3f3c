/* executor/trigger/alter.c: finding a trigger by its name, renaming it and turning it off. */
#include "catalog/edit.h"
#include "executor/command/table/relation.h"
#include "executor/trigger/catalog.h"
#include "executor/trigger/commands.h"

static const Object *find_trigger(const Session *session, const Object *relation, const char *name,
                                  bool missing_ok) {
    const Object *trigger =
        catalog_find_named(session->catalog, CLASS_TRIGGER, relation->oid, name);
    if (!trigger && !missing_ok)
        raise_error(SQLSTATE_UNDEFINED_OBJECT, "trigger \"%s\" for table \"%s\" does not exist",
                    name, relation->name);
    return trigger;
}

const Object *lookup_trigger(Command *command, const ObjectName *name, LockMode mode,
                             bool if_exists) {
    QualifiedName table = name->name;
    const Object *relation = lock_owned_relation(command->session, table, mode, if_exists);
    const Object *trigger =
        relation ? find_trigger(command->session, relation, name->member, if_exists) : NULL;
    if (!trigger)
        send_notice(SEVERITY_NOTICE, SQLSTATE_SUCCESSFUL_COMPLETION,
                    "%srelation \"%s%s%s\" does not exist, skipping",
                    relation ? error_format("trigger \"%s\" for ", name->member) : "",
                    table.schema ? table.schema : "", table.schema ? "." : "", table.name);
    return trigger;
}

void command_alter_trigger(Command *command) {
    const AlterSyntax *alter = command->statement->alter;
    CatalogView *catalog = command->session->catalog;
    Object *draft = object_edit(
        command->arena, lookup_trigger(command, &alter->object, LOCK_ACCESS_EXCLUSIVE, false));
    const char *name = ((const AlterAction *)alter->actions.items[0])->new_name;
    if (strcmp(name, draft->name) == 0)
        return;
    trigger_require_free_name(command->session, catalog_find(catalog, draft->parent), name);
    draft->name = name;
    catalog_put(catalog, draft);
}

void triggers_set_firing(Command *command, const Object *table, const char *name,
                         TriggerFiring firing) {
    Session *session = command->session;
    List triggers = name ? list_of(command->arena, find_trigger(session, table, name, false))
                         : triggers_of(session, command->arena, table->oid);
    for (int i = 0; i < triggers.count; i++) {
        Trigger *draft = object_edit(command->arena, triggers.items[i]);
        if (draft->firing == firing)
            continue;
        draft->firing = firing;
        catalog_put(session->catalog, &draft->object);
    }
}
