#include "executor/formula.h"

#include "executor/bind/binder.h"
#include "executor/run/operator.h"
#include "parser/parser.h"

static Visit note_column(Expression *expression, void *argument) {
    Formula *formula = argument;
    if (expression->kind == EXPRESSION_SLOT && expression->column.source)
        formula->column_count = MAXIMUM(formula->column_count, expression->column.index + 1);
    return VISIT_ARGUMENTS;
}

static Expression *bind_formula(Binder *binder, const FormulaRequest *request) {
    const Syntax *syntax =
        request->syntax ? request->syntax : parse_expression_text(binder->arena, request->text);
    Clause clause = binder->scope->clause = request->clause;
    if (clause == CLAUSE_CHECK || clause == CLAUSE_DOMAIN_CHECK)
        return bind_condition(binder, syntax, clause, "CHECK");
    if (clause == CLAUSE_INDEX_PREDICATE || clause == CLAUSE_COPY_WHERE)
        return bind_condition(binder, syntax, clause, "WHERE");
    if (clause == CLAUSE_POLICY)
        return bind_condition(binder, syntax, clause, "POLICY");
    if (clause == CLAUSE_TRIGGER_WHEN)
        return bind_condition(binder, syntax, clause, "WHEN");
    Expression *value = bind_expression(binder, syntax);
    if (request->type && type_is_polymorphic(request->type))
        return value;
    if (!request->type)
        return coerce_unknown_to_text(binder, value);
    return coerce_to_column(binder, value, request->column_name ? request->column_name : "?column?",
                            request->type, request->typmod);
}

static Slot add_row(Binder *binder, const Table *table, const char *name) {
    Range *range = range_for_formula(binder, table, name);
    scope_add_range(binder, range);
    return range->first_slot;
}

static void add_inputs(Binder *binder, const FormulaRequest *request, Formula *formula) {
    if (request->table && request->clause == CLAUSE_TRIGGER_WHEN) {
        formula->first_column = add_row(binder, request->table, "old");
        formula->first_new_column = add_row(binder, request->table, "new");
    } else if (request->table) {
        formula->first_column = add_row(binder, request->table, request->table->object.name);
    } else if (request->value_type) {
        binder->value_type = request->value_type;
        formula->first_column = binder->value_slot = binder_new_slots(binder, 1);
        formula->column_count = 1;
    }
}

/* A position in stored text would point somewhere else in the client's statement. */
static void forget_stored_position(Error *error, void *request) {
    if (!((const FormulaRequest *)request)->syntax)
        error->position = 0;
}

Formula *formula_build(Session *session, Arena *arena, const FormulaRequest *request) {
    Program program = {0};
    Binder binder = {session,
                     arena,
                     &program,
                     .binds_only = request->binds_only,
                     .needs_no_rights = request->needs_no_rights,
                     .keeps_dependencies = true,
                     .expands_routines = request->expands_routines,
                     .assigns_through_text = request->assigns_through_text,
                     .is_in_stored_text = !request->syntax};
    binder.runs_without_session =
        request->clause == CLAUSE_INDEX_EXPRESSION || request->clause == CLAUSE_INDEX_PREDICATE;
    Scope scope;
    scope_enter(&binder, &scope, &(Query){0});
    Formula *formula = ARENA_NEW(arena, Formula);
    add_inputs(&binder, request, formula);
    ErrorFrame frame = {forget_stored_position, (void *)request};
    error_frame_push(&frame);
    formula->expression = bind_formula(&binder, request);
    error_frame_pop(&frame);
    expression_walk(formula->expression, note_column, formula);
    formula->table = request->table ? request->table->object.oid : 0;
    formula->slot_count = program.slot_count;
    formula->state_count = program.state_count;
    formula->dependencies = program.dependencies;
    if (!request->binds_only)
        plan_formula(&session->environment, arena, formula->expression, program.slot_count,
                     program.state_count);
    return formula;
}

FormulaRun *formula_start(const Formula *formula, Arena *arena, const Environment *environment) {
    return execution_create(arena, environment, formula->slot_count, formula->state_count);
}

Value formula_run(const Formula *formula, FormulaRun *run, Arena *row_arena, const Value *columns) {
    for (int i = 0; i < formula->column_count; i++)
        run->slots[formula->first_column + i] = columns[i];
    return evaluate(formula->expression, &(Context){run->slots, row_arena, run});
}

Value formula_run_on_change(const Formula *formula, FormulaRun *run, Arena *row_arena,
                            const Value *old_row, const Value *new_row) {
    size_t size = (size_t)formula->column_count * sizeof(Value);
    if (old_row)
        memcpy(run->slots + formula->first_column, old_row, size);
    if (new_row)
        memcpy(run->slots + formula->first_new_column, new_row, size);
    return evaluate(formula->expression, &(Context){run->slots, row_arena, run});
}

Value formula_evaluate(const Formula *formula, Arena *arena, const Environment *environment,
                       const Value *columns) {
    return formula_run(formula, formula_start(formula, arena, environment), arena, columns);
}

Value formula_fit_to_domain(const Conversion *conversion, Value value) {
    Arena *arena = arena_create();
    ErrorFrame frame = {arena_destroy_on_error, arena};
    error_frame_push(&frame);
    Column member = {"member", type_base(conversion->type), NO_TYPMOD};
    Table source = {{.name = "container"}, 1, &member};
    FormulaRequest request = {.text = member.name,
                              .clause = CLAUSE_TRANSFORM,
                              .table = &source,
                              .type = conversion->type,
                              .typmod = NO_TYPMOD};
    const Formula *cast = formula_build(conversion->environment->session, arena, &request);
    value = value_copy(conversion->arena,
                       formula_evaluate(cast, arena, conversion->environment, &value));
    error_frame_pop(&frame);
    arena_destroy(arena);
    return value;
}
