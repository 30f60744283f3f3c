/* cli/child.h: the command that weft run runs. */
#pragma once
#include <stdbool.h>

/* Waits for it, passing signals on, and gives its status as a shell would. */
int child_run(char **command);
/* Whether the status is the command's own: it did start, and no signal ended it. */
bool child_has_finished(int status);
