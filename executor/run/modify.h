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
} Modify;

void modify_open(Operator *base);
bool modify_insert(Modify *self); /* False if ON CONFLICT did nothing. */

/* An update or a deletion takes these steps. The first builds the new row from the loaded one. */
Claim modify_claim(Modify *self, ScannedRow old);
void modify_write(Modify *self, ScannedRow old);

void modify_load(Modify *self, ScannedRow found);
/* After CLAIM_CHANGED: loads the newer version, so that the caller can check it again. */
void modify_load_newer(Modify *self, ScannedRow newer);
