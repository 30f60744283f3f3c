/* cli/explore/judge.h: what is wrong with a history, found by playing serial orders beside it. */
#pragma once
#include "cli/explore/compare.h"
#include "cli/explore/stage.h"

/* The gravest first. */
typedef enum FlawKind {
    FLAW_INVARIANT,
    FLAW_STATE, /* No serial order of what committed leaves these tables. */
    FLAW_READS, /* Some do, but none of those also gives these results. */
    FLAW_DEADLOCK,
    FLAW_ERROR, /* No serial order gives it, and it is not 40001. */
    FLAW_KIND_COUNT,
} FlawKind;

typedef struct Flaw {
    FlawKind kind;
    uint64_t outcome; /* The same for flaws that look the same to the application. */
    const Move *move; /* The deadlock's victim, or the move that failed. */

    /* For FLAW_STATE and FLAW_READS. */
    const History *serial; /* The nearest serial order, if any could be played. */
    Lens lens;             /* Through which the two were compared. */
    List moves;            /* The history's moves whose results differ from that order's. */
    List tables;           /* The names of the tables that do. */
} Flaw;

typedef struct Judge {
    Stage *stage;
    Mask *mask;
    Arena *work;     /* Ends with each question. */
    HashMap serials; /* The serial orders that have been played. */
    List consulted;  /* Those that the last question used. */
    HashMap errors;  /* The errors of the whole scenario's serial orders, once known. */
    bool knows_errors;
    int64_t undecided; /* Histories with too many serial orders to try. They count as flawless. */
} Judge;

Judge *judge_create(Arena *arena, Stage *stage);

/* Gives a list of Flaw, in the arena of the history, which must be complete. */
List judge_history(Judge *judge, const History *history);

/* Plays the history and some of its serial orders again, and masks whatever comes out differently.
 * Returns whether anything did, in which case earlier judgments may have been false alarms. */
bool judge_look_for_volatile_values(Judge *judge, const History *history);

/* Frees the serial orders if there are many, after which no Flaw's `serial` may be used. */
void judge_trim(Judge *judge);
