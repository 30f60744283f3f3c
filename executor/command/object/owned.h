/* executor/command/object/owned.h: all that a role owns or has been granted. */
#pragma once
#include "executor/command/command.h"

void command_drop_owned(Command *command);
void command_reassign_owned(Command *command);

/* Raises 2BP01, with a list, if an object in any database would be left naming the role. */
void require_role_unused(Command *command, const Role *role);
