/* types/text/strings.h: what the functions on text and on bytea share. */
#pragma once
#include "base/utf8.h"
#include "types/builtin_types.h"
#include "types/support.h"
#include "types/text.h"

/* A function that serves both counts bytes in a bytea, and characters in text. */
static inline bool call_is_binary(const Call *call) {
    return call->argument_types[0]->oid == TYPE_BYTEA;
}

static inline size_t count_units(const Call *call, Value string) {
    return call_is_binary(call) ? string.length : utf8_count(string.bytes, string.length);
}

/* The bytes that the first `count` units take, or as many units as there are. */
static inline size_t skip_units(const Call *call, Value string, int64_t count) {
    if (count <= 0)
        return 0;
    return call_is_binary(call) ? (size_t)MINIMUM(count, string.length)
                                : utf8_skip(string.bytes, string.length, (size_t)count);
}

static inline bool bytes_equal(Value left, Value right) {
    return left.length == right.length && !memcmp(left.bytes, right.bytes, left.length);
}

static inline Value bytes_between(Value string, size_t start, size_t end) {
    return value_bytes(string.bytes + start, end - start);
}

static inline void buffer_append_value(Buffer *out, Value string) {
    buffer_append(out, string.bytes, string.length);
}

/* The offset of the first occurrence from `start` on, or the string's length if there is none. */
static inline size_t bytes_find(Value string, size_t start, Value sought) {
    const char *found =
        memmem(string.bytes + start, string.length - start, sought.bytes, sought.length);
    return found ? (size_t)(found - string.bytes) : string.length;
}

/* The bytes that the first unit takes, which is a byte of a bytea and a character of text. */
static inline size_t unit_length(const char *unit, bool is_binary) {
    return is_binary ? 1 : utf8_character_length(*unit);
}

/* Raises 22025 unless the argument of ESCAPE is one unit, or empty. */
void require_escape(Value escape, bool is_binary);
