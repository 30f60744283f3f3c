/* cli/shell/output.h: lines of output, labelled with the session that they came from. */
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

bool output_wants_colour(FILE *stream);
/* The escape sequence that switches a terminal to the tone. */
const char *output_tone_code(Tone tone);

/* Starts each line with "LABEL: " unless the label is NULL. The tone colours the first line, on a
 * terminal and unless NO_COLOR is set. */
void output_lines(FILE *stream, const char *label, Tone tone, const char *text);
