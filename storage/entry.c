#include "storage/entry.h"

#include "base/memory.h"

enum { PIECE_BYTES = 1 << 20, FIRST_PIECE_BYTES = 400 };

static const struct {
    int field_count;
    bool has_bytes;
} shapes[ENTRY_KIND_LIMIT] = {
    [ENTRY_DATABASE] = {1}, [ENTRY_PUT] = {2, true}, [ENTRY_DROP] = {1},
    [ENTRY_TABLE] = {1},    [ENTRY_ROW] = {4, true}, [ENTRY_DELETE] = {1},
    [ENTRY_SEQUENCE] = {3}, [ENTRY_NEXT_OID] = {1},  [ENTRY_END] = {0},
};

static Buffer *open_piece(Batch *batch, size_t length) {
    if (batch->last && batch->last->bytes.length + length < PIECE_BYTES)
        return &batch->last->bytes;
    Piece *piece = memory_zeroed(sizeof *piece);
    *(batch->last ? &batch->last->next : &batch->first) = piece;
    batch->last = piece;
    buffer_reserve(&piece->bytes,
                   piece == batch->first ? FIRST_PIECE_BYTES : PIECE_BYTES + FIRST_PIECE_BYTES);
    return &piece->bytes;
}

void batch_add(Batch *batch, Entry entry) {
    Buffer *out = open_piece(batch, entry.length);
    buffer_append_byte(out, (int)entry.kind);
    for (int i = 0; i < shapes[entry.kind].field_count; i++)
        buffer_append_varint(out, entry.fields[i]);
    if (!shapes[entry.kind].has_bytes)
        return;
    buffer_append_varint(out, entry.length);
    buffer_append(out, entry.bytes, entry.length);
}

void batch_add_version(Batch *batch, RowNumber number, const Version *version) {
    if (version_has(version, VERSION_DELETED))
        batch_add(batch, (Entry){ENTRY_DELETE, {number}});
    else
        batch_add(batch, (Entry){ENTRY_ROW,
                                 {number, version_ordinal(version), version->writer,
                                  version->column_count},
                                 (const char *)version->fields,
                                 version->size});
}

void batch_free(Batch *batch) {
    for (Piece *piece = batch->first, *next; piece; piece = next) {
        next = piece->next;
        buffer_free(&piece->bytes);
        memory_free(piece);
    }
    *batch = (Batch){0};
}

bool entry_read(const char **bytes, const char *end, Entry *entry) {
    *entry = (Entry){(uint8_t) * (*bytes)++};
    if (entry->kind == 0 || entry->kind >= ENTRY_KIND_LIMIT)
        return false;
    for (int i = 0; i < shapes[entry->kind].field_count; i++)
        if (!read_varint(bytes, end, &entry->fields[i]))
            return false;
    uint64_t length = 0;
    if (shapes[entry->kind].has_bytes &&
        (!read_varint(bytes, end, &length) || length > (uint64_t)(end - *bytes)))
        return false;
    entry->bytes = *bytes;
    entry->length = length;
    *bytes += length;
    return entry->kind != ENTRY_ROW ||
           version_fields_are_whole(entry->bytes, entry->length, entry->fields[3]);
}

void entry_apply(const Entry *entry, Heap *heap) {
    Version *version = NULL;
    if (entry->kind == ENTRY_ROW) {
        version = version_create_from_fields(entry->bytes, entry->length, (int)entry->fields[3]);
        version_set_ordinal(version, entry->fields[1]);
        version->writer = (uint32_t)entry->fields[2];
        atomic_init(&version->stamp, TIMESTAMP_FIRST);
    }
    heap_restore_row(heap, (RowNumber)entry->fields[0], version);
}
