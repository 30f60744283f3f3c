/* Expanding the calls of routines in an index's expression.
 *
 * Keys are made on any thread and during recovery, where there is no session to run a body in. So a
 * call with constant arguments gives way to its value, and any other to the function's body, which
 * must be one expression. */
#include "executor/bind/binder.h"
#include "executor/plan/plan.h"
#include "executor/routine/function.h"
#include "executor/routine/surroundings.h"
#include "parser/parser.h"

static _Noreturn void refuse(const Expression *call) {
    error_raise(&(Error){
        .sqlstate = SQLSTATE_FEATURE_NOT_SUPPORTED,
        .message = error_format("calling function \"%s\" from an index is not supported",
                                call->builtin->name),
        .hint = "An index can call a function whose body is one immutable expression of its "
                "parameters, with no query.",
    });
}

/* NULL if the statement is more than a SELECT of one expression. */
static const Syntax *only_expression(const Statement *statement) {
    const SelectSyntax *select = statement->kind == STATEMENT_SELECT ? statement->select : NULL;
    if (!select || select->kind != SELECT_PLAIN || select->targets.count != 1 || select->with ||
        select->from.count || select->where || select->having || select->limit || select->offset)
        return NULL;
    return ((const TargetSyntax *)select->targets.items[0])->expression;
}

static const Syntax *body_expression(Arena *arena, const Routine *routine) {
    if (routine->language == LANGUAGE_SQL) {
        List statements = parse_statements(arena, routine->body, strlen(routine->body));
        return statements.count == 1 ? only_expression(statements.items[0]) : NULL;
    }
    PlHeader header = routine_plpgsql_header(arena, routine);
    const PlStatement *block = parse_plpgsql(arena, routine->body, &header, &(int){0})->block;
    const PlStatement *first = block->block.body.count ? block->block.body.items[0] : NULL;
    if (!first || first->kind != PL_RETURN || !first->value || block->block.variables.count ||
        block->block.handlers.count)
        return NULL;
    return only_expression(first->value->statement);
}

typedef struct Arguments {
    OuterNames names;
    const Expression *call;
} Arguments;

static bool names_parameter(const Syntax *syntax, const Routine *routine,
                            const RoutineParameter *parameter, int number) {
    if (syntax->kind == SYNTAX_PARAMETER)
        return syntax->parameter == number;
    const char *qualifier = syntax->column.table, *name = syntax->column.name;
    return name && parameter->name && strcmp(name, parameter->name) == 0 &&
           (!qualifier || strcmp(qualifier, routine->object.name) == 0);
}

static Expression *find_argument(OuterNames *names, Binder *binder, const Syntax *syntax,
                                 bool is_last_resort UNUSED) {
    const Expression *call = ((const Arguments *)names)->call;
    const Routine *routine = call->builtin->user->routine;
    List inputs = routine_inputs(binder->arena, routine);
    for (int i = 0; i < inputs.count; i++)
        if (names_parameter(syntax, routine, inputs.items[i], i + 1))
            return expression_copy(binder->arena, call->arguments[i]);
    refuse(call);
}

/* Whether no setting and no catalog has a say in how its values are written. */
static bool has_fixed_text(const Type *type) {
    static const Oid others[] = {TYPE_BOOL, TYPE_INT2, TYPE_INT4,  TYPE_INT8,   TYPE_NUMERIC,
                                 TYPE_UUID, TYPE_JSON, TYPE_JSONB, TYPE_UNKNOWN};
    type = type_base(type);
    if (type_is_array(type))
        return has_fixed_text(type->element);
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (type->oid == others[i])
            return true;
    return type->category == CATEGORY_STRING;
}

/* These are STABLE only because they write values of any type, which is why people wrap them in an
 * IMMUTABLE function. With the right arguments, that is the truth. */
static Visit trust_fixed_text(Expression *call, void *arena) {
    static const char *const writers[] = {"array_to_string",
                                          "concat",
                                          "concat_ws",
                                          "format",
                                          "||",
                                          "quote_literal",
                                          "to_json",
                                          "to_jsonb",
                                          "jsonb_build_array",
                                          "jsonb_build_object"};
    if (call->kind != EXPRESSION_CALL || call->builtin->user || call->builtin->volatility != STABLE)
        return VISIT_ARGUMENTS;
    bool is_fixed = false;
    for (size_t i = 0; i < COUNT_OF(writers); i++)
        is_fixed |= strcmp(call->builtin->name, writers[i]) == 0;
    for (int i = 0; i < call->argument_count; i++)
        is_fixed &= has_fixed_text(call->arguments[i]->type);
    if (is_fixed) {
        Builtin *fixed = arena_copy(arena, call->builtin, sizeof *fixed);
        fixed->volatility = IMMUTABLE;
        call->builtin = fixed;
    }
    return VISIT_ARGUMENTS;
}

static Expression *bind_body(Binder *binder, const Expression *call) {
    const Routine *routine = call->builtin->user->routine;
    Arguments arguments = {{find_argument, .conflict = CONFLICT_USE_VARIABLE}, call};
    Binder inner = *binder;
    inner.outer_names = &arguments.names;
    inner.is_in_stored_text = false;
    Surroundings outer;
    surroundings_enter(&outer, binder->session, binder->arena, routine);
    ErrorFrame frame = {forget_position};
    error_frame_push(&frame);
    const Syntax *syntax = body_expression(binder->arena, routine);
    Expression *value = syntax ? bind_expression(&inner, syntax) : NULL;
    error_frame_pop(&frame);
    surroundings_leave(&outer);
    value = value ? try_coerce(binder, value, call->type, NO_TYPMOD, CAST_ASSIGNMENT) : NULL;
    if (value && routine->volatility == IMMUTABLE)
        expression_walk(value, trust_fixed_text, binder->arena);
    if (!value || expression_volatility(value) != IMMUTABLE)
        refuse(call);
    return value;
}

static Expression *null_if_any_is(Binder *binder, const Expression *call, Expression *value) {
    List parts = {0};
    for (int i = 0; i < call->argument_count; i++) {
        if (type_is_record(call->arguments[i]->type))
            refuse(call); /* IS NULL would also hold for a row of nulls. */
        list_append(binder->arena, &parts,
                    make_unary(binder, EXPRESSION_IS, &type_bool,
                               expression_copy(binder->arena, call->arguments[i])));
        list_append(binder->arena, &parts,
                    expression_constant(binder->arena, call->type, value_null()));
    }
    list_append(binder->arena, &parts, value);
    return make_node(binder, EXPRESSION_CASE, call->type, parts);
}

Expression *expand_routine_call(Binder *binder, const Expression *call) {
    Expression *folded = expression_copy(binder->arena, call);
    plan_formula(&binder->session->environment, binder->arena, folded, binder->program->slot_count,
                 binder->program->state_count);
    if (folded->kind == EXPRESSION_CONSTANT)
        return expression_constant(binder->arena, call->type, folded->constant);
    Expression *value = bind_body(binder, call);
    return call->builtin->flags & STRICT && call->argument_count
               ? null_if_any_is(binder, call, value)
               : value;
}
