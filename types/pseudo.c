/* types/pseudo.c: the types that no column can have, and the functions that take any type. */
#include "types/builtin_types.h"
#include "types/registry.h"
#include "types/support.h"

static Value void_input(const Conversion *conversion UNUSED, const char *text UNUSED,
                        size_t length UNUSED) {
    return value_integer(0);
}

static void void_output(const Conversion *conversion UNUSED, Value value UNUSED,
                        Buffer *out UNUSED) {
}

static void refuse_output(const Conversion *conversion, Value value UNUSED, Buffer *out UNUSED) {
    raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "cannot display a value of type %s",
                conversion->type->name);
}

static const TypeMethods string_methods = {bytes_borrow, bytes_append,  text_from_binary,
                                           bytes_append, compare_bytes, append_bytes_key};
static const TypeMethods void_methods = {void_input, void_output, void_input, void_output};
static const TypeMethods valueless_methods = {refuse_input, refuse_output, refuse_input,
                                              refuse_output};

const Type type_unknown = {
    .oid = TYPE_UNKNOWN,
    .name = "unknown",
    .sql_name = "unknown",
    .representation = AS_BYTES,
    .size = -2,
    .kind = KIND_PSEUDO,
    .category = CATEGORY_UNKNOWN,
    .methods = &string_methods,
};
const Type type_cstring = {
    .oid = TYPE_CSTRING,
    .name = "cstring",
    .sql_name = "cstring",
    .representation = AS_BYTES,
    .size = -2,
    .kind = KIND_PSEUDO,
    .category = CATEGORY_PSEUDO,
    .methods = &string_methods,
    .array = &type_cstring_array,
};
const Type type_cstring_array =
    ARRAY_TYPE(TYPE_CSTRING_ARRAY, "_cstring", "cstring[]", &type_cstring);
const Type type_void = {
    .oid = TYPE_VOID,
    .name = "void",
    .sql_name = "void",
    .representation = AS_INTEGER,
    .size = 4,
    .kind = KIND_PSEUDO,
    .category = CATEGORY_PSEUDO,
    .methods = &void_methods,
};

#define VALUELESS_TYPE(oid, name, sql_name, size)                                                  \
    {                                                                                              \
        oid, name, sql_name, AS_BYTES, size, KIND_PSEUDO, CATEGORY_PSEUDO,                         \
            .methods = &valueless_methods                                                          \
    }

const Type type_trigger = VALUELESS_TYPE(TYPE_TRIGGER, "trigger", "trigger", 4);
static const Type type_internal = VALUELESS_TYPE(TYPE_INTERNAL, "internal", "internal", 8);
const Type type_any = VALUELESS_TYPE(TYPE_ANY, "any", "\"any\"", 4);
const Type type_anyelement = VALUELESS_TYPE(TYPE_ANYELEMENT, "anyelement", "anyelement", 4);
const Type type_anyarray = VALUELESS_TYPE(TYPE_ANYARRAY, "anyarray", "anyarray", -1);
const Type type_anynonarray = VALUELESS_TYPE(TYPE_ANYNONARRAY, "anynonarray", "anynonarray", 4);
const Type type_anyenum = VALUELESS_TYPE(TYPE_ANYENUM, "anyenum", "anyenum", 4);
const Type type_anycompatible =
    VALUELESS_TYPE(TYPE_ANYCOMPATIBLE, "anycompatible", "anycompatible", 4);
const Type type_anycompatiblearray =
    VALUELESS_TYPE(TYPE_ANYCOMPATIBLEARRAY, "anycompatiblearray", "anycompatiblearray", -1);

static Value count_nulls(const Call *call) {
    int nulls = 0;
    for (int i = 0; i < call->argument_count; i++)
        nulls += call->arguments[i].is_null;
    return value_integer(nulls);
}

static Value count_non_nulls(const Call *call) {
    return value_integer(call->argument_count - count_nulls(call).integer);
}

static const Type *const types[] = {&type_unknown,
                                    &type_cstring,
                                    &type_cstring_array,
                                    &type_void,
                                    &type_trigger,
                                    &type_internal,
                                    &type_any,
                                    &type_anyelement,
                                    &type_anyarray,
                                    &type_anynonarray,
                                    &type_anyenum,
                                    &type_anycompatible,
                                    &type_anycompatiblearray,
                                    NULL};

/* clang-format off */
static const Builtin builtins[] = {
    {438, "num_nulls", {TYPE_ANY}, TYPE_INT4, IMMUTABLE, VARIADIC,
     count_nulls, "how many arguments are null"},
    {440, "num_nonnulls", {TYPE_ANY}, TYPE_INT4, IMMUTABLE, VARIADIC,
     count_non_nulls, "how many arguments are not null"},
    {0},
};
/* clang-format on */

const Family pseudo_family = {types, builtins};
