#include "base/utf8.h"

#include <locale.h>
#include <pthread.h>
#include <wchar.h>
#include <wctype.h>

#include "base/error.h"

/* Whether eight bytes all lie in 1 to 127. Subtracting one from a zero sets its top bit. */
static bool is_plain_word(const char *text) {
    uint64_t word;
    memcpy(&word, text, sizeof word);
    return !((word | (word - 0x0101010101010101)) & 0x8080808080808080);
}

/* Zero if the text does not start with a character in its shortest form. */
static size_t valid_character_length(const char *text, size_t available) {
    static const uint32_t least_of_length[] = {0, 1, 0x80, 0x800, 0x10000};
    size_t length = utf8_character_length(text[0]);
    if (length == 1)
        return text[0] && !(text[0] & 0x80);
    if (length > available)
        return 0;
    for (size_t i = 1; i < length; i++)
        if (!utf8_is_continuation(text[i]))
            return 0;
    uint32_t code_point = utf8_decode(&text);
    bool is_valid = code_point >= least_of_length[length] && code_point <= UNICODE_MAX &&
                    !unicode_is_surrogate(code_point);
    return is_valid ? length : 0;
}

size_t utf8_valid_length(const char *text, size_t length) {
    size_t valid = 0;
    while (valid < length) {
        size_t rest = length - valid;
        size_t step = rest >= 8 && is_plain_word(text + valid)
                          ? 8
                          : valid_character_length(text + valid, rest);
        if (!step)
            break;
        valid += step;
    }
    return valid;
}

/* Those of one character, for a message. */
static const char *show_bytes(const char *bytes, size_t length) {
    const char *shown = error_format("0x%02x", (uint8_t)bytes[0]);
    for (size_t i = 1; i < length; i++)
        shown = error_format("%s 0x%02x", shown, (uint8_t)bytes[i]);
    return shown;
}

void utf8_validate(const char *text, size_t length) {
    size_t valid = utf8_valid_length(text, length);
    if (valid == length)
        return;
    size_t count = MINIMUM(utf8_character_length(text[valid]), length - valid);
    raise_error(SQLSTATE_CHARACTER_NOT_IN_REPERTOIRE,
                "invalid byte sequence for encoding \"UTF8\": %s", show_bytes(text + valid, count));
}

void raise_untranslatable(const char *bytes, size_t length, const char *from, const char *to) {
    raise_error(
        SQLSTATE_UNTRANSLATABLE_CHARACTER,
        "character with byte sequence %s in encoding \"%s\" has no equivalent in encoding \"%s\"",
        show_bytes(bytes, length), from, to);
}

size_t utf8_count(const char *text, size_t length) {
    size_t count = 0, i = 0;
    for (; i + 8 <= length && is_plain_word(text + i); i += 8)
        count += 8;
    for (; i < length; i++)
        count += !utf8_is_continuation(text[i]);
    return count;
}

size_t utf8_skip(const char *text, size_t length, size_t count) {
    if (count >= length)
        return length;
    size_t offset = 0;
    for (; count && offset < length; count--)
        offset += utf8_character_length(text[offset]);
    return MINIMUM(offset, length);
}

size_t utf8_clip(const char *text, size_t length, size_t limit) {
    if (length <= limit)
        return length;
    while (limit && utf8_is_continuation(text[limit]))
        limit--;
    return limit;
}

uint32_t utf8_decode(const char **cursor) {
    const uint8_t *bytes = (const uint8_t *)*cursor;
    size_t length = utf8_character_length(**cursor);
    uint32_t code_point = length == 1 ? bytes[0] : bytes[0] & (0x7Fu >> length);
    for (size_t i = 1; i < length; i++)
        code_point = code_point << 6 | (bytes[i] & 0x3F);
    *cursor += length;
    return code_point;
}

size_t utf8_encode(uint32_t code_point, char bytes[UTF8_MAX_BYTES]) {
    static const uint8_t lead_of_length[] = {0, 0, 0xC0, 0xE0, 0xF0};
    size_t length = code_point < 0x80 ? 1 : code_point < 0x800 ? 2 : code_point < 0x10000 ? 3 : 4;
    for (size_t i = length - 1; i > 0; i--, code_point >>= 6)
        bytes[i] = (char)(0x80 | (code_point & 0x3F));
    bytes[0] = (char)(lead_of_length[length] | code_point);
    return length;
}

void utf8_append(Buffer *out, uint32_t code_point) {
    size_t length = utf8_encode(code_point, buffer_reserve(out, UTF8_MAX_BYTES));
    out->length += length;
}

static locale_t loaded_locale;

static void load_locale(void) {
    loaded_locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    if (!loaded_locale)
        loaded_locale = newlocale(LC_CTYPE_MASK, "C", (locale_t)0);
}

/* Loaded on the first character beyond ASCII, which many servers never see. */
static locale_t unicode_locale(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load_locale);
    return loaded_locale;
}

int unicode_width(uint32_t code_point) {
    if (code_point < 0xA0)
        return code_point >= ' ' && code_point < 0x7F;
    locale_t previous = uselocale(unicode_locale()); /* There is no wcwidth_l. */
    int width = wcwidth((wchar_t)code_point);
    uselocale(previous);
    return width < 0 ? 1 : width;
}

size_t utf8_width(const char *text, size_t length) {
    size_t width = 0;
    for (const char *end = text + length; text < end;)
        width += (size_t)unicode_width(utf8_decode(&text));
    return width;
}

uint32_t unicode_upper(uint32_t code_point) {
    if (code_point >= 0x80)
        return towupper_l(code_point, unicode_locale());
    return code_point >= 'a' && code_point <= 'z' ? code_point - 'a' + 'A' : code_point;
}

uint32_t unicode_lower(uint32_t code_point) {
    if (code_point >= 0x80)
        return towlower_l(code_point, unicode_locale());
    return code_point >= 'A' && code_point <= 'Z' ? code_point - 'A' + 'a' : code_point;
}

bool unicode_is_alphanumeric(uint32_t code_point) {
    if (code_point >= 0x80)
        return iswalnum_l(code_point, unicode_locale());
    return (code_point >= '0' && code_point <= '9') ||
           unicode_upper(code_point) != unicode_lower(code_point);
}
