/* cli/explore/patience.h: the explorer's waits, which end with an error on a signal or after too
 * long, so that the scratch database is dropped on the way out. */
#pragma once
#include "cli/connection.h"

/* From now on SIGINT, SIGTERM, SIGHUP and SIGPIPE make the next wait raise 57014. */
void patience_catch_signals(void);
int patience_signal(void); /* The one that came, or zero. */

/* Sleeps a little, and receives. The time is when the wait began. It wakes sooner if a statement is
 * likely to be blocked, and so never to answer. */
void patience_pause(List connections, int64_t since_us, bool expects_block);
/* Waits until the connection is no longer busy. */
void patience_await(Connection *connection);
