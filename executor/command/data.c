/* executor/command/data.c: COPY, EXPLAIN and CHECKPOINT. */
#include "catalog/predefined_roles.h"
#include "executor/access.h"
#include "executor/command/groups.h"
#include "executor/copy/copy.h"
#include "executor/copy/stream.h"
#include "executor/durable/durable.h"
#include "executor/explain/explain.h"
#include "executor/names.h"

static void run_copy(Command *command) {
    const CopySyntax *syntax = command->statement->copy;
    if (syntax->file)
        copy_stream_require_file_access(command->session, syntax->is_from);
    uint64_t count = syntax->is_from ? copy_from(command) : copy_to(command);
    command->tag = arena_format(command->arena, "COPY %" PRIu64, count);
}

static void run_checkpoint(Command *command) {
    if (!session_has_rights_of(command->session, ROLE_CHECKPOINT))
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE,
                    "must be superuser or have privileges of pg_checkpoint to do CHECKPOINT");
    durable_checkpoint();
}

const CommandMethods data_commands[STATEMENT_KIND_COUNT] = {
    [STATEMENT_COPY] = {run_copy, COMMAND_READS},
    [STATEMENT_EXPLAIN] = {run_explain, COMMAND_READS, describe_explain},
    [STATEMENT_CHECKPOINT] = {run_checkpoint},
};
