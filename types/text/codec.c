#include "types/text/codec.h"

#include <ctype.h>
#include <openssl/evp.h>
#include <strings.h>

#include "base/ascii.h"
#include "types/registry.h"
#include "types/text/strings.h"

void hex_append(Buffer *out, Value bytes) {
    static const char digits[] = "0123456789abcdef";
    char *next = buffer_reserve(out, 2 * (size_t)bytes.length);
    for (size_t i = 0; i < bytes.length; i++) {
        *next++ = digits[(uint8_t)bytes.bytes[i] >> 4];
        *next++ = digits[bytes.bytes[i] & 0xF];
    }
    out->length += 2 * (size_t)bytes.length;
}

static bool is_blank(char character) {
    return character == ' ' || character == '\t' || character == '\n' || character == '\r';
}

static int read_hex_digit(Value text, size_t offset) {
    if (offset == text.length)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "invalid hexadecimal data: odd number of digits");
    const char *digit = text.bytes + offset;
    int value = hex_digit_value(*digit);
    if (value < 0)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "invalid hexadecimal digit: \"%.*s\"",
                    (int)utf8_character_length(*digit), digit);
    return value;
}

void hex_decode(Buffer *out, Value text) {
    buffer_reserve(out, text.length / 2);
    for (size_t i = 0; i < text.length; i++) {
        if (is_blank(text.bytes[i]))
            continue;
        int high = read_hex_digit(text, i++);
        buffer_append_byte(out, high << 4 | read_hex_digit(text, i));
    }
}

void escape_append(Buffer *out, Value bytes, bool escapes_controls) {
    for (size_t i = 0; i < bytes.length; i++) {
        uint8_t byte = (uint8_t)bytes.bytes[i];
        if (byte == '\\')
            buffer_append_string(out, "\\\\");
        else if (!byte || byte & 0x80 || (escapes_controls && iscntrl(byte)))
            buffer_format(out, "\\%03o", byte);
        else
            buffer_append_byte(out, byte);
    }
}

static void escape_encode(Buffer *out, Value bytes) {
    escape_append(out, bytes, false);
}

static bool is_octal_byte(const char *digits) {
    return digits[0] >= '0' && digits[0] <= '3' && digits[1] >= '0' && digits[1] <= '7' &&
           digits[2] >= '0' && digits[2] <= '7';
}

void escape_decode(Buffer *out, Value text) {
    for (const char *next = text.bytes, *end = next + text.length; next < end; next++) {
        if (*next != '\\' || (end - next >= 2 && next[1] == '\\')) {
            next += *next == '\\';
            buffer_append_byte(out, *next);
        } else if (end - next >= 4 && is_octal_byte(next + 1)) {
            buffer_append_byte(out, (next[1] - '0') << 6 | (next[2] - '0') << 3 | (next[3] - '0'));
            next += 3;
        } else {
            raise_error(SQLSTATE_INVALID_TEXT_REPRESENTATION,
                        "invalid input syntax for type bytea");
        }
    }
}

static void base64_encode(Buffer *out, Value bytes) {
    enum { LINE_BYTES = 57, LINE_CHARACTERS = 76 };
    for (size_t i = 0; i < bytes.length; i += LINE_BYTES) {
        int count = (int)MINIMUM(bytes.length - i, LINE_BYTES);
        uint8_t *line = (uint8_t *)buffer_reserve(out, LINE_CHARACTERS);
        out->length += (size_t)EVP_EncodeBlock(line, (const uint8_t *)bytes.bytes + i, count);
        if (count == LINE_BYTES)
            buffer_append_byte(out, '\n');
    }
}

static uint32_t base64_digit_value(const char *digit) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const char *found = memchr(digits, *digit, sizeof digits - 1);
    if (!found)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "invalid symbol \"%.*s\" found while decoding base64 sequence",
                    (int)utf8_character_length(*digit), digit);
    return (uint32_t)(found - digits);
}

/* OpenSSL's decoder would not say what is wrong. */
static void base64_decode(Buffer *out, Value text) {
    uint32_t group = 0;
    int digit_count = 0, byte_count = 3;
    for (const char *next = text.bytes, *end = next + text.length; next < end; next++) {
        if (is_blank(*next))
            continue;
        if (*next == '=' && byte_count == 3) {
            if (digit_count < 2)
                raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                            "unexpected \"=\" while decoding base64 sequence");
            byte_count = digit_count - 1;
        }
        group = group << 6 | (*next == '=' ? 0 : base64_digit_value(next));
        if (++digit_count == 4) {
            buffer_append_big_endian(out, group >> 8 * (3 - byte_count), byte_count);
            digit_count = 0;
        }
    }
    if (digit_count)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_INVALID_PARAMETER_VALUE,
            .message = "invalid base64 end sequence",
            .hint = "Input data is missing padding, is truncated, or is otherwise corrupted.",
        });
}

typedef struct Codec {
    const char *name;
    void (*encode)(Buffer *out, Value bytes);
    void (*decode)(Buffer *out, Value text);
} Codec;

static const Codec *find_codec(const Call *call) {
    static const Codec codecs[] = {
        {"hex", hex_append, hex_decode},
        {"base64", base64_encode, base64_decode},
        {"escape", escape_encode, escape_decode},
    };
    const char *name = value_to_string(call->arena, call->arguments[1]);
    for (size_t i = 0; i < COUNT_OF(codecs); i++)
        if (!strcasecmp(name, codecs[i].name))
            return &codecs[i];
    raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "unrecognized encoding: \"%s\"", name);
}

static Value encode(const Call *call) {
    Buffer out = {.arena = call->arena};
    find_codec(call)->encode(&out, call->arguments[0]);
    return value_from_buffer(&out);
}

static Value decode(const Call *call) {
    Buffer out = {.arena = call->arena};
    find_codec(call)->decode(&out, call->arguments[0]);
    return value_from_buffer(&out);
}

/* clang-format off */
static const Builtin builtins[] = {
    {1946, "encode", {TYPE_BYTEA, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     encode, "as hex, base64 or escape"},
    {1947, "decode", {TYPE_TEXT, TYPE_TEXT}, TYPE_BYTEA, IMMUTABLE, STRICT,
     decode, "from hex, base64 or escape"},
    {0},
};
/* clang-format on */

const Family codec_family = {.builtins = builtins};
