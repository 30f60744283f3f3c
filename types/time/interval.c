#include "types/time/interval.h"

#include <math.h>

#include "types/builtin_types.h"
#include "types/registry.h"
#include "types/support.h"
#include "types/time/datetime.h"

enum { ANY_PRECISION = 0xffff };

static _Noreturn void raise_interval_out_of_range(void) {
    raise_error(SQLSTATE_DATETIME_FIELD_OVERFLOW, "interval out of range");
}

Interval interval_of(Value value) {
    return (Interval){(int64_t)read_big_endian(value.bytes, 8),
                      (int32_t)read_big_endian(value.bytes + 8, 4),
                      (int32_t)read_big_endian(value.bytes + 12, 4)};
}

Value interval_value(Arena *arena, Interval interval) {
    Buffer bytes = {.arena = arena};
    buffer_append_big_endian(&bytes, (uint64_t)interval.time_us, 8);
    buffer_append_big_endian(&bytes, (uint64_t)interval.days, 4);
    buffer_append_big_endian(&bytes, (uint64_t)interval.months, 4);
    return value_from_buffer(&bytes);
}

Interval interval_checked(WideInteger months, WideInteger days, WideInteger time_us) {
    if (!fits_int32(months) || !fits_int32(days) || !fits_int64(time_us))
        raise_interval_out_of_range();
    return (Interval){(int64_t)time_us, (int32_t)days, (int32_t)months};
}

static Interval add_multiple(Interval sum, Interval term, WideInteger factor) {
    return interval_checked(sum.months + factor * term.months, sum.days + factor * term.days,
                            sum.time_us + factor * term.time_us);
}

Interval interval_negate(Interval interval) {
    return add_multiple((Interval){0}, interval, -1);
}

WideInteger interval_weight_us(Interval interval) {
    return timestamp_join((int64_t)interval.months * DAYS_PER_MONTH + interval.days,
                          interval.time_us);
}

typedef struct FieldRange {
    int mask;
    Unit last_unit;
    const char *name;
} FieldRange;

enum {
    MASK_MINUTE_TO_SECOND = INTERVAL_MASK_MINUTE | INTERVAL_MASK_SECOND,
    MASK_DAY_TO_HOUR = INTERVAL_MASK_DAY | INTERVAL_MASK_HOUR,
};

static const FieldRange field_ranges[] = {
    {INTERVAL_MASK_ALL, UNIT_SECOND, ""},
    {INTERVAL_MASK_YEAR, UNIT_YEAR, " year"},
    {INTERVAL_MASK_MONTH, UNIT_MONTH, " month"},
    {INTERVAL_MASK_DAY, UNIT_DAY, " day"},
    {INTERVAL_MASK_HOUR, UNIT_HOUR, " hour"},
    {INTERVAL_MASK_MINUTE, UNIT_MINUTE, " minute"},
    {INTERVAL_MASK_SECOND, UNIT_SECOND, " second"},
    {INTERVAL_MASK_YEAR | INTERVAL_MASK_MONTH, UNIT_MONTH, " year to month"},
    {MASK_DAY_TO_HOUR, UNIT_HOUR, " day to hour"},
    {MASK_DAY_TO_HOUR | INTERVAL_MASK_MINUTE, UNIT_MINUTE, " day to minute"},
    {MASK_DAY_TO_HOUR | MASK_MINUTE_TO_SECOND, UNIT_SECOND, " day to second"},
    {INTERVAL_MASK_HOUR | INTERVAL_MASK_MINUTE, UNIT_MINUTE, " hour to minute"},
    {INTERVAL_MASK_HOUR | MASK_MINUTE_TO_SECOND, UNIT_SECOND, " hour to second"},
    {MASK_MINUTE_TO_SECOND, UNIT_SECOND, " minute to second"},
};

static const FieldRange *field_range(int mask) {
    for (size_t i = 0; i < COUNT_OF(field_ranges); i++)
        if (field_ranges[i].mask == mask)
            return &field_ranges[i];
    raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "invalid INTERVAL type modifier");
}

Unit interval_last_unit(int32_t typmod) {
    return field_range(interval_typmod_mask(typmod))->last_unit;
}

Interval interval_truncate(Interval interval, Unit unit) {
    UnitLength length = unit_lengths[unit];
    if (length.months)
        return (Interval){.months = interval.months - interval.months % length.months};
    interval.time_us -= length.time_us ? interval.time_us % length.time_us : interval.time_us;
    return interval;
}

static int32_t pack_typmod(const Type *type UNUSED, const int32_t *modifiers, int count) {
    int mask = field_range(count == 1 || count == 2 ? modifiers[0] : 0)->mask;
    if (count == 2)
        return mask << 16 | precision_checked(modifiers[1], "INTERVAL", "");
    return mask == INTERVAL_MASK_ALL ? NO_TYPMOD : mask << 16 | ANY_PRECISION;
}

/* Fields above the first one named are kept, as in PostgreSQL. */
static Value apply_typmod(const Conversion *conversion, Value value, int32_t typmod,
                          bool is_explicit_cast UNUSED) {
    Interval interval = interval_of(value);
    Unit last = interval_last_unit(typmod);
    if (last != UNIT_SECOND)
        interval = interval_truncate(interval, last);
    WideInteger time_us = round_to_second_digits(interval.time_us, typmod & ANY_PRECISION);
    return interval_value(conversion->arena,
                          interval_checked(interval.months, interval.days, time_us));
}

static void format_with_typmod(const Type *type UNUSED, int32_t typmod, Buffer *out) {
    buffer_format(out, "interval%s", field_range(interval_typmod_mask(typmod))->name);
    if ((typmod & ANY_PRECISION) != ANY_PRECISION)
        buffer_format(out, "(%d)", typmod & ANY_PRECISION);
}

Value interval_from_text(const Conversion *conversion, const char *text, size_t length,
                         int32_t typmod) {
    IntervalStyle style = conversion->environment->settings->interval_style;
    Value value = interval_value(conversion->arena, interval_parse(text, length, style, typmod));
    return typmod == NO_TYPMOD ? value : apply_typmod(conversion, value, typmod, false);
}

static Value from_text(const Conversion *conversion, const char *text, size_t length) {
    return interval_from_text(conversion, text, length, NO_TYPMOD);
}

static void to_text(const Conversion *conversion, Value value, Buffer *out) {
    interval_append(out, interval_of(value), conversion->environment->settings->interval_style);
}

static Value from_binary(const Conversion *conversion UNUSED, const char *bytes, size_t length) {
    require_binary_length(length, INTERVAL_BYTES);
    return value_bytes(bytes, length);
}

static int compare(const Type *type UNUSED, Value left, Value right) {
    WideInteger difference =
        interval_weight_us(interval_of(left)) - interval_weight_us(interval_of(right));
    return (difference > 0) - (difference < 0);
}

static void append_key(const Type *type UNUSED, Value value, Buffer *out) {
    WideInteger weight = interval_weight_us(interval_of(value));
    key_append_integer(out, (int64_t)(weight / US_PER_DAY));
    key_append_integer(out, (int64_t)(weight % US_PER_DAY));
}

static Value add(const Call *call) {
    return interval_value(call->arena, add_multiple(interval_of(call->arguments[0]),
                                                    interval_of(call->arguments[1]), 1));
}

static Value subtract(const Call *call) {
    return interval_value(call->arena, add_multiple(interval_of(call->arguments[0]),
                                                    interval_of(call->arguments[1]), -1));
}

static Value negate(const Call *call) {
    return interval_value(call->arena, interval_negate(interval_of(call->arguments[0])));
}

/* Hides the error of binary fractions, so that a tenth of a month is three whole days. */
static double round_to_millionths(double number) {
    return rint(number * 1e6) / 1e6;
}

/* Fractions of months spill into days, and fractions of days into time. Nothing carries upward. */
static Interval scale(Interval interval, double factor, double divisor) {
    double months = interval.months * factor / divisor, days = interval.days * factor / divisor;
    double spilled_days = round_to_millionths((months - trunc(months)) * DAYS_PER_MONTH);
    double spilled_seconds = round_to_millionths(
        (days - trunc(days) + spilled_days - trunc(spilled_days)) * SECONDS_PER_DAY);
    days = trunc(days) + trunc(spilled_days) + trunc(spilled_seconds / SECONDS_PER_DAY);
    double time_us = rint((double)interval.time_us * factor / divisor +
                          fmod(spilled_seconds, SECONDS_PER_DAY) * US_PER_SECOND);
    if (!(fabs(months) + fabs(days) + fabs(time_us) < 1e30))
        raise_interval_out_of_range();
    return interval_checked((WideInteger)months, (WideInteger)days, (WideInteger)time_us);
}

static Value multiply(const Call *call) {
    int factor = call->argument_types[0]->representation == AS_REAL ? 0 : 1;
    return interval_value(call->arena, scale(interval_of(call->arguments[1 - factor]),
                                             call->arguments[factor].real, 1));
}

static Value divide(const Call *call) {
    if (call->arguments[1].real == 0)
        raise_division_by_zero();
    return interval_value(call->arena,
                          scale(interval_of(call->arguments[0]), 1, call->arguments[1].real));
}

/* Each justification divides a total anew, which also gives its parts the same sign. */
static Value justify_hours(const Call *call) {
    Interval interval = interval_of(call->arguments[0]);
    WideInteger total_us = timestamp_join(interval.days, interval.time_us);
    return interval_value(call->arena, interval_checked(interval.months, total_us / US_PER_DAY,
                                                        total_us % US_PER_DAY));
}

static Value justify_days(const Call *call) {
    Interval interval = interval_of(call->arguments[0]);
    int64_t days = (int64_t)interval.months * DAYS_PER_MONTH + interval.days;
    return interval_value(call->arena, interval_checked(days / DAYS_PER_MONTH,
                                                        days % DAYS_PER_MONTH, interval.time_us));
}

static Value justify_interval(const Call *call) {
    WideInteger total_us = interval_weight_us(interval_of(call->arguments[0]));
    WideInteger days = total_us / US_PER_DAY;
    return interval_value(
        call->arena,
        interval_checked(days / DAYS_PER_MONTH, days % DAYS_PER_MONTH, total_us % US_PER_DAY));
}

typedef struct Total {
    Interval sum;
    int64_t count;
} Total;

static void total_step(void *state, const Call *call) {
    Total *total = state;
    total->sum = add_multiple(total->sum, interval_of(call->arguments[0]), 1);
    total->count++;
}

static Value sum_finish(void *state, const Call *call) {
    const Total *total = state;
    return total->count ? interval_value(call->arena, total->sum) : value_null();
}

static Value average_finish(void *state, const Call *call) {
    const Total *total = state;
    if (!total->count)
        return value_null();
    return interval_value(call->arena, scale(total->sum, 1, (double)total->count));
}

static const Aggregate sum = {sizeof(Total), total_step, sum_finish};
static const Aggregate average = {sizeof(Total), total_step, average_finish};

static const TypeMethods methods = {
    from_text,  to_text,     from_binary,  bytes_append,       compare,
    append_key, pack_typmod, apply_typmod, format_with_typmod,
};

const Type type_interval = {
    .oid = TYPE_INTERVAL,
    .name = "interval",
    .sql_name = "interval",
    .representation = AS_BYTES,
    .size = INTERVAL_BYTES,
    .kind = KIND_BASE,
    .category = CATEGORY_TIMESPAN,
    .is_preferred = true,
    .methods = &methods,
    .array = &type_interval_array,
};
const Type type_interval_array =
    ARRAY_TYPE(TYPE_INTERVAL_ARRAY, "_interval", "interval[]", &type_interval);

static const Type *const types[] = {&type_interval, &type_interval_array, NULL};

/* clang-format off */
static const Builtin builtins[] = {
    {1336, "-", {TYPE_INTERVAL}, TYPE_INTERVAL, IMMUTABLE, STRICT, negate, "the opposite span"},
    {1337, "+", {TYPE_INTERVAL, TYPE_INTERVAL}, TYPE_INTERVAL, IMMUTABLE, STRICT,
     add, "sum, field by field"},
    {1338, "-", {TYPE_INTERVAL, TYPE_INTERVAL}, TYPE_INTERVAL, IMMUTABLE, STRICT,
     subtract, "difference, field by field"},
    {1583, "*", {TYPE_INTERVAL, TYPE_FLOAT8}, TYPE_INTERVAL, IMMUTABLE, STRICT,
     multiply, "a multiple of a span"},
    {1584, "*", {TYPE_FLOAT8, TYPE_INTERVAL}, TYPE_INTERVAL, IMMUTABLE, STRICT,
     multiply, "a multiple of a span"},
    {1585, "/", {TYPE_INTERVAL, TYPE_FLOAT8}, TYPE_INTERVAL, IMMUTABLE, STRICT,
     divide, "a share of a span"},
    {1175, "justify_hours", {TYPE_INTERVAL}, TYPE_INTERVAL, IMMUTABLE, STRICT,
     justify_hours, "turns each 24 hours into a day"},
    {1295, "justify_days", {TYPE_INTERVAL}, TYPE_INTERVAL, IMMUTABLE, STRICT,
     justify_days, "turns each 30 days into a month"},
    {2711, "justify_interval", {TYPE_INTERVAL}, TYPE_INTERVAL, IMMUTABLE, STRICT,
     justify_interval, "turns hours into days, and days into months"},
    {2113, "sum", {TYPE_INTERVAL}, TYPE_INTERVAL, IMMUTABLE, STRICT,
     NULL, "total of the spans", &sum},
    {2106, "avg", {TYPE_INTERVAL}, TYPE_INTERVAL, IMMUTABLE, STRICT,
     NULL, "mean of the spans", &average},
    {0},
};
/* clang-format on */

const Family interval_family = {types, builtins};
