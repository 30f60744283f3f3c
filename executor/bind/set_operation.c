/* UNION, INTERSECT and EXCEPT, and the union that defines a recursive query. */
#include "executor/bind/binder.h"

static const struct {
    QueryKind kind;
    const char *name;
} operations[] = {
    [SELECT_UNION] = {QUERY_UNION, "UNION"},
    [SELECT_INTERSECT] = {QUERY_INTERSECT, "INTERSECT"},
    [SELECT_EXCEPT] = {QUERY_EXCEPT, "EXCEPT"},
};

/* A query over the side, in which its columns can be cast after it has sorted or merged them. */
static Query *wrap(Binder *binder, Query *side) {
    Query *wrapper = ARENA_NEW(binder->arena, Query);
    Scope scope;
    scope_enter(binder, &scope, wrapper);
    wrapper->first_slot = side->first_slot;
    Range *range = range_of_subquery(binder, side, "*SELECT*");
    wrapper->from = range->source;
    for (int i = 0; i < range->count; i++)
        add_target(binder, range->values[i], range->names[i]);
    wrapper->column_count = range->count;
    finish_query(binder);
    return wrapper;
}

static Query *cast_side(Binder *binder, Query *side, const Query *result) {
    bool is_castable = side->kind == QUERY_SELECT && !side->order.count && !side->distinct.count;
    for (int i = 0; i < side->column_count; i++) {
        const Type *type = query_target(result, i)->expression->type;
        const Type *own = query_target(side, i)->expression->type;
        if (own == type)
            continue;
        if (!is_castable && own != &type_unknown) {
            side = wrap(binder, side);
            is_castable = true;
        }
        Target *target = query_target(side, i);
        target->expression = coerce_implicitly(binder, target->expression, type);
    }
    return side;
}

static void add_output(Binder *binder, const Query *query, int index, const char *operation) {
    const Target *left = query_target(query->left, index);
    const Expression *sides[] = {left->expression, query_target(query->right, index)->expression};
    const Type *types[] = {sides[0]->type, sides[1]->type};
    int positions[] = {sides[0]->position, sides[1]->position};
    const Type *type = resolve_common_type(types, positions, 2, operation);
    bool shares_typmod = types[0] == types[1] && sides[0]->typmod == sides[1]->typmod;
    if (query->recursion && (type != types[0] || (sides[0]->typmod != NO_TYPMOD && !shares_typmod)))
        error_raise(
            &(Error){.sqlstate = SQLSTATE_DATATYPE_MISMATCH,
                     .message = error_format("recursive query \"%s\" column %d has type %s in "
                                             "non-recursive term but type %s overall",
                                             query->recursion->name, index + 1,
                                             type_format(binder->arena, types[0], sides[0]->typmod),
                                             describe_type(binder, type)),
                     .hint = "Cast the output of the non-recursive term to the correct type.",
                     .position = positions[0]});
    Expression *output =
        expression_slot(binder->arena, type, shares_typmod ? sides[0]->typmod : NO_TYPMOD,
                        query->output_slot + index);
    output->position = positions[0];
    if (!query->is_all || query->kind != QUERY_UNION)
        require_order(binder, output, "equality");
    add_target(binder, output, left->name);
}

/* ORDER BY may name the outputs, and nothing else. */
static void offer_outputs(Binder *binder, const Query *query) {
    Source *outputs = source_new(binder, SOURCE_SUBQUERY, NULL, 0);
    outputs->first_slot = query->output_slot;
    outputs->column_count = query->column_count;
    scope_add_range(binder, range_of_outputs(binder, outputs, query));
}

static void check_recursion(const SelectSyntax *syntax, const Query *query) {
    if (syntax->order_by.count || syntax->limit || syntax->offset)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "%s in a recursive query is not implemented",
                    syntax->order_by.count ? "ORDER BY"
                    : syntax->offset       ? "OFFSET"
                                           : "LIMIT");
    if (query->right->aggregates.count)
        raise_error(SQLSTATE_INVALID_RECURSION,
                    "aggregate functions are not allowed in a recursive query's recursive term");
}

void bind_set_operation(Binder *binder, const SelectSyntax *syntax, SelectOptions options) {
    Query *query = binder->scope->query;
    const char *name = operations[syntax->kind].name;
    CommonName *recursion = syntax->kind == SELECT_UNION ? options.recursion : NULL;
    query->kind = operations[syntax->kind].kind;
    query->is_all = syntax->all;
    List locking = syntax->left->locking.count ? syntax->left->locking : syntax->right->locking;
    if (locking.count)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "%s is not allowed with UNION/INTERSECT/EXCEPT",
                    locking_strength_name(((const LockingSyntax *)locking.items[0])->strength));
    query->left = bind_select(binder, syntax->left, (SelectOptions){.keeps_unknowns = !recursion});
    if (recursion)
        recursion->shape = query->left;
    query->right = bind_select(binder, syntax->right, (SelectOptions){.keeps_unknowns = true});
    if (recursion && recursion->table->is_recursive) {
        query->recursion = recursion->table;
        check_recursion(syntax, query);
    }
    query->column_count = query->left->column_count;
    if (query->right->column_count != query->column_count)
        raise_error_at(syntax->right->position, SQLSTATE_SYNTAX_ERROR,
                       "each %s query must have the same number of columns", name);
    query->output_slot = binder_new_slots(binder, query->column_count);
    for (int i = 0; i < query->column_count; i++)
        add_output(binder, query, i, name);
    query->left = cast_side(binder, query->left, query);
    query->right = cast_side(binder, query->right, query);
    offer_outputs(binder, query);
}
