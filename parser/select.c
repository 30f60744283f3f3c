/* parser/select.c: SELECT, VALUES, the set operations and WITH. */
#include "parser/grammar.h"

bool parser_at_query(Parser *parser) {
    return parser_at(parser, KEYWORD_SELECT) || parser_at(parser, KEYWORD_WITH) ||
           parser_at(parser, KEYWORD_TABLE) ||
           (parser_at(parser, KEYWORD_VALUES) && parser_peek(parser)->kind == '(');
}

bool parser_at_query_continuation(const Parser *parser) {
    return parser_at(parser, KEYWORD_UNION) || parser_at(parser, KEYWORD_INTERSECT) ||
           parser_at(parser, KEYWORD_EXCEPT) || parser_at(parser, KEYWORD_ORDER) ||
           parser_at(parser, KEYWORD_LIMIT) || parser_at(parser, KEYWORD_OFFSET) ||
           parser_at(parser, KEYWORD_FETCH) || parser_at(parser, KEYWORD_FOR);
}

static SelectSyntax *make_select(Parser *parser, SelectKind kind, int position) {
    SelectSyntax *select = ARENA_NEW(parser->arena, SelectSyntax);
    select->kind = kind;
    select->position = position;
    return select;
}

SelectSyntax *syntax_make_select_all(Parser *parser, QualifiedName table) {
    SelectSyntax *select = make_select(parser, SELECT_PLAIN, table.position);
    TargetSyntax *target = ARENA_NEW(parser->arena, TargetSyntax);
    target->position = table.position;
    target->expression = syntax_make(parser, SYNTAX_COLUMN, table.position);
    list_append(parser->arena, &select->targets, target);
    FromSyntax *from = ARENA_NEW(parser->arena, FromSyntax);
    *from = (FromSyntax){.kind = FROM_TABLE, .position = table.position, .table = table};
    list_append(parser->arena, &select->from, from);
    return select;
}

/* target = '*' | expression [AS label | bare_label] */
static TargetSyntax *parse_target(Parser *parser) {
    TargetSyntax *target = ARENA_NEW(parser->arena, TargetSyntax);
    target->position = parser_position(parser);
    if (parser_accept(parser, '*')) {
        target->expression = syntax_make(parser, SYNTAX_COLUMN, target->position);
        return target;
    }
    target->expression = parse_expression(parser);
    if (parser_accept(parser, KEYWORD_AS) || parser_at(parser, TOKEN_QUOTED_NAME) ||
        (token_is_word(&parser->token) && !parser->token.keyword->needs_as))
        target->alias = parser_take_label(parser);
    return target;
}

List parse_targets(Parser *parser) {
    List targets = {0};
    do
        list_append(parser->arena, &targets, parse_target(parser));
    while (parser_accept(parser, ','));
    return targets;
}

static bool at_empty_targets(Parser *parser) {
    if (token_is_word(&parser->token))
        return token_class(&parser->token) == WORD_RESERVED && parser->token.keyword->needs_as &&
               !parser_at(parser, KEYWORD_ARRAY);
    return parser_at_statement_end(parser) || parser_at(parser, ')');
}

Syntax *parse_where(Parser *parser) {
    return parser_accept(parser, KEYWORD_WHERE) ? parse_expression(parser) : NULL;
}

/* into = INTO [persistence] [TABLE] name */
static void parse_into(Parser *parser, const SelectSyntax *select) {
    TableDefinition *table = ARENA_NEW(parser->arena, TableDefinition);
    if (token_is_name(parser_peek(parser)) || parser_peek(parser)->kind == KEYWORD_TABLE)
        table->persistence = parse_persistence(parser);
    parser_accept(parser, KEYWORD_TABLE);
    table->name = parse_qualified_name(parser);
    if (parser->into)
        raise_error_at(table->name.position, SQLSTATE_SYNTAX_ERROR,
                       "SELECT ... INTO is not allowed here");
    parser->into = table;
    parser->into_owner = select;
}

static List parse_grouping_elements(Parser *parser);

/* grouping_element = '(' ')' | (ROLLUP | CUBE) '(' expressions ')'
 *                  | GROUPING SETS '(' grouping_elements ')' | expression */
static Syntax *parse_grouping_element(Parser *parser) {
    int position = parser_position(parser);
    Syntax *element;
    stack_check();
    if (parser_at(parser, '(') && parser_peek(parser)->kind == ')') {
        element = syntax_make(parser, SYNTAX_ROW, position);
        element->is_bare_row = true;
        parser_advance(parser);
        parser_advance(parser);
    } else if ((parser_at_words(parser, "rollup") || parser_at_words(parser, "cube")) &&
               parser_peek(parser)->kind == '(') {
        element = syntax_make(parser, parser_at_words(parser, "cube") ? SYNTAX_CUBE : SYNTAX_ROLLUP,
                              position);
        parser_advance(parser);
        element->list = parse_parenthesized_expressions(parser);
    } else if (parser_accept_words(parser, "grouping sets")) {
        element = syntax_make(parser, SYNTAX_GROUPING_SETS, position);
        parser_expect(parser, '(');
        element->list = parse_grouping_elements(parser);
        parser_expect(parser, ')');
    } else {
        element = parse_expression(parser);
    }
    return element;
}

static List parse_grouping_elements(Parser *parser) {
    List elements = {0};
    do
        list_append(parser->arena, &elements, parse_grouping_element(parser));
    while (parser_accept(parser, ','));
    return elements;
}

/* windows = name AS window {',' name AS window} */
static List parse_named_windows(Parser *parser) {
    List windows = {0};
    do {
        const char *name = parser_take_name(parser);
        parser_expect(parser, KEYWORD_AS);
        WindowSyntax *window = parse_window(parser);
        window->name = name;
        list_append(parser->arena, &windows, window);
    } while (parser_accept(parser, ','));
    return windows;
}

/* select = SELECT [ALL | DISTINCT [ON '(' expressions ')']] [targets] [into] [FROM from_list]
 *          [WHERE expression] [GROUP BY grouping_elements] [HAVING expression] [WINDOW windows] */
static SelectSyntax *parse_plain_select(Parser *parser) {
    SelectSyntax *select = make_select(parser, SELECT_PLAIN, parser_position(parser));
    parser_expect(parser, KEYWORD_SELECT);
    select->distinct =
        !parser_accept(parser, KEYWORD_ALL) && parser_accept(parser, KEYWORD_DISTINCT);
    if (select->distinct && parser_accept(parser, KEYWORD_ON))
        select->distinct_on = parse_parenthesized_expressions(parser);
    if (select->distinct || !at_empty_targets(parser))
        select->targets = parse_targets(parser);
    if (parser_accept(parser, KEYWORD_INTO))
        parse_into(parser, select);
    if (parser_accept(parser, KEYWORD_FROM))
        select->from = parse_from_list(parser);
    select->where = parse_where(parser);
    if (parser_accept(parser, KEYWORD_GROUP)) {
        parser_expect(parser, KEYWORD_BY);
        select->group_distinct =
            !parser_accept(parser, KEYWORD_ALL) && parser_accept(parser, KEYWORD_DISTINCT);
        select->group_by = parse_grouping_elements(parser);
    }
    if (parser_accept(parser, KEYWORD_HAVING))
        select->having = parse_expression(parser);
    if (parser_accept(parser, KEYWORD_WINDOW))
        select->windows = parse_named_windows(parser);
    return select;
}

/* values = VALUES '(' expressions ')' {',' '(' expressions ')'} */
static SelectSyntax *parse_values(Parser *parser) {
    SelectSyntax *select = make_select(parser, SELECT_VALUES, parser_position(parser));
    parser_advance(parser);
    do {
        Syntax *row = syntax_make(parser, SYNTAX_ROW, parser_position(parser));
        row->list = parse_parenthesized_expressions(parser);
        list_append(parser->arena, &select->rows, row);
    } while (parser_accept(parser, ','));
    return select;
}

static SelectSyntax *parse_set_operand(Parser *parser) {
    stack_check();
    if (parser_at(parser, '('))
        return parse_parenthesized_query(parser);
    if (parser_at(parser, KEYWORD_VALUES))
        return parse_values(parser);
    if (parser_accept(parser, KEYWORD_TABLE))
        return syntax_make_select_all(parser, parse_table_reference(parser));
    return parse_plain_select(parser);
}

/* INTERSECT binds more tightly than UNION and EXCEPT. All associate to the left. */
static SelectSyntax *parse_set_operations(Parser *parser, SelectSyntax *left, bool only_intersect) {
    while (parser_at(parser, KEYWORD_INTERSECT) ||
           (!only_intersect &&
            (parser_at(parser, KEYWORD_UNION) || parser_at(parser, KEYWORD_EXCEPT)))) {
        SelectKind kind = parser_at(parser, KEYWORD_UNION)    ? SELECT_UNION
                          : parser_at(parser, KEYWORD_EXCEPT) ? SELECT_EXCEPT
                                                              : SELECT_INTERSECT;
        SelectSyntax *operation = make_select(parser, kind, parser_position(parser));
        parser_advance(parser);
        operation->all =
            !parser_accept(parser, KEYWORD_DISTINCT) && parser_accept(parser, KEYWORD_ALL);
        operation->left = left;
        operation->right = parse_set_operand(parser);
        if (kind != SELECT_INTERSECT)
            operation->right = parse_set_operations(parser, operation->right, true);
        left = operation;
    }
    return left;
}

/* locking_clause = FOR lock_strength [OF table_names] [NOWAIT | SKIP LOCKED] */
static LockingSyntax *parse_locking_clause(Parser *parser) {
    static const Phrase strengths[] = {{"update", FOR_UPDATE},
                                       {"no key update", FOR_NO_KEY_UPDATE},
                                       {"share", FOR_SHARE},
                                       {"key share", FOR_KEY_SHARE},
                                       {0}};
    static const Phrase waits[] = {
        {"nowait", LOCKING_NOWAIT}, {"skip locked", LOCKING_SKIP_LOCKED}, {0}};
    LockingSyntax *clause = ARENA_NEW(parser->arena, LockingSyntax);
    clause->position = parser_position(parser);
    parser_expect(parser, KEYWORD_FOR);
    clause->strength = parser_expect_phrase(parser, strengths);
    if (parser_accept_words(parser, "of")) {
        do {
            QualifiedName table = parse_qualified_name(parser);
            if (table.schema)
                raise_error_at(table.position, SQLSTATE_SYNTAX_ERROR,
                               "%s must specify unqualified relation names",
                               locking_strength_name(clause->strength));
            list_append(parser->arena, &clause->tables,
                        parser_make_identifier(parser, table.name, table.position));
        } while (parser_accept(parser, ','));
    }
    clause->wait = parser_accept_phrase(parser, waits, LOCKING_WAIT);
    return clause;
}

/* Gives false if there is no clause here. */
static bool parse_locking(Parser *parser, SelectSyntax *select) {
    if (!parser_at(parser, KEYWORD_FOR))
        return false;
    if (parser_accept_words(parser, "for read only")) {
        select->for_read_only = true;
        return true;
    }
    while (parser_at(parser, KEYWORD_FOR))
        list_append(parser->arena, &select->locking, parse_locking_clause(parser));
    return true;
}

/* A query in parentheses may already have the clause that follows them. */
static void set_once(Syntax **clause, Syntax *value, const char *name) {
    if (*clause)
        raise_error_at(syntax_start(value), SQLSTATE_SYNTAX_ERROR,
                       "multiple %s clauses not allowed", name);
    *clause = value;
}

static bool accept_row_word(Parser *parser) {
    return parser_accept(parser, KEYWORD_ROW) || parser_accept_words(parser, "rows");
}

/* fetch = FETCH (FIRST | NEXT) [count] (ROW | ROWS) (ONLY | WITH TIES) */
static Syntax *parse_fetch_first(Parser *parser, SelectSyntax *select) {
    if (!parser_accept_words(parser, "first"))
        parser_expect_words(parser, "next");
    Syntax *count;
    if ((parser_at(parser, KEYWORD_ROW) || parser_at_words(parser, "rows")) &&
        (parser_peek(parser)->kind == KEYWORD_ONLY || parser_peek(parser)->kind == KEYWORD_WITH)) {
        count = syntax_make(parser, SYNTAX_INTEGER, parser_position(parser));
        count->integer = 1;
    } else {
        count =
            parser_at_number(parser) ? parse_restricted_expression(parser) : parse_primary(parser);
    }
    if (!accept_row_word(parser))
        parser_fail(parser);
    select->with_ties = parser_accept_words(parser, "with ties");
    if (!select->with_ties)
        parser_expect(parser, KEYWORD_ONLY);
    return count;
}

/* limit = LIMIT (ALL | expression) | fetch */
static bool parse_limit(Parser *parser, SelectSyntax *select) {
    int position = parser_position(parser);
    if (parser_accept(parser, KEYWORD_FETCH)) {
        set_once(&select->limit, parse_fetch_first(parser, select), "LIMIT");
        return true;
    }
    if (!parser_accept(parser, KEYWORD_LIMIT))
        return false;
    Syntax *count = parser_accept(parser, KEYWORD_ALL) ? syntax_make(parser, SYNTAX_NULL, position)
                                                       : parse_expression(parser);
    if (parser_at(parser, ','))
        error_raise(&(Error){.sqlstate = SQLSTATE_SYNTAX_ERROR,
                             .message = "LIMIT #,# syntax is not supported",
                             .hint = "Use separate LIMIT and OFFSET clauses.",
                             .position = position});
    set_once(&select->limit, count, "LIMIT");
    return true;
}

static void check_ties(const SelectSyntax *select) {
    if (!select->order_by.count)
        raise_error(SQLSTATE_SYNTAX_ERROR, "WITH TIES cannot be specified without ORDER BY clause");
    for (int i = 0; i < select->locking.count; i++)
        if (((LockingSyntax *)select->locking.items[i])->wait == LOCKING_SKIP_LOCKED)
            raise_error(SQLSTATE_SYNTAX_ERROR,
                        "SKIP LOCKED and WITH TIES options cannot be used together");
}

/* tail = [order_by], then locking before or after limit and OFFSET, which come in either order. */
static void parse_tail(Parser *parser, SelectSyntax *select) {
    List order_by = parse_order_by(parser);
    if (order_by.count && select->order_by.count)
        raise_error_at(syntax_start(((SortSyntax *)order_by.items[0])->expression),
                       SQLSTATE_SYNTAX_ERROR, "multiple ORDER BY clauses not allowed");
    if (order_by.count)
        select->order_by = order_by;
    bool has_locking = parse_locking(parser, select);
    bool has_limit = parse_limit(parser, select);
    if (parser_accept(parser, KEYWORD_OFFSET)) {
        set_once(&select->offset, parse_expression(parser), "OFFSET");
        accept_row_word(parser);
    }
    if (!has_limit)
        parse_limit(parser, select);
    if (!has_locking)
        parse_locking(parser, select);
    if (select->with_ties)
        check_ties(select);
}

SelectSyntax *parse_query_after_operand(Parser *parser, SelectSyntax *left) {
    if (!parser_at_query_continuation(parser))
        return left;
    SelectSyntax *select = parse_set_operations(parser, left, false);
    parse_tail(parser, select);
    return select;
}

SelectSyntax *parse_query_after_with(Parser *parser, WithSyntax *with) {
    SelectSyntax *select = parse_query_after_operand(parser, parse_set_operand(parser));
    if (with && select->with)
        raise_error_at(with->position, SQLSTATE_SYNTAX_ERROR, "multiple WITH clauses not allowed");
    if (with)
        select->with = with;
    return select;
}

/* query = [with] operand {set_operator operand} tail */
SelectSyntax *parse_query(Parser *parser) {
    return parse_query_after_with(parser, parse_with(parser));
}

SelectSyntax *parse_parenthesized_query(Parser *parser) {
    parser_expect(parser, '(');
    SelectSyntax *query = parse_query(parser);
    parser_expect(parser, ')');
    return query;
}

/* common_table = name [column_list] AS [[NOT] MATERIALIZED] '(' data_statement ')' */
static CommonTableSyntax *parse_common_table(Parser *parser) {
    static const Phrase materializations[] = {
        {"materialized", MATERIALIZE_ALWAYS}, {"not materialized", MATERIALIZE_NEVER}, {0}};
    CommonTableSyntax *table = ARENA_NEW(parser->arena, CommonTableSyntax);
    table->position = parser_position(parser);
    table->name = parser_take_name(parser);
    table->columns = parse_optional_column_list(parser);
    parser_expect(parser, KEYWORD_AS);
    table->materialization = parser_accept_phrase(parser, materializations, MATERIALIZE_DEFAULT);
    parser_expect(parser, '(');
    table->statement = parse_data_statement(parser);
    parser_expect(parser, ')');
    parser_refuse(parser, "search", "the SEARCH clause");
    parser_refuse(parser, "cycle", "the CYCLE clause");
    return table;
}

/* with = WITH [RECURSIVE] common_table {',' common_table} */
WithSyntax *parse_with(Parser *parser) {
    if (!parser_at(parser, KEYWORD_WITH))
        return NULL;
    stack_check();
    WithSyntax *with = ARENA_NEW(parser->arena, WithSyntax);
    with->position = parser_position(parser);
    parser_advance(parser);
    with->recursive =
        token_is_name(parser_peek(parser)) && parser_accept_words(parser, "recursive");
    do
        list_append(parser->arena, &with->tables, parse_common_table(parser));
    while (parser_accept(parser, ','));
    return with;
}
