/* storage/frame.h: the checksummed container that the log and checkpoints share.
 * docs/data-format.md draws it. A file is a header and then frames, each whole or worthless. */
#pragma once
#include "base/buffer.h"
#include "storage/file.h"

enum { DATA_FORMAT_VERSION = 1, FILE_HEADER_BYTES = 36 };

typedef enum FileKind { FILE_CHECKPOINT = 1, FILE_LOG = 2 } FileKind;

typedef struct FileHeader {
    FileKind kind;
    uint64_t number;          /* Of a log; or of the first log that follows a checkpoint. */
    uint64_t previous_length; /* Where the log before this one ends, or zero. */
} FileHeader;

/* A part of a frame's contents. */
typedef struct Piece {
    Buffer bytes;
    struct Piece *next;
} Piece;

typedef struct FramedFile {
    File file;
    FileHeader header;
    uint64_t end;             /* Of the last frame that was written or read. */
    uint64_t last_read_start; /* Of the last frame that was read, or zero. */
    Buffer staging;
} FramedFile;

void framed_file_create(FramedFile *framed, const Directory *directory, const char *name,
                        FileHeader header);
/* Raises XX001 unless it has a sound header, of this kind and a version that is known. */
void framed_file_open(FramedFile *framed, const Directory *directory, const char *name,
                      FileKind kind);
void framed_file_close(FramedFile *framed);

uint64_t frame_size(const Piece *pieces);
void frame_append(FramedFile *framed, const Piece *pieces);

/* Gives the contents of the next frame, or false if there is no sound one. They live until the
 * arena is reset. */
bool frame_read(FramedFile *framed, Arena *arena, const char **bytes, size_t *length);

/* Writes the last frame that was read over itself, so that the next flush covers it. */
void frame_rewrite_last(const FramedFile *framed);

typedef enum Remainder {
    REMAINDER_BLANK,   /* Nothing but zeros. */
    REMAINDER_TORN,    /* Part of one frame, as a crash can leave. */
    REMAINDER_DAMAGED, /* A later frame is sound, so the bad one had been flushed. */
} Remainder;

/* What lies after the last frame that could be read. */
Remainder frame_examine_remainder(const FramedFile *framed, Arena *arena);
_Noreturn void raise_damaged(const FramedFile *framed, const char *cause);
