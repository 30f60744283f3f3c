#include "executor/trigger/fire.h"

#include "executor/command/object/lookup.h"
#include "executor/row_store.h"
#include "executor/trigger/call.h"
#include "executor/trigger/transition.h"

/* All that one operation does to one relation at one level. A statement shares it with its WITH
 * queries and with the actions of its foreign keys, so that statement triggers fire once for them
 * all, and see all their rows. */
typedef struct Changes {
    Oid relation;
    TriggerOperation operation;
    RowStore old_rows, new_rows;
    int ending_count; /* Only the events of the last to end will fire. */
    bool is_closed;   /* A trigger has seen the rows, so later ones need another Changes. */
} Changes;

/* It lives in its level's arena or, if it may be deferred, in the transaction's. */
typedef struct TriggerEvent {
    Oid trigger;
    TriggerOperation operation;
    const Value *old_row, *new_row;
    Changes *changes; /* NULL for a constraint trigger. */
    int ending;       /* A statement trigger's, from one. */
} TriggerEvent;

struct TriggerRun {
    Session *session;
    Arena *arena;
    const TriggerSet *set;
    EventLevel *level;
    int column_count;
    FormulaRun **conditions; /* By BoundTrigger.number. Each is started when first needed. */
    Changes *changes[TRIGGER_OPERATION_COUNT];
};

/* Another trigger of the same statement may have dropped it. */
static bool is_enabled(const Session *session, const Trigger *trigger) {
    if (!catalog_find(session->catalog, trigger->object.oid))
        return false;
    bool is_replica =
        session->environment.settings->session_replication_role == REPLICATION_REPLICA;
    return trigger->firing == FIRING_ALWAYS ||
           trigger->firing == (is_replica ? FIRING_ON_REPLICA : FIRING_ON_ORIGIN);
}

static bool is_due(TriggerRun *run, Arena *scratch, const BoundTrigger *bound, const Value *old_row,
                   const Value *new_row) {
    if (!is_enabled(run->session, bound->trigger))
        return false;
    if (!bound->condition)
        return true;
    FormulaRun **condition = &run->conditions[bound->number];
    if (!*condition)
        *condition = formula_start(bound->condition, run->arena, &run->session->environment);
    return value_is_true(
        formula_run_on_change(bound->condition, *condition, scratch, old_row, new_row));
}

static const Value *call_now(TriggerRun *run, Arena *arena, const Trigger *trigger,
                             TriggerOperation operation, const Value *old_row,
                             const Value *new_row) {
    return trigger_invoke(run->session, arena, trigger,
                          (TriggerCall){.operation = operation,
                                        .relation = run->set->relation,
                                        .old_row = old_row,
                                        .new_row = new_row,
                                        .snapshot = run->level->snapshot});
}

static void enqueue(TriggerRun *run, Arena *arena, const Trigger *trigger, TriggerEvent event) {
    event.trigger = trigger->object.oid;
    event.changes = trigger->constraint ? NULL : run->changes[event.operation];
    events_add_trigger(run->session, trigger, arena_copy(arena, &event, sizeof event));
}

/* Statements. */

static Changes *find_open_changes(const EventLevel *level, Oid relation,
                                  TriggerOperation operation) {
    for (int i = level->changes.count; i-- > 0;) {
        Changes *changes = level->changes.items[i];
        if (changes->relation == relation && changes->operation == operation && !changes->is_closed)
            return changes;
    }
    return NULL;
}

static void start_operation(TriggerRun *run, TriggerOperation operation) {
    const OperationTriggers *triggers = &run->set->on[operation];
    EventLevel *level = run->level;
    Oid relation = run->set->relation->oid;
    if (!triggers->before_statement.count && !triggers->after_statement.count &&
        !triggers->keeps_old_rows && !triggers->keeps_new_rows)
        return;
    run->changes[operation] = find_open_changes(level, relation, operation);
    if (run->changes[operation])
        return;
    RowStore no_rows = {level->arena, run->column_count};
    Changes changes = {relation, operation, no_rows, no_rows};
    run->changes[operation] = arena_copy(level->arena, &changes, sizeof changes);
    list_append(level->arena, &level->changes, run->changes[operation]);
    Arena *scratch = arena_create_child(run->arena);
    for (int i = 0; i < triggers->before_statement.count; i++, arena_reset(scratch)) {
        const BoundTrigger *bound = triggers->before_statement.items[i];
        if (is_due(run, scratch, bound, NULL, NULL))
            call_now(run, scratch, bound->trigger, operation, NULL, NULL);
    }
}

TriggerRun *triggers_start(Session *session, Arena *arena, const TriggerSet *set,
                           EventLevel *level) {
    TriggerRun *run = ARENA_NEW(arena, TriggerRun);
    *run = (TriggerRun){session, arena, set, level,
                        .conditions = ARENA_ARRAY(arena, FormulaRun *, set->count)};
    object_columns(set->relation, &run->column_count);
    for (TriggerOperation operation = 0; operation <= TRIGGER_TRUNCATE; operation++)
        start_operation(run, operation);
    return run;
}

static void end_operation(TriggerRun *run, TriggerOperation operation) {
    List triggers = run->set->on[operation].after_statement;
    int ending = triggers.count ? ++run->changes[operation]->ending_count : 0;
    for (int i = 0; i < triggers.count; i++) {
        const BoundTrigger *bound = triggers.items[i];
        if (is_due(run, run->arena, bound, NULL, NULL))
            enqueue(run, run->level->arena, bound->trigger,
                    (TriggerEvent){.operation = operation, .ending = ending});
    }
}

void triggers_end(TriggerRun *run) {
    for (int operation = TRIGGER_TRUNCATE; operation >= 0; operation--)
        end_operation(run, (TriggerOperation)operation);
}

/* Rows. */

bool triggers_before_row(TriggerRun *run, Arena *arena, TriggerOperation operation,
                         const Value *old_row, Value *new_row) {
    List triggers = run->set->on[operation].before_row;
    for (int i = 0; i < triggers.count; i++) {
        const BoundTrigger *bound = triggers.items[i];
        if (!is_due(run, arena, bound, old_row, new_row))
            continue;
        const Value *returned = call_now(run, arena, bound->trigger, operation, old_row, new_row);
        if (!returned)
            return false;
        if (new_row)
            memmove(new_row, returned, (size_t)run->column_count * sizeof *new_row);
    }
    return true;
}

/* A changed row, which is copied once for all the triggers that want it for equally long. */
typedef struct KeptChange {
    const RowChange *change;
    TriggerOperation operation;
    const Value *old_rows[2], *new_rows[2]; /* For the statement, and for the transaction. */
} KeptChange;

static const Value *keep_row(const TriggerRun *run, Arena *arena, const Value *row,
                             const Value **copy) {
    if (row && !*copy) {
        Value *values = arena_allocate(arena, (size_t)run->column_count * sizeof *values);
        for (int i = 0; i < run->column_count; i++)
            values[i] = value_copy(arena, row[i]);
        *copy = values;
    }
    return *copy;
}

static bool may_be_deferred(const Session *session, const Trigger *trigger) {
    return trigger->constraint &&
           ((const Constraint *)catalog_find(session->catalog, trigger->constraint))->is_deferrable;
}

static void enqueue_if_due(TriggerRun *run, Arena *scratch, const BoundTrigger *bound,
                           KeptChange *kept) {
    const RowChange *change = kept->change;
    if (!is_due(run, scratch, bound, change->old_values, change->new_values))
        return;
    bool lasts = may_be_deferred(run->session, bound->trigger);
    Arena *arena = lasts ? run->session->transaction->arena : run->level->arena;
    enqueue(run, arena, bound->trigger,
            (TriggerEvent){
                .operation = kept->operation,
                .old_row = keep_row(run, arena, change->old_values, &kept->old_rows[lasts]),
                .new_row = keep_row(run, arena, change->new_values, &kept->new_rows[lasts])});
}

/* PostgreSQL's foreign keys are triggers, which take their turn under names that start so. */
static bool precedes_constraints(const BoundTrigger *bound) {
    return strcmp(bound->trigger->object.name, "RI_ConstraintTrigger_a") < 0;
}

void triggers_after_row(TriggerRun *run, Arena *scratch, List constraints,
                        const RowChange *change) {
    KeptChange kept = {change, !change->old_values  ? TRIGGER_INSERT
                               : change->new_values ? TRIGGER_UPDATE
                                                    : TRIGGER_DELETE};
    const OperationTriggers *triggers = &run->set->on[kept.operation];
    Changes *changes = run->changes[kept.operation];
    if (triggers->keeps_old_rows && change->old_values)
        kept.old_rows[0] = row_store_append(&changes->old_rows, change->old_values);
    if (triggers->keeps_new_rows && change->new_values)
        kept.new_rows[0] = row_store_append(&changes->new_rows, change->new_values);
    List after = triggers->after_row;
    int next = 0;
    while (next < after.count && precedes_constraints(after.items[next]))
        enqueue_if_due(run, scratch, after.items[next++], &kept);
    events_note_change(run->session, constraints, change);
    while (next < after.count)
        enqueue_if_due(run, scratch, after.items[next++], &kept);
}

/* The transaction may have dropped the trigger since, which leaves the event with nothing to do. */
void trigger_event_fire(Session *session, Arena *arena, const TriggerEvent *event,
                        const struct Snapshot *snapshot) {
    const Trigger *trigger = (const Trigger *)catalog_find(session->catalog, event->trigger);
    Changes *changes = event->changes;
    if (!trigger || (event->ending && event->ending != changes->ending_count))
        return;
    TriggerCall call = {.operation = event->operation,
                        .relation = catalog_find(session->catalog, trigger->object.parent),
                        .old_row = event->old_row,
                        .new_row = event->new_row,
                        .snapshot = snapshot};
    Transitions transitions;
    if (changes && (trigger->old_table || trigger->new_table)) {
        changes->is_closed = true;
        transitions = (Transitions){trigger, (const Table *)call.relation, &changes->old_rows,
                                    &changes->new_rows, session->transitions};
        call.transitions = &transitions;
    }
    trigger_invoke(session, arena, trigger, call);
}
