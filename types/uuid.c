/* uuid: sixteen bytes. */
#include <openssl/rand.h>

#include "base/ascii.h"
#include "base/error.h"
#include "types/registry.h"
#include "types/support.h"
#include "types/text/codec.h"
#include "types/text/strings.h"
#include "types/uuid.h"

/* A hyphen may follow any group of four digits but the last, and braces may go round the whole. */
static Value uuid_from_text(const Conversion *conversion, const char *text, size_t length) {
    bool has_braces = length >= 2 && text[0] == '{' && text[length - 1] == '}';
    const char *next = text + has_braces, *end = text + length - has_braces;
    uint8_t *bytes = arena_allocate(conversion->arena, UUID_BYTES);
    for (int i = 0; i < UUID_BYTES; i++, next += 2) {
        if (i && i % 2 == 0 && next < end && *next == '-')
            next++;
        if (end - next < 2 || hex_digit_value(next[0]) < 0 || hex_digit_value(next[1]) < 0)
            raise_invalid_input("uuid", text, length);
        bytes[i] = (uint8_t)(16 * hex_digit_value(next[0]) + hex_digit_value(next[1]));
    }
    if (next != end)
        raise_invalid_input("uuid", text, length);
    return value_bytes(bytes, UUID_BYTES);
}

static void uuid_to_text(const Conversion *conversion UNUSED, Value uuid, Buffer *out) {
    static const size_t group_starts[] = {0, 4, 6, 8, 10, UUID_BYTES};
    for (size_t i = 0; i + 1 < COUNT_OF(group_starts); i++) {
        if (i)
            buffer_append_byte(out, '-');
        hex_append(out, bytes_between(uuid, group_starts[i], group_starts[i + 1]));
    }
}

static Value uuid_from_binary(const Conversion *conversion UNUSED, const char *bytes,
                              size_t length) {
    require_binary_length(length, UUID_BYTES);
    return value_bytes(bytes, length);
}

static void uuid_append_key(const Type *type UNUSED, Value uuid, Buffer *out) {
    buffer_append_value(out, uuid);
}

Value uuid_of_version(uint8_t bytes[UUID_BYTES], int version) {
    bytes[6] = (uint8_t)((bytes[6] & 0x0F) | version << 4);
    bytes[8] = (bytes[8] & 0x3F) | 0x80;
    return value_bytes(bytes, UUID_BYTES);
}

Value gen_random_uuid(const Call *call) {
    uint8_t *bytes = arena_allocate(call->arena, UUID_BYTES);
    if (RAND_bytes(bytes, UUID_BYTES) != 1)
        raise_error(SQLSTATE_INTERNAL_ERROR, "could not generate random values");
    return uuid_of_version(bytes, 4);
}

static const TypeMethods uuid_methods = {
    uuid_from_text, uuid_to_text, uuid_from_binary, bytes_append, compare_bytes, uuid_append_key,
};

const Type type_uuid = {
    .oid = TYPE_UUID,
    .name = "uuid",
    .sql_name = "uuid",
    .representation = AS_BYTES,
    .size = UUID_BYTES,
    .kind = KIND_BASE,
    .category = CATEGORY_USER,
    .methods = &uuid_methods,
    .array = &type_uuid_array,
};
const Type type_uuid_array = ARRAY_TYPE(TYPE_UUID_ARRAY, "_uuid", "uuid[]", &type_uuid);

static const Type *const types[] = {&type_uuid, &type_uuid_array, NULL};

static const Builtin builtins[] = {
    {3432, "gen_random_uuid", {0}, TYPE_UUID, VOLATILE, STRICT, gen_random_uuid, "a random UUID"},
    {0},
};

const Family uuid_family = {types, builtins};
