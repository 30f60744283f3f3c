/* server/startup.h: from a connection's first packet to its open session. */
#pragma once
#include "server/connection.h"

/* Returns false if the client only came to cancel another's statement. */
bool startup_run(Connection *connection);
