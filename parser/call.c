/* parser/call.c: function calls, and the functions to which SQL gives a syntax of their own. */
#include "parser/grammar.h"

static bool at_argument_name(Parser *parser) {
    return token_is_function_name(&parser->token) &&
           (parser_peek(parser)->kind == TOKEN_ARROW || parser_peek(parser)->kind == TOKEN_ASSIGN);
}

/* argument = [name ('=>' | ':=')] expression */
static Syntax *parse_argument(Parser *parser) {
    if (!at_argument_name(parser))
        return parse_expression(parser);
    Syntax *named = syntax_make(parser, SYNTAX_NAMED_ARGUMENT, parser_position(parser));
    named->named.name = parser_take_text(parser);
    parser_advance(parser);
    named->named.value = parse_expression(parser);
    return named;
}

/* arguments = '(' ['*' | [ALL | DISTINCT] {argument ','} [VARIADIC] argument [order_by]] ')' */
static void parse_call_arguments(Parser *parser, CallSyntax *call) {
    parser_expect(parser, '(');
    call->star = parser_accept(parser, '*');
    if (!call->star && !parser_at(parser, ')')) {
        call->distinct =
            !parser_accept(parser, KEYWORD_ALL) && parser_accept(parser, KEYWORD_DISTINCT);
        do {
            call->variadic = !call->distinct && parser_accept(parser, KEYWORD_VARIADIC);
            list_append(parser->arena, &call->arguments, parse_argument(parser));
        } while (!call->variadic && parser_accept(parser, ','));
        call->order_by = parse_order_by(parser);
    }
    parser_expect(parser, ')');
}

static void parse_within_group(Parser *parser, CallSyntax *call) {
    int position = parser_position(parser);
    if (!parser_accept_words(parser, "within group"))
        return;
    if (call->order_by.count)
        raise_error_at(position, SQLSTATE_SYNTAX_ERROR,
                       "cannot use multiple ORDER BY clauses with WITHIN GROUP");
    if (call->distinct || call->variadic)
        raise_error_at(position, SQLSTATE_SYNTAX_ERROR, "cannot use %s with WITHIN GROUP",
                       call->distinct ? "DISTINCT" : "VARIADIC");
    parser_expect(parser, '(');
    call->within_group = true;
    call->order_by = parse_order_by(parser);
    if (!call->order_by.count)
        parser_fail(parser);
    parser_expect(parser, ')');
}

static WindowSyntax *parse_over(Parser *parser) {
    if (parser_at(parser, '('))
        return parse_window(parser);
    WindowSyntax *window = ARENA_NEW(parser->arena, WindowSyntax);
    *window = (WindowSyntax){
        .position = parser_position(parser), .is_reference = true, .end = EDGE_CURRENT_ROW};
    window->base = parser_take_name(parser);
    return window;
}

Syntax *parse_plain_call(Parser *parser, QualifiedName name) {
    Syntax *syntax = syntax_make(parser, SYNTAX_CALL, name.position);
    syntax->call = ARENA_NEW(parser->arena, CallSyntax);
    syntax->call->name = name;
    parse_call_arguments(parser, syntax->call);
    return syntax;
}

/* call = arguments [WITHIN GROUP '(' order_by ')'] [FILTER '(' WHERE expression ')'] [OVER window]
 */
Syntax *parse_call(Parser *parser, QualifiedName name) {
    Syntax *syntax = parse_plain_call(parser, name);
    parse_within_group(parser, syntax->call);
    if (parser_accept_words(parser, "filter")) {
        parser_expect(parser, '(');
        parser_expect(parser, KEYWORD_WHERE);
        syntax->call->filter = parse_expression(parser);
        parser_expect(parser, ')');
    }
    if (parser_accept_words(parser, "over"))
        syntax->call->over = parse_over(parser);
    return syntax;
}

/* The special forms. Each rule reads what is between the parentheses. */

static Syntax *parse_list_form(Parser *parser, SyntaxKind kind, int position) {
    Syntax *syntax = syntax_make(parser, kind, position);
    syntax->list = parse_expressions(parser);
    return syntax;
}

static Syntax *parse_coalesce(Parser *parser, int position) {
    return parse_list_form(parser, SYNTAX_COALESCE, position);
}

static Syntax *parse_greatest(Parser *parser, int position) {
    return parse_list_form(parser, SYNTAX_GREATEST, position);
}

static Syntax *parse_least(Parser *parser, int position) {
    return parse_list_form(parser, SYNTAX_LEAST, position);
}

static Syntax *parse_grouping(Parser *parser, int position) {
    return parse_list_form(parser, SYNTAX_GROUPING, position);
}

static Syntax *parse_nullif(Parser *parser, int position) {
    Syntax *syntax = syntax_make(parser, SYNTAX_NULLIF, position);
    syntax->operation.name = "=";
    syntax->operation.left = parse_expression(parser);
    parser_expect(parser, ',');
    syntax->operation.right = parse_expression(parser);
    return syntax;
}

/* cast = expression AS type */
static Syntax *parse_cast(Parser *parser, int position) {
    Syntax *operand = parse_expression(parser);
    parser_expect(parser, KEYWORD_AS);
    return syntax_make_cast(parser, operand, parse_type_name(parser), position);
}

/* extract = field FROM expression */
static Syntax *parse_extract(Parser *parser, int position) {
    int field_position = parser_position(parser);
    const char *field =
        parser_at(parser, TOKEN_STRING) ? parser_take_text(parser) : parser_take_name(parser);
    parser_expect(parser, KEYWORD_FROM);
    return syntax_make_call(parser, "extract", position,
                            syntax_make_string(parser, field, field_position),
                            parse_expression(parser));
}

/* position = restricted_expression IN restricted_expression */
static Syntax *parse_position(Parser *parser, int position) {
    Syntax *needle = parse_restricted_expression(parser);
    parser_expect(parser, KEYWORD_IN);
    return syntax_make_call(parser, "position", position, parse_restricted_expression(parser),
                            needle);
}

/* SUBSTRING and OVERLAY may also be called like any function. This reads the first argument, and
 * the rest too if that is how they are written. */
static Syntax *parse_ordinary_form(Parser *parser, const char *name, int position) {
    Syntax *syntax = syntax_make_call(parser, name, position, parse_argument(parser), NULL);
    if (parser_at(parser, ',') || parser_at(parser, ')')) {
        syntax->call->is_sql_syntax = false;
        syntax->call->name.schema = NULL;
    }
    while (parser_accept(parser, ','))
        list_append(parser->arena, &syntax->call->arguments, parse_argument(parser));
    return syntax;
}

/* substring = text (FROM start [FOR count] | FOR count [FROM start] | SIMILAR pattern ESCAPE
 * escape) */
static Syntax *parse_substring(Parser *parser, int position) {
    Syntax *syntax = parse_ordinary_form(parser, "substring", position);
    if (!syntax->call->is_sql_syntax)
        return syntax;
    Syntax *second;
    Syntax *third;
    if (parser_accept(parser, KEYWORD_SIMILAR)) {
        second = parse_expression(parser);
        parser_expect_words(parser, "escape");
        third = parse_expression(parser);
    } else if (parser_accept(parser, KEYWORD_FROM)) {
        second = parse_expression(parser);
        third = parser_accept(parser, KEYWORD_FOR) ? parse_expression(parser) : NULL;
    } else {
        parser_expect(parser, KEYWORD_FOR);
        third = parse_expression(parser);
        second = parser_accept(parser, KEYWORD_FROM) ? parse_expression(parser) : NULL;
    }
    if (!second) { /* The cast keeps a count that is a string from being taken for a pattern. */
        second = syntax_make(parser, SYNTAX_INTEGER, position);
        second->integer = 1;
        third = syntax_make_cast(parser, third, parser_catalog_type(parser, "int4", position),
                                 position);
    }
    list_append(parser->arena, &syntax->call->arguments, second);
    if (third)
        list_append(parser->arena, &syntax->call->arguments, third);
    return syntax;
}

/* overlay = text PLACING text FROM start [FOR count] */
static Syntax *parse_overlay(Parser *parser, int position) {
    Syntax *syntax = parse_ordinary_form(parser, "overlay", position);
    if (!syntax->call->is_sql_syntax)
        return syntax;
    parser_expect_words(parser, "placing");
    list_append(parser->arena, &syntax->call->arguments, parse_expression(parser));
    parser_expect(parser, KEYWORD_FROM);
    list_append(parser->arena, &syntax->call->arguments, parse_expression(parser));
    if (parser_accept(parser, KEYWORD_FOR))
        list_append(parser->arena, &syntax->call->arguments, parse_expression(parser));
    return syntax;
}

/* trim = [BOTH | LEADING | TRAILING] [[characters] FROM] expressions */
static Syntax *parse_trim(Parser *parser, int position) {
    static const Phrase sides[] = {{"both", 0}, {"leading", 1}, {"trailing", 2}, {0}};
    static const char *const functions[] = {"btrim", "ltrim", "rtrim"};
    const char *name = functions[parser_accept_phrase(parser, sides, 0)];
    bool has_from = parser_accept(parser, KEYWORD_FROM);
    Syntax *first = parse_expression(parser);
    Syntax *characters = !has_from && parser_accept(parser, KEYWORD_FROM) ? first : NULL;
    Syntax *syntax = syntax_make_call(parser, name, position,
                                      characters ? parse_expression(parser) : first, NULL);
    while (parser_accept(parser, ','))
        list_append(parser->arena, &syntax->call->arguments, parse_expression(parser));
    if (characters)
        list_append(parser->arena, &syntax->call->arguments, characters);
    return syntax;
}

const char *parse_normal_form(Parser *parser) {
    static const Phrase forms[] = {{"nfc", 1}, {"nfd", 2}, {"nfkc", 3}, {"nfkd", 4}, {0}};
    static const char *const names[] = {NULL, "NFC", "NFD", "NFKC", "NFKD"};
    return names[parser_accept_phrase(parser, forms, 0)];
}

/* normalize = expression [',' form] */
static Syntax *parse_normalize(Parser *parser, int position) {
    Syntax *syntax =
        syntax_make_call(parser, "normalize", position, parse_expression(parser), NULL);
    if (parser_accept(parser, ',')) {
        const char *form = parse_normal_form(parser);
        if (!form)
            parser_fail(parser);
        list_append(parser->arena, &syntax->call->arguments,
                    syntax_make_string(parser, form, position));
    }
    return syntax;
}

static Syntax *refuse_xml(Parser *parser UNUSED, int position) {
    raise_unsupported(position, "XML");
}

static Syntax *refuse_treat(Parser *parser UNUSED, int position) {
    raise_unsupported(position, "TREAT");
}

static Syntax *(*const special_forms[TOKEN_KIND_COUNT])(Parser *, int position) = {
    [KEYWORD_CAST] = parse_cast,           [KEYWORD_COALESCE] = parse_coalesce,
    [KEYWORD_EXTRACT] = parse_extract,     [KEYWORD_GREATEST] = parse_greatest,
    [KEYWORD_GROUPING] = parse_grouping,   [KEYWORD_LEAST] = parse_least,
    [KEYWORD_NORMALIZE] = parse_normalize, [KEYWORD_NULLIF] = parse_nullif,
    [KEYWORD_OVERLAY] = parse_overlay,     [KEYWORD_POSITION] = parse_position,
    [KEYWORD_SUBSTRING] = parse_substring, [KEYWORD_TREAT] = refuse_treat,
    [KEYWORD_TRIM] = parse_trim,           [KEYWORD_XMLCONCAT] = refuse_xml,
    [KEYWORD_XMLELEMENT] = refuse_xml,     [KEYWORD_XMLEXISTS] = refuse_xml,
    [KEYWORD_XMLFOREST] = refuse_xml,      [KEYWORD_XMLPARSE] = refuse_xml,
    [KEYWORD_XMLPI] = refuse_xml,          [KEYWORD_XMLROOT] = refuse_xml,
    [KEYWORD_XMLSERIALIZE] = refuse_xml,   [KEYWORD_XMLTABLE] = refuse_xml,
};

typedef enum ValueWord { NOT_A_VALUE, PLAIN_VALUE, VALUE_WITH_PRECISION } ValueWord;

static const unsigned char value_words[TOKEN_KIND_COUNT] = {
    [KEYWORD_CURRENT_CATALOG] = PLAIN_VALUE,
    [KEYWORD_CURRENT_DATE] = PLAIN_VALUE,
    [KEYWORD_CURRENT_ROLE] = PLAIN_VALUE,
    [KEYWORD_CURRENT_SCHEMA] = PLAIN_VALUE,
    [KEYWORD_CURRENT_USER] = PLAIN_VALUE,
    [KEYWORD_SESSION_USER] = PLAIN_VALUE,
    [KEYWORD_USER] = PLAIN_VALUE,
    [KEYWORD_CURRENT_TIME] = VALUE_WITH_PRECISION,
    [KEYWORD_CURRENT_TIMESTAMP] = VALUE_WITH_PRECISION,
    [KEYWORD_LOCALTIME] = VALUE_WITH_PRECISION,
    [KEYWORD_LOCALTIMESTAMP] = VALUE_WITH_PRECISION,
};

static Syntax *parse_sql_value(Parser *parser) {
    Syntax *syntax = syntax_make(parser, SYNTAX_SQL_VALUE, parser_position(parser));
    bool takes_precision = value_words[parser->token.kind] == VALUE_WITH_PRECISION;
    syntax->sql_value.name = parser_take_text(parser);
    syntax->sql_value.precision = -1;
    if (takes_precision && parser_accept(parser, '(')) {
        syntax->sql_value.precision = parser_take_integer(parser);
        parser_expect(parser, ')');
    }
    return syntax;
}

Syntax *parse_special_call(Parser *parser) {
    int position = parser_position(parser);
    int kind = parser->token.kind;
    if (value_words[kind] && (kind != KEYWORD_CURRENT_SCHEMA || parser_peek(parser)->kind != '('))
        return parse_sql_value(parser);
    Syntax *syntax;
    if (kind == KEYWORD_COLLATION && parser_accept_words(parser, "collation for")) {
        parser_expect(parser, '(');
        syntax =
            syntax_make_call(parser, "pg_collation_for", position, parse_expression(parser), NULL);
    } else if (kind == KEYWORD_CAST || (special_forms[kind] && parser_peek(parser)->kind == '(')) {
        parser_advance(parser);
        parser_expect(parser, '(');
        syntax = special_forms[kind](parser, position);
    } else {
        return NULL;
    }
    parser_expect(parser, ')');
    return syntax;
}

bool parser_at_call(Parser *parser) {
    if (!token_is_name(&parser->token))
        return token_is_function_name(&parser->token) || value_words[parser->token.kind] ||
               parser_at(parser, KEYWORD_CAST);
    if (parser_peek(parser)->kind != '.')
        return parser_peek(parser)->kind == '(' &&
               (token_is_function_name(&parser->token) || special_forms[parser->token.kind]);
    Parser probe = parser_probe(parser);
    parse_dotted_names(&probe);
    return parser_at(&probe, '(');
}

Syntax *parse_bare_call(Parser *parser) {
    Syntax *special = parse_special_call(parser);
    return special ? special : parse_plain_call(parser, parse_function_name(parser));
}
