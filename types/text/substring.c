/* The length and the parts of a string, by place or by search. Most of these serve bytea too, and
 * some serve bit strings, which are held as text. */
#include "base/error.h"
#include "base/interrupt.h"
#include "base/utf8.h"
#include "types/registry.h"
#include "types/support.h"
#include "types/text/strings.h"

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

static Value bit_position(const Call *call) {
    return call->arguments[0].length ? position(call) : value_integer(0);
}

static Value starts_with(const Call *call) {
    Value text = call->arguments[0], prefix = call->arguments[1];
    return value_bool(
        bytes_equal(bytes_between(text, 0, MINIMUM(text.length, prefix.length)), prefix));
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
    {2087, "replace", {TYPE_TEXT, TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     replace, "swaps each occurrence"},
    {1680, "substring", {TYPE_BIT, TYPE_INT4, TYPE_INT4}, TYPE_BIT, IMMUTABLE, STRICT,
     substring, "so many bits from a place"},
    {1699, "substring", {TYPE_BIT, TYPE_INT4}, TYPE_BIT, IMMUTABLE, STRICT,
     substring, "the bits from a place"},
    {3030, "overlay", {TYPE_BIT, TYPE_BIT, TYPE_INT4, TYPE_INT4}, TYPE_BIT, IMMUTABLE, STRICT,
     overlay, "replaces a part"},
    {3031, "overlay", {TYPE_BIT, TYPE_BIT, TYPE_INT4}, TYPE_BIT, IMMUTABLE, STRICT,
     overlay, "replaces a part"},
    {1698, "position", {TYPE_BIT, TYPE_BIT}, TYPE_INT4, IMMUTABLE, STRICT,
     bit_position, "where some bits first occur"},
    {0},
};
/* clang-format on */

const Family substring_family = {NULL, builtins};
