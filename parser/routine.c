/* parser/routine.c: functions, procedures, DO and CALL. */
#include "base/buffer.h"
#include "parser/grammar.h"

static int parse_parameter_mode(Parser *parser) {
    static const Phrase modes[] = {{"in out", PARAMETER_INOUT},      {"in", PARAMETER_IN},
                                   {"out", PARAMETER_OUT},           {"inout", PARAMETER_INOUT},
                                   {"variadic", PARAMETER_VARIADIC}, {0}};
    return parser_accept_phrase(parser, modes, 0);
}

/* A parameter need not have a name, so a word is one only if a type or a mode follows it. */
static bool at_parameter_name(Parser *parser) {
    const Token *next = parser_peek(parser);
    return token_is_function_name(&parser->token) && !parser_at_words(parser, "double precision") &&
           (token_class(next) != WORD_RESERVED || next->kind == KEYWORD_IN ||
            next->kind == KEYWORD_VARIADIC);
}

/* parameter = [mode] [name] [mode] type */
static ParameterDefinition *parse_parameter(Parser *parser) {
    ParameterDefinition *parameter = ARENA_NEW(parser->arena, ParameterDefinition);
    parameter->position = parser_position(parser);
    int mode = parse_parameter_mode(parser);
    if (at_parameter_name(parser))
        parameter->name = parser_take_text(parser);
    if (!mode)
        mode = parse_parameter_mode(parser);
    parameter->mode = mode ? (ParameterMode)mode : PARAMETER_IN;
    parameter->type = parse_routine_type(parser);
    return parameter;
}

static List parse_parameters(Parser *parser, bool allows_defaults) {
    List parameters = {0};
    parser_expect(parser, '(');
    if (parser_accept(parser, ')'))
        return parameters;
    do {
        ParameterDefinition *parameter = parse_parameter(parser);
        if (allows_defaults &&
            (parser_accept(parser, KEYWORD_DEFAULT) || parser_accept(parser, '=')))
            parameter->default_value = parse_stored_expression(parser, parse_expression);
        list_append(parser->arena, &parameters, parameter);
    } while (parser_accept(parser, ','));
    parser_expect(parser, ')');
    return parameters;
}

ObjectName parse_routine_name(Parser *parser) {
    ObjectName routine = {.name = token_is_name(&parser->token) ? parse_qualified_name(parser)
                                                                : parse_function_name(parser)};
    routine.has_arguments = parser_at(parser, '(');
    List parameters = routine.has_arguments ? parse_parameters(parser, false) : (List){0};
    for (int i = 0; i < parameters.count; i++) {
        const ParameterDefinition *parameter = parameters.items[i];
        if (parameter->mode != PARAMETER_OUT)
            list_append(parser->arena, &routine.argument_types, parameter->type);
    }
    return routine;
}

/* result_table = '(' name type {',' name type} ')' */
static void parse_result_table(Parser *parser, FunctionDefinition *function) {
    int position = parser_position(parser);
    for (int i = 0; i < function->parameters.count; i++) {
        ParameterMode mode = ((ParameterDefinition *)function->parameters.items[i])->mode;
        if (mode == PARAMETER_OUT || mode == PARAMETER_INOUT)
            raise_error_at(position, SQLSTATE_SYNTAX_ERROR,
                           "OUT and INOUT arguments aren't allowed in TABLE functions");
    }
    parser_expect(parser, '(');
    do {
        ParameterDefinition *column = ARENA_NEW(parser->arena, ParameterDefinition);
        column->position = parser_position(parser);
        column->mode = PARAMETER_TABLE;
        column->name = parser_take_word(parser);
        column->type = parse_routine_type(parser);
        list_append(parser->arena, &function->parameters, column);
        function->returns = function->returns
                                ? parser_catalog_type(parser, "record", position)
                                : arena_copy(parser->arena, column->type, sizeof(TypeName));
    } while (parser_accept(parser, ','));
    parser_expect(parser, ')');
    function->returns->is_set = true;
}

static const OptionRule function_rules[] = {
    {"language", "language", .take_value = parser_take_word_or_string},
    {"immutable", "volatility", "immutable"},
    {"stable", "volatility", "stable"},
    {"volatile", "volatility", "volatile"},
    {"strict", "strict", "true"},
    {"returns null on null input", "strict", "true"},
    {"called on null input", "strict", "false"},
    {"security definer", "security_definer", "true"},
    {"security invoker", "security_definer", "false"},
    {"external security definer", "security_definer", "true"},
    {"external security invoker", "security_definer", "false"},
    {"leakproof", "leakproof", "true"},
    {"not leakproof", "leakproof", "false"},
    {"parallel", "parallel", .take_value = parser_take_name},
    {"cost", "cost", .take_value = parser_take_number},
    {"rows", "rows", .take_value = parser_take_number},
    {0},
};

bool parse_function_option(Parser *parser, List *options) {
    static const Refusal refusals[] = {{"window", "creating a window function"},
                                       {"support", "a planner support function"},
                                       {"transform", "TRANSFORM"},
                                       {0}};
    parser_refuse_any(parser, refusals);
    return parse_option_by_rule(parser, function_rules, options);
}

static void parse_string_body(Parser *parser, FunctionDefinition *function) {
    if (function->body)
        raise_error_at(parser_position(parser), SQLSTATE_SYNTAX_ERROR,
                       "conflicting or redundant options");
    const char *written = parser->lexer.text + parser->token.start;
    const char *quote = NULL;
    if (parser_at(parser, TOKEN_STRING))
        quote = memchr(written + (*written == '$'), *written == '$' ? '$' : '\'',
                       (size_t)(parser->token.end - parser->token.start - 1));
    function->body_position = parser_position(parser) + (quote ? (int)(quote - written) + 1 : 0);
    function->body = parser_take_string(parser);
    if (parser_at(parser, ','))
        raise_unsupported(parser_position(parser), "a function in a shared library");
}

/* RETURN is replaced by a word of the same length, so that positions in the body stay true. */
static void parse_body_statement(Parser *parser, Buffer *body, int *copied) {
    if (parser_at_words(parser, "return")) {
        buffer_append(body, parser->lexer.text + *copied, (size_t)(parser->token.start - *copied));
        buffer_append_string(body, "SELECT");
        *copied = parser->token.end;
        parser_advance(parser);
        parse_expression(parser);
    } else {
        parse_statement(parser);
    }
}

/* sql_body = RETURN expression | BEGIN ATOMIC {[statement | RETURN expression] ';'} END */
static void parse_sql_body(Parser *parser, FunctionDefinition *function) {
    if (function->body)
        raise_error(SQLSTATE_INVALID_FUNCTION_DEFINITION, "duplicate function body specified");
    bool is_block = parser_accept_words(parser, "begin atomic");
    Buffer body = {.arena = parser->arena};
    int copied = parser->token.start;
    function->is_sql_body = true;
    function->body_position = parser_position(parser);
    if (!is_block)
        parse_body_statement(parser, &body, &copied);
    while (is_block && !parser_at(parser, KEYWORD_END)) {
        if (!parser_at(parser, ';'))
            parse_body_statement(parser, &body, &copied);
        parser_expect(parser, ';');
    }
    if (parser->previous_end > copied)
        buffer_append(&body, parser->lexer.text + copied, (size_t)(parser->previous_end - copied));
    function->body = buffer_string(&body);
    if (is_block)
        parser_advance(parser);
    parser->parameter_count = 0; /* The $n in a body are the function's own. */
}

/* function = (FUNCTION | PROCEDURE) name parameters [RETURNS (type | TABLE result_table)]
 *            {option | setting | AS string} [sql_body] */
void parse_create_function(Parser *parser, Statement *statement, bool or_replace) {
    FunctionDefinition *function = statement->function =
        ARENA_NEW(parser->arena, FunctionDefinition);
    statement->kind = STATEMENT_CREATE_FUNCTION;
    function->or_replace = or_replace;
    function->is_procedure = parser_at_words(parser, "procedure");
    parser_advance(parser);
    function->name = parse_function_name(parser);
    function->parameters = parse_parameters(parser, true);
    if (!function->is_procedure && !parser_at_words(parser, "returns null") &&
        parser_accept_words(parser, "returns")) {
        if (parser_accept(parser, KEYWORD_TABLE))
            parse_result_table(parser, function);
        else
            function->returns = parse_routine_type(parser);
    }
    for (;;) {
        const Statement *setting = parse_setting_clause(parser);
        if (setting)
            list_append(parser->arena, &function->settings, setting);
        else if (parser_accept(parser, KEYWORD_AS))
            parse_string_body(parser, function);
        else if (!parse_function_option(parser, &function->options))
            break;
    }
    parser_reject_repeated_options(function->options);
    if (parser_at_words(parser, "return") || parser_at_words(parser, "begin atomic"))
        parse_sql_body(parser, function);
}

/* do = DO [LANGUAGE name] string [LANGUAGE name] */
void parse_do(Parser *parser, Statement *statement) {
    FunctionDefinition *block = statement->function = ARENA_NEW(parser->arena, FunctionDefinition);
    do {
        if (parser_at_words(parser, "language"))
            parse_function_option(parser, &block->options);
        else
            parse_string_body(parser, block);
    } while (parser_at_words(parser, "language") || parser_at(parser, TOKEN_STRING));
    parser_reject_repeated_options(block->options);
    if (!block->body)
        raise_error(SQLSTATE_SYNTAX_ERROR, "no inline code specified");
}

void parse_call_statement(Parser *parser, Statement *statement) {
    statement->call = parse_plain_call(parser, parse_function_name(parser));
}
