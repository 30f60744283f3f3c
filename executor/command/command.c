#include "executor/command/command.h"
#include "executor/command/groups.h"

/* Each group of commands has a table of its own, indexed by the kind of statement. */
const CommandMethods *command_methods(const Statement *statement) {
    static const CommandMethods *const groups[] = {
        session_commands, table_commands, object_commands, data_commands, constraint_commands,
    };
    for (size_t i = 0; i < COUNT_OF(groups); i++)
        if (groups[i][statement->kind].run)
            return &groups[i][statement->kind];
    raise_unsupported(0, "%s", statement_tag(statement));
}
