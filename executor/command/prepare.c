/* PREPARE, EXECUTE and DEALLOCATE. */
#include "executor/command/session_commands.h"
#include "executor/names.h"
#include "executor/session/parameters.h"
#include "executor/session/shape.h"
#include "types/builtin_types.h"

void run_prepare(Command *command) {
    const PrepareSyntax *prepare = command->statement->prepare;
    Session *session = command->session;
    int count = prepare->parameter_types.count;
    const Type **types = ARENA_ARRAY(command->arena, const Type *, count);
    for (int i = 0; i < count; i++) {
        const Type *type = names_find_type(session, prepare->parameter_types.items[i], false).type;
        types[i] = type == &type_unknown ? NULL : type;
    }
    Prepared *prepared = prepared_create(session, command->arena, command->script,
                                         prepare->statement, types, count, NULL);
    prepared->is_from_sql = true;
    prepared_store(session, prepare->name, prepared);
}

static void require_argument_count(const PrepareSyntax *execute, int expected) {
    if (expected > 0 && execute->arguments.count != expected)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_SYNTAX_ERROR,
            .message = error_format("wrong number of parameters for prepared statement \"%s\"",
                                    execute->name),
            .detail = error_format("Expected %d parameters but got %d.", expected,
                                   execute->arguments.count),
        });
}

/* A query's shape is fixed, so no program is needed, and no lock is taken before the run. */
bool describe_execute(Command *command) {
    stack_check(); /* A Parse message can prepare an EXECUTE of itself. */
    Prepared *prepared = prepared_find(command->session, command->statement->prepare->name);
    if (!prepared || !prepared->statement)
        return false;
    ResultShape shape = prepared->shape;
    bool returns_rows = prepared->statement->kind == STATEMENT_SELECT || shape.column_count > 0;
    if (!statement_is_query(prepared->statement))
        returns_rows = prepared_describe(command->session, prepared, command->arena, &shape);
    command->shape = shape_copy(command->arena, &shape);
    return returns_rows;
}

void run_execute(Command *command) {
    stack_check();
    const PrepareSyntax *execute = command->statement->prepare;
    Prepared *prepared = prepared_require(command->session, execute->name);
    require_argument_count(execute, prepared->parameter_count);
    if (!prepared->statement)
        return;
    Portal *portal = portal_create_for(command->session, NULL, prepared);
    portal->parameters =
        parameters_evaluate(command->session, portal->arena, prepared, execute->arguments);
    portal_bind(portal);
    shape_require_same(&command->shape, &portal->shape);
    char tag[TAG_BYTES];
    portal_run(portal, 0, &command->rows, tag);
    portal_drop(portal);
    command->tag = arena_copy_string(command->arena, tag);
}

const Program *prepared_select(Command *command, const PrepareSyntax *execute,
                               const Value **parameters) {
    Prepared *prepared = prepared_require(command->session, execute->name);
    if (!prepared->statement || prepared->statement->kind != STATEMENT_SELECT)
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "prepared statement is not a SELECT");
    return prepared_query(command, execute, parameters);
}

const Program *prepared_query(Command *command, const PrepareSyntax *execute,
                              const Value **parameters) {
    Prepared *prepared = prepared_require(command->session, execute->name);
    require_argument_count(execute, prepared->parameter_count);
    if (!prepared->statement || !statement_is_query(prepared->statement))
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "prepared statement is not a query");
    *parameters =
        parameters_evaluate(command->session, command->arena, prepared, execute->arguments);
    prepared->run_count++;
    return prepared_program(command->session, prepared, *parameters, command->arena);
}

void run_deallocate(Command *command) {
    const char *name = command->statement->name;
    if (!name) {
        prepared_drop_all_named(command->session);
        return;
    }
    prepared_require(command->session, name);
    prepared_drop(command->session, name);
}
