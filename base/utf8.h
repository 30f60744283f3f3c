/* base/utf8.h: the server's one encoding. All but the validators assume valid text. */
#pragma once
#include "base/buffer.h"

enum { UTF8_MAX_BYTES = 4, UNICODE_MAX = 0x10FFFF };

/* The length of the longest valid prefix. A zero byte is not valid. */
size_t utf8_valid_length(const char *text, size_t length);
void utf8_validate(const char *text, size_t length); /* Raises 22021. */
/* Raises 22P05 for the bytes of one character. The other two are the names of encodings. */
_Noreturn void raise_untranslatable(const char *bytes, size_t length, const char *from,
                                    const char *to);

static inline bool utf8_is_continuation(char byte) {
    return (byte & 0xC0) == 0x80;
}

/* The length of the character that starts with this byte. */
static inline size_t utf8_character_length(char first) {
    uint8_t byte = (uint8_t)first;
    return byte < 0xC0 ? 1 : byte < 0xE0 ? 2 : byte < 0xF0 ? 3 : byte < 0xF8 ? 4 : 1;
}

/* Escapes may write a character beyond 16 bits as UTF-16 does: a high surrogate, then a low one. */
enum { HIGH_SURROGATE = 0xD800, LOW_SURROGATE = 0xDC00, SURROGATES_OF_A_KIND = 0x400 };

static inline bool unicode_is_high_surrogate(uint32_t code_point) {
    return code_point - HIGH_SURROGATE < SURROGATES_OF_A_KIND;
}

static inline bool unicode_is_low_surrogate(uint32_t code_point) {
    return code_point - LOW_SURROGATE < SURROGATES_OF_A_KIND;
}

static inline bool unicode_is_surrogate(uint32_t code_point) {
    return unicode_is_high_surrogate(code_point) || unicode_is_low_surrogate(code_point);
}

static inline uint32_t unicode_join_surrogates(uint32_t high, uint32_t low) {
    return 0x10000 + (high - HIGH_SURROGATE) * SURROGATES_OF_A_KIND + (low - LOW_SURROGATE);
}

size_t utf8_count(const char *text, size_t length);
/* How many bytes the first `count` characters take; all of them if there are fewer. */
size_t utf8_skip(const char *text, size_t length, size_t count);
/* The length of the longest prefix of whole characters that fits in `limit` bytes. */
size_t utf8_clip(const char *text, size_t length, size_t limit);

uint32_t utf8_decode(const char **cursor); /* Moves the cursor past the character. */
size_t utf8_encode(uint32_t code_point, char bytes[UTF8_MAX_BYTES]);
void utf8_append(Buffer *out, uint32_t code_point);

/* Terminal columns: two for a wide character, none for a combining or control character. */
int unicode_width(uint32_t code_point);
size_t utf8_width(const char *text, size_t length);

/* As in the C.UTF-8 locale. On a system without it, only ASCII has letters and cases. */
uint32_t unicode_upper(uint32_t code_point);
uint32_t unicode_lower(uint32_t code_point);
bool unicode_is_alphanumeric(uint32_t code_point);
