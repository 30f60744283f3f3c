#include "types/time/datetime.h"

#include <stdlib.h>

#include "types/builtin_types.h"
#include "types/registry.h"
#include "types/support.h"
#include "types/time/datetime_input.h"
#include "types/time/datetime_output.h"
#include "types/time/digits.h"
#include "types/time/shown_clock.h"

static bool has_zone(const Type *type) {
    return type_base(type)->oid == TYPE_TIMESTAMPTZ || type_base(type)->oid == TYPE_TIMETZ;
}

static bool is_timestamp(const Type *type) {
    return type_base(type)->oid == TYPE_TIMESTAMP || type_base(type)->oid == TYPE_TIMESTAMPTZ;
}

int32_t precision_checked(int32_t precision, const char *name, const char *suffix) {
    if (precision < 0)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "%s(%d)%s precision must not be negative",
                    name, precision, suffix);
    if (precision > MAX_SECOND_DIGITS)
        send_notice(SEVERITY_WARNING, SQLSTATE_INVALID_PARAMETER_VALUE,
                    "%s(%d)%s precision reduced to maximum allowed, %d", name, precision, suffix,
                    MAX_SECOND_DIGITS);
    return MINIMUM(precision, MAX_SECOND_DIGITS);
}

static int32_t pack_precision(const Type *type, const int32_t *modifiers, int count) {
    if (count != 1)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "invalid type modifier");
    return precision_checked(modifiers[0], is_timestamp(type) ? "TIMESTAMP" : "TIME",
                             has_zone(type) ? " WITH TIME ZONE" : "");
}

static Value apply_precision(const Conversion *conversion UNUSED, Value value, int32_t typmod,
                             bool is_explicit_cast UNUSED) {
    if (!timestamp_is_finite(value.integer))
        return value;
    return value_integer(timestamp_checked(round_to_second_digits(value.integer, typmod)));
}

static void format_with_precision(const Type *type, int32_t typmod, Buffer *out) {
    buffer_format(out, "%s(%d) %s time zone", is_timestamp(type) ? "timestamp" : "time", typmod,
                  has_zone(type) ? "with" : "without");
}

static Value date_from_text(const Conversion *conversion, const char *text, size_t length) {
    DateTimeInput input = datetime_parse(conversion->environment, "date", text, length);
    if (input.infinity)
        return value_integer(input.infinity < 0 ? DATE_MINUS_INFINITY : DATE_INFINITY);
    if (!date_is_in_range(input.day))
        raise_error(SQLSTATE_DATETIME_FIELD_OVERFLOW, "date out of range: \"%.*s\"", (int)length,
                    text);
    return value_integer(input.day);
}

static void date_to_text(const Conversion *conversion, Value date, Buffer *out) {
    const Settings *settings = conversion->environment->settings;
    date_append(out, date.integer, settings->date_style, settings->date_order);
}

static Value date_from_binary(const Conversion *conversion, const char *bytes, size_t length) {
    Value date = integer_from_binary(conversion, bytes, length);
    if (date_is_finite(date.integer) && !date_is_in_range(date.integer))
        raise_error(SQLSTATE_DATETIME_FIELD_OVERFLOW, "date out of range");
    return date;
}

static Value timestamp_from_text(const Conversion *conversion, const char *text, size_t length) {
    const Zone *zone = zone_for_type(conversion->environment, conversion->type);
    DateTimeInput input = datetime_parse(
        conversion->environment, zone ? "timestamp with time zone" : "timestamp", text, length);
    if (input.infinity)
        return value_integer(input.infinity < 0 ? TIMESTAMP_MINUS_INFINITY : TIMESTAMP_INFINITY);
    WideInteger timestamp = timestamp_join(input.day, input.time_us);
    if (zone && fits_int64(timestamp))
        timestamp -= US_PER_SECOND *
                     zone_seconds_at_local(input.has_zone ? &input.zone : zone, (int64_t)timestamp);
    if (!timestamp_is_in_range(timestamp))
        raise_error(SQLSTATE_DATETIME_FIELD_OVERFLOW, "timestamp out of range: \"%.*s\"",
                    (int)length, text);
    return value_integer((int64_t)timestamp);
}

static void timestamp_to_text(const Conversion *conversion, Value timestamp, Buffer *out) {
    const Settings *settings = conversion->environment->settings;
    timestamp_append(out, timestamp.integer,
                     zone_for_type(conversion->environment, conversion->type), settings->date_style,
                     settings->date_order);
}

static Value timestamp_from_binary(const Conversion *conversion, const char *bytes, size_t length) {
    Value timestamp = integer_from_binary(conversion, bytes, length);
    if (timestamp_is_finite(timestamp.integer))
        timestamp_checked(timestamp.integer);
    return timestamp;
}

static Value time_from_text(const Conversion *conversion, const char *text, size_t length) {
    return value_integer(time_of_day_parse(conversion->environment, "time", text, length).time_us);
}

static void time_to_text(const Conversion *conversion UNUSED, Value time, Buffer *out) {
    append_clock_time(out, time.integer, 2);
}

static void check_time_of_day(int64_t time_us) {
    if (time_us < 0 || time_us > US_PER_DAY)
        raise_error(SQLSTATE_DATETIME_FIELD_OVERFLOW, "time out of range");
}

static Value time_from_binary(const Conversion *conversion, const char *bytes, size_t length) {
    Value time = integer_from_binary(conversion, bytes, length);
    check_time_of_day(time.integer);
    return time;
}

ZonedTime zoned_time_of(Value value) {
    return (ZonedTime){(int64_t)read_big_endian(value.bytes, 8),
                       (int32_t)-read_big_endian(value.bytes + 8, 4)};
}

/* A zone may lie further from Greenwich than can be written, and the value would not read back. */
Value zoned_time_value(Arena *arena, ZonedTime time) {
    if (llabs(time.seconds_east) >= (ZONE_MAX_WRITTEN_HOURS + 1) * 3600)
        raise_error(SQLSTATE_INVALID_TIME_ZONE_DISPLACEMENT_VALUE,
                    "time zone displacement out of range");
    Buffer bytes = {.arena = arena};
    buffer_append_big_endian(&bytes, (uint64_t)time.time_us, 8);
    buffer_append_big_endian(&bytes, -(uint64_t)time.seconds_east, 4);
    return value_from_buffer(&bytes);
}

/* With no date, the offset is the one that the zone has at that time today. */
static Value timetz_from_text(const Conversion *conversion, const char *text, size_t length) {
    const Environment *environment = conversion->environment;
    DateTimeInput input = time_of_day_parse(environment, "time with time zone", text, length);
    const Zone *session = zone_of_session(environment);
    if (!input.has_date)
        input.day = timestamp_day(zone_to_local(session, shown_transaction_time(environment)));
    int64_t day = MINIMUM(MAXIMUM(input.day, DATE_FIRST), TIMESTAMP_END_DAY);
    int64_t local = day * US_PER_DAY + input.time_us;
    int32_t seconds_east = zone_seconds_at_local(input.has_zone ? &input.zone : session, local);
    return zoned_time_value(conversion->arena, (ZonedTime){input.time_us, seconds_east});
}

static void timetz_to_text(const Conversion *conversion UNUSED, Value value, Buffer *out) {
    ZonedTime time = zoned_time_of(value);
    append_clock_time(out, time.time_us, 2);
    zone_append_offset(out, time.seconds_east, false);
}

static Value timetz_from_binary(const Conversion *conversion, const char *bytes, size_t length) {
    require_binary_length(length, TIMETZ_BYTES);
    ZonedTime time = zoned_time_of(value_bytes(bytes, length));
    check_time_of_day(time.time_us);
    return zoned_time_value(conversion->arena, time);
}

/* By the time in UTC, and then from east to west. */
static int timetz_compare(const Type *type, Value left, Value right) {
    ZonedTime a = zoned_time_of(left), b = zoned_time_of(right);
    int order = compare_integers(type, value_integer(a.time_us - a.seconds_east * US_PER_SECOND),
                                 value_integer(b.time_us - b.seconds_east * US_PER_SECOND));
    return order ? order : (a.seconds_east < b.seconds_east) - (a.seconds_east > b.seconds_east);
}

static void timetz_append_key(const Type *type UNUSED, Value value, Buffer *out) {
    ZonedTime time = zoned_time_of(value);
    key_append_integer(out, time.time_us - time.seconds_east * US_PER_SECOND);
    key_append_integer(out, -(int64_t)time.seconds_east);
}

static Value timetz_apply_precision(const Conversion *conversion, Value value, int32_t typmod,
                                    bool is_explicit_cast UNUSED) {
    ZonedTime time = zoned_time_of(value);
    time.time_us = (int64_t)round_to_second_digits(time.time_us, typmod);
    return zoned_time_value(conversion->arena, time);
}

/* The same number is another moment in each of these types, so they must not share a key function
 * and with it each other's indexes. */
static void date_append_key(const Type *type UNUSED, Value date, Buffer *out) {
    key_append_integer(out, date.integer);
}

static void timestamp_append_key(const Type *type UNUSED, Value timestamp, Buffer *out) {
    key_append_integer(out, timestamp.integer);
}

static void timestamptz_append_key(const Type *type UNUSED, Value timestamp, Buffer *out) {
    key_append_integer(out, timestamp.integer);
}

static const TypeMethods date_methods = {
    date_from_text,    date_to_text,     date_from_binary,
    integer_to_binary, compare_integers, date_append_key,
};
static const TypeMethods time_methods = {
    time_from_text,     time_to_text,   time_from_binary, integer_to_binary,     compare_integers,
    append_integer_key, pack_precision, apply_precision,  format_with_precision,
};
static const TypeMethods timetz_methods = {
    timetz_from_text, timetz_to_text,         timetz_from_binary,
    bytes_append,     timetz_compare,         timetz_append_key,
    pack_precision,   timetz_apply_precision, format_with_precision,
};
static const TypeMethods timestamp_methods = {
    timestamp_from_text, timestamp_to_text, timestamp_from_binary,
    integer_to_binary,   compare_integers,  timestamp_append_key,
    pack_precision,      apply_precision,   format_with_precision,
};
static const TypeMethods timestamptz_methods = {
    timestamp_from_text, timestamp_to_text, timestamp_from_binary,
    integer_to_binary,   compare_integers,  timestamptz_append_key,
    pack_precision,      apply_precision,   format_with_precision,
};

const Type type_date = {
    .oid = TYPE_DATE,
    .name = "date",
    .sql_name = "date",
    .representation = AS_INTEGER,
    .size = 4,
    .kind = KIND_BASE,
    .category = CATEGORY_DATETIME,
    .methods = &date_methods,
    .array = &type_date_array,
};
const Type type_time = {
    .oid = TYPE_TIME,
    .name = "time",
    .sql_name = "time without time zone",
    .representation = AS_INTEGER,
    .size = 8,
    .kind = KIND_BASE,
    .category = CATEGORY_DATETIME,
    .methods = &time_methods,
    .array = &type_time_array,
};
const Type type_timetz = {
    .oid = TYPE_TIMETZ,
    .name = "timetz",
    .sql_name = "time with time zone",
    .representation = AS_BYTES,
    .size = TIMETZ_BYTES,
    .kind = KIND_BASE,
    .category = CATEGORY_DATETIME,
    .methods = &timetz_methods,
    .array = &type_timetz_array,
};
const Type type_timestamp = {
    .oid = TYPE_TIMESTAMP,
    .name = "timestamp",
    .sql_name = "timestamp without time zone",
    .representation = AS_INTEGER,
    .size = 8,
    .kind = KIND_BASE,
    .category = CATEGORY_DATETIME,
    .methods = &timestamp_methods,
    .array = &type_timestamp_array,
};
const Type type_timestamptz = {
    .oid = TYPE_TIMESTAMPTZ,
    .name = "timestamptz",
    .sql_name = "timestamp with time zone",
    .representation = AS_INTEGER,
    .size = 8,
    .kind = KIND_BASE,
    .category = CATEGORY_DATETIME,
    .is_preferred = true,
    .methods = &timestamptz_methods,
    .array = &type_timestamptz_array,
};

const Type type_date_array = ARRAY_TYPE(TYPE_DATE_ARRAY, "_date", "date[]", &type_date);
const Type type_time_array =
    ARRAY_TYPE(TYPE_TIME_ARRAY, "_time", "time without time zone[]", &type_time);
const Type type_timetz_array =
    ARRAY_TYPE(TYPE_TIMETZ_ARRAY, "_timetz", "time with time zone[]", &type_timetz);
const Type type_timestamp_array = ARRAY_TYPE(TYPE_TIMESTAMP_ARRAY, "_timestamp",
                                             "timestamp without time zone[]", &type_timestamp);
const Type type_timestamptz_array = ARRAY_TYPE(TYPE_TIMESTAMPTZ_ARRAY, "_timestamptz",
                                               "timestamp with time zone[]", &type_timestamptz);

static const Type *const types[] = {
    &type_date,
    &type_date_array,
    &type_time,
    &type_time_array,
    &type_timetz,
    &type_timetz_array,
    &type_timestamp,
    &type_timestamp_array,
    &type_timestamptz,
    &type_timestamptz_array,
    NULL,
};

const Family datetime_family = {types};
