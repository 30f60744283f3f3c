/* executor/copy/stream.h: the bytes of a COPY, to or from the client or a file of the server's. */
#pragma once
#include "executor/session_state.h"

#define COPY_SIGNATURE "PGCOPY\n\377\r\n" /* With its terminator, it starts the binary format. */

typedef struct CopyStream {
    Client *client;
    const char *path; /* NULL for the client. */
    int file;         /* Or -1. */
    Buffer unwritten; /* Output for the file. */
    Buffer received;  /* Input, of which the first `taken` bytes have been used. */
    size_t taken;
    bool has_ended;
} CopyStream;

/* Raises 42501 unless this session may use the server's files. */
void copy_stream_require_file_access(Session *session, bool reads);

/* The arena's reset closes the file. */
CopyStream *copy_stream_open_input(Session *session, Arena *arena, const char *path, Format format,
                                   int column_count);
CopyStream *copy_stream_open_output(Session *session, Arena *arena, const char *path, Format format,
                                    int column_count);

/* Both of these last until the stream next receives. */
static inline const char *copy_stream_bytes(const CopyStream *stream) {
    return stream->received.bytes + stream->taken;
}

static inline size_t copy_stream_length(const CopyStream *stream) {
    return stream->received.length - stream->taken;
}

/* Receives until that many bytes are at hand. False means that the input ends before. */
bool copy_stream_await(CopyStream *stream, size_t length);
/* Discards what the client still sends, up to the end of the copy. */
void copy_stream_finish_input(CopyStream *stream);

void copy_stream_write(CopyStream *stream, const Buffer *bytes);
void copy_stream_finish_output(CopyStream *stream);
