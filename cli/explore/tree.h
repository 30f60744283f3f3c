/* cli/explore/tree.h: the choices that have been tried, so that no interleaving is played twice.
 *
 * Which actors are ready is known only while playing, so the tree grows as it is walked. Each play
 * is one walk from the root, and a branch is freed once all of it has been played. */
#pragma once
#include "base/arena.h"

typedef struct Shard {
    int index, count; /* The index is from zero. A count below two stands for the whole. */
} Shard;

typedef struct Tree Tree;

/* Without a seed the walks go in order, starting with one actor after the other. */
Tree *tree_create(Arena *arena, int actor_count, Shard shard, const uint64_t *seed);
bool tree_is_exhausted(const Tree *tree);

/* A Chooser, whose argument is the tree. It gives up where the walk enters another shard. */
int tree_choose(void *argument, const bool *ready);
/* Ends a walk, and returns whether it belongs to this shard. */
bool tree_end_walk(Tree *tree);
