#include "types/time/zone_rule.h"

#include <ctype.h>
#include <string.h>

#include "types/time/calendar.h"

static bool accept(const char **cursor, char wanted) {
    if (**cursor != wanted)
        return false;
    ++*cursor;
    return true;
}

static bool read_number(const char **cursor, int lowest, int highest, int *number) {
    if (!isdigit((unsigned char)**cursor))
        return false;
    for (*number = 0; isdigit((unsigned char)**cursor); ++*cursor) {
        *number = *number * 10 + (**cursor - '0');
        if (*number > highest)
            return false;
    }
    return *number >= lowest;
}

/* name = "<" any ">" | all up to a digit, a sign or a comma */
static bool read_name(const char **cursor, ZoneOffset *offset) {
    bool is_quoted = accept(cursor, '<');
    size_t length = strcspn(*cursor, is_quoted ? ">" : "0123456789+-,");
    for (size_t i = 0; i < length && i < ZONE_ABBREVIATION_BYTES - 1; i++) {
        unsigned char letter = (unsigned char)(*cursor)[i];
        if (!isprint(letter))
            return false;
        offset->abbreviation[i] = (char)toupper(letter);
    }
    *cursor += length;
    return !is_quoted || accept(cursor, '>');
}

/* duration = [sign] hours [":" minutes [":" seconds]] */
static bool read_duration(const char **cursor, int32_t *total) {
    int sign = accept(cursor, '-') ? -1 : 1, hours, minutes = 0, seconds = 0;
    if (sign > 0)
        accept(cursor, '+');
    if (!read_number(cursor, 0, ZONE_MAX_HOURS, &hours))
        return false;
    if (accept(cursor, ':') && !read_number(cursor, 0, 59, &minutes))
        return false;
    if (accept(cursor, ':') && !read_number(cursor, 0, 60, &seconds))
        return false;
    *total = sign * (hours * 3600 + minutes * 60 + seconds);
    return true;
}

static bool read_offset(const char **cursor, ZoneOffset *offset) {
    if (!read_duration(cursor, &offset->seconds))
        return false;
    offset->seconds = -offset->seconds;
    return true;
}

static bool read_change_day(const char **cursor, YearlyChange *change) {
    if (accept(cursor, 'M') || accept(cursor, 'm')) {
        change->kind = CHANGE_ON_WEEKDAY;
        return read_number(cursor, 1, 12, &change->month) && accept(cursor, '.') &&
               read_number(cursor, 1, 5, &change->week) && accept(cursor, '.') &&
               read_number(cursor, 0, 6, &change->day);
    }
    if (accept(cursor, 'J') || accept(cursor, 'j')) {
        change->kind = CHANGE_ON_COMMON_DAY;
        return read_number(cursor, 1, 365, &change->day);
    }
    change->kind = CHANGE_ON_DAY_OF_YEAR;
    return read_number(cursor, 0, 365, &change->day);
}

/* change = "," day ["/" duration] */
static bool read_change(const char **cursor, YearlyChange *change) {
    change->local_second = 2 * 3600;
    return accept(cursor, ',') && read_change_day(cursor, change) &&
           (!accept(cursor, '/') || read_duration(cursor, &change->local_second));
}

/* rule = name offset [name [offset] [change change]] */
bool zone_rule_parse(const char *text, ZoneRule *rule) {
    *rule = (ZoneRule){0};
    if (!read_name(&text, &rule->standard) || !read_offset(&text, &rule->standard))
        return false;
    if (!*text)
        return true;
    rule->has_daylight = rule->daylight.is_daylight = true;
    if (!read_name(&text, &rule->daylight) || !rule->daylight.abbreviation[0])
        return false;
    rule->daylight.seconds = rule->standard.seconds + 3600;
    if (*text && *text != ',' && !read_offset(&text, &rule->daylight))
        return false;
    if (!*text)
        text = ",M3.2.0,M11.1.0"; /* By custom, the dates of the United States. */
    return read_change(&text, &rule->daylight_start) && read_change(&text, &rule->daylight_end) &&
           !*text;
}

static int64_t change_day(const YearlyChange *change, int64_t year) {
    if (change->kind == CHANGE_ON_DAY_OF_YEAR)
        return first_day_of_year(year) + change->day;
    if (change->kind == CHANGE_ON_COMMON_DAY)
        return first_day_of_year(year) + change->day - 1 + (change->day > 59 && year_is_leap(year));
    int64_t first = days_from_civil((CivilDate){year, change->month, 1});
    int day = (change->day - weekday_of(first) + 7) % 7 + (change->week - 1) * 7;
    return first + (day < days_in_month(year, change->month) ? day : day - 7);
}

static int64_t change_second(const YearlyChange *change, int64_t year, const ZoneOffset *before) {
    return change_day(change, year) * SECONDS_PER_DAY + change->local_second - before->seconds;
}

const ZoneOffset *zone_rule_offset_at(const ZoneRule *rule, int64_t second) {
    if (!rule->has_daylight)
        return &rule->standard;
    int64_t day = floor_divide(second + rule->standard.seconds, SECONDS_PER_DAY);
    int64_t year = civil_from_days(day).year;
    int64_t start = change_second(&rule->daylight_start, year, &rule->standard);
    int64_t end = change_second(&rule->daylight_end, year, &rule->daylight);
    bool is_daylight =
        start < end ? second >= start && second < end : second >= start || second < end;
    return is_daylight ? &rule->daylight : &rule->standard;
}
