/* The dispatch over kinds of expression, and the kinds that need no file of their own. */
#include "executor/bind/binder.h"
#include "executor/bind/variable.h"
#include "executor/names.h"

Expression *make_node(Binder *binder, ExpressionKind kind, const Type *type, List arguments) {
    Expression *node = expression_new(binder->arena, kind, type, arguments.count);
    for (int i = 0; i < arguments.count; i++)
        node->arguments[i] = arguments.items[i];
    return node;
}

Expression *make_unary(Binder *binder, ExpressionKind kind, const Type *type,
                       Expression *argument) {
    Expression *node = expression_new(binder->arena, kind, type, 1);
    node->arguments[0] = argument;
    node->position = argument->position;
    return node;
}

Expression *make_temporary(Binder *binder, const Expression *value) {
    Expression *reference =
        expression_slot(binder->arena, value->type, value->typmod, binder_new_slots(binder, 1));
    reference->column.is_temporary = true;
    reference->position = value->position;
    return reference;
}

static Expression *make_literal(Binder *binder, const Syntax *syntax) {
    Arena *arena = binder->arena;
    switch (syntax->kind) {
    case SYNTAX_BOOLEAN:
        return expression_constant(arena, &type_bool, value_bool(syntax->boolean));
    case SYNTAX_INTEGER:
        return expression_constant(
            arena, syntax->integer == (int32_t)syntax->integer ? &type_int4 : &type_int8,
            value_integer(syntax->integer));
    case SYNTAX_NUMBER:
        return expression_constant(arena, &type_numeric,
                                   value_from_text(arena, &binder->session->environment,
                                                   &type_numeric, syntax->string.text,
                                                   syntax->string.length));
    case SYNTAX_STRING:
        return expression_constant(
            arena, &type_unknown,
            value_copy(arena, value_bytes(syntax->string.text, syntax->string.length)));
    case SYNTAX_NULL:
        return expression_constant(arena, &type_unknown, value_null());
    default:
        return expression_constant(arena, &type_bit,
                                   value_from_text(arena, &binder->session->environment, &type_bit,
                                                   syntax->string.text, syntax->string.length));
    }
}

static Expression *bind_literal(Binder *binder, const Syntax *syntax) {
    Expression *constant = make_literal(binder, syntax);
    if (syntax->literal_number && binder->makes_variables)
        variable_add(binder->arena, &binder->program->variables, constant,
                     (Variable){.literal = syntax->literal_number - 1,
                                .is_negated = syntax->is_negated_literal});
    return constant;
}

Expression *bind_parameter(Binder *binder, int number, int position) {
    Program *program = binder->program;
    if (number < 1 || number > program->parameter_count)
        raise_error_at(position, SQLSTATE_UNDEFINED_PARAMETER, "there is no parameter $%d", number);
    const Type *type = program->parameter_types[number - 1];
    Expression *use =
        expression_new(binder->arena, EXPRESSION_PARAMETER, type ? type : &type_unknown, 0);
    use->parameter = number - 1;
    use->position = position;
    return use;
}

static Expression *bind_parameter_syntax(Binder *binder, const Syntax *syntax) {
    OuterNames *names = outer_names_in_force(binder);
    return names ? names->find(names, binder, syntax, true)
                 : bind_parameter(binder, syntax->parameter, syntax->position);
}

static Expression *refuse_default(Binder *binder UNUSED, const Syntax *syntax) {
    raise_error_at(syntax->position, SQLSTATE_SYNTAX_ERROR,
                   "DEFAULT is not allowed in this context");
}

static Expression *bind_connective(Binder *binder, const Syntax *syntax) {
    bool is_and = syntax->kind == SYNTAX_AND;
    Expression *node = expression_new(binder->arena, is_and ? EXPRESSION_AND : EXPRESSION_OR,
                                      &type_bool, syntax->list.count);
    for (int i = 0; i < node->argument_count; i++)
        node->arguments[i] = coerce_argument(binder, bind_expression(binder, syntax->list.items[i]),
                                             &type_bool, is_and ? "AND" : "OR");
    node->position = node->arguments[0]->position;
    return node;
}

static Expression *bind_not(Binder *binder, const Syntax *syntax) {
    Expression *operand = bind_expression(binder, syntax->operand);
    return make_unary(binder, EXPRESSION_NOT, &type_bool,
                      coerce_argument(binder, operand, &type_bool, "NOT"));
}

static Expression *bind_is(Binder *binder, const Syntax *syntax) {
    static const char *const names[][2] = {[IS_TRUE] = {"IS TRUE", "IS NOT TRUE"},
                                           [IS_FALSE] = {"IS FALSE", "IS NOT FALSE"},
                                           [IS_UNKNOWN] = {"IS UNKNOWN", "IS NOT UNKNOWN"}};
    Expression *operand = bind_expression(binder, syntax->test.operand);
    if (syntax->test.what != IS_NULL)
        operand = coerce_argument(binder, operand, &type_bool,
                                  names[syntax->test.what][syntax->test.negated]);
    Expression *test = make_unary(binder, EXPRESSION_IS, &type_bool, operand);
    test->test.what = syntax->test.what;
    test->test.is_negated = syntax->test.negated;
    return test;
}

static Expression *bind_cast(Binder *binder, const Syntax *syntax) {
    ResolvedType target = names_find_type(binder->session, syntax->cast.type, false);
    const Syntax *operand = syntax->cast.operand;
    const Type *base = type_base(target.type);
    note_dependency(binder, (target.type->element ? target.type->element : target.type)->oid, 0);
    Expression *value = operand->kind == SYNTAX_ARRAY && base->element
                            ? bind_array_as(binder, operand, base, target.typmod)
                            : bind_expression(binder, operand);
    return coerce_explicitly(binder, value, target.type, target.typmod, syntax->position);
}

static Expression *bind_collate(Binder *binder, const Syntax *syntax) {
    QualifiedName name = *syntax->collate.collation;
    Expression *operand = bind_expression(binder, syntax->collate.operand);
    if (operand->type != &type_unknown)
        require_collatable(operand->type, syntax->position);
    if (!names_is_collation(binder->session, name))
        raise_unsupported(syntax->position, "collation \"%s\"", names_dotted(name));
    return operand;
}

static void refuse_set_calls(const Binder *binder, Expression *choice, const char *construct) {
    if (binder->scope->has_set_calls && expression_contains(choice, EXPRESSION_SET_CALL))
        raise_error_at(choice->position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                       "set-returning functions are not allowed in %s", construct);
}

static Expression *bind_case(Binder *binder, const Syntax *syntax) {
    Expression *operand = NULL, *temporary = NULL;
    if (syntax->choice.operand) {
        operand = coerce_unknown_to_text(binder, bind_expression(binder, syntax->choice.operand));
        temporary = make_temporary(binder, operand);
    }
    int count = syntax->choice.whens.count;
    Expression *choice = expression_new(binder->arena, EXPRESSION_CASE, NULL, 2 * count + 1);
    Expression **results = ARENA_ARRAY(binder->arena, Expression *, count + 1);
    for (int i = 0; i < count; i++) {
        const WhenSyntax *when = syntax->choice.whens.items[i];
        Expression *condition = bind_expression(binder, when->condition);
        if (temporary)
            condition = make_operation(binder, (OperatorName){NULL, "=", when->position},
                                       expression_copy(binder->arena, temporary), condition);
        choice->arguments[2 * (size_t)i] =
            coerce_argument(binder, condition, &type_bool, "CASE/WHEN");
        results[i + 1] = bind_expression(binder, when->result);
    }
    /* ELSE has the first say in the type. */
    results[0] = syntax->choice.otherwise
                     ? bind_expression(binder, syntax->choice.otherwise)
                     : expression_constant(binder->arena, &type_unknown, value_null());
    choice->type = coerce_to_common_type(binder, results, count + 1, "CASE", &choice->typmod);
    for (int i = 0; i < count; i++)
        choice->arguments[2 * i + 1] = results[i + 1];
    choice->arguments[2 * (size_t)count] = results[0];
    refuse_set_calls(binder, choice, "CASE");
    if (!operand)
        return choice;
    Expression *let = expression_new(binder->arena, EXPRESSION_LET, choice->type, 2);
    let->typmod = choice->typmod;
    let->slot = temporary->slot;
    let->arguments[0] = operand;
    let->arguments[1] = choice;
    return let;
}

static Expression *bind_selection(Binder *binder, const Syntax *syntax) {
    static const struct {
        ExpressionKind kind;
        const char *name;
    } forms[] = {{EXPRESSION_COALESCE, "COALESCE"},
                 {EXPRESSION_GREATEST, "GREATEST"},
                 {EXPRESSION_LEAST, "LEAST"}};
    size_t form = syntax->kind - SYNTAX_COALESCE;
    Expression *node = expression_new(binder->arena, forms[form].kind, NULL, syntax->list.count);
    for (int i = 0; i < node->argument_count; i++)
        node->arguments[i] = bind_expression(binder, syntax->list.items[i]);
    node->type = coerce_to_common_type(binder, node->arguments, node->argument_count,
                                       forms[form].name, &node->typmod);
    if (node->kind == EXPRESSION_COALESCE)
        refuse_set_calls(binder, node, "COALESCE");
    else if (!type_has_order(node->type))
        raise_error(SQLSTATE_UNDEFINED_FUNCTION,
                    "could not identify a comparison function for type %s",
                    describe_type(binder, node->type));
    return node;
}

static Expression *refuse_named_argument(Binder *binder UNUSED, const Syntax *syntax) {
    raise_unsupported(syntax->position, "a named argument in this place");
}

static Expression *(*const binders[])(Binder *, const Syntax *) = {
    [SYNTAX_NULL] = bind_literal,
    [SYNTAX_BOOLEAN] = bind_literal,
    [SYNTAX_INTEGER] = bind_literal,
    [SYNTAX_NUMBER] = bind_literal,
    [SYNTAX_STRING] = bind_literal,
    [SYNTAX_BIT_STRING] = bind_literal,
    [SYNTAX_PARAMETER] = bind_parameter_syntax,
    [SYNTAX_DEFAULT] = refuse_default,
    [SYNTAX_COLUMN] = bind_column,
    [SYNTAX_STEPS] = bind_steps,
    [SYNTAX_OPERATOR] = bind_operator,
    [SYNTAX_ANY] = bind_quantified,
    [SYNTAX_ALL] = bind_quantified,
    [SYNTAX_ANY_QUERY] = bind_quantified_subquery,
    [SYNTAX_ALL_QUERY] = bind_quantified_subquery,
    [SYNTAX_DISTINCT] = bind_distinct,
    [SYNTAX_NULLIF] = bind_nullif,
    [SYNTAX_AND] = bind_connective,
    [SYNTAX_OR] = bind_connective,
    [SYNTAX_NOT] = bind_not,
    [SYNTAX_IS] = bind_is,
    [SYNTAX_IN] = bind_in,
    [SYNTAX_BETWEEN] = bind_between,
    [SYNTAX_CALL] = bind_call,
    [SYNTAX_NAMED_ARGUMENT] = refuse_named_argument,
    [SYNTAX_CAST] = bind_cast,
    [SYNTAX_COLLATE] = bind_collate,
    [SYNTAX_CASE] = bind_case,
    [SYNTAX_COALESCE] = bind_selection,
    [SYNTAX_GREATEST] = bind_selection,
    [SYNTAX_LEAST] = bind_selection,
    [SYNTAX_ROW] = bind_row,
    [SYNTAX_ARRAY] = bind_array,
    [SYNTAX_SUBQUERY] = bind_subquery,
    [SYNTAX_EXISTS] = bind_subquery,
    [SYNTAX_ARRAY_QUERY] = bind_subquery,
    [SYNTAX_SQL_VALUE] = bind_sql_value,
    [SYNTAX_GROUPING] = bind_grouping,
    [SYNTAX_ASSIGNED] = bind_assigned,
};

Expression *bind_expression(Binder *binder, const Syntax *syntax) {
    stack_check();
    interrupt_check();
    Expression *expression = binders[syntax->kind](binder, syntax);
    if (!expression->position)
        expression->position = syntax->position;
    return expression;
}

/* A name that says something is preferred to that of a cast or a CASE around it. */
static const char *telling_name(const Syntax *syntax) {
    static const char *const fixed[] = {
        [SYNTAX_NULLIF] = "nullif", [SYNTAX_COALESCE] = "coalesce", [SYNTAX_GREATEST] = "greatest",
        [SYNTAX_LEAST] = "least",   [SYNTAX_ROW] = "row",           [SYNTAX_ARRAY] = "array",
        [SYNTAX_EXISTS] = "exists", [SYNTAX_ARRAY_QUERY] = "array", [SYNTAX_GROUPING] = "grouping",
    };
    stack_check();
    switch (syntax->kind) {
    case SYNTAX_COLUMN:
        return syntax->column.name ? syntax->column.name : syntax->column.table;
    case SYNTAX_STEPS:
        for (int i = syntax->steps.list.count; i-- > 0;)
            if (((const StepSyntax *)syntax->steps.list.items[i])->kind == STEP_FIELD)
                return ((const StepSyntax *)syntax->steps.list.items[i])->field;
        return telling_name(syntax->steps.base);
    case SYNTAX_CALL:
        return syntax->call->name.name;
    case SYNTAX_CAST:
        return telling_name(syntax->cast.operand);
    case SYNTAX_COLLATE:
        return telling_name(syntax->collate.operand);
    case SYNTAX_CASE:
        return syntax->choice.otherwise ? telling_name(syntax->choice.otherwise) : NULL;
    case SYNTAX_SQL_VALUE:
        return syntax->sql_value.name;
    case SYNTAX_SUBQUERY: {
        const SelectSyntax *query = syntax->query;
        while (query->left)
            query = query->left;
        const TargetSyntax *first = query->targets.count ? query->targets.items[0] : NULL;
        return !first         ? "column1"
               : first->alias ? first->alias
                              : column_name_for(first->expression);
    }
    default:
        return syntax->kind < COUNT_OF(fixed) ? fixed[syntax->kind] : NULL;
    }
}

const char *expression_name(const Syntax *syntax) {
    const char *name = telling_name(syntax);
    if (name)
        return name;
    if (syntax->kind == SYNTAX_CAST)
        return syntax->cast.type->name.name;
    return syntax->kind == SYNTAX_CASE ? "case" : NULL;
}

const char *column_name_for(const Syntax *syntax) {
    const char *name = expression_name(syntax);
    return name ? name : "?column?";
}
