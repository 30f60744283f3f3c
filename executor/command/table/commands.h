/* executor/command/table/commands.h: the commands that `table_commands` lists. */
#pragma once
#include "executor/command/command.h"
#include "executor/program.h"

void command_create_table(Command *command);
void command_create_table_as(Command *command);
void command_create_view(Command *command);
void command_create_materialized_view(Command *command);
void command_refresh(Command *command);
void command_create_index(Command *command);
void command_reindex(Command *command);
void command_lock(Command *command);
void command_truncate(Command *command);
void command_vacuum(Command *command); /* Also ANALYZE. */

/* For views of both kinds. The program was built with binds_only. */
bool program_reads_temporary_relation(Session *session, const Program *program);
/* Makes the draft depend on all that the query names, and gives the text to keep. */
const char *view_store_query(Command *command, Object *draft, const Program *program);
uint64_t materialized_view_fill(Command *command, const Table *view); /* Counts the rows. */
