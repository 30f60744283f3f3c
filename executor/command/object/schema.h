/* executor/command/object/schema.h: CREATE and ALTER SCHEMA. */
#pragma once
#include "executor/command/command.h"

void command_create_schema(Command *command);
void command_alter_schema(Command *command);
