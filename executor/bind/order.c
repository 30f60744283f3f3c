/* ORDER BY, DISTINCT, OFFSET and LIMIT. */
#include "executor/bind/binder.h"
#include "executor/names.h"

KeyOrder bind_sort_order(Binder *binder, const SortSyntax *syntax) {
    bool is_descending = syntax->descending;
    const char *symbol = syntax->using_operator.name;
    if (symbol && !names_may_be_built_in(binder->session, syntax->using_operator))
        raise_error_at(syntax->using_operator.position, SQLSTATE_UNDEFINED_FUNCTION,
                       "operator does not exist: %s", names_dotted(syntax->using_operator));
    if (symbol && strcmp(symbol, "<") != 0 && strcmp(symbol, ">") != 0)
        raise_error_at(syntax->using_operator.position, SQLSTATE_WRONG_OBJECT_TYPE,
                       "operator %s is not a valid ordering operator", symbol);
    if (symbol)
        is_descending = symbol[0] == '>';
    return (KeyOrder){is_descending, syntax->nulls == NULLS_DEFAULT ? is_descending
                                                                    : syntax->nulls == NULLS_FIRST};
}

void require_order(Binder *binder, const Expression *expression, const char *operator_kind) {
    if (!type_has_order(expression->type))
        raise_error_at(expression->position, SQLSTATE_UNDEFINED_FUNCTION,
                       "could not identify an %s operator for type %s", operator_kind,
                       describe_type(binder, expression->type));
}

static int find_target_named(const Query *query, const Syntax *syntax, const char *clause) {
    int found = -1;
    for (int i = 0; i < query->column_count; i++) {
        const Target *target = query_target(query, i);
        if (strcmp(target->name, syntax->column.name) != 0)
            continue;
        if (found >= 0 &&
            !expression_equals(query_target(query, found)->expression, target->expression))
            raise_error_at(syntax->position, SQLSTATE_AMBIGUOUS_COLUMN, "%s \"%s\" is ambiguous",
                           clause, syntax->column.name);
        found = found < 0 ? i : found;
    }
    return found;
}

/* A bare name means an output column, except that GROUP BY prefers an input one. */
static int find_target(Binder *binder, const Syntax *syntax, Clause clause, const char *name) {
    const Query *query = binder->scope->query;
    if (syntax->kind == SYNTAX_COLUMN && !syntax->column.table && syntax->column.name &&
        !(clause == CLAUSE_GROUP_BY && scope_has_column(binder, syntax->column.name))) {
        int found = find_target_named(query, syntax, name);
        if (found >= 0)
            return found;
    }
    if (syntax->kind == SYNTAX_INTEGER && syntax->integer == (int32_t)syntax->integer) {
        if (syntax->integer < 1 || syntax->integer > query->column_count)
            raise_error_at(syntax->position, SQLSTATE_INVALID_COLUMN_REFERENCE,
                           "%s position %" PRId64 " is not in select list", name, syntax->integer);
        return (int)syntax->integer - 1;
    }
    if (syntax->kind <= SYNTAX_BIT_STRING)
        raise_error_at(syntax->position, SQLSTATE_SYNTAX_ERROR, "non-integer constant in %s", name);
    Expression *expression = bind_in_clause(binder, syntax, clause);
    for (int i = 0; i < query->targets.count; i++)
        if (expression_equals(expression, query_target(query, i)->expression))
            return i;
    if (query->kind != QUERY_SELECT)
        raise_error_at(expression->position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                       "invalid UNION/INTERSECT/EXCEPT ORDER BY clause");
    return add_target(binder, expression, NULL);
}

int find_or_add_target(Binder *binder, const Syntax *syntax, Clause clause, const char *name) {
    int index = find_target(binder, syntax, clause, name);
    Target *target = query_target(binder->scope->query, index);
    target->expression = coerce_unknown_to_text(binder, target->expression);
    return index;
}

static bool has_key(List keys, int target) {
    for (int i = 0; i < keys.count; i++)
        if (((const SortKey *)keys.items[i])->target == target)
            return true;
    return false;
}

static void add_key(Binder *binder, List *keys, SortKey key, const char *operator_kind) {
    Target *target = query_target(binder->scope->query, key.target);
    target->expression = coerce_unknown_to_text(binder, target->expression);
    require_order(binder, target->expression, operator_kind);
    if (!has_key(*keys, key.target))
        list_append(binder->arena, keys, arena_copy(binder->arena, &key, sizeof key));
}

/* The first row of each group is kept, so the order must start with the groups. */
static void bind_distinct_on(Binder *binder, List expressions) {
    Query *query = binder->scope->query;
    for (int i = 0; i < expressions.count; i++) {
        int target =
            find_or_add_target(binder, expressions.items[i], CLAUSE_ORDER_BY, "DISTINCT ON");
        add_key(binder, &query->distinct, (SortKey){target}, "equality");
    }
    for (int i = 0; i < MINIMUM(query->order.count, query->distinct.count); i++)
        if (!has_key(query->distinct, ((const SortKey *)query->order.items[i])->target))
            raise_error_at(
                syntax_start(expressions.items[0]), SQLSTATE_INVALID_COLUMN_REFERENCE,
                "SELECT DISTINCT ON expressions must match initial ORDER BY expressions");
    for (int i = 0; i < query->distinct.count; i++)
        add_key(binder, &query->order, *(const SortKey *)query->distinct.items[i], "ordering");
}

static void bind_plain_distinct(Binder *binder) {
    Query *query = binder->scope->query;
    if (query->targets.count > query->column_count)
        raise_error_at(query_target(query, query->column_count)->expression->position,
                       SQLSTATE_INVALID_COLUMN_REFERENCE,
                       "for SELECT DISTINCT, ORDER BY expressions must appear in select list");
    for (int i = 0; i < query->column_count; i++)
        add_key(binder, &query->distinct, (SortKey){i}, "equality");
}

Expression *bind_without_own_columns(Binder *binder, const Syntax *syntax, Clause clause,
                                     const char *name) {
    int earlier_column_uses = binder->column_uses;
    Expression *value = bind_in_clause(binder, syntax, clause);
    if (binder->scope->last_use > earlier_column_uses)
        raise_error_at(value->position, SQLSTATE_INVALID_COLUMN_REFERENCE,
                       "argument of %s must not contain variables", name);
    return value;
}

static Expression *bind_count(Binder *binder, const Syntax *syntax, Clause clause) {
    if (!syntax)
        return NULL;
    const char *name = clause_rules(clause)->name;
    return coerce_argument(binder, bind_without_own_columns(binder, syntax, clause, name),
                           &type_int8, name);
}

void bind_ordering(Binder *binder, const SelectSyntax *syntax) {
    Query *query = binder->scope->query;
    for (int i = 0; i < syntax->order_by.count; i++) {
        const SortSyntax *sort = syntax->order_by.items[i];
        int target = find_or_add_target(binder, sort->expression, CLAUSE_ORDER_BY, "ORDER BY");
        add_key(binder, &query->order, (SortKey){target, bind_sort_order(binder, sort)},
                "ordering");
    }
    if (syntax->distinct_on.count)
        bind_distinct_on(binder, syntax->distinct_on);
    else if (syntax->distinct)
        bind_plain_distinct(binder);
    query->offset = bind_count(binder, syntax->offset, CLAUSE_OFFSET);
    query->limit = bind_count(binder, syntax->limit, CLAUSE_LIMIT);
    query->has_ties = syntax->with_ties;
}
