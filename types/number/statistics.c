/* types/number/statistics.c: sums, means, variances and regressions of floats. */
#include <math.h>

#include "types/number/float.h"
#include "types/registry.h"

typedef struct Sum {
    bool has_value;
    double total;
} Sum;

static void sum_step(void *state, const Call *call) {
    Sum *sum = state;
    double real = call->arguments[0].real, total = sum->has_value ? sum->total + real : real;
    if (call->argument_types[0]->size == sizeof(float))
        total = (float)total;
    if (isinf(total) && !isinf(real) && !isinf(sum->total))
        raise_float_overflow();
    *sum = (Sum){true, total};
}

static Value sum_finish(void *state, const Call *call UNUSED) {
    const Sum *sum = state;
    return sum->has_value ? value_real(sum->total) : value_null();
}

static const Aggregate float_sum = {sizeof(Sum), sum_step, sum_finish};

/* The squares and products are of distances from the mean. They are kept up by the method of
 * Youngs and Cramer, which does not lose a small spread around a large mean. */
typedef struct Variable {
    double sum, squares;
} Variable;

typedef struct Moments {
    double count;
    Variable x, y;
    double products;
} Moments;

/* Gives the new value's distance from the new mean, times the count, or NaN if there is none. */
static double add_to_sum(Variable *variable, double real, double count) {
    bool was_finite = isfinite(variable->sum) && isfinite(real);
    variable->sum += real;
    if (was_finite && isinf(variable->sum))
        raise_float_overflow();
    return was_finite ? real * count - variable->sum : NAN;
}

static void add_checked(double *total, double term) {
    *total += term;
    if (isinf(*total))
        raise_float_overflow();
}

/* For the first row the distance is zero or NaN, and any divisor but zero will do. */
static double pair_count(double count) {
    return MAXIMUM(count * (count - 1), 1);
}

static void moments_step(void *state, const Call *call) {
    Moments *moments = state;
    double distance = add_to_sum(&moments->x, call->arguments[0].real, ++moments->count);
    add_checked(&moments->x.squares, distance * distance / pair_count(moments->count));
}

/* The arguments are (y, x). */
static void regression_step(void *state, const Call *call) {
    Moments *moments = state;
    double weight = 1 / pair_count(++moments->count);
    double y_distance = add_to_sum(&moments->y, call->arguments[0].real, moments->count);
    double x_distance = add_to_sum(&moments->x, call->arguments[1].real, moments->count);
    add_checked(&moments->x.squares, x_distance * x_distance * weight);
    add_checked(&moments->y.squares, y_distance * y_distance * weight);
    add_checked(&moments->products, x_distance * y_distance * weight);
}

static Value mean_finish(void *state, const Call *call UNUSED) {
    const Moments *moments = state;
    if (moments->count == 0)
        return value_null();
    return value_real(moments->x.sum / moments->count);
}

static Value var_pop_finish(void *state, const Call *call UNUSED) {
    const Moments *moments = state;
    if (moments->count == 0)
        return value_null();
    return value_real(moments->x.squares / moments->count);
}

static Value var_samp_finish(void *state, const Call *call UNUSED) {
    const Moments *moments = state;
    if (moments->count < 2)
        return value_null();
    return value_real(moments->x.squares / (moments->count - 1));
}

static Value stddev_pop_finish(void *state, const Call *call UNUSED) {
    const Moments *moments = state;
    if (moments->count == 0)
        return value_null();
    return value_real(sqrt(moments->x.squares / moments->count));
}

static Value stddev_samp_finish(void *state, const Call *call UNUSED) {
    const Moments *moments = state;
    if (moments->count < 2)
        return value_null();
    return value_real(sqrt(moments->x.squares / (moments->count - 1)));
}

static Value mean_y_finish(void *state, const Call *call UNUSED) {
    const Moments *moments = state;
    if (moments->count == 0)
        return value_null();
    return value_real(moments->y.sum / moments->count);
}

static Value squares_x_finish(void *state, const Call *call UNUSED) {
    const Moments *moments = state;
    if (moments->count == 0)
        return value_null();
    return value_real(moments->x.squares);
}

static Value squares_y_finish(void *state, const Call *call UNUSED) {
    const Moments *moments = state;
    if (moments->count == 0)
        return value_null();
    return value_real(moments->y.squares);
}

static Value products_finish(void *state, const Call *call UNUSED) {
    const Moments *moments = state;
    if (moments->count == 0)
        return value_null();
    return value_real(moments->products);
}

static Value covar_pop_finish(void *state, const Call *call UNUSED) {
    const Moments *moments = state;
    if (moments->count == 0)
        return value_null();
    return value_real(moments->products / moments->count);
}

static Value covar_samp_finish(void *state, const Call *call UNUSED) {
    const Moments *moments = state;
    if (moments->count < 2)
        return value_null();
    return value_real(moments->products / (moments->count - 1));
}

static Value correlation_finish(void *state, const Call *call UNUSED) {
    const Moments *moments = state;
    if (moments->x.squares == 0 || moments->y.squares == 0)
        return value_null();
    return value_real(moments->products / sqrt(moments->x.squares * moments->y.squares));
}

static Value determination_finish(void *state, const Call *call UNUSED) {
    const Moments *moments = state;
    if (moments->x.squares == 0)
        return value_null();
    return value_real(moments->y.squares == 0 ? 1
                                              : moments->products * moments->products /
                                                    (moments->x.squares * moments->y.squares));
}

static Value slope_finish(void *state, const Call *call UNUSED) {
    const Moments *moments = state;
    if (moments->x.squares == 0)
        return value_null();
    return value_real(moments->products / moments->x.squares);
}

static Value intercept_finish(void *state, const Call *call UNUSED) {
    const Moments *moments = state;
    if (moments->x.squares == 0)
        return value_null();
    return value_real((moments->y.sum - moments->x.sum * moments->products / moments->x.squares) /
                      moments->count);
}

static const Aggregate mean = {sizeof(Moments), moments_step, mean_finish};
static const Aggregate var_pop = {sizeof(Moments), moments_step, var_pop_finish};
static const Aggregate var_samp = {sizeof(Moments), moments_step, var_samp_finish};
static const Aggregate stddev_pop = {sizeof(Moments), moments_step, stddev_pop_finish};
static const Aggregate stddev_samp = {sizeof(Moments), moments_step, stddev_samp_finish};
static const Aggregate mean_x = {sizeof(Moments), regression_step, mean_finish};
static const Aggregate mean_y = {sizeof(Moments), regression_step, mean_y_finish};
static const Aggregate squares_x = {sizeof(Moments), regression_step, squares_x_finish};
static const Aggregate squares_y = {sizeof(Moments), regression_step, squares_y_finish};
static const Aggregate products = {sizeof(Moments), regression_step, products_finish};
static const Aggregate covar_pop = {sizeof(Moments), regression_step, covar_pop_finish};
static const Aggregate covar_samp = {sizeof(Moments), regression_step, covar_samp_finish};
static const Aggregate correlation = {sizeof(Moments), regression_step, correlation_finish};
static const Aggregate determination = {sizeof(Moments), regression_step, determination_finish};
static const Aggregate slope = {sizeof(Moments), regression_step, slope_finish};
static const Aggregate intercept = {sizeof(Moments), regression_step, intercept_finish};

/* clang-format off */
static const Builtin builtins[] = {
    {2111, "sum", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, NULL, "total", &float_sum},
    {2110, "sum", {TYPE_FLOAT4}, TYPE_FLOAT4, IMMUTABLE, STRICT, NULL, "total", &float_sum},
    {2105, "avg", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT, NULL, "mean", &mean},
    {2104, "avg", {TYPE_FLOAT4}, TYPE_FLOAT8, IMMUTABLE, STRICT, NULL, "mean", &mean},
    {2722, "var_pop", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "variance of a population", &var_pop},
    {2721, "var_pop", {TYPE_FLOAT4}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "variance of a population", &var_pop},
    {2645, "var_samp", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "variance of a sample", &var_samp},
    {2644, "var_samp", {TYPE_FLOAT4}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "variance of a sample", &var_samp},
    {2152, "variance", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "variance of a sample", &var_samp},
    {2151, "variance", {TYPE_FLOAT4}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "variance of a sample", &var_samp},
    {2728, "stddev_pop", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "standard deviation of a population", &stddev_pop},
    {2727, "stddev_pop", {TYPE_FLOAT4}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "standard deviation of a population", &stddev_pop},
    {2716, "stddev_samp", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "standard deviation of a sample", &stddev_samp},
    {2715, "stddev_samp", {TYPE_FLOAT4}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "standard deviation of a sample", &stddev_samp},
    {2158, "stddev", {TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "standard deviation of a sample", &stddev_samp},
    {2157, "stddev", {TYPE_FLOAT4}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "standard deviation of a sample", &stddev_samp},
    {2822, "regr_avgx", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "mean of x", &mean_x},
    {2823, "regr_avgy", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "mean of y", &mean_y},
    {2819, "regr_sxx", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "total squared distance of x from its mean", &squares_x},
    {2820, "regr_syy", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "total squared distance of y from its mean", &squares_y},
    {2821, "regr_sxy", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "total product of the distances from the means", &products},
    {2827, "covar_pop", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "covariance of a population", &covar_pop},
    {2828, "covar_samp", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "covariance of a sample", &covar_samp},
    {2829, "corr", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "Pearson's r", &correlation},
    {2824, "regr_r2", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "Pearson's r, squared", &determination},
    {2825, "regr_slope", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "slope of the line that fits best", &slope},
    {2826, "regr_intercept", {TYPE_FLOAT8, TYPE_FLOAT8}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     NULL, "y at x = 0 on the line that fits best", &intercept},
    {0},
};
/* clang-format on */

const Family statistics_family = {.builtins = builtins};
