/* The types json and jsonb: their outer forms, their casts, and the order of jsonb. */
#include "base/interrupt.h"
#include "base/utf8.h"
#include "types/builtin_types.h"
#include "types/json/jsonb.h"
#include "types/numeric/numeric.h"
#include "types/registry.h"
#include "types/resolve.h"
#include "types/support.h"

enum { JSONB_BINARY_VERSION = 1 };

static Value json_input(const Conversion *conversion, const char *text, size_t length) {
    json_parse(conversion->arena, value_bytes(text, length), 0);
    return value_bytes(text, length);
}

static Value json_receive(const Conversion *conversion, const char *bytes, size_t length) {
    utf8_validate(bytes, length);
    return json_input(conversion, bytes, length);
}

static Value jsonb_input(const Conversion *conversion, const char *text, size_t length) {
    return jsonb_from_text(conversion->arena, value_bytes(text, length));
}

static void jsonb_output(const Conversion *conversion UNUSED, Value jsonb, Buffer *out) {
    jsonb_append_text(out, jsonb, false);
}

static Value jsonb_receive(const Conversion *conversion, const char *bytes, size_t length) {
    require_binary_length(MINIMUM(length, 1), 1);
    if (bytes[0] != JSONB_BINARY_VERSION)
        raise_error(SQLSTATE_INVALID_BINARY_REPRESENTATION, "unsupported jsonb version number %d",
                    (uint8_t)bytes[0]);
    utf8_validate(bytes + 1, length - 1);
    return jsonb_input(conversion, bytes + 1, length - 1);
}

static void jsonb_send(const Conversion *conversion UNUSED, Value jsonb, Buffer *out) {
    buffer_append_byte(out, JSONB_BINARY_VERSION);
    jsonb_append_text(out, jsonb, false);
}

/* By kind, then by size, then item by item. */
static int compare_nested(Value left, Value right) {
    stack_check();
    JsonKind kind = jsonb_kind(left);
    if (kind != jsonb_kind(right))
        return kind < jsonb_kind(right) ? -1 : 1;
    if (kind == JSON_STRING)
        return compare_bytes(&type_text, jsonb_scalar(left), jsonb_scalar(right));
    if (kind == JSON_NUMBER)
        return numeric_compare(jsonb_scalar(left), jsonb_scalar(right));
    int count = jsonb_count(left);
    int order = (count > jsonb_count(right)) - (count < jsonb_count(right));
    for (int i = 0; !order && i < count; i++) {
        if (kind == JSON_OBJECT)
            order = compare_bytes(&type_text, jsonb_key(left, i), jsonb_key(right, i));
        if (!order)
            order = compare_nested(jsonb_child(left, i), jsonb_child(right, i));
    }
    return order;
}

static void append_nested_key(Value jsonb, Buffer *out) {
    stack_check();
    JsonKind kind = jsonb_kind(jsonb);
    buffer_append_byte(out, kind);
    if (kind == JSON_STRING)
        append_bytes_key(&type_text, jsonb_scalar(jsonb), out);
    else if (kind == JSON_NUMBER)
        numeric_append_key(jsonb_scalar(jsonb), out);
    else if (!json_is_scalar(kind))
        key_append_integer(out, jsonb_count(jsonb));
    for (int i = 0; i < jsonb_count(jsonb); i++) {
        if (kind == JSON_OBJECT)
            append_bytes_key(&type_text, jsonb_key(jsonb, i), out);
        append_nested_key(jsonb_child(jsonb, i), out);
    }
}

/* As in PostgreSQL, an empty array comes before all else, but only at the top level. */
static bool sorts_first(Value jsonb) {
    return jsonb_kind(jsonb) == JSON_ARRAY && jsonb_count(jsonb) == 0;
}

static int jsonb_compare(const Type *type UNUSED, Value left, Value right) {
    int order = sorts_first(right) - sorts_first(left);
    return order ? order : compare_nested(left, right);
}

static void jsonb_append_key(const Type *type UNUSED, Value jsonb, Buffer *out) {
    if (sorts_first(jsonb))
        buffer_append_byte(out, 0);
    else
        append_nested_key(jsonb, out);
}

static Value cast_json_to_jsonb(const Call *call) {
    return jsonb_from_text(call->arena, call->arguments[0]);
}

static Value cast_jsonb_to_json(const Call *call) {
    return jsonb_to_text(call->arena, call->arguments[0]);
}

static _Noreturn void raise_cannot_cast(JsonKind kind, const Type *target) {
    raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "cannot cast jsonb %s to type %s",
                kind == JSON_NUMBER ? "numeric" : json_kind_name(kind), target->sql_name);
}

static Value cast_jsonb_to_bool(const Call *call) {
    JsonKind kind = jsonb_kind(call->arguments[0]);
    if (kind != JSON_TRUE && kind != JSON_FALSE)
        raise_cannot_cast(kind, &type_bool);
    return value_bool(kind == JSON_TRUE);
}

static Value cast_jsonb_to_number(const Call *call) {
    const Type *source = &type_numeric, *target = type_base(call->result_type);
    if (jsonb_kind(call->arguments[0]) != JSON_NUMBER)
        raise_cannot_cast(jsonb_kind(call->arguments[0]), target);
    Value number = jsonb_scalar(call->arguments[0]);
    if (target == source)
        return number;
    Call from_numeric = *call;
    from_numeric.arguments = &number;
    from_numeric.argument_types = &source;
    return cast_find(source, target, CAST_EXPLICIT).function(&from_numeric);
}

static const TypeMethods json_methods = {json_input, bytes_append, json_receive, bytes_append};
static const TypeMethods jsonb_methods = {
    jsonb_input, jsonb_output, jsonb_receive, jsonb_send, jsonb_compare, jsonb_append_key,
};

const Type type_json = {
    .oid = TYPE_JSON,
    .name = "json",
    .sql_name = "json",
    .representation = AS_BYTES,
    .size = -1,
    .kind = KIND_BASE,
    .category = CATEGORY_USER,
    .methods = &json_methods,
    .array = &type_json_array,
};
const Type type_jsonb = {
    .oid = TYPE_JSONB,
    .name = "jsonb",
    .sql_name = "jsonb",
    .representation = AS_BYTES,
    .size = -1,
    .kind = KIND_BASE,
    .category = CATEGORY_USER,
    .methods = &jsonb_methods,
    .array = &type_jsonb_array,
};
const Type type_json_array = ARRAY_TYPE(TYPE_JSON_ARRAY, "_json", "json[]", &type_json);
const Type type_jsonb_array = ARRAY_TYPE(TYPE_JSONB_ARRAY, "_jsonb", "jsonb[]", &type_jsonb);

static const Type *const types[] = {&type_json, &type_json_array, &type_jsonb, &type_jsonb_array,
                                    NULL};

static const Cast casts[] = {
    {TYPE_JSON, TYPE_JSONB, CAST_ASSIGNMENT, cast_json_to_jsonb, IMMUTABLE},
    {TYPE_JSONB, TYPE_JSON, CAST_ASSIGNMENT, cast_jsonb_to_json, IMMUTABLE},
    {TYPE_JSONB, TYPE_BOOL, CAST_EXPLICIT, cast_jsonb_to_bool, IMMUTABLE},
    {TYPE_JSONB, TYPE_NUMERIC, CAST_EXPLICIT, cast_jsonb_to_number, IMMUTABLE},
    {TYPE_JSONB, TYPE_INT2, CAST_EXPLICIT, cast_jsonb_to_number, IMMUTABLE},
    {TYPE_JSONB, TYPE_INT4, CAST_EXPLICIT, cast_jsonb_to_number, IMMUTABLE},
    {TYPE_JSONB, TYPE_INT8, CAST_EXPLICIT, cast_jsonb_to_number, IMMUTABLE},
    {TYPE_JSONB, TYPE_FLOAT4, CAST_EXPLICIT, cast_jsonb_to_number, IMMUTABLE},
    {TYPE_JSONB, TYPE_FLOAT8, CAST_EXPLICIT, cast_jsonb_to_number, IMMUTABLE},
    {0},
};

const Family json_family = {.types = types, .casts = casts};
