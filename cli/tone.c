#include "cli/tone.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *const tone_codes[] = {
    [TONE_PLAIN] = "\033[0m",    [TONE_LABEL] = "\033[36m", [TONE_WAITING] = "\033[33m",
    [TONE_ERROR] = "\033[1;31m", [TONE_STRONG] = "\033[1m", [TONE_FAINT] = "\033[2m",
};

const char *tone_code(Tone tone) {
    return tone_codes[tone];
}

bool tone_is_shown(FILE *stream) {
    const char *refusal = getenv("NO_COLOR"), *terminal = getenv("TERM");
    return !(refusal && *refusal) && terminal && strcmp(terminal, "dumb") != 0 &&
           isatty(fileno(stream));
}

static void write_span(FILE *stream, Tone tone, const char *text, size_t length) {
    if (tone != TONE_PLAIN)
        fputs(tone_codes[tone], stream);
    fwrite(text, 1, length, stream);
    if (tone != TONE_PLAIN)
        fputs(tone_codes[TONE_PLAIN], stream);
}

void tone_write_lines(FILE *stream, const char *label, Tone tone, const char *text) {
    bool colour = (label || tone != TONE_PLAIN) && tone_is_shown(stream);
    if (stream != stdout)
        fflush(stdout);
    for (; *text; tone = TONE_PLAIN) {
        size_t length = strcspn(text, "\n");
        if (label && length > 0) {
            write_span(stream, colour ? TONE_LABEL : TONE_PLAIN, label, strlen(label));
            fputs(": ", stream);
        }
        write_span(stream, colour ? tone : TONE_PLAIN, text, length);
        fputc('\n', stream);
        text += length + (text[length] == '\n');
    }
}
