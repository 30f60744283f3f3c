/* executor/run/modify.h: the writing of one row, which MERGE shares with the other commands. */
#pragma once
#include "executor/run/operator.h"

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
