/* The fields of dates, times and intervals: extract, date_part, date_trunc and isfinite. */
#include <ctype.h>
#include <math.h>

#include "types/builtin_types.h"
#include "types/numeric/numeric.h"
#include "types/registry.h"
#include "types/time/datetime.h"

/* The exact number count / per_unit. With a per_unit of zero, the value has no such field. */
typedef struct Field {
    WideInteger count;
    int64_t per_unit;
} Field;

static const Field no_field = {0};

static Field whole(int64_t count) {
    return (Field){count, 1};
}

static _Noreturn void raise_bad_unit(const Call *call, const Type *type, bool is_known) {
    char *name = value_to_string(call->arena, call->arguments[0]);
    for (char *letter = name; *letter; letter++)
        *letter = (char)tolower((unsigned char)*letter);
    raise_error(is_known ? SQLSTATE_FEATURE_NOT_SUPPORTED : SQLSTATE_INVALID_PARAMETER_VALUE,
                "unit \"%s\" not %s for type %s", name, is_known ? "supported" : "recognized",
                type->sql_name);
}

static Unit unit_argument(const Call *call) {
    return unit_from_name(call->arguments[0].bytes, call->arguments[0].length);
}

static Field clock_field(Unit unit, int64_t time_us) {
    if (unit == UNIT_HOUR)
        return whole(time_us / US_PER_HOUR);
    if (unit == UNIT_MINUTE)
        return whole(time_us / US_PER_MINUTE % 60);
    if (unit >= UNIT_MICROSECOND && unit <= UNIT_SECOND)
        return (Field){time_us % US_PER_MINUTE, unit_lengths[unit].time_us};
    return no_field;
}

static Field zone_field(Unit unit, int32_t seconds_east) {
    if (unit == UNIT_ZONE_HOUR)
        return whole(seconds_east / 3600);
    if (unit == UNIT_ZONE_MINUTE)
        return whole(seconds_east / 60 % 60);
    return unit == UNIT_ZONE ? whole(seconds_east) : no_field;
}

/* Years, centuries and millennia count from 1 in both directions. */
static Field ordinal_of_year(int64_t year, int64_t years_each) {
    int64_t ordinal = (year_of_era(year) + years_each - 1) / years_each;
    return whole(year > 0 ? ordinal : -ordinal);
}

static Field date_field(Unit unit, int64_t day) {
    CivilDate date = civil_from_days(day);
    switch (unit) {
    case UNIT_DAY:
        return whole(date.day);
    case UNIT_WEEK:
        return whole(iso_week_of(day).week);
    case UNIT_MONTH:
        return whole(date.month);
    case UNIT_QUARTER:
        return whole((date.month + 2) / 3);
    case UNIT_DECADE:
        return whole(floor_divide(date.year, 10));
    case UNIT_YEAR:
    case UNIT_CENTURY:
    case UNIT_MILLENNIUM:
        return ordinal_of_year(date.year, unit_lengths[unit].months / 12);
    case UNIT_EPOCH:
        return whole(day * SECONDS_PER_DAY + UNIX_SECOND_OF_2000);
    case UNIT_JULIAN:
        return whole(day + JULIAN_DAY_OF_2000);
    case UNIT_ISO_YEAR:
        return ordinal_of_year(iso_week_of(day).year, 1);
    case UNIT_WEEKDAY:
        return whole(weekday_of(day));
    case UNIT_ISO_WEEKDAY:
        return whole(iso_weekday_of(day));
    case UNIT_DAY_OF_YEAR:
        return whole(day - first_day_of_year(date.year) + 1);
    default:
        return no_field;
    }
}

static Field timestamp_field(Unit unit, int64_t timestamp, const Zone *zone) {
    if (unit == UNIT_EPOCH)
        return (Field){timestamp_join(UNIX_DAY_OF_2000, timestamp), US_PER_SECOND};
    if (zone && unit >= UNIT_ZONE && unit <= UNIT_ZONE_MINUTE)
        return zone_field(unit, zone_offset_at(zone, timestamp)->seconds);
    int64_t local = timestamp_to_wall_clock(timestamp, zone);
    if (unit == UNIT_JULIAN)
        return (Field){timestamp_join(JULIAN_DAY_OF_2000, local), US_PER_DAY};
    return unit < UNIT_DAY ? clock_field(unit, timestamp_time_of_day(local))
                           : date_field(unit, timestamp_day(local));
}

static Field time_field(Unit unit, ZonedTime time, bool has_zone) {
    if (unit == UNIT_EPOCH)
        return (Field){time.time_us - time.seconds_east * US_PER_SECOND, US_PER_SECOND};
    return has_zone && unit >= UNIT_DAY ? zone_field(unit, time.seconds_east)
                                        : clock_field(unit, time.time_us);
}

static Field interval_field(Unit unit, Interval interval) {
    const WideInteger year_us = 365 * US_PER_DAY + US_PER_DAY / 4;
    int years = interval.months / 12;
    if (unit >= UNIT_YEAR && unit <= UNIT_MILLENNIUM)
        return whole(interval.months / unit_lengths[unit].months);
    interval.months %= 12;
    switch (unit) {
    case UNIT_DAY:
        return whole(interval.days);
    case UNIT_MONTH:
        return whole(interval.months);
    case UNIT_QUARTER:
        return whole(interval.months / 3 + 1);
    case UNIT_EPOCH:
        return (Field){years * year_us + interval_weight_us(interval), US_PER_SECOND};
    default:
        return clock_field(unit, interval.time_us);
    }
}

static Field field_of(const Call *call, Unit unit, const Type *type, Value value) {
    switch (type->oid) {
    case TYPE_DATE:
        return date_field(unit, value.integer);
    case TYPE_TIME:
        return time_field(unit, (ZonedTime){value.integer}, false);
    case TYPE_TIMETZ:
        return time_field(unit, zoned_time_of(value), true);
    case TYPE_INTERVAL:
        return interval_field(unit, interval_of(value));
    default:
        return timestamp_field(unit, value.integer, zone_for_type(call->environment, type));
    }
}

static bool is_finite(const Type *type, Value value) {
    if (type->oid == TYPE_DATE)
        return date_is_finite(value.integer);
    return type->representation != AS_INTEGER || timestamp_is_finite(value.integer);
}

static Value field_to_numeric(Arena *arena, Field field) {
    if (field.per_unit != US_PER_DAY) {
        int scale = field.per_unit == US_PER_SECOND ? 6 : field.per_unit == 1000 ? 3 : 0;
        return numeric_from_scaled(arena, field.count, scale);
    }
    Value fraction = numeric_divide(arena, numeric_from_scaled(arena, field.count % US_PER_DAY, 0),
                                    numeric_from_int64(arena, US_PER_DAY));
    return numeric_add(arena, numeric_from_scaled(arena, field.count / US_PER_DAY, 0), fraction);
}

/* Of an infinity, the fields that go round are null, and those that only grow are infinite. */
static Value field_of_infinity(const Call *call, Unit unit, int64_t infinity, bool as_numeric) {
    if (!(unit >= UNIT_YEAR && unit <= UNIT_MILLENNIUM) &&
        !(unit >= UNIT_EPOCH && unit <= UNIT_ISO_YEAR))
        return value_null();
    double real = infinity < 0 ? -INFINITY : INFINITY;
    return as_numeric ? numeric_from_double(call->arena, real) : value_real(real);
}

static Value get_field(const Call *call, const Type *type, Value value, bool as_numeric) {
    Unit unit = unit_argument(call);
    bool has_end = is_finite(type, value);
    Field field = field_of(call, unit, type, has_end ? value : value_integer(0));
    if (!field.per_unit)
        raise_bad_unit(call, type, unit != UNIT_NONE);
    if (!has_end)
        return field_of_infinity(call, unit, value.integer, as_numeric);
    if (as_numeric)
        return field_to_numeric(call->arena, field);
    return value_real((double)field.count / (double)field.per_unit);
}

static Value extract(const Call *call) {
    return get_field(call, type_base(call->argument_types[1]), call->arguments[1], true);
}

static Value date_part(const Call *call) {
    return get_field(call, type_base(call->argument_types[1]), call->arguments[1], false);
}

static Value date_part_of_date(const Call *call) {
    Value midnight = value_integer(date_to_timestamp(call->arguments[1].integer));
    return get_field(call, &type_timestamp, midnight, false);
}

static Unit truncation_unit(const Call *call) {
    const Type *type = type_base(call->argument_types[1]);
    Unit unit = unit_argument(call);
    if (unit == UNIT_NONE || unit > UNIT_MILLENNIUM ||
        (unit == UNIT_WEEK && type->oid == TYPE_INTERVAL))
        raise_bad_unit(call, type, unit != UNIT_NONE && unit < UNIT_EPOCH);
    return unit;
}

static int64_t truncate_day(int64_t day, Unit unit) {
    int months_each = unit_lengths[unit].months;
    if (!months_each)
        return unit == UNIT_WEEK ? day - (iso_weekday_of(day) - 1) : day;
    CivilDate date = civil_from_days(day);
    int64_t months = date.year * 12 + date.month - 1;
    int first_month = unit >= UNIT_CENTURY ? 12 : 0; /* Centuries begin with the year 1. */
    months -= floor_modulo(months - first_month, months_each);
    return days_from_civil(
        (CivilDate){floor_divide(months, 12), (int)floor_modulo(months, 12) + 1, 1});
}

/* Below a day the offset is kept, so that a repeated hour stays apart from its twin. */
static Value truncate_timestamp(const Call *call, const Zone *zone) {
    int64_t timestamp = call->arguments[1].integer;
    if (!timestamp_is_finite(timestamp))
        return call->arguments[1];
    Unit unit = truncation_unit(call);
    int64_t local = timestamp_to_wall_clock(timestamp, zone);
    if (unit < UNIT_DAY)
        return value_integer(
            timestamp_checked(timestamp - floor_modulo(local, unit_lengths[unit].time_us)));
    int64_t midnight = truncate_day(timestamp_day(local), unit) * US_PER_DAY;
    return value_integer(zone ? zone_to_utc(zone, midnight) : timestamp_checked(midnight));
}

static Value date_trunc(const Call *call) {
    return truncate_timestamp(call, zone_for_type(call->environment, call->argument_types[1]));
}

static Value date_trunc_in_zone(const Call *call) {
    Zone zone = zone_from_argument(call->arguments[2]);
    return truncate_timestamp(call, &zone);
}

static Value date_trunc_interval(const Call *call) {
    return interval_value(
        call->arena, interval_truncate(interval_of(call->arguments[1]), truncation_unit(call)));
}

static Value argument_is_finite(const Call *call) {
    return value_bool(is_finite(type_base(call->argument_types[0]), call->arguments[0]));
}

/* clang-format off */
static const Builtin builtins[] = {
    {6199, "extract", {TYPE_TEXT, TYPE_DATE}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     extract, "one field, exactly"},
    {6200, "extract", {TYPE_TEXT, TYPE_TIME}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     extract, "one field, exactly"},
    {6201, "extract", {TYPE_TEXT, TYPE_TIMETZ}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     extract, "one field, exactly"},
    {6202, "extract", {TYPE_TEXT, TYPE_TIMESTAMP}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     extract, "one field, exactly"},
    {6203, "extract", {TYPE_TEXT, TYPE_TIMESTAMPTZ}, TYPE_NUMERIC, STABLE, STRICT,
     extract, "one field, exactly"},
    {6204, "extract", {TYPE_TEXT, TYPE_INTERVAL}, TYPE_NUMERIC, IMMUTABLE, STRICT,
     extract, "one field, exactly"},
    {1384, "date_part", {TYPE_TEXT, TYPE_DATE}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     date_part_of_date, "one field, as a float"},
    {1385, "date_part", {TYPE_TEXT, TYPE_TIME}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     date_part, "one field, as a float"},
    {1273, "date_part", {TYPE_TEXT, TYPE_TIMETZ}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     date_part, "one field, as a float"},
    {2021, "date_part", {TYPE_TEXT, TYPE_TIMESTAMP}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     date_part, "one field, as a float"},
    {1171, "date_part", {TYPE_TEXT, TYPE_TIMESTAMPTZ}, TYPE_FLOAT8, STABLE, STRICT,
     date_part, "one field, as a float"},
    {1172, "date_part", {TYPE_TEXT, TYPE_INTERVAL}, TYPE_FLOAT8, IMMUTABLE, STRICT,
     date_part, "one field, as a float"},
    {2020, "date_trunc", {TYPE_TEXT, TYPE_TIMESTAMP}, TYPE_TIMESTAMP, IMMUTABLE, STRICT,
     date_trunc, "drops the fields below a unit"},
    {1217, "date_trunc", {TYPE_TEXT, TYPE_TIMESTAMPTZ}, TYPE_TIMESTAMPTZ, STABLE, STRICT,
     date_trunc, "drops the fields below a unit"},
    {1284, "date_trunc", {TYPE_TEXT, TYPE_TIMESTAMPTZ, TYPE_TEXT}, TYPE_TIMESTAMPTZ, STABLE, STRICT,
     date_trunc_in_zone, "drops the fields below a unit, in a zone"},
    {1218, "date_trunc", {TYPE_TEXT, TYPE_INTERVAL}, TYPE_INTERVAL, IMMUTABLE, STRICT,
     date_trunc_interval, "drops the fields below a unit"},
    {1373, "isfinite", {TYPE_DATE}, TYPE_BOOL, IMMUTABLE, STRICT,
     argument_is_finite, "whether it is not an infinity"},
    {2048, "isfinite", {TYPE_TIMESTAMP}, TYPE_BOOL, IMMUTABLE, STRICT,
     argument_is_finite, "whether it is not an infinity"},
    {1389, "isfinite", {TYPE_TIMESTAMPTZ}, TYPE_BOOL, IMMUTABLE, STRICT,
     argument_is_finite, "whether it is not an infinity"},
    {1390, "isfinite", {TYPE_INTERVAL}, TYPE_BOOL, IMMUTABLE, STRICT,
     argument_is_finite, "whether it is not an infinity"},
    {0},
};
/* clang-format on */

const Family time_field_family = {.builtins = builtins};
