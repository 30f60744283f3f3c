/* MERGE. Its input is the source joined to the target, and each row takes the first action whose
 * condition holds. A target row that another transaction has changed is looked at again: the action
 * is chosen anew, and if the row is gone or no longer joins, the source row counts as unmatched. */
#include "executor/run/modify.h"
#include "executor/run/violations.h"

typedef enum Outcome { OUTCOME_WRITTEN, OUTCOME_LEFT_ALONE, OUTCOME_UNMATCHED } Outcome;

/* False if there is nothing to do. */
static bool choose_action(Modify *self, bool is_matched) {
    List actions = self->base.plan->query->modification->actions;
    for (int i = 0; i < actions.count; i++) {
        const MergeAction *action = actions.items[i];
        if (action->is_matched != is_matched ||
            !evaluate_test(action->condition, &self->base.context))
            continue;
        self->modification = action->modification;
        return action->modification;
    }
    return false;
}

static _Noreturn void raise_second_time(void) {
    error_raise(
        &(Error){.sqlstate = SQLSTATE_CARDINALITY_VIOLATION,
                 .message = "MERGE command cannot affect row a second time",
                 .hint = "Ensure that not more than one source row matches any one target row."});
}

static Outcome merge_matched(Modify *self) {
    ScannedRow old = loaded_row(self->old_row);
    modify_load(self, old);
    while (choose_action(self, true)) {
        check_policies(self->modification->policies.old_row, self->table, "target",
                       " (USING expression)", &self->base.context);
        Claim claim = modify_claim(self, old);
        if (claim.status == CLAIM_UNCHANGED) {
            modify_write(self, old);
            return OUTCOME_WRITTEN;
        }
        if (claim.status == CLAIM_SELF_MODIFIED)
            raise_second_time();
        if (claim.status == CLAIM_SKIPPED)
            break;
        if (claim.status != CLAIM_CHANGED)
            return OUTCOME_UNMATCHED;
        old.version = claim.version;
        modify_load_newer(self, old);
        if (!evaluate_test(self->modification->target->policy, &self->base.context) ||
            !evaluate_test(self->base.plan->query->from->condition, &self->base.context))
            return OUTCOME_UNMATCHED;
    }
    return OUTCOME_LEFT_ALONE;
}

static bool next_merged_row(Operator *base) {
    Modify *self = (Modify *)base;
    for (;; arena_reset(base->context.arena)) {
        if (!modify_next_input(self))
            return false;
        Outcome outcome =
            self->old_row[COLUMN_ROW].is_null ? OUTCOME_UNMATCHED : merge_matched(self);
        if (outcome == OUTCOME_WRITTEN ||
            (outcome == OUTCOME_UNMATCHED && choose_action(self, false) && modify_insert(self)))
            return true;
    }
}

const OperatorMethods merge_methods = {sizeof(Modify), modify_open, NULL, next_merged_row};
