/* storage/journal.h: the log of commits, and its flushing.
 *
 * Invariants:
 *   1. A commit is queued before it becomes visible, so whatever depends on it is queued later.
 *   2. One thread at a time writes all that is queued as one frame, and flushes it before the next
 *      frame is begun. Commits that arrive meanwhile share the next flush.
 *   3. After a failure nothing more is written, and every wait for what was not flushed raises. */
#pragma once
#include "storage/entry.h"

void journal_name(uint64_t number, char name[FILE_NAME_BYTES]);
bool journal_number_of(const char *name, uint64_t *number); /* False if it is no log's name. */
#define JOURNAL_DRAFT_NAME "log.new"

/* One of these two starts it. The second takes over the last log, read to its last sound frame. */
void journal_create(const Directory *directory);
void journal_resume(FramedFile *last, uint64_t bytes_since_checkpoint);
bool journal_is_open(void);

/* Takes the batch's entries. It never raises or waits for the disk, so a latch may be held. */
void journal_append(Batch *batch);
/* Returns once all that has been appended, by anyone, is on disk. */
void journal_flush(void);
/* The same, but only if so much is waiting that it should no longer be put off. */
void journal_flush_if_behind(void);
void journal_require_health(void);

/* Flushes, and goes on in a new file, whose number it returns. */
uint64_t journal_start_next_file(void);
uint64_t journal_bytes_in_file(void);
/* Ends the log with an empty frame, so that damage to the last commit cannot pass for a tear. */
void journal_seal(void);
