/* server/requests.h: the loop that turns a client's messages into calls on its session. */
#pragma once
#include "server/connection.h"

/* Returns when the client says goodbye. Raises only errors that end the connection. */
void requests_serve(Connection *connection);
