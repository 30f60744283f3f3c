/* executor/command/object/role.h: CREATE, ALTER and DROP ROLE. */
#pragma once
#include "executor/command/command.h"

Role *role_draft(Arena *arena, const char *name); /* With the defaults. */
bool role_name_is_reserved(const char *name);
/* All three raise 42704 if there is no such role. */
const Role *role_lock(Session *session, const Role *role, LockMode mode);
void role_keep(CatalogView *view, Oid oid); /* From being dropped. It may be GRANTEE_PUBLIC. */
/* Also checks that the current role may manage it. */
const Role *role_lock_to_comment(Session *session, const char *name);

void command_create_role(Command *command);
void command_alter_role(Command *command);
void command_drop_role(Command *command);
