/* executor/trigger/catalog.h: what the catalog says of a relation's triggers. */
#pragma once
#include "executor/formula.h"
#include "executor/print/print.h"

extern const char *const trigger_timing_names[];    /* "BEFORE" and so on. */
extern const char *const trigger_operation_names[]; /* "INSERT" and so on. */

/* In the order of their names, which is the order of firing. */
List triggers_of(const Session *session, Arena *arena, Oid relation);

/* Whether an INSTEAD OF trigger does the command's work on the relation. */
bool trigger_stands_in(const Session *session, Arena *arena, const Object *relation,
                       WriteCommand command);
/* A view in the shape of a table with no storage and no rules, as such a write sees it. */
const Table *view_as_table(Arena *arena, const View *view);

static inline TriggerOperation trigger_operation_of(WriteCommand command) {
    return command == WRITE_INSERT   ? TRIGGER_INSERT
           : command == WRITE_UPDATE ? TRIGGER_UPDATE
                                     : TRIGGER_DELETE;
}

/* How its WHEN condition is bound. */
FormulaRequest trigger_condition(const Session *session, Arena *arena, const Trigger *trigger);

/* Raises 42710 if the relation has a trigger of that name. */
void trigger_require_free_name(Session *session, const Object *relation, const char *name);
