/* Binding a body's SQL to its variables, keeping the plans, and evaluating expressions. */
#include "executor/names.h"
#include "executor/plpgsql/interpreter.h"
#include "executor/run/evaluate.h"

static Read *note_read(VariableNames *names, Binder *binder, const PlVariable *variable) {
    const Frame *frame = names->frame;
    int number = variable->number;
    for (int i = 0; i < names->reads.count; i++)
        if (((Read *)names->reads.items[i])->variable == number)
            return names->reads.items[i];
    Read read = {number, frame->types[number], frame->holders[number].fields};
    list_append(binder->arena, &names->reads, arena_copy(binder->arena, &read, sizeof read));
    return list_last(names->reads);
}

/* A plan keeps the names, and a cursor may keep the plan after the unit that has them has gone. */
static const RecordFields *copy_fields(Arena *arena, const RecordFields *fields) {
    if (!fields)
        return NULL;
    const char **names = ARENA_ARRAY(arena, const char *, fields->count);
    for (int i = 0; i < fields->count; i++)
        names[i] = arena_copy_string(arena, fields->names[i]);
    return arena_copy(arena, &(RecordFields){fields->count, fields->types, names}, sizeof *fields);
}

static Expression *read_variable(VariableNames *names, Binder *binder, const PlVariable *variable,
                                 int position) {
    Expression *use = bind_parameter(binder, variable->number + 1, position);
    use->typmod = names->frame->unit->declared[variable->number].typmod;
    use->parameter_fields = copy_fields(binder->arena, note_read(names, binder, variable)->fields);
    return use;
}

static Expression *find_numbered(VariableNames *names, Binder *binder, const Syntax *syntax) {
    int used;
    const char *name = arena_format(binder->arena, "$%d", syntax->parameter);
    const PlVariable *variable = pl_find_variable(names->names, name, NULL, NULL, &used);
    if (!variable)
        raise_error_at(syntax->position, SQLSTATE_UNDEFINED_PARAMETER, "there is no parameter %s",
                       name);
    return read_variable(names, binder, variable, syntax->position);
}

/* [label.]variable[.field], or [label.]variable.* */
static Expression *find_variable(OuterNames *base, Binder *binder, const Syntax *syntax,
                                 bool is_last_resort) {
    VariableNames *names = (VariableNames *)base;
    if (syntax->kind == SYNTAX_PARAMETER)
        return find_numbered(names, binder, syntax);
    const Frame *frame = names->frame;
    const char *all[] = {syntax->column.schema, syntax->column.table,
                         syntax->column.name ? syntax->column.name : "*", NULL};
    int count = all[0] ? 3 : all[1] ? 2 : 1, used;
    const char *const *parts = all + 3 - count;
    const PlVariable *variable =
        pl_find_variable(names->names, parts[0], parts[1], frame->unit->has_fields, &used);
    if (!variable || syntax->column.database || count - used > 1)
        return NULL;
    if (count == used)
        return read_variable(names, binder, variable, syntax->position);
    const RecordFields *fields = variable_fields(frame, variable->number);
    const char *field = syntax->column.name;
    if (!is_last_resort && (!fields || (field && record_find_field(fields, field) < 0)))
        return NULL;
    require_fields(frame, variable, syntax->position);
    Expression *record = read_variable(names, binder, variable, syntax->position);
    return field ? make_field(binder, record, fields, require_field(frame, variable, field, 0))
                 : record;
}

static const char *find_cursor(OuterNames *base, Binder *binder, const char *name) {
    VariableNames *names = (VariableNames *)base;
    int used;
    const PlVariable *variable = pl_find_variable(names->names, name, NULL, NULL, &used);
    if (!variable || names->frame->types[variable->number] != &type_refcursor)
        return name;
    Value value = names->frame->values[variable->number];
    if (value.is_null)
        raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED, "cursor variable \"%s\" is null", name);
    return note_read(names, binder, variable)->cursor_name = value_to_string(binder->arena, value);
}

VariableNames variable_names(const Frame *frame, const PlSql *sql) {
    return (VariableNames){
        {find_variable, find_cursor, frame->unit->body->conflict, frame->transitions},
        frame,
        sql->names};
}

static bool fits_variables(const Frame *frame, const SqlPlan *plan) {
    for (int i = 0; i < plan->reads.count; i++) {
        const Read *read = plan->reads.items[i];
        int number = read->variable;
        if (read->type != frame->types[number] || read->fields != frame->holders[number].fields ||
            (read->cursor_name &&
             !value_is_identical(AS_BYTES, value_string(read->cursor_name), frame->values[number])))
            return false;
    }
    return true;
}

static const Expression *simple_expression(const PlSql *sql, const Program *program) {
    const Query *query = program->query;
    if (sql->kind == PL_SQL_STATEMENT || query->kind != QUERY_SELECT || query->targets.count != 1 ||
        query->from || query->where || query->is_grouped || query->window_calls.count ||
        query->set_calls.count || query->offset || query->limit)
        return NULL;
    Expression *expression = query_target(query, 0)->expression;
    return expression_contains(expression, EXPRESSION_SUBQUERY) ? NULL : expression;
}

static SqlPlan *build_plan(Frame *frame, const PlSql *sql, Arena *holder, bool is_cursor) {
    Lease *lease = lease_create(&frame->session->dialogue->pool, holder);
    lease_hold(frame->unit->syntax, lease->arena);
    VariableNames names = variable_names(frame, sql);
    const Program *program =
        program_build(frame->session, lease->arena,
                      &(ProgramRequest){sql->statement, frame->types,
                                        frame->unit->body->variables.count, .is_cursor = is_cursor,
                                        .is_sensitive = is_cursor, .outer_names = &names.base});
    SqlPlan plan = {script_in(lease, sql->text), program, names.reads,
                    simple_expression(sql, program), arena_create_child(lease->arena)};
    if (plan.simple && sql->kind == PL_SQL_ASSIGNMENT)
        plan.write = element_write_of(plan.simple);
    return arena_copy(lease->arena, &plan, sizeof plan);
}

static SqlPlan *current_plan(Frame *frame, const PlSql *sql, Arena *holder, bool is_cursor) {
    SqlPlan **kept = &frame->unit->plans[sql->number];
    if (*kept && fits_variables(frame, *kept) &&
        program_revalidate(frame->session, (*kept)->program)) {
        lease_hold((*kept)->script->lease, holder);
        return *kept;
    }
    SqlPlan *plan = build_plan(frame, sql, holder, is_cursor);
    if (*kept)
        lease_release((*kept)->script->lease);
    lease_retain(plan->script->lease);
    return *kept = plan;
}

void settle_reads(Frame *frame, const SqlPlan *plan, int except) {
    for (int i = 0; i < plan->reads.count; i++) {
        int number = ((const Read *)plan->reads.items[i])->variable;
        if (frame->holders[number].tail && number != except)
            variable_settle(frame, number);
    }
}

SqlPlan *plan_for(Frame *frame, const PlSql *sql, Arena *holder, bool is_cursor) {
    SqlPlan *plan = current_plan(frame, sql, holder, is_cursor);
    settle_reads(frame, plan, -1);
    return plan;
}

/* A simple expression has no table to lock, so little can change. */
SqlPlan *simple_plan(Frame *frame, const PlSql *sql) {
    Session *session = frame->session;
    SqlPlan *plan = frame->unit->plans[sql->number];
    if (plan && !plan->simple)
        return NULL;
    if (plan && plan->program->catalog_version == catalog_version(session->catalog) &&
        plan->program->names_version == names_version(session) && fits_variables(frame, plan)) {
        lease_hold(plan->script->lease, frame_scratch(frame));
        return plan;
    }
    frame->sql = sql;
    plan = current_plan(frame, sql, frame_scratch(frame), false);
    frame->sql = NULL;
    return plan->simple ? plan : NULL;
}

/* Privileges can change only with the role or the catalog, and then so does the plan. */
static Execution *new_state(Session *session, Arena *arena, const Program *program) {
    program_require_privileges(session, program);
    return execution_create(arena, &session->environment, program->slot_count,
                            program->state_count);
}

static Execution *take_state(Frame *frame, SqlPlan *plan) {
    if (plan->is_being_evaluated) /* By a call further out. */
        return new_state(frame->session, frame_scratch(frame), plan->program);
    if (!plan->state)
        plan->state = new_state(frame->session, plan->state_arena, plan->program);
    plan->is_being_evaluated = true;
    frame->evaluating = plan;
    return plan->state;
}

void abandon_evaluation(Frame *frame) {
    SqlPlan *plan = frame->evaluating;
    if (!plan)
        return;
    frame->evaluating = NULL;
    plan->is_being_evaluated = false;
    plan->state = NULL;
    arena_reset(plan->state_arena);
}

Value evaluate_simple(Frame *frame, SqlPlan *plan, const Expression *part) {
    const Snapshot *snapshot = frame->invocation.snapshot;
    transaction_start_statement(frame->session->transaction);
    Execution *state = take_state(frame, plan);
    state->parameters = frame->values;
    state->session = snapshot ? frame->session : NULL;
    if (snapshot)
        state->snapshot = (Snapshot){snapshot->time, snapshot->command};
    Value value = evaluate(part, &(Context){state->slots, frame_scratch(frame), state});
    if (frame->evaluating)
        plan->is_being_evaluated = false;
    frame->evaluating = NULL;
    return value;
}

static Typed evaluate_query(Frame *frame, const PlSql *sql) {
    Stream *rows = stream_open(frame, &(PlQuery){sql}, FOR_STATEMENT);
    if (rows->shape.column_count != 1)
        raise_error(SQLSTATE_SYNTAX_ERROR, "%s returned %d columns",
                    sql->kind == PL_SQL_ASSIGNMENT ? "assignment source" : "query",
                    rows->shape.column_count);
    const Value *row = stream_next(rows);
    Typed result = {row ? value_copy(frame_scratch(frame), row[0]) : value_null(),
                    rows->shape.columns[0].type, rows->shape.columns[0].typmod};
    if (row && stream_next(rows))
        error_raise(&(Error){.sqlstate = SQLSTATE_CARDINALITY_VIOLATION,
                             .message = "query returned more than one row",
                             .context = error_format("query: %s", sql->text)});
    stream_close(rows);
    return result;
}

Typed evaluate_sql(Frame *frame, const PlSql *sql) {
    SqlPlan *plan = simple_plan(frame, sql);
    if (!plan)
        return evaluate_query(frame, sql);
    settle_reads(frame, plan, -1);
    const Expression *whole = plan->simple;
    return (Typed){evaluate_simple(frame, plan, whole), whole->type, whole->typmod};
}

Value evaluate_as(Frame *frame, const PlSql *sql, const Type *type) {
    return convert_value(frame, evaluate_sql(frame, sql), type, NO_TYPMOD);
}

bool evaluate_condition(Frame *frame, const PlSql *sql) {
    return !sql || value_is_true(evaluate_as(frame, sql, &type_bool));
}
