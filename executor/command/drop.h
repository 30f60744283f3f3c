/* executor/command/drop.h: dropping objects with what depends on them.
 *
 * Each call locks all that it drops. It may put other objects, as when a column loses its default,
 * so a draft made before the call is stale after it. */
#pragma once
#include "executor/command/command.h"

typedef enum DropBehavior {
    DROP_RESTRICT,
    DROP_CASCADE,
    DROP_QUIETLY, /* Cascades with no notice, and may take a part away from its whole. */
} DropBehavior;

void drop_object(Session *session, Arena *arena, Oid object, DropBehavior behavior);
void drop_objects(Session *session, Arena *arena, List objects, DropBehavior behavior);
/* All of DROP COLUMN: drops the column's dependents, and puts the table with the column marked as
 * dropped and without the Dependencies that it owned. The column counts from one. */
void drop_column(Session *session, Arena *arena, Oid table, int column, DropBehavior behavior);

/* Raises 2BP01 for an attempt to drop a part of something. Both are descriptions. */
_Noreturn void raise_required_by(const char *part, const char *whole);
