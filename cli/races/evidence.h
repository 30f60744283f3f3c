/* cli/races/evidence.h: whether the application decided something by a read, or only loaded rows.
 *
 * The server sees no `if`, so this goes by what was asked for and what was done with it. */
#pragma once
#include "cli/races/units.h"

/* A change by another unit that makes a read stale. */
typedef struct Spoiler {
    int step;
    const Recorded *statement;
    const RowWrite *write;
    int column; /* -1 unless it is an update. */
} Spoiler;

/* Whether the read of this step asks whether something is so, which the spoiler changes. The deed
 * is a write of the same unit that may depend on the answer. */
bool read_is_check(const Unit *unit, int step, const Spoiler *spoiler, const RowWrite *deed);

/* Whether an increase takes the column up to another of the row that was read with it, so that a
 * second one goes past, as with seats taken and seats in all. */
bool increase_reaches_limit(const Recorded *read, const RowWrite *write, int column);
/* Whether a decrease leaves so little that a second one goes below zero. */
bool decrease_reaches_zero(const RowWrite *write, int column);
bool write_decreases(const RowWrite *write, int column);
/* Whether a document is as it was, but for numbers in it. */
bool write_changes_only_numbers(const RowWrite *write, int column);
bool returns_whole_rows(const Recorded *read, const RecordedTable *table);
