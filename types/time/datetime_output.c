#include "types/time/datetime_output.h"

#include "types/time/digits.h"

static void append_infinity(Buffer *out, int64_t infinity) {
    buffer_append_string(out, infinity < 0 ? "-infinity" : "infinity");
}

static void append_era(Buffer *out, CivilDate date) {
    if (date.year <= 0)
        buffer_append_string(out, " BC");
}

static void append_numeric_date(Buffer *out, CivilDate date, DateStyle style, DateOrder order) {
    static const char separators[] = {
        [DATE_ISO] = '-', [DATE_SQL] = '/', [DATE_POSTGRES] = '-', [DATE_GERMAN] = '.'};
    bool day_is_first = style == DATE_GERMAN || (style != DATE_ISO && order == DATE_DMY);
    if (style == DATE_ISO) {
        append_padded(out, year_of_era(date.year), 4);
        buffer_append_byte(out, separators[style]);
    }
    append_padded(out, day_is_first ? date.day : date.month, 2);
    buffer_append_byte(out, separators[style]);
    append_padded(out, day_is_first ? date.month : date.day, 2);
    if (style != DATE_ISO) {
        buffer_append_byte(out, separators[style]);
        append_padded(out, year_of_era(date.year), 4);
    }
}

void date_append(Buffer *out, int64_t date, DateStyle style, DateOrder order) {
    if (!date_is_finite(date)) {
        append_infinity(out, date);
        return;
    }
    CivilDate civil = civil_from_days(date);
    append_numeric_date(out, civil, style, order);
    append_era(out, civil);
}

/* Fri Jan 08 04:05:06 1999 */
static void append_with_names(Buffer *out, int64_t local, CivilDate date, DateOrder order) {
    buffer_format(out, "%.3s ", weekday_names[weekday_of(timestamp_day(local))]);
    if (order == DATE_DMY)
        buffer_format(out, "%02d %.3s ", date.day, month_names[date.month - 1]);
    else
        buffer_format(out, "%.3s %02d ", month_names[date.month - 1], date.day);
    append_clock_time(out, timestamp_time_of_day(local), 2);
    buffer_append_byte(out, ' ');
    append_padded(out, year_of_era(date.year), 4);
}

static void append_timestamp(Buffer *out, int64_t timestamp, const Zone *zone, DateStyle style,
                             DateOrder order, bool is_iso_8601) {
    if (!timestamp_is_finite(timestamp)) {
        append_infinity(out, timestamp);
        return;
    }
    const ZoneOffset *offset = zone ? zone_offset_at(zone, timestamp) : NULL;
    int64_t local = timestamp + (offset ? offset->seconds * US_PER_SECOND : 0);
    CivilDate date = civil_from_days(timestamp_day(local));
    if (style == DATE_POSTGRES) {
        append_with_names(out, local, date, order);
    } else {
        append_numeric_date(out, date, style, order);
        buffer_append_byte(out, is_iso_8601 ? 'T' : ' ');
        append_clock_time(out, timestamp_time_of_day(local), 2);
    }
    if (offset && style == DATE_ISO)
        zone_append_offset(out, offset->seconds, is_iso_8601);
    else if (offset)
        buffer_format(out, " %.10s", offset->abbreviation);
    append_era(out, date);
}

void timestamp_append(Buffer *out, int64_t timestamp, const Zone *zone, DateStyle style,
                      DateOrder order) {
    append_timestamp(out, timestamp, zone, style, order, false);
}

void timestamp_append_iso_8601(Buffer *out, int64_t timestamp, const Zone *zone) {
    append_timestamp(out, timestamp, zone, DATE_ISO, DATE_YMD, true);
}
