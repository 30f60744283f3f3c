/* server/batching.h: letting a brisk client finish its turn before its connection's thread runs.
 *
 * A thread that wakes for a request would take the processor from the client that sent it, which
 * often has requests for other connections still to send. Under SCHED_BATCH it waits for the client
 * to sleep instead, and so saves context switches. But behind a program that never sleeps it would
 * wait a whole time slice. So a thread batches only after a long run of prompt requests, and stops
 * at the first late one, which bounds the loss to one slice for each such run. */
#pragma once
#include "base/common.h"

typedef struct Batching {
    bool is_allowed, is_on;
    int64_t prompt_us; /* Spent waiting for requests since the last late one. */
} Batching;

/* Both are for the connection's own thread. A policy that the server was started with is kept. */
void batching_note_wait(Batching *state, int64_t waited_us); /* From a reply to the next request. */
void batching_close(Batching *state);
