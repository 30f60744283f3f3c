/* cc/deadlock.h: the search of the wait-for graph. */
#pragma once
#include "cc/transaction.h"

/* Breaks every cycle through this waiter: by reordering queues if that is enough, and else by
 * ending a victim's wait with WAIT_VICTIM. The caller holds no latch. Never raises. */
void deadlock_resolve(Transaction *waiter);

/* Whether the transaction that waited for this victim in its cycle waits for it still. */
bool deadlock_victim_still_blocks(Transaction *victim);
