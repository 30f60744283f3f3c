/* cli/races/dump.h: the part of a database that some statements need, as SQL for PostgreSQL. */
#pragma once
#include "cli/connection.h"

typedef struct Dump {
    const char *setup, *teardown;
} Dump;

/* An object is needed if the text names it, or another that is needed does. Owners and privileges
 * are left out. */
Dump dump_what_is_named(Arena *arena, Connection *connection, const char *text);
