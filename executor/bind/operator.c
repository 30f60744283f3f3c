/* Operators, and the syntax that is made of them: IN, BETWEEN, ANY, NULLIF and row comparisons. */
#include "executor/bind/binder.h"
#include "executor/names.h"
#include "executor/omissions.h"

OperatorName operator_of(const Syntax *syntax) {
    return (OperatorName){syntax->operation.schema, syntax->operation.name, syntax->position};
}

static Resolution resolve_operator(Binder *binder, OperatorName name, const Type *left,
                                   const Type *right) {
    const Type *types[] = {left, right};
    List candidates =
        names_find_functions(binder->session, binder->arena, name.schema, name.symbol);
    while (has_user_function(candidates)) /* A function with such a name is still no operator. */
        candidates.count--;
    Resolution resolution = resolve_call(binder->arena, candidates, types + !left, 2 - !left, true);
    if (resolution.status == RESOLVED)
        return resolution;
    refuse_if_omitted(name.symbol, name.position);
    bool is_missing = resolution.status == NO_CANDIDATE;
    error_raise(&(Error){
        .sqlstate = is_missing ? SQLSTATE_UNDEFINED_FUNCTION : SQLSTATE_AMBIGUOUS_FUNCTION,
        .message =
            error_format("operator %s: %s%s%s %s", is_missing ? "does not exist" : "is not unique",
                         left ? describe_type(binder, left) : "", left ? " " : "", name.symbol,
                         describe_type(binder, right)),
        .hint = is_missing
                    ? "No operator matches the given name and argument types. You might need "
                      "to add explicit type casts."
                    : "Could not choose a best candidate operator. You might need to add "
                      "explicit type casts.",
        .position = name.position});
}

static bool is_written_row(const Expression *expression) {
    return expression && expression->kind == EXPRESSION_ROW && !expression->names;
}

Expression *make_operation(Binder *binder, OperatorName name, Expression *left, Expression *right) {
    if (is_written_row(left) && is_written_row(right)) {
        if (left->argument_count != right->argument_count)
            raise_error_at(name.position, SQLSTATE_SYNTAX_ERROR,
                           "unequal number of entries in row expressions");
        return make_row_comparison(binder, name, left->arguments, right->arguments,
                                   left->argument_count);
    }
    /* A copy, in BETWEEN or IN, may have learned its type. */
    if (left && left->kind == EXPRESSION_PARAMETER)
        left = bind_parameter(binder, left->parameter + 1, left->position);
    Resolution resolution = resolve_operator(binder, name, left ? left->type : NULL, right->type);
    void *operands[] = {left, right};
    List arguments = {operands + !left, 2 - !left};
    return make_resolved_call(binder, resolution, arguments, left ? left->position : name.position);
}

static Expression *make_pair(Binder *binder, ExpressionKind kind, Expression *left,
                             Expression *right) {
    void *both[] = {left, right};
    Expression *pair = make_node(binder, kind, &type_bool, (List){both, 2});
    pair->position = left->position;
    return pair;
}

static Expression *make_test(Binder *binder, OperatorName name, Expression *left,
                             Expression *right) {
    Expression *test = make_operation(binder, name, left, right);
    if (test->type != &type_bool)
        raise_error_at(name.position, SQLSTATE_DATATYPE_MISMATCH,
                       "row comparison operator must yield type boolean, not type %s",
                       describe_type(binder, test->type));
    return test;
}

/* (a, b) < (x, y) is a <= x AND (a < x OR b < y), whose first term an index can use. */
static Expression *order_rows(Binder *binder, OperatorName name, Expression **left,
                              Expression **right, int count) {
    Expression *test = make_test(binder, name, left[0], right[0]);
    if (count == 1)
        return test;
    stack_check();
    bool is_less = name.symbol[0] == '<';
    Expression *bounds[2];
    for (int is_strict = 0; is_strict < 2; is_strict++) {
        OperatorName bound = name;
        bound.symbol = is_strict ? (is_less ? "<" : ">") : (is_less ? "<=" : ">=");
        bounds[is_strict] = make_test(binder, bound, expression_copy(binder->arena, left[0]),
                                      expression_copy(binder->arena, right[0]));
    }
    Expression *rest = order_rows(binder, name, left + 1, right + 1, count - 1);
    Expression *either = make_pair(binder, EXPRESSION_OR, bounds[1], rest);
    /* If the first pair has a null, nothing later may decide. */
    Expression *decided = expression_new(binder->arena, EXPRESSION_CASE, &type_bool, 3);
    decided->arguments[0] = make_unary(binder, EXPRESSION_IS, &type_bool, test);
    decided->arguments[1] = expression_constant(binder->arena, &type_bool, value_null());
    decided->arguments[2] = either;
    return make_pair(binder, EXPRESSION_AND, bounds[0], decided);
}

Expression *make_row_comparison(Binder *binder, OperatorName name, Expression **left,
                                Expression **right, int count) {
    static const char *const orderings[] = {"<", "<=", ">", ">="};
    if (count == 0)
        raise_error_at(name.position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                       "cannot compare rows of zero length");
    for (size_t i = 0; i < COUNT_OF(orderings); i++)
        if (strcmp(name.symbol, orderings[i]) == 0)
            return order_rows(binder, name, left, right, count);
    bool is_equality = strcmp(name.symbol, "=") == 0;
    if (count > 1 && !is_equality && strcmp(name.symbol, "<>") != 0)
        raise_error_at(name.position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                       "could not determine interpretation of row comparison operator %s",
                       name.symbol);
    Expression *all = expression_new(binder->arena, is_equality ? EXPRESSION_AND : EXPRESSION_OR,
                                     &type_bool, count);
    for (int i = 0; i < count; i++)
        all->arguments[i] = make_test(binder, name, left[i], right[i]);
    return count == 1 ? all->arguments[0] : all;
}

Expression *bind_operator(Binder *binder, const Syntax *syntax) {
    const Syntax *left = syntax->operation.left, *right = syntax->operation.right;
    if (left && left->kind == SYNTAX_ROW && right->kind == SYNTAX_SUBQUERY)
        return bind_row_against_subquery(binder, syntax);
    Expression *bound_left = left ? bind_expression(binder, left) : NULL;
    return make_operation(binder, operator_of(syntax), bound_left, bind_expression(binder, right));
}

static Expression *make_quantified(Binder *binder, OperatorName name, Expression *left,
                                   Expression *array, bool is_all) {
    const Type *element =
        array->type == &type_unknown ? array->type : type_base(array->type)->element;
    if (!element)
        raise_error_at(name.position, SQLSTATE_WRONG_OBJECT_TYPE,
                       "op ANY/ALL (array) requires array on right side");
    Resolution resolution = resolve_operator(binder, name, left->type, element);
    if (resolution.result_type != &type_bool)
        raise_error_at(name.position, SQLSTATE_WRONG_OBJECT_TYPE,
                       "op ANY/ALL (array) requires operator to yield boolean");
    const Type *array_type = array_type_of(resolution.argument_types[1], name.position);
    Expression *test = make_pair(binder, EXPRESSION_QUANTIFIED,
                                 coerce_implicitly(binder, left, resolution.argument_types[0]),
                                 coerce_implicitly(binder, array, array_type));
    test->builtin = resolution.builtin;
    test->argument_types = resolution.argument_types;
    test->state = binder_new_state(binder);
    test->is_all = is_all;
    return test;
}

Expression *bind_quantified(Binder *binder, const Syntax *syntax) {
    Expression *left = bind_expression(binder, syntax->operation.left);
    return make_quantified(binder, operator_of(syntax), left,
                           bind_expression(binder, syntax->operation.right),
                           syntax->kind == SYNTAX_ALL);
}

static bool is_null_literal(const Expression *expression) {
    return expression->kind == EXPRESSION_CONSTANT && expression->constant.is_null &&
           expression->type == &type_unknown;
}

static Expression *make_distinct(Binder *binder, OperatorName name, Expression *left,
                                 Expression *right) {
    if (is_written_row(left) && is_written_row(right) &&
        left->argument_count == right->argument_count) {
        Expression *any =
            expression_new(binder->arena, EXPRESSION_OR, &type_bool, left->argument_count);
        for (int i = 0; i < any->argument_count; i++)
            any->arguments[i] =
                make_distinct(binder, name, left->arguments[i], right->arguments[i]);
        return any;
    }
    if ((is_null_literal(left) || is_null_literal(right)) && !type_is_record(left->type) &&
        !type_is_record(right->type)) {
        Expression *test =
            make_unary(binder, EXPRESSION_IS, &type_bool, is_null_literal(left) ? right : left);
        test->test.is_negated = true;
        return test;
    }
    Expression *test = make_operation(binder, name, left, right);
    if (test->kind != EXPRESSION_COMPARE)
        raise_unsupported(name.position, "IS DISTINCT FROM for type %s",
                          describe_type(binder, left->type));
    test->kind = EXPRESSION_DISTINCT;
    return test;
}

Expression *bind_distinct(Binder *binder, const Syntax *syntax) {
    Expression *left = bind_expression(binder, syntax->operation.left);
    return make_distinct(binder, operator_of(syntax), left,
                         bind_expression(binder, syntax->operation.right));
}

Expression *bind_nullif(Binder *binder, const Syntax *syntax) {
    Expression *value = bind_expression(binder, syntax->operation.left);
    Expression *other = bind_expression(binder, syntax->operation.right);
    Resolution resolution = resolve_operator(binder, operator_of(syntax), value->type, other->type);
    value = coerce_implicitly(binder, value, resolution.argument_types[0]);
    Expression *temporary = make_temporary(binder, value);
    Expression *test = make_operation(binder, operator_of(syntax), temporary, other);
    Expression *node = make_pair(binder, EXPRESSION_NULLIF, value, test);
    node->type = value->type;
    node->typmod = value->typmod;
    node->slot = temporary->slot;
    return node;
}

/* The operand comes first, and its type has a say, but it is not in the array. */
static Expression *list_as_array(Binder *binder, Expression **values, int count) {
    const Type **types = ARENA_ARRAY(binder->arena, const Type *, count);
    for (int i = 0; i < count; i++)
        types[i] = values[i]->type;
    const Type *common = resolve_common_type(types, NULL, count, NULL);
    if (!common || !common->array || common == &type_record)
        return NULL;
    for (int i = 0; i < count; i++)
        if (types[i] != common && types[i] != &type_unknown &&
            cast_find(types[i], common, CAST_IMPLICIT).method == CAST_IMPOSSIBLE)
            return NULL;
    Expression *array = expression_new(binder->arena, EXPRESSION_ARRAY, common->array, count - 1);
    array->position = values[1]->position;
    for (int i = 1; i < count; i++)
        array->arguments[i - 1] = coerce_implicitly(binder, values[i], common);
    return array;
}

Expression *bind_in(Binder *binder, const Syntax *syntax) {
    bool is_negated = syntax->in.negated;
    OperatorName name = {NULL, is_negated ? "<>" : "=", syntax->position};
    int count = syntax->in.list.count;
    Expression **values = ARENA_ARRAY(binder->arena, Expression *, count + 1);
    values[0] = bind_expression(binder, syntax->in.operand);
    for (int i = 0; i < count; i++)
        values[i + 1] = bind_expression(binder, syntax->in.list.items[i]);
    Expression *array = count > 1 ? list_as_array(binder, values, count + 1) : NULL;
    if (array)
        return make_quantified(binder, name, values[0], array, is_negated);
    Expression *any = expression_new(binder->arena, is_negated ? EXPRESSION_AND : EXPRESSION_OR,
                                     &type_bool, count);
    for (int i = 0; i < count; i++)
        any->arguments[i] =
            make_test(binder, name, expression_copy(binder->arena, values[0]), values[i + 1]);
    return count == 1 ? any->arguments[0] : any;
}

static Expression *make_between(Binder *binder, const Syntax *syntax, Expression *const *parts,
                                bool is_swapped) {
    bool is_negated = syntax->between.negated;
    const char *symbols[] = {is_negated ? "<" : ">=", is_negated ? ">" : "<="};
    Expression *tests[2];
    for (int i = 0; i < 2; i++)
        tests[i] = make_test(binder, (OperatorName){NULL, symbols[i], syntax->position},
                             expression_copy(binder->arena, parts[0]),
                             expression_copy(binder->arena, parts[1 + (i ^ is_swapped)]));
    return make_pair(binder, is_negated ? EXPRESSION_OR : EXPRESSION_AND, tests[0], tests[1]);
}

Expression *bind_between(Binder *binder, const Syntax *syntax) {
    const Syntax *syntaxes[] = {syntax->between.operand, syntax->between.low, syntax->between.high};
    Expression *parts[COUNT_OF(syntaxes)];
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        parts[i] = bind_expression(binder, syntaxes[i]);
    Expression *test = make_between(binder, syntax, parts, false);
    if (!syntax->between.symmetric)
        return test;
    return make_pair(binder, syntax->between.negated ? EXPRESSION_AND : EXPRESSION_OR, test,
                     make_between(binder, syntax, parts, true));
}
