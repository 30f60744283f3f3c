/* cli/races/baseline.h: a file of findings that have been accepted.
 *
 * Each line starts with a fingerprint, and the rest of it is for people. # starts a comment. */
#pragma once
#include "base/hash_map.h"
#include "cli/report/finding.h"

/* Gives a set of fingerprints. */
HashMap baseline_read(Arena *arena, const char *path);
/* Adds a line for each finding, and makes the file if there is none. */
void baseline_extend(Arena *arena, const char *path, List findings);
