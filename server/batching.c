#include "server/batching.h"

#include <sched.h>

/* Late is less than any time slice, and the run is many slices long. */
enum { LATE_AFTER_US = 1000, PROMPT_RUN_US = 25 * 1000 };

static void turn(Batching *state, bool is_on) {
    if (is_on == state->is_on || !state->is_allowed)
        return;
    state->is_allowed =
        sched_getscheduler(0) == (is_on ? SCHED_OTHER : SCHED_BATCH) &&
        sched_setscheduler(0, is_on ? SCHED_BATCH : SCHED_OTHER, &(struct sched_param){0}) == 0;
    state->is_on = is_on;
}

void batching_note_wait(Batching *state, int64_t waited_us) {
    state->prompt_us = waited_us > LATE_AFTER_US ? 0 : state->prompt_us + waited_us;
    turn(state, state->prompt_us >= PROMPT_RUN_US);
}

void batching_close(Batching *state) {
    turn(state, false);
}
