/* server/workers.h: a thread for each connection.
 *
 * An idle thread waits in accept() and serves what it accepts, so a new connection is never handed
 * from one thread to another. The last idle thread of a listener starts a successor first. */
#pragma once
#include "server/connection.h"
#include "server/listeners.h"

typedef struct Workers Workers;

Workers *workers_start(Server *server, const Listeners *listeners);
/* Ends every connection, waits for the threads and frees the pool. */
void workers_stop(Workers *workers);
