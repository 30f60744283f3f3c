/* cli/explore/lockstep.h: keeps this process and its private server on one processor.
 *
 * In a search the two take turns, so a second processor has nothing to do. Yet the kernel wakes
 * each on an idle one, which takes longer than most statements. When they do not get most of
 * their processor they try another, so searches that run side by side spread out. Where the system
 * refuses any of this, the search is only slower. */
#pragma once
#include <sys/types.h>

#include "base/arena.h"

typedef struct Lockstep Lockstep;

Lockstep *lockstep_start(Arena *arena, pid_t server);
/* To be called between interleavings. NULL is allowed. */
void lockstep_review(Lockstep *lockstep);
