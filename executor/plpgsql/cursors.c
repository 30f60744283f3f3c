/* Cursors. A cursor variable holds the name of a portal, which SQL and the client can use too. */
#include "executor/command/cursor.h"
#include "executor/plpgsql/interpreter.h"

/* NULL if the variable is. */
static const char *name_in(Frame *frame, const PlVariable *variable) {
    if (frame->types[variable->number] != &type_refcursor)
        raise_error(SQLSTATE_DATATYPE_MISMATCH,
                    "variable \"%s\" must be of type cursor or refcursor", variable->name);
    return text_of(frame, (Typed){frame->values[variable->number], &type_refcursor});
}

static const char *require_name(Frame *frame, const PlVariable *variable) {
    const char *name = name_in(frame, variable);
    if (!name)
        raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED, "cursor variable \"%s\" is null",
                    variable->name);
    return name;
}

static const char *choose_name(Frame *frame, const PlVariable *variable) {
    Session *session = frame->session;
    const char *name = name_in(frame, variable);
    if (name && !*name)
        raise_error(SQLSTATE_INVALID_CURSOR_NAME, "invalid cursor name: must not be empty");
    if (name && portal_find(session, name))
        raise_error(SQLSTATE_DUPLICATE_CURSOR, "cursor \"%s\" already in use", name);
    while (!name || portal_find(session, name))
        name = arena_format(frame_scratch(frame), "<unnamed portal %" PRIu64 ">",
                            ++session->interpreter->unnamed_cursor_count);
    return name;
}

static Runnable query_of_cursor(Frame *frame, const PlCursorUse *use) {
    const PlVariable *variable = use->variable;
    for (int i = 0; i < use->arguments.count; i++)
        assign_target(frame, (PlTarget){variable->cursor_parameters.items[i]},
                      evaluate_sql(frame, use->arguments.items[i]));
    Runnable runnable = runnable_for(
        frame, variable->cursor_query ? &(PlQuery){variable->cursor_query} : &use->query,
        FOR_CURSOR);
    const char *tag = runnable.statement ? statement_tag(runnable.statement) : "empty";
    if (!runnable.program || !runnable.program->returns_rows)
        raise_error(SQLSTATE_INVALID_CURSOR_DEFINITION, "cannot open %s query as cursor", tag);
    if (runnable.program->write_name)
        require_volatile(frame->unit->volatility, runnable.program->write_name);
    return runnable;
}

static const char *open_cursor(Frame *frame, const PlCursorUse *use) {
    const PlVariable *variable = use->variable;
    const char *name = choose_name(frame, variable);
    Runnable runnable = query_of_cursor(frame, use);
    Portal *cursor = portal_create(frame->session, name, runnable.script, runnable.statement);
    cursor->parameters = runnable_copy_parameters(&runnable, cursor->arena);
    cursor_start(cursor, runnable.program, variable->cursor_query ? variable->scroll : use->scroll);
    assign_text(frame, (PlTarget){variable}, name);
    return name;
}

Flow run_open(Frame *frame, const PlStatement *statement) {
    open_cursor(frame, &statement->cursor);
    return FLOW_ON;
}

Flow run_for_cursor(Frame *frame, const PlStatement *statement) {
    const PlVariable *variable = statement->loop.cursor.variable;
    bool was_unnamed = !name_in(frame, variable);
    const char *name = open_cursor(frame, &statement->loop.cursor);
    Flow flow = run_for_rows(frame, statement, stream_of_cursor(frame, name));
    if (was_unnamed)
        variable_clear(frame, variable);
    return flow;
}

Command cursor_fetch(Session *session, Arena *arena, FetchSyntax fetch, StatementKind kind) {
    Command command = {session, arena, &(Statement){kind, .fetch = &fetch}};
    nested_command_run(&command);
    command.statement = NULL;
    return command;
}

Flow run_fetch_or_move(Frame *frame, const PlStatement *statement) {
    const PlCursorUse *use = &statement->cursor;
    FetchSyntax fetch = use->fetch;
    fetch.name = require_name(frame, use->variable);
    if (use->count) {
        Value count = evaluate_as(frame, use->count, &type_int4);
        if (count.is_null)
            raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED,
                        "relative or absolute cursor position is null");
        fetch.count = count.integer;
    }
    Command done = cursor_fetch(frame->session, frame_scratch(frame), fetch,
                                use->targets.count ? STATEMENT_FETCH : STATEMENT_MOVE);
    frame->row_count = command_row_count(&done);
    if (use->targets.count) {
        Destination destination = destination_of(frame, use->targets, done.shape);
        assign_row(frame, &destination, frame->row_count ? done.rows.rows.items[0] : NULL);
    }
    set_found(frame, frame->row_count > 0);
    return FLOW_ON;
}

Flow run_close_cursor(Frame *frame, const PlStatement *statement) {
    Statement close = {STATEMENT_CLOSE, .name = require_name(frame, statement->cursor.variable)};
    nested_command_run(&(Command){frame->session, frame_scratch(frame), &close});
    return FLOW_ON;
}
