/* parser/index.c: CREATE INDEX, and the keys that ON CONFLICT writes in the same way. */
#include "parser/grammar.h"

/* index_element = (name | call | '(' expression ')') [COLLATE name] [operator_class]
 *                 [ASC | DESC] [NULLS (FIRST | LAST)] */
static IndexElement *parse_index_element(Parser *parser) {
    IndexElement *element = ARENA_NEW(parser->arena, IndexElement);
    element->position = parser_position(parser);
    if (parser_at(parser, '('))
        element->expression = parse_parenthesized_stored(parser);
    else if (parser_at_call(parser))
        element->expression = parse_stored_expression(parser, parse_bare_call);
    else
        element->column = parser_take_name(parser);
    if (parser_accept(parser, KEYWORD_COLLATE))
        element->collation = parse_qualified_name(parser);
    if (token_is_name(&parser->token) && !parser_at_words(parser, "nulls first") &&
        !parser_at_words(parser, "nulls last")) {
        element->operator_class = parse_qualified_name(parser);
        if (parser_at(parser, '(')) /* They tune the class, which is itself only a hint. */
            parse_storage_options(parser);
    }
    element->descending = parser_accept(parser, KEYWORD_DESC);
    element->has_direction = element->descending || parser_accept(parser, KEYWORD_ASC);
    element->nulls = parse_nulls_order(parser);
    return element;
}

List parse_index_elements(Parser *parser) {
    List elements = {0};
    parser_expect(parser, '(');
    do
        list_append(parser->arena, &elements, parse_index_element(parser));
    while (parser_accept(parser, ','));
    parser_expect(parser, ')');
    return elements;
}

/* index = [UNIQUE] INDEX [CONCURRENTLY] [[IF NOT EXISTS] name] ON table [USING method]
 *         index_elements [INCLUDE index_elements] [NULLS [NOT] DISTINCT] [WITH storage_options]
 *         [TABLESPACE name] [where] */
void parse_create_index(Parser *parser, Statement *statement) {
    IndexDefinition *index = statement->index = ARENA_NEW(parser->arena, IndexDefinition);
    statement->kind = STATEMENT_CREATE_INDEX;
    index->unique = parser_accept(parser, KEYWORD_UNIQUE);
    parser_expect_words(parser, "index");
    index->concurrently = parser_accept_words(parser, "concurrently");
    index->if_not_exists = parser_accept_words(parser, "if not exists");
    if (index->if_not_exists || !parser_at(parser, KEYWORD_ON))
        index->name = parser_take_name(parser);
    parser_expect(parser, KEYWORD_ON);
    index->table = parse_table_reference(parser);
    if (parser_accept(parser, KEYWORD_USING))
        index->method = parser_take_name(parser);
    index->elements = parse_index_elements(parser);
    if (parser_accept_words(parser, "include"))
        index->include = parse_index_elements(parser);
    index->nulls_not_distinct =
        parser_accept_switch(parser, "nulls distinct", "nulls not distinct");
    if (parser_accept(parser, KEYWORD_WITH))
        index->options = parse_storage_options(parser);
    if (parser_accept_words(parser, "tablespace"))
        parse_tablespace_name(parser);
    if (parser_accept(parser, KEYWORD_WHERE))
        index->predicate = parse_stored_expression(parser, parse_expression);
}
