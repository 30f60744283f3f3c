/* executor/constraint/deferrable_key.h: unique keys whose index lets duplicates in for a while.
 *
 * Only the writer who finds the key already there has to check it later. The first goes on and
 * commits without a look, so two that write one key do not wait for each other. */
#pragma once
#include "executor/constraint/event.h"

/* Call it after the write. Says whether there is an event, and fills in its kind and key. */
bool deferrable_key_plan_check(Session *session, Arena *scratch, const Constraint *constraint,
                               const RowChange *change, Event *event);
void deferrable_key_check(Session *session, Arena *scratch, const Constraint *constraint,
                          const Event *event);
