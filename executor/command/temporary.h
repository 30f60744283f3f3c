/* executor/command/temporary.h: the session's temporary schema. All need an open transaction. */
#pragma once
#include "executor/session_state.h"

Oid temporary_schema_ensure(Session *session); /* Creates it on first use. */
void temporary_discard(Session *session);      /* Drops all that is in it. */
/* Carries out each Table's on_commit. Call it after the deferred events; it may raise, and is cheap
 * in a session with no temporary schema. */
void temporary_before_commit(Session *session);

void temporary_schema_drop(Session *session); /* For the end of the connection. */
