/* cli/spec/diff.h: the difference between two texts, by lines. */
#pragma once
#include "base/arena.h"

/* In the unified format, without the two lines that name the files. Empty if they are the same. */
char *diff_texts(Arena *arena, const char *before, const char *after);
