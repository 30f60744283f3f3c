#include "cli/report/output.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/error.h"
#include "cli/text_file.h"
#include "cli/tone.h"

enum { PLAIN_COLUMNS = 100, FEWEST_COLUMNS = 50, MOST_COLUMNS = 160 };

TextStyle report_text_style(FILE *stream) {
    struct winsize size;
    bool has_size = ioctl(fileno(stream), TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
    int columns = has_size ? size.ws_col : PLAIN_COLUMNS;
    return (TextStyle){MINIMUM(MAXIMUM(columns, FEWEST_COLUMNS), MOST_COLUMNS),
                       tone_is_shown(stream)};
}

static bool is_standard_output(const char *path) {
    return path && strcmp(path, "-") == 0;
}

/* Leaves no new file behind, and an old one as it was. */
static void check_path(const char *path) {
    if (!path || is_standard_output(path))
        return;
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file >= 0) {
        close(file);
        unlink(path);
    } else if (errno != EEXIST || access(path, W_OK) != 0) {
        raise_error(SQLSTATE_IO_ERROR, "could not write \"%s\": %s", path, strerror(errno));
    } else if (access(error_format("%s/", path), F_OK) == 0) {
        raise_error(SQLSTATE_IO_ERROR, "could not write \"%s\": %s", path, strerror(EISDIR));
    }
}

void report_check_paths(ReportPaths paths) {
    if (paths.html && paths.json && strcmp(paths.html, paths.json) == 0)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "the page and the JSON cannot both be written to \"%s\"", paths.html);
    check_path(paths.html);
    check_path(paths.json);
}

static void write_to(const char *path, const char *text) {
    if (is_standard_output(path))
        fputs(text, stdout);
    else
        text_file_write(path, text);
}

void report_write(Arena *arena, const Report *report, ReportPaths paths, FILE *stream) {
    if (stream != stdout || !(is_standard_output(paths.html) || is_standard_output(paths.json)))
        fputs(report_format_text(arena, report, report_text_style(stream)), stream);
    if (paths.html)
        write_to(paths.html, report_format_html(arena, report));
    if (paths.json)
        write_to(paths.json, report_format_json(arena, report));
}
