/* executor/command/groups.h: the commands, by what they act on. */
#pragma once
#include "executor/command/command.h"

/* Transaction control, settings, cursors and prepared statements. */
extern const CommandMethods session_commands[STATEMENT_KIND_COUNT];
/* Creating, locking, truncating and maintaining tables, indexes and views. */
extern const CommandMethods table_commands[STATEMENT_KIND_COUNT];
/* Creating any other object, and ALTER, DROP and COMMENT for all. */
extern const CommandMethods object_commands[STATEMENT_KIND_COUNT];
/* COPY, EXPLAIN and CHECKPOINT. */
extern const CommandMethods data_commands[STATEMENT_KIND_COUNT];
/* SET CONSTRAINTS. */
extern const CommandMethods constraint_commands[STATEMENT_KIND_COUNT];
/* CALL and DO. */
extern const CommandMethods routine_commands[STATEMENT_KIND_COUNT];
