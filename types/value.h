/* types/value.h: one SQL value. What it means depends on a Type, which travels beside it. */
#pragma once
#include "base/buffer.h"

/* Which member of a Value a type uses. */
typedef enum Representation {
    AS_INTEGER, /* Every integer width, bool, oid, date, the times and enums. */
    AS_REAL,    /* Both float widths. */
    AS_BYTES,   /* All else. */
} Representation;

/* Bytes are immutable and flat: they hold no pointers into other values, so memcpy moves them. They
 * are borrowed, have no terminator and no alignment. A function may return part of its argument. */
typedef struct Value {
    union {
        int64_t integer;
        double real;
        const char *bytes;
    };
    uint32_t length; /* Of the bytes. Zero in every other representation, and for null. */
    bool is_null;
} Value;

static inline Value value_null(void) {
    return (Value){.is_null = true};
}

static inline Value value_integer(int64_t integer) {
    return (Value){.integer = integer};
}

static inline Value value_bool(bool truth) {
    return (Value){.integer = truth};
}

static inline Value value_real(double real) {
    return (Value){.real = real};
}

static inline Value value_bytes(const void *bytes, size_t length) {
    return (Value){.bytes = length ? bytes : "", .length = (uint32_t)length};
}

static inline Value value_string(const char *text) {
    return text ? value_bytes(text, strlen(text)) : value_null();
}

static inline Value value_from_buffer(const Buffer *buffer) {
    return value_bytes(buffer->bytes, buffer->length);
}

static inline char *value_to_string(Arena *arena, Value text) {
    return arena_copy_text(arena, text.bytes, text.length);
}

static inline bool value_is_true(Value value) {
    return !value.is_null && value.integer;
}

/* Gives a value that lives as long as the arena. */
static inline Value value_copy(Arena *arena, Value value) {
    if (value.length)
        value.bytes = arena_copy(arena, value.bytes, value.length);
    return value;
}

/* The same bits, which is stricter than equal: 1.0 is not 1.00. Two nulls are identical. */
static inline bool value_is_identical(Representation representation, Value left, Value right) {
    if (left.is_null || right.is_null)
        return left.is_null == right.is_null;
    if (representation != AS_BYTES)
        return left.integer == right.integer;
    return left.length == right.length &&
           (left.length == 0 || memcmp(left.bytes, right.bytes, left.length) == 0);
}
