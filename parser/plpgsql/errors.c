/* parser/plpgsql/errors.c: handlers, RAISE, ASSERT and GET DIAGNOSTICS. */
#include "parser/plpgsql/grammar.h"

/* After SQLSTATE. */
static const char *parse_sqlstate(PlParser *parser) {
    if (parser_at(parser->tokens, TOKEN_STRING) && !pl_is_sqlstate(parser->tokens->token.text))
        pl_fail(parser, "invalid SQLSTATE code");
    return parser_take_string(parser->tokens);
}

/* handler = condition {OR condition} THEN statements; condition = name | SQLSTATE string */
PlHandler *pl_parse_handler(PlParser *parser) {
    Arena *arena = parser->arena;
    PlHandler *handler = ARENA_NEW(arena, PlHandler);
    do {
        if (pl_accept_any(parser, "others"))
            list_append(arena, &handler->sqlstates, NULL);
        else if (pl_accept_any(parser, "sqlstate"))
            list_append(arena, &handler->sqlstates, parse_sqlstate(parser));
        else
            list_append_all(arena, &handler->sqlstates,
                            pl_condition_sqlstates(arena, pl_take_name(parser)));
    } while (parser_accept(parser->tokens, KEYWORD_OR));
    parser_expect(parser->tokens, KEYWORD_THEN);
    handler->body = pl_parse_statements(parser);
    return handler;
}

/* The words of these tables are in upper case, as messages give them. */
static PlOption *parse_item(PlParser *parser, const Phrase *items, const char *complaint) {
    for (; items->words; items++)
        if (pl_accept_any(parser, items->words))
            return arena_copy(parser->arena, &(PlOption){items->value, items->words},
                              sizeof(PlOption));
    pl_fail(parser, complaint);
}

/* raise_options = USING item '=' expression {',' item '=' expression} */
static void parse_raise_options(PlParser *parser, List *options) {
    static const Phrase items[] = {
        {"ERRCODE", PL_ITEM_SQLSTATE},   {"MESSAGE", PL_ITEM_MESSAGE},
        {"DETAIL", PL_ITEM_DETAIL},      {"HINT", PL_ITEM_HINT},
        {"COLUMN", PL_ITEM_COLUMN},      {"CONSTRAINT", PL_ITEM_CONSTRAINT},
        {"DATATYPE", PL_ITEM_DATA_TYPE}, {"TABLE", PL_ITEM_TABLE},
        {"SCHEMA", PL_ITEM_SCHEMA},      {0}};
    do {
        PlOption *option = parse_item(parser, items, "unrecognized RAISE statement option");
        if (!pl_accept_any(parser, "= :="))
            pl_fail(parser, "syntax error, expected \"=\"");
        option->value = pl_parse_expression(parser, ", ;");
        list_append(parser->arena, options, option);
    } while (parser_accept(parser->tokens, ','));
}

static void parse_format(PlParser *parser, PlStatement *statement) {
    const char *format = statement->raise.format = parser_take_string(parser->tokens);
    if (parser_accept(parser->tokens, ','))
        statement->raise.arguments = pl_parse_expressions(parser, ", using ;");
    int wanted = 0;
    for (; (format = strchr(format, '%')); format += format[1] == '%' ? 2 : 1)
        wanted += format[1] != '%';
    if (wanted != statement->raise.arguments.count)
        raise_error(SQLSTATE_SYNTAX_ERROR, "too %s parameters specified for RAISE",
                    wanted > statement->raise.arguments.count ? "few" : "many");
}

/* raise = RAISE [level] [string {',' expression} | name | SQLSTATE string] [raise_options] */
void pl_parse_raise(PlParser *parser, PlStatement *statement) {
    static const Phrase levels[] = {{"debug", SEVERITY_DEBUG},
                                    {"log", SEVERITY_LOG},
                                    {"info", SEVERITY_INFO},
                                    {"notice", SEVERITY_NOTICE},
                                    {"warning", SEVERITY_WARNING},
                                    {"exception", SEVERITY_ERROR},
                                    {0}};
    Parser *tokens = parser->tokens;
    if (parser_at(tokens, ';'))
        return;
    statement->raise.severity = parser_accept_phrase(tokens, levels, SEVERITY_ERROR);
    if (parser_at(tokens, TOKEN_STRING)) {
        parse_format(parser, statement);
    } else if (pl_accept_any(parser, "sqlstate")) {
        statement->raise.condition = parse_sqlstate(parser);
    } else if (!pl_at_any(parser, "using")) {
        statement->raise.condition = pl_take_name(parser);
        pl_condition_sqlstates(parser->arena, statement->raise.condition);
    }
    if (pl_accept_any(parser, "using"))
        parse_raise_options(parser, &statement->raise.options);
}

/* assert = ASSERT expression [',' expression] */
void pl_parse_assert(PlParser *parser, PlStatement *statement) {
    statement->assertion.condition = pl_parse_expression(parser, ", ;");
    if (parser_accept(parser->tokens, ','))
        statement->assertion.message = pl_parse_expression(parser, ";");
}

/* diagnostics = GET [CURRENT | STACKED] DIAGNOSTICS target '=' item {',' target '=' item} */
void pl_parse_diagnostics(PlParser *parser, PlStatement *statement) {
    static const Phrase items[] = {{"RETURNED_SQLSTATE", PL_ITEM_SQLSTATE},
                                   {"MESSAGE_TEXT", PL_ITEM_MESSAGE},
                                   {"PG_EXCEPTION_DETAIL", PL_ITEM_DETAIL},
                                   {"PG_EXCEPTION_HINT", PL_ITEM_HINT},
                                   {"COLUMN_NAME", PL_ITEM_COLUMN},
                                   {"CONSTRAINT_NAME", PL_ITEM_CONSTRAINT},
                                   {"PG_DATATYPE_NAME", PL_ITEM_DATA_TYPE},
                                   {"TABLE_NAME", PL_ITEM_TABLE},
                                   {"SCHEMA_NAME", PL_ITEM_SCHEMA},
                                   {"PG_EXCEPTION_CONTEXT", PL_ITEM_ERROR_CONTEXT},
                                   {"PG_CONTEXT", PL_ITEM_CONTEXT},
                                   {"ROW_COUNT", PL_ITEM_ROW_COUNT},
                                   {0}};
    int position = pl_first_word_position(parser, statement);
    bool is_stacked = statement->diagnostics.is_stacked =
        !pl_accept_any(parser, "current") && pl_accept_any(parser, "stacked");
    if (is_stacked)
        statement->title = "GET STACKED DIAGNOSTICS";
    parser_expect_words(parser->tokens, "diagnostics");
    do {
        PlTarget target = pl_target_of(parser, pl_parse_dotted(parser));
        if (!pl_accept_any(parser, "= :="))
            pl_fail(parser, "syntax error");
        PlOption *option = parse_item(parser, items, "unrecognized GET DIAGNOSTICS item");
        if (is_stacked ? option->item == PL_ITEM_ROW_COUNT : option->item < PL_ITEM_CONTEXT)
            raise_error_at(position, SQLSTATE_SYNTAX_ERROR,
                           "diagnostics item %s is not allowed in GET %s DIAGNOSTICS", option->name,
                           is_stacked ? "STACKED" : "CURRENT");
        option->target = target;
        list_append(parser->arena, &statement->diagnostics.items, option);
    } while (parser_accept(parser->tokens, ','));
}
