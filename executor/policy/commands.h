/* executor/policy/commands.h: defining the policies of row-level security. */
#pragma once
#include "executor/command/command.h"

void command_create_policy(Command *command);
void command_alter_policy(Command *command);
