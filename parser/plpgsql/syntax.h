/* parser/plpgsql/syntax.h: a body in PL/pgSQL, as it was written.
 *
 * Variables that are written to, and labels, are resolved here. Those that SQL reads are resolved
 * when it is bound, since only then is it known which names are columns. */
#pragma once
#include "parser/statement_syntax.h"

typedef struct PlName PlName;
typedef struct PlStatement PlStatement;

typedef enum PlSqlKind { PL_SQL_STATEMENT, PL_SQL_EXPRESSION, PL_SQL_ASSIGNMENT } PlSqlKind;

/* A piece of SQL. An expression is a SELECT without its first word. */
typedef struct PlSql {
    PlSqlKind kind;
    int number;
    const char *text;
    const Statement *statement;
    int shift; /* What turns a position in the statement into one in the text. */
    const PlName *names;
} PlSql;

/* A variable, or one field of it. */
typedef struct PlTarget {
    const struct PlVariable *variable;
    const char *field;
} PlTarget;

typedef struct PlVariable {
    int number, line;
    const char *name;
    /* With neither of these it is a parameter, or else has the type of what it is given. */
    const TypeName *type;
    PlTarget like; /* variable%TYPE */
    bool is_row_type, is_constant, is_not_null;
    const PlSql *initial;
    const PlSql *cursor_query;
    List cursor_parameters; /* PlVariables. */
    Choice scroll;
} PlVariable;

/* The names in scope, innermost first. One with no variable opens a level, and is its label. */
struct PlName {
    const char *name; /* NULL for a level that has no label. */
    const PlVariable *variable;
    const PlStatement *statement; /* The block or loop that a level is of. */
    const PlName *outer;
};

typedef struct PlQuery {
    const PlSql *sql;
    bool is_dynamic; /* EXECUTE: `sql` gives the text, */
    List arguments;  /* and these PlSqls its parameters. */
} PlQuery;

typedef struct PlBranch {
    const PlSql *condition;
    List body;
} PlBranch;

typedef struct PlHandler {
    List sqlstates; /* NULL stands for OTHERS. */
    List body;
} PlHandler;

/* What RAISE can set, and GET DIAGNOSTICS can read. */
typedef enum PlItem {
    PL_ITEM_SQLSTATE,
    PL_ITEM_MESSAGE,
    PL_ITEM_DETAIL,
    PL_ITEM_HINT,
    PL_ITEM_COLUMN,
    PL_ITEM_CONSTRAINT,
    PL_ITEM_DATA_TYPE,
    PL_ITEM_TABLE,
    PL_ITEM_SCHEMA,
    PL_ITEM_ERROR_CONTEXT,
    PL_ITEM_CONTEXT, /* These two are not about an error. */
    PL_ITEM_ROW_COUNT,
} PlItem;

typedef struct PlOption {
    PlItem item;
    const char *name;
    const PlSql *value; /* In RAISE. */
    PlTarget target;    /* In GET DIAGNOSTICS. */
} PlOption;

/* Each kind names the member of the union that it uses. */
typedef enum PlKind {
    PL_BLOCK,        /* block */
    PL_ASSIGN,       /* assign */
    PL_IF,           /* choice */
    PL_CASE,         /* choice */
    PL_WHILE,        /* loop: also LOOP, which has no condition. */
    PL_FOR_INTEGER,  /* loop */
    PL_FOR_QUERY,    /* loop */
    PL_FOR_CURSOR,   /* loop */
    PL_FOREACH,      /* loop */
    PL_EXIT,         /* exit */
    PL_CONTINUE,     /* exit */
    PL_RETURN,       /* value */
    PL_RETURN_NEXT,  /* value */
    PL_RETURN_QUERY, /* run */
    PL_RAISE,        /* raise */
    PL_ASSERT,       /* assertion */
    PL_RUN,          /* run: any SQL statement, and EXECUTE. */
    PL_PERFORM,      /* run */
    PL_CALL,         /* run: CALL or DO. */
    PL_DIAGNOSTICS,  /* diagnostics */
    PL_OPEN,         /* cursor */
    PL_FETCH,        /* cursor: also MOVE, which has no targets. */
    PL_CLOSE,        /* cursor */
    PL_COMMIT,       /* chains */
    PL_ROLLBACK,     /* chains */
    PL_NULL,
    PL_KIND_COUNT,
} PlKind;

typedef struct PlCursorUse {
    const PlVariable *variable;
    List arguments; /* A PlSql for each parameter of a bound cursor. */
    PlQuery query;  /* For one that is not bound. */
    Choice scroll;
    FetchSyntax fetch;
    const PlSql *count; /* In place of the fetch's own. */
    List targets;
} PlCursorUse;

struct PlStatement {
    PlKind kind;
    int line;
    const char *title; /* As the context of an error names it. */
    union {
        struct {
            List variables, body, handlers;
            const PlVariable *sqlstate, *message;
        } block;
        struct {
            PlTarget target;
            const PlSql *value; /* Of the whole target, even if a part of it is written. */
        } assign;
        struct {
            const PlSql *operand;
            const PlVariable *holder; /* Of the operand, which the conditions name. */
            List branches;            /* The last has no condition if it is ELSE. */
        } choice;
        struct {
            List targets, body;
            const PlSql *condition, *from, *to, *step, *array;
            bool is_reverse;
            int slice;
            PlQuery query;
            PlCursorUse cursor;
        } loop;
        struct {
            const PlStatement *target;
            const PlSql *condition;
        } exit;
        const PlSql *value;
        struct {
            int severity;
            const char *condition, *format;
            List arguments, options;
        } raise;
        struct {
            const PlSql *condition, *message;
        } assertion;
        struct {
            PlQuery query;
            List targets;
            bool is_strict;
        } run;
        struct {
            bool is_stacked;
            List items; /* PlOptions. */
        } diagnostics;
        PlCursorUse cursor;
        bool chains;
    };
};

/* What a name means if it is both a variable's and a column's. */
typedef enum NameConflict {
    CONFLICT_ERROR,
    CONFLICT_USE_VARIABLE,
    CONFLICT_USE_COLUMN
} NameConflict;

/* These are the first variables of a trigger function, as its parameters are of any other. */
typedef enum PlTriggerVariable {
    PL_NEW,
    PL_OLD,
    PL_TG_NAME,
    PL_TG_WHEN,
    PL_TG_LEVEL,
    PL_TG_OP,
    PL_TG_RELID,
    PL_TG_RELNAME,
    PL_TG_TABLE_NAME,
    PL_TG_TABLE_SCHEMA,
    PL_TG_NARGS,
    PL_TG_ARGV,
    PL_TRIGGER_VARIABLE_COUNT,
} PlTriggerVariable;

/* What the body's grammar depends on. */
typedef struct PlHeader {
    const char *name;
    List parameter_names; /* Each may be NULL. */
    bool is_trigger, is_procedure, returns_void, returns_set, has_outputs;
    bool has_result_variable; /* $0, which follows the parameters. */
    NameConflict conflict;
} PlHeader;

typedef struct PlBody {
    const PlStatement *block;
    List variables;
    const PlVariable *found;
    int sql_count;
    NameConflict conflict;
} PlBody;

/* Positions, in errors and in type names, count from the start of the text. *line follows the
 * parser, for the context of an error. */
PlBody *parse_plpgsql(Arena *arena, const char *text, const PlHeader *header, int *line);

/* The variable that `first` or `first.second` starts with, or NULL. *used is how many of the two
 * name it. has_fields is by variable, and is NULL while their types are not known. */
const PlVariable *pl_find_variable(const PlName *names, const char *first, const char *second,
                                   const bool *has_fields, int *used);

/* The SQLSTATEs that a condition's name stands for, of which a few have two. Raises 42704. */
List pl_condition_sqlstates(Arena *arena, const char *name);
bool pl_is_sqlstate(const char *text);
