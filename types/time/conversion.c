/* From one time type to another: casts, AT TIME ZONE, and a date joined to a time. */
#include "types/registry.h"
#include "types/time/datetime.h"
#include "types/time/shown_clock.h"

static _Noreturn void raise_date_too_late(void) {
    raise_error(SQLSTATE_DATETIME_FIELD_OVERFLOW, "date out of range for timestamp");
}

int64_t date_to_timestamp(int64_t date) {
    if (!date_is_finite(date))
        return date < 0 ? TIMESTAMP_MINUS_INFINITY : TIMESTAMP_INFINITY;
    if (date >= TIMESTAMP_END_DAY)
        raise_date_too_late();
    return date * US_PER_DAY;
}

static int64_t wall_clock_argument(const Call *call) {
    return timestamp_to_wall_clock(call->arguments[0].integer,
                                   zone_for_type(call->environment, call->argument_types[0]));
}

static Value local_timestamp(const Zone *zone, int64_t utc) {
    return value_integer(timestamp_is_finite(utc) ? timestamp_checked(zone_to_local(zone, utc))
                                                  : utc);
}

static Value session_timestamptz(const Call *call, int64_t local) {
    return value_integer(zone_to_utc(zone_of_session(call->environment), local));
}

static Value cast_date_to_timestamp(const Call *call) {
    return value_integer(date_to_timestamp(call->arguments[0].integer));
}

static Value cast_date_to_timestamptz(const Call *call) {
    return session_timestamptz(call, date_to_timestamp(call->arguments[0].integer));
}

static Value cast_timestamp_to_timestamptz(const Call *call) {
    return session_timestamptz(call, call->arguments[0].integer);
}

static Value cast_timestamptz_to_timestamp(const Call *call) {
    return local_timestamp(zone_of_session(call->environment), call->arguments[0].integer);
}

static Value cast_any_timestamp_to_date(const Call *call) {
    int64_t local = wall_clock_argument(call);
    if (!timestamp_is_finite(local))
        return value_integer(local < 0 ? DATE_MINUS_INFINITY : DATE_INFINITY);
    if (!date_is_in_range(timestamp_day(local)))
        raise_error(SQLSTATE_DATETIME_FIELD_OVERFLOW, "date out of range");
    return value_integer(timestamp_day(local));
}

static Value cast_any_timestamp_to_time(const Call *call) {
    int64_t local = wall_clock_argument(call);
    return timestamp_is_finite(local) ? value_integer(timestamp_time_of_day(local)) : value_null();
}

static Value cast_timestamptz_to_timetz(const Call *call) {
    int64_t utc = call->arguments[0].integer;
    if (!timestamp_is_finite(utc))
        return value_null();
    int32_t offset = zone_offset_at(zone_of_session(call->environment), utc)->seconds;
    return zoned_time_value(
        call->arena, (ZonedTime){timestamp_time_of_day(utc + offset * US_PER_SECOND), offset});
}

static Value cast_time_to_timetz(const Call *call) {
    const Zone *zone = zone_of_session(call->environment);
    int64_t today = timestamp_day(zone_to_local(zone, shown_transaction_time(call->environment)));
    int64_t time_us = call->arguments[0].integer;
    int32_t offset = zone_seconds_at_local(zone, today * US_PER_DAY + time_us);
    return zoned_time_value(call->arena, (ZonedTime){time_us, offset});
}

static Value cast_timetz_to_time(const Call *call) {
    return value_integer(zoned_time_of(call->arguments[0]).time_us);
}

static Value cast_time_to_interval(const Call *call) {
    return interval_value(call->arena, (Interval){.time_us = call->arguments[0].integer});
}

static Value cast_interval_to_time(const Call *call) {
    return value_integer(timestamp_time_of_day(interval_of(call->arguments[0]).time_us));
}

/* The date may be either argument, and the time may have a zone. */
static Value join_date_and_time(const Call *call) {
    int date_index = type_base(call->argument_types[0])->oid == TYPE_DATE ? 0 : 1;
    int64_t midnight = date_to_timestamp(call->arguments[date_index].integer);
    if (!timestamp_is_finite(midnight))
        return value_integer(midnight);
    Value time = call->arguments[1 - date_index];
    if (type_base(call->argument_types[1 - date_index])->oid == TYPE_TIME)
        return value_integer(timestamp_checked((WideInteger)midnight + time.integer));
    ZonedTime zoned = zoned_time_of(time);
    WideInteger utc = (WideInteger)midnight + zoned.time_us - zoned.seconds_east * US_PER_SECOND;
    if (!timestamp_is_in_range(utc))
        raise_date_too_late();
    return value_integer((int64_t)utc);
}

static Value join_in_session_zone(const Call *call) {
    return session_timestamptz(call, join_date_and_time(call).integer);
}

/* The first argument of timezone(): a name, or an interval east of Greenwich. */
static Zone zone_argument(const Call *call) {
    if (type_base(call->argument_types[0])->oid != TYPE_INTERVAL)
        return zone_from_argument(call->arguments[0]);
    Interval offset = interval_of(call->arguments[0]);
    if (offset.months || offset.days) {
        Buffer text = {.arena = call->arena};
        interval_append(&text, offset, call->environment->settings->interval_style);
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "interval time zone \"%s\" must not include months or days",
                    buffer_string(&text));
    }
    int64_t hours = offset.time_us / US_PER_HOUR;
    if (hours < -ZONE_MAX_HOURS || hours > ZONE_MAX_HOURS)
        raise_error(SQLSTATE_INVALID_TIME_ZONE_DISPLACEMENT_VALUE,
                    "time zone displacement out of range");
    return zone_fixed((int32_t)(offset.time_us / US_PER_SECOND));
}

static Value timestamptz_at_zone(const Call *call) {
    Zone zone = zone_argument(call);
    return local_timestamp(&zone, call->arguments[1].integer);
}

static Value timestamp_at_zone(const Call *call) {
    Zone zone = zone_argument(call);
    return value_integer(zone_to_utc(&zone, call->arguments[1].integer));
}

static Value timetz_at_zone(const Call *call) {
    Zone zone = zone_argument(call);
    int32_t offset = zone_offset_at(&zone, shown_transaction_time(call->environment))->seconds;
    ZonedTime time = zoned_time_of(call->arguments[1]);
    int64_t moved = time.time_us + (offset - time.seconds_east) * US_PER_SECOND;
    return zoned_time_value(call->arena, (ZonedTime){timestamp_time_of_day(moved), offset});
}

static const Cast casts[] = {
    {TYPE_DATE, TYPE_TIMESTAMP, CAST_IMPLICIT, cast_date_to_timestamp, IMMUTABLE},
    {TYPE_DATE, TYPE_TIMESTAMPTZ, CAST_IMPLICIT, cast_date_to_timestamptz, STABLE},
    {TYPE_TIME, TYPE_INTERVAL, CAST_IMPLICIT, cast_time_to_interval, IMMUTABLE},
    {TYPE_TIME, TYPE_TIMETZ, CAST_IMPLICIT, cast_time_to_timetz, STABLE},
    {TYPE_TIMETZ, TYPE_TIME, CAST_ASSIGNMENT, cast_timetz_to_time, IMMUTABLE},
    {TYPE_TIMESTAMP, TYPE_DATE, CAST_ASSIGNMENT, cast_any_timestamp_to_date, IMMUTABLE},
    {TYPE_TIMESTAMP, TYPE_TIME, CAST_ASSIGNMENT, cast_any_timestamp_to_time, IMMUTABLE},
    {TYPE_TIMESTAMP, TYPE_TIMESTAMPTZ, CAST_IMPLICIT, cast_timestamp_to_timestamptz, STABLE},
    {TYPE_TIMESTAMPTZ, TYPE_DATE, CAST_ASSIGNMENT, cast_any_timestamp_to_date, STABLE},
    {TYPE_TIMESTAMPTZ, TYPE_TIME, CAST_ASSIGNMENT, cast_any_timestamp_to_time, STABLE},
    {TYPE_TIMESTAMPTZ, TYPE_TIMETZ, CAST_ASSIGNMENT, cast_timestamptz_to_timetz, STABLE},
    {TYPE_TIMESTAMPTZ, TYPE_TIMESTAMP, CAST_ASSIGNMENT, cast_timestamptz_to_timestamp, STABLE},
    {TYPE_INTERVAL, TYPE_TIME, CAST_ASSIGNMENT, cast_interval_to_time, IMMUTABLE},
    {0},
};

/* clang-format off */
static const Builtin builtins[] = {
    {2029, "date", {TYPE_TIMESTAMP}, TYPE_DATE, IMMUTABLE, STRICT,
     cast_any_timestamp_to_date, "the date of a timestamp"},
    {1178, "date", {TYPE_TIMESTAMPTZ}, TYPE_DATE, STABLE, STRICT,
     cast_any_timestamp_to_date, "the date in the session's zone"},
    {1360, "+", {TYPE_DATE, TYPE_TIME}, TYPE_TIMESTAMP, IMMUTABLE, STRICT,
     join_date_and_time, "a date at a time"},
    {1363, "+", {TYPE_TIME, TYPE_DATE}, TYPE_TIMESTAMP, IMMUTABLE, STRICT,
     join_date_and_time, "a date at a time"},
    {1361, "+", {TYPE_DATE, TYPE_TIMETZ}, TYPE_TIMESTAMPTZ, IMMUTABLE, STRICT,
     join_date_and_time, "a date at a time"},
    {1366, "+", {TYPE_TIMETZ, TYPE_DATE}, TYPE_TIMESTAMPTZ, IMMUTABLE, STRICT,
     join_date_and_time, "a date at a time"},
    {2025, "timestamp", {TYPE_DATE, TYPE_TIME}, TYPE_TIMESTAMP, IMMUTABLE, STRICT,
     join_date_and_time, "a date at a time"},
    {1359, "timestamptz", {TYPE_DATE, TYPE_TIMETZ}, TYPE_TIMESTAMPTZ, IMMUTABLE, STRICT,
     join_date_and_time, "a date at a time"},
    {1176, "timestamptz", {TYPE_DATE, TYPE_TIME}, TYPE_TIMESTAMPTZ, STABLE, STRICT,
     join_in_session_zone, "a date at a time in the session's zone"},
    {1159, "timezone", {TYPE_TEXT, TYPE_TIMESTAMPTZ}, TYPE_TIMESTAMP, IMMUTABLE, STRICT,
     timestamptz_at_zone, "what the clocks of a zone show"},
    {1026, "timezone", {TYPE_INTERVAL, TYPE_TIMESTAMPTZ}, TYPE_TIMESTAMP, IMMUTABLE, STRICT,
     timestamptz_at_zone, "what the clocks of a zone show"},
    {2069, "timezone", {TYPE_TEXT, TYPE_TIMESTAMP}, TYPE_TIMESTAMPTZ, IMMUTABLE, STRICT,
     timestamp_at_zone, "when the clocks of a zone show this"},
    {2070, "timezone", {TYPE_INTERVAL, TYPE_TIMESTAMP}, TYPE_TIMESTAMPTZ, IMMUTABLE, STRICT,
     timestamp_at_zone, "when the clocks of a zone show this"},
    {2037, "timezone", {TYPE_TEXT, TYPE_TIMETZ}, TYPE_TIMETZ, STABLE, STRICT,
     timetz_at_zone, "the same time in another zone"},
    {2038, "timezone", {TYPE_INTERVAL, TYPE_TIMETZ}, TYPE_TIMETZ, IMMUTABLE, STRICT,
     timetz_at_zone, "the same time in another zone"},
    {0},
};
/* clang-format on */

const Family time_conversion_family = {.builtins = builtins, .casts = casts};
