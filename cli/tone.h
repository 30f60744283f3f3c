/* cli/tone.h: the colours of a terminal, and lines of output that may have one and a label. */
#pragma once
#include <stdbool.h>
#include <stdio.h>

typedef enum Tone {
    TONE_PLAIN,
    TONE_LABEL,
    TONE_WAITING,
    TONE_ERROR,
    TONE_STRONG,
    TONE_FAINT
} Tone;

/* Whether the stream is a terminal that takes colours, and NO_COLOR is not set. */
bool tone_is_shown(FILE *stream);
/* The escape sequence that switches a terminal to the tone. */
const char *tone_code(Tone tone);

/* Starts each line with "LABEL: " unless the label is NULL. The tone colours the first line. */
void tone_write_lines(FILE *stream, const char *label, Tone tone, const char *text);
