/* cli/waits.h: asks the server who waits for whom.
 *
 * The questions go over an idle connection, the observer. A group is a list of connections. */
#pragma once
#include "cli/connection.h"

typedef struct Pids {
    int *items;
    int count;
} Pids;

/* The processes that hold, or are ahead in the queue for, the lock that this one wants. */
Pids waits_blockers(Arena *arena, Connection *observer, int pid);

/* Whether it waits for a lock of the group's, or for a safe snapshot. */
bool waits_is_blocked(Connection *observer, const Connection *connection, List group);

/* Whether every busy member is blocked, so that only a new statement or a timer changes anything.
 */
bool waits_are_settled(Connection *observer, List group);

/* Whether members wait for each other in a circle, which the server is going to break. */
bool waits_form_cycle(Connection *observer, List group);

typedef enum Motion { MOTION_RUNNING, MOTION_DEADLOCKED, MOTION_STILL } Motion;

/* The last two questions together. A group that is still has settled, and has no cycle. */
Motion waits_survey(Connection *observer, List group);

/* How long to sleep before asking again: briefly at first, since most waits begin at once. */
int64_t waits_next_pause_us(int64_t elapsed_us);
