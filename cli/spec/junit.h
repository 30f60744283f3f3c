/* cli/spec/junit.h: the outcomes of specs as the XML that CI systems read. */
#pragma once
#include "base/arena.h"

typedef struct Outcome {
    const char *path, *name;
    int status;          /* As for the exit status. */
    const char *summary; /* One phrase, unless the status is STATUS_OK. */
    const char *details; /* A diff or a message, or empty. */
    double seconds;
} Outcome;

char *junit_format(Arena *arena, const Outcome *outcomes, int count);
