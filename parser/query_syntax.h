/* parser/query_syntax.h: SELECT, and the statements that change rows. */
#pragma once
#include "parser/expression_syntax.h"

typedef struct Statement Statement;

/* An item of a select list or of RETURNING. `*` and `t.*` are SYNTAX_COLUMN with no name. */
typedef struct TargetSyntax {
    int position;
    Syntax *expression;
    const char *alias;
} TargetSyntax;

typedef struct AliasSyntax {
    const char *name;
    List columns;      /* Identifier. */
    List column_types; /* TypeName, one for each column, in `f() AS t(a int, b text)`. */
} AliasSyntax;

typedef enum JoinSyntaxKind { JOINED_INNER, JOINED_LEFT, JOINED_RIGHT, JOINED_FULL } JoinSyntaxKind;
typedef enum FromKind { FROM_TABLE, FROM_SUBQUERY, FROM_FUNCTIONS, FROM_JOIN } FromKind;

typedef struct FromFunction {
    Syntax *call; /* Not always a SYNTAX_CALL: COALESCE, CAST and CURRENT_DATE may be here. */
    AliasSyntax columns; /* ROWS FROM (f() AS (a int)). */
} FromFunction;

typedef struct FromSyntax {
    FromKind kind;
    int position;
    AliasSyntax alias;
    bool lateral;
    union {
        QualifiedName table; /* ONLY is dropped everywhere, since nothing inherits. */
        SelectSyntax *subquery;
        struct {
            List list; /* FromFunction: one, except in ROWS FROM. unnest(a, b) is left as it is. */
            bool with_ordinality;
        } functions;
        struct {
            JoinSyntaxKind kind; /* CROSS JOIN is an inner join with no condition. */
            bool natural;
            struct FromSyntax *left, *right;
            Syntax *on;
            List using_columns; /* Identifier. */
            const char *using_alias;
        } join;
    };
} FromSyntax;

typedef enum Materialization {
    MATERIALIZE_DEFAULT,
    MATERIALIZE_ALWAYS,
    MATERIALIZE_NEVER,
} Materialization;

typedef struct CommonTableSyntax {
    int position;
    const char *name;
    List columns; /* Identifier. */
    Materialization materialization;
    Statement *statement; /* SELECT, INSERT, UPDATE, DELETE or MERGE. */
} CommonTableSyntax;

typedef struct WithSyntax {
    int position;
    bool recursive;
    List tables; /* CommonTableSyntax. */
} WithSyntax;

/* From the weakest to the strongest. */
typedef enum LockingStrength {
    FOR_KEY_SHARE,
    FOR_SHARE,
    FOR_NO_KEY_UPDATE,
    FOR_UPDATE,
} LockingStrength;
typedef enum LockingWait { LOCKING_WAIT, LOCKING_SKIP_LOCKED, LOCKING_NOWAIT } LockingWait;

typedef struct LockingSyntax {
    int position;
    LockingStrength strength;
    LockingWait wait;
    List tables; /* Identifier. */
} LockingSyntax;

typedef enum SelectKind {
    SELECT_PLAIN, /* Also `TABLE t`. */
    SELECT_VALUES,
    SELECT_UNION,
    SELECT_INTERSECT,
    SELECT_EXCEPT,
} SelectKind;

struct SelectSyntax {
    SelectKind kind;
    int position;
    const char *text; /* Of a subquery in an expression, by which GROUP BY knows it again. */

    /* SELECT_PLAIN. A statement with INTO arrives as CREATE TABLE AS. */
    bool distinct;    /* Set for DISTINCT ON too. */
    List distinct_on; /* Syntax. */
    List targets;     /* TargetSyntax. */
    List from;        /* FromSyntax. */
    Syntax *where;
    List group_by; /* Syntax. */
    bool group_distinct;
    Syntax *having;
    List windows; /* WindowSyntax. */

    /* SELECT_VALUES. */
    List rows; /* Syntax, each a SYNTAX_ROW. Their lengths have not been compared. */

    /* The set operations. */
    bool all;
    SelectSyntax *left, *right;

    /* Every kind. */
    WithSyntax *with;
    List order_by;          /* SortSyntax. */
    Syntax *limit, *offset; /* LIMIT ALL is a SYNTAX_NULL. */
    bool with_ties;
    List locking;       /* LockingSyntax. */
    bool for_read_only; /* FOR READ ONLY. */
};

/* A column that is written to, or a part of one: a, a[1], a.field. */
typedef struct ColumnTarget {
    int position;
    const char *name;
    List steps; /* StepSyntax. */
} ColumnTarget;

/* `a = value`, or `(a, b) = value`, where a row or a subquery is wanted. */
typedef struct AssignmentSyntax {
    List columns; /* ColumnTarget. */
    bool is_multiple;
    Syntax *value;
} AssignmentSyntax;

/* A key of CREATE INDEX or of ON CONFLICT: a column or else an expression. */
typedef struct IndexElement {
    int position;
    const char *column;
    StoredSyntax expression;
    QualifiedName collation, operator_class;
    bool descending, has_direction;
    NullsOrder nulls;
} IndexElement;

typedef struct OnConflictSyntax {
    int position;
    List elements; /* IndexElement. */
    Syntax *index_predicate;
    const char *constraint; /* ON CONSTRAINT name. */
    List assignments;       /* AssignmentSyntax. Empty for DO NOTHING. */
    Syntax *where;
} OnConflictSyntax;

typedef enum Overriding { OVERRIDING_NONE, OVERRIDING_SYSTEM, OVERRIDING_USER } Overriding;

typedef enum MergeVerb { MERGE_NOTHING, MERGE_INSERT, MERGE_UPDATE, MERGE_DELETE } MergeVerb;

typedef struct MergeWhenSyntax {
    int position;
    bool matched;
    Syntax *condition;
    MergeVerb verb;
    List assignments; /* AssignmentSyntax. */
    List columns;     /* ColumnTarget. */
    Overriding overriding;
    List values; /* Syntax. Empty for DEFAULT VALUES. */
} MergeWhenSyntax;

/* INSERT, UPDATE, DELETE or MERGE: the statement's kind says which. */
typedef struct ModifySyntax {
    WithSyntax *with;
    QualifiedName table;
    const char *alias;
    List returning; /* TargetSyntax. */

    /* INSERT. */
    List columns; /* ColumnTarget. */
    Overriding overriding;
    SelectSyntax *source; /* NULL for DEFAULT VALUES. */
    OnConflictSyntax *on_conflict;

    List assignments;      /* AssignmentSyntax, of UPDATE. */
    List from;             /* FromSyntax: UPDATE's FROM, DELETE's USING, or MERGE's one source. */
    Syntax *where;         /* Also MERGE's ON. */
    Identifier current_of; /* WHERE CURRENT OF cursor. */
    List merge_whens;      /* MergeWhenSyntax. */
} ModifySyntax;

/* "FOR UPDATE", "FOR KEY SHARE", ... */
const char *locking_strength_name(LockingStrength strength);
