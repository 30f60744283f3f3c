/* executor/command/table/alter_constraint.c: changing the constraints that a table has. */
#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/command/drop.h"
#include "executor/command/table/alteration.h"
#include "executor/command/table/constraint.h"
#include "executor/command/table/relation.h"
#include "executor/trigger/commands.h"

static const char *table_name(const Alteration *alteration) {
    return current_table(alteration->session, alteration->relation)->object.name;
}

/* Gives NULL only under IF EXISTS. */
static Constraint *edit_constraint(const Alteration *alteration, const AlterAction *action) {
    const Object *constraint = catalog_find_named(alteration->session->catalog, CLASS_CONSTRAINT,
                                                  alteration->relation, action->name);
    if (constraint)
        return object_edit(alteration->command->arena, constraint);
    const char *message =
        error_format("constraint \"%s\" %s \"%s\" does not exist", action->name,
                     action->kind == ALTER_RENAME_CONSTRAINT ? "for table" : "of relation",
                     table_name(alteration));
    if (!action->if_exists)
        raise_error(SQLSTATE_UNDEFINED_OBJECT, "%s", message);
    send_notice(SEVERITY_NOTICE, SQLSTATE_SUCCESSFUL_COMPLETION, "%s, skipping", message);
    return NULL;
}

static const Table *lock_referenced_table(const Alteration *alteration, const Constraint *key,
                                          LockMode mode) {
    const Table *referenced = current_table(alteration->session, key->referenced_table);
    return catalog_lock(alteration->session->catalog, &referenced->object, mode);
}

void alter_drop_constraint(Alteration *alteration, const AlterAction *action) {
    const Constraint *constraint = edit_constraint(alteration, action);
    if (!constraint)
        return;
    if (constraint->kind == CONSTRAINT_FOREIGN_KEY)
        require_table_at_rest(alteration->session,
                              lock_referenced_table(alteration, constraint, LOCK_ACCESS_EXCLUSIVE),
                              "ALTER TABLE");
    drop_object(alteration->session, alteration->command->arena, constraint->object.oid,
                action->cascade ? DROP_CASCADE : DROP_RESTRICT);
}

void alter_validate_constraint(Alteration *alteration, const AlterAction *action) {
    Constraint *draft = edit_constraint(alteration, action);
    if (draft->kind != CONSTRAINT_CHECK && draft->kind != CONSTRAINT_FOREIGN_KEY)
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE,
                    "constraint \"%s\" of relation \"%s\" is not a foreign key or check constraint",
                    action->name, table_name(alteration));
    if (draft->is_validated)
        return;
    if (draft->kind == CONSTRAINT_FOREIGN_KEY)
        lock_referenced_table(alteration, draft, LOCK_ROW_SHARE);
    draft->is_validated = true;
    constraint_verify(alteration->command,
                      catalog_put(alteration->session->catalog, &draft->object));
}

void alter_constraint_timing(Alteration *alteration, const AlterAction *action) {
    Constraint *draft = edit_constraint(alteration, action);
    if (draft->kind != CONSTRAINT_FOREIGN_KEY)
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE,
                    "constraint \"%s\" of relation \"%s\" is not a foreign key constraint",
                    action->name, table_name(alteration));
    draft->is_deferrable = action->constraint->deferrable;
    draft->is_initially_deferred = action->constraint->initially_deferred;
    catalog_put(alteration->session->catalog, &draft->object);
}

/* A key has its index's name, so it is renamed through the index. */
void alter_rename_constraint(Alteration *alteration, const AlterAction *action) {
    CatalogView *catalog = alteration->session->catalog;
    Constraint *draft = edit_constraint(alteration, action);
    if (draft->kind == CONSTRAINT_PRIMARY_KEY || draft->kind == CONSTRAINT_UNIQUE) {
        catalog_lock(catalog, catalog_find(catalog, draft->index), LOCK_SHARE_UPDATE_EXCLUSIVE);
        alter_rename(&(Alteration){alteration->command, alteration->session, draft->index}, action);
        return;
    }
    constraint_require_free_name(alteration->session,
                                 current_table(alteration->session, alteration->relation),
                                 action->new_name);
    draft->object.name = action->new_name;
    catalog_put(catalog, &draft->object);
}

/* PostgreSQL enforces foreign keys by triggers, so ALL turns off this table's end of each. */
void alter_trigger_firing(Alteration *alteration, const AlterAction *action) {
    Session *session = alteration->session;
    Arena *arena = alteration->command->arena;
    triggers_set_firing(alteration->command, catalog_find(session->catalog, alteration->relation),
                        action->name, (TriggerFiring)action->firing);
    if (action->name || action->user_triggers_only)
        return;
    List keys = catalog_dependents(session->catalog, arena, alteration->relation, CLASS_CONSTRAINT);
    for (int i = 0; i < keys.count; i++) {
        Constraint *draft = object_edit(arena, keys.items[i]);
        if (draft->kind != CONSTRAINT_FOREIGN_KEY)
            continue;
        if (!session_is_superuser(session))
            raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE,
                        "permission denied: \"%s\" is a system trigger", draft->object.name);
        if (draft->object.parent == alteration->relation)
            draft->is_check_disabled = action->firing == FIRING_DISABLED;
        if (draft->referenced_table == alteration->relation)
            draft->is_action_disabled = action->firing == FIRING_DISABLED;
        catalog_put(session->catalog, &draft->object);
    }
}
