#include "storage/frame.h"

#include <zlib.h>

#include "base/error.h"

enum { FRAME_HEADER_BYTES = 16, CHECKSUM_BYTES = 4, STAGING_BYTES = 1 << 20 };
static const char file_magic[8] = "weftdata", frame_magic[4] = {'\xF7', 'w', 'f', 'r'};

static uint32_t checksum(uint32_t so_far, const void *bytes, size_t length) {
    return length ? (uint32_t)crc32_z(so_far, bytes, length) : so_far;
}

void raise_damaged(const FramedFile *framed, const char *cause) {
    raise_error(SQLSTATE_DATA_CORRUPTED, "file \"%s\" is damaged at byte %" PRIu64 ": %s",
                file_path(&framed->file), framed->end, cause);
}

static void write_staged(FramedFile *framed) {
    file_write(&framed->file, framed->end, framed->staging.bytes, framed->staging.length);
    framed->end += framed->staging.length;
    framed->staging.length = 0;
}

void framed_file_create(FramedFile *framed, const Directory *directory, const char *name,
                        FileHeader header) {
    *framed = (FramedFile){.header = header};
    file_create(&framed->file, directory, name);
    Buffer *out = &framed->staging;
    buffer_append(out, file_magic, sizeof file_magic);
    buffer_append_big_endian(out, DATA_FORMAT_VERSION, 4);
    buffer_append_big_endian(out, header.kind, 4);
    buffer_append_big_endian(out, header.number, 8);
    buffer_append_big_endian(out, header.previous_length, 8);
    buffer_append_big_endian(out, checksum(0, out->bytes, out->length), CHECKSUM_BYTES);
    write_staged(framed);
}

/* The version is read before the checksum, since a later format may lay the rest out otherwise. */
void framed_file_open(FramedFile *framed, const Directory *directory, const char *name,
                      FileKind kind) {
    *framed = (FramedFile){0};
    file_open(&framed->file, directory, name);
    char bytes[FILE_HEADER_BYTES] = {0};
    file_read(&framed->file, 0, bytes, MINIMUM(sizeof bytes, file_size(&framed->file)));
    if (memcmp(bytes, file_magic, sizeof file_magic) != 0)
        raise_error(SQLSTATE_DATA_CORRUPTED,
                    "file \"%s\" is not weft's, or its first bytes are damaged",
                    file_path(&framed->file));
    uint64_t version = read_big_endian(bytes + 8, 4);
    if (version > DATA_FORMAT_VERSION)
        error_raise(&(Error){.sqlstate = SQLSTATE_DATA_CORRUPTED,
                             .message = error_format("file \"%s\" has format version %" PRIu64
                                                     ", and this release reads only up to %d",
                                                     file_path(&framed->file), version,
                                                     DATA_FORMAT_VERSION),
                             .hint = "Use a newer weftd."});
    size_t covered = FILE_HEADER_BYTES - CHECKSUM_BYTES;
    if (checksum(0, bytes, covered) != read_big_endian(bytes + covered, CHECKSUM_BYTES))
        raise_damaged(framed, "its header fails its checksum");
    framed->header = (FileHeader){(FileKind)read_big_endian(bytes + 12, 4),
                                  read_big_endian(bytes + 16, 8), read_big_endian(bytes + 24, 8)};
    if (framed->header.kind != kind)
        raise_damaged(framed, "it is another kind of file");
    framed->end = FILE_HEADER_BYTES;
}

void framed_file_close(FramedFile *framed) {
    file_close(&framed->file);
    buffer_free(&framed->staging);
}

/* It covers the frame's place too, so that a frame is sound only where it was written. */
static uint32_t header_checksum(const FramedFile *framed, uint64_t offset, uint64_t length) {
    uint64_t fields[] = {__builtin_bswap64(framed->header.number), __builtin_bswap64(offset),
                         __builtin_bswap64(length)};
    return checksum(0, fields, sizeof fields);
}

uint64_t frame_size(const Piece *pieces) {
    uint64_t size = FRAME_HEADER_BYTES + CHECKSUM_BYTES;
    for (; pieces; pieces = pieces->next)
        size += pieces->bytes.length;
    return size;
}

void frame_append(FramedFile *framed, const Piece *pieces) {
    Buffer *out = &framed->staging;
    uint64_t length = frame_size(pieces) - frame_size(NULL);
    uint32_t sum = header_checksum(framed, framed->end, length);
    buffer_append(out, frame_magic, sizeof frame_magic);
    buffer_append_big_endian(out, length, 8);
    buffer_append_big_endian(out, sum, CHECKSUM_BYTES);
    for (; pieces; pieces = pieces->next) {
        const Buffer *bytes = &pieces->bytes;
        sum = checksum(sum, bytes->bytes, bytes->length);
        for (size_t done = 0, step; done < bytes->length; done += step) {
            step = MINIMUM(bytes->length - done, STAGING_BYTES - out->length);
            buffer_append(out, bytes->bytes + done, step);
            if (out->length == STAGING_BYTES)
                write_staged(framed);
        }
    }
    buffer_append_big_endian(out, sum, CHECKSUM_BYTES);
    write_staged(framed);
}

static bool is_frame_header(const FramedFile *framed, uint64_t offset, const char *bytes) {
    return memcmp(bytes, frame_magic, sizeof frame_magic) == 0 &&
           read_big_endian(bytes + 12, CHECKSUM_BYTES) ==
               header_checksum(framed, offset, read_big_endian(bytes + 4, 8));
}

bool frame_read(FramedFile *framed, Arena *arena, const char **bytes, size_t *length) {
    uint64_t left = file_size(&framed->file) - framed->end;
    char header[FRAME_HEADER_BYTES];
    if (left < frame_size(NULL))
        return false;
    file_read(&framed->file, framed->end, header, sizeof header);
    *length = read_big_endian(header + 4, 8);
    if (!is_frame_header(framed, framed->end, header) || *length > left - frame_size(NULL))
        return false;
    char *contents = arena_allocate(arena, *length + CHECKSUM_BYTES);
    file_read(&framed->file, framed->end + sizeof header, contents, *length + CHECKSUM_BYTES);
    uint32_t sum = checksum(header_checksum(framed, framed->end, *length), contents, *length);
    if (sum != read_big_endian(contents + *length, CHECKSUM_BYTES))
        return false;
    *bytes = contents;
    framed->last_read_start = framed->end;
    framed->end += frame_size(NULL) + *length;
    return true;
}

void frame_rewrite_last(const FramedFile *framed) {
    char bytes[64 * 1024];
    for (uint64_t at = framed->last_read_start; at && at < framed->end; at += sizeof bytes) {
        size_t length = MINIMUM(framed->end - at, sizeof bytes);
        file_read(&framed->file, at, bytes, length);
        file_write(&framed->file, at, bytes, length);
    }
}

/* A frame is begun only once the one before it is flushed, so even a later header proves damage. */
Remainder frame_examine_remainder(const FramedFile *framed, Arena *arena) {
    size_t length = file_size(&framed->file) - framed->end;
    char *bytes = arena_allocate(arena, length);
    file_read(&framed->file, framed->end, bytes, length);
    Remainder remainder = REMAINDER_BLANK;
    for (size_t i = 0; i < length; i++) {
        if (!bytes[i])
            continue;
        remainder = REMAINDER_TORN;
        if (i > 0 && length - i >= FRAME_HEADER_BYTES &&
            is_frame_header(framed, framed->end + i, bytes + i))
            return REMAINDER_DAMAGED;
    }
    return remainder;
}
