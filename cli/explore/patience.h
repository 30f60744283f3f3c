/* cli/explore/patience.h: the explorer's waits, which end with an error on a signal or after too
 * long, so that the scratch database is dropped on the way out. */
#pragma once
#include "cli/connection.h"

/* From now on SIGINT, SIGTERM, SIGHUP and SIGPIPE make the next wait raise 57014. */
void patience_catch_signals(void);
int patience_signal(void); /* The one that came, or zero. */

/* Sleeps until a reply comes or the timeout ends, and receives. `since_us` is when the whole wait
 * began. */
void patience_pause(List connections, int64_t since_us, int64_t timeout_us);
/* Waits until the connection is no longer busy. */
void patience_await(Connection *connection);
