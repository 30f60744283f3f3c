/* types/builtin.h: functions, operators, aggregates and casts, as rows of static tables.
 *
 * Name resolution, execution and pg_proc all read the same row, so they cannot disagree. */
#pragma once
#include "base/list.h"
#include "types/type.h"

enum { BUILTIN_MAX_ARGUMENTS = 8 };

typedef struct Call {
    const Value *arguments;
    int argument_count;
    const Type *const *argument_types; /* The actual ones, never polymorphic. */
    const Type *result_type;
    Arena *arena; /* For the result, and for scratch. It may be reset after every row. */
    const Environment *environment;
    /* For what is worth keeping between the calls of one place in one statement, such as a
     * compiled pattern. *cache starts as NULL, and what it points to goes in cache_arena. */
    void **cache;
    Arena *cache_arena;
    /* For a function of the catalog's, which the executor alone calls. */
    const struct Builtin *builtin;
    const struct Execution *caller;
} Call;

typedef Value (*BuiltinFunction)(const Call *);

/* The executor defines these. */
typedef struct WindowCall WindowCall;
typedef struct OrderedSet OrderedSet;

/* The state starts as state_size zeroed bytes. call->arena lives as long as the state, so step
 * must not leave scratch there row after row, and must copy any argument that it keeps. finish
 * keeps the state usable, because a window goes on stepping, and its arena may be another. */
typedef struct Aggregate {
    size_t state_size;
    void (*step)(void *state, const Call *);
    Value (*finish)(void *state, const Call *);
    /* Optional: undoes the earliest step, as a frame slides. False means that it could not. */
    bool (*retract)(void *state, const Call *);
    Value (*of_ordered_set)(const OrderedSet *); /* WITHIN GROUP, instead of all the above. */
} Aggregate;

typedef struct SetColumn {
    const char *name;
    Oid type;
} SetColumn;

/* A function that returns rows. The arguments and the arena given to start live until the last
 * row; the arena given to next may be reset after each. */
typedef struct SetFunction {
    void *(*start)(const Call *);
    bool (*next)(void *state, const Call *, Value *columns);
    const SetColumn *columns; /* Ends with {0}. NULL means one column, of the result type. */
} SetFunction;

typedef enum Volatility { IMMUTABLE = 'i', STABLE = 's', VOLATILE = 'v' } Volatility;

typedef enum BuiltinFlags {
    SEES_NULLS = 0,
    STRICT = 1, /* A null argument gives null, or no rows; an aggregate skips the row. */
    /* The last argument may be repeated, and each one arrives as an argument of its own. */
    VARIADIC = 2,
    NULL_LIST_IS_EMPTY = 4, /* A null VARIADIC array stands for no arguments, not for null. */
} BuiltinFlags;

typedef enum Comparison {
    COMPARE_NONE,
    COMPARE_LESS,
    COMPARE_LESS_EQUAL,
    COMPARE_EQUAL,
    COMPARE_GREATER_EQUAL,
    COMPARE_GREATER,
    COMPARE_NOT_EQUAL,
} Comparison;

/* The order is negative, zero or positive, as a compare method gives it. */
static inline bool comparison_holds(Comparison comparison, int order) {
    enum { LESS = 1, EQUAL = 2, GREATER = 4 };
    static const uint8_t outcomes[] = {
        [COMPARE_LESS] = LESS,       [COMPARE_LESS_EQUAL] = LESS | EQUAL,
        [COMPARE_EQUAL] = EQUAL,     [COMPARE_GREATER_EQUAL] = GREATER | EQUAL,
        [COMPARE_GREATER] = GREATER, [COMPARE_NOT_EQUAL] = LESS | GREATER};
    return outcomes[comparison] & (order < 0 ? LESS : order == 0 ? EQUAL : GREATER);
}

/* The comparison that means the same with its sides swapped. */
static inline Comparison comparison_mirrored(Comparison comparison) {
    return comparison == COMPARE_NOT_EQUAL ? comparison
                                           : COMPARE_LESS + COMPARE_GREATER - comparison;
}

/* What a function of the catalog's has beyond a built-in one. Its types may be the user's. */
typedef struct UserFunction {
    const struct Routine *routine;
    Oid schema;
    int argument_count;
    const Type *const *argument_types;
    const Type *result_type;
    const struct RecordFields *result_fields; /* Of a record, if they are declared. */
    const char *result_name;                  /* Of its one OUT parameter. */
    /* In a call that is left as written: each is NULL or named. */
    const char *const *written_names;
} UserFunction;

/* An operator is a builtin whose name is its symbol. Optional arguments are rows of their own. */
typedef struct Builtin {
    Oid oid; /* PostgreSQL's, from pg_proc or pg_operator. */
    const char *name;
    Oid arguments[BUILTIN_MAX_ARGUMENTS];
    Oid result;
    Volatility volatility;
    unsigned flags;
    BuiltinFunction function; /* NULL if aggregate, set, window or comparison is given. */
    const char *description;
    const Aggregate *aggregate;
    const SetFunction *set;
    Value (*window)(const WindowCall *);
    /* The six comparisons of every ordered type are derived from its compare method, and no table
     * lists them. The executor calls the method of the left argument's type. */
    Comparison comparison;
    const char *schema;         /* NULL is pg_catalog. */
    const char *argument_names; /* Separated by commas, where callers use named arguments. */
    const UserFunction *user;
} Builtin;

static inline Oid builtin_argument_oid(const Builtin *builtin, int index) {
    return builtin->user ? builtin->user->argument_types[index]->oid : builtin->arguments[index];
}

typedef enum CastContext { CAST_IMPLICIT, CAST_ASSIGNMENT, CAST_EXPLICIT } CastContext;

typedef struct Cast {
    Oid source, target;
    CastContext context;
    BuiltinFunction function; /* NULL if the Value stays as it is, as from int4 to int8. */
    Volatility volatility;
} Cast;

/* What one family of types brings. Each table ends with a zero entry, and may be NULL. */
typedef struct Family {
    const Type *const *types; /* With their array types. */
    const Builtin *builtins;
    const Cast *casts;
} Family;

/* Adds a family that lives in a higher layer. Call it before the first lookup. */
void family_register(const Family *family);

List builtins_named(const char *name); /* Of const Builtin *, not to be changed. */
List builtins_all(void);
int builtin_argument_count(const Builtin *builtin);

static inline bool builtin_is_operator(const Builtin *builtin) {
    return !builtin->user && strchr("+-*/<>=~!@#%^&|`?", builtin->name[0]) != NULL;
}
