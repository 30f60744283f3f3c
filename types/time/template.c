#include "types/time/template.h"

#include <ctype.h>

#include "base/interrupt.h"
#include "base/utf8.h"

static const char *const meridiems[] = {"AM", "PM"}, *const dotted_meridiems[] = {"A.M.", "P.M."};
static const char *const eras[] = {"AD", "BC"}, *const dotted_eras[] = {"A.D.", "B.C."};
static const char *const roman_months[] = {"I",   "II",   "III", "IV", "V",  "VI",
                                           "VII", "VIII", "IX",  "X",  "XI", "XII"};

/* A name comes before any that it starts with. Words are cut to the width, and padded to it. */
static const Pattern patterns[] = {
    {"A.D.", FIELD_ERA, 4, dotted_eras, 2},
    {"A.M.", FIELD_MERIDIEM, 4, dotted_meridiems, 2},
    {"AD", FIELD_ERA, 2, eras, 2},
    {"AM", FIELD_MERIDIEM, 2, meridiems, 2},
    {"B.C.", FIELD_ERA, 4, dotted_eras, 2},
    {"BC", FIELD_ERA, 2, eras, 2},
    {"CC", FIELD_CENTURY, 2},
    {"DAY", FIELD_WEEKDAY_NAME, 9, weekday_names, 7},
    {"DDD", FIELD_DAY_OF_YEAR, 3},
    {"DD", FIELD_DAY, 2},
    {"DY", FIELD_WEEKDAY_NAME, 3, weekday_names, 7},
    {"D", FIELD_WEEKDAY, 1},
    {"FF1", FIELD_FRACTION, 1},
    {"FF2", FIELD_FRACTION, 2},
    {"FF3", FIELD_FRACTION, 3},
    {"FF4", FIELD_FRACTION, 4},
    {"FF5", FIELD_FRACTION, 5},
    {"FF6", FIELD_FRACTION, 6},
    {"FX", FIELD_EXACT},
    {"HH24", FIELD_HOUR_24, 2},
    {"HH12", FIELD_HOUR_12, 2},
    {"HH", FIELD_HOUR_12, 2},
    {"IDDD", FIELD_DAY_OF_ISO_YEAR, 3},
    {"ID", FIELD_ISO_WEEKDAY, 1},
    {"IW", FIELD_ISO_WEEK, 2},
    {"IYYY", FIELD_ISO_YEAR, 4},
    {"IYY", FIELD_ISO_YEAR, 3},
    {"IY", FIELD_ISO_YEAR, 2},
    {"I", FIELD_ISO_YEAR, 1},
    {"J", FIELD_JULIAN_DAY, 1},
    {"MI", FIELD_MINUTE, 2},
    {"MM", FIELD_MONTH, 2},
    {"MONTH", FIELD_MONTH_NAME, 9, month_names, 12},
    {"MON", FIELD_MONTH_NAME, 3, month_names, 12},
    {"MS", FIELD_FRACTION, 3},
    {"OF", FIELD_ZONE_OFFSET, 2},
    {"P.M.", FIELD_MERIDIEM, 4, dotted_meridiems, 2},
    {"PM", FIELD_MERIDIEM, 2, meridiems, 2},
    {"Q", FIELD_QUARTER, 1},
    {"RM", FIELD_ROMAN_MONTH, 4, roman_months, 12},
    {"SSSSS", FIELD_SECOND_OF_DAY, 1},
    {"SSSS", FIELD_SECOND_OF_DAY, 1},
    {"SS", FIELD_SECOND, 2},
    {"TZH", FIELD_ZONE_HOUR, 2},
    {"TZM", FIELD_ZONE_MINUTE, 2},
    {"TZ", FIELD_ZONE_NAME},
    {"US", FIELD_FRACTION, 6},
    {"WW", FIELD_WEEK_OF_YEAR, 2},
    {"W", FIELD_WEEK_OF_MONTH, 1},
    {"Y,YYY", FIELD_YEAR_WITH_COMMA, 4},
    {"YYYY", FIELD_YEAR, 4},
    {"YYY", FIELD_YEAR, 3},
    {"YY", FIELD_YEAR, 2},
    {"Y", FIELD_YEAR, 1},
};

Template template_open(Value text) {
    return (Template){text.bytes, text.bytes + text.length};
}

static bool accept_in_case(Template *template, const char *name, LetterCase letter_case) {
    size_t i = 0;
    for (; name[i]; i++) {
        bool is_lower = letter_case == CASE_LOWER || (letter_case == CASE_CAPITALIZED && i > 0);
        if (template->next + i == template->end ||
            template->next[i] != (is_lower ? tolower(name[i]) : name[i]))
            return false;
    }
    template->next += i;
    return true;
}

static bool accept(Template *template, const char *name) {
    return accept_in_case(template, name, CASE_UPPER) || accept_in_case(template, name, CASE_LOWER);
}

static bool read_pattern(Template *template, TemplateItem *item) {
    item->text = template->next;
    int initial = template->next < template->end ? toupper((unsigned char)*template->next) : 0;
    for (const Pattern *pattern = patterns; pattern < patterns + COUNT_OF(patterns); pattern++) {
        if (pattern->name[0] != initial)
            continue;
        bool is_name = pattern->field == FIELD_MONTH_NAME || pattern->field == FIELD_WEEKDAY_NAME;
        LetterCase last = is_name ? CASE_CAPITALIZED : CASE_LOWER;
        for (item->letter_case = CASE_UPPER; item->letter_case <= last; item->letter_case++) {
            if (accept_in_case(template, pattern->name, item->letter_case)) {
                item->pattern = pattern;
                item->length = strlen(pattern->name);
                return true;
            }
        }
    }
    return false;
}

/* item = [FM | TM] pattern [TH | SP] */
static bool read_modified_pattern(Template *template, TemplateItem *item) {
    item->is_unpadded = accept(template, "FM");
    item->is_unpadded_word = item->is_unpadded || accept(template, "TM");
    if (!read_pattern(template, item))
        return false;
    if (template->next < template->end && *template->next == 't')
        item->ordinal_case = CASE_LOWER;
    item->has_ordinal = accept(template, "TH");
    if (!item->has_ordinal)
        accept_in_case(template, "SP", CASE_UPPER);
    return true;
}

bool template_next(Template *template, TemplateItem *item) {
    interrupt_check();
    for (;; template->next++, template->is_in_quotes = !template->is_in_quotes) {
        *item = (TemplateItem){.is_quoted = template->is_in_quotes};
        if (!template->is_in_quotes && read_modified_pattern(template, item))
            return true;
        if (template->next == template->end)
            return false;
        if (*template->next != '"')
            break;
    }
    if (*template->next == '\\' && template->next + 1 < template->end &&
        (template->is_in_quotes || template->next[1] == '"'))
        template->next++;
    item->text = template->next;
    item->length = utf8_character_length(*template->next);
    template->next += item->length;
    return true;
}
