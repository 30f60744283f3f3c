/* executor/session/notify.h: LISTEN, UNLISTEN and NOTIFY.
 *
 * All three wait for the commit, and follow rollbacks. Listeners get notifications in the order of
 * the commits, and pass them to their clients between transactions. */
#pragma once
#include "executor/session_state.h"

void notify_listen(Session *session, const char *channel);
void notify_unlisten(Session *session, const char *channel); /* NULL is all. */
void notify_send(Session *session, const char *channel, const char *payload);

/* These are for a session that has a Listener. The first may wait, and the others never raise. */
void notify_prepare_commit(Session *session);
void notify_deliver(Session *session);
void notify_close(Session *session);
