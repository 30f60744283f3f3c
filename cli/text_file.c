#include "cli/text_file.h"

#include <errno.h>

#include "base/error.h"

enum { READ_BYTES = 1 << 16 };

static _Noreturn void raise_file_error(const char *verb, const char *path) {
    raise_error(SQLSTATE_IO_ERROR, "could not %s \"%s\": %s", verb, path, strerror(errno));
}

static void close_stream(void *stream) {
    fclose(stream);
}

size_t text_byte_order_mark_length(const char *text) {
    return strncmp(text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
}

void text_reject_zero_byte(const char *path, int line) {
    raise_error(SQLSTATE_CHARACTER_NOT_IN_REPERTOIRE,
                "%s:%d: found a zero byte, so this is not UTF-8 text", path, line);
}

char *text_drop_carriage_returns(char *text) {
    char *kept = text;
    for (const char *next = text; *next; next++) {
        if (next[0] != '\r' || next[1] != '\n')
            *kept++ = *next;
    }
    *kept = '\0';
    return text;
}

static char *clean_text(const char *path, Buffer *raw) {
    char *text = buffer_string(raw);
    if (strlen(text) < raw->length) {
        int line = 1;
        for (; *text; text++)
            line += *text == '\n';
        text_reject_zero_byte(path, line);
    }
    return text_drop_carriage_returns(text + text_byte_order_mark_length(text));
}

char *text_file_read(Arena *arena, const char *path) {
    FILE *file = stdin;
    if (strcmp(path, "-") != 0) {
        file = fopen(path, "re");
        if (!file)
            raise_file_error("read", path);
        arena_on_reset(arena, close_stream, file);
    }
    Buffer raw = {.arena = arena};
    for (;;) {
        char *block = buffer_reserve(&raw, READ_BYTES);
        size_t length = fread(block, 1, READ_BYTES, file);
        if (ferror(file))
            raise_file_error("read", path);
        raw.length += length;
        if (length < READ_BYTES || memchr(block, '\0', length))
            return clean_text(path, &raw);
    }
}

void text_file_write(const char *path, const char *text) {
    FILE *file = fopen(path, "we");
    if (!file)
        raise_file_error("write", path);
    bool written = fputs(text, file) != EOF;
    if (fclose(file) != 0 || !written)
        raise_file_error("write", path);
}

static ssize_t append_to_buffer(void *buffer, const char *bytes, size_t length) {
    buffer_append(buffer, bytes, length);
    return (ssize_t)length;
}

FILE *text_stream_open(Arena *arena, Buffer *buffer) {
    FILE *stream = fopencookie(buffer, "w", (cookie_io_functions_t){.write = append_to_buffer});
    if (!stream)
        raise_error(SQLSTATE_OUT_OF_MEMORY, "out of memory");
    setvbuf(stream, NULL, _IONBF, 0);
    arena_on_reset(arena, close_stream, stream);
    return stream;
}
