/* cli/explore/query.h: statements that the explorer waits for, within its patience. */
#pragma once
#include "cli/connection.h"
#include "cli/explore/history.h"

/* Runs statements, and appends a Rows for each to any list. Gives the failure, or NULL. */
const char *query_try(Arena *arena, Connection *connection, const char *sql, List *results);
/* The same for statements that must succeed. `what` names them in the error. */
List query_run(Arena *arena, Connection *connection, const char *what, const char *sql);
/* The last of those results. */
const Rows *query_rows(Arena *arena, Connection *connection, const char *what, const char *sql);
/* Whether the query gives true. Raises unless it gives one boolean, or no row. */
bool query_test(Arena *arena, Connection *connection, const char *what, const char *sql);
