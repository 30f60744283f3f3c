/* cli/shell/terminal.h: the prompt. */
#pragma once
#include "cli/shell/shell.h"

/* Reads and runs lines until the user quits. A released statement's result appears meanwhile. */
void terminal_run(Shell *shell);
