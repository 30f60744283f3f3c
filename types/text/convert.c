/* Text in other encodings, by way of iconv, and in Unicode escapes. */
#include <ctype.h>
#include <iconv.h>

#include "base/ascii.h"
#include "base/error.h"
#include "base/utf8.h"
#include "types/registry.h"
#include "types/text/strings.h"

typedef struct Charset {
    int number; /* As in pg_database.encoding. */
    const char *name, *iconv_name;
} Charset;

/* All but UTF8 have one byte for each character. SQL_ASCII means "leave the bytes alone". */
static const Charset charsets[] = {
    {6, "UTF8", "UTF-8"},
    {6, "UNICODE", "UTF-8"},
    {0, "SQL_ASCII", NULL},
    {8, "LATIN1", "ISO-8859-1"},
    {9, "LATIN2", "ISO-8859-2"},
    {10, "LATIN3", "ISO-8859-3"},
    {11, "LATIN4", "ISO-8859-4"},
    {12, "LATIN5", "ISO-8859-9"},
    {16, "LATIN9", "ISO-8859-15"},
    {22, "KOI8R", "KOI8-R"},
    {23, "WIN1251", "WINDOWS-1251"},
    {24, "WIN1252", "WINDOWS-1252"},
    {25, "ISO_8859_5", "ISO-8859-5"},
    {27, "ISO_8859_7", "ISO-8859-7"},
    {29, "WIN1250", "WINDOWS-1250"},
};
static const Charset *const utf8 = &charsets[0];

/* Only letters and digits count, so that utf-8 is UTF8. */
static bool names_match(const char *left, const char *right) {
    for (;; left++, right++) {
        while (*left && !isalnum((uint8_t)*left))
            left++;
        while (*right && !isalnum((uint8_t)*right))
            right++;
        if (!*left || toupper((uint8_t)*left) != toupper((uint8_t)*right))
            return !*left && !*right;
    }
}

static const Charset *find_charset(const char *name) {
    for (const Charset *charset = charsets; charset < charsets + COUNT_OF(charsets); charset++)
        if (names_match(name, charset->name) ||
            (charset->iconv_name && names_match(name, charset->iconv_name)))
            return charset;
    return NULL;
}

static Value encoding_number(const Call *call) {
    const Charset *charset = find_charset(value_to_string(call->arena, call->arguments[0]));
    return value_integer(charset ? charset->number : -1);
}

static Value encoding_name(const Call *call) {
    for (size_t i = 0; i < COUNT_OF(charsets); i++)
        if (charsets[i].number == call->arguments[0].integer)
            return value_string(charsets[i].name);
    return value_string("");
}

static const Charset *charset_argument(const Call *call, int index, const char *role) {
    const char *name = value_to_string(call->arena, call->arguments[index]);
    const Charset *charset = find_charset(name);
    if (charset)
        return charset;
    Buffer hint = {.arena = call->arena};
    for (size_t i = 0; i < COUNT_OF(charsets); i++)
        buffer_format(&hint, "%s%s", i ? ", " : "Available values: ", charsets[i].name);
    error_raise(&(Error){.sqlstate = SQLSTATE_INVALID_PARAMETER_VALUE,
                         .message = error_format("invalid %sencoding name \"%s\"", role, name),
                         .hint = error_format("%s.", buffer_string(&hint))});
}

static Value recode(Arena *arena, Value bytes, const Charset *from, const Charset *to) {
    if (from->number == utf8->number || (!from->iconv_name && to->number == utf8->number))
        utf8_validate(bytes.bytes, bytes.length);
    if (memchr(bytes.bytes, 0, bytes.length))
        raise_error(SQLSTATE_CHARACTER_NOT_IN_REPERTOIRE,
                    "invalid byte sequence for encoding \"%s\": 0x00", from->name);
    if (from->number == to->number || !from->iconv_name || !to->iconv_name)
        return bytes;

    size_t unread = bytes.length, room = unread * (to->number == utf8->number ? 3 : 1);
    Buffer out = {.arena = arena};
    char *input = (char *)bytes.bytes, *output = buffer_reserve(&out, room);
    iconv_t converter = iconv_open(to->iconv_name, from->iconv_name);
    if ((intptr_t)converter == -1)
        raise_unsupported(0, "conversion from %s to %s on this system", from->name, to->name);
    iconv(converter, &input, &unread, &output, &room);
    iconv_close(converter);
    if (unread)
        raise_untranslatable(input,
                             from->number == utf8->number ? utf8_character_length(*input) : 1,
                             from->name, to->name);
    return value_bytes(out.bytes, (size_t)(output - out.bytes));
}

static Value convert_from(const Call *call) {
    return recode(call->arena, call->arguments[0], charset_argument(call, 1, "source "), utf8);
}

static Value convert_to(const Call *call) {
    return recode(call->arena, call->arguments[0], utf8, charset_argument(call, 1, "destination "));
}

static Value convert(const Call *call) {
    const Charset *from = charset_argument(call, 1, "source ");
    return recode(call->arena, call->arguments[0], from, charset_argument(call, 2, "destination "));
}

static Value length_in_encoding(const Call *call) {
    const Charset *charset = charset_argument(call, 1, "");
    Value bytes = recode(call->arena, call->arguments[0], charset, charset);
    bool is_utf8 = charset->number == utf8->number;
    return value_integer(is_utf8 ? (int64_t)utf8_count(bytes.bytes, bytes.length) : bytes.length);
}

/* Reads one of \XXXX, \uXXXX, \+XXXXXX and \UXXXXXXXX, after its backslash. */
static uint32_t read_unicode_escape(const char **cursor) {
    char marker = **cursor;
    int width = marker == 'U' ? 8 : marker == '+' ? 6 : 4;
    *cursor += width > 4 || marker == 'u';
    uint32_t code_point = 0;
    for (int i = 0; i < width; i++) {
        int digit = hex_digit_value(*(*cursor)++);
        if (digit < 0)
            error_raise(&(Error){
                .sqlstate = SQLSTATE_SYNTAX_ERROR,
                .message = "invalid Unicode escape",
                .hint = "Unicode escapes must be \\XXXX, \\+XXXXXX, \\uXXXX, or \\UXXXXXXXX.",
            });
        code_point = 16 * code_point + (uint32_t)digit;
    }
    if (!code_point || code_point > UNICODE_MAX)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "invalid Unicode code point: %04X",
                    code_point);
    return code_point;
}

static uint32_t complete_pair(uint32_t high, const char **cursor) {
    uint32_t low = 0;
    if (unicode_is_high_surrogate(high) && (*cursor)[0] == '\\' && (*cursor)[1] != '\\') {
        ++*cursor;
        low = read_unicode_escape(cursor);
    }
    if (!unicode_is_low_surrogate(low))
        raise_error(SQLSTATE_SYNTAX_ERROR, "invalid Unicode surrogate pair");
    return unicode_join_surrogates(high, low);
}

static Value unistr(const Call *call) {
    Buffer out = {.arena = call->arena};
    for (const char *next = value_to_string(call->arena, call->arguments[0]); *next;) {
        char byte = *next++;
        if (byte != '\\' || *next == '\\') {
            next += byte == '\\';
            buffer_append_byte(&out, byte);
            continue;
        }
        uint32_t code_point = read_unicode_escape(&next);
        utf8_append(&out, unicode_is_surrogate(code_point) ? complete_pair(code_point, &next)
                                                           : code_point);
    }
    return value_from_buffer(&out);
}

/* clang-format off */
static const Builtin builtins[] = {
    {1714, "convert_from", {TYPE_BYTEA, TYPE_NAME}, TYPE_TEXT, STABLE, STRICT,
     convert_from, "reads bytes in an encoding"},
    {1717, "convert_to", {TYPE_TEXT, TYPE_NAME}, TYPE_BYTEA, STABLE, STRICT,
     convert_to, "as bytes in an encoding"},
    {1813, "convert", {TYPE_BYTEA, TYPE_NAME, TYPE_NAME}, TYPE_BYTEA, STABLE, STRICT,
     convert, "from one encoding to another"},
    {1713, "length", {TYPE_BYTEA, TYPE_NAME}, TYPE_INT4, STABLE, STRICT,
     length_in_encoding, "counts characters"},
    {1597, "pg_encoding_to_char", {TYPE_INT4}, TYPE_NAME, STABLE, STRICT,
     encoding_name, "an encoding's name"},
    {1264, "pg_char_to_encoding", {TYPE_NAME}, TYPE_INT4, STABLE, STRICT,
     encoding_number, "an encoding's number"},
    {6198, "unistr", {TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT, unistr, "reads Unicode escapes"},
    {0},
};
/* clang-format on */

const Family convert_family = {NULL, builtins};
