#include "cli/explore/lockstep.h"

#include <dirent.h>
#include <sched.h>
#include <stdlib.h>
#include <time.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/hash_map.h"

/* Sharing a processor leaves half of it at most. A virtual one is seldom whole even unshared. */
enum { REVIEW_EVERY_US = 30000, FAIR_PERCENT = 55 };

struct Lockstep {
    pid_t server;
    clockid_t server_clock;
    cpu_set_t allowed;
    int64_t reviewed_us, used_us; /* The clock and both processes' time, at the last review. */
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

static void move_to(const Lockstep *lockstep, int processor) {
    cpu_set_t place;
    CPU_ZERO(&place);
    CPU_SET(processor, &place);
    if (sched_setaffinity(0, sizeof place, &place) == 0)
        confine_threads(lockstep->server, &place);
}

static int pick_at_random(const cpu_set_t *allowed, int64_t seed) {
    uint64_t skipped = hash_bytes(&seed, sizeof seed) % (uint64_t)CPU_COUNT(allowed);
    int processor = 0;
    while (!CPU_ISSET(processor, allowed) || skipped-- > 0)
        processor++;
    return processor;
}

static int64_t read_clock_us(clockid_t clock) {
    struct timespec time = {0};
    clock_gettime(clock, &time);
    return (int64_t)time.tv_sec * 1000000 + time.tv_nsec / 1000;
}

static void take_readings(Lockstep *lockstep) {
    lockstep->reviewed_us = clock_monotonic_us();
    lockstep->used_us =
        read_clock_us(CLOCK_PROCESS_CPUTIME_ID) + read_clock_us(lockstep->server_clock);
}

Lockstep *lockstep_start(Arena *arena, pid_t server) {
    Lockstep *lockstep = ARENA_NEW(arena, Lockstep);
    lockstep->server = server;
    if (sched_getaffinity(0, sizeof lockstep->allowed, &lockstep->allowed) != 0 ||
        clock_getcpuclockid(server, &lockstep->server_clock) != 0)
        return NULL;
    move_to(lockstep, sched_getcpu());
    take_readings(lockstep);
    return lockstep;
}

/* The new place may be the old one. Otherwise two searches that met could keep moving together. */
void lockstep_review(Lockstep *lockstep) {
    if (!lockstep || clock_monotonic_us() - lockstep->reviewed_us < REVIEW_EVERY_US)
        return;
    Lockstep before = *lockstep;
    take_readings(lockstep);
    int64_t percent =
        100 * (lockstep->used_us - before.used_us) / (lockstep->reviewed_us - before.reviewed_us);
    if (percent < FAIR_PERCENT)
        move_to(lockstep, pick_at_random(&lockstep->allowed, lockstep->reviewed_us));
}
