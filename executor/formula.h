/* executor/formula.h: one expression outside any query, such as a default, a check or an index key.
 */
#pragma once
#include "executor/bind/query.h"
#include "executor/session_state.h"

/* Where an expression stands, which decides what it may contain and how errors name the place. */
typedef enum Clause {
    CLAUSE_SELECT,
    CLAUSE_JOIN,
    CLAUSE_FROM_FUNCTION,
    CLAUSE_WHERE,
    CLAUSE_GROUP_BY,
    CLAUSE_HAVING,
    CLAUSE_WINDOW,
    CLAUSE_FRAME_RANGE, /* These three are in the order of FrameUnit. */
    CLAUSE_FRAME_ROWS,
    CLAUSE_FRAME_GROUPS,
    CLAUSE_FILTER,
    CLAUSE_ORDER_BY,
    CLAUSE_LIMIT,
    CLAUSE_OFFSET,
    CLAUSE_VALUES,
    CLAUSE_SINGLE_VALUES, /* An INSERT of one row. */
    CLAUSE_UPDATE,
    CLAUSE_RETURNING,
    CLAUSE_POLICY,
    CLAUSE_MERGE_WHEN, /* From here on, no system column may be read. */
    CLAUSE_DEFAULT,
    CLAUSE_GENERATED,
    CLAUSE_CHECK,
    CLAUSE_DOMAIN_CHECK, /* VALUE is the one column. */
    CLAUSE_INDEX_EXPRESSION,
    CLAUSE_INDEX_PREDICATE,
    CLAUSE_TRANSFORM, /* ALTER COLUMN ... TYPE ... USING. */
    CLAUSE_EXECUTE_PARAMETER,
    CLAUSE_CALL_ARGUMENT,
    CLAUSE_COPY_WHERE,
    CLAUSE_TRIGGER_WHEN, /* It has two rows of the table, OLD and NEW. */
    CLAUSE_COUNT,
} Clause;

typedef struct FormulaRequest {
    const Syntax *syntax; /* Or else */
    const char *text;
    Clause clause;
    const Table *table;     /* Whose columns it may name. It need not be in the catalog yet. */
    const Type *value_type; /* Of VALUE, in a domain's check. */
    /* If set, the result is cast as in an assignment; checks and predicates are always boolean. */
    const Type *type;
    int32_t typmod;
    const char *column_name;   /* For the error if that cast does not exist. */
    bool assigns_through_text; /* Instead of that error, as in PL/pgSQL. */
    bool expands_routines;     /* With binds_only: see executor/bind/expand.c. */
    bool binds_only;           /* Left as it was written, for printing; it cannot be evaluated. */
    bool needs_no_rights;      /* With binds_only: as in a ProgramRequest. */
} FormulaRequest;

/* It borrows nothing from the table or the session, so any thread may evaluate an immutable one. */
typedef struct Formula {
    Expression
        *expression; /* A column is an EXPRESSION_SLOT with a source, and its column.index. */
    Slot first_column;
    Slot first_new_column; /* Of NEW, and then the other is of OLD. Zero if there is one row. */
    int column_count;      /* It reads none past these. */
    int slot_count, state_count;
    Oid table;         /* Whose columns it may name, or zero. */
    List dependencies; /* On columns, types, and relations that regclass constants name. */
} Formula;

Formula *formula_build(Session *session, Arena *arena, const FormulaRequest *request);

/* The result and all scratch go in the arena. An immutable formula needs no session in the
 * environment. */
Value formula_evaluate(const Formula *formula, Arena *arena, const Environment *environment,
                       const Value *columns);

/* For many rows: the run keeps compiled patterns and the like in its own arena. */
typedef struct Execution FormulaRun;
FormulaRun *formula_start(const Formula *formula, Arena *arena, const Environment *environment);
Value formula_run(const Formula *formula, FormulaRun *run, Arena *row_arena, const Value *columns);
/* For a trigger's condition. A row that it does not read may be NULL. */
Value formula_run_on_change(const Formula *formula, FormulaRun *run, Arena *row_arena,
                            const Value *old_row, const Value *new_row);

/* An Environment's fit_to_domain, for the members of arrays and records that come from outside. */
Value formula_fit_to_domain(const Conversion *conversion, Value value);
