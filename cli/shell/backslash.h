/* cli/shell/backslash.h: the shell's own commands. */
#pragma once
#include "cli/shell/shell.h"

/* The line starts with the backslash. */
void backslash_run(Shell *shell, const char *line);
/* For completion. NULL past the last. */
const char *backslash_name(size_t index);

void describe_relations(Shell *shell, const char *pattern);
void describe_tables(Shell *shell, const char *pattern);
void locks_draw(Shell *shell, const char *argument);
void save_spec(Shell *shell, const char *path);
