/* The type bytea, and its bits and bytes. */
#include "types/builtin_types.h"
#include "types/registry.h"
#include "types/support.h"
#include "types/text/codec.h"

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
        escape_append(out, bytes, true);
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

/* clang-format off */
static const Builtin builtins[] = {
    {2405, "int2send", {TYPE_INT2}, TYPE_BYTEA, IMMUTABLE, STRICT, binary_form, "as sent"},
    {2407, "int4send", {TYPE_INT4}, TYPE_BYTEA, IMMUTABLE, STRICT, binary_form, "as sent"},
    {2409, "int8send", {TYPE_INT8}, TYPE_BYTEA, IMMUTABLE, STRICT, binary_form, "as sent"},
    {2415, "textsend", {TYPE_TEXT}, TYPE_BYTEA, STABLE, STRICT, binary_form, "as sent"},
    {2425, "float4send", {TYPE_FLOAT4}, TYPE_BYTEA, IMMUTABLE, STRICT, binary_form, "as sent"},
    {2427, "float8send", {TYPE_FLOAT8}, TYPE_BYTEA, IMMUTABLE, STRICT, binary_form, "as sent"},
    {2437, "boolsend", {TYPE_BOOL}, TYPE_BYTEA, IMMUTABLE, STRICT, binary_form, "as sent"},
    {2461, "numeric_send", {TYPE_NUMERIC}, TYPE_BYTEA, IMMUTABLE, STRICT, binary_form, "as sent"},
    {2469, "date_send", {TYPE_DATE}, TYPE_BYTEA, IMMUTABLE, STRICT, binary_form, "as sent"},
    {2475, "timestamp_send", {TYPE_TIMESTAMP}, TYPE_BYTEA, IMMUTABLE, STRICT,
     binary_form, "as sent"},
    {2477, "timestamptz_send", {TYPE_TIMESTAMPTZ}, TYPE_BYTEA, IMMUTABLE, STRICT,
     binary_form, "as sent"},
    {2962, "uuid_send", {TYPE_UUID}, TYPE_BYTEA, IMMUTABLE, STRICT, binary_form, "as sent"},
    {721, "get_byte", {TYPE_BYTEA, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT,
     get_byte, "one byte, from 0"},
    {723, "get_bit", {TYPE_BYTEA, TYPE_INT8}, TYPE_INT4, IMMUTABLE, STRICT,
     get_bit, "one bit, from 0"},
    {722, "set_byte", {TYPE_BYTEA, TYPE_INT4, TYPE_INT4}, TYPE_BYTEA, IMMUTABLE, STRICT,
     set_byte, "changes a byte"},
    {724, "set_bit", {TYPE_BYTEA, TYPE_INT8, TYPE_INT4}, TYPE_BYTEA, IMMUTABLE, STRICT,
     set_bit, "changes a bit"},
    {6163, "bit_count", {TYPE_BYTEA}, TYPE_INT8, IMMUTABLE, STRICT, bit_count, "counts the ones"},
    {0},
};
/* clang-format on */

const Family bytea_family = {types, builtins};
