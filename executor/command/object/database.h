/* executor/command/object/database.h: CREATE, ALTER and DROP DATABASE. */
#pragma once
#include "executor/command/command.h"

Database *database_draft(Arena *arena, const char *name, Oid owner); /* With the defaults. */
/* The database that has the name once the lock is held, or NULL. */
const Database *database_lock(CatalogView *view, const char *name, LockMode mode);
/* The same for a command, which needs to own it. Raises 3D000 if there is none. */
const Database *database_lock_own(Session *session, const char *name, LockMode mode);

void command_create_database(Command *command);
void command_alter_database(Command *command);
void command_drop_database(Command *command);
