/* The operator of INSERT, UPDATE and DELETE. Each row that is written comes out, for RETURNING. */
#include "executor/run/modify.h"

#include "executor/run/increment.h"
#include "executor/run/violations.h"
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

bool modify_has_before_triggers(const Modify *self, TriggerOperation operation) {
    return self->triggers && self->triggers->on[operation].before_row.count;
}

bool modify_pass_before_triggers(Modify *self, TriggerOperation operation) {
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

void modify_build_row(Modify *self, List records, List assignments) {
    Context *context = &self->base.context;
    for (int i = 0; i < records.count; i++)
        context->slots[((const Expression *)records.items[i])->slot] =
            evaluate(records.items[i], context);
    assign(self, assignments);
}

/* This waits for the BEFORE triggers, which may change the row. */
void modify_complete_row(Modify *self, const RowPolicies *policies) {
    assign(self, self->modification->generated);
    if (policies->new_row.count)
        check_policies(policies->new_row, self->table, "new", "", &self->base.context);
    check_new_row(self->modification, &self->base.context);
}

void modify_build_updated_row(Modify *self, List records, List assignments) {
    self->writer.assigned_columns = 0;
    for (int i = 0; i < self->table->column_count; i++)
        self->new_row[i] = self->table->columns[i].is_dropped ? value_null() : self->old_row[i];
    modify_build_row(self, records, assignments);
}

void modify_assign(Modify *self) {
    modify_build_updated_row(self, self->modification->records, self->modification->assignments);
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

void modify_finish_write(Modify *self, Row *row, const Version *old, const Value *new_values) {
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

void modify_write_update(Modify *self, ScannedRow old) {
    Duplicate duplicate =
        row_update(&self->writer, old, version_create(&self->table->layout, self->new_row));
    if (duplicate.index)
        raise_duplicate_key(self->modification, &self->writer, duplicate, &self->base.context);
    modify_finish_write(self, old.row, old.version, self->new_row);
}

/* To skip the row would lose this statement's change, and to write it would lose the function's. */
Claim modify_claim_to_write(Modify *self, ScannedRow old, LockMode mode) {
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
    LockMode mode = operation == TRIGGER_DELETE
                        ? LOCK_FOR_UPDATE
                        : modify_mode_for_assignments(self, self->modification->assignments);
    Claim claim = modify_claim_to_write(self, old, mode);
    if (claim.status == CLAIM_UNCHANGED && !modify_pass_before_triggers(self, operation))
        claim.status = CLAIM_SKIPPED;
    return claim;
}

Claim modify_claim(Modify *self, ScannedRow old) {
    const Modification *modification = self->modification;
    bool is_update = modification->command == WRITE_UPDATE;
    TriggerOperation operation = trigger_operation_of(modification->command);
    if (is_update)
        modify_assign(self);
    if (modify_has_before_triggers(self, operation)) {
        Claim claim = claim_for_triggers(self, old, operation);
        if (claim.status != CLAIM_UNCHANGED)
            return claim;
    }
    if (is_update)
        modify_complete_row(self, &self->modification->policies);
    return modify_claim_to_write(self, old, modify_mode_for_change(self));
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
        modify_write_update(self, old);
        return;
    }
    row_delete(&self->writer, old);
    modify_finish_write(self, old.row, old.version, NULL);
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

static bool write_by_triggers(Modify *self) {
    const Modification *modification = self->modification;
    if (modification->command == WRITE_UPDATE)
        modify_assign(self);
    else
        assign(self, modification->assignments);
    if (!modify_pass_before_triggers(self, trigger_operation_of(modification->command)))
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
