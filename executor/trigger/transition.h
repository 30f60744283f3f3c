/* executor/trigger/transition.h: the tables of old and new rows that REFERENCING names.
 *
 * A plan names one by its trigger, and finds the rows when it runs. So it serves every firing of
 * that trigger, and a cursor that outlives the firing is left with no dangling pointer. */
#pragma once
#include "executor/row_store.h"
#include "executor/session_state.h"
#include "parser/expression_syntax.h"

/* Of a trigger that is running. The rows have a value for each of its table's columns. */
typedef struct Transitions {
    const Trigger *trigger;
    const Table *table;
    const RowStore *old_rows, *new_rows;
    const struct Transitions *outer;
} Transitions;

typedef struct TransitionName {
    Oid trigger; /* Zero if the name is not a transition table's. */
    bool is_new;
} TransitionName;

/* The transitions may be NULL. */
TransitionName transition_find(const Transitions *transitions, QualifiedName name);
/* Appends its rows, or raises 55000 if the trigger has returned. */
void transition_read(const Session *session, TransitionName name, RowStore *rows);
