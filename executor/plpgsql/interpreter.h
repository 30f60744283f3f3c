/* executor/plpgsql/interpreter.h: what the parts of the interpreter share.
 *
 * A Unit is a parsed body with the plans of its SQL, which a session keeps until the catalog
 * changes. A Frame is one call of it. A variable's number is its number as a parameter too, so the
 * frame's values are the parameters of every plan.
 *
 * Invariants:
 *   1. Whoever runs a unit or a plan holds its lease, since a call further in may replace it.
 *   2. Every execution is in a level's arena, and the levels are reset before any rollback.
 *   3. Whoever reads a variable that may be an array calls variable_settle first. */
#pragma once
#include "executor/bind/binder.h"
#include "executor/routine/invoke.h"
#include "executor/routine/nested.h"
#include "executor/run/execution.h"

typedef struct Frame Frame;

typedef struct Interpreter {
    HashMap units;
    uint64_t catalog_version; /* Of the units. */
    Frame *frame;             /* The innermost. */
    struct Stream *loop;      /* The innermost FOR over rows, in any frame. */
    uint64_t unnamed_cursor_count;
} Interpreter;

typedef struct Typed {
    Value value;
    const Type *type;
    int32_t typmod;
} Typed;

/* A variable that a plan reads, as it was when the plan was made. */
typedef struct Read {
    int variable;
    const Type *type;
    const RecordFields *fields;
    const char *cursor_name; /* Its value, if it stands after CURRENT OF. */
} Read;

/* `a[subscript] := element`, or without a subscript `a := a || element`. */
typedef struct ElementWrite {
    const Expression *subscript, *element;
    int variable;
    bool reads_array; /* Whether either expression does. */
} ElementWrite;

typedef struct SqlPlan {
    const Script *script; /* Whose lease holds the plan. */
    const Program *program;
    List reads;
    const Expression *simple; /* Set if evaluating this is all that the program does. */
    /* Its state, such as a compiled pattern or a callee's plans, lasts from call to call. */
    Arena *state_arena;
    Execution *state;
    bool is_being_evaluated;
    ElementWrite write; /* If it has an element, `simple` may be done in place. */
} SqlPlan;

typedef struct Declared {
    const Type *type;
    int32_t typmod;
    bool is_open; /* It takes the type of what it is given, as a record does. */
} Declared;

typedef struct Unit {
    Lease *lease;
    Lease *syntax; /* Apart, because a plan borrows the syntax and may outlive its unit. */
    const char *title;
    const PlBody *body;
    Volatility volatility;
    Declared *declared;
    bool *has_fields;
    List inputs, outputs; /* PlVariables. */
    SqlPlan **plans;      /* By PlSql.number. */
    HashMap casts, shapes;
} Unit;

/* Where a variable's bytes are, unless it still borrows an argument's. */
typedef struct Holder {
    char *bytes;
    size_t capacity;
    const RecordFields *fields; /* Of an anonymous record. The unit has one for each shape. */
    struct Tail *tail;          /* Elements that belong after the bytes. See arrays.c. */
} Holder;

/* The memory of the statement that is running at one depth of nesting. */
typedef struct Level {
    Arena *arena;
    struct Level *outer, *inner;
} Level;

/* An error that is being handled, and what would have aborted the transaction otherwise. */
typedef struct Caught {
    Error error;
    AbortCause cause;
} Caught;

typedef enum Flow { FLOW_ON, FLOW_EXIT, FLOW_CONTINUE, FLOW_RETURN } Flow;

struct Frame {
    Session *session;
    Invocation invocation; /* Without a call for a trigger or for DO. */
    Arena *arena;
    Unit *unit;
    Frame *caller;
    const Transitions *transitions; /* A trigger's, or NULL. */
    ErrorFrame error_frame;

    Value *values;
    const Type **types;
    Holder *holders;
    Level *level;
    Snapshot own_snapshot;

    const PlStatement *leaving; /* The block or loop that EXIT or CONTINUE is for. */
    Typed returned;
    uint64_t row_count;
    const Caught *caught; /* By the innermost handler that is running. */

    /* What is being done, for the context of an error. */
    int line;
    const char *title;    /* Of the statement, or else */
    const char *activity; /* a phrase. */
    const PlSql *sql;
    SqlPlan *evaluating; /* Whose state is in use. */
    bool is_reraising;   /* The error has this frame's line already. */
};

static inline Arena *frame_scratch(const Frame *frame) {
    return frame->level->arena;
}

/* unit.c */
typedef struct UnitSource {
    const char *text;
    const Routine *routine; /* NULL for DO. */
    const UserFunction *function;
    int position; /* Of the text in the client's statement, or zero. */
} UnitSource;

Interpreter *interpreter_of(Session *session);
/* Both last as long as the holder. A trigger's function has a unit for each relation, or for each
 * trigger that has transition tables: `user` is the oid of that. */
Unit *unit_build(Session *session, Arena *holder, const UnitSource *source);
Unit *unit_find(Session *session, Arena *holder, const UserFunction *function, Oid user);

/* frame.c. A frame stays where it is until it is left, or an error unwinds past it. */
void frame_enter(Frame *frame, Session *session, Invocation invocation);
void frame_use_unit(Frame *frame, Unit *unit);
void frame_leave(Frame *frame);
void frame_descend(Frame *frame);
void frame_ascend(Frame *frame);
void frame_return_to(Frame *frame, Level *level); /* After an error. */
void frame_set_activity(Frame *frame, int line, const char *activity);
void frame_add_context(Frame *frame, Error *error);
void frame_describe_stack(const Frame *frame, Buffer *text); /* From this frame outwards. */

/* variables.c. Results are in the scratch arena, or borrowed. */
Value convert_value(Frame *frame, Typed from, const Type *type, int32_t typmod);
const char *text_of(Frame *frame, Typed value);                      /* NULL for a null. */
const RecordFields *variable_fields(const Frame *frame, int number); /* NULL if it has none. */
const RecordFields *require_fields(const Frame *frame, const PlVariable *variable, int position);
int require_field(const Frame *frame, const PlVariable *variable, const char *name, int position);
void variable_borrow(Frame *frame, int number, Typed value);
/* Moves a value that has bytes to the variable's own, with room for `size` of them. */
char *variable_reserve(Frame *frame, int number, size_t size);
void variable_clear(Frame *frame, const PlVariable *variable);
void assign_target(Frame *frame, PlTarget target, Typed value);
void assign_text(Frame *frame, PlTarget target, const char *text);
void set_found(Frame *frame, bool is_found);

/* Where rows of one shape go: into one record, or a column into each target. */
typedef struct Destination {
    List targets;
    ResultShape shape;
    const RecordFields *fields;
} Destination;

Destination destination_of(Frame *frame, List targets, ResultShape shape);
void assign_row(Frame *frame, const Destination *destination, const Value *row); /* Or nulls. */

/* arrays.c */
ElementWrite element_write_of(const Expression *simple);
bool assign_in_place(Frame *frame, PlTarget target, const PlSql *sql); /* False if it cannot. */
void variable_settle(Frame *frame, int number);
void tail_clear(struct Tail *tail);

/* plans.c */
typedef struct VariableNames {
    OuterNames base;
    const Frame *frame;
    const PlName *names;
    List reads;
} VariableNames;

VariableNames variable_names(const Frame *frame, const PlSql *sql);
/* Current, with its tables locked. It lasts as long as the holder. */
SqlPlan *plan_for(Frame *frame, const PlSql *sql, Arena *holder, bool is_cursor);
void abandon_evaluation(Frame *frame); /* After an error. */
/* NULL if the expression is not simple. What it reads is not settled. */
SqlPlan *simple_plan(Frame *frame, const PlSql *sql);
void settle_reads(Frame *frame, const SqlPlan *plan, int except);
Value evaluate_simple(Frame *frame, SqlPlan *plan, const Expression *part);
Typed evaluate_sql(Frame *frame, const PlSql *sql);
Value evaluate_as(Frame *frame, const PlSql *sql, const Type *type);
bool evaluate_condition(Frame *frame, const PlSql *sql); /* NULL is one that holds. */

/* stream.c */
typedef enum Purpose { FOR_STATEMENT, FOR_LOOP, FOR_CURSOR } Purpose;

/* A statement that is ready to run. It lasts as long as the scratch arena. */
typedef struct Runnable {
    const PlSql *sql;
    const Script *script;
    const Statement *statement; /* NULL if EXECUTE was given none. */
    const Program *program;     /* NULL for a command. */
    const Value *parameters;
    const Type *const *types;
    int parameter_count;
    bool is_dynamic;
    List reads;
} Runnable;

Runnable runnable_for(Frame *frame, const PlQuery *query, Purpose purpose);
/* Its parameters as they are now, for a run during which variables may change. */
const Value *runnable_copy_parameters(const Runnable *runnable, Arena *arena);

/* The rows of a statement or a cursor. They end with the scratch arena that they began in. */
typedef struct Stream {
    Frame *frame;
    const PlSql *sql; /* For the context of an error. */
    const Statement *statement;
    bool returns_rows;
    ResultShape shape;
    Arena *run_arena;
    Execution *execution; /* They come from this, */
    const char *cursor;   /* or this, */
    RowStore kept;        /* or else these. */
    int next_kept;
    uint64_t count;
    struct Stream *outer_loop;
} Stream;

Stream *stream_open(Frame *frame, const PlQuery *query, Purpose purpose);
Stream *stream_of_cursor(Frame *frame, const char *name);
const Value *stream_next(Stream *rows); /* It lives until the next call. */
void stream_close(Stream *rows);
void stream_drain(Stream *rows); /* Reads to the end, and closes it. */
/* Before the transaction ends: reads what is left for every loop of the session. */
void stream_keep_all(Session *session);

/* control.c */
Flow run_statements(Frame *frame, List statements);
Flow run_statement(Frame *frame, const PlStatement *statement);

/* The statements, by the file that has them: loops.c, */
Flow run_while(Frame *frame, const PlStatement *statement);
Flow run_for_integer(Frame *frame, const PlStatement *statement);
Flow run_for_query(Frame *frame, const PlStatement *statement);
Flow run_for_rows(Frame *frame, const PlStatement *statement, Stream *rows);
Flow run_foreach(Frame *frame, const PlStatement *statement);
/* statements.c, */
Flow run_sql(Frame *frame, const PlStatement *statement);
Flow run_perform(Frame *frame, const PlStatement *statement);
Flow run_call_or_do(Frame *frame, const PlStatement *statement);
Flow run_transaction_end(Frame *frame, const PlStatement *statement);
/* cursors.c, */
Flow run_open(Frame *frame, const PlStatement *statement);
Flow run_fetch_or_move(Frame *frame, const PlStatement *statement);
Flow run_close_cursor(Frame *frame, const PlStatement *statement);
Flow run_for_cursor(Frame *frame, const PlStatement *statement);
Command cursor_fetch(Session *session, Arena *arena, FetchSyntax fetch, StatementKind kind);
/* errors.c, */
Flow run_guarded(Frame *frame, const PlStatement *block);
Flow run_raise(Frame *frame, const PlStatement *statement);
Flow run_assert(Frame *frame, const PlStatement *statement);
Flow run_diagnostics(Frame *frame, const PlStatement *statement);
/* and results.c. */
Flow run_return(Frame *frame, const PlStatement *statement);
Flow run_return_next(Frame *frame, const PlStatement *statement);
Flow run_return_query(Frame *frame, const PlStatement *statement);
void add_result(Frame *frame, const Typed *value); /* NULL stands for the OUT parameters. */
/* Its fields, which must have the wanted types; or else 42804, with the message. */
Value *fields_of_returned_row(Frame *frame, Typed row, const RecordFields *wanted,
                              const char *message);
