/* executor/run/events.h: the checks and actions that wait for the end of a statement or of the
 * transaction: foreign keys, unique keys that are deferrable, and AFTER triggers. */
#pragma once
#include "executor/session_state.h"

/* The values are whole rows, and are borrowed only for the call. */
typedef struct RowChange {
    const Table *table;
    Row *row;
    const Value *old_values, *new_values; /* NULL for an insertion and a deletion. */
    bool cancels_checks;  /* Those of the old version, which this transaction wrote. */
    uint64_t new_ordinal; /* If the row's current version has another, it has changed again. */
} RowChange;

/* Queues what the change calls for. The constraints are the table's foreign keys, those that point
 * at it, and its deferrable keys. */
void events_note_change(Session *session, List constraints, const RowChange *change);

/* The event must live until its level has fired or, if it may be deferred, until the commit. */
struct TriggerEvent;
void events_add_trigger(Session *session, const Trigger *trigger, const struct TriggerEvent *event);

/* The events of one statement, with those of the foreign keys' actions that it causes. */
typedef struct EventLevel {
    size_t first;
    Arena *arena; /* The statement's, as the snapshot is. That may be NULL. */
    const struct Snapshot *snapshot;
    List changes; /* See executor/trigger/fire.c. */
} EventLevel;

/* A statement opens a level as it starts, and at its end fires what has been queued since, and what
 * that queues in turn, apart from what is deferred. Both are cheap if there is nothing. */
EventLevel events_open_level(const Session *session, Arena *arena, const struct Snapshot *snapshot);
void events_fire(Session *session, EventLevel *level);
EventLevel *events_firing_level(const Session *session); /* For a foreign key's action. */

void events_fire_deferred(Session *session); /* Just before a commit. */
/* SET CONSTRAINTS, for these deferrable Constraints or, given NULL, for all. It fires what is then
 * no longer deferred. */
void events_set_timing(Session *session, const List *constraints, bool defers);
bool events_are_waiting(const Session *session, const Table *table);
/* Raises 55006 if the table has events waiting, as "cannot COMMAND ... pending trigger events". */
void events_require_none(Session *session, const Table *table, const char *command);
/* Checks every row of the table against a foreign key that is being added or validated. */
void foreign_key_validate(Session *session, Arena *arena, const Constraint *constraint);

/* The queue follows rollbacks by itself, through transaction_on_end. This is for session_close. */
void events_close(Session *session);
