/* INSERT, UPDATE and DELETE. Each row of the input that is written comes out, for RETURNING. */
#include "executor/run/modify.h"

#include "executor/run/increment.h"
#include "executor/run/violations.h"
#include "executor/trigger/catalog.h"
#include "executor/trigger/fire.h"

void modify_open(Operator *base) {
    Modify *self = (Modify *)base;
    Execution *execution = base->context.execution;
    self->modification = base->plan->query->modification;
    self->table = self->modification->target->table;
    self->writer =
        (Writer){execution->session->transaction, &self->table->store, &execution->snapshot,
                 base->context.arena, base->plan->key_update.blind_columns};
    self->old_row = execution->slots + self->modification->target->first_slot;
    self->new_row = execution->slots + self->modification->new_row;
    self->returns_rows = base->plan->query->column_count > 0;
    self->triggers = self->modification->triggers;
}

void modify_start(Modify *self) {
    Execution *execution = self->base.context.execution;
    if (!self->triggers || self->trigger_run)
        return;
    EventLevel *level = execution->options.leaves_events ? events_firing_level(execution->session)
                                                         : &execution->events;
    self->trigger_run = triggers_start(execution->session, execution->arena, self->triggers, level);
}

void modify_end(Modify *self) {
    if (self->trigger_run)
        triggers_end(self->trigger_run);
}

bool modify_next_input(Modify *self) {
    modify_start(self);
    saved_slots_put_back(&self->saved, self->base.plan->query, &self->base.context);
    if (operator_next(self->base.input))
        return true;
    if (!self->is_loading)
        modify_end(self);
    return false;
}

static bool has_before_triggers(const Modify *self, TriggerOperation operation) {
    return self->triggers && self->triggers->on[operation].before_row.count;
}

/* False if one of them skips the row. */
static bool pass_before_triggers(Modify *self, TriggerOperation operation) {
    return !self->triggers ||
           triggers_before_row(self->trigger_run, self->base.context.arena, operation,
                               operation == TRIGGER_INSERT ? NULL : self->old_row,
                               operation == TRIGGER_DELETE ? NULL : self->new_row);
}

static void assign(Modify *self, List assignments) {
    for (int i = 0; i < assignments.count; i++) {
        const Assignment *assignment = assignments.items[i];
        self->new_row[assignment->column] = evaluate(assignment->value, &self->base.context);
        self->writer.assigned_columns |= column_bit(assignment->column);
    }
}

static void build_new_row(Modify *self, List records, List assignments) {
    Context *context = &self->base.context;
    for (int i = 0; i < records.count; i++)
        context->slots[((const Expression *)records.items[i])->slot] =
            evaluate(records.items[i], context);
    assign(self, assignments);
}

/* This waits for the BEFORE triggers, which may change the row. */
static void complete_new_row(Modify *self, const RowPolicies *policies) {
    assign(self, self->modification->generated);
    if (policies->new_row.count)
        check_policies(policies->new_row, self->table, "new", "", &self->base.context);
    check_new_row(self->modification, &self->base.context);
}

static void build_updated_row(Modify *self, List records, List assignments) {
    self->writer.assigned_columns = 0;
    for (int i = 0; i < self->table->column_count; i++)
        self->new_row[i] = self->table->columns[i].is_dropped ? value_null() : self->old_row[i];
    build_new_row(self, records, assignments);
}

void modify_assign(Modify *self) {
    build_updated_row(self, self->modification->records, self->modification->assignments);
}

void modify_load(Modify *self, ScannedRow found) {
    load_version(self->table, self->old_row, self->table->column_count, found);
}

/* PostgreSQL checks again even if the old version's checks are done, and takes their locks. */
static bool cancels_checks(const Modify *self, const Version *old) {
    const Transaction *transaction = self->writer.transaction;
    return old && version_is_own(transaction, old) &&
           (!transaction_rations_locks(transaction) ||
            events_are_waiting(self->base.context.execution->session, self->table));
}

/* The old version is NULL after an insertion, and the new values after a deletion. */
static void finish_write(Modify *self, Row *row, const Version *old, const Value *new_values) {
    const Version *written = row_own_version(self->writer.transaction, row);
    if (!written)
        return;
    if ((self->returns_rows || self->modification->view) && new_values)
        load_system_columns(self->new_row, (ScannedRow){row, written});
    if (self->modification->view_checks.count)
        check_views_show_row(self->modification, &self->base.context);
    if (self->modification->constraints.count == 0 && !self->triggers)
        return;
    RowChange change = {self->table,
                        row,
                        old ? self->old_row : NULL,
                        new_values,
                        cancels_checks(self, old),
                        version_ordinal(written)};
    List constraints = self->modification->constraints;
    if (self->triggers)
        triggers_after_row(self->trigger_run, self->base.context.arena, constraints, &change);
    else
        events_note_change(self->base.context.execution->session, constraints, &change);
}

static void write_update(Modify *self, ScannedRow old) {
    Duplicate duplicate =
        row_update(&self->writer, old, version_create(&self->table->layout, self->new_row));
    if (duplicate.index)
        raise_duplicate_key(self->modification, &self->writer, duplicate, &self->base.context);
    finish_write(self, old.row, old.version, self->new_row);
}

/* The columns that a foreign key could refer to. Changing one needs the strongest lock. */
static bool is_key_column(const Modification *modification, int column) {
    for (int i = 0; i < modification->indexes.count; i++) {
        const Index *index = modification->indexes.items[i];
        bool has_column = false, is_plain = index->is_unique && !index->predicate_text;
        for (int key = 0; is_plain && key < index->key_count; key++) {
            has_column |= index->columns[key].column == column;
            is_plain = index->columns[key].column >= 0;
        }
        if (is_plain && has_column)
            return true;
    }
    return false;
}

static bool assigns_key(const Modify *self, List assignments) {
    for (int i = 0; i < assignments.count; i++)
        if (is_key_column(self->modification, ((const Assignment *)assignments.items[i])->column))
            return true;
    return false;
}

static bool changes_key_column(const Modify *self, int column) {
    return is_key_column(self->modification, column) &&
           !value_is_identical(self->table->layout.representations[column], self->old_row[column],
                               self->new_row[column]);
}

static bool changes_key_by(const Modify *self, List assignments) {
    for (int i = 0; i < assignments.count; i++)
        if (changes_key_column(self, ((const Assignment *)assignments.items[i])->column))
            return true;
    return false;
}

/* By a trigger or a generated column, which no assignment shows. */
static bool changes_key_indirectly(const Modify *self) {
    if (!has_before_triggers(self, TRIGGER_UPDATE))
        return changes_key_by(self, self->modification->generated);
    for (int i = 0; i < self->table->column_count; i++)
        if (changes_key_column(self, i))
            return true;
    return false;
}

static LockMode mode_for_change(const Modify *self) {
    const Modification *modification = self->modification;
    bool changes_key = modification->command == WRITE_DELETE ||
                       changes_key_by(self, modification->assignments) ||
                       changes_key_indirectly(self);
    return changes_key ? LOCK_FOR_UPDATE : LOCK_FOR_NO_KEY_UPDATE;
}

/* To skip the row would lose this statement's change, and to write it would lose the function's. */
static Claim claim_to_write(Modify *self, ScannedRow old, LockMode mode) {
    Claim claim = row_claim(&self->writer, old.row, old.version, mode, WAIT_BLOCK, CLAIM_TO_WRITE);
    if (claim.is_by_later_statement)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_TRIGGERED_DATA_CHANGE_VIOLATION,
            .message =
                error_format("tuple to be %s was already modified by an operation triggered by the "
                             "current command",
                             self->modification->command == WRITE_DELETE ? "deleted" : "updated"),
            .hint = "Consider using an AFTER trigger instead of a BEFORE trigger to propagate "
                    "changes to other rows."});
    return claim;
}

/* A BEFORE trigger sees only a row that is locked and current, so it fires once for each. */
static Claim claim_for_triggers(Modify *self, ScannedRow old, TriggerOperation operation) {
    bool may_change_key =
        operation == TRIGGER_DELETE || assigns_key(self, self->modification->assignments);
    Claim claim =
        claim_to_write(self, old, may_change_key ? LOCK_FOR_UPDATE : LOCK_FOR_NO_KEY_UPDATE);
    if (claim.status == CLAIM_UNCHANGED && !pass_before_triggers(self, operation))
        claim.status = CLAIM_SKIPPED;
    return claim;
}

Claim modify_claim(Modify *self, ScannedRow old) {
    const Modification *modification = self->modification;
    bool is_update = modification->command == WRITE_UPDATE;
    TriggerOperation operation = trigger_operation_of(modification->command);
    if (is_update)
        modify_assign(self);
    if (has_before_triggers(self, operation)) {
        Claim claim = claim_for_triggers(self, old, operation);
        if (claim.status != CLAIM_UNCHANGED)
            return claim;
    }
    if (is_update)
        complete_new_row(self, &self->modification->policies);
    return claim_to_write(self, old, mode_for_change(self));
}

void modify_load_newer(Modify *self, ScannedRow newer) {
    saved_slots_keep(&self->saved, self->base.plan->query, &self->base.context);
    modify_load(self, newer);
    load_system_columns(self->old_row, newer);
}

void modify_write(Modify *self, ScannedRow old) {
    if (self->base.context.execution->options.reads_current_state)
        version_require_visible(&self->writer, old.version);
    if (self->modification->command == WRITE_UPDATE) {
        write_update(self, old);
        return;
    }
    row_delete(&self->writer, old);
    finish_write(self, old.row, old.version, NULL);
}

static bool change_row(Modify *self) {
    ScannedRow old = loaded_row(self->old_row);
    modify_load(self, old);
    if (self->base.plan->key_update.amount_count && table_scan_is_for_increment(self->base.input))
        return increment_or_read_again(self, old);
    Claim claim;
    while ((claim = modify_claim(self, old)).status == CLAIM_CHANGED) {
        old.version = claim.version;
        modify_load_newer(self, old);
        if (!recheck_conditions(self->base.plan->query, &self->base.context))
            return false;
    }
    if (claim.status == CLAIM_UNCHANGED)
        modify_write(self, old);
    return claim.status == CLAIM_UNCHANGED;
}

typedef enum Resolved { RESOLVED_BY_WRITING, RESOLVED_BY_NOTHING, RESOLVE_AGAIN } Resolved;

static Resolved update_duplicate(Modify *self, Duplicate duplicate) {
    const OnConflict *conflict = self->modification->on_conflict;
    Context *context = &self->base.context;
    if (version_is_from_statement(&self->writer, duplicate.version))
        error_raise(
            &(Error){.sqlstate = SQLSTATE_CARDINALITY_VIOLATION,
                     .message = "ON CONFLICT DO UPDATE command cannot affect row a second time",
                     .hint = "Ensure that no rows proposed for insertion within the same command "
                             "have duplicate constrained values."});
    LockMode mode =
        assigns_key(self, conflict->assignments) ? LOCK_FOR_UPDATE : LOCK_FOR_NO_KEY_UPDATE;
    Claim claim =
        row_claim(&self->writer, duplicate.row, duplicate.version, mode, WAIT_BLOCK, CLAIM_TO_LOCK);
    if (claim.status != CLAIM_UNCHANGED || !unique_accept_duplicate(&self->writer, duplicate))
        return RESOLVE_AGAIN;
    ScannedRow old = {duplicate.row, duplicate.version};
    modify_load(self, old);
    load_system_columns(self->old_row, old);
    memcpy(context->slots + conflict->excluded, self->new_row,
           (size_t)self->table->column_count * sizeof(Value));
    if (!evaluate_test(conflict->condition, context))
        return RESOLVED_BY_NOTHING;
    check_policies(conflict->policies.old_row, self->table, "new", " (USING expression)", context);
    build_updated_row(self, conflict->records, conflict->assignments);
    if (!pass_before_triggers(self, TRIGGER_UPDATE))
        return RESOLVED_BY_NOTHING;
    complete_new_row(self, &conflict->policies);
    /* A WITH query that SET reads, a function or a trigger may just have changed the row. */
    bool has_run_another = self->writer.transaction->command != self->writer.snapshot->command;
    if ((context->execution->program->writing_tables.count || has_run_another) &&
        claim_to_write(self, old, mode).status == CLAIM_SELF_MODIFIED)
        return RESOLVED_BY_NOTHING;
    if (changes_key_indirectly(self))
        row_claim(&self->writer, old.row, old.version, LOCK_FOR_UPDATE, WAIT_BLOCK, CLAIM_TO_WRITE);
    write_update(self, old);
    /* People tell an upsert's update from its insertion by `xmax <> 0`. */
    self->new_row[COLUMN_XMAX] = self->new_row[COLUMN_XMIN];
    return RESOLVED_BY_WRITING;
}

static Duplicate probe_arbiters(Modify *self, const OnConflict *conflict) {
    const Version *proposed =
        version_create_in(self->writer.scratch, &self->table->layout, self->new_row);
    Duplicate duplicate = {0};
    for (int i = 0; !duplicate.index && i < conflict->arbiters.count; i++)
        duplicate = unique_probe(
            &self->writer, ((const Index *)conflict->arbiters.items[i])->storage, proposed, NULL);
    return duplicate;
}

static bool is_arbiter(const OnConflict *conflict, const HeapIndex *storage) {
    for (int i = 0; conflict && i < conflict->arbiters.count; i++)
        if (((const Index *)conflict->arbiters.items[i])->storage == storage)
            return true;
    return false;
}

/* A duplicate that appears between the probe and the insertion sends it round again. */
static Resolved try_insertion(Modify *self) {
    const OnConflict *conflict = self->modification->on_conflict;
    Duplicate duplicate = conflict ? probe_arbiters(self, conflict) : (Duplicate){0};
    if (duplicate.index && conflict->assignments.count)
        return update_duplicate(self, duplicate);
    if (duplicate.index)
        return unique_accept_duplicate(&self->writer, duplicate) ? RESOLVED_BY_NOTHING
                                                                 : RESOLVE_AGAIN;
    Row *row;
    duplicate =
        row_insert(&self->writer, version_create(&self->table->layout, self->new_row), &row);
    if (duplicate.index && is_arbiter(conflict, duplicate.index))
        return RESOLVE_AGAIN;
    if (duplicate.index)
        raise_duplicate_key(self->modification, &self->writer, duplicate, &self->base.context);
    finish_write(self, row, NULL, self->new_row);
    return RESOLVED_BY_WRITING;
}

bool modify_insert(Modify *self) {
    build_new_row(self, (List){0}, self->modification->assignments);
    if (!pass_before_triggers(self, TRIGGER_INSERT))
        return false;
    complete_new_row(self, &self->modification->policies);
    Resolved resolved;
    while ((resolved = try_insertion(self)) == RESOLVE_AGAIN)
        interrupt_check();
    return resolved == RESOLVED_BY_WRITING;
}

static bool write_by_triggers(Modify *self) {
    const Modification *modification = self->modification;
    if (modification->command == WRITE_UPDATE)
        modify_assign(self);
    else
        assign(self, modification->assignments);
    if (!pass_before_triggers(self, trigger_operation_of(modification->command)))
        return false;
    check_views_show_row(modification, &self->base.context);
    return true;
}

static bool write_row(Modify *self) {
    if (is_written_by_triggers(self->modification))
        return write_by_triggers(self);
    return self->modification->command == WRITE_INSERT ? modify_insert(self) : change_row(self);
}

static bool next_written_row(Operator *base) {
    Modify *self = (Modify *)base;
    for (;; arena_reset(base->context.arena)) {
        if (!modify_next_input(self))
            return false;
        if (write_row(self))
            return true;
    }
}

const OperatorMethods modify_methods = {sizeof(Modify), modify_open, NULL, next_written_row};
