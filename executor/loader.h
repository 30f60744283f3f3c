/* executor/loader.h: inserts rows that come from outside a query, as for COPY FROM and CREATE TABLE
 * AS, with all that INSERT does: typmods, domains, defaults, constraints and events. */
#pragma once
#include "executor/session_state.h"

typedef struct Execution Loader;

/* Takes the table's lock for writing. Columns count from zero; the others get their defaults. */
Loader *loader_start(Session *session, Arena *arena, const Table *table, const int *columns,
                     int column_count);
/* One value for each of the columns, of its type, or of its base type if that is a domain. False
 * means that a trigger skipped the row. */
bool loader_insert(Loader *loader, const Value *values);
void loader_finish(Loader *loader);
