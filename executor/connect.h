/* executor/connect.h: a session's ties to its database and its role. */
#pragma once
#include "executor/session_state.h"

/* Needs the session's arena, settings, environment, interrupts and process id. Fills in database,
 * both roles, transaction and catalog, and applies what ALTER DATABASE and ALTER ROLE have SET. Its
 * errors are FATAL, and leave nothing to disconnect. */
void database_connect(Session *session, const SessionRequest *request);

/* Call with no transaction open. Drops the temporary objects, frees the session's locks, closes the
 * catalog and destroys the Transaction. Never raises. */
void database_disconnect(Session *session);
