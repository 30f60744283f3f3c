/* Turns `EXISTS (SELECT FROM b WHERE b.x = a.x AND c)` into `a.x IN (SELECT b.x FROM b WHERE c)`,
 * if all of a large table would be read to ask it. That runs once, and can supply an index's keys.
 */
#include "executor/plan/planner.h"
#include "types/builtin_types.h"

enum { LARGEST_SIZE_RATIO = 4 }; /* Of the inner table to the outer. */

static bool is_plain_scan(const Query *query) {
    return query->kind == QUERY_SELECT && query->from && query->from->kind == SOURCE_TABLE &&
           !query->limit && !query->offset && !query->common_tables.count;
}

static bool only_filters(const Query *query) {
    return is_plain_scan(query) && !query->is_compiled && !query->is_grouped &&
           !query->window_calls.count && !query->set_calls.count && !query->order.count &&
           !query->distinct.count && !query->locked.count;
}

static Visit stop_outside(Expression *part, void *argument) {
    const Query *query = argument;
    bool is_outside = part->kind == EXPRESSION_SLOT &&
                      (part->slot < query->first_slot || part->slot >= query->end_slot);
    return is_outside || part->kind == EXPRESSION_SUBQUERY ? VISIT_STOP : VISIT_ARGUMENTS;
}

static bool is_column_of(Expression *value, const Source *source) {
    value = expression_without_relabels(value);
    return value->kind == EXPRESSION_SLOT && value->column.source == source;
}

/* Which side of an equality between the two tables is the inner one's, or -1. */
static int inner_side(const Expression *term, const Source *inner, const Source *outer) {
    bool is_equality =
        term->kind == EXPRESSION_COMPARE && term->builtin->comparison == COMPARE_EQUAL;
    for (int side = 0; is_equality && side < 2; side++)
        if (is_column_of(term->arguments[side], inner) &&
            is_column_of(term->arguments[!side], outer))
            return side;
    return -1;
}

static Expression *temporary_like(Arena *arena, const Expression *value, Slot slot) {
    Expression *reference = expression_slot(arena, value->type, value->typmod, slot);
    reference->column.is_temporary = true;
    return reference;
}

/* The original is left as it is, since a merged view may use it elsewhere too. */
static Expression *make_membership(Planner *planner, const Expression *exists, Expression *filter,
                                   const Expression *link, int side) {
    Arena *arena = planner->arena;
    Expression *test = expression_copy(arena, link);
    Expression *member = test->arguments[side], *sought = test->arguments[!side];
    Query *members = arena_copy(arena, exists->subquery->query, sizeof *members);
    members->where = expression_copy(arena, filter);
    members->targets =
        list_of(arena, arena_copy(arena, &(Target){member, "member"}, sizeof(Target)));
    members->column_count = 1;
    members->output_slot = planner_new_slot(planner);
    Expression *any = expression_new(arena, EXPRESSION_SUBQUERY, &type_bool, 2);
    any->subquery = arena_copy(arena, exists->subquery, sizeof(Subquery));
    any->subquery->kind = SUBQUERY_ANY;
    any->subquery->query = members;
    any->state = planner->program->state_count++;
    any->slot = planner_new_slot(planner);
    any->arguments[0] = sought;
    any->arguments[1] = test;
    test->arguments[0] = temporary_like(arena, sought, any->slot);
    test->arguments[1] = temporary_like(arena, member, members->output_slot);
    return any;
}

/* NULL if it stays. Without a condition of its own, the inner table is better probed than hashed.
 */
static Expression *as_membership(Planner *planner, Expression *exists, const Source *outer) {
    if (exists->kind != EXPRESSION_SUBQUERY || exists->subquery->kind != SUBQUERY_EXISTS)
        return NULL;
    Query *inner = exists->subquery->query;
    if (!only_filters(inner) || expression_volatility(exists) == VOLATILE ||
        table_rows(inner->from) > LARGEST_SIZE_RATIO * table_rows(outer))
        return NULL;
    List terms = {0}, own = {0}, links = {0};
    expression_split_and(planner->arena, inner->where, &terms);
    for (int i = 0; i < terms.count; i++)
        list_append(planner->arena,
                    expression_walk(terms.items[i], stop_outside, inner) ? &links : &own,
                    terms.items[i]);
    int side = links.count == 1 && own.count ? inner_side(links.items[0], inner->from, outer) : -1;
    return side < 0 ? NULL
                    : make_membership(planner, exists, expression_and(planner->arena, own),
                                      links.items[0], side);
}

/* IN may be null where EXISTS is false. */
static Expression *is_not_true(Arena *arena, Expression *operand) {
    Expression *test = expression_new(arena, EXPRESSION_IS, &type_bool, 1);
    test->arguments[0] = operand;
    test->test.what = IS_TRUE;
    test->test.is_negated = true;
    return test;
}

static Visit stop_at_indexed_column(Expression *part, void *argument) {
    const Source *source = argument;
    for (int i = 0; is_column_of(part, source) && i < source->indexes.count; i++) {
        const Index *index = ((const SourceIndex *)source->indexes.items[i])->index;
        if (index->columns[0].column < 0 ||
            index->columns[0].column == expression_without_relabels(part)->column.index)
            return VISIT_STOP;
    }
    return VISIT_ARGUMENTS;
}

void rewrite_exists(Planner *planner, Query *query) {
    if (planner->rations_reads || !is_plain_scan(query) || !table_is_large(query->from) ||
        expression_walk(query->where, stop_at_indexed_column, query->from))
        return;
    List terms = {0};
    expression_split_and(planner->arena, query->where, &terms);
    for (int i = 0; i < terms.count; i++) {
        Expression *term = terms.items[i];
        bool is_negated = term->kind == EXPRESSION_NOT;
        Expression *any =
            as_membership(planner, is_negated ? term->arguments[0] : term, query->from);
        if (!any)
            continue;
        terms.items[i] = is_negated ? is_not_true(planner->arena, any) : any;
        query->where = expression_and(planner->arena, terms);
        planner->program->reads_spare_rows = true;
    }
}
