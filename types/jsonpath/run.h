/* types/jsonpath/run.h: one evaluation of a path, for its steps and its predicates.
 *
 * An error of the data is a result and is not raised, because a predicate takes it for unknown. */
#pragma once
#include "base/error.h"
#include "types/jsonpath/path.h"

typedef struct PathRun {
    const PathQuery *query;
    Arena *arena;
    bool is_lax;
    /* What does not fit an accessor is passed over: in lax mode, or after `**`. */
    bool ignores_structure;
    PathItem current;  /* @ */
    int last_index;    /* LAST */
    int other_objects; /* Those outside the root that .keyvalue() has numbered. */
    Error failure;
} PathRun;

typedef struct Found {
    List items; /* PathItems. */
    bool wants_one;
} Found;

typedef enum Progress { GO_ON, ENOUGH, FAILED } Progress;
typedef enum Truth { TRUTH_FALSE, TRUTH_UNKNOWN, TRUTH_TRUE } Truth;

/* evaluate.c. A step of NULL is the end of a chain, where the item is a result. */
Progress path_follow(PathRun *run, const PathStep *step, PathItem item, Found *found);
Progress path_fail(PathRun *run, const char *sqlstate, const char *message);
/* Appends the items of an operand. With `unwraps`, lax mode puts an array's elements in its place.
 */
bool path_operand(PathRun *run, const PathStep *first, bool unwraps, List *items);

/* methods.c: each does its step to the item, and goes on to the next. */
typedef Progress StepFunction(PathRun *run, const PathStep *step, PathItem item, Found *found);
StepFunction step_arithmetic, step_sign, step_type, step_size, step_rounding, step_double,
    step_datetime, step_key_value;

/* predicate.c */
Truth path_test(PathRun *run, const PathStep *predicate);

static inline bool item_is(PathItem item, JsonKind kind) {
    return !item.time_type && jsonb_kind(item.jsonb) == kind;
}

static inline PathItem item_at(List items, int index) {
    return *(const PathItem *)items.items[index];
}
