/* CALL and DO. */
#include "executor/command/groups.h"
#include "executor/plpgsql/plpgsql.h"
#include "executor/program.h"
#include "executor/routine/commands.h"
#include "executor/routine/function.h"
#include "executor/session/shape.h"

static bool may_end_transaction(const Command *command) {
    return command->may_end_transaction || !command_is_in_block(command);
}

/* Also fills in the shape. */
static const Program *bind_call_command(Command *command) {
    const Program *program = program_build(
        command->session, command->arena,
        &(ProgramRequest){command->statement, command->parameter_types, command->parameter_count,
                          .outer_names = command->outer_names});
    const RecordFields *fields = program->call->procedure->user->result_fields;
    int count = fields ? fields->count : 0;
    ResultColumn *columns = ARENA_ARRAY(command->arena, ResultColumn, count);
    for (int i = 0; i < count; i++)
        columns[i] = (ResultColumn){fields->names[i], fields->types[i], NO_TYPMOD};
    command->shape = shape_copy(command->arena, &(ResultShape){columns, count});
    return program;
}

static bool describe_call(Command *command) {
    bind_call_command(command);
    return command->shape.column_count > 0;
}

static void run_call(Command *command) {
    const Value *outputs =
        procedure_run(command->session, command->arena, bind_call_command(command),
                      command->parameters, may_end_transaction(command));
    command->rows.width = command->shape.column_count;
    if (outputs)
        row_store_append(&command->rows, outputs);
}

static void run_do(Command *command) {
    const FunctionDefinition *block = command->statement->function;
    if (routine_language(block, LANGUAGE_PLPGSQL) != LANGUAGE_PLPGSQL)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "language \"sql\" does not support inline code execution");
    ErrorFrame frame = {routine_allow_for_quotes, command};
    error_frame_push(&frame);
    plpgsql_run_block(command->session, block->body, block->body_position,
                      may_end_transaction(command));
    error_frame_pop(&frame);
}

const CommandMethods routine_commands[STATEMENT_KIND_COUNT] = {
    [STATEMENT_CALL] = {run_call, COMMAND_READS, describe_call},
    [STATEMENT_DO] = {run_do, COMMAND_READS},
};
