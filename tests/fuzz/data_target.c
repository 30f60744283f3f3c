/* The target for the log and checkpoints. Files may hold any bytes at all. Behind a sound checksum,
 * entries, rows and objects must still be read safely, but what they mean is trusted. */
#include <sys/mman.h>
#include <unistd.h>

#include "base/memory.h"
#include "catalog/cluster.h"
#include "catalog/encoding.h"
#include "executor/durable/internal.h"
#include "tests/fuzz/target.h"

typedef struct Reading {
    Input input;
    FileKind kind;
    FramedFile file;
} Reading;

static const Input *file_contents;

static int open_in_memory(int directory UNUSED, const char *name, int flags UNUSED,
                          mode_t mode UNUSED) {
    int file = memfd_create(name, 0);
    expect(file >= 0 && write(file, file_contents->bytes, file_contents->length) >= 0, "no file");
    return file;
}

static void read_row(Arena *arena, const Entry *entry) {
    int count = (int)entry->fields[3];
    Version *version = version_create_from_fields(entry->bytes, entry->length, count);
    arena_on_reset(arena, memory_free, version);
    Value *values = ARENA_ARRAY(arena, Value, count);
    version_read(version, NULL, count, values);
    for (int i = 0; i < count; i++)
        value_copy(arena, values[i]);
}

static void read_object(void *argument) {
    const Input *object = argument;
    CatalogView *cluster = catalog_view_open_in(object->arena, NULL);
    const Database *database = (const Database *)catalog_find(cluster, DATABASE_POSTGRES);
    object_decode_types(object->arena, object->bytes, object->length);
    object_decode(object->arena, catalog_view_open_in(object->arena, database), object->bytes,
                  object->length);
}

/* A next oid would outlast the input. A row's number is trusted, and costs a slot for each below.
 */
static bool is_worth_applying(const Entry *entry) {
    enum { MOST_ROWS = 1000 };
    if (entry->kind == ENTRY_ROW || entry->kind == ENTRY_DELETE)
        return entry->fields[0] < MOST_ROWS;
    return entry->kind != ENTRY_NEXT_OID;
}

static void read_entries(void *argument) {
    const Input *input = argument;
    Image *image = image_create(input->arena);
    const char *next = input->bytes, *end = next + input->length;
    for (Entry entry; next < end && entry_read(&next, end, &entry);) {
        if (is_worth_applying(&entry))
            image_apply(image, &entry);
        if (entry.kind == ENTRY_ROW)
            read_row(input->arena, &entry);
        if (entry.kind == ENTRY_PUT)
            attempt(read_object, &(Input){arena_copy(input->arena, entry.bytes, entry.length),
                                          entry.length, input->arena});
    }
}

static void read_file(void *argument) {
    static const Directory directory = {.path = "data"};
    Reading *reading = argument;
    Input frame = {.arena = reading->input.arena};
    framed_file_open(&reading->file, &directory, "file", reading->kind);
    while (frame_read(&reading->file, frame.arena, &frame.bytes, &frame.length))
        read_entries(&frame);
    frame_examine_remainder(&reading->file, frame.arena);
}

/* Tried as each kind of file, and as the contents of a frame. */
void fuzz_data(Input input) {
    file_contents = &input;
    file_system.openat = open_in_memory;
    for (FileKind kind = FILE_CHECKPOINT; kind <= FILE_LOG; kind++) {
        Reading reading = {input, kind};
        attempt(read_file, &reading);
        framed_file_close(&reading.file);
    }
    read_entries(&input);
    file_contents = NULL;
}
