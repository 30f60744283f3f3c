#include "cli/explore/lockstep.h"

#include <dirent.h>
#include <sched.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/error.h"

enum { STAY_US = 100000 };

struct Lockstep {
    pid_t server;
    cpu_set_t allowed;
    bool is_roaming; /* This process is free, for the kernel to find it a good place. */
    int64_t settled_us;
};

/* A thread that the server starts later inherits its place. */
static void confine_threads(pid_t process, const cpu_set_t *place) {
    DIR *threads = opendir(error_format("/proc/%d/task", (int)process));
    if (!threads)
        return;
    for (const struct dirent *entry; (entry = readdir(threads));) {
        pid_t thread = (pid_t)strtol(entry->d_name, NULL, 10);
        if (thread > 0)
            sched_setaffinity(thread, sizeof *place, place);
    }
    closedir(threads);
}

static void settle_here(Lockstep *lockstep) {
    cpu_set_t here;
    CPU_ZERO(&here);
    CPU_SET(sched_getcpu(), &here);
    if (sched_setaffinity(0, sizeof here, &here) == 0)
        confine_threads(lockstep->server, &here);
    lockstep->is_roaming = false;
    lockstep->settled_us = clock_monotonic_us();
}

Lockstep *lockstep_start(Arena *arena, pid_t server) {
    Lockstep *lockstep = ARENA_NEW(arena, Lockstep);
    lockstep->server = server;
    if (sched_getaffinity(0, sizeof lockstep->allowed, &lockstep->allowed) != 0)
        return NULL;
    settle_here(lockstep);
    return lockstep;
}

void lockstep_review(Lockstep *lockstep) {
    if (!lockstep)
        return;
    if (lockstep->is_roaming) {
        settle_here(lockstep);
    } else if (clock_monotonic_us() - lockstep->settled_us > STAY_US) {
        sched_setaffinity(0, sizeof lockstep->allowed, &lockstep->allowed);
        lockstep->is_roaming = true;
    }
}
