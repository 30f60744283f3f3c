/* executor/command/option.h: reading the options of CREATE and ALTER. */
#pragma once
#include "executor/command/command.h"

const OptionSyntax *option_find(List options, const char *name); /* NULL if it was not given. */

/* The option must have a value. */
Value option_to_value(Session *session, Arena *arena, const OptionSyntax *option, const Type *type);
/* CONNECTION LIMIT, of a role or a database. Without a value it is none. */
int option_to_connection_limit(Session *session, Arena *arena, const OptionSyntax *option);
