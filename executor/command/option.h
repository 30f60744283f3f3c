/* executor/command/option.h: reading a command's options. */
#pragma once
#include "executor/command/command.h"

const OptionSyntax *option_find(List options, const char *name); /* NULL if it was not given. */

/* True if it has no value. Both raise 42601, and the second ends its message with other_values. */
bool option_boolean(const OptionSyntax *option);
bool option_boolean_or(const OptionSyntax *option, const char *other_values);
/* The option must have a value. */
Value option_to_value(Session *session, Arena *arena, const OptionSyntax *option, const Type *type);
/* CONNECTION LIMIT, of a role or a database. Without a value it is none. */
int option_to_connection_limit(Session *session, Arena *arena, const OptionSyntax *option);
