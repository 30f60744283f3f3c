/* cli/races/pairs.h: which units are played against each other. */
#pragma once
#include "cli/races/units.h"

/* Both start from the database as the host found it. They may be the same unit. */
typedef struct Pair {
    Unit *host, *guest;
} Pair;

/* The most promising first: each shape against itself, then those that touch the same rows, and
 * then shapes against themselves with other values. */
List pairs_choose(Arena *arena, List shapes);

/* Tests make their own rows, with new ids and times. The guest's first row of a table stands for
 * the host's first, and so on. Gives a list of Alias. */
List pair_match_fixtures(Arena *arena, Pair pair);
