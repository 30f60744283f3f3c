/* cli/shell/input.h: turns lines into statements, commands and COPY data, and runs them. */
#pragma once
#include "cli/shell/shell.h"

typedef struct Input {
    Shell *shell;
    const char *path; /* For messages. NULL for the terminal and for -c. */
    int line;
    bool skipping_data; /* Of a COPY that failed to start. It must not be taken for SQL. */

    Buffer text; /* On the heap: what has been read and not yet run. */
    size_t scanned;
    char session[NAME_MAX_BYTES + 1]; /* From a prefix, which holds to the end of a line. */
    bool after_prefix;

    /* The statement being gathered. */
    struct Gathered {
        bool started, after_begin;
        size_t start;
        int line;
        int parentheses, blocks; /* Semicolons inside these do not end it. */
    } statement;
} Input;

/* The line comes without its newline. */
void input_feed(Input *input, const char *line);
/* Whether a statement, quote or comment is unfinished. */
bool input_is_pending(const Input *input);
/* Forgets what is unfinished, and frees it. */
void input_discard(Input *input);
/* Ends COPY data, or runs a last statement that has no semicolon. */
void input_finish(Input *input);

/* The path "-" is standard input. */
void input_run_file(Shell *shell, const char *path);
void input_run_text(Shell *shell, const char *text);
