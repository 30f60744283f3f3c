/* to_char, for timestamps and intervals. */
#include <ctype.h>
#include <stdlib.h>

#include "types/registry.h"
#include "types/time/datetime.h"
#include "types/time/digits.h"
#include "types/time/template.h"

/* The number of every field. A field that is a word has the index of that word. */
typedef struct Subject {
    int64_t fields[FIELD_COUNT];
    bool is_interval;
    ZoneOffset offset;
} Subject;

static void fill_time(int64_t *fields, int64_t time_us) {
    ClockTime time = clock_time_split(time_us);
    fields[FIELD_HOUR_24] = time.hour;
    fields[FIELD_HOUR_12] = time.hour % 12 ? time.hour % 12 : 12;
    fields[FIELD_MERIDIEM] = time.hour % 24 >= 12;
    fields[FIELD_MINUTE] = time.minute;
    fields[FIELD_SECOND] = time.second;
    fields[FIELD_FRACTION] = time.microsecond;
    fields[FIELD_SECOND_OF_DAY] = time_us / US_PER_SECOND;
}

static void fill_date(int64_t *fields, CivilDate date, int64_t day_of_year) {
    fields[FIELD_YEAR] = fields[FIELD_YEAR_WITH_COMMA] = date.year;
    fields[FIELD_QUARTER] = (date.month - 1) / 3 + 1;
    fields[FIELD_MONTH] = date.month;
    fields[FIELD_MONTH_NAME] = date.month - 1;
    fields[FIELD_ROMAN_MONTH] = date.month < 0 ? date.month + 12 : date.month - 1;
    fields[FIELD_DAY] = date.day;
    fields[FIELD_WEEK_OF_MONTH] = ((int64_t)date.day - 1) / 7 + 1;
    fields[FIELD_DAY_OF_YEAR] = day_of_year;
    fields[FIELD_WEEK_OF_YEAR] = (day_of_year - 1) / 7 + 1;
}

static void fill_from_day(int64_t *fields, int64_t day) {
    CivilDate date = civil_from_days(day);
    IsoWeek week = iso_week_of(day);
    fill_date(fields, (CivilDate){year_of_era(date.year), date.month, date.day},
              day - first_day_of_year(date.year) + 1);
    fields[FIELD_ERA] = date.year <= 0;
    fields[FIELD_CENTURY] = (year_of_era(date.year) + 99) / 100 * (date.year > 0 ? 1 : -1);
    fields[FIELD_ISO_YEAR] = year_of_era(week.year);
    fields[FIELD_ISO_WEEK] = week.week;
    fields[FIELD_ISO_WEEKDAY] = iso_weekday_of(day);
    fields[FIELD_DAY_OF_ISO_YEAR] = (week.week - 1) * 7 + iso_weekday_of(day);
    fields[FIELD_JULIAN_DAY] = day + JULIAN_DAY_OF_2000;
    fields[FIELD_WEEKDAY_NAME] = weekday_of(day);
    fields[FIELD_WEEKDAY] = weekday_of(day) + 1;
}

static void require_calendar(PatternField field) {
    if (field == FIELD_ISO_YEAR || field == FIELD_ISO_WEEK ||
        (field >= FIELD_DAY_OF_ISO_YEAR && field <= FIELD_ISO_WEEKDAY) ||
        (field >= FIELD_ERA && field <= FIELD_ZONE_MINUTE))
        error_raise(&(Error){
            .sqlstate = SQLSTATE_INVALID_DATETIME_FORMAT,
            .message = "invalid format specification for an interval value",
            .hint = "Intervals are not tied to specific calendar dates.",
        });
}

static void append_in_case(Buffer *out, const char *word, size_t length, LetterCase letter_case) {
    for (size_t i = 0; i < length; i++)
        buffer_append_byte(out, letter_case == CASE_UPPER   ? toupper(word[i])
                                : letter_case == CASE_LOWER ? tolower(word[i])
                                                            : word[i]);
}

static void append_word(Buffer *out, const TemplateItem *item, const char *word) {
    size_t width = (size_t)item->pattern->width, length = MINIMUM(strlen(word), width);
    append_in_case(out, word, length, item->letter_case);
    if (!item->is_unpadded_word)
        buffer_append_run(out, ' ', (int64_t)(width - length));
}

static const char *ordinal_suffix(int64_t number) {
    static const char *const suffixes[] = {"th", "st", "nd", "rd"};
    int64_t last = llabs(number % 10);
    return suffixes[last <= 3 && llabs(number % 100) / 10 != 1 ? last : 0];
}

static int64_t power_of_ten(int exponent) {
    int64_t power = 1;
    while (exponent-- > 0)
        power *= 10;
    return power;
}

static void append_number(Buffer *out, const TemplateItem *item, int64_t number) {
    PatternField field = item->pattern->field;
    int width = item->pattern->width;
    if (field == FIELD_FRACTION)
        number /= power_of_ten(MAX_SECOND_DIGITS - width);
    else if ((field == FIELD_YEAR || field == FIELD_ISO_YEAR) && width < 4)
        number %= power_of_ten(width);
    if (item->is_unpadded && field != FIELD_FRACTION)
        width = 1;
    if (number < 0) {
        buffer_append_byte(out, '-');
        /* In these, PostgreSQL counts the sign as a digit. */
        width -= field == FIELD_FRACTION || field == FIELD_DAY || field == FIELD_DAY_OF_YEAR ||
                 field == FIELD_WEEK_OF_YEAR;
    }
    if (field == FIELD_YEAR_WITH_COMMA)
        buffer_format(out, "%lld,%03lld", llabs(number / 1000), llabs(number % 1000));
    else
        append_padded(out, number, width);
    if (item->has_ordinal)
        append_in_case(out, ordinal_suffix(number), 2, item->ordinal_case);
}

static void append_zone(Buffer *out, const TemplateItem *item, const ZoneOffset *offset) {
    PatternField field = item->pattern->field;
    int seconds = abs(offset->seconds);
    if (field == FIELD_ZONE_NAME)
        append_in_case(out, offset->abbreviation, strlen(offset->abbreviation),
                       item->letter_case == CASE_LOWER ? CASE_LOWER : CASE_CAPITALIZED);
    if (field == FIELD_ZONE_OFFSET || field == FIELD_ZONE_HOUR) {
        buffer_append_byte(out, offset->seconds < 0 ? '-' : '+');
        append_padded(out, seconds / 3600, item->is_unpadded && field == FIELD_ZONE_OFFSET ? 1 : 2);
    }
    if (field == FIELD_ZONE_MINUTE || (field == FIELD_ZONE_OFFSET && seconds % 3600))
        buffer_format(out, "%s%02d", field == FIELD_ZONE_OFFSET ? ":" : "", seconds / 60 % 60);
}

static void append_field(Buffer *out, const TemplateItem *item, const Subject *subject) {
    PatternField field = item->pattern->field;
    int64_t number = subject->fields[field];
    if (subject->is_interval)
        require_calendar(field);
    /* An interval may have no month, and then has no quarter either. */
    if ((field == FIELD_QUARTER && !subject->fields[FIELD_MONTH]) ||
        (field == FIELD_ROMAN_MONTH && number < 0))
        return;
    if (item->pattern->words)
        append_word(out, item, item->pattern->words[number]);
    else if (field < FIELD_MERIDIEM)
        append_number(out, item, number);
    else
        append_zone(out, item, &subject->offset);
}

static Value fill_template(Arena *arena, const Subject *subject, Value text) {
    if (!text.length)
        return value_null();
    Buffer out = {.arena = arena};
    Template template = template_open(text);
    for (TemplateItem item; template_next(&template, &item);) {
        if (item.pattern)
            append_field(&out, &item, subject);
        else
            buffer_append(&out, item.text, item.length);
    }
    return value_from_buffer(&out);
}

Value timestamp_to_char(Arena *arena, int64_t timestamp, const Zone *zone, Value template) {
    Subject subject = {0};
    if (zone)
        subject.offset = *zone_offset_at(zone, timestamp);
    int64_t local = timestamp + subject.offset.seconds * US_PER_SECOND;
    fill_from_day(subject.fields, timestamp_day(local));
    fill_time(subject.fields, timestamp_time_of_day(local));
    return fill_template(arena, &subject, template);
}

static Value format_timestamp(const Call *call) {
    if (!timestamp_is_finite(call->arguments[0].integer))
        return value_null();
    return timestamp_to_char(call->arena, call->arguments[0].integer,
                             zone_for_type(call->environment, call->argument_types[0]),
                             call->arguments[1]);
}

static Value format_interval(const Call *call) {
    Interval interval = interval_of(call->arguments[0]);
    CivilDate date = {interval.months / 12, interval.months % 12, interval.days};
    Subject subject = {.is_interval = true};
    fill_date(subject.fields, date, (int64_t)interval.months * DAYS_PER_MONTH + interval.days);
    fill_time(subject.fields, interval.time_us);
    subject.fields[FIELD_CENTURY] = date.year / 100;
    if (date.year && !date.month)
        subject.fields[FIELD_ROMAN_MONTH] = date.year > 0 ? 11 : 0;
    return fill_template(call->arena, &subject, call->arguments[1]);
}

/* clang-format off */
static const Builtin builtins[] = {
    {2049, "to_char", {TYPE_TIMESTAMP, TYPE_TEXT}, TYPE_TEXT, STABLE, STRICT,
     format_timestamp, "writes by a template"},
    {1770, "to_char", {TYPE_TIMESTAMPTZ, TYPE_TEXT}, TYPE_TEXT, STABLE, STRICT,
     format_timestamp, "writes by a template"},
    {1768, "to_char", {TYPE_INTERVAL, TYPE_TEXT}, TYPE_TEXT, STABLE, STRICT,
     format_interval, "writes by a template"},
    {0},
};
/* clang-format on */

const Family time_template_output_family = {.builtins = builtins};
