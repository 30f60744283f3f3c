/* The FROM clause: its list, joins and subqueries. */
#include "executor/bind/binder.h"

Source *source_new(Binder *binder, SourceKind kind, const char *name, int column_count) {
    Source *source = ARENA_NEW(binder->arena, Source);
    source->kind = kind;
    source->name = name;
    source->column_count = column_count;
    source->first_slot = binder_new_slots(binder, column_count);
    source->presence_slot =
        kind == SOURCE_TABLE ? source->first_slot + COLUMN_CTID : binder_new_slots(binder, 1);
    return source;
}

Source *join_sources(Binder *binder, JoinKind kind, Source *left, Source *right, Expression *on) {
    Source *join = source_new(binder, SOURCE_JOIN, NULL, 0);
    join->join = kind;
    join->left = left;
    join->right = right;
    join->condition = on;
    return join;
}

void require_joinable(int table_count) {
    if (table_count > SOURCE_LIMIT)
        raise_error(SQLSTATE_PROGRAM_LIMIT_EXCEEDED, "a query cannot join more than %d tables",
                    SOURCE_LIMIT);
}

static Range *range_new(Binder *binder, Source *source, const char *name, int count) {
    Range *range = ARENA_NEW(binder->arena, Range);
    *range = (Range){.name = name,
                     .count = count,
                     .values = ARENA_ARRAY(binder->arena, Expression *, count),
                     .source = source,
                     .shows_name = name != NULL,
                     .shows_columns = true};
    return range;
}

Range *range_of_source(Binder *binder, Source *source, const char *const *names,
                       const Type *const *types, const int32_t *typmods) {
    Range *range = range_new(binder, source, source->name, source->column_count);
    range->names = source->column_names = names;
    for (int i = 0; i < range->count; i++) {
        Expression *column = range->values[i] = expression_slot(
            binder->arena, types[i], typmods ? typmods[i] : NO_TYPMOD, source->first_slot + i);
        column->column.source = source;
        column->column.index = i;
        column->column.name = names[i];
    }
    return range;
}

Range *range_of_outputs(Binder *binder, Source *source, const Query *query) {
    int count = query->column_count;
    const char **names = ARENA_ARRAY(binder->arena, const char *, count);
    const Type **types = ARENA_ARRAY(binder->arena, const Type *, count);
    int32_t *typmods = ARENA_ARRAY(binder->arena, int32_t, count);
    for (int i = 0; i < count; i++) {
        names[i] = query_target(query, i)->name;
        types[i] = query_target(query, i)->expression->type;
        typmods[i] = query_target(query, i)->expression->typmod;
    }
    return range_of_source(binder, source, names, types, typmods);
}

Range *range_of_subquery(Binder *binder, Query *query, const char *name) {
    Source *source = source_new(binder, SOURCE_SUBQUERY, name, 0);
    source->subquery = query;
    source->first_slot = query->output_slot;
    source->column_count = query->column_count;
    return range_of_outputs(binder, source, query);
}

static Visit count_node(Expression *expression UNUSED, void *budget) {
    return --*(int *)budget < 0 ? VISIT_STOP : VISIT_ARGUMENTS;
}

/* Its targets will be evaluated wherever they are named. On the nullable side of a join that is
 * right only for its own columns, which the join makes null. */
bool query_can_be_merged(const Query *query, bool is_nullable) {
    enum { LARGEST_TARGET_NODES = 64 };
    if (query->kind != QUERY_SELECT || query->modification || query->is_grouped ||
        query->common_tables.count || query->window_calls.count || query->set_calls.count ||
        query->order.count || query->distinct.count || query->limit || query->offset ||
        query->has_locking_clause)
        return false;
    for (int i = 0; i < query->column_count; i++) {
        Expression *target = query_target(query, i)->expression;
        int budget = LARGEST_TARGET_NODES;
        if (target->kind == EXPRESSION_SLOT && target->slot >= query->first_slot)
            continue;
        /* Written out in place, a row would be compared field by field. */
        if (is_nullable || target->kind == EXPRESSION_ROW ||
            expression_contains(target, EXPRESSION_SUBQUERY) ||
            expression_volatility(target) == VOLATILE ||
            expression_walk(target, count_node, &budget))
            return false;
    }
    return true;
}

/* A plain subquery's tables join the outer query's, so that its conditions and indexes apply. But
 * grouping sets must tell its columns apart, even those that have one value. */
Range *range_of_query(Binder *binder, Query *query, const char *name, bool is_nullable) {
    if (binder->binds_only || has_grouping_sets(binder->scope->syntax) ||
        !query_can_be_merged(query, is_nullable))
        return range_of_subquery(binder, query, name);
    Source *source = join_sources(binder, JOIN_INNER, query->from, NULL, query->where);
    Range *range = range_new(binder, source, name, query->column_count);
    const char **names = ARENA_ARRAY(binder->arena, const char *, range->count);
    for (int i = 0; i < range->count; i++) {
        names[i] = query_target(query, i)->name;
        range->values[i] = query_target(query, i)->expression;
    }
    range->names = names;
    return range;
}

void rename_columns(Binder *binder, Range *range, List identifiers, const char *owner_kind) {
    if (identifiers.count == 0)
        return;
    const char **names =
        arena_copy(binder->arena, range->names, (size_t)range->count * sizeof *names);
    int used = 0;
    for (int i = 0; i < range->count && used < identifiers.count; i++)
        if (names[i])
            names[i] = ((const Identifier *)identifiers.items[used++])->name;
    if (used < identifiers.count)
        raise_error(SQLSTATE_INVALID_COLUMN_REFERENCE,
                    "%s \"%s\" has %d columns available but %d columns specified", owner_kind,
                    range->name, used, identifiers.count);
    range->names = names;
    if (range->source->kind == SOURCE_JOIN)
        return;
    range->source->column_names = names;
    for (int i = 0; range->values && i < range->count; i++)
        range->values[i]->column.name = names[i];
}

void apply_alias(Binder *binder, Range *range, const AliasSyntax *alias) {
    if (!alias->name)
        return;
    range->name = range->source->name = alias->name;
    range->shows_name = true;
    range->schema = 0;
    rename_columns(binder, range, alias->columns, "table");
}

/* Hides the ranges before `end`, and returns those that were not hidden already. */
static List put_out_of_reach(Binder *binder, int end) {
    List changed = {0};
    for (int i = 0; i < end; i++) {
        Range *range = binder->scope->ranges.items[i];
        if (!range->is_out_of_reach)
            list_append(binder->arena, &changed, range);
        range->is_out_of_reach = true;
    }
    return changed;
}

static void put_back_in_reach(List ranges) {
    for (int i = 0; i < ranges.count; i++)
        ((Range *)ranges.items[i])->is_out_of_reach = false;
}

static Range *bind_subquery_item(Binder *binder, const FromSyntax *syntax, bool is_nullable) {
    List hidden = put_out_of_reach(binder, syntax->lateral ? 0 : binder->scope->ranges.count);
    SelectOptions options = {.locking = locking_for(binder->scope, syntax->alias.name)};
    Query *query = bind_select(binder, syntax->subquery, options);
    put_back_in_reach(hidden);
    return range_of_query(binder, query, syntax->alias.name, is_nullable);
}

static Range *bind_item(Binder *binder, const FromSyntax *syntax, bool is_nullable);

static int find_using_column(const Range *side, const char *name, const char *side_name) {
    int found = -1;
    for (int i = 0; i < side->count; i++) {
        if (!side->names[i] || strcmp(side->names[i], name) != 0)
            continue;
        if (found >= 0)
            raise_error(SQLSTATE_AMBIGUOUS_COLUMN,
                        "common column name \"%s\" appears more than once in %s table", name,
                        side_name);
        found = i;
    }
    if (found < 0)
        raise_error(SQLSTATE_UNDEFINED_COLUMN,
                    "column \"%s\" specified in USING clause does not exist in %s table", name,
                    side_name);
    return found;
}

static bool has_name(const char *const *names, int count, const char *name) {
    for (int i = 0; i < count; i++)
        if (names[i] && strcmp(names[i], name) == 0)
            return true;
    return false;
}

static int find_shared_names(const FromSyntax *syntax, const Range *left, const Range *right,
                             const char **names) {
    int count = 0;
    for (int i = 0; syntax->join.natural && i < left->count; i++)
        if (left->names[i] && has_name(right->names, right->count, left->names[i]))
            names[count++] = left->names[i];
    for (int i = 0; i < syntax->join.using_columns.count; i++) {
        const char *name = ((const Identifier *)syntax->join.using_columns.items[i])->name;
        if (has_name(names, count, name))
            raise_error(SQLSTATE_DUPLICATE_COLUMN,
                        "column name \"%s\" appears more than once in USING clause", name);
        find_using_column(left, name, "left");
        names[count++] = name;
    }
    return count;
}

/* Returns the merged column, and adds the equality. */
static Expression *merge_column(Binder *binder, JoinSyntaxKind kind, Range *const *sides,
                                const char *name, List *equalities) {
    Expression *merged = expression_new(binder->arena, EXPRESSION_COALESCE, NULL, 2), *operands[2];
    for (int i = 0; i < 2; i++) {
        int index = find_using_column(sides[i], name, i ? "right" : "left");
        operands[i] = range_column(binder, sides[i], index, 0);
        merged->arguments[i] = range_column(binder, sides[i], index, 0);
    }
    merged->type =
        coerce_to_common_type(binder, merged->arguments, 2, "JOIN/USING", &merged->typmod);
    list_append(binder->arena, equalities,
                make_operation(binder, (OperatorName){.symbol = "="}, operands[0], operands[1]));
    return kind == JOINED_FULL ? merged : merged->arguments[kind == JOINED_RIGHT];
}

static Range *range_of_join(Binder *binder, const FromSyntax *syntax, Range *const *sides,
                            List *equalities) {
    Range *range = range_new(binder, NULL, NULL, sides[0]->count + sides[1]->count);
    const char **names = ARENA_ARRAY(binder->arena, const char *, range->count);
    int shared = find_shared_names(syntax, sides[0], sides[1], names);
    for (int i = 0; i < shared; i++)
        range->values[i] = merge_column(binder, syntax->join.kind, sides, names[i], equalities);
    range->names = names;
    range->count = shared;
    range->is_join = true;
    binder->is_listing_columns = true;
    for (int side = 0; side < 2; side++)
        for (int i = 0; i < sides[side]->count; i++) {
            const char *name = sides[side]->names[i];
            if (!name || has_name(names, shared, name))
                continue;
            names[range->count] = name;
            range->values[range->count++] = range_column(binder, sides[side], i, 0);
        }
    binder->is_listing_columns = false;
    if (syntax->join.using_alias) {
        Range *merged = range_new(binder, NULL, syntax->join.using_alias, shared);
        merged->names = names;
        merged->values = range->values;
        merged->shows_columns = false;
        merged->is_join = true;
        scope_add_range(binder, merged);
    }
    return range;
}

static void set_barred(Binder *binder, int first, int end, bool is_barred) {
    for (int i = first; i < end; i++)
        ((Range *)binder->scope->ranges.items[i])->is_barred = is_barred;
}

static Range *bind_join(Binder *binder, const FromSyntax *syntax, bool is_nullable) {
    JoinSyntaxKind kind = syntax->join.kind;
    int first = binder->scope->ranges.count;
    bool keeps_right = kind == JOINED_RIGHT || kind == JOINED_FULL;
    bool keeps_left = kind == JOINED_LEFT || kind == JOINED_FULL;
    Range *sides[2] = {bind_item(binder, syntax->join.left, is_nullable || keeps_right)};
    int middle = binder->scope->ranges.count;
    set_barred(binder, first, middle, keeps_right);
    sides[1] = bind_item(binder, syntax->join.right, is_nullable || keeps_left);
    set_barred(binder, first, middle, false);
    require_distinct_names(binder, first, middle);

    List conditions = {0};
    List hidden = put_out_of_reach(binder, first);
    if (syntax->join.on)
        conditions =
            list_of(binder->arena, bind_condition(binder, syntax->join.on, CLAUSE_JOIN, "JOIN/ON"));
    put_back_in_reach(hidden);
    int end = binder->scope->ranges.count;
    Range *range = range_of_join(binder, syntax, sides, &conditions);
    require_distinct_names(binder, first, end);
    for (int i = first; i < binder->scope->ranges.count; i++) {
        Range *inner = binder->scope->ranges.items[i];
        inner->shows_columns = false;
        inner->shows_name &= !syntax->alias.name;
    }
    bool is_swapped = kind == JOINED_RIGHT;
    range->source = join_sources(binder,
                                 kind == JOINED_INNER  ? JOIN_INNER
                                 : kind == JOINED_FULL ? JOIN_FULL
                                                       : JOIN_LEFT,
                                 sides[is_swapped]->source, sides[!is_swapped]->source,
                                 expression_and(binder->arena, conditions));
    return range;
}

static Range *bind_bare_item(Binder *binder, const FromSyntax *syntax, bool is_nullable) {
    if (syntax->kind == FROM_SUBQUERY)
        return bind_subquery_item(binder, syntax, is_nullable);
    if (syntax->kind == FROM_FUNCTIONS)
        return bind_function_source(binder, syntax);
    if (syntax->kind == FROM_JOIN)
        return bind_join(binder, syntax, is_nullable);
    Range *common = bind_common_reference(binder, syntax, is_nullable);
    return common ? common : bind_relation(binder, syntax, is_nullable);
}

static Range *bind_item(Binder *binder, const FromSyntax *syntax, bool is_nullable) {
    stack_check();
    interrupt_check();
    /* The planner counts exactly, but names cost their number squared before then. A table adds
     * its own range, its join's and that of an alias for USING. */
    require_joinable(binder->scope->ranges.count / 3);
    binder->scope->is_binding_nullable = is_nullable;
    Range *range = bind_bare_item(binder, syntax, is_nullable);
    binder->scope->is_binding_nullable = false;
    range->is_nullable = is_nullable;
    apply_alias(binder, range, &syntax->alias);
    scope_add_range(binder, range);
    return range;
}

Source *bind_from_list(Binder *binder, List items, Source *first) {
    Scope *scope = binder->scope;
    scope->clause = CLAUSE_JOIN;
    Source *tree = first;
    for (int i = 0; i < items.count; i++) {
        int earlier = scope->ranges.count;
        Source *item = bind_item(binder, items.items[i], false)->source;
        require_distinct_names(binder, 0, earlier);
        tree = tree ? join_sources(binder, JOIN_INNER, tree, item, NULL) : item;
    }
    scope->clause = CLAUSE_SELECT;
    scope->end_of_from = binder->program->slot_count;
    return tree;
}
