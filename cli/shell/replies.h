/* cli/shell/replies.h: shows what the server has sent to a session. */
#pragma once
#include "cli/shell/shell.h"

/* Shows the queued replies, and ends the session's statement if it has finished. */
void replies_show(Shell *shell, Session *session);
/* Of the first queued error, or NULL. */
const char *replies_sqlstate(const Session *session);

/* The start of a statement, on one line. */
const char *replies_abbreviate(Arena *arena, const char *sql);
