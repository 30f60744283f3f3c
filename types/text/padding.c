/* Taking characters off the ends of a string, and adding them. */
#include "base/interrupt.h"
#include "types/registry.h"
#include "types/text/strings.h"

static bool is_trimmed(const Call *call, Value unit) {
    interrupt_check();
    Value set = argument_or(call, 1, value_string(" "));
    return bytes_find(set, 0, unit) < set.length;
}

static Value trim_start(const Call *call, Value string) {
    while (string.length) {
        size_t end = skip_units(call, string, 1);
        if (!is_trimmed(call, bytes_between(string, 0, end)))
            break;
        string = bytes_between(string, end, string.length);
    }
    return string;
}

static Value rtrim(const Call *call) {
    Value string = call->arguments[0];
    while (string.length) {
        size_t start = string.length - 1;
        if (!call_is_binary(call))
            start = utf8_clip(string.bytes, string.length, start);
        if (!is_trimmed(call, bytes_between(string, start, string.length)))
            break;
        string.length = (uint32_t)start;
    }
    return string;
}

static Value ltrim(const Call *call) {
    return trim_start(call, call->arguments[0]);
}

static Value btrim(const Call *call) {
    return trim_start(call, rtrim(call));
}

static void append_repeated(Buffer *out, Value text, int64_t count) {
    if (count <= 0 || !text.length)
        return;
    buffer_reserve(out, (size_t)count * text.length);
    for (; count; count--) {
        interrupt_check();
        buffer_append_value(out, text);
    }
}

static Value repeat(const Call *call) {
    Buffer out = {.arena = call->arena};
    append_repeated(&out, call->arguments[0], call->arguments[1].integer);
    return value_from_buffer(&out);
}

static Value pad(const Call *call, bool is_at_start) {
    Value text = call->arguments[0], fill = argument_or(call, 2, value_string(" "));
    int64_t width = call->arguments[1].integer;
    int64_t missing = width - (int64_t)count_units(call, text);
    if (missing <= 0 || !fill.length)
        return bytes_between(text, 0, skip_units(call, text, width));
    Buffer out = {.arena = call->arena};
    int64_t fill_width = (int64_t)count_units(call, fill);
    if (!is_at_start)
        buffer_append_value(&out, text);
    append_repeated(&out, fill, missing / fill_width);
    buffer_append(&out, fill.bytes, skip_units(call, fill, missing % fill_width));
    if (is_at_start)
        buffer_append_value(&out, text);
    return value_from_buffer(&out);
}

static Value lpad(const Call *call) {
    return pad(call, true);
}

static Value rpad(const Call *call) {
    return pad(call, false);
}

/* clang-format off */
static const Builtin builtins[] = {
    {885, "btrim", {TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT, btrim, "strips both ends"},
    {884, "btrim", {TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT, btrim, "strips both ends"},
    {2015, "btrim", {TYPE_BYTEA, TYPE_BYTEA}, TYPE_BYTEA, IMMUTABLE, STRICT,
     btrim, "strips both ends"},
    {881, "ltrim", {TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT, ltrim, "strips the start"},
    {875, "ltrim", {TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT, ltrim, "strips the start"},
    {6195, "ltrim", {TYPE_BYTEA, TYPE_BYTEA}, TYPE_BYTEA, IMMUTABLE, STRICT,
     ltrim, "strips the start"},
    {882, "rtrim", {TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT, rtrim, "strips the end"},
    {876, "rtrim", {TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT, rtrim, "strips the end"},
    {6196, "rtrim", {TYPE_BYTEA, TYPE_BYTEA}, TYPE_BYTEA, IMMUTABLE, STRICT,
     rtrim, "strips the end"},
    {879, "lpad", {TYPE_TEXT, TYPE_INT4}, TYPE_TEXT, IMMUTABLE, STRICT, lpad, "fills the start"},
    {873, "lpad", {TYPE_TEXT, TYPE_INT4, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     lpad, "fills the start"},
    {880, "rpad", {TYPE_TEXT, TYPE_INT4}, TYPE_TEXT, IMMUTABLE, STRICT, rpad, "fills the end"},
    {874, "rpad", {TYPE_TEXT, TYPE_INT4, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     rpad, "fills the end"},
    {1622, "repeat", {TYPE_TEXT, TYPE_INT4}, TYPE_TEXT, IMMUTABLE, STRICT,
     repeat, "so many copies"},
    {0},
};
/* clang-format on */

const Family padding_family = {.builtins = builtins};
