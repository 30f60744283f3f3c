/* server/busy_poll.h: watching a socket for a moment, instead of sleeping on it at once.
 *
 * Waking a thread whose processor has gone idle can take longer than the statement that it wakes
 * for. Polling saves that, but is a loss if anyone else could have used the processor. So a
 * connection polls only while the machine has a processor to spare, and ever more rarely while its
 * own client fails to answer in time. */
#pragma once
#include "base/common.h"

typedef struct BusyPoll {
    int pause, turns_to_skip;
} BusyPoll;

/* Ask before the reply goes out, while the client is not among the threads that want to run. */
bool busy_poll_is_worthwhile(BusyPoll *state);
/* Returns once there is something to read, or the time is up. */
void busy_poll(BusyPoll *state, int socket, int64_t limit_us);
