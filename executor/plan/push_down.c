/* Lets a query's comparisons act inside its outer joins and the subqueries that could not be
 * merged.
 *
 * Only comparisons of a bare column are used. They are false for nulls, cannot fail, and cannot
 * tell apart values that grouping takes for one. Each also stays where it was written. */
#include "executor/plan/planner.h"

/* The column that this side of the term is, or NULL. */
static const Expression *compared_column(const Expression *term, int side) {
    bool is_list =
        term->kind == EXPRESSION_QUANTIFIED && !term->is_all && term->builtin->comparison;
    if (term->kind != EXPRESSION_COMPARE && !(is_list && side == 0))
        return NULL;
    const Expression *operand = expression_without_relabels(term->arguments[side]);
    return operand->kind == EXPRESSION_SLOT ? operand : NULL;
}

static bool has_column(const Source *source, const Expression *column) {
    if (!source || !column)
        return false;
    if (source->kind == SOURCE_JOIN)
        return has_column(source->left, column) || has_column(source->right, column);
    return column->slot >= source->first_slot &&
           column->slot < source->first_slot + source->column_count;
}

static bool rejects_missing_rows(List terms, const Source *source) {
    for (int i = 0; i < terms.count; i++)
        for (int side = 0; side < 2; side++)
            if (has_column(source, compared_column(terms.items[i], side)))
                return true;
    return false;
}

/* What an output is before the query has grouped its rows, if it is a column then. */
static Expression *input_column(const Query *query, int output) {
    Expression *value = query_target(query, output)->expression;
    if (query->window_calls.count || query->grouping_sets.count ||
        (query->distinct.count && !is_among_keys(query->distinct, output)) ||
        expression_without_relabels(value)->kind != EXPRESSION_SLOT)
        return NULL;
    if (!query->is_grouped)
        return value;
    int key = value->slot - query->group_slot;
    if (value->kind != EXPRESSION_SLOT || key < 0 || key >= query->group_keys.count)
        return NULL;
    value = query->group_keys.items[key];
    return value->kind == EXPRESSION_SLOT ? value : NULL;
}

static void push_into_query(Arena *arena, Query *query, int output, const Expression *term,
                            int side) {
    if (query->is_compiled || query->limit || query->offset || query->recursion ||
        query->modification || query->locked.count)
        return;
    if (query->kind != QUERY_SELECT) {
        stack_check();
        push_into_query(arena, query->left, output, term, side);
        push_into_query(arena, query->right, output, term, side);
        return;
    }
    const Expression *column = input_column(query, output);
    if (!column)
        return;
    Expression *copy = expression_copy(arena, term);
    *expression_without_relabels(copy->arguments[side]) = *expression_copy(arena, column);
    List terms = {0};
    expression_split_and(arena, query->where, &terms);
    list_append(arena, &terms, copy);
    query->where = expression_and(arena, terms);
}

static bool is_fixed(Expression *value) {
    return !expression_contains(value, EXPRESSION_SLOT) &&
           !expression_contains(value, EXPRESSION_SUBQUERY) &&
           expression_volatility(value) != VOLATILE;
}

/* The query whose rows only this source reads, or NULL. */
static Query *private_query(const Source *source) {
    const CommonTable *table = source->common_table;
    if (!table)
        return source->subquery;
    return table->reference_count == 1 && !table->is_recursive &&
                   query_volatility(table->query) != VOLATILE
               ? table->query
               : NULL;
}

static bool is_equality(const Expression *term) {
    return term->kind == EXPRESSION_COMPARE && term->builtin->comparison == COMPARE_EQUAL;
}

/* From `column = other` and `other = 1`, it pushes `column = 1`. */
static void push_equal_values(Arena *arena, Query *query, int output, const Expression *other,
                              List terms) {
    for (int i = 0; i < terms.count; i++) {
        const Expression *term = terms.items[i];
        for (int side = 0; is_equality(term) && side < 2; side++)
            if (compared_column(term, side) && expression_equals(term->arguments[side], other) &&
                is_fixed(term->arguments[!side]))
                push_into_query(arena, query, output, term, side);
    }
}

static void push_into_leaf(Arena *arena, const Source *source, List terms) {
    Query *query = private_query(source);
    for (int i = 0; query && i < terms.count; i++) {
        const Expression *term = terms.items[i];
        for (int side = 0; side < 2; side++) {
            const Expression *column = compared_column(term, side);
            if (!has_column(source, column))
                continue;
            int output = column->slot - source->first_slot;
            Expression *other = term->arguments[!side];
            if (is_fixed(other))
                push_into_query(arena, query, output, term, side);
            else if (is_equality(term) && compared_column(term, !side))
                push_equal_values(arena, query, output, other, terms);
        }
    }
}

static void push_into_source(Arena *arena, Source *source, List terms) {
    if (!source)
        return;
    if (source->kind != SOURCE_JOIN) {
        push_into_leaf(arena, source, terms);
        return;
    }
    stack_check();
    interrupt_check();
    if (source->join == JOIN_LEFT && rejects_missing_rows(terms, source->right))
        source->join = JOIN_INNER;
    List with_own = terms;
    if (source->condition && source->join != JOIN_FULL) {
        with_own = list_copy(arena, terms);
        expression_split_and(arena, source->condition, &with_own);
    }
    push_into_source(arena, source->left, source->join == JOIN_INNER ? with_own : terms);
    push_into_source(arena, source->right, with_own);
}

void push_down_conditions(Arena *arena, Query *query) {
    if (!query->from || query->from->kind == SOURCE_TABLE)
        return;
    List terms = {0};
    expression_split_and(arena, query->where, &terms);
    push_into_source(arena, query->from, terms);
}
