/* cli/explore/cycle.h: asks the server's watcher why a history is not serializable. */
#pragma once
#include "cli/explore/stage.h"
#include "cli/report/finding.h"

/* Plays the history again with weft.watch on, and gives its finding the class and the edges of the
 * first cycle. It adds nothing if there is none, or if the server has no watcher. `events` are the
 * finding's, by the action's id. */
void cycle_explain(Arena *arena, Stage *stage, const History *history, Finding *finding,
                   Event **events);
