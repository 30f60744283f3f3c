/* storage/entry.h: the facts that fill a frame. A checkpoint is the shortest run of them that
 * rebuilds everything, and the log is those that came after. docs/data-format.md lists them. */
#pragma once
#include "storage/frame.h"
#include "storage/heap.h"

/* The numbers are part of the format. Each kind lists its fields, and whether bytes follow. */
typedef enum EntryKind {
    ENTRY_DATABASE = 1, /* oid: what follows is in it, or in the cluster if that is zero. */
    ENTRY_PUT = 2,      /* oid, whether its storage starts afresh; the encoded object. */
    ENTRY_DROP = 3,     /* oid */
    ENTRY_TABLE = 4,    /* oid: the rows that follow are its. */
    ENTRY_ROW = 5,      /* number, ordinal, writer, column count; the version's fields. */
    ENTRY_DELETE = 6,   /* number */
    ENTRY_SEQUENCE = 7, /* oid, last value, whether it has been called. */
    ENTRY_NEXT_OID = 8, /* oid */
    ENTRY_END = 9,      /* Of a checkpoint. */
    ENTRY_KIND_LIMIT,
} EntryKind;

enum { ENTRY_MAX_FIELDS = 4 };

typedef struct Entry {
    EntryKind kind;
    uint64_t fields[ENTRY_MAX_FIELDS];
    const char *bytes;
    size_t length;
} Entry;

/* Entries on their way to a frame, which will hold all of them or none. A zeroed one is empty. */
typedef struct Batch {
    Piece *first, *last;
} Batch;

void batch_add(Batch *batch, Entry entry);
void batch_add_version(Batch *batch, RowNumber number, const Version *version);
void batch_free(Batch *batch);

/* Takes the next entry off the front of the bytes. Returns false if they are malformed. */
bool entry_read(const char **bytes, const char *end, Entry *entry);
/* Carries out an ENTRY_ROW or an ENTRY_DELETE, on a heap that nobody else uses. */
void entry_apply(const Entry *entry, Heap *heap);
