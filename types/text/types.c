/* text, varchar, bpchar, name, "char", and the three types that are text underneath. */
#include "base/error.h"
#include "base/utf8.h"
#include "types/registry.h"
#include "types/support.h"
#include "types/text/strings.h"

/* A typmod is the length and this much more. */
enum { TYPMOD_OFFSET = 4, MAX_DECLARED_LENGTH = 10485760 };

static bool is_padded(const Type *type) {
    return type_base(type) == &type_bpchar;
}

static int32_t pack_length(const Type *type, const int32_t *modifiers, int count) {
    const char *name = is_padded(type) ? "char" : "varchar";
    return declared_length(name, modifiers, count, MAX_DECLARED_LENGTH) + TYPMOD_OFFSET;
}

static void format_with_length(const Type *type, int32_t typmod, Buffer *out) {
    buffer_append_string(out, type_base(type)->sql_name);
    if (typmod > TYPMOD_OFFSET)
        buffer_format(out, "(%d)", typmod - TYPMOD_OFFSET);
}

Value text_without_padding(Value text) {
    while (text.length >= 8 && memcmp(text.bytes + text.length - 8, "        ", 8) == 0)
        text.length -= 8;
    while (text.length && text.bytes[text.length - 1] == ' ')
        text.length--;
    return text;
}

/* Only an explicit cast may cut off anything but blanks. */
static Value cut_to_length(const Conversion *conversion, Value text, int32_t typmod,
                           bool is_explicit_cast) {
    if (typmod < TYPMOD_OFFSET)
        return text;
    size_t kept = utf8_skip(text.bytes, text.length, (size_t)typmod - TYPMOD_OFFSET);
    if (kept < text.length && !is_explicit_cast && text_without_padding(text).length > kept)
        raise_error(SQLSTATE_STRING_DATA_RIGHT_TRUNCATION, "value too long for type %s(%d)",
                    type_base(conversion->type)->sql_name, typmod - TYPMOD_OFFSET);
    return value_bytes(text.bytes, kept);
}

static Value pad_to_length(const Conversion *conversion, Value text, int32_t typmod,
                           bool is_explicit_cast) {
    int64_t missing =
        (int64_t)typmod - TYPMOD_OFFSET - (int64_t)utf8_count(text.bytes, text.length);
    if (missing <= 0)
        return missing ? cut_to_length(conversion, text, typmod, is_explicit_cast) : text;
    char *padded = arena_allocate(conversion->arena, text.length + (size_t)missing);
    memcpy(padded, text.bytes, text.length);
    memset(padded + text.length, ' ', (size_t)missing);
    return value_bytes(padded, text.length + (size_t)missing);
}

static int bpchar_compare(const Type *type, Value left, Value right) {
    return compare_bytes(type, text_without_padding(left), text_without_padding(right));
}

static void bpchar_append_key(const Type *type, Value text, Buffer *out) {
    append_bytes_key(type, text_without_padding(text), out);
}

static Value name_from_text(const Conversion *conversion UNUSED, const char *text, size_t length) {
    return value_bytes(text, utf8_clip(text, length, NAME_MAX_BYTES));
}

static Value name_from_binary(const Conversion *conversion, const char *bytes, size_t length) {
    if (length > NAME_MAX_BYTES)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_NAME_TOO_LONG,
            .message = "identifier too long",
            .detail =
                error_format("Identifier must be less than %d characters.", NAME_MAX_BYTES + 1),
        });
    return text_from_binary(conversion, bytes, length);
}

/* A "char" is one byte. It is signed as a number, unsigned in order, and octal beyond ASCII. */
static Value char_from_text(const Conversion *conversion UNUSED, const char *text, size_t length) {
    bool is_octal = length == 4 && text[0] == '\\';
    unsigned byte = 0;
    for (size_t i = 1; is_octal && i < length; i++) {
        is_octal = text[i] >= '0' && text[i] <= '7';
        byte = 8 * byte + (unsigned)(text[i] - '0');
    }
    return value_integer(is_octal ? (int8_t)byte : length ? (int8_t)text[0] : 0);
}

static void char_to_text(const Conversion *conversion UNUSED, Value value, Buffer *out) {
    uint8_t byte = (uint8_t)value.integer;
    if (byte & 0x80)
        buffer_format(out, "\\%03o", byte);
    else if (byte)
        buffer_append_byte(out, byte);
}

static int char_compare(const Type *type UNUSED, Value left, Value right) {
    return (uint8_t)left.integer - (uint8_t)right.integer;
}

static void char_append_key(const Type *type UNUSED, Value value, Buffer *out) {
    buffer_append_byte(out, (uint8_t)value.integer);
}

static const TypeMethods text_methods = {
    bytes_borrow, bytes_append, text_from_binary, bytes_append, compare_bytes, append_bytes_key,
};
static const TypeMethods node_tree_methods = {
    refuse_input, bytes_append, refuse_input, bytes_append, compare_bytes, append_bytes_key,
};
static const TypeMethods varchar_methods = {
    bytes_borrow,     bytes_append, text_from_binary, bytes_append,       compare_bytes,
    append_bytes_key, pack_length,  cut_to_length,    format_with_length,
};
static const TypeMethods bpchar_methods = {
    bytes_borrow,      bytes_append, text_from_binary, bytes_append,       bpchar_compare,
    bpchar_append_key, pack_length,  pad_to_length,    format_with_length,
};
static const TypeMethods name_methods = {
    name_from_text, bytes_append, name_from_binary, bytes_append, compare_bytes, append_bytes_key,
};
static const TypeMethods char_methods = {
    char_from_text,    char_to_text, integer_from_binary,
    integer_to_binary, char_compare, char_append_key,
};

const Type type_text = {
    .oid = TYPE_TEXT,
    .name = "text",
    .sql_name = "text",
    .representation = AS_BYTES,
    .size = -1,
    .kind = KIND_BASE,
    .category = CATEGORY_STRING,
    .is_preferred = true,
    .methods = &text_methods,
    .array = &type_text_array,
};
const Type type_varchar = {
    .oid = TYPE_VARCHAR,
    .name = "varchar",
    .sql_name = "character varying",
    .representation = AS_BYTES,
    .size = -1,
    .kind = KIND_BASE,
    .category = CATEGORY_STRING,
    .methods = &varchar_methods,
    .array = &type_varchar_array,
};
const Type type_bpchar = {
    .oid = TYPE_BPCHAR,
    .name = "bpchar",
    .sql_name = "character",
    .representation = AS_BYTES,
    .size = -1,
    .kind = KIND_BASE,
    .category = CATEGORY_STRING,
    .methods = &bpchar_methods,
    .array = &type_bpchar_array,
};
const Type type_name = {
    .oid = TYPE_NAME,
    .name = "name",
    .sql_name = "name",
    .representation = AS_BYTES,
    .size = NAME_MAX_BYTES + 1,
    .kind = KIND_BASE,
    .category = CATEGORY_STRING,
    .methods = &name_methods,
    .array = &type_name_array,
};
const Type type_char = {
    .oid = TYPE_CHAR,
    .name = "char",
    .sql_name = "\"char\"",
    .representation = AS_INTEGER,
    .size = 1,
    .kind = KIND_BASE,
    .category = CATEGORY_INTERNAL,
    .methods = &char_methods,
    .array = &type_char_array,
};
const Type type_pg_node_tree = {
    .oid = TYPE_PG_NODE_TREE,
    .name = "pg_node_tree",
    .sql_name = "pg_node_tree",
    .representation = AS_BYTES,
    .size = -1,
    .kind = KIND_BASE,
    .category = CATEGORY_INTERNAL,
    .methods = &node_tree_methods,
};
const Type type_aclitem = {
    .oid = TYPE_ACLITEM,
    .name = "aclitem",
    .sql_name = "aclitem",
    .representation = AS_BYTES,
    .size = 12,
    .kind = KIND_BASE,
    .category = CATEGORY_USER,
    .methods = &text_methods,
    .array = &type_aclitem_array,
};

const Type type_refcursor = {
    .oid = TYPE_REFCURSOR,
    .name = "refcursor",
    .sql_name = "refcursor",
    .representation = AS_BYTES,
    .size = -1,
    .kind = KIND_BASE,
    .category = CATEGORY_USER,
    .methods = &text_methods,
    .array = &type_refcursor_array,
};
const Type type_refcursor_array =
    ARRAY_TYPE(TYPE_REFCURSOR_ARRAY, "_refcursor", "refcursor[]", &type_refcursor);
const Type type_text_array = ARRAY_TYPE(TYPE_TEXT_ARRAY, "_text", "text[]", &type_text);
const Type type_varchar_array =
    ARRAY_TYPE(TYPE_VARCHAR_ARRAY, "_varchar", "character varying[]", &type_varchar);
const Type type_bpchar_array =
    ARRAY_TYPE(TYPE_BPCHAR_ARRAY, "_bpchar", "character[]", &type_bpchar);
const Type type_name_array = ARRAY_TYPE(TYPE_NAME_ARRAY, "_name", "name[]", &type_name);
const Type type_char_array = ARRAY_TYPE(TYPE_CHAR_ARRAY, "_char", "\"char\"[]", &type_char);
const Type type_aclitem_array =
    ARRAY_TYPE(TYPE_ACLITEM_ARRAY, "_aclitem", "aclitem[]", &type_aclitem);

static Value drop_padding(const Call *call) {
    return text_without_padding(call->arguments[0]);
}

static Value text_to_name(const Call *call) {
    return name_from_text(NULL, call->arguments[0].bytes, call->arguments[0].length);
}

static Value bpchar_to_name(const Call *call) {
    return text_without_padding(text_to_name(call));
}

static Value text_to_char(const Call *call) {
    return char_from_text(NULL, call->arguments[0].bytes, call->arguments[0].length);
}

static Value char_to_string(const Call *call) {
    Buffer out = {.arena = call->arena};
    char_to_text(NULL, call->arguments[0], &out);
    return value_from_buffer(&out);
}

static Value int4_to_char(const Call *call) {
    if (call->arguments[0].integer < INT8_MIN || call->arguments[0].integer > INT8_MAX)
        raise_out_of_range("\"char\"");
    return call->arguments[0];
}

static const Type *const types[] = {
    &type_text,      &type_text_array,      &type_varchar,      &type_varchar_array,
    &type_bpchar,    &type_bpchar_array,    &type_name,         &type_name_array,
    &type_char,      &type_char_array,      &type_aclitem,      &type_aclitem_array,
    &type_refcursor, &type_refcursor_array, &type_pg_node_tree, NULL,
};

static const Cast casts[] = {
    {TYPE_TEXT, TYPE_VARCHAR, CAST_IMPLICIT, NULL, IMMUTABLE},
    {TYPE_TEXT, TYPE_BPCHAR, CAST_IMPLICIT, NULL, IMMUTABLE},
    {TYPE_TEXT, TYPE_NAME, CAST_IMPLICIT, text_to_name, IMMUTABLE},
    {TYPE_TEXT, TYPE_CHAR, CAST_ASSIGNMENT, text_to_char, IMMUTABLE},
    {TYPE_VARCHAR, TYPE_TEXT, CAST_IMPLICIT, NULL, IMMUTABLE},
    {TYPE_VARCHAR, TYPE_BPCHAR, CAST_IMPLICIT, NULL, IMMUTABLE},
    {TYPE_VARCHAR, TYPE_NAME, CAST_IMPLICIT, text_to_name, IMMUTABLE},
    {TYPE_VARCHAR, TYPE_CHAR, CAST_ASSIGNMENT, text_to_char, IMMUTABLE},
    {TYPE_BPCHAR, TYPE_TEXT, CAST_IMPLICIT, drop_padding, IMMUTABLE},
    {TYPE_BPCHAR, TYPE_VARCHAR, CAST_IMPLICIT, drop_padding, IMMUTABLE},
    {TYPE_BPCHAR, TYPE_NAME, CAST_IMPLICIT, bpchar_to_name, IMMUTABLE},
    {TYPE_BPCHAR, TYPE_CHAR, CAST_ASSIGNMENT, text_to_char, IMMUTABLE},
    {TYPE_NAME, TYPE_TEXT, CAST_IMPLICIT, NULL, IMMUTABLE},
    {TYPE_NAME, TYPE_VARCHAR, CAST_ASSIGNMENT, NULL, IMMUTABLE},
    {TYPE_NAME, TYPE_BPCHAR, CAST_ASSIGNMENT, NULL, IMMUTABLE},
    {TYPE_CHAR, TYPE_TEXT, CAST_IMPLICIT, char_to_string, IMMUTABLE},
    {TYPE_CHAR, TYPE_VARCHAR, CAST_ASSIGNMENT, char_to_string, IMMUTABLE},
    {TYPE_CHAR, TYPE_BPCHAR, CAST_ASSIGNMENT, char_to_string, IMMUTABLE},
    {TYPE_CHAR, TYPE_INT4, CAST_EXPLICIT, NULL, IMMUTABLE},
    {TYPE_INT4, TYPE_CHAR, CAST_EXPLICIT, int4_to_char, IMMUTABLE},
    {TYPE_PG_NODE_TREE, TYPE_TEXT, CAST_IMPLICIT, NULL, IMMUTABLE},
    {0},
};

const Family text_family = {types, NULL, casts};
