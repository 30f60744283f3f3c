/* The order in which statements run: the dispatch, blocks, IF, CASE, EXIT and CONTINUE. */
#include "executor/plpgsql/interpreter.h"

static void initialize(Frame *frame, const PlVariable *variable) {
    frame_set_activity(frame, variable->line,
                       "during statement block local variable initialization");
    if (variable->initial)
        assign_target(frame, (PlTarget){variable}, evaluate_sql(frame, variable->initial));
    else if (variable->cursor_query)
        assign_text(frame, (PlTarget){variable}, variable->name);
    else
        variable_clear(frame, variable);
}

static Flow run_block(Frame *frame, const PlStatement *block) {
    for (int i = 0; i < block->block.variables.count; i++)
        initialize(frame, block->block.variables.items[i]);
    Flow flow = block->block.handlers.count ? run_guarded(frame, block)
                                            : run_statements(frame, block->block.body);
    return flow == FLOW_EXIT && frame->leaving == block ? FLOW_ON : flow;
}

static Flow run_assignment(Frame *frame, const PlStatement *statement) {
    PlTarget target = statement->assign.target;
    if (!assign_in_place(frame, target, statement->assign.value))
        assign_target(frame, target, evaluate_sql(frame, statement->assign.value));
    return FLOW_ON;
}

static Flow run_choice(Frame *frame, const PlStatement *statement) {
    if (statement->choice.operand)
        assign_target(frame, (PlTarget){statement->choice.holder},
                      evaluate_sql(frame, statement->choice.operand));
    for (int i = 0; i < statement->choice.branches.count; i++) {
        const PlBranch *branch = statement->choice.branches.items[i];
        if (evaluate_condition(frame, branch->condition))
            return run_statements(frame, branch->body);
    }
    if (statement->kind == PL_CASE)
        error_raise(&(Error){.sqlstate = SQLSTATE_CASE_NOT_FOUND,
                             .message = "case not found",
                             .hint = "CASE statement is missing ELSE part."});
    return FLOW_ON;
}

static Flow run_exit(Frame *frame, const PlStatement *statement) {
    if (!evaluate_condition(frame, statement->exit.condition))
        return FLOW_ON;
    frame->leaving = statement->exit.target;
    return statement->kind == PL_EXIT ? FLOW_EXIT : FLOW_CONTINUE;
}

static Flow run_nothing(Frame *frame UNUSED, const PlStatement *statement UNUSED) {
    return FLOW_ON;
}

Flow run_statement(Frame *frame, const PlStatement *statement) {
    static Flow (*const runners[PL_KIND_COUNT])(Frame *, const PlStatement *) = {
        [PL_BLOCK] = run_block,
        [PL_ASSIGN] = run_assignment,
        [PL_IF] = run_choice,
        [PL_CASE] = run_choice,
        [PL_WHILE] = run_while,
        [PL_FOR_INTEGER] = run_for_integer,
        [PL_FOR_QUERY] = run_for_query,
        [PL_FOR_CURSOR] = run_for_cursor,
        [PL_FOREACH] = run_foreach,
        [PL_EXIT] = run_exit,
        [PL_CONTINUE] = run_exit,
        [PL_RETURN] = run_return,
        [PL_RETURN_NEXT] = run_return_next,
        [PL_RETURN_QUERY] = run_return_query,
        [PL_RAISE] = run_raise,
        [PL_ASSERT] = run_assert,
        [PL_RUN] = run_sql,
        [PL_PERFORM] = run_perform,
        [PL_CALL] = run_call_or_do,
        [PL_DIAGNOSTICS] = run_diagnostics,
        [PL_OPEN] = run_open,
        [PL_FETCH] = run_fetch_or_move,
        [PL_CLOSE] = run_close_cursor,
        [PL_COMMIT] = run_transaction_end,
        [PL_ROLLBACK] = run_transaction_end,
        [PL_NULL] = run_nothing,
    };
    frame->line = statement->line;
    frame->title = statement->title;
    return runners[statement->kind](frame, statement);
}

Flow run_statements(Frame *frame, List statements) {
    int line = frame->line;
    const char *title = frame->title;
    stack_check();
    interrupt_check();
    frame_descend(frame);
    Flow flow = FLOW_ON;
    for (int i = 0; flow == FLOW_ON && i < statements.count; i++) {
        arena_reset(frame_scratch(frame));
        flow = run_statement(frame, statements.items[i]);
    }
    frame_ascend(frame);
    frame->line = line;
    frame->title = title;
    return flow;
}
