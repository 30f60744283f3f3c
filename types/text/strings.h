/* types/text/strings.h: what the functions on text and on bytea share. */
#pragma once
#include "types/builtin_types.h"
#include "types/text.h"

/* A function that serves both counts bytes in a bytea, and characters in text. */
static inline bool call_is_binary(const Call *call) {
    return call->argument_types[0]->oid == TYPE_BYTEA;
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

static inline int hex_digit_value(char digit) {
    if (digit >= '0' && digit <= '9')
        return digit - '0';
    digit |= 'a' - 'A';
    return digit >= 'a' && digit <= 'f' ? digit - 'a' + 10 : -1;
}

void hex_append(Buffer *out, Value bytes);

Value similar_to_regex(Arena *, Value pattern, Value escape);

/* For a builtin whose optional arguments are left out by some of its rows. */
static inline Value argument_or(const Call *call, int index, Value fallback) {
    return index < call->argument_count ? call->arguments[index] : fallback;
}

/* A SetFunction's `next`, for one whose `start` works out all the rows. */
void *rows_start(Arena *, const Value *values, int count);
bool rows_next(void *state, const Call *, Value *columns);
