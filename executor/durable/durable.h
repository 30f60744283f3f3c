/* executor/durable/durable.h: keeping the data in a directory. Until durable_open or durable_create
 * has been called, nothing is kept and a commit is only a commit. */
#pragma once
#include "executor/session_state.h"

/* Locks the directory. If it holds data, restores it and returns true. Raises, having changed
 * nothing, if what it holds is damaged or not weft's. */
bool durable_open(const char *path, SettingStore *settings);
/* After durable_open has returned false: makes the present state the directory's first. */
void durable_create(void);
/* Starts flushing and checkpointing in the background. */
void durable_start(void);
/* Call when no session is left. */
void durable_stop(void);

/* Logs the transaction and commits it. If this raises, it has not committed. */
void durable_commit(Transaction *transaction, const CatalogView *catalog);
/* Call after that, before the client hears of it. Waits until the commit, and all that it may have
 * seen, is on disk; raises if that cannot be. */
void durable_await(bool is_synchronous);

/* Fills a database that the session's transaction has just put with one committed state of the
 * template, which it has locked. The commit logs the contents along with the database. */
void database_clone(Session *session, const Database *template, const Database *database);

void durable_checkpoint(void);
