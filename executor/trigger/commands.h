/* executor/trigger/commands.h: creating and altering triggers. */
#pragma once
#include "executor/command/command.h"

void command_create_trigger(Command *command);
void command_alter_trigger(Command *command);

/* ENABLE and DISABLE TRIGGER, on a table that is locked. A NULL name is all of its triggers. */
void triggers_set_firing(Command *command, const Object *table, const char *name,
                         TriggerFiring firing);
