#include "executor/trigger/set.h"

#include "executor/command/object/lookup.h"
#include "executor/trigger/catalog.h"

/* What a statement may do to the relation. */
typedef struct Effects {
    unsigned operations;
    bool *is_updated; /* For each column. */
} Effects;

static void note_update(Effects *effects, List assignments) {
    effects->operations |= 1U << TRIGGER_UPDATE;
    for (int i = 0; i < assignments.count; i++)
        effects->is_updated[((const Assignment *)assignments.items[i])->column] = true;
}

static Visit stop_at_updated_column(Expression *expression, void *effects) {
    bool is_column = expression->kind == EXPRESSION_SLOT && expression->column.source;
    return is_column && ((const Effects *)effects)->is_updated[expression->column.index]
               ? VISIT_STOP
               : VISIT_ARGUMENTS;
}

/* A generated column counts as updated with those that it reads, any of which a BEFORE trigger may
 * change. */
static void note_effects(Effects *effects, const Modification *modification, bool may_change_any) {
    if (modification->command == WRITE_UPDATE)
        note_update(effects, modification->assignments);
    else if (modification->command != WRITE_MERGE)
        effects->operations |= 1U << trigger_operation_of(modification->command);
    if (modification->on_conflict && modification->on_conflict->assignments.count)
        note_update(effects, modification->on_conflict->assignments);
    for (int i = 0; i < modification->generated.count; i++) {
        const Assignment *generated = modification->generated.items[i];
        effects->is_updated[generated->column] |=
            may_change_any || expression_walk(generated->value, stop_at_updated_column, effects);
    }
    for (int i = 0; i < modification->actions.count; i++) {
        const MergeAction *action = modification->actions.items[i];
        if (action->modification)
            note_effects(effects, action->modification, may_change_any);
    }
}

static bool is_fired_by(const Trigger *trigger, TriggerOperation operation,
                        const Effects *effects) {
    if (!trigger_is_on(trigger, operation) || !(effects->operations & 1U << operation) ||
        trigger->firing == FIRING_DISABLED)
        return false;
    bool is_fired = operation != TRIGGER_UPDATE || trigger->column_count == 0;
    for (int i = 0; !is_fired && i < trigger->column_count; i++)
        is_fired = effects->is_updated[trigger->columns[i]];
    return is_fired;
}

static List *list_for(OperationTriggers *triggers, const Trigger *trigger) {
    if (trigger->timing != TRIGGER_AFTER)
        return trigger->is_for_row ? &triggers->before_row : &triggers->before_statement;
    return trigger->is_for_row ? &triggers->after_row : &triggers->after_statement;
}

static void add_trigger(Session *session, Arena *arena, TriggerSet *set, TriggerOperation operation,
                        const Trigger *trigger) {
    BoundTrigger *bound = ARENA_NEW(arena, BoundTrigger);
    *bound = (BoundTrigger){trigger, .number = set->count++};
    if (trigger->when_text) {
        FormulaRequest request = trigger_condition(session, arena, trigger);
        bound->condition = formula_build(session, arena, &request);
    }
    OperationTriggers *triggers = &set->on[operation];
    list_append(arena, list_for(triggers, trigger), bound);
    triggers->keeps_old_rows |= trigger->old_table != NULL;
    triggers->keeps_new_rows |= trigger->new_table != NULL;
}

static const TriggerSet *choose(Session *session, Arena *arena, const Object *relation,
                                List triggers, const Effects *effects) {
    TriggerSet set = {relation};
    for (TriggerOperation operation = 0; operation <= TRIGGER_TRUNCATE; operation++)
        for (int i = 0; i < triggers.count; i++)
            if (is_fired_by(triggers.items[i], operation, effects))
                add_trigger(session, arena, &set, operation, triggers.items[i]);
    return set.count ? arena_copy(arena, &set, sizeof set) : NULL;
}

static bool may_change_updated_row(List triggers) {
    for (int i = 0; i < triggers.count; i++) {
        const Trigger *trigger = triggers.items[i];
        if (trigger->timing == TRIGGER_BEFORE && trigger->is_for_row &&
            trigger_is_on(trigger, TRIGGER_UPDATE))
            return true;
    }
    return false;
}

const TriggerSet *trigger_set_for_write(Session *session, Arena *arena, const Object *relation,
                                        const Modification *modification) {
    List triggers = triggers_of(session, arena, relation->oid);
    if (triggers.count == 0)
        return NULL;
    int column_count;
    object_columns(relation, &column_count);
    Effects effects = {.is_updated = ARENA_ARRAY(arena, bool, column_count)};
    note_effects(&effects, modification, may_change_updated_row(triggers));
    return choose(session, arena, relation, triggers, &effects);
}

const TriggerSet *trigger_set_for_truncation(Session *session, Arena *arena, const Object *table) {
    return choose(session, arena, table, triggers_of(session, arena, table->oid),
                  &(Effects){1U << TRIGGER_TRUNCATE});
}
