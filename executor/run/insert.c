/* Inserting one row, and what ON CONFLICT does instead. */
#include "executor/run/modify.h"
#include "executor/run/violations.h"

typedef enum Resolved { RESOLVED_BY_WRITING, RESOLVED_BY_NOTHING, RESOLVE_AGAIN } Resolved;

static _Noreturn void raise_second_time(void) {
    error_raise(&(Error){.sqlstate = SQLSTATE_CARDINALITY_VIOLATION,
                         .message = "ON CONFLICT DO UPDATE command cannot affect row a second time",
                         .hint =
                             "Ensure that no rows proposed for insertion within the same command "
                             "have duplicate constrained values."});
}

/* A WITH query that SET reads, a function or a trigger may have done it since the row was locked.
 */
static bool was_just_changed(Modify *self, ScannedRow old, LockMode mode) {
    bool has_run_another = self->writer.transaction->command != self->writer.snapshot->command;
    return (self->base.context.execution->program->writing_tables.count || has_run_another) &&
           modify_claim_to_write(self, old, mode).status == CLAIM_SELF_MODIFIED;
}

static Resolved update_duplicate(Modify *self, Duplicate duplicate) {
    const OnConflict *conflict = self->modification->on_conflict;
    Context *context = &self->base.context;
    if (version_is_from_statement(&self->writer, duplicate.version))
        raise_second_time();
    LockMode mode = modify_mode_for_assignments(self, conflict->assignments);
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
    modify_build_updated_row(self, conflict->records, conflict->assignments);
    if (!modify_pass_before_triggers(self, TRIGGER_UPDATE))
        return RESOLVED_BY_NOTHING;
    modify_complete_row(self, &conflict->policies);
    if (was_just_changed(self, old, mode))
        return RESOLVED_BY_NOTHING;
    if (modify_changes_key_indirectly(self))
        row_claim(&self->writer, old.row, old.version, LOCK_FOR_UPDATE, WAIT_BLOCK, CLAIM_TO_WRITE);
    modify_write_update(self, old);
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
    modify_finish_write(self, row, NULL, self->new_row);
    return RESOLVED_BY_WRITING;
}

bool modify_insert(Modify *self) {
    modify_build_row(self, (List){0}, self->modification->assignments);
    if (!modify_pass_before_triggers(self, TRIGGER_INSERT))
        return false;
    modify_complete_row(self, &self->modification->policies);
    Resolved resolved;
    while ((resolved = try_insertion(self)) == RESOLVE_AGAIN)
        interrupt_check();
    return resolved == RESOLVED_BY_WRITING;
}
