/* executor/run/modify.h: the writing of one row, which MERGE shares with the other commands. */
#pragma once
#include "executor/run/operator.h"
#include "executor/trigger/catalog.h"

typedef struct Modify {
    Operator base;
    const Modification *modification; /* In a MERGE, that of the action which was chosen. */
    const Table *table;
    Writer writer;
    Value *old_row, *new_row;
    bool returns_rows;
    SavedSlots saved;
    const struct TriggerSet *triggers;
    struct TriggerRun *trigger_run; /* NULL until the statement triggers have fired. */
    bool is_loading;                /* Its input ends after every row, and the statement goes on. */
} Modify;

void modify_open(Operator *base);
/* For the statement's triggers. The first may be repeated. */
void modify_start(Modify *self);
void modify_end(Modify *self);
bool modify_next_input(Modify *self); /* Calls those two when it is time. */

bool modify_insert(Modify *self); /* False if ON CONFLICT did nothing, or a trigger skipped it. */

/* An update or a deletion takes these steps. The first builds the new row from the loaded one,
 * and gives CLAIM_SKIPPED if a trigger skips the change. */
Claim modify_claim(Modify *self, ScannedRow old);
void modify_write(Modify *self, ScannedRow old);

void modify_load(Modify *self, ScannedRow found);
void modify_assign(Modify *self); /* Builds an update's new row from the loaded one. */
/* After CLAIM_CHANGED: loads the newer version, so that the caller can check it again. */
void modify_load_newer(Modify *self, ScannedRow newer);

/* The smaller steps, which insert.c shares. */
void modify_build_row(Modify *self, List records, List assignments);
void modify_build_updated_row(Modify *self, List records, List assignments);
bool modify_has_before_triggers(const Modify *self, TriggerOperation operation);
bool modify_pass_before_triggers(Modify *self, TriggerOperation operation); /* False skips it. */
void modify_complete_row(Modify *self, const RowPolicies *policies);
Claim modify_claim_to_write(Modify *self, ScannedRow old, LockMode mode);
void modify_write_update(Modify *self, ScannedRow old);
/* The old version is NULL after an insertion, and the new values after a deletion. */
void modify_finish_write(Modify *self, Row *row, const Version *old, const Value *new_values);

/* key_change.c. The first goes by what is assigned, and the second by the new row's values. */
LockMode modify_mode_for_assignments(const Modify *self, List assignments);
LockMode modify_mode_for_change(const Modify *self);
/* By a trigger or a generated column, which no assignment shows. */
bool modify_changes_key_indirectly(const Modify *self);
