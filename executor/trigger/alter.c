/* executor/trigger/alter.c: renaming a trigger, and turning it off. */
#include "catalog/edit.h"
#include "executor/command/object/lookup.h"
#include "executor/command/table/relation.h"
#include "executor/trigger/catalog.h"
#include "executor/trigger/commands.h"

void command_alter_trigger(Command *command) {
    const AlterSyntax *alter = command->statement->alter;
    CatalogView *catalog = command->session->catalog;
    Object *draft =
        object_edit(command->arena, lookup_object(command, OBJECT_TRIGGER, &alter->object,
                                                  LOCK_ACCESS_EXCLUSIVE, false));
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
    List triggers =
        name ? list_of(command->arena, find_attached(session, CLASS_TRIGGER, table, name, false))
             : triggers_of(session, command->arena, table->oid);
    for (int i = 0; i < triggers.count; i++) {
        Trigger *draft = object_edit(command->arena, triggers.items[i]);
        if (draft->firing == firing)
            continue;
        draft->firing = firing;
        catalog_put(session->catalog, &draft->object);
    }
}
