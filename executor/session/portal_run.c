/* Binding a portal, running it, and stepping through its rows. */
#include <ctype.h>

#include "executor/record/recorder.h"
#include "executor/session/plan_cache.h"
#include "executor/session/portal.h"
#include "executor/session/retry.h"
#include "executor/session/shape.h"

static const Program *ready_program(Portal *portal) {
    if (portal->prepared)
        return prepared_program(portal->session, portal->prepared, portal->parameters,
                                portal->arena);
    if (portal->recurrence) {
        ReadyProgram ready = plan_cache_program(portal->session, portal->recurrence,
                                                (ProgramRequest){0}, portal->arena);
        portal->parameters = ready.parameters;
        return ready.program;
    }
    return program_build(portal->session, portal->arena,
                         &(ProgramRequest){.statement = portal->statement});
}

void portal_start(Portal *portal, const Program *program) {
    if (!portal->run_arena)
        pool_take(&portal->session->dialogue->pool, 0, &portal->run_arena);
    portal->program = program;
    portal->execution = execution_start(portal->session, portal->run_arena, program,
                                        portal->parameters, (ExecutionOptions){0});
}

/* As in PostgreSQL, a writer does not start, and takes no snapshot, until it is run. */
static void bind_query(void *argument) {
    Portal *portal = argument;
    const Program *program = portal->program = ready_program(portal);
    portal->returns_rows = program->returns_rows;
    portal->shape = program->shape;
    if (!program->writes)
        portal_start(portal, program);
}

static bool withdraw_portal(Portal *portal) {
    if (portal->position > 0)
        return false;
    portal_stop(portal);
    portal->produced = portal->rows.rows.count = 0;
    portal->is_drained = false;
    return true;
}

static bool withdraw_binding(void *portal) {
    return withdraw_portal(portal);
}

static Command command_of(const Portal *portal) {
    return (Command){.session = portal->session,
                     .arena = portal->arena,
                     .statement = portal->statement,
                     .text = portal->script->text,
                     .script = portal->script,
                     .parameter_types = portal->parameter_types,
                     .parameters = portal->parameters,
                     .parameter_count = portal->parameter_count};
}

static void bind_command(Portal *portal) {
    const CommandMethods *methods = command_methods(portal->statement);
    if (!methods->describe)
        return;
    Command command = command_of(portal);
    portal->returns_rows = methods->describe(&command);
    portal->shape = command.shape;
}

void portal_bind(Portal *portal) {
    Session *session = portal->session;
    session->dialogue->last_bound = portal;
    if (!portal->statement)
        return;
    if (!statement_is_query(portal->statement)) {
        bind_command(portal);
        return;
    }
    transaction_start_statement(session->transaction); /* What this takes must survive a retry. */
    portal->mark = transaction_mark(session->transaction);
    attempt_run(session, &(Attempt){bind_query, withdraw_binding, portal, portal->mark});
}

static const Value *keep_row(Portal *portal, const Value *values) {
    const Source *source = portal->program->query->cursor_source;
    if (portal->is_scrollable && source) {
        Row *row = NULL;
        execution_current_row(portal->execution, source->table->object.oid, &row);
        list_append(portal->arena, &portal->table_rows, row);
    }
    portal->rows.arena = portal->arena;
    portal->rows.width = portal->shape.column_count;
    return row_store_append(&portal->rows, values);
}

/* A cursor keeps its execution to the last, since it may yet go back to a row and update it. */
static void finish_execution(Portal *portal) {
    execution_finish(portal->execution);
    portal->written_count = execution_row_count(portal->execution);
    portal->is_drained = true;
    if (!portal->is_cursor)
        portal_stop(portal);
}

static const Value *produce(Portal *portal) {
    if (portal->is_drained)
        return NULL;
    const Value *values = execution_next(portal->execution);
    if (!values) {
        finish_execution(portal);
        return NULL;
    }
    portal->produced++;
    return portal->keeps_rows ? keep_row(portal, values) : values;
}

void portal_drain(Portal *portal) {
    if (!portal->keeps_rows)
        portal->forgotten = portal->produced;
    portal->keeps_rows = true;
    while (produce(portal))
        continue;
}

static const Value *kept_row(const Portal *portal) {
    interrupt_check();
    return portal->rows.rows.items[portal->position - 1 - portal->forgotten];
}

const Value *portal_next(Portal *portal) {
    if (portal->position < portal->produced) {
        portal->position++;
        return kept_row(portal);
    }
    const Value *values = produce(portal);
    portal->position = portal->produced + !values;
    return values;
}

const Value *portal_previous(Portal *portal) {
    assert(portal->is_scrollable);
    if (portal->position > 0)
        portal->position--;
    return portal->position > 0 ? kept_row(portal) : NULL;
}

static void run_command(Portal *portal) {
    Command command = command_of(portal);
    command.shape = portal->shape;
    command_run(&command);
    if (command_methods(portal->statement)->describe)
        shape_require_same(&portal->shape, &command.shape);
    portal->command_tag = command.tag;
    portal->rows = command.rows;
    portal->produced = portal->returns_rows ? command.rows.rows.count : 0;
    portal->is_drained = true;
}

/* The program is readied again after a retry, and if the catalog has changed since the binding. */
static void start_if_need_be(Portal *portal) {
    if (portal->execution || portal->is_drained)
        return;
    const Program *program = portal->program;
    if (!program || program->catalog_version != catalog_version(portal->session->catalog)) {
        program = ready_program(portal);
        shape_require_same(&portal->shape, &program->shape);
    }
    portal_start(portal, program);
}

void portal_ready_to_fetch(Portal *portal) {
    portal->session->dialogue->last_bound = NULL;
    if (!portal->returns_rows)
        raise_error(SQLSTATE_INVALID_CURSOR_STATE, "cursor \"%s\" is not a SELECT query",
                    portal->name);
    if (portal->has_run || portal->is_cursor) /* A cursor starts when it is declared. */
        return;
    portal->has_run = true;
    if (!statement_is_query(portal->statement)) {
        run_command(portal);
        return;
    }
    start_if_need_be(portal);
    if (portal->program->writes)
        portal_drain(portal);
}

typedef struct Run {
    Portal *portal;
    int64_t row_limit, row_count;
    RowStore *store;
} Run;

static void deliver_rows(Run *run) {
    Portal *portal = run->portal;
    Client *client = portal->session->client;
    Arena *scratch = portal->session->dialogue->row_arena;
    for (const Value *values; run->row_count < run->row_limit && (values = portal_next(portal));) {
        run->row_count++;
        if (run->store) {
            row_store_append(run->store, values);
        } else {
            arena_reset(scratch);
            client->send_row(client, &portal->shape, values, scratch);
            if (portal->session->recorder)
                record_result_row(portal->session, &portal->shape, values);
        }
    }
}

/* A writer is never left half done, so under a limit it runs to its end first. */
static void run_query(void *argument) {
    Run *run = argument;
    Portal *portal = run->portal;
    start_if_need_be(portal);
    if (!portal->returns_rows) {
        while (produce(portal))
            continue;
        return;
    }
    if (run->row_limit != INT64_MAX && portal->program && portal->program->writes)
        portal_drain(portal);
    deliver_rows(run);
}

static bool withdraw_run(void *argument) {
    return withdraw_portal(((Run *)argument)->portal);
}

static void append_count(char *tag_end, uint64_t count) {
    char digits[20];
    int length = 0;
    do
        digits[length++] = (char)('0' + count % 10);
    while ((count /= 10) > 0);
    *tag_end++ = ' ';
    while (length > 0)
        *tag_end++ = digits[--length];
    *tag_end = '\0';
}

/* The zero of an INSERT was once the new row's OID. */
static void write_query_tag(char tag[TAG_BYTES], const Statement *statement, uint64_t count) {
    const char *words = statement->kind == STATEMENT_INSERT ? "INSERT 0" : statement_tag(statement);
    append_count(stpcpy(tag, words), count);
}

/* As for a query, a count of rows is of those that this run gave. */
static void write_command_tag(char tag[TAG_BYTES], const Run *run) {
    assert(strlen(run->portal->command_tag) < TAG_BYTES);
    const char *end = stpcpy(tag, run->portal->command_tag);
    if (run->portal->returns_rows && isdigit((unsigned char)end[-1]))
        append_count(strrchr(tag, ' '), (uint64_t)run->row_count);
}

bool portal_run(Portal *portal, int64_t row_limit, RowStore *store, char tag[TAG_BYTES]) {
    Session *session = portal->session;
    Run run = {.portal = portal, .row_limit = row_limit ? row_limit : INT64_MAX, .store = store};
    /* Going back to the mark must not undo what another statement has done since. */
    bool may_retry = session->dialogue->last_bound == portal;
    session->dialogue->last_bound = NULL;
    if (!statement_is_query(portal->statement)) {
        if (!portal->has_run)
            run_command(portal);
        deliver_rows(&run);
        write_command_tag(tag, &run);
    } else {
        if (portal->is_cursor && portal->execution)
            execution_prepare_fetch(portal->execution, false);
        if (may_retry)
            attempt_run(session, &(Attempt){run_query, withdraw_run, &run, portal->mark});
        else
            run_query(&run);
        write_query_tag(tag, portal->statement,
                        portal->returns_rows ? (uint64_t)run.row_count : portal->written_count);
    }
    portal->has_run = true;
    return run.row_count < run.row_limit;
}
