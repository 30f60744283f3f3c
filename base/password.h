/* base/password.h: keeps passwords out of the statements that are shown or saved. */
#pragma once
#include "base/common.h"

/* How much of some SQL may be shown: all, or up to the end of the first PASSWORD that follows
 * CREATE or ALTER of a role. Quotes count for nothing, because the command may be mistyped, or be
 * inside a DO block or the argument of EXECUTE. */
size_t password_free_length(const char *sql, size_t length);
