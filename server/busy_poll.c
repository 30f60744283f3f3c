#include "server/busy_poll.h"

#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"

enum { SAMPLE_EVERY_US = 10 * 1000, CALM_SAMPLES_NEEDED = 3, LONGEST_PAUSE_TURNS = 255 };

static _Atomic int64_t next_sample_us;
static _Atomic int calm_samples; /* The latest, in a row. Only a hint, so no order matters. */

/* On the whole machine, the caller among them. Zero if the system does not tell. */
static long count_runnable_threads(void) {
    char text[128] = ""; /* Such as "0.52 0.58 0.59 2/467 8112". */
    int file = open("/proc/loadavg", O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return 0;
    char *slash = read(file, text, sizeof text - 1) > 0 ? strchr(text, '/') : NULL;
    close(file);
    const char *space = slash ? memrchr(text, ' ', (size_t)(slash - text)) : NULL;
    return space ? strtol(space, NULL, 10) : 0;
}

static bool has_idle_processor(void) {
    cpu_set_t allowed;
    long runnable = count_runnable_threads();
    return runnable > 0 && sched_getaffinity(0, sizeof allowed, &allowed) == 0 &&
           runnable < CPU_COUNT(&allowed);
}

static bool machine_is_calm(void) {
    int64_t now_us = clock_monotonic_us(), due_us = atomic_load(&next_sample_us);
    int calm = atomic_load(&calm_samples);
    if (now_us >= due_us &&
        atomic_compare_exchange_strong(&next_sample_us, &due_us, now_us + SAMPLE_EVERY_US)) {
        calm = has_idle_processor() ? MINIMUM(calm + 1, CALM_SAMPLES_NEEDED) : 0;
        atomic_store(&calm_samples, calm);
    }
    return calm == CALM_SAMPLES_NEEDED;
}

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
