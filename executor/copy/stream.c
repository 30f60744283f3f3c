#include "executor/copy/stream.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "catalog/predefined_roles.h"
#include "executor/access.h"

enum { FILE_BLOCK_BYTES = 64 << 10 };

static const char client_side_hint[] =
    "Anyone can COPY to stdout or from stdin. psql's \\copy command also works for anyone.";

void copy_stream_require_file_access(Session *session, bool reads) {
    if (!session_has_rights_of(session, reads ? ROLE_READ_SERVER_FILES : ROLE_WRITE_SERVER_FILES))
        error_raise(
            &(Error){.sqlstate = SQLSTATE_INSUFFICIENT_PRIVILEGE,
                     .message = error_format("must be superuser or have privileges of the "
                                             "pg_%s_server_files role to COPY %s a file",
                                             reads ? "read" : "write", reads ? "from" : "to"),
                     .hint = client_side_hint});
    if (!session->environment.settings->allow_file_access)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_INSUFFICIENT_PRIVILEGE,
            .message = "COPY to or from a file is not allowed on this server",
            .detail = "The server was not started with -c weft.allow_file_access=on.",
            .hint = client_side_hint,
        });
}

static const char *sqlstate_of_file_error(int cause) {
    switch (cause) {
    case ENOENT:
        return SQLSTATE_UNDEFINED_FILE;
    case EACCES:
    case EPERM:
    case EROFS:
        return SQLSTATE_INSUFFICIENT_PRIVILEGE;
    case EISDIR:
    case ENOTDIR:
        return SQLSTATE_WRONG_OBJECT_TYPE;
    case ENOSPC:
    case EDQUOT:
        return SQLSTATE_DISK_FULL;
    default:
        return SQLSTATE_IO_ERROR;
    }
}

static _Noreturn void raise_transfer_failure(const char *action) {
    int cause = errno;
    raise_error(sqlstate_of_file_error(cause), "could not %s COPY file: %s", action,
                strerror(cause));
}

static _Noreturn void raise_open_failure(const char *path, bool is_input) {
    int cause = errno;
    error_raise(&(Error){
        .sqlstate = sqlstate_of_file_error(cause),
        .message = error_format("could not open file \"%s\" for %s: %s", path,
                                is_input ? "reading" : "writing", strerror(cause)),
        .hint = "The server opens this file, not the client. You may want a client-side facility "
                "such as psql's \\copy.",
    });
}

static void close_file(void *argument) {
    const CopyStream *stream = argument;
    if (stream->file >= 0)
        close(stream->file);
}

/* A call on a pipe can wait for ever. A cancel's signal ends the wait, but so do other signals. */
static bool should_retry(ssize_t result) {
    if (result >= 0 || errno != EINTR)
        return false;
    interrupt_check_now();
    return true;
}

static CopyStream *open_stream(Session *session, Arena *arena, const char *path, bool is_input) {
    CopyStream *stream = ARENA_NEW(arena, CopyStream);
    *stream = (CopyStream){session->client, path, .file = -1, .unwritten.arena = arena,
                           .received.arena = arena};
    if (!path)
        return stream;
    arena_on_reset(arena, close_file, stream);
    int flags = O_CLOEXEC | (is_input ? O_RDONLY : O_WRONLY | O_CREAT | O_TRUNC);
    do
        stream->file = open(path, flags, 0666);
    while (should_retry(stream->file));
    if (stream->file < 0)
        raise_open_failure(path, is_input);
    return stream;
}

CopyStream *copy_stream_open_input(Session *session, Arena *arena, const char *path, Format format,
                                   int column_count) {
    CopyStream *stream = open_stream(session, arena, path, true);
    buffer_reserve(&stream->received, 1);
    if (!path)
        stream->client->copy_in_begin(stream->client, format, column_count);
    return stream;
}

CopyStream *copy_stream_open_output(Session *session, Arena *arena, const char *path, Format format,
                                    int column_count) {
    if (path && path[0] != '/')
        raise_error(SQLSTATE_INVALID_NAME, "relative path not allowed for COPY to file");
    CopyStream *stream = open_stream(session, arena, path, false);
    if (!path)
        stream->client->copy_out_begin(stream->client, format, column_count);
    return stream;
}

static bool receive_from_file(CopyStream *stream) {
    char *space = buffer_reserve(&stream->received, FILE_BLOCK_BYTES);
    ssize_t length;
    do
        length = read(stream->file, space, FILE_BLOCK_BYTES);
    while (should_retry(length));
    if (length < 0)
        raise_transfer_failure("read from");
    stream->received.length += (size_t)length;
    return length > 0;
}

static bool receive_from_client(CopyStream *stream) {
    const char *bytes;
    size_t length;
    if (!stream->client->copy_in_read(stream->client, &bytes, &length))
        return false;
    buffer_append(&stream->received, bytes, length);
    return true;
}

bool copy_stream_await(CopyStream *stream, size_t length) {
    while (copy_stream_length(stream) < length && !stream->has_ended) {
        interrupt_check();
        if (stream->taken) {
            memmove(stream->received.bytes, copy_stream_bytes(stream), copy_stream_length(stream));
            stream->received.length -= stream->taken;
            stream->taken = 0;
        }
        stream->has_ended =
            !(stream->path ? receive_from_file(stream) : receive_from_client(stream));
    }
    return copy_stream_length(stream) >= length;
}

void copy_stream_finish_input(CopyStream *stream) {
    while (!stream->path && copy_stream_await(stream, 1))
        stream->taken = stream->received.length;
}

static void write_to_file(CopyStream *stream) {
    Buffer *unwritten = &stream->unwritten;
    for (size_t done = 0; done < unwritten->length;) {
        interrupt_check_now(); /* A write that a signal cuts short reports no error. */
        ssize_t count = write(stream->file, unwritten->bytes + done, unwritten->length - done);
        if (count < 0 && errno != EINTR)
            raise_transfer_failure("write to");
        done += (size_t)MAXIMUM(count, 0);
    }
    unwritten->length = 0;
}

void copy_stream_write(CopyStream *stream, const Buffer *bytes) {
    if (!stream->path) {
        stream->client->copy_out_write(stream->client, bytes->bytes, bytes->length);
        return;
    }
    buffer_append(&stream->unwritten, bytes->bytes, bytes->length);
    if (stream->unwritten.length >= FILE_BLOCK_BYTES)
        write_to_file(stream);
}

void copy_stream_finish_output(CopyStream *stream) {
    if (!stream->path) {
        stream->client->copy_out_end(stream->client);
        return;
    }
    write_to_file(stream);
    int file = stream->file;
    stream->file = -1;
    if (close(file) != 0 && errno != EINTR)
        raise_transfer_failure("write to");
}
