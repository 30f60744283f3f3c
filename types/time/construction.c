/* Dates and times from the clock, and from numbers. */
#include <ctype.h>
#include <math.h>

#include "base/clock.h"
#include "types/registry.h"
#include "types/time/datetime.h"
#include "types/time/datetime_input.h"
#include "types/time/shown_clock.h"
#include "types/time/template.h"

static Value transaction_timestamp(const Call *call) {
    return value_integer(shown_transaction_time(call->environment));
}

static Value statement_timestamp(const Call *call) {
    return value_integer(shown_time(call->environment, call->environment->statement_time));
}

static Value clock_timestamp(const Call *call) {
    return value_integer(shown_time(call->environment, clock_timestamp_us()));
}

static Value time_of_day_text(const Call *call) {
    return timestamp_to_char(call->arena, shown_time(call->environment, clock_timestamp_us()),
                             zone_of_session(call->environment),
                             value_string("Dy Mon DD HH24:MI:SS.US YYYY TZ"));
}

/* From a year, a month and a day. A negative year is BC. */
static int64_t day_from_arguments(const Value *arguments) {
    int64_t year = arguments[0].integer;
    CivilDate date = {year + (year < 0), (int)arguments[1].integer, (int)arguments[2].integer};
    if (year == 0 || year == INT32_MIN || date.month < 1 || date.month > 12 || date.day < 1 ||
        date.day > days_in_month(date.year, date.month))
        raise_error(SQLSTATE_DATETIME_FIELD_OVERFLOW,
                    "date field value out of range: %" PRId64 "-%02d-%02d", year, date.month,
                    date.day);
    int64_t day = days_from_civil(date);
    if (!date_is_in_range(day))
        raise_error(SQLSTATE_DATETIME_FIELD_OVERFLOW, "date out of range: %" PRId64 "-%02d-%02d",
                    date.year, date.month, date.day);
    return day;
}

/* From hours, minutes and seconds. */
static int64_t time_from_arguments(const Value *arguments) {
    int hour = (int)arguments[0].integer, minute = (int)arguments[1].integer;
    double second_us = rint(arguments[2].real * US_PER_SECOND);
    if (hour >= 0 && hour <= 24 && minute >= 0 && minute < 60 && second_us >= 0 &&
        second_us <= US_PER_MINUTE) {
        int64_t time_us = clock_time_join((ClockTime){hour, minute, 0, (int)second_us});
        if (time_us <= US_PER_DAY)
            return time_us;
    }
    raise_error(SQLSTATE_DATETIME_FIELD_OVERFLOW, "time field value out of range: %d:%02d:%02g",
                hour, minute, arguments[2].real);
}

static Value make_date(const Call *call) {
    return value_integer(day_from_arguments(call->arguments));
}

static Value make_time(const Call *call) {
    return value_integer(time_from_arguments(call->arguments));
}

static Value make_timestamp(const Call *call) {
    int64_t day = day_from_arguments(call->arguments);
    return value_integer(
        timestamp_checked(timestamp_join(day, time_from_arguments(call->arguments + 3))));
}

static Value make_timestamptz(const Call *call) {
    return value_integer(
        zone_to_utc(zone_of_session(call->environment), make_timestamp(call).integer));
}

/* Here +02 is east of Greenwich, as in a literal, although AT TIME ZONE reads it as POSIX does. */
static Zone offset_or_named_zone(Arena *arena, Value name) {
    const char *text = value_to_string(arena, name);
    if (isdigit((unsigned char)text[0]))
        error_raise(&(Error){
            .sqlstate = SQLSTATE_INVALID_PARAMETER_VALUE,
            .message =
                error_format("invalid input syntax for type numeric time zone: \"%s\"", text),
            .hint = "Numeric time zones must have \"-\" or \"+\" as first character.",
        });
    int32_t seconds_east = 0;
    OffsetStatus status = zone_offset_parse(text, &seconds_east);
    if (status == OFFSET_OUT_OF_RANGE)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "numeric time zone \"%s\" out of range",
                    text);
    return status == OFFSET_VALID ? zone_fixed(seconds_east) : zone_from_argument(name);
}

static Value make_timestamptz_in_zone(const Call *call) {
    int64_t local = make_timestamp(call).integer;
    Zone zone = offset_or_named_zone(call->arena, call->arguments[6]);
    return value_integer(zone_to_utc(&zone, local));
}

static Value make_interval(const Call *call) {
    static const Unit units[] = {UNIT_YEAR, UNIT_MONTH, UNIT_WEEK,
                                 UNIT_DAY,  UNIT_HOUR,  UNIT_MINUTE};
    const int seconds_index = COUNT_OF(units);
    WideInteger months = 0, days = 0, time_us = 0;
    for (int i = 0; i < MINIMUM(call->argument_count, seconds_index); i++) {
        WideInteger count = call->arguments[i].integer;
        months += count * unit_lengths[units[i]].months;
        days += count * unit_lengths[units[i]].days;
        time_us += count * unit_lengths[units[i]].time_us;
    }
    /* fmin also turns NaN into a number that is out of range. */
    if (call->argument_count > seconds_index)
        time_us += (WideInteger)rint(fmax(fmin(call->arguments[seconds_index].real, 1e20), -1e20) *
                                     US_PER_SECOND);
    return interval_value(call->arena, interval_checked(months, days, time_us));
}

static Value from_unix_seconds(const Call *call) {
    double seconds = call->arguments[0].real;
    if (isnan(seconds))
        raise_error(SQLSTATE_DATETIME_FIELD_OVERFLOW, "timestamp cannot be NaN");
    if (isinf(seconds))
        return value_integer(seconds < 0 ? TIMESTAMP_MINUS_INFINITY : TIMESTAMP_INFINITY);
    double timestamp = rint((seconds - UNIX_SECOND_OF_2000) * US_PER_SECOND);
    if (fabs(timestamp) > 1e30 || !timestamp_is_in_range((WideInteger)timestamp))
        raise_error(SQLSTATE_DATETIME_FIELD_OVERFLOW, "timestamp out of range: \"%g\"", seconds);
    return value_integer((int64_t)timestamp);
}

/* clang-format off */
static const Builtin builtins[] = {
    {1299, "now", {0}, TYPE_TIMESTAMPTZ, STABLE, STRICT,
     transaction_timestamp, "when the transaction began"},
    {2647, "transaction_timestamp", {0}, TYPE_TIMESTAMPTZ, STABLE, STRICT,
     transaction_timestamp, "when the transaction began"},
    {2648, "statement_timestamp", {0}, TYPE_TIMESTAMPTZ, STABLE, STRICT,
     statement_timestamp, "when the statement began"},
    {2649, "clock_timestamp", {0}, TYPE_TIMESTAMPTZ, VOLATILE, STRICT,
     clock_timestamp, "this very moment"},
    {274, "timeofday", {0}, TYPE_TEXT, VOLATILE, STRICT,
     time_of_day_text, "this very moment, as text"},
    {1158, "to_timestamp", {TYPE_FLOAT8}, TYPE_TIMESTAMPTZ, IMMUTABLE, STRICT,
     from_unix_seconds, "the moment some seconds after 1970 began"},
    {3846, "make_date", {TYPE_INT4, TYPE_INT4, TYPE_INT4}, TYPE_DATE, IMMUTABLE, STRICT,
     make_date, "a date from its fields", .argument_names = "year,month,day"},
    {3847, "make_time", {TYPE_INT4, TYPE_INT4, TYPE_FLOAT8}, TYPE_TIME, IMMUTABLE, STRICT,
     make_time, "a time from its fields", .argument_names = "hour,min,sec"},
    {3461, "make_timestamp", {TYPE_INT4, TYPE_INT4, TYPE_INT4, TYPE_INT4, TYPE_INT4, TYPE_FLOAT8},
     TYPE_TIMESTAMP, IMMUTABLE, STRICT, make_timestamp, "a timestamp from its fields",
     .argument_names = "year,month,mday,hour,min,sec"},
    {3462, "make_timestamptz", {TYPE_INT4, TYPE_INT4, TYPE_INT4, TYPE_INT4, TYPE_INT4, TYPE_FLOAT8},
     TYPE_TIMESTAMPTZ, STABLE, STRICT,
     make_timestamptz, "a moment from its fields in the session's zone",
     .argument_names = "year,month,mday,hour,min,sec"},
    {3463, "make_timestamptz",
     {TYPE_INT4, TYPE_INT4, TYPE_INT4, TYPE_INT4, TYPE_INT4, TYPE_FLOAT8, TYPE_TEXT},
     TYPE_TIMESTAMPTZ, STABLE, STRICT,
     make_timestamptz_in_zone, "a moment from its fields in a zone",
     .argument_names = "year,month,mday,hour,min,sec,timezone"},
    {3464, "make_interval",
     {TYPE_INT4, TYPE_INT4, TYPE_INT4, TYPE_INT4, TYPE_INT4, TYPE_INT4, TYPE_FLOAT8}, TYPE_INTERVAL,
     IMMUTABLE, STRICT, make_interval, "a span from its fields",
     .argument_names = "years,months,weeks,days,hours,mins,secs"},
    {3464, "make_interval", {TYPE_INT4, TYPE_INT4, TYPE_INT4, TYPE_INT4, TYPE_INT4, TYPE_INT4},
     TYPE_INTERVAL, IMMUTABLE, STRICT, make_interval, "a span from its fields",
     .argument_names = "years,months,weeks,days,hours,mins"},
    {3464, "make_interval", {TYPE_INT4, TYPE_INT4, TYPE_INT4, TYPE_INT4, TYPE_INT4}, TYPE_INTERVAL,
     IMMUTABLE, STRICT,
     make_interval, "a span from its fields", .argument_names = "years,months,weeks,days,hours"},
    {3464, "make_interval", {TYPE_INT4, TYPE_INT4, TYPE_INT4, TYPE_INT4}, TYPE_INTERVAL, IMMUTABLE,
     STRICT, make_interval, "a span from its fields", .argument_names = "years,months,weeks,days"},
    {3464, "make_interval", {TYPE_INT4, TYPE_INT4, TYPE_INT4}, TYPE_INTERVAL, IMMUTABLE, STRICT,
     make_interval, "a span from its fields", .argument_names = "years,months,weeks"},
    {3464, "make_interval", {TYPE_INT4, TYPE_INT4}, TYPE_INTERVAL, IMMUTABLE, STRICT,
     make_interval, "a span from its fields", .argument_names = "years,months"},
    {3464, "make_interval", {TYPE_INT4}, TYPE_INTERVAL, IMMUTABLE, STRICT,
     make_interval, "a span from its fields", .argument_names = "years"},
    {3464, "make_interval", {0}, TYPE_INTERVAL, IMMUTABLE, STRICT,
     make_interval, "a span from its fields"},
    {0},
};
/* clang-format on */

const Family time_construction_family = {.builtins = builtins};
