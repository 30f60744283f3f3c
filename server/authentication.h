/* server/authentication.h: who may log in, and how they prove it. */
#pragma once
#include "server/connection.h"

/* Sends AuthenticationOk or raises. Returns whether an unknown user, and a database of that name,
 * are to be created. */
bool authenticate(Connection *connection, const char *user);
