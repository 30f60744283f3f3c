/* cli/races/copy.h: the database as a pair's host found it, from which each play starts. */
#pragma once
#include "cli/races/pairs.h"

typedef struct Copy {
    Connection *keeper;
    Address server, address; /* The second is the copy's, which is only to be read. */
} Copy;

/* Each play clones the copy, so unless a unit needs everything, tables that the pair has nothing to
 * do with are dropped first. The arena drops the copy. */
Copy *copy_open(Arena *arena, Connection *keeper, const Address *server, Pair pair);

/* A text that names everything that the pair's units use. */
char *pair_mentions(Arena *arena, Pair pair);
