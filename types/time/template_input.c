/* to_timestamp and to_date. Unless the template says FX, blanks and separators are forgiven. */
#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "base/utf8.h"
#include "types/registry.h"
#include "types/time/template.h"

typedef enum Convention { CONVENTION_NONE, CONVENTION_GREGORIAN, CONVENTION_ISO_WEEK } Convention;

typedef struct Reader {
    const char *input, *cursor;
    bool is_exact;
    int spare_blanks; /* Those skipped since the last field, less the template's separators. */
    Convention convention;

    int64_t fields[FIELD_COUNT]; /* Zero if not given. Synonyms share the first one's place. */
    bool has_twelve_hours, has_short_year;
    int fraction_digits, zone_sign;
} Reader;

static _Noreturn void raise_bad_value(const char *message, const char *detail, const char *hint) {
    error_raise(&(Error){.sqlstate = SQLSTATE_INVALID_DATETIME_FORMAT,
                         .message = message,
                         .detail = detail,
                         .hint = hint});
}

static const char *invalid_value(const char *text, size_t length, const TemplateItem *item) {
    return error_format("invalid value \"%.*s\" for \"%.*s\"",
                        (int)utf8_clip(text, strlen(text), length), text, (int)item->length,
                        item->text);
}

static void require_range(const Reader *reader, int64_t number, int64_t lowest, int64_t highest) {
    if (number < lowest || number > highest)
        raise_error(SQLSTATE_DATETIME_FIELD_OVERFLOW, "date/time field value out of range: \"%s\"",
                    reader->input);
}

static bool is_separator(char byte) {
    return ispunct((unsigned char)byte) || isspace((unsigned char)byte);
}

static int skip_blanks(Reader *reader) {
    int count = 0;
    for (; isspace((unsigned char)*reader->cursor); reader->cursor++)
        count++;
    return count;
}

static void skip_character(Reader *reader) {
    if (*reader->cursor)
        reader->cursor += utf8_character_length(*reader->cursor);
}

static void read_literal(Reader *reader, const TemplateItem *item) {
    if (reader->is_exact) {
        skip_character(reader);
    } else if (!item->is_quoted && is_separator(*item->text)) {
        if (is_separator(*reader->cursor))
            reader->cursor++;
        else
            reader->spare_blanks--;
    } else if (reader->spare_blanks > 0) {
        reader->spare_blanks--;
    } else {
        skip_character(reader);
    }
}

/* A number has a fixed width only if digits follow it directly. */
static bool has_fixed_width(const TemplateItem *item, Template rest) {
    TemplateItem next;
    if (item->is_unpadded || item->has_ordinal || !template_next(&rest, &next))
        return false;
    if (!next.pattern)
        return isdigit((unsigned char)*next.text);
    return next.pattern->field < FIELD_MERIDIEM || next.pattern->field == FIELD_ZONE_MINUTE;
}

static int64_t read_number(Reader *reader, const TemplateItem *item, bool is_fixed) {
    static const char *const hint =
        "If your source string is not fixed-width, try using the \"FM\" modifier.";
    size_t width = (size_t)item->pattern->width;
    char part[8] = {0}, *end;
    skip_blanks(reader);
    memcpy(part, reader->cursor, strnlen(reader->cursor, width));
    const char *start = is_fixed ? part : reader->cursor;
    long long number = strtoll(start, &end, 10);
    size_t used = (size_t)(end - start);
    if (is_fixed && strlen(part) < width)
        raise_bad_value(error_format("source string too short for \"%.*s\" formatting field",
                                     (int)item->length, item->text),
                        error_format("Field requires %zu characters, but only %zu remain.", width,
                                     strlen(part)),
                        hint);
    if (!used)
        raise_bad_value(invalid_value(reader->cursor, width, item), "Value must be an integer.",
                        NULL);
    if (is_fixed && used < width)
        raise_bad_value(invalid_value(reader->cursor, width, item),
                        error_format("Field requires %zu characters, but only %zu could be parsed.",
                                     width, used),
                        hint);
    if (!fits_int32(number))
        raise_error(SQLSTATE_DATETIME_FIELD_OVERFLOW,
                    "value for \"%.*s\" in source string is out of range", (int)item->length,
                    item->text);
    reader->cursor += used;
    return number;
}

/* Gives the index of the longest word that matches. */
static int read_word(Reader *reader, const TemplateItem *item) {
    const Pattern *pattern = item->pattern;
    int best = 0;
    size_t best_length = 0;
    for (int i = 0; i < pattern->word_count; i++) {
        size_t length = MINIMUM(strlen(pattern->words[i]), (size_t)pattern->width);
        if (length > best_length && strncasecmp(reader->cursor, pattern->words[i], length) == 0) {
            best = i;
            best_length = length;
        }
    }
    if (!best_length)
        raise_bad_value(invalid_value(reader->cursor, strcspn(reader->cursor, " \t\n\r"), item),
                        "The given value did not match any of the allowed values for this field.",
                        NULL);
    reader->cursor += best_length;
    return best;
}

static void note_convention(Reader *reader, PatternField field) {
    bool is_iso = field == FIELD_ISO_YEAR || field == FIELD_ISO_WEEK ||
                  field == FIELD_DAY_OF_ISO_YEAR || field == FIELD_ISO_WEEKDAY;
    bool is_gregorian =
        field == FIELD_YEAR || field == FIELD_YEAR_WITH_COMMA || field == FIELD_MONTH_NAME ||
        field == FIELD_ROMAN_MONTH ||
        (field >= FIELD_MONTH && field <= FIELD_WEEKDAY && field != FIELD_JULIAN_DAY);
    if (!is_iso && !is_gregorian)
        return;
    Convention convention = is_iso ? CONVENTION_ISO_WEEK : CONVENTION_GREGORIAN;
    if (reader->convention != CONVENTION_NONE && reader->convention != convention)
        raise_bad_value(
            "invalid combination of date conventions", NULL,
            "Do not mix Gregorian and ISO week date conventions in a formatting template.");
    reader->convention = convention;
}

static void store(Reader *reader, const TemplateItem *item, PatternField field, int64_t number) {
    if (reader->fields[field] && reader->fields[field] != number)
        raise_bad_value(error_format("conflicting values for \"%.*s\" field in formatting string",
                                     (int)item->length, item->text),
                        "This value contradicts a previous setting for the same field type.", NULL);
    reader->fields[field] = number;
}

/* A year of fewer than four digits is the nearest to 2020 that ends in them. */
static int64_t complete_year(int64_t year) {
    if (year < 100)
        return year + (year < 70 ? 2000 : 1900);
    return year + (year < 520 ? 2000 : 1000);
}

static void read_zone_sign(Reader *reader) {
    /* The minus may have been taken for a separator. */
    bool is_taken = reader->spare_blanks > 0 && reader->cursor[-1] == '-';
    bool is_here = *reader->cursor && strchr("+- ", *reader->cursor);
    reader->zone_sign = (is_here ? *reader->cursor++ == '-' : is_taken) ? -1 : 1;
}

static void read_numeric_field(Reader *reader, const TemplateItem *item, bool is_fixed) {
    PatternField field = item->pattern->field;
    if (field == FIELD_ZONE_HOUR)
        read_zone_sign(reader);
    const char *start = reader->cursor;
    int64_t number = read_number(reader, item, is_fixed && field != FIELD_YEAR_WITH_COMMA);
    int64_t digits = reader->cursor - start;
    if (field == FIELD_YEAR_WITH_COMMA) {
        if (*reader->cursor != ',' || !isdigit((unsigned char)reader->cursor[1]))
            raise_bad_value("invalid input string for \"Y,YYY\"", NULL, NULL);
        reader->cursor++;
        for (int i = 0; i < 3 && isdigit((unsigned char)*reader->cursor); i++)
            number = number * 10 + (*reader->cursor++ - '0');
        field = FIELD_YEAR;
    } else if (field == FIELD_YEAR || field == FIELD_ISO_YEAR) {
        reader->has_short_year = item->pattern->width <= 2;
        if (item->pattern->width < 4 && digits < 4)
            number = complete_year(number);
        field = FIELD_YEAR;
    } else if (field == FIELD_HOUR_12) {
        reader->has_twelve_hours = true;
        field = FIELD_HOUR_24;
    } else if (field == FIELD_FRACTION) {
        for (digits = MINIMUM(digits, item->pattern->width); digits < MAX_SECOND_DIGITS; digits++)
            number *= 10;
        if (item->pattern->name[0] == 'F')
            reader->fraction_digits = item->pattern->width;
    } else if (field == FIELD_ZONE_MINUTE && !reader->zone_sign) {
        reader->zone_sign = 1;
    }
    store(reader, item, field, number);
    for (int i = 0; i < 2 && item->has_ordinal; i++)
        skip_character(reader);
}

static void read_field(Reader *reader, const TemplateItem *item, Template rest) {
    PatternField field = item->pattern->field;
    note_convention(reader, field);
    if (field == FIELD_EXACT) {
        reader->is_exact = true;
    } else if (field == FIELD_ZONE_NAME || field == FIELD_ZONE_OFFSET) {
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "formatting field \"%.*s\" is only supported in to_char", (int)item->length,
                    item->text);
    } else if (field == FIELD_MONTH_NAME || field == FIELD_ROMAN_MONTH) {
        store(reader, item, FIELD_MONTH, read_word(reader, item) + 1);
    } else if (field == FIELD_WEEKDAY_NAME) {
        store(reader, item, FIELD_ISO_WEEKDAY, (read_word(reader, item) + 6) % 7 + 1);
    } else if (item->pattern->words) {
        reader->has_twelve_hours |= field == FIELD_MERIDIEM;
        store(reader, item, field, read_word(reader, item));
    } else {
        read_numeric_field(reader, item, has_fixed_width(item, rest));
    }
}

static Reader read_arguments(const Call *call) {
    const char *input = value_to_string(call->arena, call->arguments[0]);
    Reader reader = {input, input, .fraction_digits = MAX_SECOND_DIGITS};
    Template template = template_open(call->arguments[1]);
    bool is_first = true;
    for (TemplateItem item; *reader.cursor && template_next(&template, &item); is_first = false) {
        if (!reader.is_exact && (item.pattern ? item.pattern->field != FIELD_EXACT : is_first))
            reader.spare_blanks += skip_blanks(&reader);
        if (!item.pattern) {
            read_literal(&reader, &item);
            continue;
        }
        read_field(&reader, &item, template);
        reader.spare_blanks = reader.is_exact ? 0 : skip_blanks(&reader);
    }
    return reader;
}

static int64_t finish_time(const Reader *reader) {
    const int64_t *fields = reader->fields;
    ClockTime base = clock_time_split(fields[FIELD_SECOND_OF_DAY] * US_PER_SECOND);
    int64_t hour = fields[FIELD_HOUR_24] ? fields[FIELD_HOUR_24] : base.hour;
    int64_t minute = fields[FIELD_MINUTE] ? fields[FIELD_MINUTE] : base.minute;
    int64_t second = fields[FIELD_SECOND] ? fields[FIELD_SECOND] : base.second;
    if (reader->has_twelve_hours) {
        if (hour < 1 || hour > 12)
            raise_bad_value(
                error_format("hour \"%" PRId64 "\" is invalid for the 12-hour clock", hour), NULL,
                "Use the 24-hour clock, or give an hour between 1 and 12.");
        hour = hour % 12 + 12 * fields[FIELD_MERIDIEM];
    }
    require_range(reader, hour, 0, 23);
    require_range(reader, minute, 0, 59);
    require_range(reader, second, 0, 59);
    require_range(reader, fields[FIELD_FRACTION], 0, US_PER_SECOND - 1);
    return clock_time_join(
        (ClockTime){hour, (int)minute, (int)second, (int)fields[FIELD_FRACTION]});
}

/* With no year at all, it is 1 BC. */
static int64_t finish_year(const Reader *reader) {
    int64_t year = reader->fields[FIELD_YEAR], century = reader->fields[FIELD_CENTURY];
    if (century && (!year || reader->has_short_year)) {
        /* A century alone means its earliest year. */
        bool counts_down = (century < 0) != reader->fields[FIELD_ERA];
        int64_t within = year % 100 ? year % 100 : year || counts_down ? 100 : 1;
        year = ((llabs(century) - 1) * 100 + within) * (century < 0 ? -1 : 1);
    }
    if (reader->fields[FIELD_ERA])
        year = -year;
    return year < 0 ? year + 1 : year;
}

static int64_t finish_iso_date(const Reader *reader, int64_t year) {
    const int64_t *fields = reader->fields;
    if (fields[FIELD_ISO_WEEK])
        return first_day_of_iso_week((IsoWeek){year, (int)fields[FIELD_ISO_WEEK]}) +
               (fields[FIELD_ISO_WEEKDAY] ? fields[FIELD_ISO_WEEKDAY] - 1 : 0);
    return first_day_of_iso_week((IsoWeek){year, 1}) + fields[FIELD_DAY_OF_ISO_YEAR] - 1;
}

static int64_t finish_date(const Reader *reader) {
    const int64_t *fields = reader->fields;
    int64_t year = finish_year(reader), month = fields[FIELD_MONTH], day = fields[FIELD_DAY];
    int64_t day_of_year =
        fields[FIELD_WEEK_OF_YEAR] ? fields[FIELD_WEEK_OF_YEAR] * 7 - 6 : fields[FIELD_DAY_OF_YEAR];
    if ((day_of_year || fields[FIELD_DAY_OF_ISO_YEAR]) && !year && !fields[FIELD_ERA])
        raise_bad_value("cannot calculate day of year without year information", NULL, NULL);
    if (fields[FIELD_JULIAN_DAY])
        return fields[FIELD_JULIAN_DAY] - JULIAN_DAY_OF_2000;
    if (fields[FIELD_ISO_WEEK] || fields[FIELD_DAY_OF_ISO_YEAR])
        return finish_iso_date(reader, year);
    if (fields[FIELD_WEEK_OF_MONTH] && !day)
        day = fields[FIELD_WEEK_OF_MONTH] * 7 - 6;
    if (day_of_year) {
        require_range(reader, day_of_year, 1, 365 + year_is_leap(year));
        CivilDate implied = civil_from_days(first_day_of_year(year) + day_of_year - 1);
        month = month ? month : implied.month;
        day = day ? day : implied.day;
    }
    require_range(reader, month, 0, 12);
    month = MAXIMUM(month, 1);
    require_range(reader, day, 0, days_in_month(year, (int)month));
    return days_from_civil((CivilDate){year, (int)month, (int)MAXIMUM(day, 1)});
}

static Zone finish_zone(const Reader *reader) {
    int64_t hours = reader->fields[FIELD_ZONE_HOUR], minutes = reader->fields[FIELD_ZONE_MINUTE];
    if (hours < 0 || hours > ZONE_MAX_WRITTEN_HOURS || minutes < 0 || minutes > 59)
        raise_error(SQLSTATE_INVALID_TIME_ZONE_DISPLACEMENT_VALUE,
                    "time zone displacement out of range: \"%s\"", reader->input);
    return zone_fixed(reader->zone_sign * (int32_t)(hours * 3600 + minutes * 60));
}

static Value to_timestamp(const Call *call) {
    Reader reader = read_arguments(call);
    int64_t time_us = finish_time(&reader);
    int64_t local = timestamp_checked(timestamp_join(finish_date(&reader), time_us));
    Zone zone = reader.zone_sign ? finish_zone(&reader) : *zone_of_session(call->environment);
    return value_integer(timestamp_checked(
        round_to_second_digits(zone_to_utc(&zone, local), reader.fraction_digits)));
}

static Value to_date(const Call *call) {
    Reader reader = read_arguments(call);
    finish_time(&reader); /* The time is dropped, but must be valid. */
    int64_t day = finish_date(&reader);
    if (!date_is_in_range(day))
        raise_error(SQLSTATE_DATETIME_FIELD_OVERFLOW, "date out of range: \"%s\"", reader.input);
    return value_integer(day);
}

/* clang-format off */
static const Builtin builtins[] = {
    {1778, "to_timestamp", {TYPE_TEXT, TYPE_TEXT}, TYPE_TIMESTAMPTZ, STABLE, STRICT,
     to_timestamp, "reads by a template"},
    {1780, "to_date", {TYPE_TEXT, TYPE_TEXT}, TYPE_DATE, STABLE, STRICT,
     to_date, "reads by a template"},
    {0},
};
/* clang-format on */

const Family time_template_input_family = {.builtins = builtins};
