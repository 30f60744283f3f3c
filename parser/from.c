/* parser/from.c: the items of FROM, and joins. */
#include "parser/grammar.h"

static FromSyntax *parse_joins(Parser *parser, FromSyntax *left);
static FromSyntax *parse_from_primary(Parser *parser);

QualifiedName parse_table_reference(Parser *parser) {
    bool is_only = parser_accept(parser, KEYWORD_ONLY);
    bool has_parentheses = is_only && parser_accept(parser, '(');
    QualifiedName name = parse_qualified_name(parser);
    if (has_parentheses)
        parser_expect(parser, ')');
    else if (!is_only)
        parser_accept(parser, '*');
    return name;
}

static FromSyntax *make_from(Parser *parser, FromKind kind, int position) {
    FromSyntax *from = ARENA_NEW(parser->arena, FromSyntax);
    from->kind = kind;
    from->position = position;
    return from;
}

/* alias = [[AS] name [column_list]] */
static void parse_alias(Parser *parser, AliasSyntax *alias) {
    if (parser_accept(parser, KEYWORD_AS) || token_is_name(&parser->token)) {
        alias->name = parser_take_name(parser);
        alias->columns = parse_optional_column_list(parser);
    }
}

/* typed_columns = '(' name type {',' name type} ')' */
static void parse_typed_columns(Parser *parser, AliasSyntax *alias) {
    parser_expect(parser, '(');
    do {
        const ColumnDefinition *column = parse_attribute(parser);
        list_append(parser->arena, &alias->columns,
                    parser_make_identifier(parser, column->name, column->position));
        list_append(parser->arena, &alias->column_types, column->type);
    } while (parser_accept(parser, ','));
    parser_expect(parser, ')');
}

/* function_alias = alias | AS typed_columns | [AS] name typed_columns */
static void parse_function_alias(Parser *parser, AliasSyntax *alias) {
    bool has_as = parser_accept(parser, KEYWORD_AS);
    if (has_as && parser_at(parser, '(')) {
        parse_typed_columns(parser, alias);
        return;
    }
    if (!has_as && !token_is_name(&parser->token))
        return;
    alias->name = parser_take_name(parser);
    if (!parser_at(parser, '('))
        return;
    Parser probe = parser_probe(parser);
    parser_advance(&probe);
    if (token_is_label(parser_peek(&probe)))
        parse_typed_columns(parser, alias);
    else
        alias->columns = parse_column_list(parser);
}

/* functions = (call | ROWS FROM '(' call [AS typed_columns] {',' ...} ')')
 *             [WITH ORDINALITY] function_alias */
static FromSyntax *parse_functions(Parser *parser) {
    FromSyntax *from = make_from(parser, FROM_FUNCTIONS, parser_position(parser));
    bool is_list = parser_accept_words(parser, "rows from");
    if (is_list)
        parser_expect(parser, '(');
    do {
        FromFunction *function = ARENA_NEW(parser->arena, FromFunction);
        function->call = parse_bare_call(parser);
        if (is_list && parser_accept(parser, KEYWORD_AS))
            parse_typed_columns(parser, &function->columns);
        list_append(parser->arena, &from->functions.list, function);
    } while (is_list && parser_accept(parser, ','));
    if (is_list)
        parser_expect(parser, ')');
    from->functions.with_ordinality = parser_accept_words(parser, "with ordinality");
    parse_function_alias(parser, &from->alias);
    return from;
}

static bool is_bare_subquery(const FromSyntax *from) {
    return from->kind == FROM_SUBQUERY && !from->alias.name;
}

static FromSyntax *require_alias(FromSyntax *from) {
    if (!is_bare_subquery(from))
        return from;
    bool is_values = from->subquery->kind == SELECT_VALUES;
    error_raise(&(Error){
        .sqlstate = SQLSTATE_SYNTAX_ERROR,
        .message =
            is_values ? "VALUES in FROM must have an alias" : "subquery in FROM must have an alias",
        .hint = is_values ? "For example, FROM (VALUES ...) [AS] foo."
                          : "For example, FROM (SELECT ...) [AS] foo.",
        .position = from->position,
    });
}

/* Parentheses hold a query or a join, and either may begin with more parentheses. An inner query
 * that has no alias must be the start of a larger one. */
static FromSyntax *parse_parenthesized_from(Parser *parser) {
    int position = parser_position(parser);
    FromSyntax *from;
    parser_advance(parser);
    if (parser_at_query(parser)) {
        from = make_from(parser, FROM_SUBQUERY, position);
        from->subquery = parse_query(parser);
    } else {
        from = parse_from_primary(parser);
        if (is_bare_subquery(from) &&
            (parser_at(parser, ')') || parser_at_query_continuation(parser))) {
            from->position = position;
            from->subquery = parse_query_after_operand(parser, from->subquery);
        } else {
            from = parse_joins(parser, require_alias(from));
            if (from->kind != FROM_JOIN || from->alias.name)
                parser_fail(parser);
        }
    }
    parser_expect(parser, ')');
    parse_alias(parser, &from->alias);
    return from;
}

static FromSyntax *parse_lateral(Parser *parser) {
    FromSyntax *from;
    if (parser_at(parser, '(')) {
        from = make_from(parser, FROM_SUBQUERY, parser_position(parser));
        from->subquery = parse_parenthesized_query(parser);
        parse_alias(parser, &from->alias);
    } else {
        from = parse_functions(parser);
    }
    from->lateral = true;
    return require_alias(from);
}

static FromSyntax *parse_from_primary(Parser *parser) {
    stack_check();
    if (parser_at(parser, '('))
        return parse_parenthesized_from(parser);
    if (parser_accept(parser, KEYWORD_LATERAL))
        return parse_lateral(parser);
    if (parser_at_call(parser) || parser_at_words(parser, "rows from"))
        return parse_functions(parser);
    FromSyntax *from = make_from(parser, FROM_TABLE, parser_position(parser));
    from->table = parse_table_reference(parser);
    parse_alias(parser, &from->alias);
    if (parser_at(parser, KEYWORD_TABLESAMPLE))
        raise_unsupported(parser_position(parser), "TABLESAMPLE");
    return from;
}

/* join_kind = [INNER | (LEFT | RIGHT | FULL) [OUTER]] JOIN */
static JoinSyntaxKind parse_join_kind(Parser *parser) {
    JoinSyntaxKind kind = parser_accept(parser, KEYWORD_LEFT)    ? JOINED_LEFT
                          : parser_accept(parser, KEYWORD_RIGHT) ? JOINED_RIGHT
                          : parser_accept(parser, KEYWORD_FULL)  ? JOINED_FULL
                                                                 : JOINED_INNER;
    parser_accept(parser, kind == JOINED_INNER ? KEYWORD_INNER : KEYWORD_OUTER);
    parser_expect(parser, KEYWORD_JOIN);
    return kind;
}

/* join = CROSS JOIN primary | NATURAL join_kind primary
 *      | join_kind from_item (ON expression | USING column_list [AS name]) */
static FromSyntax *parse_join(Parser *parser, FromSyntax *left) {
    FromSyntax *from = make_from(parser, FROM_JOIN, parser_position(parser));
    bool is_cross = parser_accept_words(parser, "cross join");
    from->join.left = left;
    from->join.natural = !is_cross && parser_accept(parser, KEYWORD_NATURAL);
    if (!is_cross)
        from->join.kind = parse_join_kind(parser);
    if (is_cross || from->join.natural) {
        from->join.right = require_alias(parse_from_primary(parser));
        return from;
    }
    from->join.right = parse_from_item(parser);
    if (parser_accept(parser, KEYWORD_USING)) {
        from->join.using_columns = parse_column_list(parser);
        if (parser_accept(parser, KEYWORD_AS))
            from->join.using_alias = parser_take_name(parser);
    } else {
        parser_expect(parser, KEYWORD_ON);
        from->join.on = parse_expression(parser);
    }
    return from;
}

static FromSyntax *parse_joins(Parser *parser, FromSyntax *left) {
    while (parser_at(parser, KEYWORD_JOIN) || parser_at(parser, KEYWORD_INNER) ||
           parser_at(parser, KEYWORD_LEFT) || parser_at(parser, KEYWORD_RIGHT) ||
           parser_at(parser, KEYWORD_FULL) || parser_at(parser, KEYWORD_CROSS) ||
           parser_at(parser, KEYWORD_NATURAL))
        left = parse_join(parser, left);
    return left;
}

FromSyntax *parse_from_item(Parser *parser) {
    return parse_joins(parser, require_alias(parse_from_primary(parser)));
}

List parse_from_list(Parser *parser) {
    List items = {0};
    do
        list_append(parser->arena, &items, parse_from_item(parser));
    while (parser_accept(parser, ','));
    return items;
}
