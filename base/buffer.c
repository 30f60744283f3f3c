#include "base/buffer.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/error.h"
#include "base/memory.h"

void buffer_grow(Buffer *buffer, size_t extra) {
    if (extra > BUFFER_MAX_BYTES || buffer->length + extra > BUFFER_MAX_BYTES)
        raise_error(SQLSTATE_PROGRAM_LIMIT_EXCEEDED, "requested length too large");
    size_t capacity = MAXIMUM(2 * buffer->capacity, MAXIMUM(buffer->length + extra + 1, 48));
    if (buffer->arena) {
        char *bytes = arena_allocate(buffer->arena, capacity);
        if (buffer->length)
            memcpy(bytes, buffer->bytes, buffer->length);
        buffer->bytes = bytes;
    } else {
        buffer->bytes = memory_resize(buffer->bytes, capacity);
    }
    buffer->capacity = capacity;
}

void buffer_free(Buffer *buffer) {
    if (!buffer->arena)
        memory_free(buffer->bytes);
    *buffer = (Buffer){.arena = buffer->arena};
}

void buffer_append_integer(Buffer *buffer, int64_t number) {
    char digits[20];
    size_t start = sizeof digits;
    uint64_t magnitude = number < 0 ? -(uint64_t)number : (uint64_t)number;
    do {
        digits[--start] = (char)('0' + magnitude % 10);
        magnitude /= 10;
    } while (magnitude);
    if (number < 0)
        digits[--start] = '-';
    buffer_append(buffer, digits + start, sizeof digits - start);
}

void buffer_format(Buffer *buffer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *place = buffer_reserve(buffer, length);
    va_start(arguments, format);
    vsnprintf(place, length + 1, format, arguments);
    va_end(arguments);
    buffer->length += length;
}

char *buffer_string(Buffer *buffer) {
    *buffer_reserve(buffer, 0) = '\0';
    return buffer->bytes;
}
