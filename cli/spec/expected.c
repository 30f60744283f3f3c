#include "cli/spec/expected.h"

#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/spec/diff.h"
#include "cli/text_file.h"

enum { LAST_ALTERNATIVE = 9 };

static bool ends_with(const char *text, const char *suffix) {
    size_t length = strlen(text), suffix_length = strlen(suffix);
    return length >= suffix_length && strcmp(text + length - suffix_length, suffix) == 0;
}

static const char *without_suffix(Arena *arena, const char *text, const char *suffix) {
    return ends_with(text, suffix) ? arena_copy_text(arena, text, strlen(text) - strlen(suffix))
                                   : text;
}

const char *expected_spec_name(Arena *arena, const char *spec_path) {
    return without_suffix(arena, basename(arena_copy_string(arena, spec_path)), ".spec");
}

const char *expected_path(Arena *arena, const char *spec_path) {
    const char *beside = arena_format(arena, "%s.out", without_suffix(arena, spec_path, ".spec"));
    const char *folder = dirname(arena_copy_string(arena, spec_path));
    const char *name = expected_spec_name(arena, spec_path);
    char resolved[PATH_MAX];
    if (access(beside, F_OK) == 0)
        return beside;
    if (strcmp(folder, "specs") == 0 || ends_with(folder, "/specs"))
        return arena_format(arena, "%sexpected/%s.out", without_suffix(arena, folder, "specs"),
                            name);
    if (realpath(folder, resolved) && ends_with(resolved, "/specs"))
        return arena_format(arena, "%s/../expected/%s.out", folder, name);
    return beside;
}

const char *expected_compare(Arena *arena, const char *path, const char *output) {
    const char *stem = without_suffix(arena, path, ".out"), *closest = NULL;
    for (int i = 0; i <= LAST_ALTERNATIVE; i++) {
        const char *candidate = i == 0 ? path : arena_format(arena, "%s_%d.out", stem, i);
        if (access(candidate, F_OK) != 0)
            continue;
        /* Expected files are read with CRLF turned into LF, so the output must be as well. */
        const char *hunks =
            diff_texts(arena, text_file_read(arena, candidate),
                       text_drop_carriage_returns(arena_copy_string(arena, output)));
        if (!*hunks)
            return hunks;
        const char *diff = arena_format(arena, "--- %s\n+++ actual\n%s", candidate, hunks);
        if (!closest || strlen(diff) < strlen(closest))
            closest = diff;
    }
    return closest;
}

void expected_write(Arena *arena, const char *path, const char *output) {
    mkdir(dirname(arena_copy_string(arena, path)), 0777); /* If it matters, the write says why. */
    text_file_write(path, output);
}
