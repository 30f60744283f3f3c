/* executor/command/object/membership.h: making one role a member of another. */
#pragma once
#include "executor/command/command.h"
#include "parser/definition_syntax.h"

void command_grant_roles(Command *command);

/* Carries out IN ROLE, ROLE and ADMIN, among the options of a role that has been put. */
void membership_apply_options(Command *command, Oid oid, List options);
/* For a role that is being dropped. */
void membership_dismiss_all(Command *command, Oid role);
