/* Moving dates and times by intervals, and measuring between them. */
#include "base/interrupt.h"
#include "types/registry.h"
#include "types/time/datetime.h"
#include "types/time/shown_clock.h"

static Oid argument_type(const Call *call, int index) {
    return type_base(call->argument_types[index])->oid;
}

static const Zone *argument_zone(const Call *call, int index) {
    return zone_for_type(call->environment, call->argument_types[index]);
}

/* A day that the new month lacks becomes its last. */
static int64_t add_months(int64_t day, int32_t months) {
    CivilDate date = civil_from_days(day);
    int64_t total = date.year * 12 + date.month - 1 + months;
    date.year = floor_divide(total, 12);
    date.month = (int)floor_modulo(total, 12) + 1;
    date.day = MINIMUM(date.day, days_in_month(date.year, date.month));
    return days_from_civil(date);
}

static int64_t move_wall_clock(int64_t timestamp, int32_t months, int32_t days, const Zone *zone) {
    int64_t local = timestamp_to_wall_clock(timestamp, zone), day = timestamp_day(local);
    day = (months ? add_months(day, months) : day) + days;
    WideInteger moved = timestamp_join(day, timestamp_time_of_day(local));
    if (zone && fits_int64(moved))
        moved -= zone_seconds_at_local(zone, (int64_t)moved) * US_PER_SECOND;
    return timestamp_checked(moved);
}

int64_t timestamp_add_interval(int64_t timestamp, Interval interval, const Zone *zone) {
    if (!timestamp_is_finite(timestamp))
        return timestamp;
    if (interval.months)
        timestamp = move_wall_clock(timestamp, interval.months, 0, zone);
    if (interval.days)
        timestamp = move_wall_clock(timestamp, 0, interval.days, zone);
    return timestamp_checked((WideInteger)timestamp + interval.time_us);
}

static int64_t time_add_interval(int64_t time_us, Interval interval) {
    return timestamp_time_of_day(time_us + interval.time_us % US_PER_DAY);
}

static Value move_argument(const Call *call, int index, Interval interval) {
    Value value = call->arguments[index];
    switch (argument_type(call, index)) {
    case TYPE_DATE:
        return value_integer(
            timestamp_add_interval(date_to_timestamp(value.integer), interval, NULL));
    case TYPE_TIME:
        return value_integer(time_add_interval(value.integer, interval));
    case TYPE_TIMETZ: {
        ZonedTime time = zoned_time_of(value);
        time.time_us = time_add_interval(time.time_us, interval);
        return zoned_time_value(call->arena, time);
    }
    default:
        return value_integer(
            timestamp_add_interval(value.integer, interval, argument_zone(call, index)));
    }
}

static Value plus_interval(const Call *call) {
    return move_argument(call, 0, interval_of(call->arguments[1]));
}

static Value interval_plus(const Call *call) {
    return move_argument(call, 1, interval_of(call->arguments[0]));
}

static Value minus_interval(const Call *call) {
    return move_argument(call, 0, interval_negate(interval_of(call->arguments[1])));
}

static Value move_date(int64_t date, int64_t days) {
    if (!date_is_finite(date))
        return value_integer(date);
    if (!date_is_in_range(date + days))
        raise_error(SQLSTATE_DATETIME_FIELD_OVERFLOW, "date out of range");
    return value_integer(date + days);
}

static Value date_plus_days(const Call *call) {
    return move_date(call->arguments[0].integer, call->arguments[1].integer);
}

static Value days_plus_date(const Call *call) {
    return move_date(call->arguments[1].integer, call->arguments[0].integer);
}

static Value date_minus_days(const Call *call) {
    return move_date(call->arguments[0].integer, -call->arguments[1].integer);
}

static Value date_minus_date(const Call *call) {
    int64_t left = call->arguments[0].integer, right = call->arguments[1].integer;
    if (!date_is_finite(left) || !date_is_finite(right))
        raise_error(SQLSTATE_DATETIME_FIELD_OVERFLOW, "cannot subtract infinite dates");
    return value_integer(left - right);
}

static Value time_minus_time(const Call *call) {
    int64_t time_us = call->arguments[0].integer - call->arguments[1].integer;
    return interval_value(call->arena, (Interval){.time_us = time_us});
}

static Value timestamp_minus_timestamp(const Call *call) {
    int64_t left = call->arguments[0].integer, right = call->arguments[1].integer;
    if (!timestamp_is_finite(left) || !timestamp_is_finite(right))
        raise_error(SQLSTATE_DATETIME_FIELD_OVERFLOW, "cannot subtract infinite timestamps");
    int64_t time_us = interval_checked(0, 0, (WideInteger)left - right).time_us;
    return interval_value(call->arena,
                          interval_checked(0, time_us / US_PER_DAY, time_us % US_PER_DAY));
}

/* Subtracts field by field. A month that is borrowed is as long as the earlier date's. */
static Interval calendar_difference(int64_t later, int64_t earlier) {
    CivilDate to = civil_from_days(timestamp_day(later));
    CivilDate from = civil_from_days(timestamp_day(earlier));
    int64_t time_us = timestamp_time_of_day(later) - timestamp_time_of_day(earlier);
    int64_t days = to.day - from.day - (time_us < 0);
    int64_t months = (to.year - from.year) * 12 + to.month - from.month - (days < 0);
    return interval_checked(months, days < 0 ? days + days_in_month(from.year, from.month) : days,
                            timestamp_time_of_day(time_us));
}

static Value age_at(const Call *call, int64_t moment, int64_t birth) {
    const Zone *zone = argument_zone(call, 0);
    int64_t later = timestamp_to_wall_clock(timestamp_checked(MAXIMUM(moment, birth)), zone);
    int64_t earlier = timestamp_to_wall_clock(timestamp_checked(MINIMUM(moment, birth)), zone);
    Interval age = calendar_difference(later, earlier);
    return interval_value(call->arena, moment < birth ? interval_negate(age) : age);
}

static Value age_between(const Call *call) {
    return age_at(call, call->arguments[0].integer, call->arguments[1].integer);
}

static Value age_today(const Call *call) {
    const Zone *zone = zone_of_session(call->environment);
    int64_t midnight =
        timestamp_day(zone_to_local(zone, shown_transaction_time(call->environment))) * US_PER_DAY;
    return age_at(call, argument_zone(call, 0) ? zone_to_utc(zone, midnight) : midnight,
                  call->arguments[0].integer);
}

/* The end is null if either bound was, and then the start is the other. */
typedef struct Period {
    Value start, end;
} Period;

static int compare_bounds(const Call *call, Value left, Value right) {
    const Type *type = call->argument_types[0];
    return type->methods->compare(type, left, right);
}

static Period period_argument(const Call *call, int index) {
    Value start = call->arguments[index], end = call->arguments[index + 1];
    if (argument_type(call, index + 1) == TYPE_INTERVAL && !end.is_null)
        end = start.is_null ? start : move_argument(call, index, interval_of(end));
    if (start.is_null || (!end.is_null && compare_bounds(call, start, end) > 0))
        return (Period){end, start};
    return (Period){start, end};
}

static Value overlaps(const Call *call) {
    Period first = period_argument(call, 0), second = period_argument(call, 2);
    if (first.start.is_null || second.start.is_null)
        return value_null();
    int order = compare_bounds(call, first.start, second.start);
    Period earlier = order < 0 ? first : second, later = order < 0 ? second : first;
    if (earlier.end.is_null)
        return value_null();
    if (order != 0 && compare_bounds(call, later.start, earlier.end) < 0)
        return value_bool(true);
    return later.end.is_null ? value_null() : value_bool(order == 0);
}

static Value date_bin(const Call *call) {
    Interval stride = interval_of(call->arguments[0]);
    int64_t timestamp = call->arguments[1].integer, origin = call->arguments[2].integer;
    if (!timestamp_is_finite(timestamp))
        return value_integer(timestamp);
    if (!timestamp_is_finite(origin))
        raise_error(SQLSTATE_DATETIME_FIELD_OVERFLOW, "origin out of range");
    if (stride.months)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "timestamps cannot be binned into intervals containing months or years");
    int64_t stride_us = interval_checked(0, 0, interval_weight_us(stride)).time_us;
    if (stride_us <= 0)
        raise_error(SQLSTATE_DATETIME_FIELD_OVERFLOW, "stride must be greater than zero");
    int64_t elapsed_us = interval_checked(0, 0, (WideInteger)timestamp - origin).time_us;
    return value_integer(
        timestamp_checked((WideInteger)timestamp - floor_modulo(elapsed_us, stride_us)));
}

typedef struct Series {
    int64_t next, last;
    Interval step;
    bool is_rising, has_zone;
} Series;

static void *series_start(const Call *call) {
    Interval step = interval_of(call->arguments[2]);
    if (interval_weight_us(step) == 0)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "step size cannot equal zero");
    Series series = {call->arguments[0].integer, call->arguments[1].integer, step,
                     interval_weight_us(step) > 0, argument_type(call, 0) == TYPE_TIMESTAMPTZ};
    return arena_copy(call->arena, &series, sizeof series);
}

static bool series_next(void *state, const Call *call, Value *columns) {
    Series *series = state;
    interrupt_check();
    if (series->is_rising ? series->next > series->last : series->next < series->last)
        return false;
    columns[0] = value_integer(series->next);
    const Zone *zone = series->has_zone ? zone_of_session(call->environment) : NULL;
    series->next = timestamp_add_interval(series->next, series->step, zone);
    return true;
}

static const SetFunction series = {series_start, series_next};

/* clang-format off */
static const Builtin builtins[] = {
    {1100, "+", {TYPE_DATE, TYPE_INT4}, TYPE_DATE, IMMUTABLE, STRICT,
     date_plus_days, "some days later"},
    {2555, "+", {TYPE_INT4, TYPE_DATE}, TYPE_DATE, IMMUTABLE, STRICT,
     days_plus_date, "some days later"},
    {1101, "-", {TYPE_DATE, TYPE_INT4}, TYPE_DATE, IMMUTABLE, STRICT,
     date_minus_days, "some days earlier"},
    {1099, "-", {TYPE_DATE, TYPE_DATE}, TYPE_INT4, IMMUTABLE, STRICT,
     date_minus_date, "the days between"},
    {1076, "+", {TYPE_DATE, TYPE_INTERVAL}, TYPE_TIMESTAMP, IMMUTABLE, STRICT,
     plus_interval, "later by a span"},
    {2551, "+", {TYPE_INTERVAL, TYPE_DATE}, TYPE_TIMESTAMP, IMMUTABLE, STRICT,
     interval_plus, "later by a span"},
    {1077, "-", {TYPE_DATE, TYPE_INTERVAL}, TYPE_TIMESTAMP, IMMUTABLE, STRICT,
     minus_interval, "earlier by a span"},
    {1800, "+", {TYPE_TIME, TYPE_INTERVAL}, TYPE_TIME, IMMUTABLE, STRICT,
     plus_interval, "later by a span"},
    {1849, "+", {TYPE_INTERVAL, TYPE_TIME}, TYPE_TIME, IMMUTABLE, STRICT,
     interval_plus, "later by a span"},
    {1801, "-", {TYPE_TIME, TYPE_INTERVAL}, TYPE_TIME, IMMUTABLE, STRICT,
     minus_interval, "earlier by a span"},
    {1802, "+", {TYPE_TIMETZ, TYPE_INTERVAL}, TYPE_TIMETZ, IMMUTABLE, STRICT,
     plus_interval, "later by a span"},
    {2552, "+", {TYPE_INTERVAL, TYPE_TIMETZ}, TYPE_TIMETZ, IMMUTABLE, STRICT,
     interval_plus, "later by a span"},
    {1803, "-", {TYPE_TIMETZ, TYPE_INTERVAL}, TYPE_TIMETZ, IMMUTABLE, STRICT,
     minus_interval, "earlier by a span"},
    {2066, "+", {TYPE_TIMESTAMP, TYPE_INTERVAL}, TYPE_TIMESTAMP, IMMUTABLE, STRICT,
     plus_interval, "later by a span"},
    {2553, "+", {TYPE_INTERVAL, TYPE_TIMESTAMP}, TYPE_TIMESTAMP, IMMUTABLE, STRICT,
     interval_plus, "later by a span"},
    {2068, "-", {TYPE_TIMESTAMP, TYPE_INTERVAL}, TYPE_TIMESTAMP, IMMUTABLE, STRICT,
     minus_interval, "earlier by a span"},
    {1327, "+", {TYPE_TIMESTAMPTZ, TYPE_INTERVAL}, TYPE_TIMESTAMPTZ, STABLE, STRICT,
     plus_interval, "later by a span"},
    {2554, "+", {TYPE_INTERVAL, TYPE_TIMESTAMPTZ}, TYPE_TIMESTAMPTZ, STABLE, STRICT,
     interval_plus, "later by a span"},
    {1329, "-", {TYPE_TIMESTAMPTZ, TYPE_INTERVAL}, TYPE_TIMESTAMPTZ, STABLE, STRICT,
     minus_interval, "earlier by a span"},
    {1399, "-", {TYPE_TIME, TYPE_TIME}, TYPE_INTERVAL, IMMUTABLE, STRICT,
     time_minus_time, "the span between"},
    {2067, "-", {TYPE_TIMESTAMP, TYPE_TIMESTAMP}, TYPE_INTERVAL, IMMUTABLE, STRICT,
     timestamp_minus_timestamp, "the days and time between"},
    {2058, "age", {TYPE_TIMESTAMP, TYPE_TIMESTAMP}, TYPE_INTERVAL, IMMUTABLE, STRICT,
     age_between, "the years, months and days between"},
    {2059, "age", {TYPE_TIMESTAMP}, TYPE_INTERVAL, STABLE, STRICT,
     age_today, "the years, months and days until today"},
    {6177, "date_bin", {TYPE_INTERVAL, TYPE_TIMESTAMP, TYPE_TIMESTAMP}, TYPE_TIMESTAMP,
     IMMUTABLE, STRICT, date_bin, "rounds down to whole strides from an origin"},
    {938, "generate_series", {TYPE_TIMESTAMP, TYPE_TIMESTAMP, TYPE_INTERVAL}, TYPE_TIMESTAMP,
     IMMUTABLE, STRICT, NULL, "moments a step apart", .set = &series},
    {1328, "-", {TYPE_TIMESTAMPTZ, TYPE_TIMESTAMPTZ}, TYPE_INTERVAL, IMMUTABLE, STRICT,
     timestamp_minus_timestamp, "the days and time between"},
    {1199, "age", {TYPE_TIMESTAMPTZ, TYPE_TIMESTAMPTZ}, TYPE_INTERVAL, IMMUTABLE, STRICT,
     age_between, "the years, months and days between"},
    {1386, "age", {TYPE_TIMESTAMPTZ}, TYPE_INTERVAL, STABLE, STRICT,
     age_today, "the years, months and days until today"},
    {6178, "date_bin", {TYPE_INTERVAL, TYPE_TIMESTAMPTZ, TYPE_TIMESTAMPTZ}, TYPE_TIMESTAMPTZ,
     IMMUTABLE, STRICT, date_bin, "rounds down to whole strides from an origin"},
    {939, "generate_series", {TYPE_TIMESTAMPTZ, TYPE_TIMESTAMPTZ, TYPE_INTERVAL}, TYPE_TIMESTAMPTZ,
     STABLE, STRICT, NULL, "moments a step apart", .set = &series},
    {1271, "overlaps", {TYPE_TIMETZ, TYPE_TIMETZ, TYPE_TIMETZ, TYPE_TIMETZ}, TYPE_BOOL,
     IMMUTABLE, SEES_NULLS, overlaps, "whether two periods share a moment"},
    {1308, "overlaps", {TYPE_TIME, TYPE_TIME, TYPE_TIME, TYPE_TIME}, TYPE_BOOL,
     IMMUTABLE, SEES_NULLS, overlaps, "whether two periods share a moment"},
    {1309, "overlaps", {TYPE_TIME, TYPE_INTERVAL, TYPE_TIME, TYPE_INTERVAL}, TYPE_BOOL,
     IMMUTABLE, SEES_NULLS, overlaps, "whether two periods share a moment"},
    {1310, "overlaps", {TYPE_TIME, TYPE_TIME, TYPE_TIME, TYPE_INTERVAL}, TYPE_BOOL,
     IMMUTABLE, SEES_NULLS, overlaps, "whether two periods share a moment"},
    {1311, "overlaps", {TYPE_TIME, TYPE_INTERVAL, TYPE_TIME, TYPE_TIME}, TYPE_BOOL,
     IMMUTABLE, SEES_NULLS, overlaps, "whether two periods share a moment"},
    {2041, "overlaps", {TYPE_TIMESTAMP, TYPE_TIMESTAMP, TYPE_TIMESTAMP, TYPE_TIMESTAMP}, TYPE_BOOL,
     IMMUTABLE, SEES_NULLS, overlaps, "whether two periods share a moment"},
    {2042, "overlaps", {TYPE_TIMESTAMP, TYPE_INTERVAL, TYPE_TIMESTAMP, TYPE_INTERVAL}, TYPE_BOOL,
     IMMUTABLE, SEES_NULLS, overlaps, "whether two periods share a moment"},
    {2043, "overlaps", {TYPE_TIMESTAMP, TYPE_TIMESTAMP, TYPE_TIMESTAMP, TYPE_INTERVAL}, TYPE_BOOL,
     IMMUTABLE, SEES_NULLS, overlaps, "whether two periods share a moment"},
    {2044, "overlaps", {TYPE_TIMESTAMP, TYPE_INTERVAL, TYPE_TIMESTAMP, TYPE_TIMESTAMP}, TYPE_BOOL,
     IMMUTABLE, SEES_NULLS, overlaps, "whether two periods share a moment"},
    {1304, "overlaps", {TYPE_TIMESTAMPTZ, TYPE_TIMESTAMPTZ, TYPE_TIMESTAMPTZ, TYPE_TIMESTAMPTZ},
     TYPE_BOOL, IMMUTABLE, SEES_NULLS, overlaps, "whether two periods share a moment"},
    {1305, "overlaps", {TYPE_TIMESTAMPTZ, TYPE_INTERVAL, TYPE_TIMESTAMPTZ, TYPE_INTERVAL},
     TYPE_BOOL, STABLE, SEES_NULLS, overlaps, "whether two periods share a moment"},
    {1306, "overlaps", {TYPE_TIMESTAMPTZ, TYPE_TIMESTAMPTZ, TYPE_TIMESTAMPTZ, TYPE_INTERVAL},
     TYPE_BOOL, STABLE, SEES_NULLS, overlaps, "whether two periods share a moment"},
    {1307, "overlaps", {TYPE_TIMESTAMPTZ, TYPE_INTERVAL, TYPE_TIMESTAMPTZ, TYPE_TIMESTAMPTZ},
     TYPE_BOOL, STABLE, SEES_NULLS, overlaps, "whether two periods share a moment"},
    {0},
};
/* clang-format on */

const Family time_arithmetic_family = {.builtins = builtins};
