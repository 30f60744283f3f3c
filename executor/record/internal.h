/* executor/record/internal.h: what the parts of the recorder share.
 *
 * Invariants:
 *   1. The recording only grows, and nothing in it changes but the fate of a piece of history.
 *   2. One counter numbers statements, commits and rollbacks, so any two can be put in order.
 *   3. Once it is full or ended it takes nothing more, so what it holds has no gaps. */
#pragma once
#include "base/hash_map.h"
#include "executor/program.h"
#include "executor/record/recorder.h"
#include "executor/row_store.h"
#include "types/array.h"

/* Of one statement's results, of its reads of a table and of its writes, so many rows are shown. */
enum { RECORDED_ROW_LIMIT = 200 };

typedef enum ColumnUse {
    USE_RETURNED, /* Selected as it is. */
    USE_TESTED,   /* In a condition, or in any other expression. */
    USE_ASSIGNED,
    USE_ADJUSTED, /* Assigned something that is computed from its own old value. */

} ColumnUse;

/* What the current statement has done with one table. */
typedef struct Footprint {
    const Table *table;
    bool is_scanned, is_locked;
    uint8_t *uses;     /* For each column, a bit for each ColumnUse. */
    ArrayBuilder keys; /* Of the rows that were read. */
    /* Constants and parameters that are compared with a column or put in it. */
    ArrayBuilder value_positions, value_columns;
} Footprint;

typedef struct Recorder {
    Session *session;
    bool has_base;       /* See history_ensure_base. */
    int64_t transaction; /* The number of its first statement, or zero. */
    Buffer settings;     /* As SET statements. */
    uint64_t settings_generation;

    Arena *table_arena;
    HashMap table_numbers; /* By oid, for one version of the catalog. */
    uint64_t catalog_version;

    /* The current statement. */
    Arena *arena;
    int64_t statement; /* Zero between statements. */
    Value *row;        /* For weft.recorded_statements. */
    int text_start;    /* In its script. */
    ArrayBuilder results;
    List programs, footprints, sequences;
} Recorder;

/* recording.c: the rows of the weft.recorded_ views. */
typedef enum RecordKind {
    RECORD_STATEMENT,
    RECORD_COMMIT,
    RECORD_ACCESS,
    RECORD_WRITE,
    RECORD_COLUMN,
    RECORD_KIND_COUNT,
} RecordKind;

typedef enum StatementField {
    FIELD_ID,
    FIELD_PID,
    FIELD_DATABASE,
    FIELD_TRANSACTION,
    FIELD_ISOLATION,
    FIELD_SETTINGS,
    FIELD_COMMAND,
    FIELD_SAVEPOINT,
    FIELD_TEXT,
    FIELD_PARAMETERS,
    FIELD_PARAMETER_TYPES,
    FIELD_TAG,
    FIELD_SQLSTATE,
    FIELD_RESULT_WIDTH,
    FIELD_RESULT,
    FIELD_SESSION_LOCKS,
    FIELD_CHANGES_SCHEMA,
    FIELD_COUNT,
} StatementField;

bool recording_is_open(void);
int64_t recording_tick(void);
void recording_count_dropped(void);
/* Takes room from the limit. If there is not enough, the recording is full from now on. */
bool recording_reserve(const Session *session, size_t bytes);
/* These copy the rows. The second gives a table's number, and ignores rows that it has already. */
void recording_append(const Session *session, RecordKind kind, const Value *row);
int64_t recording_add_table(const Session *session, List column_rows);
const Value *recording_find_statement(int64_t statement); /* NULL if there is none. */

/* history.c: the changes themselves, as entries of the log. */
void history_ensure_base(Recorder *recorder); /* Before a connection's first statement. */
void history_add_sequences(Recorder *recorder);

typedef struct NewWork {
    TransactionMark first_action;
    bool changes_schema;
} NewWork;

/* Adds what the transaction has done since the last call, and says what that was. */
NewWork history_add_work(Recorder *recorder);

/* footprint.c */
Footprint *footprint_of(Recorder *recorder, const Table *table);
void footprint_add_program(Recorder *recorder, const Program *program, bool is_outermost);

/* rows.c */
Value record_value_text(const Recorder *recorder, const Type *type, Value value);
void record_accesses(Recorder *recorder);
void record_writes(Recorder *recorder, TransactionMark first_action);
