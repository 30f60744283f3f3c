#include "executor/trigger/catalog.h"

#include <stdlib.h>

#include "catalog/edit.h"
#include "executor/names.h"

const char *const trigger_timing_names[] = {"BEFORE", "AFTER", "INSTEAD OF"};
const char *const trigger_operation_names[] = {"INSERT", "UPDATE", "DELETE", "TRUNCATE"};

static int compare_names(const void *left, const void *right) {
    return strcmp((*(const Object *const *)left)->name, (*(const Object *const *)right)->name);
}

/* Another relation's trigger depends on this one if it names it, as after FROM. */
List triggers_of(const Session *session, Arena *arena, Oid relation) {
    List triggers = catalog_dependents(session->catalog, arena, relation, CLASS_TRIGGER);
    for (int i = triggers.count; i-- > 0;)
        if (((const Object *)triggers.items[i])->parent != relation)
            list_remove_at(&triggers, i);
    if (triggers.count > 1)
        qsort(triggers.items, (size_t)triggers.count, sizeof(void *), compare_names);
    return triggers;
}

bool trigger_stands_in(const Session *session, Arena *arena, const Object *relation,
                       WriteCommand command) {
    if (relation->class != CLASS_VIEW)
        return false;
    List triggers = triggers_of(session, arena, relation->oid);
    for (int i = 0; i < triggers.count; i++) {
        const Trigger *trigger = triggers.items[i];
        if (trigger->timing == TRIGGER_INSTEAD &&
            trigger_is_on(trigger, trigger_operation_of(command)))
            return true;
    }
    return false;
}

const Table *view_as_table(Arena *arena, const View *view) {
    Table table = {view->object, view->column_count, view->columns, .row_type = view->row_type};
    table.object.class = CLASS_TABLE;
    return arena_copy(arena, &table, sizeof table);
}

FormulaRequest trigger_condition(const Session *session, Arena *arena, const Trigger *trigger) {
    const Object *relation = catalog_find(session->catalog, trigger->object.parent);
    return (FormulaRequest){.text = trigger->when_text,
                            .clause = CLAUSE_TRIGGER_WHEN,
                            .table = relation->class == CLASS_VIEW
                                         ? view_as_table(arena, (const View *)relation)
                                         : (const Table *)relation};
}

void trigger_require_free_name(Session *session, const Object *relation, const char *name) {
    if (catalog_reserve_name(session->catalog, CLASS_TRIGGER, relation->oid, name))
        raise_error(SQLSTATE_DUPLICATE_OBJECT, "trigger \"%s\" for relation \"%s\" already exists",
                    name, relation->name);
}
