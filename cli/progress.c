#include "cli/progress.h"

#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include "base/clock.h"

enum { QUIET_US = 2000000, TERMINAL_PERIOD_US = 200000, LOG_PERIOD_US = 10000000 };

void progress_clear(Progress *progress) {
    if (progress->shown_us && isatty(STDERR_FILENO))
        fputs("\r\033[K", stderr);
    progress->shown_us = 0;
}

static void clear_at_end(void *progress) {
    progress_clear(progress);
}

Progress *progress_start(Arena *arena) {
    Progress *progress = ARENA_NEW(arena, Progress);
    progress->start_us = clock_monotonic_us();
    arena_on_reset(arena, clear_at_end, progress);
    return progress;
}

void progress_show(Progress *progress, const char *format, ...) {
    int64_t now_us = clock_monotonic_us();
    if (now_us - progress->start_us < QUIET_US)
        return;
    bool is_terminal = isatty(STDERR_FILENO);
    if (now_us - progress->shown_us < (is_terminal ? TERMINAL_PERIOD_US : LOG_PERIOD_US))
        return;
    progress_clear(progress);
    progress->shown_us = now_us;
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputs(is_terminal ? "" : "\n", stderr);
}
