/* executor/trigger/set.h: the triggers that one statement may fire on one relation.
 *
 * A set is part of a Program, so it holds all that the catalog decides: which triggers are not
 * disabled, their order, and whether the statement assigns the columns of an UPDATE OF. */
#pragma once
#include "executor/formula.h"

enum { TRIGGER_OPERATION_COUNT = TRIGGER_TRUNCATE + 1 };

typedef struct BoundTrigger {
    const Trigger *trigger;
    const Formula *condition; /* NULL if it has no WHEN. */
    int number;               /* Among those of its set. */
} BoundTrigger;

/* The BoundTriggers of one operation, each list in the order of firing. */
typedef struct OperationTriggers {
    List before_statement, after_statement;
    List before_row, after_row; /* A view's INSTEAD OF triggers take the place of the first. */
    bool keeps_old_rows, keeps_new_rows; /* For transition tables. */
} OperationTriggers;

typedef struct TriggerSet {
    const Object *relation;
    int count;
    OperationTriggers on[TRIGGER_OPERATION_COUNT];
} TriggerSet;

/* Both give NULL if there is no trigger to fire. The relation is locked. */
const TriggerSet *trigger_set_for_write(Session *session, Arena *arena, const Object *relation,
                                        const Modification *modification);
const TriggerSet *trigger_set_for_truncation(Session *session, Arena *arena, const Object *table);
