/* executor/command/object/user_type.h: creating and altering enums, composite types and domains. */
#pragma once
#include "executor/command/command.h"
#include "executor/names.h"

void command_create_enum(Command *command);
void command_create_composite(Command *command);
void command_create_domain(Command *command);
void command_alter_type(Command *command); /* Or domain. */

/* The rest is shared by user_type.c and domain.c. */

/* A draft for the statement's type, whose name has been reserved. */
UserType *user_type_draft(Command *command, TypeKind kind);
ResolvedType user_type_resolve_member(Session *session, const ColumnDefinition *definition);
/* Any action but RENAME, SET SCHEMA and OWNER TO. */
void domain_alter(Command *command, const UserType *domain, const AlterAction *action);
