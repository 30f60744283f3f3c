#include "cli/races/baseline.h"

#include <unistd.h>

#include "base/error.h"
#include "cli/text_file.h"

enum { FINGERPRINT_LENGTH = 16 };

HashMap baseline_read(Arena *arena, const char *path) {
    HashMap fingerprints = {arena};
    char *rest = text_file_read(arena, path);
    for (int number = 1; rest; number++) {
        char *line = strsep(&rest, "\n");
        line += strspn(line, " \t");
        size_t length = strcspn(line, " \t#");
        if (length == 0)
            continue;
        if (length != FINGERPRINT_LENGTH || strspn(line, "0123456789abcdef") != length)
            raise_error(SQLSTATE_SYNTAX_ERROR, "%s:%d: the line does not start with a fingerprint",
                        path, number);
        hash_map_insert(&fingerprints, line, length);
    }
    return fingerprints;
}

void baseline_extend(Arena *arena, const char *path, List findings) {
    Buffer text = {arena};
    buffer_append_string(&text,
                         access(path, F_OK) == 0
                             ? text_file_read(arena, path)
                             : "# Races that are accepted, for weft run --races --baseline.");
    if (text.length && text.bytes[text.length - 1] != '\n')
        buffer_append_byte(&text, '\n');
    for (int i = 0; i < findings.count; i++) {
        const Finding *finding = findings.items[i];
        buffer_format(&text, "%s  %.*s\n", finding->fingerprint,
                      (int)strcspn(finding->title, "\r\n"), finding->title);
    }
    text_file_write(path, buffer_string(&text));
}
