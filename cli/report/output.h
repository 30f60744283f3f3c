/* cli/report/output.h: a report as text, JSON or a web page, and the options that ask for them. */
#pragma once
#include <stdio.h>

#include "cli/report/finding.h"

typedef struct TextStyle {
    int columns;
    bool colored;
} TextStyle;

/* What suits the stream: a terminal's width and colours, or 100 plain columns. */
TextStyle report_text_style(FILE *stream);

char *report_format_text(Arena *arena, const Report *report, TextStyle style);
char *report_format_json(Arena *arena, const Report *report);
/* One page that runs no script and loads nothing. */
char *report_format_html(Arena *arena, const Report *report);

/* Either may be NULL. The path "-" is standard output. */
typedef struct ReportPaths {
    const char *html, *json;
} ReportPaths;

/* Raises if a file could not be written, so that a long run does not end in that. */
void report_check_paths(ReportPaths paths);
/* Writes the files, and the text to the stream unless one of them goes there instead. */
void report_write(Arena *arena, const Report *report, ReportPaths paths, FILE *stream);
