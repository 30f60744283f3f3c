/* types/numeric/sums.c: exact sums, means and variances, of integers and numerics. */
#include <math.h>

#include "types/numeric/coefficient.h"
#include "types/registry.h"
#include "types/support.h"

/* Integers. No count of 64-bit numbers that fits in 64 bits can overflow 128. */

typedef struct IntegerSum {
    int64_t count;
    /* An arena aligns to 8 bytes only. */
    __int128 total __attribute__((packed, aligned(8)));
} IntegerSum;

static void integer_step(void *state, const Call *call) {
    IntegerSum *sum = state;
    sum->count++;
    sum->total += call->arguments[0].integer;
}

static bool integer_retract(void *state, const Call *call) {
    IntegerSum *sum = state;
    sum->count--;
    sum->total -= call->arguments[0].integer;
    return true;
}

static Value integer_sum_finish(void *state, const Call *call) {
    const IntegerSum *sum = state;
    if (sum->count == 0)
        return value_null();
    if (call->result_type->oid == TYPE_NUMERIC)
        return numeric_from_scaled(call->arena, sum->total, 0);
    if (sum->total != (int64_t)sum->total)
        raise_out_of_range("bigint");
    return value_integer((int64_t)sum->total);
}

static Value integer_mean_finish(void *state, const Call *call) {
    const IntegerSum *sum = state;
    if (sum->count == 0)
        return value_null();
    return numeric_divide(call->arena, numeric_from_scaled(call->arena, sum->total, 0),
                          numeric_from_int64(call->arena, sum->count));
}

static const Aggregate integer_sum = {sizeof(IntegerSum), integer_step, integer_sum_finish,
                                      integer_retract};
static const Aggregate integer_mean = {sizeof(IntegerSum), integer_step, integer_mean_finish,
                                       integer_retract};

/* Numerics */

/* The total is (small + big) / 10^scale. GMP is used only for what does not fit the small part. */
typedef struct Total {
    __int128 small __attribute__((packed, aligned(8)));
    mpz_ptr big, term; /* NULL until needed. The term is scratch. */
    int scale;
} Total;

static mpz_ptr total_term(Total *total, Arena *arena) {
    if (!total->term) {
        total->big = big_create(arena);
        total->term = big_create(arena);
    }
    return total->term;
}

/* Adds the term, which has this scale. */
static void total_add_term(Total *total, int scale) {
    big_shift_up(total->term, MAXIMUM(total->scale - scale, 0));
    if (scale > total->scale) {
        mpz_t small;
        mpz_init(small);
        big_set_int128(small, total->small);
        mpz_add(total->big, total->big, small);
        mpz_clear(small);
        big_shift_up(total->big, scale - total->scale);
        total->small = 0;
        total->scale = scale;
    }
    mpz_add(total->big, total->big, total->term);
}

static inline void total_add_small(Total *total, Arena *arena, __int128 coefficient, int scale) {
    if (scale > total->scale && total->small == 0 && !total->big)
        total->scale = scale;
    __int128 sum;
    if (scale == total->scale && !__builtin_add_overflow(total->small, coefficient, &sum)) {
        total->small = sum;
        return;
    }
    big_set_int128(total_term(total, arena), coefficient);
    total_add_term(total, scale);
}

static Value total_value(const Total *total, Arena *arena) {
    if (!total->big)
        return numeric_from_scaled(arena, total->small, total->scale);
    mpz_ptr sum = big_create(arena);
    big_set_int128(sum, total->small);
    mpz_add(sum, sum, total->big);
    return numeric_from_big(arena, sum, total->scale);
}

typedef struct NumericSum {
    int64_t count;
    double special; /* The sum of the values that are not finite, so zero if there are none. */
    Total values;
    int64_t witness; /* The place, from one, of the last value known to have this scale: */
    int witness_scale;
} NumericSum;

static void numeric_step(void *state, const Call *call) {
    NumericSum *sum = state;
    Value number = call->arguments[0];
    sum->count++;
    if (numeric_is_small(number)) {
        if (numeric_scale(number) >= sum->values.scale) {
            sum->witness = sum->count;
            sum->witness_scale = numeric_scale(number);
        }
        total_add_small(&sum->values, call->arena, small_coefficient(number),
                        numeric_scale(number));
    } else if (numeric_is_finite(number)) {
        big_load(total_term(&sum->values, call->arena), number);
        total_add_term(&sum->values, numeric_scale(number));
    } else {
        sum->special += numeric_outline(number);
    }
}

/* The sum shows as many digits as its values do, so one that has them all must remain. */
static bool numeric_retract(void *state, const Call *call) {
    NumericSum *sum = state;
    Value number = call->arguments[0];
    if (!numeric_is_small(number) || sum->witness <= 1 || sum->witness_scale != sum->values.scale)
        return false;
    sum->count--;
    sum->witness--;
    total_add_small(&sum->values, call->arena, -(__int128)small_coefficient(number),
                    numeric_scale(number));
    return true;
}

static Value numeric_sum_finish(void *state, const Call *call) {
    const NumericSum *sum = state;
    if (sum->count == 0)
        return value_null();
    return sum->special != 0 ? numeric_from_special(sum->special)
                             : total_value(&sum->values, call->arena);
}

static Value numeric_mean_finish(void *state, const Call *call) {
    const NumericSum *sum = state;
    if (sum->count == 0)
        return value_null();
    return numeric_divide(call->arena, numeric_sum_finish(state, call),
                          numeric_from_int64(call->arena, sum->count));
}

static const Aggregate numeric_sum = {sizeof(NumericSum), numeric_step, numeric_sum_finish,
                                      numeric_retract};
static const Aggregate numeric_mean = {sizeof(NumericSum), numeric_step, numeric_mean_finish,
                                       numeric_retract};

/* Variances, of both */

typedef struct Spread {
    NumericSum sum;
    Total squares;
} Spread;

static void spread_add_small(Spread *spread, Arena *arena, int64_t coefficient, int scale) {
    spread->sum.count++;
    total_add_small(&spread->sum.values, arena, coefficient, scale);
    total_add_small(&spread->squares, arena, (__int128)coefficient * coefficient, 2 * scale);
}

static void spread_step(void *state, const Call *call) {
    Spread *spread = state;
    Value number = call->arguments[0];
    if (call->argument_types[0]->representation == AS_INTEGER) {
        spread_add_small(spread, call->arena, number.integer, 0);
    } else if (numeric_is_small(number)) {
        spread_add_small(spread, call->arena, small_coefficient(number), numeric_scale(number));
    } else {
        numeric_step(&spread->sum, call);
        if (!numeric_is_finite(number))
            return;
        mpz_ptr square = total_term(&spread->squares, call->arena);
        big_load(square, number);
        mpz_mul(square, square, square);
        total_add_term(&spread->squares, 2 * numeric_scale(number));
    }
}

/* (n * sum of squares - square of sum) / (n * n), or over n * (n - 1) for a sample. */
static Value variance(const Spread *spread, Arena *arena, bool is_sample) {
    int64_t count = spread->sum.count;
    if (count <= is_sample)
        return value_null();
    if (spread->sum.special != 0)
        return numeric_from_special(NAN);
    Value sum = total_value(&spread->sum.values, arena);
    Value squares = total_value(&spread->squares, arena);
    Value top =
        numeric_subtract(arena, numeric_multiply(arena, numeric_from_int64(arena, count), squares),
                         numeric_multiply(arena, sum, sum));
    if (numeric_sign(top) == 0)
        return numeric_from_int64(arena, 0);
    return numeric_divide(arena, top,
                          numeric_from_scaled(arena, (__int128)count * (count - is_sample), 0));
}

static Value deviation(const Spread *spread, Arena *arena, bool is_sample) {
    Value square = variance(spread, arena, is_sample);
    if (square.is_null || numeric_is_nan(square))
        return square;
    return numeric_square_root_to_scale(arena, square, numeric_scale(square));
}

static Value var_pop_finish(void *state, const Call *call) {
    return variance(state, call->arena, false);
}

static Value var_samp_finish(void *state, const Call *call) {
    return variance(state, call->arena, true);
}

static Value stddev_pop_finish(void *state, const Call *call) {
    return deviation(state, call->arena, false);
}

static Value stddev_samp_finish(void *state, const Call *call) {
    return deviation(state, call->arena, true);
}

static const Aggregate var_pop = {sizeof(Spread), spread_step, var_pop_finish};
static const Aggregate var_samp = {sizeof(Spread), spread_step, var_samp_finish};
static const Aggregate stddev_pop = {sizeof(Spread), spread_step, stddev_pop_finish};
static const Aggregate stddev_samp = {sizeof(Spread), spread_step, stddev_samp_finish};

/* clang-format off */
static const Builtin builtins[] = {
    {2108, "sum", {TYPE_INT4}, TYPE_INT8, IMMUTABLE, STRICT, NULL, "total", &integer_sum},
    {2107, "sum", {TYPE_INT8}, TYPE_NUMERIC, IMMUTABLE, STRICT, NULL, "total", &integer_sum},
    {2109, "sum", {TYPE_INT2}, TYPE_INT8, IMMUTABLE, STRICT, NULL, "total", &integer_sum},
    {2114, "sum", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT, NULL, "total", &numeric_sum},
    {2101, "avg", {TYPE_INT4}, TYPE_NUMERIC, IMMUTABLE, STRICT, NULL, "mean", &integer_mean},
    {2100, "avg", {TYPE_INT8}, TYPE_NUMERIC, IMMUTABLE, STRICT, NULL, "mean", &integer_mean},
    {2102, "avg", {TYPE_INT2}, TYPE_NUMERIC, IMMUTABLE, STRICT, NULL, "mean", &integer_mean},
    {2103, "avg", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT, NULL, "mean", &numeric_mean},
    {2719, "var_pop", {TYPE_INT4}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "variance of a population", &var_pop},
    {2718, "var_pop", {TYPE_INT8}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "variance of a population", &var_pop},
    {2720, "var_pop", {TYPE_INT2}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "variance of a population", &var_pop},
    {2723, "var_pop", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "variance of a population", &var_pop},
    {2642, "var_samp", {TYPE_INT4}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "variance of a sample", &var_samp},
    {2641, "var_samp", {TYPE_INT8}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "variance of a sample", &var_samp},
    {2643, "var_samp", {TYPE_INT2}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "variance of a sample", &var_samp},
    {2646, "var_samp", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "variance of a sample", &var_samp},
    {2149, "variance", {TYPE_INT4}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "variance of a sample", &var_samp},
    {2148, "variance", {TYPE_INT8}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "variance of a sample", &var_samp},
    {2150, "variance", {TYPE_INT2}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "variance of a sample", &var_samp},
    {2153, "variance", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "variance of a sample", &var_samp},
    {2725, "stddev_pop", {TYPE_INT4}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "standard deviation of a population", &stddev_pop},
    {2724, "stddev_pop", {TYPE_INT8}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "standard deviation of a population", &stddev_pop},
    {2726, "stddev_pop", {TYPE_INT2}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "standard deviation of a population", &stddev_pop},
    {2729, "stddev_pop", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "standard deviation of a population", &stddev_pop},
    {2713, "stddev_samp", {TYPE_INT4}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "standard deviation of a sample", &stddev_samp},
    {2712, "stddev_samp", {TYPE_INT8}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "standard deviation of a sample", &stddev_samp},
    {2714, "stddev_samp", {TYPE_INT2}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "standard deviation of a sample", &stddev_samp},
    {2717, "stddev_samp", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "standard deviation of a sample", &stddev_samp},
    {2155, "stddev", {TYPE_INT4}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "standard deviation of a sample", &stddev_samp},
    {2154, "stddev", {TYPE_INT8}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "standard deviation of a sample", &stddev_samp},
    {2156, "stddev", {TYPE_INT2}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "standard deviation of a sample", &stddev_samp},
    {2159, "stddev", {TYPE_NUMERIC}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     NULL, "standard deviation of a sample", &stddev_samp},
    {0},
};
/* clang-format on */

const Family numeric_sums_family = {.builtins = builtins};
