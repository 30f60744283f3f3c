/* Each place that calls a function keeps a Body for the rest of its statement. A recursive call is
 * in another execution, so no Body is ever entered twice. */
#include "executor/routine/sql_body.h"

#include "executor/bind/binder.h"
#include "executor/print/print.h"
#include "executor/routine/function.h"
#include "executor/routine/nested.h"
#include "executor/routine/surroundings.h"
#include "executor/session/shape.h"
#include "parser/parser.h"
#include "types/builtin_types.h"

typedef struct Step {
    const Statement *statement;
    Arena *arena; /* Of the program and, in the last step, the casts. */
    const Program *program;
} Step;

typedef struct Body {
    OuterNames names;
    Session *session;
    const Routine *routine;
    const UserFunction *function;
    const Type *result_type;
    List inputs;
    const Script *script;
    Step *steps;
    int step_count;
    int running;  /* The number of the step, from one; zero while one is being prepared. */
    int position; /* Of the text in CREATE FUNCTION; zero in a call. */
    Arena *scratch;

    /* How a row of the last step becomes a result. */
    const RecordFields *fields; /* NULL if its one column is the result. */
    const Formula **casts;      /* For each column; NULL where none is needed. */
    bool gives_whole_row;       /* Its one column is a record that must have those fields. */
} Body;

static void add_context(Error *error, void *argument) {
    const Body *body = argument;
    const char *place = body->running    ? error_format(" statement %d", body->running)
                        : body->position ? ""
                                         : " during startup";
    arena_reset(body->scratch);
    if (error->position && !error->query && body->position) {
        error->position += body->position - 1;
        return;
    }
    if (error->position && !error->query)
        error->query = body->routine->body;
    error_add_context(error,
                      error_format("SQL function \"%s\"%s", body->routine->object.name, place));
}

/* Parameters by name. */

static Expression *parameter_named(const Body *body, Binder *binder, const char *name,
                                   int position) {
    for (int i = 0; name && i < body->inputs.count; i++) {
        const char *own = ((const RoutineParameter *)body->inputs.items[i])->name;
        if (own && strcmp(own, name) == 0)
            return bind_parameter(binder, i + 1, position);
    }
    return NULL;
}

static Expression *field_named(Binder *binder, Expression *record, const char *name) {
    const RecordFields *fields = record ? fields_of_record(binder, record) : NULL;
    int index = fields && name ? record_find_field(fields, name) : -1;
    return index >= 0 ? make_field(binder, record, fields, index) : name ? NULL : record;
}

/* [function.]parameter[.field], or [function.]parameter.* */
static Expression *find_parameter(OuterNames *names, Binder *binder, const Syntax *syntax,
                                  bool is_last_resort UNUSED) {
    const Body *body = (const Body *)names;
    int position = syntax->position;
    if (syntax->kind == SYNTAX_PARAMETER)
        return bind_parameter(binder, syntax->parameter, position);
    const char *function = body->routine->object.name, *name = syntax->column.name;
    const char *outermost = syntax->column.schema, *qualifier = syntax->column.table;
    if (syntax->column.database || (outermost && strcmp(outermost, function) != 0))
        return NULL;
    Expression *parameter = !qualifier || (!outermost && strcmp(qualifier, function) == 0)
                                ? parameter_named(body, binder, name, position)
                                : NULL;
    return parameter
               ? parameter
               : field_named(binder, parameter_named(body, binder, qualifier, position), name);
}

/* Preparing. */

static _Noreturn void raise_mismatch(const Body *body, Arena *arena, const char *detail) {
    const Routine *routine = body->routine;
    const char *type =
        routine->result_relation
            ? print_relation(body->session, arena, routine->result_relation, (PrintOptions){0})
            : print_type(body->session, arena, routine->result, NO_TYPMOD, (PrintOptions){0});
    error_raise(&(Error){
        .sqlstate = SQLSTATE_INVALID_FUNCTION_DEFINITION,
        .message = error_format("return type mismatch in function declared to return %s", type),
        .detail = detail,
    });
}

static _Noreturn void raise_no_result(const Body *body, Arena *arena) {
    raise_mismatch(body, arena,
                   "Function's final statement must be SELECT or INSERT/UPDATE/DELETE RETURNING.");
}

static void parse_steps(Body *body, Arena *arena) {
    Lease *lease = lease_create(&body->session->dialogue->pool, arena);
    body->script = script_in(lease, arena_copy_string(lease->arena, body->routine->body));
    List statements = parse_statements(lease->arena, body->script->text, body->script->length);
    body->step_count = statements.count;
    body->steps = ARENA_ARRAY(arena, Step, statements.count);
    for (int i = 0; i < statements.count; i++)
        body->steps[i] = (Step){statements.items[i], arena_create_child(arena)};
    if (body->result_type != &type_void &&
        !(statements.count && statement_is_query(list_last(statements))))
        raise_no_result(body, arena);
}

static Body body_for(Session *session, Arena *arena, const Builtin *function,
                     const Type *result_type) {
    const Routine *routine = function->user->routine;
    return (Body){{find_parameter, .conflict = CONFLICT_USE_COLUMN},
                  session,
                  routine,
                  function->user,
                  result_type,
                  routine_inputs(arena, routine),
                  .scratch = arena_create_child(arena)};
}

static bool is_assignable(const Type *source, const Type *target) {
    return source == target || cast_find(source, target, CAST_ASSIGNMENT).method != CAST_IMPOSSIBLE;
}

static const Formula *build_cast(const Body *body, Arena *arena, const ResultColumn *column,
                                 const Type *type, int32_t typmod) {
    if (column->type == type && (typmod == NO_TYPMOD || typmod == column->typmod))
        return NULL;
    return formula_build(body->session, arena,
                         &(FormulaRequest){.text = "value",
                                           .clause = CLAUSE_EXECUTE_PARAMETER,
                                           .value_type = column->type,
                                           .type = type,
                                           .typmod = typmod});
}

static void match_value(Body *body, Arena *arena, ResultShape shape) {
    if (shape.column_count != 1)
        raise_mismatch(body, arena, "Final statement must return exactly one column.");
    if (!is_assignable(shape.columns[0].type, body->result_type))
        raise_mismatch(
            body, arena,
            arena_format(arena, "Actual return type is %s.", shape.columns[0].type->sql_name));
    body->casts[0] = build_cast(body, arena, shape.columns, body->result_type, NO_TYPMOD);
}

static void match_fields(Body *body, Arena *arena, ResultShape shape) {
    const RecordFields *fields = body->fields;
    for (int i = 0; i < shape.column_count; i++) {
        if (i == fields->count)
            raise_mismatch(body, arena, "Final statement returns too many columns.");
        if (!is_assignable(shape.columns[i].type, fields->types[i]))
            raise_mismatch(
                body, arena,
                arena_format(arena, "Final statement returns %s instead of %s at column %d.",
                             shape.columns[i].type->sql_name, fields->types[i]->sql_name, i + 1));
        body->casts[i] = build_cast(body, arena, &shape.columns[i], fields->types[i],
                                    fields->typmods ? fields->typmods[i] : NO_TYPMOD);
    }
    if (shape.column_count < fields->count)
        raise_mismatch(body, arena, "Final statement returns too few columns.");
}

static const RecordFields *fields_of_shape(Arena *arena, ResultShape shape) {
    RecordFields fields = shape_fields(arena, &shape);
    return arena_copy(arena, &fields, sizeof fields);
}

static void match_result(Body *body, Arena *arena, const Program *program) {
    const Type *type = body->result_type;
    ResultShape shape = program->shape;
    if (!program->returns_rows)
        raise_no_result(body, arena);
    body->casts = ARENA_ARRAY(arena, const Formula *, shape.column_count);
    body->fields = NULL;
    const RecordFields *declared = body->function->result_fields;
    bool is_record = shape.column_count == 1 && type_is_record(shape.columns[0].type);
    body->gives_whole_row = is_record && declared && shape.columns[0].type == &type_record;
    if (body->gives_whole_row) {
        body->fields = declared;
        return;
    }
    if ((type != &type_record && type->kind != KIND_COMPOSITE) || (is_record && !declared)) {
        match_value(body, arena, shape);
        return;
    }
    body->fields = type->kind == KIND_COMPOSITE    ? type->details
                   : body->function->result_fields ? body->function->result_fields
                                                   : fields_of_shape(arena, shape);
    match_fields(body, arena, shape);
}

static bool gives_result(const Body *body, const Step *step) {
    return step == &body->steps[body->step_count - 1] && body->result_type != &type_void;
}

static void prepare_step(Body *body, Step *step) {
    if (step->program && program_revalidate(body->session, step->program))
        return;
    step->program = NULL;
    arena_reset(step->arena);
    bool is_check = body->position != 0;
    const Program *program =
        program_build(body->session, step->arena,
                      &(ProgramRequest){.statement = step->statement,
                                        .parameter_types = body->function->argument_types,
                                        .parameter_count = body->function->argument_count,
                                        .outer_names = &body->names,
                                        .binds_only = is_check,
                                        .needs_no_rights = is_check});
    if (gives_result(body, step))
        match_result(body, step->arena, program);
    step->program = program;
}

void sql_body_check(Session *session, Arena *arena, const Routine *routine, int body_position) {
    Body body =
        body_for(session, arena, routine_as_builtin(session, arena, routine), routine->result);
    body.position = body_position;
    Surroundings outer;
    surroundings_enter(&outer, session, arena, routine);
    ErrorFrame frame = {add_context, &body};
    error_frame_push(&frame);
    parse_steps(&body, arena);
    for (int i = 0; i < body.step_count && !routine_is_polymorphic(routine); i++)
        if (statement_is_query(body.steps[i].statement))
            prepare_step(&body, &body.steps[i]);
    error_frame_pop(&frame);
    surroundings_leave(&outer);
}

/* Running. */

/* What an anonymous record holds is known only once there is one. */
static Value result_of_record(const Body *body, Arena *arena, Value value) {
    if (value.is_null)
        return value;
    Record record = record_unpack(arena, &type_record, value);
    bool fits = record.count == body->fields->count;
    for (int i = 0; fits && i < record.count; i++)
        fits = record.types[i] == body->fields->types[i];
    if (!fits)
        raise_error(SQLSTATE_DATATYPE_MISMATCH,
                    "function return row and query-specified return row do not match");
    return record_build(arena, body->fields, record.values);
}

static Value result_of_row(const Body *body, Arena *arena, const Value *row) {
    if (body->gives_whole_row)
        return result_of_record(body, arena, row[0]);
    int count = body->fields ? body->fields->count : 1;
    Value *values = ARENA_ARRAY(arena, Value, count);
    for (int i = 0; i < count; i++)
        values[i] = body->casts[i] ? formula_evaluate(body->casts[i], arena,
                                                      &body->session->environment, &row[i])
                                   : row[i];
    if (!body->fields)
        return values[0];
    return body->result_type == &type_record
               ? record_build(arena, body->fields, values)
               : record_build_composite(arena, body->result_type, values);
}

static void run_command(Body *body, const Step *step, const Call *call) {
    const Statement *statement = step->statement;
    if (statement_controls_transaction(statement))
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "%s is not allowed in an SQL function",
                    statement_tag(statement));
    if (statement_copies_with_client(statement))
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "cannot COPY to/from client in an SQL function");
    require_volatile(body->routine->volatility, statement_tag(statement));
    body->running = (int)(step - body->steps) + 1;
    nested_command_run(
        &(Command){body->session, body->scratch, statement, .script = body->script,
                   .parameter_types = body->function->argument_types, .parameters = call->arguments,
                   .parameter_count = call->argument_count, .outer_names = &body->names});
}

static void run_query(Body *body, Step *step, const Invocation *invocation) {
    prepare_step(body, step);
    if (step->program->write_name)
        require_volatile(body->routine->volatility, step->program->write_name);
    body->running = (int)(step - body->steps) + 1;
    Execution *execution =
        execution_start(body->session, body->scratch, step->program, invocation->call->arguments,
                        (ExecutionOptions){.snapshot = invocation->snapshot});
    Arena *row_arena = arena_create_child(body->scratch);
    for (const Value *row; (row = execution_next(execution)); arena_reset(row_arena)) {
        if (!gives_result(body, step))
            continue;
        Value result = result_of_row(body, row_arena, row);
        row_store_append(invocation->results, &result);
        if (!body->routine->returns_set)
            break;
    }
    execution_finish(execution);
}

static Body *body_of_call(const Call *call) {
    if (!*call->cache) {
        Body body = body_for(call->environment->session, call->cache_arena, call->builtin,
                             call->result_type);
        *call->cache = arena_copy(call->cache_arena, &body, sizeof body);
    }
    return *call->cache;
}

void sql_body_run(const Invocation *invocation) {
    const Call *call = invocation->call;
    Body *body = body_of_call(call);
    ErrorFrame frame = {add_context, body};
    error_frame_push(&frame);
    if (!body->steps)
        parse_steps(body, call->cache_arena);
    for (Step *step = body->steps; step < body->steps + body->step_count; step++) {
        if (statement_is_query(step->statement))
            run_query(body, step, invocation);
        else
            run_command(body, step, call);
        body->running = 0;
        arena_reset(body->scratch);
    }
    error_frame_pop(&frame);
}
