/* cli/schedule/review.h: what each protocol makes of a schedule, as text. */
#pragma once
#include "cli/schedule/performance.h"

/* Plays it under each ProtocolChoice. Protocols that do the very same share one account, and a
 * table of them all follows if there are several accounts. */
char *review_protocols(Arena *arena, const Address *address, const Schedule *schedule,
                       List protocols);
