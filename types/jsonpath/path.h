/* types/jsonpath/path.h: SQL/JSON paths. A value of the type jsonpath is its text in normal form.
 *
 * A path is a chain of steps. Each takes one item and hands any number of items to the next. */
#pragma once
#include "types/json/jsonb.h"

typedef enum PathKind {
    /* These start a chain. */
    PATH_LITERAL, /* text is its jsonb. */
    PATH_ROOT,
    PATH_CURRENT,
    PATH_LAST,
    PATH_VARIABLE,   /* text */
    PATH_ARITHMETIC, /* left symbol right */
    PATH_SIGN,       /* symbol left */
    /* So do these, the predicates. */
    PATH_OR,
    PATH_AND,
    PATH_NOT,
    PATH_IS_UNKNOWN,
    PATH_EXISTS,
    PATH_COMPARE, /* left symbol right, with comparison */
    PATH_STARTS_WITH,
    PATH_LIKE_REGEX, /* left, text and flags */
    /* These follow another step. */
    PATH_MEMBER, /* text */
    PATH_ALL_MEMBERS,
    PATH_ALL_ELEMENTS,
    PATH_ELEMENTS, /* ranges */
    PATH_DESCENDANTS,
    PATH_FILTER, /* left */
    /* The methods, whose names are their symbols. */
    PATH_TYPE,
    PATH_SIZE,
    PATH_ROUNDING, /* abs, floor and ceiling */
    PATH_DOUBLE,
    PATH_DATETIME,
    PATH_KEY_VALUE,
    PATH_KIND_COUNT,
} PathKind;

enum { PATH_LAST_LEVEL = INT32_MAX };

typedef struct PathStep {
    PathKind kind;
    struct PathStep *left, *right, *next;
    const char *symbol;
    Value text;
    Comparison comparison;
    List ranges; /* Of steps that have only a left, and a right if it is a range. */
    int first_level, last_level;
    const char *flags;
    void *regex; /* Compiled at its first use, in the path's arena. */
} PathStep;

typedef struct Path {
    Arena *arena;
    bool is_strict;
    PathStep *first;
} Path;

static inline bool step_is_predicate(const PathStep *step) {
    return step->kind >= PATH_OR && step->kind <= PATH_LIKE_REGEX;
}

/* parser.c. The path borrows nothing. Raises 42601. */
Path path_parse(Arena *arena, Value text);
/* printer.c */
void path_print(const Path *path, Buffer *out);

/* evaluate.c */
typedef struct PathQuery {
    const Call *call;
    const Path *path;
    Value root, variables; /* The second may be null. */
    bool is_silent;        /* An error of the data ends the query, and is not raised. */
    bool uses_time_zone;
    bool wants_any; /* Whether there is a result is all that matters. */
} PathQuery;

/* Gives the results as Values of jsonb, and whether it got to the end. */
bool path_run(const PathQuery *query, List *results);

/* item.c */

/* What a step works on. A date or a time is also a JSON string, in ISO 8601. */
typedef struct PathItem {
    Value jsonb;
    const Type *time_type; /* NULL if it is only JSON. */
    Value time;
} PathItem;

PathItem item_of_scalar(Arena *arena, JsonKind kind, Value contents);
bool item_read_time(const Call *call, Value text, PathItem *item);
/* False if the two cannot be compared. */
bool item_compare_times(const PathQuery *query, PathItem left, PathItem right, int *order);
/* Calls SQL's function or operator on one or two numerics. Gives its error of data, or NULL. */
const Error *item_calculate(const Call *call, const char *name, const Value *numbers, int count,
                            Value *result);
/* Reads text as the type does, and likewise. */
const Error *item_read(const Call *call, const Type *type, Value text, Value *result);
