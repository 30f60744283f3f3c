/* cli/races/recording.h: what the server's recorder kept, read from the weft.recorded_ views.
 *
 * The race finder goes from there in these stages:
 *   pieces.h   each connection's transactions, with a test framework's wrappers taken off
 *   units.h    what an application would send as one request, by shape
 *   pairs.h    which units to play against each other
 *   replay.h   playing them through the explorer, in the interleavings of trial.h
 *   rank.h     what went wrong in a play, and how much it matters
 *   tell.h     that as a finding, and as a spec with the data of dump.h */
#pragma once
#include <string.h>

#include "cli/connection.h"

typedef struct RecordedColumn {
    const char *name, *type;
    char category; /* As in pg_type. */
    bool is_primary, is_unique;
    const char *refers_to; /* A table's name, or NULL. */
} RecordedColumn;

/* A table that is altered, or dropped and made again, may have several of these. */
typedef struct RecordedTable {
    const char *name; /* As SQL writes it. */
    List columns;
} RecordedTable;

typedef enum ColumnUse {
    USE_RETURNED = 1, /* Selected as it is. */
    USE_TESTED = 2,   /* In a condition, a check or any other expression. */
    USE_ASSIGNED = 4,
    USE_ADJUSTED = 8, /* Assigned something that is computed from its own old value. */
    USE_READ = USE_RETURNED | USE_TESTED,
} ColumnUse;

/* What one statement did with one table. */
typedef struct Access {
    const RecordedTable *table;
    bool is_scanned, is_locked;
    List keys;                           /* Of the rows that it read, as text. */
    uint8_t *uses;                       /* ColumnUses, for each column. */
    List value_positions, value_columns; /* Numbers as text. See operands.h. */
} Access;

typedef struct RowWrite {
    const RecordedTable *table;
    const char *key;
    List old, new; /* Of text. The first is empty for an insertion, the second for a deletion. */
} RowWrite;

typedef struct Recorded {
    int64_t id, transaction;
    int pid, session_locks; /* How many advisory locks the connection held afterwards. */
    bool is_committed, changes_schema;
    const char *isolation, *settings, *command, *savepoint, *text;
    List parameters, parameter_types;
    const char *tag, *sqlstate; /* Neither, if the client asked for the first rows only. */
    int width;
    List cells; /* The first rows of its result. */
    List accesses, writes;
} Recorded;

typedef struct Recording {
    List connections; /* Each is a list of Recorded, in order. */
    int statement_count;
    bool is_full;
    int64_t dropped_count; /* The statements that came after that. */
} Recording;

/* Ends the recording, and reads that of the connections which were opened after the given one. */
Recording recording_read(Arena *arena, Connection *connection, int last_own_pid);

static inline bool texts_equal(const char *left, const char *right) {
    return left && right ? strcmp(left, right) == 0 : left == right;
}

static inline const RecordedColumn *table_column(const RecordedTable *table, int index) {
    return table->columns.items[index];
}

static inline bool tables_equal(const RecordedTable *left, const RecordedTable *right) {
    return left == right || strcmp(left->name, right->name) == 0;
}

/* A column's name is all that shows a reference that has no foreign key. */
bool name_looks_like_reference(const char *name);
/* A number, array or JSON value that says how much has happened, and is no key or reference. */
bool column_is_amount(const RecordedColumn *column);

static inline bool write_inserts(const RowWrite *write) {
    return write->old.count == 0;
}

static inline bool write_updates(const RowWrite *write) {
    return write->old.count > 0 && write->new.count > 0;
}

/* False unless it is an update that gives the column another value. */
bool write_changes(const RowWrite *write, int column);

bool recorded_is(const Recorded *statement, const char *command);
/* The ColumnUses of a column, which is matched by name. Zero if the table was not touched. */
unsigned recorded_uses(const Recorded *statement, const RecordedTable *table, int column);
bool recorded_read_row(const Recorded *statement, const RowWrite *write);
/* Whether it scanned the table for anything but rows that it found by their primary key. */
bool recorded_read_range(const Recorded *statement, const RecordedTable *table);
bool recorded_has_word(const Recorded *statement, const char *word);
