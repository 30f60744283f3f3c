/* The aggregates that are called WITHIN GROUP: percentiles, the mode, and hypothetical ranks. */
#include <math.h>

#include "executor/families.h"
#include "executor/run/accumulator.h"
#include "types/array.h"
#include "types/time/interval.h"

static Value value_at(const OrderedSet *set, size_t row) {
    return set->rows[row].values[0];
}

typedef struct Percentiles {
    const OrderedSet *set;
    Value (*at)(const OrderedSet *, double fraction);
} Percentiles;

static Value percentile_of(Value fraction, void *argument) {
    const Percentiles *wanted = argument;
    if (fraction.is_null)
        return fraction;
    if (!(fraction.real >= 0 && fraction.real <= 1))
        raise_error(SQLSTATE_NUMERIC_VALUE_OUT_OF_RANGE,
                    "percentile value %g is not between 0 and 1", fraction.real);
    return wanted->set->count ? wanted->at(wanted->set, fraction.real) : value_null();
}

/* For one fraction, or for each of an array. */
static Value percentiles(Percentiles wanted) {
    const Call *call = wanted.set->call;
    Value fractions = call->arguments[0];
    if (!call->argument_types[0]->element)
        return percentile_of(fractions, &wanted);
    if (fractions.is_null || !wanted.set->count)
        return value_null();
    return array_map(call->arena, fractions, call->result_type->element, percentile_of, &wanted);
}

static Value first_reaching(const OrderedSet *set, double fraction) {
    return value_at(set, (size_t)MAXIMUM(1, ceil(fraction * (double)set->count)) - 1);
}

static Value apply_operator(const Call *outer, const char *symbol, Value left,
                            const Type *right_type, Value right) {
    const Type *types[] = {&type_interval, right_type};
    Resolution found = resolve_call(outer->arena, builtins_named(symbol), types, 2, true);
    return found.builtin->function(&(Call){(Value[]){left, right}, 2, types, found.result_type,
                                           outer->arena, outer->environment});
}

static Value interpolated(const OrderedSet *set, double fraction) {
    const Call *call = set->call;
    double place = fraction * (double)(set->count - 1), share = place - floor(place);
    Value low = value_at(set, (size_t)floor(place)), high = value_at(set, (size_t)ceil(place));
    if (share == 0)
        return low;
    if (call->argument_types[1] != &type_interval)
        return value_real(low.real + share * (high.real - low.real));
    Value gap = apply_operator(call, "-", high, &type_interval, low);
    Value step = apply_operator(call, "*", gap, &type_float8, value_real(share));
    return apply_operator(call, "+", low, &type_interval, step);
}

static Value percentile_disc(const OrderedSet *set) {
    return percentiles((Percentiles){set, first_reaching});
}

static Value percentile_cont(const OrderedSet *set) {
    return percentiles((Percentiles){set, interpolated});
}

static bool starts_run(const OrderedSet *set, size_t row) {
    return row == 0 || !key_equals(set->rows[row].key, set->rows[row - 1].key);
}

static Value mode(const OrderedSet *set) {
    Value best = value_null();
    for (size_t row = 0, start = 0, longest = 0; row < set->count; row++) {
        start = starts_run(set, row) ? row : start;
        if (row + 1 - start > longest) {
            longest = row + 1 - start;
            best = value_at(set, start);
        }
    }
    return best;
}

/* Where the direct arguments would stand among the rows. */
typedef struct Standing {
    int64_t before, distinct_before, peers;
} Standing;

static Standing standing_in(const OrderedSet *set) {
    const AggregateCall *form = set->aggregate->aggregate;
    Buffer key = {set->call->arena};
    for (int i = 0; i < form->order_count; i++)
        key_append_column(&key, set->aggregate->arguments[i]->type, set->call->arguments[i],
                          form->orders[i]);
    Standing standing = {0};
    for (size_t row = 0; row < set->count; row++) {
        int order = key_compare(set->rows[row].key, key_from_buffer(&key));
        standing.before += order < 0;
        standing.distinct_before += order < 0 && starts_run(set, row);
        standing.peers += order == 0;
    }
    return standing;
}

static Value rank(const OrderedSet *set) {
    return value_integer(standing_in(set).before + 1);
}

static Value dense_rank(const OrderedSet *set) {
    return value_integer(standing_in(set).distinct_before + 1);
}

static Value percent_rank(const OrderedSet *set) {
    return value_real((double)standing_in(set).before / (double)MAXIMUM(1, set->count));
}

static Value cume_dist(const OrderedSet *set) {
    Standing standing = standing_in(set);
    return value_real((double)(standing.before + standing.peers + 1) / (double)(set->count + 1));
}

static const Aggregate discrete = {.of_ordered_set = percentile_disc};
static const Aggregate continuous = {.of_ordered_set = percentile_cont};
static const Aggregate commonest = {.of_ordered_set = mode};
static const Aggregate ranked = {.of_ordered_set = rank};
static const Aggregate densely_ranked = {.of_ordered_set = dense_rank};
static const Aggregate relatively_ranked = {.of_ordered_set = percent_rank};
static const Aggregate cumulative = {.of_ordered_set = cume_dist};

/* clang-format off */
static const Builtin builtins[] = {
    {3972, "percentile_disc", {TYPE_FLOAT8, TYPE_ANYELEMENT}, TYPE_ANYELEMENT, IMMUTABLE, STRICT,
     NULL, "the first value that reaches a fraction", &discrete},
    {3978, "percentile_disc", {TYPE_FLOAT8_ARRAY, TYPE_ANYELEMENT}, TYPE_ANYARRAY, IMMUTABLE,
     STRICT, NULL, "the first value that reaches each fraction", &discrete},
    {3974, "percentile_cont", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, NULL,
     "the value at a fraction, interpolated", &continuous},
    {3976, "percentile_cont", {TYPE_FLOAT8, TYPE_INTERVAL}, TYPE_INTERVAL, IMMUTABLE, STRICT, NULL,
     "the value at a fraction, interpolated", &continuous},
    {3980, "percentile_cont", {TYPE_FLOAT8_ARRAY, TYPE_FLOAT8}, TYPE_FLOAT8_ARRAY, IMMUTABLE,
     STRICT, NULL, "the value at each fraction, interpolated", &continuous},
    {3982, "percentile_cont", {TYPE_FLOAT8_ARRAY, TYPE_INTERVAL}, TYPE_INTERVAL_ARRAY, IMMUTABLE,
     STRICT, NULL, "the value at each fraction, interpolated", &continuous},
    {3984, "mode", {TYPE_ANYELEMENT}, TYPE_ANYELEMENT, IMMUTABLE, STRICT, NULL,
     "the most frequent value", &commonest},
    {3986, "rank", {TYPE_ANY}, TYPE_INT8, IMMUTABLE, VARIADIC, NULL,
     "the rank that a row would have", &ranked},
    {3988, "percent_rank", {TYPE_ANY}, TYPE_FLOAT8, IMMUTABLE, VARIADIC, NULL,
     "the percent_rank that a row would have", &relatively_ranked},
    {3990, "cume_dist", {TYPE_ANY}, TYPE_FLOAT8, IMMUTABLE, VARIADIC, NULL,
     "the cume_dist that a row would have", &cumulative},
    {3992, "dense_rank", {TYPE_ANY}, TYPE_INT8, IMMUTABLE, VARIADIC, NULL,
     "the dense_rank that a row would have", &densely_ranked},
    {0},
};
/* clang-format on */

const Family ordered_set_family = {.builtins = builtins};
