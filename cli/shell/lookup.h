/* cli/shell/lookup.h: the shell's own questions to the catalog.
 *
 * They go over the main session, which has the user's search path and temporary tables. While that
 * is busy or in a transaction they go over the observer, because a query would fix the
 * transaction's snapshot. A wait for a lock is cut short: its holder may be another session of
 * this shell, which cannot go on meanwhile. */
#pragma once
#include "cli/shell/shell.h"

/* Runs a query with text parameters. The rows last until the scratch arena is reset. */
const PGresult *lookup_rows(Shell *shell, const char *sql, int count,
                            const char *const *parameters);
