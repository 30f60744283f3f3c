#include "server/affinity.h"

#include <sched.h>
#include <sys/socket.h>
#include <threads.h>
#include <time.h>
#include <unistd.h>

#include "server/machine_load.h"

enum { LOOK_EVERY_REQUESTS = 32, SHORT_REQUEST_NS = 100 * 1000, NO_PROCESSOR = -1 };

static thread_local int requests, bound_to = NO_PROCESSOR;
static thread_local int64_t used_at_last_look_ns;

/* The main thread is never bound, so it has the set that the server was given. */
static void bind_to(int processor) {
    cpu_set_t allowed;
    if (processor == bound_to || sched_getaffinity(getpid(), sizeof allowed, &allowed) != 0)
        return;
    if (processor != NO_PROCESSOR && CPU_ISSET(processor, &allowed)) {
        CPU_ZERO(&allowed);
        CPU_SET(processor, &allowed);
    }
    sched_setaffinity(0, sizeof allowed, &allowed);
    bound_to = processor;
}

static bool requests_were_short(void) {
    struct timespec used;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    int64_t before_ns = used_at_last_look_ns;
    used_at_last_look_ns = used.tv_sec * INT64_C(1000000000) + used.tv_nsec;
    return used_at_last_look_ns - before_ns < (int64_t)LOOK_EVERY_REQUESTS * SHORT_REQUEST_NS;
}

/* On loopback, a packet is received by the processor that sent it. */
static int client_processor(int socket) {
    int processor = NO_PROCESSOR;
    getsockopt(socket, SOL_SOCKET, SO_INCOMING_CPU, &processor, &(socklen_t){sizeof processor});
    return processor < CPU_SETSIZE ? processor : NO_PROCESSOR;
}

void affinity_follow(int socket) {
    if (++requests < LOOK_EVERY_REQUESTS)
        return;
    requests = 0;
    bind_to(requests_were_short() && !machine_is_calm() ? client_processor(socket) : NO_PROCESSOR);
}

void affinity_release(void) {
    requests = 0;
    bind_to(NO_PROCESSOR);
}
