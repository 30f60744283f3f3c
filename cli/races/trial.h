/* cli/races/trial.h: the few interleavings of a pair that are worth playing.
 *
 * Each has one interruption: a side stops after some step, the other runs as far as it can, and
 * the first goes on. So their number grows with the length of the units, and no faster. */
#pragma once
#include "cli/races/rank.h"

/* Lists the worst Race for each read, in the replay's arena, and stops at the deadline. Returns
 * false if the guest does not run on the host's data as it did on its own. */
bool trial_run(Replay *replay, int64_t deadline_us, List *worst);
