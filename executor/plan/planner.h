/* executor/plan/planner.h: what the parts of the planner share. */
#pragma once
#include "executor/plan/plan.h"
#include "executor/program.h"

/* A set of one query's sources, by Source.number. It is aligned as an arena aligns. */
typedef __uint128_t SourceSet __attribute__((aligned(8)));

typedef struct Planner {
    Arena *arena;
    Program *program;
    const Environment *environment;
    struct Execution *folding; /* Evaluates constant expressions; made when first needed. */
    bool *is_used;             /* For each slot, whether anything reads it. */
    Query *query;              /* The one being planned, */
    List leaves;               /* and its sources. */
    bool rations_reads;        /* See transaction_rations_reads. */
    double rows_read;          /* By all the scans that have been planned. */
    bool had_choice;           /* Which the count of some index's keys could have changed. */
} Planner;

/* What an expression reads. */
typedef struct Reach {
    SourceSet sources;
    bool reads_outer; /* A slot from outside the query. */
} Reach;

/* One term of a WHERE or an ON. */
typedef struct Condition {
    Expression *test;
    Reach reach;
    Reach sides[2]; /* Of a comparison. */
    bool is_volatile, has_subquery;
} Condition;

static inline SourceSet source_bit(const Source *source) {
    return (SourceSet)1 << source->number;
}

/* compile.c */
void compile_expression(Planner *planner, Expression *expression);

/* reach.c */
void find_outer_slots(Planner *planner, Query *query);
List slots_read_by_source(Planner *planner, Source *source);
Reach reach_of(const Planner *planner, Expression *expression);
Reach reach_of_slots(const Planner *planner, List slots);
void add_conditions(Planner *planner, Expression *conjunction, List *conditions);
SlotSet slots_in_use(Planner *planner, Source *tree);

/* access.c */
typedef struct AccessPath {
    IndexAccess access;
    List alternatives; /* Instead of that: an AccessPath for each alternative of an OR. */
    const char *cursor_name;
    SystemAccess search;
    List absorbed;   /* Conditions that the access makes sure of by itself. */
    SourceSet needs; /* The other sources that its keys read. */
    bool reads_outer;
    double rows_read;
    int ordered_keys; /* How many of the wanted order's first keys it follows. */
} AccessPath;

/* An order in which it would help to read a table. */
typedef struct WantedOrder {
    Expression **keys;
    KeyOrder *orders;
    int count;
    bool is_limited;    /* Only the first few rows will be read. */
    bool takes_prefix;  /* A sort can stop early if only the first keys are in order. */
    bool ignores_nulls; /* Where they come does not matter. */
} WantedOrder;

/* The conditions read only the source and what is known before it. The order may be NULL. */
AccessPath choose_access(Planner *planner, const Source *source, List conditions,
                         const WantedOrder *order);
AccessPath choose_system_access(Planner *planner, const Source *source, List conditions);
/* The ctids to which the conditions confine the source. The value is NULL if they do not. */
KeyMatch match_ctids(Planner *planner, const Source *source, List conditions);

/* selectivity.c. These shares stand in where nothing has been sampled. */
#define EQUALITY_SHARE 0.01
#define BOUND_SHARE 0.3
#define OTHER_SHARE 0.5
enum { VALUES_IN_A_LIST = 5 };

double table_rows(const Source *source);
/* In a smaller one no plan is slow, and one that never varies is worth more than a good one. */
bool table_is_large(const Source *source);
/* Both give zero if they cannot tell. The second is of whichever side has more. */
double distinct_in_column(const Planner *planner, const Source *source, int column);
double distinct_in_equality(const Planner *planner, const Expression *test);
double selectivity(const Planner *planner, const Condition *condition);

/* key_counts.c. The second needs the first, and gives false if it cannot tell after all. */
bool keys_can_be_counted(const Source *source, const IndexAccess *access);
bool count_keys(Planner *planner, const IndexAccess *access, double *rows);

/* join_order.c */

/* One input of a run of inner joins: a source, or an outer join. */
typedef struct Unit {
    Source *source;
    SourceSet sources;
    Reach lateral; /* What it reads from outside itself. */
    List lateral_slots;
} Unit;

/* Where a part of the tree stands in the whole. */
typedef struct Place {
    SourceSet known;      /* The sources whose rows are in their slots by then. */
    double repeats;       /* How often it will be read. */
    double distinct_keys; /* How many values it may be joined to. */
    const WantedOrder *order;
    int *ordered_keys;
} Place;

typedef struct Estimate {
    double cost, rows; /* Of reading a unit at its place: the cost in all, the rows each time. */
    bool is_hashed;
} Estimate;

double source_rows(const Source *source);
bool condition_is_local(const Condition *condition, SourceSet own);
/* If it equates something of these sources alone with something known before them, which side is
 * theirs; else -1. */
int hashable_side(const Condition *condition, SourceSet own);
Estimate estimate_unit(Planner *planner, const Unit *unit, List conditions, Place place);
Place place_after(Place place, const Unit *unit, double rows);
List order_units(Planner *planner, List units, List conditions, Place place);

/* joins.c. Tells how many of the wanted order's first keys the rows follow. */
Plan *plan_sources(Planner *planner, const WantedOrder *order, int *ordered_keys);

/* grouping.c */
Plan *plan_grouping(Planner *planner, const Query *query);

/* key_update.c */
void plan_key_update(Planner *planner, Plan *modify);

/* windows.c */
Plan *plan_windows(Planner *planner, Plan *plan);

/* push_down.c and exists.c. Nothing of the query has been compiled yet. */
void push_down_conditions(Arena *arena, Query *query);
void rewrite_exists(Planner *planner, Query *query);

/* targets.c */
bool is_among_keys(List sort_keys, int target);
/* All that could read the query's outputs has been compiled. */
void drop_unread_targets(Planner *planner, Query *query);
bool sort_is_bounded(const Query *query);
Plan *plan_sort(Planner *planner, const Query *query, Plan *input, int ordered_keys);

/* query.c */
Plan *plan_new(Planner *planner, PlanKind kind, Plan *input);
Plan *plan_set_calls(Planner *planner, List levels, Plan *plan);
WantedOrder *wanted_order_new(Planner *planner, int count);
Slot planner_new_slot(Planner *planner);
