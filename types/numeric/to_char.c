/* types/numeric/to_char.c: numbers written for people, in the C locale. */
#include <ctype.h>
#include <float.h>
#include <math.h>

#include "base/utf8.h"
#include "types/numeric/coefficient.h"
#include "types/numeric/picture.h"
#include "types/registry.h"

static bool is_float(const Call *call) {
    return call->argument_types[0]->representation == AS_REAL;
}

static Value argument_as_numeric(const Call *call) {
    Value number = call->arguments[0];
    if (is_float(call))
        return numeric_from_double(call->arena, number.real);
    return call->argument_types[0]->representation == AS_INTEGER
               ? numeric_from_int64(call->arena, number.integer)
               : number;
}

static Value shift_point(Arena *arena, Value number, int places) {
    const char *power = arena_format(arena, "1e%d", places);
    return numeric_multiply(arena, number, numeric_from_text(arena, power, strlen(power)));
}

static void write_roman(const Call *call, const Picture *picture, bool is_lower, Buffer *out) {
    enum { WIDTH = 15, LARGEST = 3999 };
    static const struct {
        int value;
        const char *letters;
    } numerals[] = {{1000, "M"}, {900, "CM"}, {500, "D"}, {400, "CD"}, {100, "C"},
                    {90, "XC"},  {50, "L"},   {40, "XL"}, {10, "X"},   {9, "IX"},
                    {5, "V"},    {4, "IV"},   {1, "I"}};
    Value number = is_float(call) ? numeric_from_double(call->arena, rint(call->arguments[0].real))
                                  : argument_as_numeric(call);
    int64_t rest;
    if (!numeric_to_int64(number, &rest) || rest < 1 || rest > LARGEST) {
        buffer_append_run(out, '#', WIDTH);
        return;
    }
    Buffer letters = {.arena = call->arena};
    for (size_t i = 0; i < COUNT_OF(numerals); i++)
        for (; rest >= numerals[i].value; rest -= numerals[i].value)
            for (const char *letter = numerals[i].letters; *letter; letter++)
                buffer_append_byte(&letters, is_lower ? tolower(*letter) : *letter);
    buffer_format(out, "%*s", picture->has[PICTURE_FILL] ? 0 : WIDTH, buffer_string(&letters));
}

static void write_scientific(const Call *call, const Picture *picture, Buffer *out) {
    Value number = argument_as_numeric(call);
    int places = picture->fraction_count;
    if (!numeric_is_finite(number)) {
        buffer_append_byte(out, ' ');
        buffer_append_run(out, '#', picture->whole_count);
        buffer_append_byte(out, '.');
        buffer_append_run(out, '#', places + (int)strlen("e+00"));
    } else if (is_float(call)) {
        buffer_format(out, "% .*e", places, call->arguments[0].real);
    } else {
        int exponent = numeric_exponent(number);
        Value unit = shift_point(call->arena, numeric_from_int64(call->arena, 1), exponent);
        buffer_append_run(out, ' ', numeric_sign(number) >= 0);
        numeric_append_text(
            numeric_divide_to_scale(call->arena, number, unit, places, ROUND_NEAREST), out);
        buffer_format(out, "e%+03d", exponent);
    }
}

/* The number rounded to the picture, in plain decimal. A float shows no more digits than it has. */
static char *round_to_picture(const Call *call, const Picture *picture) {
    Buffer text = {.arena = call->arena};
    double real = is_float(call) ? call->arguments[0].real * pow(10, picture->shift) : NAN;
    if (isfinite(real)) {
        int precision = call->argument_types[0]->size == sizeof(float) ? FLT_DIG : DBL_DIG;
        int spare = precision - (int)strlen(arena_format(call->arena, "%.0f", fabs(real)));
        buffer_format(&text, "%.*f", MINIMUM(picture->fraction_count, MAXIMUM(spare, 0)), real);
    } else {
        Value number = shift_point(call->arena, argument_as_numeric(call), picture->shift);
        numeric_append_text(numeric_round(call->arena, number, picture->fraction_count), &text);
    }
    return buffer_string(&text);
}

typedef struct Writer {
    const Picture *picture;
    Buffer out;
    bool is_negative, overflows, is_padded;
    const char *whole, *fraction; /* The digits. The fraction is NULL if no point is shown. */
    int whole_count, fraction_count;
    int position;     /* The digit positions passed so far. */
    bool has_started; /* Something other than padding has been shown in one of them. */
} Writer;

static Writer start_writer(const Call *call, const Picture *picture) {
    const char *text = round_to_picture(call, picture), *point = strchr(text, '.');
    Writer writer = {picture,
                     {call->arena},
                     .is_negative = *text == '-',
                     .is_padded = !picture->has[PICTURE_FILL]};
    writer.whole = text + writer.is_negative;
    writer.whole_count = (int)strcspn(writer.whole, ".");
    writer.overflows = writer.whole_count > picture->whole_count;
    if (writer.overflows || !point)
        return writer;
    writer.fraction = point + 1;
    writer.fraction_count = (int)strlen(writer.fraction);
    while (!writer.is_padded && writer.fraction_count > picture->kept_fraction_count &&
           writer.fraction[writer.fraction_count - 1] == '0')
        writer.fraction_count--;
    if (*writer.whole == '0' && writer.fraction_count > 0)
        writer.whole_count = 0; /* One half is .5, but zero with no fraction to show is 0. */
    return writer;
}

static void write_or_pad(Writer *writer, bool is_shown, char byte) {
    if (is_shown || writer->is_padded)
        buffer_append_byte(&writer->out, is_shown ? byte : ' ');
}

/* Writes a digit or the point, after the sign if it is the first. */
static void write_figure(Writer *writer, char figure) {
    const bool *has = writer->picture->has;
    if (!writer->has_started && !has[PICTURE_MINUS] && !has[PICTURE_FIXED_SIGN] &&
        !writer->picture->has_trailing_sign) {
        char sign = !writer->is_negative ? '+' : has[PICTURE_BRACKETS] ? '<' : '-';
        write_or_pad(writer, writer->is_negative || has[PICTURE_SIGN], sign);
    }
    writer->has_started = true;
    buffer_append_byte(&writer->out, figure);
}

static void write_digit(Writer *writer) {
    const Picture *picture = writer->picture;
    int position = writer->position++, from_point = position - picture->whole_count;
    if (writer->overflows)
        write_figure(writer, '#');
    else if (from_point >= writer->fraction_count)
        return;
    else if (from_point >= 0)
        write_figure(writer, writer->fraction[from_point]);
    else if (-from_point <= writer->whole_count)
        write_figure(writer, writer->whole[writer->whole_count + from_point]);
    else if (position >= picture->first_zero)
        write_figure(writer, '0');
    else
        write_or_pad(writer, false, 0);
}

static void write_closing_sign(Writer *writer) {
    if (writer->picture->has_trailing_sign)
        buffer_append_byte(&writer->out, writer->is_negative ? '-' : '+');
    else if (writer->picture->has[PICTURE_BRACKETS])
        write_or_pad(writer, writer->is_negative, '>');
}

static void write_ordinal(Writer *writer, bool is_lower) {
    static const char *const suffixes[][4] = {{"TH", "ST", "ND", "RD"}, {"th", "st", "nd", "rd"}};
    if (writer->is_negative || writer->overflows || writer->picture->has[PICTURE_POINT])
        return;
    const char *last = writer->whole + writer->whole_count - 1;
    if (!isdigit((unsigned char)*last))
        raise_error(SQLSTATE_INVALID_TEXT_REPRESENTATION, "\"%s\" is not a number", writer->whole);
    bool is_teen = last > writer->whole && last[-1] == '1';
    buffer_append_string(&writer->out,
                         suffixes[is_lower][is_teen || *last > '3' ? 0 : *last - '0']);
}

static void write_item(Writer *writer, PictureItem item) {
    switch (item.code) {
    case PICTURE_NINE:
    case PICTURE_ZERO:
        write_digit(writer);
        if (writer->position == writer->picture->whole_count + writer->picture->fraction_count)
            write_closing_sign(writer);
        break;
    case PICTURE_POINT:
        if (writer->fraction || writer->overflows)
            write_figure(writer, '.');
        break;
    case PICTURE_GROUP:
        write_or_pad(writer, writer->has_started, ',');
        break;
    case PICTURE_MINUS:
        write_or_pad(writer, writer->is_negative, '-');
        break;
    case PICTURE_PLUS:
        write_or_pad(writer, !writer->is_negative, '+');
        break;
    case PICTURE_FIXED_SIGN:
        buffer_append_byte(&writer->out, writer->is_negative ? '-' : '+');
        break;
    case PICTURE_CURRENCY:
        buffer_append_byte(&writer->out, ' ');
        break;
    case PICTURE_ORDINAL:
        write_ordinal(writer, islower(*item.text) != 0);
        break;
    case PICTURE_LITERAL:
        buffer_append(&writer->out, item.text, utf8_character_length(*item.text));
        break;
    default:
        break;
    }
}

static Value number_to_char(const Call *call) {
    Picture picture = picture_parse(call->arena, call->arguments[1]);
    if (picture.has[PICTURE_EXPONENT]) {
        Buffer out = {.arena = call->arena};
        write_scientific(call, &picture, &out);
        return value_from_buffer(&out);
    }
    Writer writer = start_writer(call, &picture);
    for (int i = 0; i < picture.item_count; i++) {
        PictureItem item = picture.items[i];
        if (item.code == PICTURE_ROMAN)
            write_roman(call, &picture, islower(*item.text), &writer.out);
        else
            write_item(&writer, item);
    }
    return value_from_buffer(&writer.out);
}

/* Takes the first unit in which the size rounds to less than ten of the next. */
static Value size_pretty(const Call *call) {
    static const char *const units[] = {"bytes", "kB", "MB", "GB", "TB", "PB"};
    Arena *arena = call->arena;
    Value bytes = argument_as_numeric(call), size = bytes;
    Value limit = numeric_from_int64(arena, 10240);
    size_t unit = numeric_is_finite(bytes) ? 0 : COUNT_OF(units) - 1;
    while (unit + 1 < COUNT_OF(units) && numeric_compare(numeric_absolute(arena, size), limit) >= 0)
        size = numeric_divide_to_scale(
            arena, bytes, numeric_from_int64(arena, INT64_C(1) << (10 * ++unit)), 0, ROUND_NEAREST);
    Buffer text = {.arena = arena};
    numeric_append_text(size, &text);
    buffer_format(&text, " %s", units[unit]);
    return value_from_buffer(&text);
}

/* clang-format off */
static const Builtin builtins[] = {
    {1773, "to_char", {TYPE_INT4, TYPE_TEXT}, TYPE_TEXT, STABLE, STRICT,
     number_to_char, "a number written by a pattern"},
    {1774, "to_char", {TYPE_INT8, TYPE_TEXT}, TYPE_TEXT, STABLE, STRICT,
     number_to_char, "a number written by a pattern"},
    {1775, "to_char", {TYPE_FLOAT4, TYPE_TEXT}, TYPE_TEXT, STABLE, STRICT,
     number_to_char, "a number written by a pattern"},
    {1776, "to_char", {TYPE_FLOAT8, TYPE_TEXT}, TYPE_TEXT, STABLE, STRICT,
     number_to_char, "a number written by a pattern"},
    {1772, "to_char", {TYPE_NUMERIC, TYPE_TEXT}, TYPE_TEXT, STABLE, STRICT,
     number_to_char, "a number written by a pattern"},
    {2288, "pg_size_pretty", {TYPE_INT8}, TYPE_TEXT, IMMUTABLE, STRICT,
     size_pretty, "a number of bytes in a handy unit"},
    {3166, "pg_size_pretty", {TYPE_NUMERIC}, TYPE_TEXT, IMMUTABLE, STRICT,
     size_pretty, "a number of bytes in a handy unit"},
    {0},
};
/* clang-format on */

const Family number_to_char_family = {.builtins = builtins};
