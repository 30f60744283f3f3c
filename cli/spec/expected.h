/* cli/spec/expected.h: the files that hold a spec's expected output.
 *
 * DIR/specs/NAME.spec has DIR/expected/NAME.out, and any other spec has NAME.out beside it.
 * NAME_1.out to NAME_9.out are alternatives, any of which may match. */
#pragma once
#include "base/arena.h"

/* NAME, for a path that ends in NAME.spec. */
const char *expected_spec_name(Arena *arena, const char *spec_path);
const char *expected_path(Arena *arena, const char *spec_path);

/* Empty if a file matches, NULL if there is none, and else the diff from the closest. */
const char *expected_compare(Arena *arena, const char *path, const char *output);
void expected_write(Arena *arena, const char *path, const char *output);
