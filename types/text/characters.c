/* The functions that take text one character at a time. */
#include "base/error.h"
#include "base/interrupt.h"
#include "base/utf8.h"
#include "types/registry.h"
#include "types/text/strings.h"

static Value map_characters(Arena *arena, Value text, uint32_t (*map)(uint32_t)) {
    Buffer out = {.arena = arena};
    buffer_reserve(&out, (size_t)text.length + UTF8_MAX_BYTES);
    for (const char *next = text.bytes, *end = next + text.length; next < end;)
        utf8_append(&out, map(utf8_decode(&next)));
    return value_from_buffer(&out);
}

Value text_upper(Arena *arena, Value text) {
    return map_characters(arena, text, unicode_upper);
}

Value text_lower(Arena *arena, Value text) {
    return map_characters(arena, text, unicode_lower);
}

static Value upper(const Call *call) {
    return text_upper(call->arena, call->arguments[0]);
}

static Value lower(const Call *call) {
    return text_lower(call->arena, call->arguments[0]);
}

static Value initcap(const Call *call) {
    Value text = call->arguments[0];
    Buffer out = {.arena = call->arena};
    bool is_in_word = false;
    for (const char *next = text.bytes, *end = next + text.length; next < end;) {
        uint32_t character = utf8_decode(&next);
        utf8_append(&out, is_in_word ? unicode_lower(character) : unicode_upper(character));
        is_in_word = unicode_is_alphanumeric(character);
    }
    return value_from_buffer(&out);
}

static Value reverse(const Call *call) {
    Value text = call->arguments[0];
    char *reversed = arena_allocate(call->arena, text.length);
    for (size_t i = 0, size; i < text.length; i += size) {
        size = utf8_character_length(text.bytes[i]);
        memcpy(reversed + text.length - i - size, text.bytes + i, size);
    }
    return value_bytes(reversed, text.length);
}

static Value translate(const Call *call) {
    Value text = call->arguments[0], from = call->arguments[1], to = call->arguments[2];
    Buffer out = {.arena = call->arena};
    for (size_t i = 0, size; i < text.length; i += size) {
        interrupt_check();
        size = utf8_character_length(text.bytes[i]);
        Value character = value_bytes(text.bytes + i, size);
        size_t found = bytes_find(from, 0, character);
        if (found < from.length) {
            size_t index = utf8_count(from.bytes, found);
            character = bytes_between(to, utf8_skip(to.bytes, to.length, index),
                                      utf8_skip(to.bytes, to.length, index + 1));
        }
        buffer_append_value(&out, character);
    }
    return value_from_buffer(&out);
}

static Value ascii(const Call *call) {
    Value text = call->arguments[0];
    return value_integer(text.length ? utf8_decode(&text.bytes) : 0);
}

static Value chr(const Call *call) {
    int64_t code_point = call->arguments[0].integer;
    if (code_point < 0)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "character number must be positive");
    if (code_point == 0)
        raise_error(SQLSTATE_PROGRAM_LIMIT_EXCEEDED, "null character not permitted");
    if (code_point > UNICODE_MAX || unicode_is_surrogate((uint32_t)code_point))
        raise_error(SQLSTATE_PROGRAM_LIMIT_EXCEEDED,
                    "requested character %s for encoding: %" PRId64,
                    code_point > UNICODE_MAX ? "too large" : "not valid", code_point);
    char *bytes = arena_allocate(call->arena, UTF8_MAX_BYTES);
    return value_bytes(bytes, utf8_encode((uint32_t)code_point, bytes));
}

/* clang-format off */
static const Builtin builtins[] = {
    {871, "upper", {TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT, upper, "in upper case"},
    {870, "lower", {TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT, lower, "in lower case"},
    {872, "initcap", {TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     initcap, "starts each word with a capital"},
    {3062, "reverse", {TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT, reverse, "back to front"},
    {878, "translate", {TYPE_TEXT, TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     translate, "swaps single characters"},
    {1620, "ascii", {TYPE_TEXT}, TYPE_INT4, IMMUTABLE, STRICT, ascii, "the first code point"},
    {1621, "chr", {TYPE_INT4}, TYPE_TEXT, IMMUTABLE, STRICT, chr, "the character of a code point"},
    {0},
};
/* clang-format on */

const Family character_family = {NULL, builtins};
