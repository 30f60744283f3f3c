#include "executor/session/prepared.h"

#include "executor/command/command.h"
#include "executor/session/listing.h"
#include "executor/session/retry.h"
#include "executor/session/shape.h"

static void forget_program(void *argument) {
    Prepared *prepared = argument;
    if (prepared->program_lease)
        lease_release(prepared->program_lease);
    prepared->program_lease = NULL;
    prepared->program = NULL;
}

static void keep_program(Prepared *prepared, Lease *lease, const Program *program) {
    lease_retain(lease);
    prepared->program_lease = lease;
    prepared->program = program;
}

static void set_parameter_types(Prepared *prepared, const Type *const *types, int count) {
    prepared->parameter_types =
        arena_copy(prepared->lease->arena, types, (size_t)count * sizeof(const Type *));
    prepared->parameter_count = count;
}

static ProgramRequest program_request(const Prepared *prepared, const Statement *query) {
    return (ProgramRequest){.statement = query,
                            .parameter_types = prepared->parameter_types,
                            .parameter_count = prepared->parameter_count};
}

typedef struct FirstBuild {
    Session *session;
    Prepared *prepared;
    Arena *holder;
    Recurrence *recurrence;
} FirstBuild;

static void build_first_program(void *argument) {
    const FirstBuild *build = argument;
    Prepared *prepared = build->prepared;
    ProgramRequest request = program_request(prepared, prepared->statement);
    request.may_add_parameters = true;
    ReadyProgram ready;
    if (build->recurrence) {
        ready = plan_cache_program(build->session, build->recurrence, request, build->holder);
    } else {
        ready.lease = lease_create(&build->session->dialogue->pool, build->holder);
        ready.program = program_build(build->session, ready.lease->arena, &request);
    }
    const Program *program = ready.program;
    set_parameter_types(prepared, program->parameter_types, program->parameter_count);
    prepared->shape = shape_copy(prepared->lease->arena, &program->shape);
    keep_program(prepared, ready.lease, program);
}

/* The query through which a command takes parameters, or NULL. */
static const Statement *inner_query(const Statement *statement) {
    switch (statement->kind) {
    case STATEMENT_DECLARE:
        return statement->declare->query;
    case STATEMENT_CREATE_TABLE_AS:
        return inner_query(statement->table->query);
    case STATEMENT_EXPLAIN:
        return inner_query(statement->explain->statement);
    case STATEMENT_CALL:
        return statement;
    default:
        return statement_is_query(statement) ? statement : NULL;
    }
}

static void infer_command_parameters(Session *session, Prepared *prepared, Arena *scratch) {
    const Statement *query = inner_query(prepared->statement);
    if (!query)
        return;
    Statement counted = *query; /* The parser counts parameters only in the outermost statement. */
    counted.parameter_count = prepared->statement->parameter_count;
    ProgramRequest request = program_request(prepared, &counted);
    request.may_add_parameters = request.binds_only = true;
    const Program *program = program_build(session, scratch, &request);
    set_parameter_types(prepared, program->parameter_types, program->parameter_count);
}

Prepared *prepared_create(Session *session, Arena *holder, const Script *script,
                          const Statement *statement, const Type *const *types, int type_count,
                          Recurrence *recurrence) {
    Lease *lease = lease_create(&session->dialogue->pool, holder);
    Prepared *prepared = ARENA_NEW(lease->arena, Prepared);
    *prepared = (Prepared){.lease = lease,
                           .script = script,
                           .statement = statement,
                           .prepare_time = session->environment.statement_time};
    lease_hold(script->lease, lease->arena);
    arena_on_reset(lease->arena, forget_program, prepared);
    set_parameter_types(prepared, types, type_count);
    if (statement && statement_is_query(statement)) {
        transaction_start_statement(session->transaction);
        attempt_run(session,
                    &(Attempt){.run = build_first_program,
                               .argument = &(FirstBuild){session, prepared, holder, recurrence},
                               .mark = transaction_mark(session->transaction)});
    } else if (statement && statement->parameter_count > 0) {
        infer_command_parameters(session, prepared, holder);
    }
    for (int i = 0; i < prepared->parameter_count; i++)
        if (!prepared->parameter_types[i])
            raise_error(SQLSTATE_INDETERMINATE_DATATYPE,
                        "could not determine data type of parameter $%d", i + 1);
    return prepared;
}

/* Under EXECUTE, the client would look for the position in the wrong text. */
static void drop_foreign_position(Error *error, void *is_foreign) {
    if (*(const bool *)is_foreign)
        error->position = 0;
}

static const Program *build_again(Session *session, const Prepared *prepared, Arena *arena,
                                  const Value *values) {
    ProgramRequest request = program_request(prepared, prepared->statement);
    request.parameter_values = values;
    bool is_foreign = session->dialogue->script != prepared->script;
    ErrorFrame frame = {.annotate = drop_foreign_position, .argument = &is_foreign};
    error_frame_push(&frame);
    const Program *program = program_build(session, arena, &request);
    error_frame_pop(&frame);
    shape_require_same(&prepared->shape, &program->shape);
    return program;
}

const Program *prepared_program(Session *session, Prepared *prepared, const Value *values,
                                Arena *holder) {
    if (prepared->program && program_revalidate(session, prepared->program)) {
        lease_hold(prepared->program_lease, holder);
    } else {
        forget_program(prepared);
        Lease *lease = lease_create(&session->dialogue->pool, holder);
        keep_program(prepared, lease, build_again(session, prepared, lease->arena, NULL));
    }
    const Program *general = prepared->program;
    return general->wants_parameters && values ? build_again(session, prepared, holder, values)
                                               : general;
}

bool prepared_describe(Session *session, Prepared *prepared, Arena *holder, ResultShape *shape) {
    const Statement *statement = prepared->statement;
    if (!statement)
        return false;
    if (statement_is_query(statement)) {
        const Program *program = prepared_program(session, prepared, NULL, holder);
        *shape = program->shape;
        return program->returns_rows;
    }
    const CommandMethods *methods = command_methods(statement);
    Command command = {.session = session,
                       .arena = holder,
                       .statement = statement,
                       .text = prepared->script->text,
                       .parameter_types = prepared->parameter_types,
                       .parameter_count = prepared->parameter_count};
    bool returns_rows = methods->describe && methods->describe(&command);
    *shape = command.shape;
    shape->formats = NULL;
    return returns_rows;
}

void prepared_store(Session *session, const char *name, Prepared *prepared) {
    Dialogue *dialogue = session->dialogue;
    if (!*name) {
        prepared_drop(session, name);
        dialogue->unnamed_statement = prepared;
    } else if (prepared_find(session, name)) {
        raise_error(SQLSTATE_DUPLICATE_PREPARED_STATEMENT,
                    "prepared statement \"%s\" already exists", name);
    } else {
        hash_map_put(&dialogue->statements, name, prepared);
    }
    lease_retain(prepared->lease);
}

Prepared *prepared_find(Session *session, const char *name) {
    const Dialogue *dialogue = session->dialogue;
    return *name ? hash_map_get(&dialogue->statements, name) : dialogue->unnamed_statement;
}

Prepared *prepared_require(Session *session, const char *name) {
    Prepared *prepared = prepared_find(session, name);
    if (!prepared && !*name)
        raise_error(SQLSTATE_INVALID_SQL_STATEMENT_NAME,
                    "unnamed prepared statement does not exist");
    if (!prepared)
        raise_error(SQLSTATE_INVALID_SQL_STATEMENT_NAME, "prepared statement \"%s\" does not exist",
                    name);
    return prepared;
}

void prepared_drop(Session *session, const char *name) {
    Dialogue *dialogue = session->dialogue;
    const Prepared *prepared = prepared_find(session, name);
    if (!prepared)
        return;
    if (*name)
        hash_map_remove(&dialogue->statements,
                        hash_map_find(&dialogue->statements, name, strlen(name)));
    else
        dialogue->unnamed_statement = NULL;
    lease_release(prepared->lease);
}

void prepared_drop_all_named(Session *session) {
    const HashMap *statements = &session->dialogue->statements;
    while (statements->first)
        prepared_drop(session, statements->first->key);
}

void prepared_forget_programs(Session *session) {
    for (const HashEntry *entry = session->dialogue->statements.first; entry; entry = entry->later)
        forget_program(entry->value);
    plan_cache_clear(session);
}

List session_list_prepared(Session *session, Arena *arena) {
    List list = {0};
    for (HashEntry *entry = session->dialogue->statements.first; entry; entry = entry->later) {
        const Prepared *prepared = entry->value;
        PreparedListing *listing = ARENA_NEW(arena, PreparedListing);
        *listing = (PreparedListing){.name = entry->key,
                                     .text = prepared->script->text,
                                     .prepare_time = prepared->prepare_time,
                                     .parameter_types = prepared->parameter_types,
                                     .parameter_count = prepared->parameter_count,
                                     .is_from_sql = prepared->is_from_sql,
                                     .run_count = prepared->run_count};
        list_append(arena, &list, listing);
    }
    return list;
}
