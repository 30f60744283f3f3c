/* base/buffer.h: a growing run of bytes.
 *
 * `Buffer text = {.arena = arena};` is an empty one. With no arena the bytes live on the heap, and
 * the owner calls buffer_free. Growing past a gigabyte raises 54000. */
#pragma once
#include <endian.h>
#include <string.h>

#include "base/arena.h"

enum { BUFFER_MAX_BYTES = (1 << 30) - 1 };

typedef struct Buffer {
    Arena *arena;
    char *bytes;
    size_t length, capacity;
} Buffer;

void buffer_grow(Buffer *buffer, size_t extra);
void buffer_free(Buffer *buffer);

/* Makes room and returns where the next byte goes. The caller adds to the length. */
static inline char *buffer_reserve(Buffer *buffer, size_t extra) {
    if (extra >= buffer->capacity - buffer->length)
        buffer_grow(buffer, extra);
    return buffer->bytes + buffer->length;
}

static inline void buffer_append(Buffer *buffer, const void *bytes, size_t length) {
    if (length)
        memcpy(buffer_reserve(buffer, length), bytes, length);
    buffer->length += length;
}

static inline void buffer_append_byte(Buffer *buffer, int byte) {
    *buffer_reserve(buffer, 1) = (char)byte;
    buffer->length++;
}

/* A count below one appends nothing. */
static inline void buffer_append_run(Buffer *buffer, int byte, int64_t count) {
    if (count <= 0)
        return;
    memset(buffer_reserve(buffer, (size_t)count), byte, (size_t)count);
    buffer->length += (size_t)count;
}

static inline void buffer_append_string(Buffer *buffer, const char *text) {
    buffer_append(buffer, text, strlen(text));
}

/* Appends the low `width` bytes of the number, most significant first. */
static inline void buffer_append_big_endian(Buffer *buffer, uint64_t number, int width) {
    uint64_t bytes = htobe64(number);
    buffer_append(buffer, (const char *)(&bytes + 1) - width, (size_t)width);
}

static inline uint64_t read_big_endian(const void *bytes, int width) {
    uint64_t number = 0;
    memcpy(&number, bytes, (size_t)width);
    return width ? be64toh(number) >> (64 - 8 * width) : 0;
}

/* Unsigned LEB128: seven bits to a byte, least significant first. The reader advances past it, and
 * returns false if it is cut short or too long. */
static inline void buffer_append_varint(Buffer *buffer, uint64_t number) {
    for (; number >= 0x80; number >>= 7)
        buffer_append_byte(buffer, (int)(number & 0x7F) | 0x80);
    buffer_append_byte(buffer, (int)number);
}

static inline bool read_varint(const char **bytes, const char *end, uint64_t *number) {
    *number = 0;
    for (int shift = 0; shift < 64 && *bytes < end; shift += 7) {
        uint8_t byte = (uint8_t) * (*bytes)++;
        *number |= (uint64_t)(byte & 0x7F) << shift;
        if (byte < 0x80)
            return true;
    }
    return false;
}

void buffer_append_integer(Buffer *buffer, int64_t number); /* In decimal. */
void buffer_format(Buffer *buffer, const char *format, ...) PRINTF_LIKE(2);
/* The contents with a terminator, which the length does not count. */
char *buffer_string(Buffer *buffer);
