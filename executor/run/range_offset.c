/* The arithmetic of `RANGE ... offset PRECEDING`, for each type that has distances. */
#include <math.h>

#include "executor/run/frame.h"
#include "types/builtin_types.h"
#include "types/numeric/numeric.h"
#include "types/time/datetime.h"

static void require_size(bool is_valid) {
    if (!is_valid)
        raise_error(SQLSTATE_INVALID_PRECEDING_OR_FOLLOWING_SIZE,
                    "invalid preceding or following size in window function");
}

static int compare_wide(WideInteger value, WideInteger base, WideInteger offset, bool subtracts) {
    require_size(offset >= 0);
    WideInteger limit = subtracts ? base - offset : base + offset;
    return (value > limit) - (value < limit);
}

/* NaN follows all numbers. An infinite step back from an infinity reaches every one of them. */
static int compare_reals(double value, double base, double offset, bool subtracts) {
    require_size(offset >= 0);
    if (isnan(value) || isnan(base))
        return !!isnan(value) - !!isnan(base);
    double limit = subtracts ? base - offset : base + offset;
    return (value > limit) - (value < limit);
}

static int compare_numerics(Arena *arena, Value value, Value base, Value offset, bool subtracts) {
    require_size(!numeric_is_nan(offset) && numeric_sign(offset) >= 0);
    if (numeric_is_nan(value) || numeric_is_nan(base))
        return numeric_is_nan(value) - numeric_is_nan(base);
    Value limit = (subtracts ? numeric_subtract : numeric_add)(arena, base, offset);
    return numeric_is_nan(limit) ? 0 : numeric_compare(value, limit);
}

static int compare_timestamps(int64_t value, int64_t base, Interval offset, bool subtracts,
                              const Zone *zone) {
    require_size(interval_weight_us(offset) >= 0);
    int64_t limit =
        timestamp_add_interval(base, subtracts ? interval_negate(offset) : offset, zone);
    return (value > limit) - (value < limit);
}

static int compare_zoned_times(ZonedTime value, ZonedTime base, Interval offset, bool subtracts) {
    enum { SECOND_US = 1000000 };
    int order = compare_wide(value.time_us - (int64_t)value.seconds_east * SECOND_US,
                             base.time_us - (int64_t)base.seconds_east * SECOND_US, offset.time_us,
                             subtracts);
    return order ? order : base.seconds_east - value.seconds_east;
}

int compare_with_shifted(const Context *context, const Type *type, Value value, Value base,
                         Value offset, bool subtracts) {
    switch (type->oid) {
    case TYPE_FLOAT4:
    case TYPE_FLOAT8:
        return compare_reals(value.real, base.real, offset.real, subtracts);
    case TYPE_NUMERIC:
        return compare_numerics(context->arena, value, base, offset, subtracts);
    case TYPE_DATE:
        return compare_timestamps(date_to_timestamp(value.integer), date_to_timestamp(base.integer),
                                  interval_of(offset), subtracts, NULL);
    case TYPE_TIMESTAMP:
    case TYPE_TIMESTAMPTZ:
        return compare_timestamps(value.integer, base.integer, interval_of(offset), subtracts,
                                  zone_for_type(context->execution->environment, type));
    case TYPE_TIME: /* A time of day ignores an interval's days, and here does not wrap around. */
        return compare_wide(value.integer, base.integer, interval_of(offset).time_us, subtracts);
    case TYPE_TIMETZ:
        return compare_zoned_times(zoned_time_of(value), zoned_time_of(base), interval_of(offset),
                                   subtracts);
    case TYPE_INTERVAL:
        return compare_wide(interval_weight_us(interval_of(value)),
                            interval_weight_us(interval_of(base)),
                            interval_weight_us(interval_of(offset)), subtracts);
    default:
        return compare_wide(value.integer, base.integer, offset.integer, subtracts);
    }
}
