/* Starting a body's statements, written or dynamic, and reading their rows. */
#include "executor/plpgsql/interpreter.h"
#include "executor/session/portal.h"
#include "executor/session/shape.h"
#include "parser/parser.h"

static Runnable written_runnable(Frame *frame, const PlSql *sql, Purpose purpose) {
    Runnable runnable = {sql, .statement = sql->statement, .parameters = frame->values,
                         .types = frame->types,
                         .parameter_count = frame->unit->body->variables.count};
    if (!statement_is_query(sql->statement)) {
        /* It has no plan to say what it reads. */
        for (int i = 0; i < runnable.parameter_count; i++)
            variable_settle(frame, i);
        Lease *lease = lease_create(&frame->session->dialogue->pool, frame_scratch(frame));
        lease_hold(frame->unit->syntax, lease->arena);
        runnable.script = script_in(lease, sql->text);
        return runnable;
    }
    frame->sql = sql;
    const SqlPlan *plan = plan_for(frame, sql, frame_scratch(frame), purpose == FOR_CURSOR);
    frame->sql = NULL;
    runnable.script = plan->script;
    runnable.program = plan->program;
    runnable.reads = plan->reads;
    return runnable;
}

static void evaluate_using(Frame *frame, List arguments, Runnable *runnable) {
    Arena *arena = frame_scratch(frame);
    Value *values = ARENA_ARRAY(arena, Value, arguments.count);
    const Type **types = ARENA_ARRAY(arena, const Type *, arguments.count);
    for (int i = 0; i < arguments.count; i++) {
        Typed argument = evaluate_sql(frame, arguments.items[i]);
        values[i] = argument.value;
        types[i] = argument.type;
        list_append(arena, &runnable->reads, arena_copy(arena, &(Read){i}, sizeof(Read)));
    }
    runnable->parameters = values;
    runnable->types = types;
    runnable->parameter_count = arguments.count;
}

static void plan_dynamic(Frame *frame, Runnable *runnable, const Statement *statement,
                         bool is_cursor) {
    runnable->statement = statement;
    runnable->program = NULL;
    if (!statement_is_query(statement))
        return;
    frame->sql = runnable->sql;
    OuterNames names = {.transitions = frame->transitions};
    runnable->program =
        program_build(frame->session, runnable->script->lease->arena,
                      &(ProgramRequest){statement, runnable->types, runnable->parameter_count,
                                        .is_cursor = is_cursor, .is_sensitive = is_cursor,
                                        .outer_names = &names});
    frame->sql = NULL;
}

static Stream *start(Frame *frame, const Runnable *runnable, Purpose purpose);

/* Of several statements, all but the last are run here. */
static Runnable dynamic_runnable(Frame *frame, const PlQuery *query, Purpose purpose) {
    Arena *arena = frame_scratch(frame);
    const char *text = text_of(frame, evaluate_sql(frame, query->sql));
    if (!text)
        raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED, "query string argument of EXECUTE is null");
    Lease *lease = lease_create(&frame->session->dialogue->pool, arena);
    Runnable runnable = {arena_copy(arena, &(PlSql){.text = text}, sizeof(PlSql)),
                         script_in(lease, arena_copy_string(lease->arena, text)),
                         .is_dynamic = true};
    evaluate_using(frame, query->arguments, &runnable);
    frame->sql = runnable.sql;
    List statements = parse_statements(lease->arena, text, strlen(text));
    frame->sql = NULL;
    if (statements.count > 1 && purpose != FOR_STATEMENT)
        raise_error(SQLSTATE_INVALID_CURSOR_DEFINITION, "cannot open multi-query plan as cursor");
    for (int i = 0; i < statements.count; i++) {
        plan_dynamic(frame, &runnable, statements.items[i], purpose == FOR_CURSOR);
        if (i == statements.count - 1)
            break;
        stream_drain(start(frame, &runnable, FOR_STATEMENT));
    }
    return runnable;
}

Runnable runnable_for(Frame *frame, const PlQuery *query, Purpose purpose) {
    return query->is_dynamic ? dynamic_runnable(frame, query, purpose)
                             : written_runnable(frame, query->sql, purpose);
}

const Value *runnable_copy_parameters(const Runnable *runnable, Arena *arena) {
    Value *values = ARENA_ARRAY(arena, Value, runnable->parameter_count);
    for (int i = 0; i < runnable->reads.count; i++) {
        int number = ((const Read *)runnable->reads.items[i])->variable;
        values[number] = value_copy(arena, runnable->parameters[number]);
    }
    return values;
}

static void release_own_snapshot(void *argument) {
    Frame *frame = argument;
    snapshot_release(frame->session->transaction, &frame->own_snapshot);
}

/* A routine that is not volatile reads with one snapshot, even if its caller has none to lend. */
static const Snapshot *shared_snapshot(Frame *frame) {
    if (frame->unit->volatility != VOLATILE && !frame->invocation.snapshot) {
        arena_on_reset(frame->arena, release_own_snapshot, frame);
        snapshot_take(frame->session->transaction, &frame->own_snapshot);
        frame->invocation.snapshot = &frame->own_snapshot;
    }
    return frame->invocation.snapshot;
}

static void start_query(Stream *rows, const Runnable *runnable, Purpose purpose) {
    Frame *frame = rows->frame;
    const Program *program = runnable->program;
    if (program->write_name)
        require_volatile(frame->unit->volatility, program->write_name);
    rows->returns_rows = program->returns_rows;
    rows->shape = program->shape;
    rows->kept.width = rows->shape.column_count;
    const Value *parameters = purpose == FOR_LOOP
                                  ? runnable_copy_parameters(runnable, rows->kept.arena)
                                  : runnable->parameters;
    rows->execution = execution_start(frame->session, rows->run_arena, program, parameters,
                                      (ExecutionOptions){.snapshot = shared_snapshot(frame)});
}

static void refuse_command(const Runnable *runnable) {
    if (statement_controls_transaction(runnable->statement))
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    runnable->is_dynamic ? "EXECUTE of transaction commands is not implemented"
                                         : "unsupported transaction command in PL/pgSQL");
    if (statement_copies_with_client(runnable->statement))
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "cannot COPY to/from client in PL/pgSQL");
}

static void start_command(Stream *rows, const Runnable *runnable) {
    Frame *frame = rows->frame;
    const Statement *statement = runnable->statement;
    require_volatile(frame->unit->volatility, statement_tag(statement));
    VariableNames names = variable_names(frame, runnable->sql);
    if (runnable->is_dynamic)
        names.base = (OuterNames){.transitions = frame->transitions};
    Command command = {frame->session,
                       rows->kept.arena,
                       statement,
                       .script = runnable->script,
                       .parameter_types = runnable->types,
                       .parameters = runnable->parameters,
                       .parameter_count = runnable->parameter_count,
                       .outer_names = &names.base,
                       .may_end_transaction =
                           !runnable->is_dynamic && frame->invocation.may_end_transaction};
    rows->returns_rows = nested_command_run(&command);
    rows->shape = command.shape;
    rows->kept = command.rows;
    rows->count = command_row_count(&command);
}

static Stream *new_stream(Frame *frame) {
    Arena *arena = frame_scratch(frame);
    Stream *rows = ARENA_NEW(arena, Stream);
    *rows = (Stream){frame, .run_arena = arena_create_child(arena), .kept = {arena}};
    return rows;
}

static Stream *start(Frame *frame, const Runnable *runnable, Purpose purpose) {
    Stream *rows = new_stream(frame);
    rows->statement = runnable->statement;
    if (!rows->statement)
        return rows;
    refuse_command(runnable);
    frame->sql = rows->sql = runnable->sql;
    if (runnable->program)
        start_query(rows, runnable, purpose);
    else
        start_command(rows, runnable);
    frame->sql = NULL;
    return rows;
}

static void unlist_loop(void *argument) {
    const Stream *rows = argument;
    rows->frame->session->interpreter->loop = rows->outer_loop;
}

static Stream *list_loop(Stream *rows) {
    Interpreter *interpreter = rows->frame->session->interpreter;
    rows->sql = NULL;
    rows->outer_loop = interpreter->loop;
    arena_on_reset(frame_scratch(rows->frame), unlist_loop, rows);
    return interpreter->loop = rows;
}

static void keep_rest(Stream *rows) {
    if (!rows->execution && !rows->cursor)
        return;
    for (const Value *row; (row = stream_next(rows));)
        row_store_append(&rows->kept, row);
    stream_close(rows);
}

/* A write is finished before the body of a loop over its rows begins. */
Stream *stream_open(Frame *frame, const PlQuery *query, Purpose purpose) {
    Runnable runnable = runnable_for(frame, query, purpose);
    Stream *rows = start(frame, &runnable, purpose);
    if (purpose != FOR_LOOP)
        return rows;
    if (!rows->returns_rows)
        raise_error(SQLSTATE_INVALID_CURSOR_DEFINITION, "cannot open %s query as cursor",
                    rows->statement ? statement_tag(rows->statement) : "empty");
    if (runnable.program && runnable.program->writes)
        keep_rest(rows);
    return list_loop(rows);
}

Stream *stream_of_cursor(Frame *frame, const char *name) {
    Stream *rows = new_stream(frame);
    rows->cursor = name;
    rows->shape = shape_copy(frame_scratch(frame), &portal_find(frame->session, name)->shape);
    rows->kept.width = rows->shape.column_count;
    return list_loop(rows);
}

const Value *stream_next(Stream *rows) {
    Frame *frame = rows->frame;
    if (rows->execution) {
        const PlSql *outer = frame->sql;
        frame->sql = rows->sql;
        const Value *row = execution_next(rows->execution);
        frame->sql = outer;
        return row;
    }
    if (!rows->cursor)
        return rows->next_kept < rows->kept.rows.count ? rows->kept.rows.items[rows->next_kept++]
                                                       : NULL;
    arena_reset(rows->run_arena);
    Command fetch = cursor_fetch(frame->session, rows->run_arena,
                                 (FetchSyntax){rows->cursor, FETCH_FORWARD, 1}, STATEMENT_FETCH);
    shape_require_same(&rows->shape, &fetch.shape); /* The body may have opened it anew. */
    return fetch.rows.rows.count ? fetch.rows.rows.items[0] : NULL;
}

void stream_close(Stream *rows) {
    Frame *frame = rows->frame;
    if (rows->execution) {
        const PlSql *outer = frame->sql;
        frame->sql = rows->sql;
        execution_finish(rows->execution);
        frame->sql = outer;
        rows->count = execution_row_count(rows->execution);
    }
    Portal *cursor = rows->cursor ? portal_find(frame->session, rows->cursor) : NULL;
    if (cursor && !cursor->is_active)
        portal_drop(cursor);
    rows->execution = NULL;
    rows->cursor = NULL;
    arena_reset(rows->run_arena);
}

void stream_drain(Stream *rows) {
    while (stream_next(rows))
        continue;
    stream_close(rows);
}

void stream_keep_all(Session *session) {
    for (Stream *loop = session->interpreter->loop; loop; loop = loop->outer_loop)
        keep_rest(loop);
}
