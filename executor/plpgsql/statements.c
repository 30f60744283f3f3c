/* The statements that run SQL: plain ones, EXECUTE, PERFORM, CALL, COMMIT and ROLLBACK. */
#include "executor/plpgsql/interpreter.h"

/* The row is copied, since it may borrow from the variables that it goes to. */
static void run_into(Frame *frame, const PlStatement *statement, Stream *rows) {
    if (!rows->returns_rows)
        raise_error(SQLSTATE_SYNTAX_ERROR, "INTO used with a command that cannot return data");
    bool is_dynamic = statement->run.query.is_dynamic, is_strict = statement->run.is_strict;
    const Value *row = stream_next(rows);
    if (row)
        row = row_store_append(&(RowStore){frame_scratch(frame), rows->shape.column_count}, row);
    bool writes = statement_is_query(rows->statement) && rows->statement->kind != STATEMENT_SELECT;
    if (row && (is_strict || (writes && !is_dynamic)) && stream_next(rows))
        error_raise(&(Error){
            .sqlstate = SQLSTATE_TOO_MANY_ROWS,
            .message = "query returned more than one row",
            .hint =
                is_dynamic ? NULL : "Make sure the query returns a single row, or use LIMIT 1."});
    if (!row && is_strict)
        raise_error(SQLSTATE_NO_DATA_FOUND, "query returned no rows");
    (is_dynamic ? stream_drain : stream_close)(rows);
    Destination destination = destination_of(frame, statement->run.targets, rows->shape);
    assign_row(frame, &destination, row);
}

Flow run_sql(Frame *frame, const PlStatement *statement) {
    Stream *rows = stream_open(frame, &statement->run.query, FOR_STATEMENT);
    if (statement->run.targets.count)
        run_into(frame, statement, rows);
    else
        stream_drain(rows);
    frame->row_count = rows->count;
    if (statement->run.query.is_dynamic)
        return FLOW_ON;
    if (rows->returns_rows && !statement->run.targets.count)
        error_raise(&(Error){.sqlstate = SQLSTATE_SYNTAX_ERROR,
                             .message = "query has no destination for result data",
                             .hint = rows->statement->kind == STATEMENT_SELECT
                                         ? "If you want to discard the results of a SELECT, use "
                                           "PERFORM instead."
                                         : NULL});
    if (statement_is_query(rows->statement))
        set_found(frame, rows->count > 0);
    return FLOW_ON;
}

Flow run_perform(Frame *frame, const PlStatement *statement) {
    Stream *rows = stream_open(frame, &statement->run.query, FOR_STATEMENT);
    stream_drain(rows);
    frame->row_count = rows->count;
    set_found(frame, rows->count > 0);
    return FLOW_ON;
}

/* What comes out of a procedure goes to the variables that were its arguments. */
static const PlVariable **output_variables(Frame *frame, const ProcedureCall *call) {
    const PlVariable **variables =
        ARENA_ARRAY(frame_scratch(frame), const PlVariable *, call->outputs.count);
    for (int i = 0; i < call->outputs.count; i++) {
        const Expression *argument = call->outputs.items[i];
        if (argument->kind != EXPRESSION_PARAMETER)
            raise_error(SQLSTATE_SYNTAX_ERROR,
                        "procedure parameter \"%s\" is an output parameter but corresponding "
                        "argument is not writable",
                        call->procedure->user->result_fields->names[i]);
        variables[i] = frame->unit->body->variables.items[argument->parameter];
        if (variables[i]->is_constant)
            raise_error(SQLSTATE_ERROR_IN_ASSIGNMENT, "variable \"%s\" is declared CONSTANT",
                        variables[i]->name);
    }
    return variables;
}

Flow run_call_or_do(Frame *frame, const PlStatement *statement) {
    const PlSql *sql = statement->run.query.sql;
    if (sql->statement->kind != STATEMENT_CALL)
        return run_sql(frame, statement);
    frame->sql = sql;
    require_volatile(frame->unit->volatility, "CALL");
    const Program *program = plan_for(frame, sql, frame_scratch(frame), false)->program;
    frame->sql = NULL;
    const PlVariable **variables = output_variables(frame, program->call);
    frame->sql = sql;
    const Value *outputs = procedure_run(frame->session, frame_scratch(frame), program,
                                         frame->values, frame->invocation.may_end_transaction);
    frame->sql = NULL;
    const RecordFields *fields = program->call->procedure->user->result_fields;
    for (int i = 0; outputs && i < fields->count; i++)
        assign_target(frame, (PlTarget){variables[i]},
                      (Typed){outputs[i], fields->types[i], NO_TYPMOD});
    return FLOW_ON;
}

Flow run_transaction_end(Frame *frame, const PlStatement *statement) {
    if (!frame->invocation.may_end_transaction)
        raise_error(SQLSTATE_INVALID_TRANSACTION_TERMINATION, "invalid transaction termination");
    stream_keep_all(frame->session);
    block_start_over(frame->session, statement->kind == PL_COMMIT, statement->chains);
    return FLOW_ON;
}
