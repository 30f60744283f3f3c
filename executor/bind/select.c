/* SELECT and VALUES, clause by clause. */
#include "executor/bind/binder.h"

enum { TARGET_LIMIT = 1664 };

static void check_width(List targets) {
    if (targets.count > TARGET_LIMIT)
        raise_error(SQLSTATE_TOO_MANY_COLUMNS, "target lists can have at most %d entries",
                    TARGET_LIMIT);
}

int add_target(Binder *binder, Expression *expression, const char *name) {
    List *targets = &binder->scope->query->targets;
    Target target = {expression, name};
    list_append(binder->arena, targets, arena_copy(binder->arena, &target, sizeof target));
    check_width(*targets);
    return targets->count - 1;
}

void bind_targets(Binder *binder, List syntaxes, Clause clause) {
    Query *query = binder->scope->query;
    binder->scope->clause = clause;
    for (int i = 0; i < syntaxes.count; i++) {
        const TargetSyntax *target = syntaxes.items[i];
        if (expand_star(binder, target->expression, &query->targets)) {
            check_width(query->targets);
            continue;
        }
        Expression *value = bind_expression(binder, target->expression);
        const char *name = target->alias ? target->alias : column_name_for(target->expression);
        if (!target->alias && target->expression->kind == SYNTAX_SUBQUERY)
            name = query_target(value->subquery->query, 0)->name;
        add_target(binder, value, name);
    }
    query->column_count = query->targets.count;
}

Source *source_of_rows(Binder *binder, List rows, int width) {
    Source *source = source_new(binder, SOURCE_VALUES, "*VALUES*", width);
    source->rows = rows;
    return source;
}

List bind_values_rows(Binder *binder, List syntaxes, int *width,
                      Expression *(*bind_default)(Binder *, const Syntax *)) {
    List rows = {0};
    binder->scope->clause =
        syntaxes.count == 1 && bind_default ? CLAUSE_SINGLE_VALUES : CLAUSE_VALUES;
    for (int i = 0; i < syntaxes.count; i++) {
        const Syntax *syntax = syntaxes.items[i];
        List values = {0};
        for (int j = 0; j < syntax->list.count; j++) {
            const Syntax *item = syntax->list.items[j];
            List columns = {0};
            if (item->kind == SYNTAX_DEFAULT && bind_default)
                list_append(binder->arena, &values, bind_default(binder, item));
            else if (!expand_star(binder, item, &columns))
                list_append(binder->arena, &values, bind_expression(binder, item));
            for (int k = 0; k < columns.count; k++)
                list_append(binder->arena, &values, ((Target *)columns.items[k])->expression);
        }
        if (i > 0 && values.count != *width)
            raise_error_at(syntax->position, SQLSTATE_SYNTAX_ERROR,
                           "VALUES lists must all be the same length");
        *width = values.count;
        list_append(binder->arena, &rows,
                    make_node(binder, EXPRESSION_ROW, NULL, values)->arguments);
    }
    return rows;
}

static void bind_values(Binder *binder, const SelectSyntax *syntax) {
    int width = 0;
    List rows = bind_values_rows(binder, syntax->rows, &width, NULL);
    const char **names = ARENA_ARRAY(binder->arena, const char *, width);
    const Type **types = ARENA_ARRAY(binder->arena, const Type *, width);
    int32_t *typmods = ARENA_ARRAY(binder->arena, int32_t, width);
    Expression **column = ARENA_ARRAY(binder->arena, Expression *, rows.count);
    for (int i = 0; i < width; i++) {
        for (int row = 0; row < rows.count; row++)
            column[row] = ((Expression **)rows.items[row])[i];
        names[i] = arena_format(binder->arena, "column%d", i + 1);
        types[i] = coerce_to_common_type(binder, column, rows.count, "VALUES", &typmods[i]);
        for (int row = 0; row < rows.count; row++)
            ((Expression **)rows.items[row])[i] = column[row];
    }
    Query *query = binder->scope->query;
    query->from = source_of_rows(binder, rows, width);
    Range *range = range_of_source(binder, query->from, names, types, typmods);
    scope_add_range(binder, range);
    for (int i = 0; i < width; i++)
        add_target(binder, range_column(binder, range, i, 0), names[i]);
    query->column_count = width;
}

typedef struct SetCallSearch {
    Arena *arena;
    List *levels;
    int depth; /* Of the deepest nest of calls met so far. */
} SetCallSearch;

static Visit collect_set_call(Expression *expression, void *argument) {
    if (expression->kind != EXPRESSION_SET_CALL)
        return VISIT_ARGUMENTS;
    SetCallSearch *search = argument, inner = {search->arena, search->levels};
    for (int i = 0; i < expression->argument_count; i++)
        expression_walk(expression->arguments[i], collect_set_call, &inner);
    Arena *arena = search->arena;
    List *levels = search->levels;
    if (inner.depth == levels->count)
        list_append(arena, levels, ARENA_NEW(arena, List));
    list_append(arena, levels->items[inner.depth], expression);
    search->depth = MAXIMUM(search->depth, inner.depth + 1);
    return VISIT_SKIP;
}

void collect_set_calls(Binder *binder, Expression *expression, List *levels) {
    if (binder->scope->has_set_calls)
        expression_walk(expression, collect_set_call, &(SetCallSearch){binder->arena, levels});
}

void finish_query(Binder *binder) {
    Query *query = binder->scope->query;
    drop_unread_common_tables(binder);
    if (query->kind == QUERY_SELECT)
        query->output_slot = binder_new_slots(binder, query->targets.count);
    scope_leave(binder);
}

Query *bind_select(Binder *binder, const SelectSyntax *syntax, SelectOptions options) {
    Query *query = ARENA_NEW(binder->arena, Query);
    Scope scope;
    scope_enter(binder, &scope, query);
    scope.syntax = syntax;
    scope.is_in_expression = options.is_in_expression;
    scope.inherited_locking = options.locking;
    bind_with(binder, syntax->with);
    if (syntax->kind == SELECT_PLAIN) {
        query->from = bind_from_list(binder, syntax->from, NULL);
        bind_window_clause(binder, syntax->windows);
        bind_targets(binder, syntax->targets, CLAUSE_SELECT);
        query->where = bind_condition(binder, syntax->where, CLAUSE_WHERE, "WHERE");
        query->having = bind_condition(binder, syntax->having, CLAUSE_HAVING, "HAVING");
    } else if (syntax->kind == SELECT_VALUES) {
        bind_values(binder, syntax);
    } else {
        bind_set_operation(binder, syntax, options);
    }
    bind_ordering(binder, syntax);
    bind_group_by(binder, syntax);
    for (int i = 0; i < query->targets.count; i++) {
        Target *target = query_target(query, i);
        if (!options.keeps_unknowns)
            target->expression = coerce_unknown_to_text(binder, target->expression);
    }
    finish_grouping(binder);
    collect_window_calls(binder);
    for (int i = 0; i < query->targets.count; i++)
        collect_set_calls(binder, query_target(query, i)->expression, &query->set_calls);
    finish_locking(binder);
    finish_query(binder);
    return query;
}
