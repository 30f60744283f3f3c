/* Cutting text at a separator, and joining it with one. */
#include "base/error.h"
#include "base/interrupt.h"
#include "base/utf8.h"
#include "types/array.h"
#include "types/registry.h"
#include "types/text/strings.h"

/* A null separator cuts between all characters, and an empty one nowhere. */
static ArrayBuilder split(Arena *arena, Value text, Value separator) {
    ArrayBuilder parts = {arena};
    for (size_t start = 0, end = 0; end < text.length; start = end + separator.length) {
        interrupt_check();
        if (separator.is_null)
            end = start + utf8_character_length(text.bytes[start]);
        else
            end = separator.length ? bytes_find(text, start, separator) : text.length;
        array_builder_add(&parts, bytes_between(text, start, end));
    }
    return parts;
}

static Value split_part(const Call *call) {
    int64_t number = call->arguments[2].integer;
    if (number == 0)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "field position must not be zero");
    ArrayBuilder parts = split(call->arena, call->arguments[0], call->arguments[1]);
    int64_t index = number > 0 ? number - 1 : parts.count + number;
    return index >= 0 && index < parts.count ? parts.elements[index] : value_string("");
}

static ArrayBuilder split_with_nulls(const Call *call) {
    ArrayBuilder parts = split(call->arena, call->arguments[0], call->arguments[1]);
    Value null_text = argument_or(call, 2, value_null());
    for (int i = 0; !null_text.is_null && i < parts.count; i++)
        if (bytes_equal(parts.elements[i], null_text))
            parts.elements[i] = value_null();
    return parts;
}

static Value string_to_array(const Call *call) {
    ArrayBuilder parts = split_with_nulls(call);
    return call->arguments[0].is_null ? value_null() : array_builder_finish(&parts, &type_text);
}

static void *string_to_table_start(const Call *call) {
    ArrayBuilder parts = split_with_nulls(call);
    return rows_start(call->arena, parts.elements, parts.count);
}

static const SetFunction string_to_table = {string_to_table_start, rows_next};

static void string_agg_step(void *state, const Call *call) {
    Buffer *joined = state; /* It gets its arena with the first string. */
    if (call->arguments[0].is_null)
        return;
    if (joined->arena)
        buffer_append_value(joined, call->arguments[1]);
    else
        joined->arena = call->arena;
    buffer_append_value(joined, call->arguments[0]);
}

static Value string_agg_finish(void *state, const Call *call UNUSED) {
    const Buffer *joined = state;
    return joined->arena ? value_from_buffer(joined) : value_null();
}

static const Aggregate string_agg = {sizeof(Buffer), string_agg_step, string_agg_finish};

/* clang-format off */
static const Builtin builtins[] = {
    {2088, "split_part", {TYPE_TEXT, TYPE_TEXT, TYPE_INT4}, TYPE_TEXT, IMMUTABLE, STRICT,
     split_part, "one field of a string"},
    {394, "string_to_array", {TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT_ARRAY, IMMUTABLE, SEES_NULLS,
     string_to_array, "cuts at a separator"},
    {376, "string_to_array", {TYPE_TEXT, TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT_ARRAY,
     IMMUTABLE, SEES_NULLS, string_to_array, "cuts at a separator"},
    {6160, "string_to_table", {TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, SEES_NULLS,
     NULL, "cuts at a separator", .set = &string_to_table},
    {6161, "string_to_table", {TYPE_TEXT, TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, SEES_NULLS,
     NULL, "cuts at a separator", .set = &string_to_table},
    {3538, "string_agg", {TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, SEES_NULLS,
     NULL, "joins all the strings", .aggregate = &string_agg},
    {3545, "string_agg", {TYPE_BYTEA, TYPE_BYTEA}, TYPE_BYTEA, IMMUTABLE, SEES_NULLS,
     NULL, "joins all the strings", .aggregate = &string_agg},
    {0},
};
/* clang-format on */

const Family split_family = {NULL, builtins};
