/* Writes intervals in each IntervalStyle. */
#include <stdlib.h>

#include "types/time/digits.h"
#include "types/time/interval.h"

static bool is_zero(Interval interval) {
    return !interval.months && !interval.days && !interval.time_us;
}

static void append_seconds(Buffer *out, int64_t time_us) {
    if (time_us < 0)
        buffer_append_byte(out, '-');
    append_padded(out, time_us / US_PER_SECOND, 1);
    append_fraction(out, (int)(time_us % US_PER_SECOND));
}

static const char *const field_names[] = {"year", "mon", "day", "hour", "min"};

/* -1 years +2 days 04:05:06, where a plus marks the field after a negative one. */
static void append_postgres(Buffer *out, Interval interval) {
    int fields[] = {interval.months / 12, interval.months % 12, interval.days};
    const char *space = "";
    bool follows_negative = false;
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        if (!fields[i])
            continue;
        buffer_format(out, "%s%s%d %s%s", space, follows_negative && fields[i] > 0 ? "+" : "",
                      fields[i], field_names[i], fields[i] == 1 ? "" : "s");
        follows_negative = fields[i] < 0;
        space = " ";
    }
    if (interval.time_us || is_zero(interval)) {
        buffer_append_string(out, space);
        buffer_append_string(out, interval.time_us < 0 ? "-" : follows_negative ? "+" : "");
        append_clock_time(out, interval.time_us, 2);
    }
}

/* @ 1 year -2 days 4 hours ago, where the first field decides on the "ago". */
static void append_verbose(Buffer *out, Interval interval) {
    ClockTime time = clock_time_split(interval.time_us);
    int64_t fields[] = {interval.months / 12, interval.months % 12, interval.days, time.hour,
                        time.minute};
    int64_t first = interval.months ? interval.months
                    : interval.days ? interval.days
                                    : interval.time_us;
    int sign = first < 0 ? -1 : 1;
    buffer_append_string(out, is_zero(interval) ? "@ 0" : "@");
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        if (fields[i])
            buffer_format(out, " %" PRId64 " %s%s", sign * fields[i], field_names[i],
                          sign * fields[i] == 1 ? "" : "s");
    int64_t seconds_us = sign * (interval.time_us % US_PER_MINUTE);
    if (seconds_us) {
        buffer_append_byte(out, ' ');
        append_seconds(out, seconds_us);
        buffer_append_string(out, llabs(seconds_us) == US_PER_SECOND ? " sec" : " secs");
    }
    if (sign < 0)
        buffer_append_string(out, " ago");
}

static void append_years_and_months(Buffer *out, int32_t months) {
    buffer_format(out, "%d-%d", abs(months / 12), abs(months % 12));
}

/* 1-2 or -3 4:05:06. What the standard cannot express gets every field, each with its sign. */
static void append_sql_standard(Buffer *out, Interval interval) {
    bool has_negative = interval.months < 0 || interval.days < 0 || interval.time_us < 0;
    bool has_positive = interval.months > 0 || interval.days > 0 || interval.time_us > 0;
    if ((has_negative && has_positive) ||
        (interval.months && (interval.days || interval.time_us))) {
        buffer_append_byte(out, interval.months < 0 ? '-' : '+');
        append_years_and_months(out, interval.months);
        buffer_format(out, " %+d %c", interval.days, interval.time_us < 0 ? '-' : '+');
        append_clock_time(out, interval.time_us, 1);
        return;
    }
    if (has_negative)
        buffer_append_byte(out, '-');
    if (is_zero(interval)) {
        buffer_append_byte(out, '0');
    } else if (interval.months) {
        append_years_and_months(out, interval.months);
    } else {
        if (interval.days)
            buffer_format(out, "%lld ", llabs(interval.days));
        append_clock_time(out, interval.time_us, 1);
    }
}

static void append_designated(Buffer *out, int64_t number, char designator) {
    if (number)
        buffer_format(out, "%" PRId64 "%c", number, designator);
}

/* P1Y2M3DT4H5M6S */
static void append_iso_8601(Buffer *out, Interval interval) {
    ClockTime time = clock_time_split(interval.time_us);
    buffer_append_string(out, is_zero(interval) ? "PT0S" : "P");
    append_designated(out, interval.months / 12, 'Y');
    append_designated(out, interval.months % 12, 'M');
    append_designated(out, interval.days, 'D');
    if (interval.time_us)
        buffer_append_byte(out, 'T');
    append_designated(out, time.hour, 'H');
    append_designated(out, time.minute, 'M');
    if (time.second || time.microsecond) {
        append_seconds(out, interval.time_us % US_PER_MINUTE);
        buffer_append_byte(out, 'S');
    }
}

void interval_append(Buffer *out, Interval interval, IntervalStyle style) {
    static void (*const writers[])(Buffer *, Interval) = {
        [INTERVAL_POSTGRES] = append_postgres,
        [INTERVAL_POSTGRES_VERBOSE] = append_verbose,
        [INTERVAL_SQL_STANDARD] = append_sql_standard,
        [INTERVAL_ISO_8601] = append_iso_8601,
    };
    writers[style](out, interval);
}
