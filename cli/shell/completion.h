/* cli/shell/completion.h: what Tab offers: keywords, commands, tables, columns and files. */
#pragma once
#include "cli/shell/input.h"

/* The input holds the earlier lines of the statement, and must outlive the use of readline. */
void completion_install(const Input *input);
