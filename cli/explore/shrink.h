/* cli/explore/shrink.h: makes a history shorter, and keeps what was wrong with it. */
#pragma once
#include "cli/explore/stage.h"

/* Whether a complete candidate still shows what the best history so far does. */
typedef bool (*ShrinkTest)(void *context, const History *best, const History *candidate);

/* Drops actors, transactions and steps, and then joins up each actor's turns, until no such change
 * passes the test. It replaces the history with each better one, and frees the old. */
void shrink_history(Stage *stage, History **history, ShrinkTest test, void *context);

/* Prefers a history that can be repeated, then the one with fewer steps, then fewer switches. */
int64_t shrink_cost(const History *history);
