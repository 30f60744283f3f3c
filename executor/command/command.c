#include "executor/command/command.h"
#include "executor/command/groups.h"

/* Each group of commands has a table of its own, indexed by the kind of statement. */
const CommandMethods *command_methods(const Statement *statement) {
    static const CommandMethods *const groups[] = {
        session_commands, table_commands,      object_commands,
        data_commands,    constraint_commands, routine_commands,
    };
    for (size_t i = 0; i < COUNT_OF(groups); i++)
        if (groups[i][statement->kind].run)
            return &groups[i][statement->kind];
    raise_unsupported(0, "%s", statement_tag(statement));
}

void command_run(Command *command) {
    Transaction *transaction = command->session->transaction;
    const CommandMethods *methods = command_methods(command->statement);
    command->tag = statement_tag(command->statement);
    command->rows = (RowStore){command->arena, command->shape.column_count};
    if ((methods->flags & COMMAND_WRITES) && transaction->modes.is_read_only)
        raise_error(SQLSTATE_READ_ONLY_SQL_TRANSACTION,
                    "cannot execute %s in a read-only transaction", command->tag);
    if (methods->flags & COMMAND_READS)
        transaction_start_statement(transaction);
    methods->run(command);
}
