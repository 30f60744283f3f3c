/* executor/print/query.c: SELECT, clause by clause, and subqueries in expressions. */
#include "executor/print/query.h"

#include "base/interrupt.h"

void put_clause(Printer *printer, int extra, const char *text) {
    int indent = printer->indent;
    printer->indent = MAXIMUM(indent - INDENT_QUERY, 0);
    put_line(printer, extra, text);
    printer->indent = indent;
}

static const CommonTableSyntax *find_common_table(const WithSyntax *with, const char *name) {
    for (int i = 0; with && i < with->tables.count; i++)
        if (strcmp(((const CommonTableSyntax *)with->tables.items[i])->name, name) == 0)
            return with->tables.items[i];
    return NULL;
}

bool is_common_table_name(const NameScope *scope, const char *name) {
    while (scope && !find_common_table(scope->with, name))
        scope = scope->outer;
    return scope;
}

static void put_common_table(Printer *printer, const CommonTable *table,
                             const CommonTableSyntax *syntax) {
    static const char *const openings[] = {[MATERIALIZE_DEFAULT] = " AS (",
                                           [MATERIALIZE_ALWAYS] = " AS MATERIALIZED (",
                                           [MATERIALIZE_NEVER] = " AS NOT MATERIALIZED ("};
    if (syntax->statement->kind != STATEMENT_SELECT)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "views must not contain data-modifying statements in WITH");
    put_identifier(printer, table->name);
    for (int i = 0; i < syntax->columns.count; i++) {
        put(printer, i ? ", " : "(");
        put_identifier(printer, ((const Identifier *)syntax->columns.items[i])->name);
    }
    put(printer, syntax->columns.count ? ")" : "");
    put(printer, openings[syntax->materialization]);
    put_line(printer, 0, "");
    put_query(printer, table->query, syntax->statement->select, true);
    put_line(printer, 0, ")");
}

static void put_with(Printer *printer, const Query *query, const WithSyntax *with) {
    printer->indent += INDENT_QUERY;
    put(printer, with->recursive ? " WITH RECURSIVE " : " WITH ");
    for (int i = 0; i < query->common_tables.count; i++) {
        const CommonTable *table = query->common_tables.items[i];
        put(printer, i ? ", " : "");
        put_common_table(printer, table, find_common_table(with, table->name));
    }
    printer->indent -= INDENT_QUERY;
    put_line(printer, 0, "");
}

/* A key is its expression, or its number where the expression would not be found again. */
static void put_key(Printer *printer, const Query *query, int target) {
    Expression *key = query_target(query, target)->expression;
    bool has_no_names =
        query->kind != QUERY_SELECT || (query->from && query->from->kind == SOURCE_VALUES);
    if (target < query->column_count && (has_no_names || key->kind == EXPRESSION_CONSTANT ||
                                         expression_contains(key, EXPRESSION_SUBQUERY))) {
        buffer_append_integer(&printer->out, target + 1);
        return;
    }
    bool wraps = key->kind != EXPRESSION_SLOT &&
                 (printer->options.is_pretty || expression_looks_like_call(key));
    put(printer, wraps ? "(" : "");
    put_expression(printer, key);
    put(printer, wraps ? ")" : "");
    if (key->kind == EXPRESSION_CONSTANT) /* Lest it read back as a position. */
        buffer_format(
            &printer->out, "::%s",
            print_type(printer->session, printer->arena, key->type, key->typmod, printer->options));
}

static void put_group_key(Printer *printer, const Query *query, const Expression *key) {
    int target = 0;
    while (target + 1 < query->targets.count &&
           !expression_equals(
               key, without_implicit_casts(printer, query_target(query, target)->expression)) &&
           !expression_equals(key, query_target(query, target)->expression))
        target++;
    put_key(printer, query, target);
}

static void put_group_items(Printer *printer, const Query *query, List items, bool are_sets) {
    static const char *const openings[] = {[GROUP_LIST] = "(",
                                           [GROUP_ROLLUP] = "ROLLUP(",
                                           [GROUP_CUBE] = "CUBE(",
                                           [GROUP_SETS] = "GROUPING SETS ("};
    stack_check();
    for (int i = 0; i < items.count; i++) {
        const GroupItem *item = items.items[i];
        bool is_key = item->kind == GROUP_KEY;
        put(printer, i ? ", " : "");
        put(printer, !is_key ? openings[item->kind] : are_sets ? "(" : "");
        if (is_key)
            put_group_key(printer, query, query->group_keys.items[item->key]);
        put_group_items(printer, query, item->items, item->kind == GROUP_SETS);
        put(printer, !is_key || are_sets ? ")" : "");
    }
}

static void put_group_by(Printer *printer, const Query *query, const SelectSyntax *syntax) {
    if (query->group_by.count)
        put_clause(printer, 1, syntax->group_distinct ? " GROUP BY DISTINCT " : " GROUP BY ");
    put_group_items(printer, query, query->group_by, false);
}

static bool starts_with_line(const Expression *expression) {
    return !expression_is_whole_row(expression) &&
           (expression->kind == EXPRESSION_CASE ||
            (expression->kind == EXPRESSION_LET &&
             expression->arguments[1]->kind == EXPRESSION_CASE));
}

static void put_targets(Printer *printer, const Query *query, const View *view, bool names_matter) {
    for (int i = 0; i < query->column_count; i++) {
        const Target *target = query_target(query, i);
        const Expression *value = without_implicit_casts(printer, target->expression);
        put(printer, i ? ", " : " ");
        if (i && !starts_with_line(value))
            put_clause(printer, INDENT_STEP, "");
        put_list_item(printer, value);
        const char *name = view && i < view->column_count ? view->columns[i].name : target->name;
        const char *implied = value->kind == EXPRESSION_SLOT ? printer->slots[value->slot].column
                              : names_matter                 ? NULL
                                                             : "?column?";
        if (!implied || strcmp(implied, name) != 0) {
            put(printer, " AS ");
            put_identifier(printer, name);
        }
    }
}

static void put_condition(Printer *printer, int extra, const char *keyword,
                          const Expression *condition) {
    if (!condition)
        return;
    put_clause(printer, extra, keyword);
    put_uncast(printer, condition);
}

static void put_select(Printer *printer, const Query *query, const SelectSyntax *syntax,
                       const View *view, bool names_matter) {
    put(printer, syntax->distinct ? " SELECT DISTINCT" : " SELECT");
    for (int i = 0; syntax->distinct_on.count && i < query->distinct.count; i++) {
        put(printer, i ? ", " : " ON (");
        put_key(printer, query, ((const SortKey *)query->distinct.items[i])->target);
    }
    put(printer, syntax->distinct_on.count ? ")" : "");
    put_targets(printer, query, view, names_matter);
    put_from(printer, query->from, syntax->from);
    put_condition(printer, 1, " WHERE ", query->where);
    put_group_by(printer, query, syntax);
    put_condition(printer, 0, " HAVING ", query->having);
    put_window_clause(printer, query);
}

static void put_values(Printer *printer, const char *opening, const Source *values) {
    put(printer, opening);
    for (int i = 0; i < values->rows.count; i++) {
        Expression *const *row = values->rows.items[i];
        put(printer, i ? ", (" : "(");
        for (int j = 0; j < values->column_count; j++) {
            put(printer, j ? "," : "");
            put_list_item(printer, without_implicit_casts(printer, row[j]));
        }
        put(printer, ")");
    }
}

/* VALUES cannot name its columns, so a view that names them selects from it. */
static void put_named_values(Printer *printer, const Query *query, const View *view) {
    bool renames = false;
    for (int i = 0; view && i < view->column_count; i++)
        renames |= strcmp(view->columns[i].name, query_target(query, i)->name) != 0;
    if (!renames) {
        put_values(printer, " VALUES ", query->from);
        return;
    }
    put(printer, " SELECT");
    for (int i = 0; i < view->column_count; i++) {
        put(printer, i ? "," : " ");
        if (i)
            put_clause(printer, INDENT_STEP, "");
        buffer_format(&printer->out, "\"*VALUES*\".%s AS ", query_target(query, i)->name);
        put_identifier(printer, view->columns[i].name);
    }
    put_clause(printer, 2, " FROM (");
    put_values(printer, "VALUES ", query->from);
    put(printer, ") \"*VALUES*\"");
}

static void put_named_query(Printer *printer, const Query *query, const SelectSyntax *syntax,
                            const View *view, bool names_matter);

static void put_side(Printer *printer, const Query *side, const SelectSyntax *syntax,
                     bool may_chain, const View *view, bool names_matter) {
    /* The binder may have put a query around it, to cast its columns. */
    bool has_own_order = syntax->order_by.count || syntax->distinct;
    if (side->kind == QUERY_SELECT &&
        (syntax->left || (has_own_order && !side->order.count && !side->distinct.count)))
        side = side->from->subquery;
    bool has_clauses = syntax->with || side->order.count || side->limit || side->offset;
    bool is_nested = side->kind != QUERY_SELECT && !has_clauses && !may_chain;
    put(printer, has_clauses || is_nested ? "(" : "");
    if (is_nested) {
        printer->indent += INDENT_QUERY;
        put_line(printer, 0, "");
    }
    put_named_query(printer, side, syntax, view, names_matter);
    if (is_nested) {
        printer->indent -= INDENT_QUERY;
        put_line(printer, 0, "");
    }
    put(printer, has_clauses || is_nested ? ")" : "");
}

static void put_set_operation(Printer *printer, const Query *query, const SelectSyntax *syntax,
                              const View *view, bool names_matter) {
    static const char *const names[] = {
        [QUERY_UNION] = "UNION", [QUERY_INTERSECT] = "INTERSECT", [QUERY_EXCEPT] = "EXCEPT"};
    bool may_chain = syntax->left->kind == syntax->kind && syntax->left->all == syntax->all;
    put_side(printer, query->left, syntax->left, may_chain, view, names_matter);
    if (syntax->left->left && !may_chain)
        buffer_format(&printer->out, " %s", names[query->kind]);
    else
        put_line(printer, 0, names[query->kind]);
    put(printer, query->is_all ? " ALL" : "");
    put_line(printer, 0, "");
    put_side(printer, query->right, syntax->right, false, view, false);
}

static void put_ordering(Printer *printer, const Query *query, const SelectSyntax *syntax) {
    /* The binder adds the keys of DISTINCT ON after those that were written. */
    for (int i = 0; i < MINIMUM(query->order.count, syntax->order_by.count); i++) {
        const SortKey *key = query->order.items[i];
        if (i == 0)
            put_clause(printer, 1, " ORDER BY ");
        put(printer, i ? ", " : "");
        put_key(printer, query, key->target);
        put_sort_order(printer, key->order);
    }
    put_condition(printer, 0, " OFFSET ", query->offset);
    if (query->has_ties) {
        put_condition(printer, 0, " FETCH FIRST (", query->limit);
        put(printer, ") ROWS WITH TIES");
    } else if (query->limit && query->limit->kind == EXPRESSION_CONSTANT &&
               query->limit->constant.is_null) {
        put_clause(printer, 0, " LIMIT ALL");
    } else {
        put_condition(printer, 0, " LIMIT ", query->limit);
    }
}

static bool is_locked_by(const LockingSyntax *clause, const NamedSource *named) {
    for (int i = 0; i < clause->tables.count; i++)
        if (strcmp(((const Identifier *)clause->tables.items[i])->name, named->source->name) == 0)
            return true;
    return !clause->tables.count && !named->source->functions.count && !named->source->common_table;
}

static void put_locking(Printer *printer, const LockingSyntax *clause) {
    static const char *const waits[] = {
        [LOCKING_WAIT] = "", [LOCKING_SKIP_LOCKED] = " SKIP LOCKED", [LOCKING_NOWAIT] = " NOWAIT"};
    for (int i = 0; i < printer->scope->sources.count; i++) {
        const NamedSource *named = printer->scope->sources.items[i];
        if (!is_locked_by(clause, named))
            continue;
        put_clause(printer, 1, locking_strength_name(clause->strength));
        put(printer, " OF ");
        put_identifier(printer, named->name);
        put(printer, waits[clause->wait]);
    }
}

static void put_named_query(Printer *printer, const Query *query, const SelectSyntax *syntax,
                            const View *view, bool names_matter) {
    stack_check();
    int indent = printer->indent;
    NameScope scope = {printer->scope, syntax->with};
    printer->scope = &scope;
    name_sources(printer, query->from, syntax->from);
    name_results(printer, query->aggregates); /* A subquery may read one by its slot. */
    name_results(printer, query->groupings);
    if (syntax->with)
        put_with(printer, query, syntax->with);
    printer->indent += query->kind == QUERY_SELECT ? INDENT_QUERY : 0;
    if (syntax->kind == SELECT_PLAIN)
        put_select(printer, query, syntax, view, names_matter);
    else if (syntax->kind == SELECT_VALUES)
        put_named_values(printer, query, view);
    else
        put_set_operation(printer, query, syntax, view, names_matter);
    put_ordering(printer, query, syntax);
    for (int i = 0; i < syntax->locking.count; i++)
        put_locking(printer, syntax->locking.items[i]);
    printer->scope = scope.outer;
    printer->indent = indent;
}

void put_query(Printer *printer, const Query *query, const SelectSyntax *syntax,
               bool names_matter) {
    put_named_query(printer, query, syntax, NULL, names_matter);
}

const char *print_program(Session *session, Arena *arena, const Program *program,
                          PrintOptions options) {
    assert(program->statement->kind == STATEMENT_SELECT);
    Printer printer = printer_start(session, arena, options, program->slot_count);
    put_named_query(&printer, program->query, program->statement->select, options.view, true);
    return buffer_string(&printer.out);
}

/* Undoes make_row_comparison: prints the left values, and gives the operator. */
static const char *put_compared_values(Printer *printer, const Expression *test, int width) {
    const Expression *comparison = NULL;
    bool is_ordering = width > 1 && test->arguments[1]->kind == EXPRESSION_CASE;
    put(printer, width > 1 ? "(" : "");
    for (int i = 0; i < width; i++) {
        if (is_ordering && i + 1 < width) {
            const Expression *choice = test->arguments[1];
            comparison = choice->arguments[0]->arguments[0];
            test = choice->arguments[2]->arguments[1];
        } else {
            comparison = is_ordering || width == 1 ? test : test->arguments[i];
        }
        put(printer, i ? ", " : "");
        put_operand(printer, comparison->arguments[0], test);
    }
    put(printer, width > 1 ? ")" : "");
    assert(comparison);
    return comparison->builtin->name;
}

void put_row_against_subquery(Printer *printer, const Expression *let) {
    const Expression *record = let->arguments[0];
    put(printer, "(");
    const char *symbol =
        put_compared_values(printer, let->arguments[1], record->subquery->query->column_count);
    buffer_format(&printer->out, " %s ", symbol);
    put_subquery(printer, record);
    put(printer, ")");
}

void put_subquery(Printer *printer, const Expression *expression) {
    const Subquery *subquery = expression->subquery;
    if (printer->is_for_plan) {
        buffer_format(&printer->out, "(SubPlan %d)",
                      list_find(printer->subplans, subquery->query) + 1);
        return;
    }
    bool is_quantified = subquery->kind == SUBQUERY_ANY || subquery->kind == SUBQUERY_ALL;
    put(printer, subquery->kind == SUBQUERY_ARRAY    ? "ARRAY("
                 : subquery->kind == SUBQUERY_EXISTS ? "(EXISTS ("
                                                     : "(");
    if (is_quantified) {
        int width = expression->argument_count - 1;
        for (int i = 0; i < width; i++)
            printer->slots[expression->slot + i].expression = expression->arguments[i];
        const char *symbol = put_compared_values(printer, expression->arguments[width], width);
        if (subquery->kind == SUBQUERY_ANY && strcmp(symbol, "=") == 0)
            put(printer, " IN (");
        else
            buffer_format(&printer->out, " %s %s (", symbol,
                          subquery->kind == SUBQUERY_ANY ? "ANY" : "ALL");
    }
    put_query(printer, subquery->query, subquery->syntax, false);
    put(printer, is_quantified || subquery->kind == SUBQUERY_EXISTS ? "))" : ")");
}
