/* types/resolve.h: PostgreSQL's rules for choosing casts, overloads and common types.
 *
 * An untyped literal or parameter has the type `unknown`. Positions are for errors. */
#pragma once
#include "types/builtin.h"

typedef enum CastMethod {
    CAST_IMPOSSIBLE,
    CAST_RELABEL,      /* The Value stays as it is. */
    CAST_FUNCTION,     /* Call the function with one argument. */
    CAST_THROUGH_TEXT, /* The source's to_text, then the target's from_text. */
    CAST_ELEMENTS,     /* Between arrays: cast each element. */
} CastMethod;

typedef struct CastPath {
    CastMethod method;
    BuiltinFunction function;
    Volatility volatility;
} CastPath;

/* Looks through domains on both sides; checking a domain is the caller's work. */
CastPath cast_find(const Type *source, const Type *target, CastContext context);

typedef enum ResolutionStatus { RESOLVED, NO_CANDIDATE, AMBIGUOUS_CANDIDATES } ResolutionStatus;

typedef struct Resolution {
    ResolutionStatus status;
    const Builtin *builtin;
    /* What each argument must be cast to, with polymorphism worked out. An unknown passed as "any"
     * stays unknown. */
    const Type **argument_types;
    const Type *result_type;
} Resolution;

/* Picks among candidates of one name. Raises only if polymorphic types cannot be determined. */
Resolution resolve_call(Arena *arena, List candidates, const Type *const *argument_types,
                        int argument_count, bool is_operator);

/* The type for the branches of a CASE, UNION or the like, which `construct` names. If there is
 * none it raises 42804, or returns NULL when construct is NULL. positions may be NULL. */
const Type *resolve_common_type(const Type *const *types, const int *positions, int count,
                                const char *construct);

bool type_is_polymorphic(const Type *type);
/* What a type stands for, once parameters of the declared types have been given the actual ones. */
const Type *resolve_polymorphic(const Type *type, const Type *const *declared,
                                const Type *const *actual, int count);
