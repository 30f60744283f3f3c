/* cli/races/rank.h: what went wrong in a play, and whether it is likely to matter.
 *
 * A read is stale if it returned what was recorded, and yet returns something else when the other
 * side has gone first. What the application did on the strength of it decides the rank. */
#pragma once
#include "cli/races/evidence.h"
#include "cli/races/replay.h"

/* The gravest first. */
typedef enum RaceKind {
    RACE_DEADLOCK,
    RACE_LOST_UPDATE,
    RACE_DRAWN_TWICE,
    RACE_UNIQUE_VIOLATION,
    RACE_INSERTED_TWICE,
    RACE_APPLIED_TWICE,
    RACE_OTHER_AMOUNT,
    RACE_CAUGHT_VIOLATION, /* From here on, a race is only possible. */
    RACE_ERROR,
    RACE_OVERWRITE,
    RACE_STALE_READ,
    RACE_KIND_COUNT,
} RaceKind;

/* Steps are indexes into a side's unit, or NO_STEP. */
enum { NO_STEP = -1 };

typedef struct Race {
    RaceKind kind;
    const Play *play;
    const Play *serial; /* In which the victim went second. */
    int victim;         /* The side that acted on a stale read, or that failed. */
    int read, write;    /* The victim's. The write is where it failed, if it did. */
    int other_read, other_write;
    const char *table, *column, *key; /* Any may be NULL. */
    const Spoiler *elsewhere;         /* What made the read stale, if that is in another table. */
} Race;

/* Gives a list of Race. The serial plays are by the side that went second. */
List rank_play(Arena *arena, const Play *play, const Play *const serials[SIDE_COUNT]);

bool race_is_likely(const Race *race);
