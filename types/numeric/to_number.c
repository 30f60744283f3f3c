/* types/numeric/to_number.c: reads a number by a pattern, passing over what does not match. */
#include <ctype.h>

#include "base/utf8.h"
#include "types/builtin_types.h"
#include "types/numeric/coefficient.h"
#include "types/numeric/picture.h"
#include "types/registry.h"

typedef struct Reader {
    const Picture *picture;
    const char *next;
    Buffer number; /* A sign or a space, and then the digits and point read so far. */
    bool has_point;
    int whole_count, fraction_count;
} Reader;

static void skip_character(Reader *reader) {
    if (*reader->next)
        reader->next += utf8_character_length(*reader->next);
}

static void skip_decoration(Reader *reader, int count) {
    while (count-- > 0 && !strchr("0123456789.,+-", *reader->next))
        skip_character(reader);
}

static bool read_sign(Reader *reader, const char *signs) {
    if (!*reader->next || !strchr(signs, *reader->next))
        return false;
    reader->number.bytes[0] = *reader->next++ == '+' ? '+' : '-';
    return true;
}

/* Any digit position takes the point as well, so the pattern may be wider than the text. */
static void read_figure(Reader *reader) {
    const bool *has = reader->picture->has;
    reader->next += *reader->next == ' ';
    bool is_unsigned = reader->number.bytes[0] == ' ';
    if (is_unsigned && reader->whole_count + reader->fraction_count == 0)
        read_sign(reader, has[PICTURE_BRACKETS] ? "+-<" : "+-");
    else if (is_unsigned && (has[PICTURE_MINUS] || has[PICTURE_PLUS] || has[PICTURE_FIXED_SIGN]) &&
             read_sign(reader, "+-"))
        return;

    char figure = *reader->next;
    skip_character(reader);
    if (figure == '.' && has[PICTURE_POINT] && !reader->has_point)
        reader->has_point = true;
    else if (!isdigit((unsigned char)figure) ||
             (reader->has_point && reader->fraction_count == reader->picture->fraction_count))
        return;
    else
        ++*(reader->has_point ? &reader->fraction_count : &reader->whole_count);
    buffer_append_byte(&reader->number, figure);
    if (has[PICTURE_SIGN] && reader->number.bytes[0] == ' ')
        read_sign(reader, "+-");
}

static void read_item(Reader *reader, PictureCode code) {
    switch (code) {
    case PICTURE_NINE:
    case PICTURE_ZERO:
    case PICTURE_POINT:
        read_figure(reader);
        break;
    case PICTURE_GROUP:
        reader->next += *reader->next == ',';
        break;
    case PICTURE_MINUS:
    case PICTURE_PLUS:
    case PICTURE_FIXED_SIGN:
        if (!read_sign(reader, code == PICTURE_MINUS ? "-" : code == PICTURE_PLUS ? "+" : "+-"))
            skip_decoration(reader, 1);
        break;
    case PICTURE_CURRENCY:
        skip_decoration(reader, 1);
        break;
    case PICTURE_ORDINAL:
        skip_decoration(reader, 2);
        break;
    case PICTURE_LITERAL:
        skip_character(reader);
        break;
    default:
        break;
    }
}

static Value to_number(const Call *call) {
    Arena *arena = call->arena;
    if (call->arguments[1].length == 0)
        return value_null();
    Picture picture = picture_parse(arena, call->arguments[1]);
    if (picture.has[PICTURE_ROMAN] || picture.has[PICTURE_EXPONENT])
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "\"%s\" not supported for input",
                    picture.has[PICTURE_ROMAN] ? "RN" : "EEEE");
    Reader reader = {&picture, value_to_string(arena, call->arguments[0]), {arena}};
    buffer_append_byte(&reader.number, ' ');
    for (int i = 0; i < picture.item_count; i++)
        read_item(&reader, picture.items[i].code);

    Value number = numeric_from_text(arena, reader.number.bytes, reader.number.length);
    if (reader.whole_count > picture.whole_count) {
        const TypeMethods *methods = type_numeric.methods;
        int32_t modifiers[] = {picture.whole_count + reader.fraction_count, reader.fraction_count};
        number = methods->apply_typmod(&(Conversion){&type_numeric, arena}, number,
                                       methods->pack_typmod(&type_numeric, modifiers, 2), true);
    }
    if (!picture.has[PICTURE_SHIFT])
        return number;
    Value unit = numeric_round(arena, numeric_from_scaled(arena, 1, picture.shift),
                               MAXIMUM(picture.shift, NUMERIC_INEXACT_DIGITS));
    return numeric_multiply(arena, number, unit);
}

/* clang-format off */
static const Builtin builtins[] = {
    {1777, "to_number", {TYPE_TEXT, TYPE_TEXT}, TYPE_NUMERIC, STABLE, STRICT,
     to_number, "a number read by a pattern"},
    {0},
};
/* clang-format on */

const Family to_number_family = {.builtins = builtins};
