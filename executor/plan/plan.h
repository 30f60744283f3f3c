/* executor/plan/plan.h: the tree of steps that produces a query's rows. A plan is immutable; the
 * state of one run is in executor/run/operator.h. */
#pragma once
#include "cc/increment.h"
#include "executor/bind/query.h"

typedef enum PlanKind {
    PLAN_ONE_ROW,
    PLAN_TABLE_SCAN,
    PLAN_SYSTEM_SCAN,
    PLAN_FUNCTION_SCAN,
    PLAN_VALUES_SCAN,
    PLAN_COMMON_SCAN,
    PLAN_ALTERNATIVES,
    PLAN_JOIN,
    PLAN_LOOKUP,
    PLAN_AGGREGATE,
    PLAN_WINDOW,
    PLAN_SET_CALLS,
    PLAN_PROJECT,
    PLAN_SORT,
    PLAN_DISTINCT,
    PLAN_LOCK_ROWS,
    PLAN_LIMIT,
    PLAN_SET_OPERATION,
    PLAN_RECURSION,
    PLAN_MODIFY,
    PLAN_MERGE,
    PLAN_KIND_COUNT,
} PlanKind;

typedef struct SlotSet {
    Slot *slots;
    int count;
} SlotSet;

/* How one leading column of an index is pinned down. */
typedef enum KeyMatchKind { KEY_EQUALS, KEY_IS_NULL, KEY_IN_ARRAY, KEY_IN_SUBQUERY } KeyMatchKind;

typedef struct KeyMatch {
    KeyMatchKind kind;
    Expression *value;
} KeyMatch;

typedef struct KeyBound {
    Expression *value; /* NULL if there is none. */
    bool is_inclusive;
} KeyBound;

typedef struct IndexAccess {
    const Index *index; /* NULL reads the whole table. */
    KeyMatch *matches;
    int match_count;
    KeyBound lower, upper; /* On the next column's values, whichever way the index runs. */
    bool is_ordered, is_backward;
    bool is_limited; /* Only the first few rows in that order are wanted. */
} IndexAccess;

/* Whether each of its ranges is one key of a unique index. */
static inline bool access_is_by_key(const IndexAccess *access) {
    const Index *index = access->index;
    if (!index || !index->is_unique || index->is_deferrable ||
        access->match_count < index->key_count)
        return false;
    for (int i = 0; i < access->match_count; i++)
        if (access->matches[i].kind == KEY_IS_NULL)
            return false;
    return true;
}

/* What an UPDATE of one row by its key does, if it reads no other column. At most one is set. */
typedef struct KeyUpdate {
    uint64_t blind_columns;
    const Amount *amounts;
    int amount_count;
} KeyUpdate;

/* Of a system relation: the filter passes only rows that have the value in the key's column. */
typedef struct SystemAccess {
    const SystemKey *key; /* NULL reads it all. */
    Expression *value;
} SystemAccess;

typedef struct Plan Plan;
struct Plan {
    PlanKind kind;
    Plan *input;
    Expression *filter; /* On the rows that come out. */
    double rows;        /* A guess, for each time that it is read. */
    const Query *query; /* The steps above the joins take their details from it. */
    /* What a step that keeps rows must keep of each; or what a join makes null. */
    SlotSet slots;
    KeyUpdate key_update; /* Of a PLAN_MODIFY. */
    union {
        struct {
            const Source *source;
            int column_count; /* How many to read: none past the last that is used. */
            uint64_t columns; /* Those that are used, as column_bit has them. */
            bool reads_system_columns;
            ScanReads reads;
            IndexAccess access;
            const char *cursor_name; /* WHERE CURRENT OF: only that cursor's row. */
            bool reads_ctid;
            SystemAccess search;
            KeyMatch ctids; /* If it has a value, the filter passes no row with another ctid. */
        } scan;
        /* For each row of the input, the inner plan starts again. */
        struct {
            JoinKind kind;
            Plan *inner;
            Expression *condition; /* FULL only, whose inner plan is a lookup. */
            SlotSet input_slots;   /* FULL only. */
        } join;
        /* Keeps its input in a hash table, and gives the rows whose keys equal the probes. The
         * table is built once, and again only if an outer slot has changed. With no keys, it gives
         * all. */
        struct {
            List keys, probes, outer_slots;
        } lookup;
        struct {
            const Window *definition;
            List calls;
            bool sorts; /* If not, its input is in order. */
        } window;
        List alternatives; /* PLAN_ALTERNATIVES: scans of one table, whose rows may overlap. */
        List calls;        /* PLAN_SET_CALLS. */
        bool is_late;      /* PLAN_PROJECT: which of the targets it computes. */
        struct {
            bool is_bounded;  /* Only the rows up to the query's LIMIT are wanted. */
            int ordered_keys; /* The input of a bounded one may follow so many keys already. */
        } sort;
        /* PLAN_AGGREGATE: if it has only mins and maxes, an input in order for each. The first is
         * also the step's own. */
        List extremes;
    };
};

typedef struct Program Program;
typedef struct Session Session;

/* Compiles every expression, and plans every query. Returns whether it is worth doing again with
 * Program.counts_keys. */
bool plan_program(Session *session, Arena *arena, Program *program);
/* Folds constants, and chooses how each node is evaluated. There must be no subquery. */
void plan_formula(const Environment *environment, Arena *arena, Expression *expression,
                  int slot_count, int state_count);
