/* cli/races/units.h: the transactions and requests that could race, grouped by their shapes. */
#pragma once
#include "base/hash_map.h"
#include "cli/races/pieces.h"

typedef struct UnitStep {
    int index;
    const Recorded *statement; /* NULL for the BEGIN or COMMIT around a transaction. */
    const char *sql;           /* Only for those. */
    List operands;
    int transaction_start;           /* The index of its BEGIN, or -1 if it commits by itself. */
    bool is_in_savepoint, is_undone; /* The second by a rollback to one. */
    bool *is_generated; /* For each cell of its result: it differs from one run to the next. */
} UnitStep;

typedef enum UnitState { UNIT_UNTRIED, UNIT_REPLAYS, UNIT_DOES_NOT_REPLAY } UnitState;

typedef struct Unit {
    List steps;
    const Recorded *first;
    List fixtures;  /* RowWrites: the rows that its test had inserted by then, in order. */
    bool is_set_up; /* It fills tables that its connection has just made or emptied. */

    /* Found by replay_calibrate. */
    UnitState state;
    bool needs_everything;     /* It uses tables in a way that the recording does not show. */
    const char *trouble;       /* Why it does not replay. */
    HashMap generated_columns; /* "table.column" */
} Unit;

/* Units whose statements differ only in their values. */
typedef struct Shape {
    List units; /* A few, whose values differ. */
    int count;  /* Of all. */
} Shape;

/* Gives a list of Shape, from what pieces_of gave. */
List units_find(Arena *arena, List connections);

static inline const UnitStep *unit_step(const Unit *unit, int index) {
    return unit->steps.items[index];
}

/* The statement of a step, or for a BEGIN or COMMIT one that touches nothing. */
const Recorded *unit_statement(const Unit *unit, int index);
/* The names of the tables that it writes or, if asked, touches at all, added to the list. */
void unit_list_tables(Arena *arena, const Unit *unit, bool with_reads, List *names);
