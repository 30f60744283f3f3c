#include "base/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

#include "base/utf8.h"

void log_message(Severity severity, const char *format, ...) {
    struct timespec now;
    struct tm fields;
    char stamp[32], text[8192];
    clock_gettime(CLOCK_REALTIME, &now);
    strftime(stamp, sizeof stamp, "%Y-%m-%d %H:%M:%S", gmtime_r(&now.tv_sec, &fields));
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    text[utf8_clip(text, (size_t)MAXIMUM(length, 0), sizeof text - 2)] = '\0';
    /* The text may quote a client, who must not be able to forge a line of the log. */
    for (char *byte = text; *byte; byte++)
        if ((unsigned char)*byte < ' ')
            *byte = '?';
    fprintf(stderr, "%s.%03ld UTC %s:  %s\n", stamp, now.tv_nsec / 1000000, severity_name(severity),
            text);
}
