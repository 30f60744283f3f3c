/* executor/bind/expression.h: expressions whose names and types have been resolved.
 *
 * A statement runs over one array of slots. Every column of every source, and every intermediate
 * result, has its own, so a reference to an outer query is a slot like any other, and a join copies
 * nothing. */
#pragma once
#include "parser/expression_syntax.h"
#include "storage/key.h"
#include "types/record.h"
#include "types/resolve.h"

typedef int Slot;
typedef struct Expression Expression;
typedef struct Query Query;
typedef struct Source Source;
typedef struct Context Context;

/* Each kind lists its arguments. */
typedef enum ExpressionKind {
    EXPRESSION_CONSTANT,
    EXPRESSION_PARAMETER,
    EXPRESSION_SLOT,
    EXPRESSION_CALL,       /* The function's or operator's. */
    EXPRESSION_COMPARE,    /* left, right: a builtin that has a `comparison`. */
    EXPRESSION_DISTINCT,   /* left, right: IS DISTINCT FROM. */
    EXPRESSION_QUANTIFIED, /* left, array: `left op ANY (array)`, ALL, and IN with a list. */
    EXPRESSION_CAST,   /* value; then, for an array, the cast of one element read from `slot`. */
    EXPRESSION_TYPMOD, /* value: fitted to the expression's typmod. */
    EXPRESSION_DOMAIN, /* value, which is put in `slot`; then the domain's checks. */
    EXPRESSION_AND,
    EXPRESSION_OR,
    EXPRESSION_NOT,
    EXPRESSION_IS,
    EXPRESSION_LET,    /* value, which is put in `slot`; body. `CASE value WHEN` is one. */
    EXPRESSION_CASE,   /* condition, result, condition, result, ..., otherwise. */
    EXPRESSION_NULLIF, /* value, which is put in `slot`; the test of that slot for equality. */
    EXPRESSION_COALESCE,
    EXPRESSION_GREATEST,
    EXPRESSION_LEAST,
    EXPRESSION_ROW,
    EXPRESSION_ARRAY,
    EXPRESSION_FIELD,     /* record. */
    EXPRESSION_SUBSCRIPT, /* container, the subscripts, and the new value if it is an assignment. */
    EXPRESSION_SUBQUERY,  /* For ANY and ALL: the left values, then the test. See Subquery. */
    EXPRESSION_CURRENT_OF,
    /* An operator computes these from their arguments, and evaluating one only reads `slot`. */
    EXPRESSION_AGGREGATE, /* The function's, its ORDER BY keys, and its FILTER. */
    EXPRESSION_GROUPING,  /* The keys that GROUPING() asks about. */
    EXPRESSION_WINDOW,    /* The function's, and its FILTER. */
    EXPRESSION_SET_CALL,
    EXPRESSION_KIND_COUNT,
} ExpressionKind;

typedef enum SubqueryKind {
    SUBQUERY_SCALAR,
    SUBQUERY_EXISTS,
    SUBQUERY_ANY,
    SUBQUERY_ALL,
    SUBQUERY_ARRAY,
    SUBQUERY_ROW, /* UPDATE's `(a, b) = (SELECT ...)`: an anonymous record. */
} SubqueryKind;

/* The left values go in the slots from Expression.slot on; the test compares those with the query's
 * outputs. */
typedef struct Subquery {
    SubqueryKind kind;
    Query *query;
    const SelectSyntax *syntax;
    const Query *outer;
} Subquery;

typedef struct WindowKey {
    Expression *value;
    KeyOrder order;
} WindowKey;

typedef struct Window {
    const WindowSyntax *syntax; /* Which has its name, and the shape of its frame. */
    List keys;                  /* WindowKeys: those of PARTITION BY, then those of ORDER BY. */
    int partition_count;
    Expression *start_offset, *end_offset;
} Window;

static inline const WindowKey *window_key(const Window *window, int index) {
    return window->keys.items[index];
}

/* Whether rows that are sorted for the other are sorted for this one too. */
bool window_order_follows_from(const Window *window, const Window *other);

static inline const char *frame_unit_name(FrameUnit unit) {
    return unit == FRAME_RANGE ? "RANGE" : unit == FRAME_ROWS ? "ROWS" : "GROUPS";
}

typedef struct AggregateCall {
    int argument_count; /* The function's own; WITHIN GROUP, the direct ones. */
    int order_count;
    const KeyOrder *orders;
    bool is_distinct, has_filter, is_within_group;
    const Window *window; /* Of an EXPRESSION_WINDOW. */
} AggregateCall;

typedef struct Subscripts {
    int count;
    bool is_slice;           /* Then each has two arguments, lower and upper, */
    unsigned omitted_bounds; /* and a bit here marks an argument that stands for a missing one. */
    bool is_assignment;
} Subscripts;

typedef Value (*Evaluator)(const Expression *, Context *);

struct Expression {
    ExpressionKind kind;
    int32_t typmod;
    const Type *type;
    Evaluator evaluate; /* Chosen by expression_compile. */
    Expression **arguments;
    int argument_count;
    int position;
    Slot slot;
    int state; /* Its place in Execution.states, for what it keeps from row to row. */
    const Builtin *builtin;
    const Type *const *argument_types;
    struct Variable *variable; /* Of some constants and parameters; see variable.h. */
    union {
        Value constant; /* Binding and planning decide by expression_known_value, not by this. */
        struct {
            int parameter;                        /* From zero. */
            const RecordFields *parameter_fields; /* Of an anonymous record, if they are known. */
        };
        struct {
            const Source *source; /* NULL unless the slot is a source's column. */
            int index;            /* From zero; negative for a SystemColumnIndex. */
            const char *name;
            bool is_temporary; /* An enclosing expression fills the slot. */
        } column;
        struct {
            CastPath path;
            bool is_explicit; /* Also of an EXPRESSION_TYPMOD or EXPRESSION_DOMAIN. */
            bool is_not_null; /* These two are a domain's. */
            const char *const *check_names;
        } cast;
        struct {
            IsTest what;
            bool is_negated;
        } test;
        bool is_all; /* Of an EXPRESSION_QUANTIFIED. */
        struct {
            bool is_sql_syntax; /* Of a call that was written as CURRENT_DATE, EXTRACT, ... */
            bool is_variadic;   /* Its last argument is an array of arguments. */
        };
        const int *group_keys; /* Of an EXPRESSION_GROUPING: which each argument is. */
        struct {
            const char *const *names; /* Of a row's fields. */
            bool is_whole_row;        /* It was written as the name of an item of FROM. */
        };
        int field; /* From zero. */
        Subscripts subscripts;
        Subquery *subquery;
        const AggregateCall *aggregate;
        const char *cursor_name; /* Its one argument is the row. */
    };
};

Expression *expression_new(Arena *arena, ExpressionKind kind, const Type *type, int argument_count);
Expression *expression_constant(Arena *arena, const Type *type, Value value);
Expression *expression_slot(Arena *arena, const Type *type, int32_t typmod, Slot slot);
/* Gives the only one as it is, and NULL for none. */
Expression *expression_and(Arena *arena, List conditions);
/* Appends the terms of a conjunction, which may be NULL. */
void expression_split_and(Arena *arena, Expression *condition, List *terms);

/* Subqueries are shared, not copied. */
Expression *expression_copy(Arena *arena, const Expression *expression);
bool expression_equals(const Expression *left, const Expression *right);
/* Looks through casts that leave the Value as it is. */
Expression *expression_without_relabels(Expression *expression);

typedef enum Visit { VISIT_ARGUMENTS, VISIT_SKIP, VISIT_STOP } Visit;
typedef Visit (*ExpressionVisitor)(Expression *, void *argument);

/* Visits a node before its arguments, and returns whether it was stopped. The deep one also enters
 * subqueries. The expression may be NULL. */
bool expression_walk(Expression *expression, ExpressionVisitor visit, void *argument);
bool expression_walk_deep(Expression *expression, ExpressionVisitor visit, void *argument);

bool expression_contains(Expression *expression, ExpressionKind kind);
Volatility expression_volatility(Expression *expression); /* The worst, subqueries included. */

/* The columns of an EXPRESSION_SET_CALL whose function names them. */
RecordFields set_call_fields(Arena *arena, const Expression *call);
