/* bytea: its text forms, its bits and bytes, and its digests. */
#include <ctype.h>
#include <openssl/evp.h>
#include <strings.h>

#include "base/error.h"
#include "base/utf8.h"
#include "types/registry.h"
#include "types/support.h"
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

static void hex_decode(Buffer *out, Value text) {
    buffer_reserve(out, text.length / 2);
    for (size_t i = 0; i < text.length; i++) {
        if (is_blank(text.bytes[i]))
            continue;
        int high = read_hex_digit(text, i++);
        buffer_append_byte(out, high << 4 | read_hex_digit(text, i));
    }
}

static void append_escaped(Buffer *out, Value bytes, bool escapes_controls) {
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
    append_escaped(out, bytes, false);
}

static bool is_octal_byte(const char *digits) {
    return digits[0] >= '0' && digits[0] <= '3' && digits[1] >= '0' && digits[1] <= '7' &&
           digits[2] >= '0' && digits[2] <= '7';
}

static void escape_decode(Buffer *out, Value text) {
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

static Value bytea_from_text(const Conversion *conversion, const char *text, size_t length) {
    Buffer out = {.arena = conversion->arena};
    if (length >= 2 && text[0] == '\\' && text[1] == 'x')
        hex_decode(&out, value_bytes(text + 2, length - 2));
    else
        escape_decode(&out, value_bytes(text, length));
    return value_from_buffer(&out);
}

static void bytea_to_text(const Conversion *conversion, Value bytes, Buffer *out) {
    if (conversion->environment->settings->bytea_output == BYTEA_ESCAPE) {
        append_escaped(out, bytes, true);
    } else {
        buffer_append_string(out, "\\x");
        hex_append(out, bytes);
    }
}

/* The second argument, as an index among the first one's bytes or bits. */
static size_t checked_index(const Call *call, int units_in_byte) {
    int64_t index = call->arguments[1].integer;
    int64_t count = (int64_t)call->arguments[0].length * units_in_byte;
    if (index < 0 || index >= count)
        raise_error(SQLSTATE_ARRAY_SUBSCRIPT_ERROR,
                    "index %" PRId64 " out of valid range, 0..%" PRId64, index, count - 1);
    return (size_t)index;
}

static Value get_byte(const Call *call) {
    return value_integer((uint8_t)call->arguments[0].bytes[checked_index(call, 1)]);
}

static Value get_bit(const Call *call) {
    size_t index = checked_index(call, 8);
    return value_integer((uint8_t)call->arguments[0].bytes[index / 8] >> index % 8 & 1);
}

static Value with_byte(const Call *call, size_t index, int64_t byte) {
    uint8_t *bytes = arena_copy(call->arena, call->arguments[0].bytes, call->arguments[0].length);
    bytes[index] = (uint8_t)byte;
    return value_bytes(bytes, call->arguments[0].length);
}

static Value set_byte(const Call *call) {
    return with_byte(call, checked_index(call, 1), call->arguments[2].integer);
}

static Value set_bit(const Call *call) {
    size_t index = checked_index(call, 8);
    int64_t bit = call->arguments[2].integer;
    if (bit != 0 && bit != 1)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "new bit must be 0 or 1");
    int others = call->arguments[0].bytes[index / 8] & ~(1 << index % 8);
    return with_byte(call, index / 8, others | bit << index % 8);
}

static Value bit_count(const Call *call) {
    int64_t count = 0;
    for (size_t i = 0; i < call->arguments[0].length; i++)
        count += __builtin_popcount((uint8_t)call->arguments[0].bytes[i]);
    return value_integer(count);
}

static Value digest(const Call *call, const EVP_MD *algorithm) {
    uint8_t *bytes = arena_allocate(call->arena, EVP_MAX_MD_SIZE);
    unsigned length;
    if (!EVP_Digest(call->arguments[0].bytes, call->arguments[0].length, bytes, &length, algorithm,
                    NULL))
        raise_error(SQLSTATE_INTERNAL_ERROR, "could not compute %s hash", EVP_MD_name(algorithm));
    return value_bytes(bytes, length);
}

static Value md5(const Call *call) {
    Buffer out = {.arena = call->arena};
    hex_append(&out, digest(call, EVP_md5()));
    return value_from_buffer(&out);
}

static Value sha224(const Call *call) {
    return digest(call, EVP_sha224());
}

static Value sha256(const Call *call) {
    return digest(call, EVP_sha256());
}

static Value sha384(const Call *call) {
    return digest(call, EVP_sha384());
}

static Value sha512(const Call *call) {
    return digest(call, EVP_sha512());
}

static const TypeMethods bytea_methods = {
    bytea_from_text, bytea_to_text, bytes_borrow, bytes_append, compare_bytes, append_bytes_key,
};

const Type type_bytea = {
    .oid = TYPE_BYTEA,
    .name = "bytea",
    .sql_name = "bytea",
    .representation = AS_BYTES,
    .size = -1,
    .kind = KIND_BASE,
    .category = CATEGORY_USER,
    .methods = &bytea_methods,
    .array = &type_bytea_array,
};
const Type type_bytea_array = ARRAY_TYPE(TYPE_BYTEA_ARRAY, "_bytea", "bytea[]", &type_bytea);

static const Type *const types[] = {&type_bytea, &type_bytea_array, NULL};

static Value binary_form(const Call *call) {
    const Type *type = type_base(call->argument_types[0]);
    Buffer out = {.arena = call->arena};
    type->methods->to_binary(
        &(Conversion){.type = type, .arena = call->arena, .environment = call->environment},
        call->arguments[0], &out);
    return value_from_buffer(&out);
}

static const char sent[] = "as sent";

/* clang-format off */
static const Builtin builtins[] = {
    {2405, "int2send", {TYPE_INT2}, TYPE_BYTEA, IMMUTABLE, STRICT, binary_form, sent},
    {2407, "int4send", {TYPE_INT4}, TYPE_BYTEA, IMMUTABLE, STRICT, binary_form, sent},
    {2409, "int8send", {TYPE_INT8}, TYPE_BYTEA, IMMUTABLE, STRICT, binary_form, sent},
    {2415, "textsend", {TYPE_TEXT}, TYPE_BYTEA, STABLE, STRICT, binary_form, sent},
    {2425, "float4send", {TYPE_FLOAT4}, TYPE_BYTEA, IMMUTABLE, STRICT, binary_form, sent},
    {2427, "float8send", {TYPE_FLOAT8}, TYPE_BYTEA, IMMUTABLE, STRICT, binary_form, sent},
    {2437, "boolsend", {TYPE_BOOL}, TYPE_BYTEA, IMMUTABLE, STRICT, binary_form, sent},
    {2461, "numeric_send", {TYPE_NUMERIC}, TYPE_BYTEA, IMMUTABLE, STRICT, binary_form, sent},
    {2469, "date_send", {TYPE_DATE}, TYPE_BYTEA, IMMUTABLE, STRICT, binary_form, sent},
    {2475, "timestamp_send", {TYPE_TIMESTAMP}, TYPE_BYTEA, IMMUTABLE, STRICT, binary_form, sent},
    {2477, "timestamptz_send", {TYPE_TIMESTAMPTZ}, TYPE_BYTEA, IMMUTABLE, STRICT,
     binary_form, sent},
    {2962, "uuid_send", {TYPE_UUID}, TYPE_BYTEA, IMMUTABLE, STRICT, binary_form, sent},
    {1946, "encode", {TYPE_BYTEA, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     encode, "as hex, base64 or escape"},
    {1947, "decode", {TYPE_TEXT, TYPE_TEXT}, TYPE_BYTEA, IMMUTABLE, STRICT,
     decode, "from hex, base64 or escape"},
    {721, "get_byte", {TYPE_BYTEA, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT,
     get_byte, "one byte, from 0"},
    {723, "get_bit", {TYPE_BYTEA, TYPE_INT8}, TYPE_INT4, IMMUTABLE, STRICT,
     get_bit, "one bit, from 0"},
    {722, "set_byte", {TYPE_BYTEA, TYPE_INT4, TYPE_INT4}, TYPE_BYTEA, IMMUTABLE, STRICT,
     set_byte, "changes a byte"},
    {724, "set_bit", {TYPE_BYTEA, TYPE_INT8, TYPE_INT4}, TYPE_BYTEA, IMMUTABLE, STRICT,
     set_bit, "changes a bit"},
    {6163, "bit_count", {TYPE_BYTEA}, TYPE_INT8, IMMUTABLE, STRICT, bit_count, "counts the ones"},
    {2311, "md5", {TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT, md5, "the MD5 digest, in hex"},
    {2321, "md5", {TYPE_BYTEA}, TYPE_TEXT, IMMUTABLE, STRICT, md5, "the MD5 digest, in hex"},
    {3419, "sha224", {TYPE_BYTEA}, TYPE_BYTEA, IMMUTABLE, STRICT, sha224, "the SHA-224 digest"},
    {3420, "sha256", {TYPE_BYTEA}, TYPE_BYTEA, IMMUTABLE, STRICT, sha256, "the SHA-256 digest"},
    {3421, "sha384", {TYPE_BYTEA}, TYPE_BYTEA, IMMUTABLE, STRICT, sha384, "the SHA-384 digest"},
    {3422, "sha512", {TYPE_BYTEA}, TYPE_BYTEA, IMMUTABLE, STRICT, sha512, "the SHA-512 digest"},
    {0},
};
/* clang-format on */

const Family bytea_family = {types, builtins};
