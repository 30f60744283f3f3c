#include "base/encoding.h"

#include "base/setting_value.h"
#include "base/utf8.h"

/* WIN1252 is LATIN1 except for these bytes. Zero is unassigned. */
enum { WINDOWS_FIRST = 0x80, WINDOWS_COUNT = 32 };
static const uint16_t windows_characters[WINDOWS_COUNT] = {
    0x20AC, 0,      0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
    0x2039, 0x0152, 0,      0x017D, 0,      0,      0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0,      0x017E, 0x0178,
};

Encoding encoding_named(Arena *arena, const char *name) {
    const SettingDefinition *definition = setting_definition_find("client_encoding");
    Settings settings = {0};
    setting_assign(&settings, definition, setting_canonicalize(arena, definition, name, &settings));
    return settings.client_encoding;
}

static const char *encoding_name(Encoding encoding) {
    return encoding == ENCODING_LATIN1 ? "LATIN1" : "WIN1252";
}

static bool is_windows_byte(Encoding encoding, uint32_t byte) {
    return encoding == ENCODING_WIN1252 && byte >= WINDOWS_FIRST &&
           byte < WINDOWS_FIRST + WINDOWS_COUNT;
}

const char *encoding_import(Arena *arena, Encoding encoding, const char *text, size_t *length) {
    Buffer out = {.arena = arena};
    buffer_reserve(&out, *length);
    for (size_t i = 0; i < *length; i++) {
        uint32_t character = (uint8_t)text[i];
        if (is_windows_byte(encoding, character))
            character = windows_characters[character - WINDOWS_FIRST];
        if (!character && text[i])
            raise_untranslatable(text + i, 1, encoding_name(encoding), "UTF8");
        utf8_append(&out, character);
    }
    *length = out.length;
    return buffer_string(&out);
}

/* Gives -1 if there is none. */
static int byte_for(Encoding encoding, uint32_t character) {
    if (character <= UINT8_MAX)
        return is_windows_byte(encoding, character) ? -1 : (int)character;
    for (int i = 0; encoding == ENCODING_WIN1252 && i < WINDOWS_COUNT; i++)
        if (windows_characters[i] == character)
            return WINDOWS_FIRST + i;
    return -1;
}

static void narrow(Encoding encoding, Buffer *buffer, size_t offset, bool is_lossy) {
    const char *next = buffer->bytes + offset, *end = buffer->bytes + buffer->length;
    while (next < end) {
        const char *cursor = next;
        size_t length = MINIMUM(utf8_character_length(*next), (size_t)(end - next));
        int byte =
            length == utf8_character_length(*next) ? byte_for(encoding, utf8_decode(&cursor)) : -1;
        if (byte < 0 && !is_lossy)
            raise_untranslatable(next, length, "UTF8", encoding_name(encoding));
        buffer->bytes[offset++] = (char)(byte < 0 ? '?' : byte);
        next += length;
    }
    buffer->length = offset;
}

void encoding_export(Encoding encoding, Buffer *buffer, size_t offset) {
    narrow(encoding, buffer, offset, false);
}

void encoding_export_lossily(Encoding encoding, Buffer *buffer, size_t offset) {
    narrow(encoding, buffer, offset, true);
}
