#include "executor/command/table/commands.h"

#include "executor/command/groups.h"

/* Maintenance changes nothing that a query could notice, so a read-only transaction may do it.
 * LOCK takes no snapshot, so that a transaction can lock first and then see what is current. */
const CommandMethods table_commands[STATEMENT_KIND_COUNT] = {
    [STATEMENT_CREATE_TABLE] = {command_create_table, COMMAND_DEFINES},
    [STATEMENT_CREATE_TABLE_AS] = {command_create_table_as, COMMAND_DEFINES},
    [STATEMENT_CREATE_VIEW] = {command_create_view, COMMAND_DEFINES},
    [STATEMENT_CREATE_MATERIALIZED_VIEW] = {command_create_materialized_view, COMMAND_DEFINES},
    [STATEMENT_REFRESH] = {command_refresh, COMMAND_DEFINES},
    [STATEMENT_CREATE_INDEX] = {command_create_index, COMMAND_DEFINES},
    [STATEMENT_TRUNCATE] = {command_truncate, COMMAND_DEFINES},
    [STATEMENT_LOCK] = {command_lock},
    [STATEMENT_REINDEX] = {command_reindex, COMMAND_READS},
    [STATEMENT_VACUUM] = {command_vacuum},
    [STATEMENT_ANALYZE] = {command_vacuum, COMMAND_READS},
};
