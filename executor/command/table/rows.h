/* executor/command/table/rows.h: what a change of definition does to a table's rows.
 *
 * These read all that has committed, whatever the transaction's own snapshot is. */
#pragma once
#include "cc/scan.h"
#include "executor/formula.h"
#include "executor/loader.h"

typedef struct TableReader {
    Session *session;
    AlteredTable altered;
    const Table *table;
    Snapshot snapshot;
    Scan scan;
    ErrorFrame frame;
    Arena *row_arena;
    ScannedRow found;
    Value *values;
} TableReader;

/* There is room in the values for `width` columns, and those that the table lacks are null. */
TableReader *table_reader_open(Session *session, Arena *arena, const Table *table, int width);
/* Reading past the last row closes the reader, and so does an error. */
bool table_reader_next(TableReader *reader);

/* The column counts from zero. Raises 23502. */
void table_verify_not_null(Session *session, Arena *arena, const Table *table, int column);
/* Raises 23514. */
void table_verify_check(Session *session, Arena *arena, const Table *table,
                        const Constraint *check);

/* Puts the draft, with a new heap that has the old table's rows. A column that has a formula gets
 * its value from that, and the others keep theirs. The caller holds ACCESS EXCLUSIVE, and rebuilds
 * the indexes. As in PostgreSQL, the rows are new ones, which an older snapshot does not see. */
void table_rewrite(Session *session, Arena *arena, const Table *old, Table *draft,
                   const Formula *const *formulas);

/* Gives the table an empty heap and empty indexes. The caller holds ACCESS EXCLUSIVE. */
void table_empty(Session *session, Arena *arena, const Table *table);

Loader *table_loader(Session *session, Arena *arena, const Table *table); /* Of every column. */
/* Inserts all the query's rows, finishes it, and counts them. */
uint64_t table_load(Session *session, Arena *arena, const Table *table, struct Execution *query);
