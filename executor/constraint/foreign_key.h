/* executor/constraint/foreign_key.h: which changes concern a foreign key, and what follows. */
#pragma once
#include "executor/constraint/event.h"
#include "executor/constraint/key_query.h"

/* For a change to the referencing table, and to the referenced one. Each says whether there is an
 * event, and fills in its kind and what that kind needs. */
bool foreign_key_plan_check(const Constraint *constraint, const RowChange *change, Event *event);
bool foreign_key_plan_action(Arena *arena, const Constraint *constraint, const RowChange *change,
                             Event *event);

/* Of the actions, only NO ACTION can wait for the commit. */
bool foreign_key_may_defer(const Constraint *constraint, const Event *event);

/* The caller resets the arena, which after an error it does before the rollback. */
void foreign_key_fire(Session *session, Arena *arena, KeyQueryCache *cache,
                      const Constraint *constraint, const Event *event);
