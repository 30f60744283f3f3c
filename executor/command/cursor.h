/* executor/command/cursor.h: what DECLARE shares with the cursors that routines open. */
#pragma once
#include "executor/session/portal.h"

/* Makes a cursor of a new portal that has its parameters. The program must last as long. */
void cursor_start(Portal *cursor, const Program *program, Choice scroll);
