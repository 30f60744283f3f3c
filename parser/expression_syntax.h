/* parser/expression_syntax.h: expressions and type names as they were written.
 *
 * In all the syntax headers: a tree lives in the arena that parsed it and is never modified, so
 * nodes may be shared. A `position` is one more than a byte offset into the text. Names are folded
 * and truncated. What was not written is NULL, zero or an empty List. */
#pragma once
#include "base/list.h"

typedef struct Syntax Syntax;
typedef struct SelectSyntax SelectSyntax;

/* [[database.]schema.]name. The position is that of the first part. */
typedef struct QualifiedName {
    const char *database, *schema, *name;
    int position;
} QualifiedName;

/* A name in a list, where an error may have to point at it. */
typedef struct Identifier {
    const char *name;
    int position;
} Identifier;

/* SQL's own spellings arrive as catalog names: `double precision` is pg_catalog.float8, `char` is
 * pg_catalog.bpchar(1), and `interval day to second(3)` is pg_catalog.interval(mask, 3). */
typedef struct TypeName {
    QualifiedName name;
    const int32_t *modifiers;
    int modifier_count;
    int array_dimensions; /* Bounds are dropped. */
    bool is_set;          /* SETOF. */
    bool is_column_type;  /* [schema.]table.column%TYPE, in the three parts of `name`. */
} TypeName;

typedef enum NullsOrder { NULLS_DEFAULT, NULLS_FIRST, NULLS_LAST } NullsOrder;

typedef struct SortSyntax {
    Syntax *expression;
    bool descending;
    NullsOrder nulls;
    QualifiedName using_operator; /* USING >. */
} SortSyntax;

typedef enum FrameUnit { FRAME_RANGE, FRAME_ROWS, FRAME_GROUPS } FrameUnit;
typedef enum FrameEdge {
    EDGE_UNBOUNDED_PRECEDING,
    EDGE_PRECEDING,
    EDGE_CURRENT_ROW,
    EDGE_FOLLOWING,
    EDGE_UNBOUNDED_FOLLOWING,
} FrameEdge;
typedef enum FrameExclusion {
    EXCLUDE_NO_OTHERS,
    EXCLUDE_CURRENT_ROW,
    EXCLUDE_GROUP,
    EXCLUDE_TIES,
} FrameExclusion;

typedef struct WindowSyntax {
    int position;
    const char *name;  /* WINDOW name AS (...). */
    const char *base;  /* OVER base, or (base ...). */
    bool is_reference; /* OVER base, without parentheses. */
    List partition_by; /* Syntax. */
    List order_by;     /* SortSyntax. */
    bool has_frame;    /* If not, the fields below hold the default frame. */
    FrameUnit unit;
    FrameEdge start, end;
    Syntax *start_offset, *end_offset;
    FrameExclusion exclusion;
} WindowSyntax;

/* Special syntax is lowered to calls of pg_catalog functions, as in PostgreSQL: extract('year', x),
 * substring, position, overlay, btrim, ltrim, rtrim, timezone(zone, x), overlaps, like_escape,
 * similar_to_escape, normalize, is_normalized and pg_collation_for. */
typedef struct CallSyntax {
    QualifiedName name;
    List arguments; /* Syntax; those with names are SYNTAX_NAMED_ARGUMENT. */
    List order_by;  /* SortSyntax, from inside the parentheses or from WITHIN GROUP. */
    Syntax *filter;
    WindowSyntax *over;
    bool star, distinct, within_group;
    bool variadic;      /* VARIADIC before the last argument. */
    bool is_sql_syntax; /* Lowered from special syntax. */
} CallSyntax;

/* One step of `.field`, `.*`, `[upper]` or `[lower:upper]`, where a slice may lack either bound. */
typedef enum StepKind { STEP_FIELD, STEP_STAR, STEP_SUBSCRIPT, STEP_SLICE } StepKind;
typedef struct StepSyntax {
    StepKind kind;
    int position;
    const char *field;
    Syntax *lower, *upper;
} StepSyntax;

typedef struct WhenSyntax {
    int position;
    Syntax *condition, *result;
} WhenSyntax;

/* IS UNKNOWN differs from IS NULL in wanting a boolean. */
typedef enum IsTest { IS_NULL, IS_TRUE, IS_FALSE, IS_UNKNOWN } IsTest;

/* Each kind names the member of the union that it uses. */
typedef enum SyntaxKind {
    SYNTAX_NULL,
    SYNTAX_BOOLEAN,    /* boolean */
    SYNTAX_INTEGER,    /* integer: whatever fits 64 bits, with its minus sign folded in. */
    SYNTAX_NUMBER,     /* string: any other number, with its minus sign folded in. */
    SYNTAX_STRING,     /* string */
    SYNTAX_BIT_STRING, /* string: `b` or `x`, then the digits. */
    SYNTAX_PARAMETER,  /* parameter: the n of $n. */
    SYNTAX_DEFAULT,    /* Parsed anywhere; the binder refuses it where it means nothing. */
    SYNTAX_COLUMN,     /* column */
    SYNTAX_STEPS,      /* steps */
    SYNTAX_ASSIGNED,   /* steps: the base with that part replaced by the value, in PL/pgSQL. */
    SYNTAX_OPERATOR,   /* operation: left is NULL if prefix. != is <>, LIKE is ~~, SIMILAR is ~. */
    SYNTAX_ANY,        /* operation: right is an array. */
    SYNTAX_ALL,        /* operation: right is an array. */
    SYNTAX_ANY_QUERY,  /* operation: right is a SYNTAX_SUBQUERY. IN (SELECT ...) is = ANY. */
    SYNTAX_ALL_QUERY,  /* The same. NOT IN (SELECT ...) is NOT over = ANY. */
    SYNTAX_DISTINCT,   /* operation, named =. IS NOT DISTINCT FROM is NOT over it. */
    SYNTAX_NULLIF,     /* operation, named =. */
    SYNTAX_AND,        /* list: a whole chain. */
    SYNTAX_OR,         /* list: a whole chain. */
    SYNTAX_NOT,        /* operand */
    SYNTAX_IS,         /* test */
    SYNTAX_IN,         /* in */
    SYNTAX_BETWEEN,    /* between */
    SYNTAX_CALL,       /* call */
    SYNTAX_NAMED_ARGUMENT, /* named */
    SYNTAX_CAST,           /* cast: also `date '...'`. */
    SYNTAX_COLLATE,        /* collate */
    SYNTAX_CASE,           /* choice */
    SYNTAX_COALESCE,       /* list */
    SYNTAX_GREATEST,       /* list */
    SYNTAX_LEAST,          /* list */
    SYNTAX_ROW,            /* list: ROW(...) or (a, b). */
    SYNTAX_ARRAY,          /* list: an inner [...] is another SYNTAX_ARRAY. */
    SYNTAX_SUBQUERY,       /* query */
    SYNTAX_EXISTS,         /* query */
    SYNTAX_ARRAY_QUERY,    /* query */
    SYNTAX_SQL_VALUE,      /* sql_value */
    SYNTAX_GROUPING,       /* list: GROUPING(a, b). */
    /* Only in GROUP BY, where (a, b) is a SYNTAX_ROW with is_bare_row, and () an empty one. */
    SYNTAX_ROLLUP,        /* list */
    SYNTAX_CUBE,          /* list */
    SYNTAX_GROUPING_SETS, /* list */
} SyntaxKind;

struct Syntax {
    SyntaxKind kind;
    int position;            /* Of the operator or key word, if there is one; see syntax_start. */
    int literal_number;      /* From one; see parse_template. */
    bool is_negated_literal; /* A minus sign has been folded into it. */
    union {
        bool boolean;
        int64_t integer;
        int parameter;
        Syntax *operand;
        SelectSyntax *query;
        CallSyntax *call;
        struct {
            List list; /* Syntax. */
            bool is_bare_row;
        };
        struct {
            const char *text; /* With a terminator. */
            size_t length;
        } string;
        struct {
            const char *database, *schema, *table;
            const char *name; /* NULL for `*`. */
        } column;
        struct {
            Syntax *base;
            List list; /* StepSyntax. */
            Syntax *value;
        } steps;
        struct {
            const char *schema, *name;
            Syntax *left, *right;
        } operation;
        struct {
            Syntax *operand;
            IsTest what;
            bool negated;
        } test;
        struct {
            Syntax *operand;
            List list; /* Syntax. */
            bool negated;
        } in;
        struct {
            Syntax *operand, *low, *high;
            bool negated, symmetric;
        } between;
        struct {
            const char *name;
            Syntax *value;
        } named;
        struct {
            Syntax *operand;
            TypeName *type;
        } cast;
        struct {
            Syntax *operand;
            QualifiedName *collation;
        } collate;
        struct {
            Syntax *operand; /* CASE operand WHEN ... */
            List whens;      /* WhenSyntax. */
            Syntax *otherwise;
        } choice;
        struct {
            const char *name; /* "current_timestamp", "localtime", "current_user", "user", ... */
            int precision;    /* -1 if none. */
        } sql_value;
    };
};

/* An expression that the catalog keeps, with text that parses to the same tree. */
typedef struct StoredSyntax {
    Syntax *syntax;
    const char *text;
} StoredSyntax;

/* The position of an expression's leftmost token, which is where most errors about it point. */
int syntax_start(const Syntax *syntax);
