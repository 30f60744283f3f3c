#include "server/busy_poll.h"

#include <poll.h>

#include "base/clock.h"
#include "server/machine_load.h"

enum { LONGEST_PAUSE_TURNS = 255 };

bool busy_poll_is_worthwhile(BusyPoll *state) {
    if (state->turns_to_skip == 0)
        return machine_is_calm();
    state->turns_to_skip--;
    return false;
}

void busy_poll(BusyPoll *state, int socket, int64_t limit_us) {
    int64_t deadline_us = clock_monotonic_us() + limit_us;
    while (poll(&(struct pollfd){.fd = socket, .events = POLLIN}, 1, 0) == 0) {
        if (clock_monotonic_us() < deadline_us)
            continue;
        state->turns_to_skip = state->pause = MINIMUM(2 * state->pause + 1, LONGEST_PAUSE_TURNS);
        return;
    }
    state->pause /= 2;
}
