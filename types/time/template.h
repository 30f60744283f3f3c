/* types/time/template.h: the templates of to_char, to_timestamp and to_date, such as YYYY-MM-DD. */
#pragma once
#include "types/builtin.h"
#include "types/time/zone.h"

typedef enum PatternField {
    /* Numbers. */
    FIELD_HOUR_12,
    FIELD_HOUR_24,
    FIELD_MINUTE,
    FIELD_SECOND,
    FIELD_FRACTION,
    FIELD_SECOND_OF_DAY,
    FIELD_YEAR,
    FIELD_YEAR_WITH_COMMA,
    FIELD_ISO_YEAR,
    FIELD_CENTURY,
    FIELD_QUARTER,
    FIELD_MONTH,
    FIELD_WEEK_OF_MONTH,
    FIELD_WEEK_OF_YEAR,
    FIELD_ISO_WEEK,
    FIELD_DAY,
    FIELD_DAY_OF_YEAR,
    FIELD_DAY_OF_ISO_YEAR,
    FIELD_JULIAN_DAY,
    FIELD_WEEKDAY,
    FIELD_ISO_WEEKDAY,
    /* Words, and what starts with a sign. */
    FIELD_MERIDIEM,
    FIELD_ROMAN_MONTH,
    FIELD_ERA,
    FIELD_MONTH_NAME,
    FIELD_WEEKDAY_NAME,
    FIELD_ZONE_NAME,
    FIELD_ZONE_OFFSET,
    FIELD_ZONE_HOUR,
    FIELD_ZONE_MINUTE,
    FIELD_EXACT, /* FX, which only changes how the rest is read. */
    FIELD_COUNT,
} PatternField;

typedef struct Pattern {
    const char *name;
    PatternField field;
    int width;
    const char *const *words; /* What the field's values are called, if they are not numbers. */
    int word_count;
} Pattern;

typedef enum LetterCase { CASE_UPPER, CASE_LOWER, CASE_CAPITALIZED } LetterCase;

typedef struct TemplateItem {
    const Pattern *pattern; /* NULL for a character that stands for itself. */
    const char *text;       /* As it was written. */
    size_t length;
    bool is_quoted;
    LetterCase letter_case;
    bool is_unpadded, is_unpadded_word; /* FM and TM. */
    bool has_ordinal;                   /* TH */
    LetterCase ordinal_case;
} TemplateItem;

typedef struct Template {
    const char *next, *end;
    bool is_in_quotes;
} Template;

Template template_open(Value text);
bool template_next(Template *template, TemplateItem *item);

/* The timestamp must be finite. The zone is NULL for a timestamp without one. */
Value timestamp_to_char(Arena *arena, int64_t timestamp, const Zone *zone, Value template);
