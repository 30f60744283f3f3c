/* Subqueries in expressions. */
#include "executor/bind/binder.h"

static Query *bind_inner_query(Binder *binder, const Syntax *syntax) {
    const char *refusal = clause_rules(binder->scope->clause)->refuses_subqueries;
    if (refusal)
        raise_error_at(syntax->position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                       "cannot use subquery in %s", refusal);
    return bind_select(binder, syntax->query, (SelectOptions){.is_in_expression = true});
}

static Expression *make_subquery(Binder *binder, SubqueryKind kind, const Type *type,
                                 const Syntax *syntax, Query *query, int argument_count) {
    Expression *node = expression_new(binder->arena, EXPRESSION_SUBQUERY, type, argument_count);
    node->subquery = ARENA_NEW(binder->arena, Subquery);
    *node->subquery = (Subquery){kind, query, syntax->query, binder->scope->query};
    node->state = binder_new_state(binder);
    node->position = syntax->position;
    return node;
}

Expression *bind_subquery(Binder *binder, const Syntax *syntax) {
    Query *query = bind_inner_query(binder, syntax);
    if (syntax->kind == SYNTAX_EXISTS)
        return make_subquery(binder, SUBQUERY_EXISTS, &type_bool, syntax, query, 0);
    if (query->column_count != 1)
        raise_error_at(syntax->position, SQLSTATE_SYNTAX_ERROR,
                       "subquery must return only one column");
    const Expression *output = query_target(query, 0)->expression;
    bool is_array = syntax->kind == SYNTAX_ARRAY_QUERY;
    const Type *type = is_array && !type_is_array(output->type)
                           ? array_type_of(output->type, syntax->position)
                           : output->type;
    Expression *node =
        make_subquery(binder, is_array ? SUBQUERY_ARRAY : SUBQUERY_SCALAR, type, syntax, query, 0);
    node->typmod = output->typmod;
    return node;
}

Expression *bind_row_subquery(Binder *binder, const Syntax *syntax) {
    Query *query = bind_inner_query(binder, syntax);
    Expression *node = make_subquery(binder, SUBQUERY_ROW, &type_record, syntax, query, 0);
    node->slot = binder_new_slots(binder, 1);
    return node;
}

static void require_width(const Query *query, int width, int position) {
    if (query->column_count != width)
        raise_error_at(position, SQLSTATE_SYNTAX_ERROR, "subquery has too %s columns",
                       query->column_count > width ? "many" : "few");
}

Expression *bind_row_against_subquery(Binder *binder, const Syntax *syntax) {
    Expression *left = bind_expression(binder, syntax->operation.left);
    Expression *record = bind_row_subquery(binder, syntax->operation.right);
    const Query *query = record->subquery->query;
    require_width(query, left->argument_count, syntax->position);
    Expression **fields = ARENA_ARRAY(binder->arena, Expression *, query->column_count);
    for (int i = 0; i < query->column_count; i++) {
        Expression *whole = expression_slot(binder->arena, &type_record, NO_TYPMOD, record->slot);
        whole->column.is_temporary = true;
        fields[i] =
            make_unary(binder, EXPRESSION_FIELD, query_target(query, i)->expression->type, whole);
        fields[i]->field = i;
    }
    Expression *let = expression_new(binder->arena, EXPRESSION_LET, &type_bool, 2);
    let->slot = record->slot;
    let->arguments[0] = record;
    let->arguments[1] = make_row_comparison(binder, operator_of(syntax), left->arguments, fields,
                                            query->column_count);
    return let;
}

Expression *bind_quantified_subquery(Binder *binder, const Syntax *syntax) {
    Expression *left = bind_expression(binder, syntax->operation.left);
    bool is_row = syntax->operation.left->kind == SYNTAX_ROW;
    int width = is_row ? left->argument_count : 1;
    Query *query = bind_inner_query(binder, syntax->operation.right);
    require_width(query, width, syntax->position);
    SubqueryKind kind = syntax->kind == SYNTAX_ANY_QUERY ? SUBQUERY_ANY : SUBQUERY_ALL;
    Expression *node =
        make_subquery(binder, kind, &type_bool, syntax->operation.right, query, width + 1);
    Expression **lefts = ARENA_ARRAY(binder->arena, Expression *, 2 * width),
               **rights = lefts + width;
    for (int i = 0; i < width; i++) {
        const Expression *output = query_target(query, i)->expression;
        rights[i] =
            expression_slot(binder->arena, output->type, output->typmod, query->output_slot + i);
        rights[i]->column.is_temporary = true;
        Expression *value = is_row ? left->arguments[i] : left;
        node->arguments[i] = value->type == &type_unknown
                                 ? coerce_implicitly(binder, value, type_base(output->type))
                                 : value;
    }
    node->slot = binder->program->slot_count;
    for (int i = 0; i < width; i++)
        lefts[i] = make_temporary(binder, node->arguments[i]);
    node->arguments[width] = make_row_comparison(binder, operator_of(syntax), lefts, rights, width);
    node->position = left->position;
    return node;
}
