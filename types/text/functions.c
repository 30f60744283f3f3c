/* Measuring, cutting, searching and rewriting strings. Many of these serve bytea too. */
#include "base/error.h"
#include "base/interrupt.h"
#include "base/utf8.h"
#include "types/registry.h"
#include "types/support.h"
#include "types/text/strings.h"

static size_t count_units(const Call *call, Value string) {
    return call_is_binary(call) ? string.length : utf8_count(string.bytes, string.length);
}

/* The bytes that the first `count` units take, or as many units as there are. */
static size_t skip_units(const Call *call, Value string, int64_t count) {
    if (count <= 0)
        return 0;
    return call_is_binary(call) ? (size_t)MINIMUM(count, string.length)
                                : utf8_skip(string.bytes, string.length, (size_t)count);
}

static Value string_length(const Call *call) {
    return value_integer((int64_t)count_units(call, call->arguments[0]));
}

static Value bpchar_length(const Call *call) {
    return value_integer((int64_t)count_units(call, text_without_padding(call->arguments[0])));
}

static Value octet_length(const Call *call) {
    return value_integer(call->arguments[0].length);
}

static Value bit_length(const Call *call) {
    if (call->arguments[0].length > INT32_MAX / 8)
        raise_out_of_range("integer");
    return value_integer(8 * (int64_t)call->arguments[0].length);
}

static Value concatenate(const Call *call) {
    Buffer out = {.arena = call->arena};
    buffer_reserve(&out, (size_t)call->arguments[0].length + call->arguments[1].length);
    buffer_append_value(&out, call->arguments[0]);
    buffer_append_value(&out, call->arguments[1]);
    return value_from_buffer(&out);
}

static _Noreturn void raise_negative_length(void) {
    raise_error(SQLSTATE_SUBSTRING_ERROR, "negative substring length not allowed");
}

static Value substring(const Call *call) {
    Value string = call->arguments[0];
    int64_t before = call->arguments[1].integer - 1;
    string = bytes_between(string, skip_units(call, string, before), string.length);
    if (call->argument_count == 2)
        return string;
    int64_t count = call->arguments[2].integer;
    if (count < 0)
        raise_negative_length();
    return bytes_between(string, 0, skip_units(call, string, count + MINIMUM(before, 0)));
}

static Value left(const Call *call) {
    Value text = call->arguments[0];
    int64_t count = call->arguments[1].integer;
    if (count < 0)
        count += (int64_t)count_units(call, text);
    return bytes_between(text, 0, skip_units(call, text, count));
}

static Value right(const Call *call) {
    Value text = call->arguments[0];
    int64_t count = call->arguments[1].integer;
    int64_t skipped = count < 0 ? -count : (int64_t)count_units(call, text) - count;
    return bytes_between(text, skip_units(call, text, skipped), text.length);
}

static Value overlay(const Call *call) {
    Value string = call->arguments[0], patch = call->arguments[1];
    int64_t start = call->arguments[2].integer;
    int64_t count = argument_or(call, 3, value_integer((int64_t)count_units(call, patch))).integer;
    if (start <= 0)
        raise_negative_length();
    if (start + count > INT32_MAX)
        raise_out_of_range("integer");
    Buffer out = {.arena = call->arena};
    buffer_append(&out, string.bytes, skip_units(call, string, start - 1));
    buffer_append_value(&out, patch);
    buffer_append_value(
        &out, bytes_between(string, skip_units(call, string, start + count - 1), string.length));
    return value_from_buffer(&out);
}

static Value position(const Call *call) {
    Value string = call->arguments[0], sought = call->arguments[1];
    size_t offset = bytes_find(string, 0, sought);
    if (offset == string.length && sought.length)
        return value_integer(0);
    return value_integer((int64_t)count_units(call, bytes_between(string, 0, offset)) + 1);
}

static Value starts_with(const Call *call) {
    Value text = call->arguments[0], prefix = call->arguments[1];
    return value_bool(
        bytes_equal(bytes_between(text, 0, MINIMUM(text.length, prefix.length)), prefix));
}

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

static Value replace(const Call *call) {
    Value text = call->arguments[0], sought = call->arguments[1];
    if (!sought.length)
        return text;
    Buffer out = {.arena = call->arena};
    for (size_t start = 0, found; start < text.length; start = found + sought.length) {
        interrupt_check();
        found = bytes_find(text, start, sought);
        buffer_append_value(&out, bytes_between(text, start, found));
        if (found < text.length)
            buffer_append_value(&out, call->arguments[2]);
    }
    return value_from_buffer(&out);
}

static Value to_hex(const Call *call) {
    uint64_t number = (uint64_t)call->arguments[0].integer;
    if (call->argument_types[0]->oid == TYPE_INT4)
        number = (uint32_t)number;
    return value_string(arena_format(call->arena, "%" PRIx64, number));
}

/* PostgreSQL's operators for byte order, which here is the only order. */
static int byte_order(const Call *call) {
    const Type *type = call->argument_types[0];
    return type->methods->compare(type, call->arguments[0], call->arguments[1]);
}

static Value bytes_less(const Call *call) {
    return value_bool(byte_order(call) < 0);
}

static Value bytes_less_equal(const Call *call) {
    return value_bool(byte_order(call) <= 0);
}

static Value bytes_greater_equal(const Call *call) {
    return value_bool(byte_order(call) >= 0);
}

static Value bytes_greater(const Call *call) {
    return value_bool(byte_order(call) > 0);
}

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
    {654, "||", {TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     concatenate, "joins two strings"},
    {2018, "||", {TYPE_BYTEA, TYPE_BYTEA}, TYPE_BYTEA, IMMUTABLE, STRICT,
     concatenate, "joins two strings"},
    {1258, "textcat", {TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     concatenate, "joins two strings"},
    {1317, "length", {TYPE_TEXT}, TYPE_INT4, IMMUTABLE, STRICT, string_length, "counts characters"},
    {1318, "length", {TYPE_BPCHAR}, TYPE_INT4, IMMUTABLE, STRICT,
     bpchar_length, "counts characters"},
    {2010, "length", {TYPE_BYTEA}, TYPE_INT4, IMMUTABLE, STRICT, string_length, "counts bytes"},
    {1381, "char_length", {TYPE_TEXT}, TYPE_INT4, IMMUTABLE, STRICT,
     string_length, "counts characters"},
    {1372, "char_length", {TYPE_BPCHAR}, TYPE_INT4, IMMUTABLE, STRICT,
     bpchar_length, "counts characters"},
    {1369, "character_length", {TYPE_TEXT}, TYPE_INT4, IMMUTABLE, STRICT,
     string_length, "counts characters"},
    {1367, "character_length", {TYPE_BPCHAR}, TYPE_INT4, IMMUTABLE, STRICT,
     bpchar_length, "counts characters"},
    {1374, "octet_length", {TYPE_TEXT}, TYPE_INT4, IMMUTABLE, STRICT, octet_length, "counts bytes"},
    {1375, "octet_length", {TYPE_BPCHAR}, TYPE_INT4, IMMUTABLE, STRICT,
     octet_length, "counts bytes"},
    {720, "octet_length", {TYPE_BYTEA}, TYPE_INT4, IMMUTABLE, STRICT, octet_length, "counts bytes"},
    {1811, "bit_length", {TYPE_TEXT}, TYPE_INT4, IMMUTABLE, STRICT, bit_length, "counts bits"},
    {1810, "bit_length", {TYPE_BYTEA}, TYPE_INT4, IMMUTABLE, STRICT, bit_length, "counts bits"},
    {877, "substr", {TYPE_TEXT, TYPE_INT4, TYPE_INT4}, TYPE_TEXT, IMMUTABLE, STRICT,
     substring, "part of a string"},
    {883, "substr", {TYPE_TEXT, TYPE_INT4}, TYPE_TEXT, IMMUTABLE, STRICT,
     substring, "the rest of a string"},
    {2085, "substr", {TYPE_BYTEA, TYPE_INT4, TYPE_INT4}, TYPE_BYTEA, IMMUTABLE, STRICT,
     substring, "part of a string"},
    {2086, "substr", {TYPE_BYTEA, TYPE_INT4}, TYPE_BYTEA, IMMUTABLE, STRICT,
     substring, "the rest of a string"},
    {936, "substring", {TYPE_TEXT, TYPE_INT4, TYPE_INT4}, TYPE_TEXT, IMMUTABLE, STRICT,
     substring, "part of a string"},
    {937, "substring", {TYPE_TEXT, TYPE_INT4}, TYPE_TEXT, IMMUTABLE, STRICT,
     substring, "the rest of a string"},
    {2012, "substring", {TYPE_BYTEA, TYPE_INT4, TYPE_INT4}, TYPE_BYTEA, IMMUTABLE, STRICT,
     substring, "part of a string"},
    {2013, "substring", {TYPE_BYTEA, TYPE_INT4}, TYPE_BYTEA, IMMUTABLE, STRICT,
     substring, "the rest of a string"},
    {3060, "left", {TYPE_TEXT, TYPE_INT4}, TYPE_TEXT, IMMUTABLE, STRICT,
     left, "the first characters"},
    {3061, "right", {TYPE_TEXT, TYPE_INT4}, TYPE_TEXT, IMMUTABLE, STRICT,
     right, "the last characters"},
    {1404, "overlay", {TYPE_TEXT, TYPE_TEXT, TYPE_INT4, TYPE_INT4}, TYPE_TEXT, IMMUTABLE, STRICT,
     overlay, "writes over part of a string"},
    {1405, "overlay", {TYPE_TEXT, TYPE_TEXT, TYPE_INT4}, TYPE_TEXT, IMMUTABLE, STRICT,
     overlay, "writes over part of a string"},
    {749, "overlay", {TYPE_BYTEA, TYPE_BYTEA, TYPE_INT4, TYPE_INT4}, TYPE_BYTEA, IMMUTABLE, STRICT,
     overlay, "writes over part of a string"},
    {752, "overlay", {TYPE_BYTEA, TYPE_BYTEA, TYPE_INT4}, TYPE_BYTEA, IMMUTABLE, STRICT,
     overlay, "writes over part of a string"},
    {849, "position", {TYPE_TEXT, TYPE_TEXT}, TYPE_INT4, IMMUTABLE, STRICT,
     position, "where a part first occurs"},
    {2014, "position", {TYPE_BYTEA, TYPE_BYTEA}, TYPE_INT4, IMMUTABLE, STRICT,
     position, "where a part first occurs"},
    {868, "strpos", {TYPE_TEXT, TYPE_TEXT}, TYPE_INT4, IMMUTABLE, STRICT,
     position, "where a part first occurs"},
    {3696, "starts_with", {TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT,
     starts_with, "has the prefix"},
    {3877, "^@", {TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT,
     starts_with, "has the prefix"},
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
    {2087, "replace", {TYPE_TEXT, TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     replace, "swaps each occurrence"},
    {2089, "to_hex", {TYPE_INT4}, TYPE_TEXT, IMMUTABLE, STRICT, to_hex, "in base 16"},
    {2090, "to_hex", {TYPE_INT8}, TYPE_TEXT, IMMUTABLE, STRICT, to_hex, "in base 16"},
    {2314, "~<~", {TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT, bytes_less, "sorts before"},
    {2315, "~<=~", {TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT,
     bytes_less_equal, "does not sort after"},
    {2317, "~>=~", {TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT,
     bytes_greater_equal, "does not sort before"},
    {2318, "~>~", {TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT,
     bytes_greater, "sorts after"},
    {2326, "~<~", {TYPE_BPCHAR, TYPE_BPCHAR}, TYPE_BOOL, IMMUTABLE, STRICT,
     bytes_less, "sorts before"},
    {2327, "~<=~", {TYPE_BPCHAR, TYPE_BPCHAR}, TYPE_BOOL, IMMUTABLE, STRICT,
     bytes_less_equal, "does not sort after"},
    {2329, "~>=~", {TYPE_BPCHAR, TYPE_BPCHAR}, TYPE_BOOL, IMMUTABLE, STRICT,
     bytes_greater_equal, "does not sort before"},
    {2330, "~>~", {TYPE_BPCHAR, TYPE_BPCHAR}, TYPE_BOOL, IMMUTABLE, STRICT,
     bytes_greater, "sorts after"},
    {3538, "string_agg", {TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, SEES_NULLS,
     NULL, "joins all the strings", .aggregate = &string_agg},
    {3545, "string_agg", {TYPE_BYTEA, TYPE_BYTEA}, TYPE_BYTEA, IMMUTABLE, SEES_NULLS,
     NULL, "joins all the strings", .aggregate = &string_agg},
    {0},
};
/* clang-format on */

const Family string_family = {NULL, builtins};
