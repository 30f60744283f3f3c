/* executor/trigger/fire.h: firing a set of triggers around one statement's writes.
 *
 * BEFORE and INSTEAD OF triggers run at once. AFTER triggers become events (executor/run/events.h),
 * though their conditions are tested at once. A row is a value for each column, dropped ones too,
 * and is NULL where the operation has none. */
#pragma once
#include "executor/run/events.h"
#include "executor/trigger/set.h"

typedef struct TriggerRun TriggerRun;

/* Fires the BEFORE STATEMENT triggers. The run lives in the arena, and its events in the level. */
TriggerRun *triggers_start(Session *session, Arena *arena, const TriggerSet *set,
                           EventLevel *level);
/* Queues the AFTER STATEMENT triggers. */
void triggers_end(TriggerRun *run);

/* Fires the BEFORE or INSTEAD OF triggers, which may replace the new row's values with ones in the
 * arena. False means that the row is to be skipped. */
bool triggers_before_row(TriggerRun *run, Arena *arena, TriggerOperation operation,
                         const Value *old_row, Value *new_row);
/* Queues the row's AFTER triggers and, in their place among them, the events of its constraints. */
void triggers_after_row(TriggerRun *run, Arena *scratch, List constraints, const RowChange *change);

/* For the queue. The snapshot is the statement's, or NULL if the event was deferred. */
void trigger_event_fire(Session *session, Arena *arena, const struct TriggerEvent *event,
                        const struct Snapshot *snapshot);
