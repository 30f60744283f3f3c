/* executor/command/object/default_acl.h: the grants that a role's new objects start with. */
#pragma once
#include "executor/command/command.h"

/* The schema is zero for the whole database. The grant's grantor is the role whose objects these
 * are. A revoked grant loses its privileges and options; any other gains them. */
void default_acl_change(Command *command, Oid schema, ObjectClass class, Grant grant,
                        bool is_revoke);

/* For a new table, view, sequence or schema, whose owner and parent are known. */
void default_acl_apply(Session *session, Object *draft);

bool default_acl_names_role(const DefaultAcl *entry, Oid role);
void default_acl_forget_role(Command *command, Oid role);
