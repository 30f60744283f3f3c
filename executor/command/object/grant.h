/* executor/command/object/grant.h: GRANT and REVOKE. */
#pragma once
#include "executor/command/command.h"

void command_grant(Command *command);
void command_default_privileges(Command *command);

/* Takes from a draft all that was granted to the role, and all that it passed on. */
void revoke_everything(Session *session, Object *draft, Oid role);
