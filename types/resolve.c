/* types/resolve.c: picks an overload, by the steps of the chapter "Type Conversion" in
 * PostgreSQL's manual. An exact match, which is the usual case, takes one scan over numbers. */
#include "types/resolve.h"

#include "types/builtin_types.h"

static bool casts_implicitly(const Type *source, const Type *target) {
    return source == target || source == &type_unknown ||
           cast_find(source, target, CAST_IMPLICIT).method != CAST_IMPOSSIBLE;
}

/* Common types */

/* Gives the type that the others should be cast to. If their categories differ, it stops and sets
 * *misfit to the first that does not belong. */
static const Type *choose_common_type(const Type *const *types, int count, int *misfit) {
    *misfit = -1;
    int same = 0;
    while (same < count && types[same] == types[0])
        same++;
    if (count && same == count && types[0] != &type_unknown)
        return types[0]; /* The only way for a domain to survive. */

    const Type *chosen = NULL;
    for (int i = 0; i < count; i++) {
        const Type *type = type_base(types[i]);
        if (type == &type_unknown || type == chosen)
            continue;
        if (chosen && type->category != chosen->category) {
            *misfit = i;
            break;
        }
        if (!chosen || (!chosen->is_preferred && casts_implicitly(chosen, type) &&
                        !casts_implicitly(type, chosen)))
            chosen = type;
    }
    return chosen ? chosen : &type_text;
}

const Type *resolve_common_type(const Type *const *types, const int *positions, int count,
                                const char *construct) {
    int misfit;
    const Type *chosen = choose_common_type(types, count, &misfit);
    if (misfit >= 0) {
        if (!construct)
            return NULL;
        raise_error_at(positions ? positions[misfit] : 0, SQLSTATE_DATATYPE_MISMATCH,
                       "%s types %s and %s cannot be matched", construct, chosen->sql_name,
                       type_base(types[misfit])->sql_name);
    }
    for (int i = 0; i < count; i++) {
        if (casts_implicitly(types[i], chosen))
            continue;
        if (!construct)
            return NULL;
        raise_error_at(positions ? positions[i] : 0, SQLSTATE_CANNOT_COERCE,
                       "%s could not convert type %s to %s", construct, types[i]->sql_name,
                       chosen->sql_name);
    }
    return chosen;
}

/* Matching one candidate */

typedef struct Candidate {
    const Builtin *builtin;
    const Type **parameters; /* One for each argument, a variadic one being repeated. */
    int score;
} Candidate;

typedef struct Search {
    Arena *arena;
    const Type *const *arguments;
    int argument_count;
    Candidate *candidates;
    int count;
    const Type **scratch; /* Room for a type for each argument. */
} Search;

/* What the polymorphic parameters of one call stand for. NULL where only unknowns were passed. */
typedef struct Binding {
    const Type *element, *array; /* anyelement, anynonarray and anyenum; anyarray. */
    const Type *compatible;      /* anycompatible, and the element of anycompatiblearray. */
    const Type *record;
    bool needs_enum, needs_nonarray;
} Binding;

static bool bind_once(const Type **slot, const Type *type) {
    if (!*slot)
        *slot = type;
    return *slot == type;
}

/* Types that must have a common type are added to `compatibles`. */
static bool bind_argument(Binding *binding, const Type *parameter, const Type *argument,
                          const Type **compatibles, int *compatible_count) {
    const Type *base = type_base(argument);
    switch (parameter->oid) {
    case TYPE_ANY:
        return true;
    case TYPE_ANYELEMENT:
    case TYPE_ANYNONARRAY:
    case TYPE_ANYENUM:
        return bind_once(&binding->element, argument);
    case TYPE_ANYARRAY:
        return base->element && bind_once(&binding->array, base) &&
               bind_once(&binding->element, base->element);
    case TYPE_ANYCOMPATIBLE:
        compatibles[(*compatible_count)++] = argument;
        return true;
    case TYPE_ANYCOMPATIBLEARRAY:
        compatibles[(*compatible_count)++] = base->element;
        return base->element != NULL;
    case TYPE_RECORD:
        /* Rows of one composite type stay as they are, and a mixture becomes anonymous. */
        if (!bind_once(&binding->record, base))
            binding->record = &type_record;
        return base == &type_record || base->kind == KIND_COMPOSITE;
    default:
        return casts_implicitly(argument, parameter);
    }
}

/* Whether the candidate accepts the arguments. */
static bool bind_arguments(const Search *search, const Candidate *candidate,
                           const Type *const *arguments, Binding *binding) {
    *binding = (Binding){0};
    int compatible_count = 0;
    for (int i = 0; i < search->argument_count; i++) {
        const Type *parameter = candidate->parameters[i];
        binding->needs_enum |= parameter == &type_anyenum;
        binding->needs_nonarray |= parameter == &type_anynonarray;
        if (arguments[i] != &type_unknown &&
            !bind_argument(binding, parameter, arguments[i], search->scratch, &compatible_count))
            return false;
    }
    const Type *element = binding->element;
    if (binding->needs_enum && (!element || element->kind != KIND_ENUM))
        return false;
    if (binding->needs_nonarray && element && type_base(element)->element)
        return false;
    if (compatible_count)
        binding->compatible = resolve_common_type(search->scratch, NULL, compatible_count, NULL);
    return !compatible_count || binding->compatible;
}

static const Type *array_of(const Type *element) {
    if (!element->array)
        raise_error(SQLSTATE_UNDEFINED_OBJECT, "could not find array type for data type %s",
                    element->sql_name);
    return element->array;
}

static const Type *bound_element(const Binding *binding) {
    if (!binding->element)
        raise_error(SQLSTATE_DATATYPE_MISMATCH,
                    "could not determine polymorphic type because input has type unknown");
    return binding->element;
}

static const Type *substitute(const Binding *binding, const Type *declared) {
    const Type *compatible = binding->compatible ? binding->compatible : &type_text;
    switch (declared->oid) {
    case TYPE_ANYELEMENT:
    case TYPE_ANYNONARRAY:
    case TYPE_ANYENUM:
        return bound_element(binding);
    case TYPE_ANYARRAY:
        return binding->array ? binding->array : array_of(bound_element(binding));
    case TYPE_ANYCOMPATIBLE:
        return compatible;
    case TYPE_ANYCOMPATIBLEARRAY:
        return array_of(compatible);
    default:
        return declared;
    }
}

bool type_is_polymorphic(const Type *type) {
    return type->kind == KIND_PSEUDO && type != &type_any && strncmp(type->name, "any", 3) == 0;
}

const Type *resolve_polymorphic(const Type *type, const Type *const *declared,
                                const Type *const *actual, int count) {
    Binding binding = {0};
    for (int i = 0; i < count; i++)
        if (type_is_polymorphic(declared[i]) && actual[i] != &type_unknown)
            bind_argument(&binding, declared[i], actual[i], &binding.compatible, &(int){0});
    return substitute(&binding, type);
}

static const Type *declared_argument(const Builtin *builtin, int index) {
    return builtin->user ? builtin->user->argument_types[index]
                         : type_by_oid(builtin->arguments[index]);
}

static const Type *declared_result(const Builtin *builtin) {
    return builtin->user ? builtin->user->result_type : type_by_oid(builtin->result);
}

static Resolution resolve_to(const Search *search, const Candidate *candidate) {
    Binding binding;
    bind_arguments(search, candidate, search->arguments, &binding);
    const Type **types = candidate->parameters;
    for (int i = 0; i < search->argument_count; i++) {
        if (types[i] == &type_any)
            types[i] = search->arguments[i];
        else if (types[i] == &type_record && binding.record)
            types[i] = binding.record;
        else
            types[i] = substitute(&binding, types[i]);
    }
    const Builtin *builtin = candidate->builtin;
    return (Resolution){RESOLVED, builtin, types, substitute(&binding, declared_result(builtin))};
}

/* Choosing among candidates */

/* Fills in the parameters, unless the builtin takes another number of them or a type that no
 * registered family provides. */
static bool expand_parameters(const Builtin *builtin, int count, const Type **parameters) {
    int declared = builtin_argument_count(builtin);
    if (builtin->flags & VARIADIC ? count < declared : count != declared)
        return false;
    for (int i = 0; i < count; i++) {
        parameters[i] = i < declared ? declared_argument(builtin, i) : parameters[i - 1];
        if (!parameters[i])
            return false;
    }
    return declared_result(builtin) != NULL;
}

static const Type **allocate_types(Arena *arena, int count) {
    return arena_allocate(arena, sizeof(Type *) * (size_t)count);
}

/* Of two candidates with the same parameters, the one that is not variadic hides the other, and
 * failing that the earlier does. */
static bool add_unless_hidden(Search *search, Candidate candidate) {
    size_t size = sizeof(Type *) * (size_t)search->argument_count;
    for (int i = 0; i < search->count; i++) {
        Candidate *earlier = &search->candidates[i];
        if (memcmp(earlier->parameters, candidate.parameters, size) != 0)
            continue;
        if (earlier->builtin->flags & VARIADIC && !(candidate.builtin->flags & VARIADIC))
            earlier->builtin = candidate.builtin;
        return false;
    }
    search->candidates[search->count++] = candidate;
    return true;
}

static void collect_acceptable(Search *search, List builtins) {
    search->candidates = arena_allocate(search->arena, sizeof(Candidate) * (size_t)builtins.count);
    Candidate candidate = {.parameters = allocate_types(search->arena, search->argument_count)};
    for (int i = 0; i < builtins.count; i++) {
        Binding binding;
        candidate.builtin = builtins.items[i];
        if (expand_parameters(candidate.builtin, search->argument_count, candidate.parameters) &&
            bind_arguments(search, &candidate, search->arguments, &binding) &&
            add_unless_hidden(search, candidate))
            candidate.parameters = allocate_types(search->arena, search->argument_count);
    }
}

static void keep_best_scores(Search *search) {
    int best = 0, kept = 0;
    for (int i = 0; i < search->count; i++)
        best = MAXIMUM(best, search->candidates[i].score);
    for (int i = 0; i < search->count; i++)
        if (search->candidates[i].score == best)
            search->candidates[kept++] = search->candidates[i];
    search->count = kept;
    for (int i = 0; i < kept; i++)
        search->candidates[i].score = 0;
}

/* Most exact matches first, and among those, most casts to a preferred type. */
static void prefer_close_matches(Search *search) {
    for (int i = 0; i < search->count; i++) {
        Candidate *candidate = &search->candidates[i];
        for (int j = 0; j < search->argument_count; j++) {
            const Type *argument = type_base(search->arguments[j]);
            const Type *parameter = candidate->parameters[j];
            if (parameter == argument)
                candidate->score += search->argument_count + 1;
            else if (parameter->is_preferred && parameter->category == argument->category)
                candidate->score++;
        }
    }
    keep_best_scores(search);
}

/* A type that stands for what an unknown at this position is taken to be: its category, and
 * whether it is preferred. NULL if the candidates disagree and none takes a string. */
static const Type *guess_for_unknown(const Search *search, int position) {
    const Type *guess = search->candidates[0].parameters[position];
    bool disagree = false;
    for (int i = 1; i < search->count; i++) {
        const Type *type = search->candidates[i].parameters[position];
        disagree |= type->category != guess->category;
        if (type->category == guess->category ? type->is_preferred
                                              : type->category == CATEGORY_STRING)
            guess = type;
    }
    return disagree && guess->category != CATEGORY_STRING ? NULL : guess;
}

static void prefer_guessed_categories(Search *search) {
    const Type **guesses = search->scratch;
    for (int j = 0; j < search->argument_count; j++) {
        guesses[j] = NULL;
        if (search->arguments[j] == &type_unknown && !(guesses[j] = guess_for_unknown(search, j)))
            return;
    }
    for (int i = 0; i < search->count; i++) {
        Candidate *candidate = &search->candidates[i];
        candidate->score = 1;
        for (int j = 0; j < search->argument_count; j++) {
            const Type *type = candidate->parameters[j], *guess = guesses[j];
            if (guess &&
                (type->category != guess->category || type->is_preferred < guess->is_preferred))
                candidate->score = 0;
        }
    }
    keep_best_scores(search);
}

/* The last resort: if all the known arguments have one type, the unknown ones may have it too. */
static void prefer_the_known_type(Search *search) {
    const Type *known = NULL;
    for (int j = 0; j < search->argument_count; j++)
        if (search->arguments[j] != &type_unknown &&
            !bind_once(&known, type_base(search->arguments[j])))
            return;
    if (!known)
        return;
    const Type **assumed = allocate_types(search->arena, search->argument_count);
    for (int j = 0; j < search->argument_count; j++)
        assumed[j] = known;
    for (int i = 0; i < search->count; i++) {
        Binding binding;
        search->candidates[i].score =
            bind_arguments(search, &search->candidates[i], assumed, &binding);
    }
    keep_best_scores(search);
}

static Resolution resolve_by_search(Arena *arena, List builtins, const Type *const *types,
                                    int count) {
    Search search = {arena, types, count, .scratch = allocate_types(arena, count)};
    collect_acceptable(&search, builtins);
    if (search.count > 1)
        prefer_close_matches(&search);
    if (search.count > 1)
        prefer_guessed_categories(&search);
    if (search.count > 1)
        prefer_the_known_type(&search);
    if (search.count != 1)
        return (Resolution){search.count ? AMBIGUOUS_CANDIDATES : NO_CANDIDATE};
    return resolve_to(&search, &search.candidates[0]);
}

static const Builtin *find_exact(List builtins, const Type *const *types, int count) {
    if (count > BUILTIN_MAX_ARGUMENTS)
        return NULL;
    Oid wanted[BUILTIN_MAX_ARGUMENTS] = {0};
    for (int i = 0; i < count; i++)
        wanted[i] = types[i]->oid;
    for (int i = 0; i < builtins.count; i++) {
        const Builtin *builtin = builtins.items[i];
        if (memcmp(builtin->arguments, wanted, sizeof wanted) == 0 && !(builtin->flags & VARIADIC))
            return builtin;
    }
    return NULL;
}

Resolution resolve_call(Arena *arena, List candidates, const Type *const *argument_types,
                        int argument_count, bool is_operator) {
    const Type **types = allocate_types(arena, argument_count);
    for (int i = 0; i < argument_count; i++)
        types[i] = argument_types[i];
    /* An unknown operand is first taken to be like the other. */
    if (is_operator && argument_count == 2 &&
        (types[0] == &type_unknown || types[1] == &type_unknown))
        types[0] = types[1] = type_base(types[types[0] == &type_unknown]);

    const Builtin *exact = find_exact(candidates, types, argument_count);
    const Type *result_type = exact ? declared_result(exact) : NULL;
    /* NULL::anyarray matches a parameter exactly, but says nothing of the result's type. */
    if (result_type && !type_is_polymorphic(result_type))
        return (Resolution){RESOLVED, exact, types, result_type};
    return resolve_by_search(arena, candidates, argument_types, argument_count);
}
