/* executor/program.h: a SELECT, INSERT, UPDATE or DELETE, from its syntax to its rows.
 *
 * A Program is immutable, and may run many times, and several times at once, in its session. */
#pragma once
#include "cc/cursor_hold.h"
#include "executor/bind/query.h"
#include "executor/session_state.h"
#include "parser/plpgsql/syntax.h"

struct Binder;

/* The parameters and variables of the routine that a statement is in. */
typedef struct OuterNames {
    /* What a SYNTAX_COLUMN or a SYNTAX_PARAMETER means, or NULL; for `name.*`, the whole record. If
     * the name can mean nothing else, it may raise to say what is wrong with it. This is NULL for
     * a statement that sees no variables. */
    Expression *(*find)(struct OuterNames *, struct Binder *, const Syntax *, bool is_last_resort);
    /* The cursor that WHERE CURRENT OF means by a name. May be NULL. */
    const char *(*find_cursor)(struct OuterNames *, struct Binder *, const char *name);
    NameConflict conflict;
    const Transitions *transitions; /* Of the trigger whose function it is. May be NULL. */
} OuterNames;

/* CALL. The program's one row holds the arguments that go in. */
typedef struct ProcedureCall {
    const Builtin *procedure;
    List outputs; /* What was written for each parameter that comes out: an Expression. */
} ProcedureCall;

typedef struct ProgramRequest {
    const Statement *statement;
    /* A NULL type is inferred, and the program has the answer. If may_add_parameters, a $n past the
     * count is inferred too; otherwise it is an error. */
    const Type *const *parameter_types;
    int parameter_count;
    bool may_add_parameters;
    bool is_cursor;       /* For WHERE CURRENT OF, if its query allows that, */
    bool is_sensitive;    /* and for cursor stability too. */
    bool binds_only;      /* Not planned, and left as it was written: for views and their text. */
    bool needs_no_rights; /* With binds_only: it is the catalog's own text, bound to be printed. */
    bool is_stored;       /* It is the catalog's own text, whose schemas need no USAGE. */
    bool ignores_row_security; /* As foreign keys do. */
    bool makes_variables;      /* Of the literals that parse_template has numbered. */
    bool pins_variables;       /* All of them, so that they stay constants. */
    OuterNames *outer_names;
    const Value *parameter_values; /* If they are known, the program may be made for these alone. */
} ProgramRequest;

typedef struct TableLock {
    const Object *relation;
    LockMode mode;
    TableUse use;
    RowNumber planned_rows;
    Privileges needs; /* All of them, */
    Oid role;         /* of this role. Zero is whichever is current. */
    /* If any column has grants of its own: what each is used for, and last the system columns. */
    Privileges *column_uses;
    bool has_policies; /* Row-level security applies to this use. */
} TableLock;

typedef struct Program {
    const Statement *statement;
    Query *query;
    const ProcedureCall *call;
    const Type **parameter_types;
    int parameter_count;
    List variables; /* Its parameters, unless it pins them all; see executor/bind/variable.h. */
    bool pins_variables;
    bool returns_rows;
    ResultShape shape;
    bool is_sensitive;
    bool writes;            /* At the top, or in WITH. */
    const char *write_name; /* What a read-only transaction refuses it as, or NULL. */

    int slot_count, state_count;
    List table_locks;
    List routines;       /* Those called that not every role may execute. */
    bool acts_as_owners; /* Some of them have a role. */
    List dependencies; /* Dependencies on relations, their columns and types, for a view to keep. */
    List writing_tables; /* CommonTables, which run to their end whether or not they are read. */
    uint64_t catalog_version, names_version, samples_version;
    bool uses_indexes, uses_table_scans; /* The settings that it was planned under. */
    bool
        reads_spare_rows; /* For speed, so it does not suit a transaction that rations its reads. */

    /* See executor/plan/key_counts.c. */
    bool counts_keys;
    const Value *known_parameters; /* Only while it is planned. */
    bool wants_parameters;         /* With their values, a better plan might be found. */
    bool suits_only_these_values;  /* Of its parameters or variables. It is right for any. */
} Program;

/* Needs an open transaction, and starts its protocol. The program lives in the arena, borrows the
 * syntax, and comes back with its tables locked and ready to run in this transaction. */
Program *program_build(Session *session, Arena *arena, const ProgramRequest *request);

/* Readies a program from earlier, taking its locks. False means that it is stale: build another. */
bool program_revalidate(Session *session, const Program *program);

/* Makes every session's programs stale, since a table is to be sampled anew. */
void programs_note_new_samples(void);

/* Raises 42501 if a privilege is lacking. Every execution starts with this. */
void program_require_privileges(Session *session, const Program *program);

typedef struct ExecutionOptions {
    /* Reads the latest committed state and not the transaction's snapshot. If it then would change
     * a row that the snapshot cannot see, it raises 40001. Foreign keys need both. */
    bool reads_current_state;
    bool leaves_events; /* The statement that is already running or firing events fires these. */
    struct Measures *measures; /* For EXPLAIN ANALYZE. */
    /* An enclosing execution's, to read with instead of a new one. The program must not write. */
    const struct Snapshot *snapshot;
} ExecutionOptions;

/* One run. It lives in the arena, whose reset also gives up its snapshot and its cursor's lock; so
 * after an error the owner only resets the arena, and does so before the rollback. */
typedef struct Execution Execution;

/* Takes the snapshot. The parameters are borrowed. Raises 25006 if it may not write. Until it
 * is finished or its arena is reset, no function or trigger can drop or alter the program's tables.
 */
Execution *execution_start(Session *session, Arena *arena, const Program *program,
                           const Value *parameters, ExecutionOptions options);
/* The next row, which lives until the next call, or NULL after the last. */
const Value *execution_next(Execution *execution);
/* Finishes any writing that is left, and fires the statement's events. */
void execution_finish(Execution *execution);
/* The rows returned so far or, if the statement writes at the top, the rows written. */
uint64_t execution_row_count(const Execution *execution);

/* For a cursor: call before each FETCH or MOVE. It frees the row that the last one held, and makes
 * the next row be held if this is a FETCH of one row. */
void execution_prepare_fetch(Execution *execution, bool fetches_one_row);
/* The row of this table that the last result came from. False if the query is not updatable so. */
bool execution_current_row(const Execution *execution, Oid table, Row **row);

/* The session's side of WHERE CURRENT OF: the row that the named cursor is on, or an error. */
Row *cursor_current_row(Session *session, const char *cursor_name, const Table *table);
