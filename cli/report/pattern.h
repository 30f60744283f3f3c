/* cli/report/pattern.h: what stays the same about a statement from one run to the next. */
#pragma once
#include "base/arena.h"

/* The statement without comments or spare space, its words in lower case, and a question mark for
 * each constant, parameter or list of them. */
char *pattern_of_statement(Arena *arena, const char *sql);

/* Sixteen hexadecimal digits, the same on every machine and in every release. */
char *pattern_fingerprint(Arena *arena, const char *text);

/* Gives the statement without its sqlcommenter comments, and sets the source to what they said
 * ("file=shop.py, route=/buy"), or to NULL. */
char *pattern_split_source(Arena *arena, const char *sql, const char **source);
