/* executor/command/table/commands.h: the commands that `table_commands` lists. */
#pragma once
#include "executor/command/command.h"

void command_create_table(Command *command);
void command_create_table_as(Command *command);
void command_create_view(Command *command);
void command_create_index(Command *command);
void command_reindex(Command *command);
void command_truncate(Command *command);
void command_vacuum(Command *command); /* Also ANALYZE. */
