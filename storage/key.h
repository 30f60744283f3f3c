/* storage/key.h: keys of several columns, which memcmp orders, and ranges of them.
 *
 * Each column is a marker byte that places nulls, then its type's key, inverted if the column
 * descends. No marker is KEY_AFTER_ALL, so a prefix followed by that byte sorts after every key
 * that starts with the prefix, and every range can be half open. */
#pragma once
#include "types/type.h"

enum { KEY_NULL_FIRST = 1, KEY_NOT_NULL = 2, KEY_NULL_LAST = 3, KEY_AFTER_ALL = 0xFF };

typedef struct Key {
    const char *bytes;
    size_t length;
} Key;

/* From low, included, to high, excluded. */
typedef struct KeyRange {
    Key low, high;
} KeyRange;

typedef struct KeyOrder {
    bool is_descending, has_nulls_first;
} KeyOrder;

void key_append_column(Buffer *key, const Type *type, Value value, KeyOrder order);

static inline Key key_from_buffer(const Buffer *buffer) {
    return (Key){buffer->length ? buffer->bytes : "", buffer->length};
}

static inline int key_compare(Key left, Key right) {
    int order = memcmp(left.bytes, right.bytes, MINIMUM(left.length, right.length));
    return order ? order : (left.length > right.length) - (left.length < right.length);
}

static inline bool key_equals(Key left, Key right) {
    return left.length == right.length && memcmp(left.bytes, right.bytes, left.length) == 0;
}

static inline KeyRange key_range_of_everything(void) {
    return (KeyRange){{"", 0}, {"\xFF", 1}};
}

/* The one key that the buffer holds. The range borrows the buffer. */
static inline KeyRange key_range_of_key(Buffer *key) {
    *buffer_reserve(key, 1) = 0;
    return (KeyRange){{key->bytes, key->length}, {key->bytes, key->length + 1}};
}

static inline bool key_range_is_one_key(KeyRange range) {
    return range.high.length == range.low.length + 1 && range.high.bytes[range.low.length] == 0 &&
           memcmp(range.low.bytes, range.high.bytes, range.low.length) == 0;
}

/* Every key that starts with the buffer's contents. The range borrows the buffer. */
static inline KeyRange key_range_of_prefix(Buffer *prefix) {
    *buffer_reserve(prefix, 1) = (char)KEY_AFTER_ALL;
    return (KeyRange){{prefix->bytes, prefix->length}, {prefix->bytes, prefix->length + 1}};
}
