#include "types/numeric/picture.h"

#include <limits.h>

#include "base/error.h"
#include "base/utf8.h"

/* A word comes before any that is its prefix. */
static const struct {
    const char *upper, *lower;
    PictureCode code;
} words[] = {
    {"9", "9", PICTURE_NINE},           {"0", "0", PICTURE_ZERO},
    {".", ".", PICTURE_POINT},          {"D", "d", PICTURE_POINT},
    {",", ",", PICTURE_GROUP},          {"G", "g", PICTURE_GROUP},
    {"SG", "sg", PICTURE_FIXED_SIGN},   {"SP", "sp", PICTURE_NOTHING},
    {"S", "s", PICTURE_SIGN},           {"MI", "mi", PICTURE_MINUS},
    {"PL", "pl", PICTURE_PLUS},         {"PR", "pr", PICTURE_BRACKETS},
    {"L", "l", PICTURE_CURRENCY},       {"TH", "th", PICTURE_ORDINAL},
    {"RN", "rn", PICTURE_ROMAN},        {"V", "v", PICTURE_SHIFT},
    {"EEEE", "eeee", PICTURE_EXPONENT}, {"FM", "fm", PICTURE_FILL},
    {"B", "b", PICTURE_BLANK},          {"C", "c", PICTURE_NOTHING},
};

static const char point_and_shift[] = "cannot use \"V\" and decimal point together";
static const char sign_and_others[] = "cannot use \"S\" and \"PL\"/\"MI\"/\"SG\"/\"PR\" together";
static const char brackets_and_others[] =
    "cannot use \"PR\" and \"S\"/\"PL\"/\"MI\"/\"SG\" together";
static const char exponent_and_others[] = "\"EEEE\" is incompatible with other formats";

static const struct {
    PictureCode code;
    unsigned earlier; /* A bit for each code that must not come before it. */
    const char *message;
} conflicts[] = {
    {PICTURE_NINE, 1 << PICTURE_BRACKETS, "\"9\" must be ahead of \"PR\""},
    {PICTURE_ZERO, 1 << PICTURE_BRACKETS, "\"0\" must be ahead of \"PR\""},
    {PICTURE_POINT, 1 << PICTURE_POINT, "multiple decimal points"},
    {PICTURE_POINT, 1 << PICTURE_SHIFT, point_and_shift},
    {PICTURE_SHIFT, 1 << PICTURE_POINT, point_and_shift},
    {PICTURE_SIGN, 1 << PICTURE_SIGN, "cannot use \"S\" twice"},
    {PICTURE_SIGN,
     1 << PICTURE_PLUS | 1 << PICTURE_MINUS | 1 << PICTURE_FIXED_SIGN | 1 << PICTURE_BRACKETS,
     sign_and_others},
    {PICTURE_MINUS, 1 << PICTURE_SIGN, "cannot use \"S\" and \"MI\" together"},
    {PICTURE_PLUS, 1 << PICTURE_SIGN, "cannot use \"S\" and \"PL\" together"},
    {PICTURE_FIXED_SIGN, 1 << PICTURE_SIGN, "cannot use \"S\" and \"SG\" together"},
    {PICTURE_BRACKETS,
     1 << PICTURE_SIGN | 1 << PICTURE_PLUS | 1 << PICTURE_MINUS | 1 << PICTURE_FIXED_SIGN,
     brackets_and_others},
    {PICTURE_EXPONENT, 1 << PICTURE_EXPONENT, "cannot use \"EEEE\" twice"},
    {PICTURE_EXPONENT,
     1 << PICTURE_SIGN | 1 << PICTURE_PLUS | 1 << PICTURE_MINUS | 1 << PICTURE_FIXED_SIGN |
         1 << PICTURE_BRACKETS | 1 << PICTURE_FILL | 1 << PICTURE_BLANK | 1 << PICTURE_ROMAN |
         1 << PICTURE_SHIFT,
     exponent_and_others},
};

static void require_no_conflict(PictureCode code, unsigned earlier) {
    for (size_t i = 0; i < COUNT_OF(conflicts); i++)
        if (conflicts[i].code == code && conflicts[i].earlier & earlier)
            raise_error(SQLSTATE_SYNTAX_ERROR, "%s", conflicts[i].message);
    if (code != PICTURE_LITERAL && earlier & 1 << PICTURE_EXPONENT)
        raise_error(SQLSTATE_SYNTAX_ERROR, "\"EEEE\" must be the last pattern used");
}

static void count_digit(Picture *picture, bool is_zero) {
    if (picture->has[PICTURE_POINT]) {
        picture->fraction_count++;
        if (is_zero)
            picture->kept_fraction_count = picture->fraction_count;
        return;
    }
    if (is_zero)
        picture->first_zero = MINIMUM(picture->first_zero, picture->whole_count);
    picture->whole_count++;
    picture->shift += picture->has[PICTURE_SHIFT];
    picture->has_trailing_sign = false;
}

static PictureCode read_word(const char **next) {
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        size_t length = strlen(words[i].upper);
        if (strncmp(*next, words[i].upper, length) == 0 ||
            strncmp(*next, words[i].lower, length) == 0) {
            *next += length;
            return words[i].code;
        }
    }
    return PICTURE_LITERAL;
}

Picture picture_parse(Arena *arena, Value pattern) {
    Picture picture = {.items = ARENA_ARRAY(arena, PictureItem, pattern.length),
                       .first_zero = INT_MAX};
    unsigned earlier = 0;
    bool is_quoted = false;
    for (const char *next = value_to_string(arena, pattern); *next;) {
        if (*next == '"') {
            is_quoted = !is_quoted;
            next++;
            continue;
        }
        bool is_escaped = next[0] == '\\' && (is_quoted ? next[1] != '\0' : next[1] == '"');
        next += is_escaped;
        PictureItem item = {PICTURE_LITERAL, next};
        if (!is_quoted && !is_escaped)
            item.code = read_word(&next);
        if (item.code == PICTURE_LITERAL)
            next += utf8_character_length(*next);

        require_no_conflict(item.code, earlier);
        if (item.code == PICTURE_NINE || item.code == PICTURE_ZERO)
            count_digit(&picture, item.code == PICTURE_ZERO);
        picture.has_trailing_sign |= item.code == PICTURE_SIGN;
        picture.has[item.code] = true;
        earlier |= 1U << item.code;
        picture.items[picture.item_count++] = item;
    }
    return picture;
}
