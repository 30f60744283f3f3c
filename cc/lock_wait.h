/* cc/lock_wait.h: what a transaction does between joining a queue and leaving it. */
#pragma once
#include "base/buffer.h"
#include "cc/transaction.h"

/* Sleeps until the queued request is granted, which returns true, or interrupted by a change to
 * its row. If it raises, the request has left the queue. It unpins the epoch. */
bool lock_wait(Transaction *transaction, const LockRequest *request, bool is_known_deadlock);

/* Appends, say, `ShareLock on relation "accounts"`. */
void lock_describe_request(Buffer *out, const LockRequest *request);
