/* executor/bind/query.h: a query, or a change of rows, whose names have been resolved. */
#pragma once
#include "catalog/object.h"
#include "cc/lock_types.h"
#include "executor/bind/expression.h"
#include "executor/client.h"
#include "executor/system/relation.h"
#include "executor/trigger/transition.h"

typedef enum SourceKind {
    SOURCE_TABLE,
    SOURCE_SYSTEM,
    SOURCE_SEQUENCE,
    SOURCE_TRANSITION,
    SOURCE_SUBQUERY, /* Also a view. Its columns are the query's outputs. */
    SOURCE_FUNCTIONS,
    SOURCE_VALUES,
    SOURCE_COMMON_TABLE,
    SOURCE_JOIN,
} SourceKind;

typedef enum JoinKind { JOIN_INNER, JOIN_LEFT, JOIN_FULL } JoinKind; /* RIGHT is LEFT, swapped. */

/* A table's slots are preceded by these, so first_slot plus one of them is a slot too. */
typedef enum SystemColumnIndex {
    COLUMN_ROW = -1,     /* The Row, which SQL cannot name. */
    COLUMN_VERSION = -2, /* The Version, likewise. */
    COLUMN_CTID = -3,
    COLUMN_XMIN = -4,
    COLUMN_XMAX = -5,
    SYSTEM_COLUMN_COUNT = 5,
} SystemColumnIndex;

/* A WITH query, which is run once and kept, unless it was cheap to bind in place as a subquery. */
typedef struct CommonTable {
    const char *name;
    Query *query;
    int state;
    bool is_recursive;
    int reference_count;
    Slot round_slot; /* Counts the rounds of a recursion, for what must be recomputed in each. */
} CommonTable;

/* An index as one source sees it. Only an index with expressions has keys bound. */
typedef struct SourceIndex {
    const Index *index;
    Expression **keys;
    Expression *predicate;
} SourceIndex;

struct Source {
    SourceKind kind;
    const char *name; /* The alias, or else its own. */
    Slot first_slot;
    int column_count;
    Slot presence_slot; /* Null where an outer join found no row. A table's ctid serves for it. */
    int number;         /* The planner's, among the sources of one query. */

    /* SOURCE_TABLE. A view that INSTEAD OF triggers write has a table's shape and a lock too. */
    const Table *table;
    List indexes; /* SourceIndexes. */
    struct TableLock *table_lock;
    Expression *policy;         /* What row-level security lets the statement see, or NULL. */
    bool is_locked, is_written; /* By a locking clause, or by the statement itself. */
    LockMode lock_mode;
    WaitPolicy lock_wait;

    const SystemRelation *system;
    TransitionName transition;
    const Object *relation; /* The table, view or sequence that it stands for, if any. */
    const char *const *column_names;
    Query *subquery;
    /* Expressions, whose columns lie side by side; a last one counts rows WITH ORDINALITY. */
    List functions;
    List function_widths; /* Of int. */
    bool has_ordinality;
    List rows; /* SOURCE_VALUES: each an array of Expressions. */
    CommonTable *common_table;
    bool reads_last_round; /* It is the recursive reference inside its common table. */

    /* SOURCE_JOIN. Either side may be NULL, which is one row with no columns. */
    JoinKind join;
    Source *left, *right;
    Expression *condition;
};

typedef struct Target {
    Expression *expression;
    const char *name;
    bool is_late; /* The planner's: it is computed after the sort. */
} Target;

typedef struct SortKey {
    int target;
    KeyOrder order;
} SortKey;

typedef struct Assignment {
    int column;
    Expression *value;
} Assignment;

typedef struct Check {
    const char *name;
    Expression *condition;
} Check;

typedef enum WriteCommand { WRITE_INSERT, WRITE_UPDATE, WRITE_DELETE, WRITE_MERGE } WriteCommand;

typedef struct ViewTarget ViewTarget; /* The binder's: a view that is written through. */

/* Checks from row-level security. One that has no name stands for the permissive policies. */
typedef struct RowPolicies {
    List old_row, new_row;
} RowPolicies;

typedef struct OnConflict {
    List arbiters;    /* Indexes. */
    Slot excluded;    /* The row that was proposed. */
    List assignments; /* Empty for DO NOTHING. */
    List records;
    Expression *condition;
    RowPolicies policies;
} OnConflict;

/* The old row is in the target's slots. The new one is built from new_row on, which is where
 * generated columns, checks and RETURNING read it; system columns precede it too. */
typedef struct Modification {
    WriteCommand command;
    Source *target;
    Slot new_row;
    List records; /* `(a, b) = (SELECT ...)`: subqueries, each evaluated first, into its slot. */
    List assignments; /* For INSERT, one for every column that is not generated. */
    List generated;   /* Assignments. */
    List checks;
    RowPolicies policies;
    const ViewTarget *view; /* What the statement named, if not the target itself. */
    List view_checks;       /* Checks, by WITH CHECK OPTION, named after their views. */
    List indexes;           /* The table's. */
    List constraints; /* That need events: foreign keys from and to it, and deferrable keys. */
    OnConflict *on_conflict;
    const struct TriggerSet *triggers; /* NULL if it can fire none. A MERGE's serve its actions. */
    List actions; /* A MERGE has only these MergeActions, its target and its new row. */
} Modification;

typedef struct MergeAction {
    bool is_matched;
    Expression *condition;
    Modification *modification; /* NULL for DO NOTHING. */
} MergeAction;

/* An item of GROUP BY. The last three kinds are in the order of their syntax's. */
typedef enum GroupItemKind {
    GROUP_KEY,
    GROUP_LIST,
    GROUP_ROLLUP,
    GROUP_CUBE,
    GROUP_SETS,
} GroupItemKind;

typedef struct GroupItem {
    GroupItemKind kind;
    int key;
    List items;
} GroupItem;

typedef enum QueryKind { QUERY_SELECT, QUERY_UNION, QUERY_INTERSECT, QUERY_EXCEPT } QueryKind;

/* The clauses are in the order in which they apply. */
struct Query {
    QueryKind kind;
    List common_tables;
    Source *from; /* NULL is one row with no columns. */
    Expression *where;

    /* The later clauses read the keys from group_slot on, and no longer the sources' columns. */
    bool is_grouped;
    List group_by; /* GroupItems, as written. */
    List group_keys;
    List key_set_calls; /* Like set_calls, for those in the keys. */
    List grouping_sets; /* Each has a bool for each key. Without any, there is one of all keys. */
    Slot group_slot;
    List carried; /* Columns that the keys determine, which keep their slots. */
    List aggregates, groupings;
    Expression *having;
    List windows, window_calls;
    List set_calls; /* Lists of calls that run in step, innermost first. */

    Modification *modification; /* Then the targets are RETURNING. */

    /* A set operation's targets are its outputs' slots, which the sides' rows are copied to. */
    Query *left, *right;
    bool is_all;
    CommonTable *recursion; /* Whose last round the right side reads. */

    List targets; /* Those after column_count serve only the clauses below. */
    int column_count;
    Slot output_slot;        /* The first target's. */
    List order;              /* SortKeys. */
    List distinct;           /* SortKeys, whose order means nothing. */
    List locked;             /* Sources that have is_locked. */
    bool has_locking_clause; /* Of its own. */
    Source *cursor_source;   /* The one table of an updatable cursor. */
    Expression *offset, *limit;
    bool has_ties;

    Slot first_slot, end_slot; /* All the slots that it fills, and its subqueries too. */
    bool is_compiled;
    struct Plan *plan;
    List outer_slots; /* The planner's: EXPRESSION_SLOTs that it reads and does not fill. */
};

/* Meets each expression that is the query's own, and each query directly inside it but outside any
 * expression. Either stops the visit by returning true. */
typedef struct PartVisitor {
    bool (*expression)(Expression *, void *argument);
    bool (*query)(Query *, void *argument);
    void *argument;
} PartVisitor;

bool query_visit_parts(Query *query, const PartVisitor *visitor);
bool source_visit_parts(Source *source, const PartVisitor *visitor);
/* Appends the sources of a tree that are not joins. */
void source_list_leaves(Arena *arena, Source *source, List *leaves);

/* Walks every expression of the query and of its subqueries and common tables. */
bool query_walk(Query *query, ExpressionVisitor visit, void *argument);
bool source_walk(Source *source, ExpressionVisitor visit, void *argument);

static inline bool source_intends_to_write(const Source *source) {
    return source->is_written || (source->is_locked && source->lock_mode >= LOCK_FOR_NO_KEY_UPDATE);
}

static inline bool is_written_by_triggers(const Modification *modification) {
    return modification->target->kind != SOURCE_TABLE;
}

static inline Target *query_target(const Query *query, int index) {
    return query->targets.items[index];
}

static inline bool query_groups_by(const Query *query, int set, int key) {
    return !query->grouping_sets.count || ((const bool *)query->grouping_sets.items[set])[key];
}

Volatility query_volatility(Query *query);

/* Raises 54000 if one FROM has more tables than the limit. */
enum { SOURCE_LIMIT = 128 };
void require_joinable(int table_count);
