/* cli/races/replay.h: playing recorded units through the explorer.
 *
 * A unit goes on only while each statement returns what it returned when it was recorded, because
 * only then would the application have sent the next one. */
#pragma once
#include "cli/explore/stage.h"
#include "cli/races/copy.h"

enum { SIDE_COUNT = 2 };

/* What became of one step. */
typedef struct Echo {
    const Move *move; /* NULL if it was not sent. */
    bool matches;     /* It returned what was recorded, or failed as it did then. */
    bool has_same_tag;
} Echo;

typedef enum Temper {
    TEMPER_STRICT,
    TEMPER_CURIOUS,  /* Goes on after another result, to see what else differs. */
    TEMPER_LEARNING, /* Takes any value that differs for a generated one. */
} Temper;

typedef struct Side {
    Unit *unit;
    Temper temper;
    List aliases;
    Echo *echoes; /* For each step. */
    int sent_count;
} Side;

typedef struct Play {
    History *history;
    Side sides[SIDE_COUNT];
} Play;

typedef struct Replay {
    Arena *arena;
    Pair pair;
    const Copy *copy;
    Scenario scenario;
    Stage *stage;
    Play *current;
} Replay;

/* The arena frees the plays. A pair with no guest is its host alone. */
Replay *replay_open(Arena *arena, const Copy *copy, Pair pair);

/* Plays a unit alone to see that it can be, and which values are generated. What it learns goes in
 * the arena of the unit's columns. */
void replay_calibrate(Arena *arena, const Copy *copy, Unit *unit);

/* One side runs to its end, and then the other, which is curious. */
Play *replay_serially(Replay *replay, int first);
/* One side sends so many steps. From then on it moves only when the other cannot. */
Play *replay_interrupted(Replay *replay, int first, int step_count);

bool side_is_faithful(const Side *side); /* Every step matched. */
