/* types/bool.c: the boolean type. */
#include <strings.h>

#include "types/builtin_types.h"
#include "types/registry.h"
#include "types/support.h"

static Value bool_from_text(const Conversion *conversion UNUSED, const char *text, size_t length) {
    static const struct {
        const char *word;
        size_t shortest; /* Any prefix at least this long will do. */
        bool truth;
    } spellings[] = {{"true", 1, true}, {"false", 1, false}, {"yes", 1, true}, {"no", 1, false},
                     {"on", 2, true},   {"off", 2, false},   {"1", 1, true},   {"0", 1, false}};
    const char *word = text;
    size_t word_length = length;
    trim_spaces(&word, &word_length);
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        if (word_length >= spellings[i].shortest &&
            strncasecmp(word, spellings[i].word, word_length) == 0)
            return value_bool(spellings[i].truth);
    raise_invalid_input("boolean", text, length);
}

static void bool_to_text(const Conversion *conversion UNUSED, Value value, Buffer *out) {
    buffer_append_byte(out, value.integer ? 't' : 'f');
}

static Value bool_from_binary(const Conversion *conversion UNUSED, const char *bytes,
                              size_t length) {
    require_binary_length(length, 1);
    return value_bool(bytes[0] != 0);
}

static const TypeMethods methods = {bool_from_text,    bool_to_text,     bool_from_binary,
                                    integer_to_binary, compare_integers, append_integer_key};

const Type type_bool = {
    .oid = TYPE_BOOL,
    .name = "bool",
    .sql_name = "boolean",
    .representation = AS_INTEGER,
    .size = 1,
    .kind = KIND_BASE,
    .category = CATEGORY_BOOLEAN,
    .is_preferred = true,
    .methods = &methods,
    .array = &type_bool_array,
};
const Type type_bool_array = ARRAY_TYPE(TYPE_BOOL_ARRAY, "_bool", "boolean[]", &type_bool);

static Value integer_to_bool(const Call *call) {
    return value_bool(call->arguments[0].integer != 0);
}

static Value bool_to_word(const Call *call) {
    return value_string(call->arguments[0].integer ? "true" : "false");
}

static const Type *const types[] = {&type_bool, &type_bool_array, NULL};

static const Cast casts[] = {
    {TYPE_INT4, TYPE_BOOL, CAST_EXPLICIT, integer_to_bool, IMMUTABLE},
    {TYPE_BOOL, TYPE_INT4, CAST_EXPLICIT, NULL, IMMUTABLE},
    {TYPE_BOOL, TYPE_TEXT, CAST_ASSIGNMENT, bool_to_word, IMMUTABLE},
    {TYPE_BOOL, TYPE_VARCHAR, CAST_ASSIGNMENT, bool_to_word, IMMUTABLE},
    {TYPE_BOOL, TYPE_BPCHAR, CAST_ASSIGNMENT, bool_to_word, IMMUTABLE},
    {0},
};

const Family bool_family = {types, NULL, casts};
