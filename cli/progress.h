/* cli/progress.h: a line on standard error that says how far long work has come.
 *
 * Quick work shows nothing. On a terminal the line is redrawn, and elsewhere one is added now and
 * then. */
#pragma once
#include "base/arena.h"

typedef struct Progress {
    int64_t start_us, shown_us;
} Progress;

Progress *progress_start(Arena *arena); /* The arena clears the line. */
void progress_show(Progress *progress, const char *format, ...) PRINTF_LIKE(2);
void progress_clear(Progress *progress);
