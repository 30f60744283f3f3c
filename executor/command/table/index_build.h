/* executor/command/table/index_build.h: filling an index, and putting it in the catalog. */
#pragma once
#include "executor/command/command.h"

/* The caller's lock keeps the table's writers out; and its readers, if the index has storage. */
const Index *index_build(Session *session, Arena *arena, const Table *table, Index *draft);
void table_rebuild_indexes(Session *session, Arena *arena, const Table *table);

/* Lets writers go on. The command has a transaction of its own, in which it holds SHARE UPDATE
 * EXCLUSIVE. As in PostgreSQL, a failure leaves a new index in the catalog, invalid. */
void index_build_concurrently(Command *command, const Table *table, Index *draft);
void index_rebuild_concurrently(Command *command, const Table *table, const Index *index);
