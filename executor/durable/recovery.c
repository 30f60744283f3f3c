/* Reading the checkpoint and the log that follows it. Nothing on disk changes until all of both has
 * been found sound. */
#include "base/log.h"
#include "base/setting_store.h"
#include "executor/durable/internal.h"

typedef struct Recovery {
    const Directory *directory;
    Arena *frame_arena;
    Image *image;
    FramedFile file;
    bool has_met_end;
} Recovery;

static void replay_frames(Recovery *recovery) {
    const char *bytes;
    size_t length;
    for (; frame_read(&recovery->file, recovery->frame_arena, &bytes, &length);
         arena_reset(recovery->frame_arena)) {
        for (const char *end = bytes + length; bytes < end;) {
            Entry entry;
            if (!entry_read(&bytes, end, &entry) || !image_apply(recovery->image, &entry))
                raise_damaged(&recovery->file,
                              "the frame that ends there has an entry that makes no sense");
            recovery->has_met_end = entry.kind == ENTRY_END;
        }
    }
}

static void replay_checkpoint(Recovery *recovery) {
    FramedFile *file = &recovery->file;
    framed_file_open(file, recovery->directory, CHECKPOINT_NAME, FILE_CHECKPOINT);
    replay_frames(recovery);
    if (file->end != file_size(&file->file))
        raise_damaged(file, "a frame fails its checksum, or is cut short");
    if (!recovery->has_met_end)
        raise_damaged(file, "its end is missing");
}

static uint64_t last_log_among(List names, uint64_t first) {
    uint64_t last = first;
    for (int i = 0; i < names.count; i++) {
        uint64_t number;
        if (journal_number_of(names.items[i], &number))
            last = MAXIMUM(last, number);
    }
    return last;
}

/* The log that was open before this one must have been read to the very end that this one names. */
static void open_log(Recovery *recovery, uint64_t number, bool follows_log) {
    char name[FILE_NAME_BYTES];
    journal_name(number, name);
    FramedFile next;
    framed_file_open(&next, recovery->directory, name, FILE_LOG);
    if (next.header.number != number)
        raise_damaged(&next, "it was written under another name");
    if (follows_log && next.header.previous_length != recovery->file.end)
        raise_damaged(
            &recovery->file,
            "a frame fails its checksum or is missing, and the log goes on in the next file");
    framed_file_close(&recovery->file);
    recovery->file = next;
}

static void name_directory(Error *error, void *directory) {
    error->message = error_format("could not restore the data in \"%s\": %s",
                                  ((const Directory *)directory)->path, error->message);
}

/* By now an object can no longer be traced to one file. */
static bool install(const Recovery *recovery, SettingStore *settings) {
    ErrorFrame frame = {name_directory, (void *)recovery->directory};
    error_frame_push(&frame);
    bool was_upgraded = image_install(recovery->image, settings);
    error_frame_pop(&frame);
    return was_upgraded;
}

uint64_t recover(const Directory *directory, List names, SettingStore *settings) {
    Arena *arena = arena_create();
    ErrorFrame frame = {arena_destroy_on_error, arena};
    error_frame_push(&frame);
    Recovery recovery = {directory, arena_create_child(arena), image_create(arena)};
    replay_checkpoint(&recovery);
    uint64_t checkpoint_size = recovery.file.end, first = recovery.file.header.number, log_size = 0;
    for (uint64_t number = first, last = last_log_among(names, first); number <= last; number++) {
        open_log(&recovery, number, number > first);
        replay_frames(&recovery);
        log_size += recovery.file.end - FILE_HEADER_BYTES;
    }
    Remainder remainder = frame_examine_remainder(&recovery.file, recovery.frame_arena);
    if (remainder == REMAINDER_DAMAGED)
        raise_damaged(&recovery.file, "a frame fails its checksum, and later ones follow it");
    bool was_upgraded = install(&recovery, settings);
    if (remainder == REMAINDER_TORN)
        log_message(SEVERITY_LOG, "dropped the torn tail of \"%s\" from byte %" PRIu64 " on",
                    file_path(&recovery.file.file), recovery.file.end);
    journal_resume(&recovery.file, log_size);
    checkpoint_remove_leftovers(directory, first);
    if (was_upgraded) /* The new oids must be on disk before the log can name them. */
        checkpoint_size = checkpoint_write(directory, setting_store_values(settings), false);
    error_frame_pop(&frame);
    arena_destroy(arena);
    return checkpoint_size;
}
