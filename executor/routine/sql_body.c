/* Each place that calls a function keeps a Body for the rest of its statement. A recursive call is
 * in another execution, so no Body is ever entered twice. */
#include "executor/routine/sql_body.h"

#include "executor/command/command.h"
#include "executor/formula.h"
#include "executor/print/print.h"
#include "executor/routine/function.h"
#include "executor/routine/surroundings.h"
#include "executor/run/execution.h"
#include "parser/parser.h"
#include "types/builtin_types.h"

typedef struct Step {
    const Statement *statement;
    Arena *arena; /* Of the program and, in the last step, the casts. */
    const Program *program;
} Step;

typedef struct Body {
    Session *session;
    const Routine *routine;
    const UserFunction *function;
    const Type *result_type;
    NamedParameters names;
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
    error->position = error->position && body->position ? error->position + body->position - 1 : 0;
    if (!error->position)
        error_add_context(error,
                          error_format("SQL function \"%s\"%s", body->routine->object.name, place));
}

/* Preparing. */

static bool is_query(const Statement *statement) {
    StatementKind kind = statement->kind;
    return kind == STATEMENT_SELECT || kind == STATEMENT_INSERT || kind == STATEMENT_UPDATE ||
           kind == STATEMENT_DELETE || kind == STATEMENT_MERGE;
}

/* Those that cannot pull anything from under the statement that is calling. */
static bool is_harmless_command(const Statement *statement) {
    StatementKind kind = statement->kind;
    return kind == STATEMENT_NOTIFY || kind == STATEMENT_LOCK || kind == STATEMENT_SET ||
           kind == STATEMENT_RESET;
}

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
    const char *text = body->routine->body;
    List statements = parse_statements(arena, text, strlen(text));
    body->step_count = statements.count;
    body->steps = ARENA_ARRAY(arena, Step, statements.count);
    for (int i = 0; i < statements.count; i++) {
        const Statement *statement = statements.items[i];
        if (!is_query(statement) && !is_harmless_command(statement))
            raise_unsupported(statement->start + 1, "%s in an SQL function",
                              statement_tag(statement));
        body->steps[i] = (Step){statement, arena_create_child(arena)};
    }
    if (body->result_type != &type_void && !(statements.count && is_query(list_last(statements))))
        raise_no_result(body, arena);
}

static Body body_for(Session *session, Arena *arena, const Builtin *function,
                     const Type *result_type) {
    const Routine *routine = function->user->routine;
    List inputs = routine_inputs(arena, routine);
    const char **names = ARENA_ARRAY(arena, const char *, inputs.count);
    for (int i = 0; i < inputs.count; i++)
        names[i] = ((const RoutineParameter *)inputs.items[i])->name;
    return (Body){session,
                  routine,
                  function->user,
                  result_type,
                  {routine->object.name, names},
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
    const Type **types = ARENA_ARRAY(arena, const Type *, shape.column_count);
    const char **names = ARENA_ARRAY(arena, const char *, shape.column_count);
    for (int i = 0; i < shape.column_count; i++) {
        types[i] = shape.columns[i].type;
        names[i] = shape.columns[i].name;
    }
    return arena_copy(arena, &(RecordFields){shape.column_count, types, names},
                      sizeof(RecordFields));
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
                                        .parameter_names = &body->names,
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
    for (int i = 0; i < body.step_count; i++)
        if (is_query(body.steps[i].statement))
            prepare_step(&body, &body.steps[i]);
    error_frame_pop(&frame);
    surroundings_leave(&outer);
}

/* Running. */

static void require_volatile(const Body *body, const char *what) {
    if (body->routine->volatility != VOLATILE)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "%s is not allowed in a non-volatile function",
                    what);
}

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

static void run_command(Body *body, const Step *step) {
    const char *tag = statement_tag(step->statement);
    require_volatile(body, tag);
    body->running = (int)(step - body->steps) + 1;
    catalog_refresh(body->session->catalog);
    command_methods(step->statement)
        ->run(&(Command){body->session, body->scratch, step->statement, body->routine->body,
                         .tag = tag});
}

/* Only a volatile function takes snapshots of its own. Any other sees what its caller does. */
static void run_query(Body *body, Step *step, const Call *call, RowStore *results) {
    prepare_step(body, step);
    if (step->program->write_name)
        require_volatile(body, step->program->write_name);
    body->running = (int)(step - body->steps) + 1;
    bool shares = body->routine->volatility != VOLATILE && call->caller->session;
    Execution *execution =
        execution_start(body->session, body->scratch, step->program, call->arguments,
                        (ExecutionOptions){.snapshot = shares ? &call->caller->snapshot : NULL});
    Arena *row_arena = arena_create_child(body->scratch);
    for (const Value *row; (row = execution_next(execution)); arena_reset(row_arena)) {
        if (!gives_result(body, step))
            continue;
        Value result = result_of_row(body, row_arena, row);
        row_store_append(results, &result);
        if (!body->routine->returns_set)
            break;
    }
    execution_finish(execution);
}

static Body *body_of_call(const Call *call) {
    Session *session = call->environment->session;
    if (!session)
        raise_unsupported(0, "calling an SQL function from an index or a generated column");
    if (!*call->cache) {
        Body body = body_for(session, call->cache_arena, call->builtin, call->result_type);
        *call->cache = arena_copy(call->cache_arena, &body, sizeof body);
    }
    return *call->cache;
}

static RowStore run_body(const Call *call) {
    stack_check();
    interrupt_check();
    Body *body = body_of_call(call);
    RowStore results = {call->arena, 1};
    Surroundings outer;
    surroundings_enter(&outer, body->session, call->arena, body->routine);
    ErrorFrame frame = {add_context, body};
    error_frame_push(&frame);
    if (!body->steps)
        parse_steps(body, call->cache_arena);
    for (Step *step = body->steps; step < body->steps + body->step_count; step++) {
        if (is_query(step->statement))
            run_query(body, step, call, &results);
        else
            run_command(body, step);
        body->running = 0;
        arena_reset(body->scratch);
    }
    error_frame_pop(&frame);
    surroundings_leave(&outer);
    return results;
}

Value sql_function_call(const Call *call) {
    List rows = run_body(call).rows;
    return rows.count ? *(const Value *)rows.items[0] : value_null();
}

typedef struct ResultSet {
    List rows;
    int next;
} ResultSet;

static void *start_set(const Call *call) {
    return arena_copy(call->arena, &(ResultSet){run_body(call).rows}, sizeof(ResultSet));
}

static bool next_in_set(void *state, const Call *call UNUSED, Value *columns) {
    ResultSet *set = state;
    if (set->next == set->rows.count)
        return false;
    columns[0] = *(const Value *)set->rows.items[set->next++];
    return true;
}

const SetFunction sql_set_function = {start_set, next_in_set};
