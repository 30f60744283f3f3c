/* parser/tokens.c: moving through the tokens, and taking names and constants from them. */
#include "parser/tokens.h"

#include "base/utf8.h"
#include "parser/template.h"

void parser_start(Parser *parser, Arena *arena, const char *text, size_t length) {
    *parser = (Parser){.arena = arena, .lexer = lexer_start(arena, text, length)};
    parser_advance(parser);
}

static void truncate_name(Parser *parser) {
    Token *token = &parser->token;
    token->length = (int)utf8_clip(token->text, (size_t)token->length, NAME_MAX_BYTES);
    const char *kept = arena_copy_text(parser->arena, token->text, (size_t)token->length);
    if (!parser->is_probe)
        send_notice(SEVERITY_NOTICE, SQLSTATE_NAME_TOO_LONG,
                    "identifier \"%s\" will be truncated to \"%s\"", token->text, kept);
    token->text = kept;
}

void parser_advance(Parser *parser) {
    interrupt_check();
    parser->previous_end = parser->token.end;
    parser->literal_count += parser->numbers_literals && token_is_variable(&parser->token);
    if (parser->has_lookahead)
        parser->token = parser->lookahead;
    else
        lexer_next(&parser->lexer, &parser->token);
    parser->has_lookahead = false;
    if (parser->token.length > NAME_MAX_BYTES && token_is_label(&parser->token))
        truncate_name(parser);
}

const Token *parser_peek(Parser *parser) {
    if (!parser->has_lookahead)
        lexer_next(&parser->lexer, &parser->lookahead);
    parser->has_lookahead = true;
    return &parser->lookahead;
}

Parser parser_probe(const Parser *parser) {
    Parser probe = *parser;
    probe.is_probe = true;
    return probe;
}

void parser_reach(Parser *parser, const Token *token) {
    if (token->start > parser->furthest_start) {
        parser->furthest_start = token->start;
        parser->furthest_end = token->end;
    }
}

void parser_fail(const Parser *parser) {
    if (parser->furthest_start > parser->token.start)
        lexer_fail(&parser->lexer, "syntax error", parser->furthest_start, parser->furthest_end);
    lexer_fail(&parser->lexer, "syntax error", parser->token.start, parser->token.end);
}

/* If the token is the first of the words, gives the rest of them. */
static const char *match_word(const Token *token, const char *words) {
    if (!token_is_word(token))
        return NULL;
    for (const char *letter = token->text; *letter; letter++, words++)
        if (*letter != *words)
            return NULL;
    if (*words == ' ')
        return words + 1;
    return *words ? NULL : words;
}

bool parser_at_words(Parser *parser, const char *words) {
    words = match_word(&parser->token, words);
    if (!words || !*words)
        return words != NULL;
    Token token = *parser_peek(parser);
    Lexer lexer = parser->lexer;
    while ((words = match_word(&token, words)) && *words)
        lexer_next(&lexer, &token);
    if (!words)
        parser_reach(parser, &token);
    return words != NULL;
}

bool parser_accept_words(Parser *parser, const char *words) {
    if (!parser_at_words(parser, words))
        return false;
    for (; words; words = strchr(words + 1, ' '))
        parser_advance(parser);
    return true;
}

void parser_expect_words(Parser *parser, const char *words) {
    if (!parser_accept_words(parser, words))
        parser_fail(parser);
}

int parser_accept_phrase(Parser *parser, const Phrase *phrases, int otherwise) {
    for (; phrases->words; phrases++)
        if (parser_accept_words(parser, phrases->words))
            return phrases->value;
    return otherwise;
}

int parser_expect_phrase(Parser *parser, const Phrase *phrases) {
    int value = parser_accept_phrase(parser, phrases, -1);
    if (value == -1)
        parser_fail(parser);
    return value;
}

bool parser_accept_switch(Parser *parser, const char *off, const char *on) {
    return !parser_accept_words(parser, off) && parser_accept_words(parser, on);
}

void parser_refuse(Parser *parser, const char *words, const char *feature) {
    if (parser_at_words(parser, words))
        raise_unsupported(parser_position(parser), "%s", feature);
}

void parser_refuse_any(Parser *parser, const Refusal *refusals) {
    for (; refusals->words; refusals++)
        parser_refuse(parser, refusals->words, refusals->feature);
}

const char *parser_text_since(const Parser *parser, int position) {
    int start = position - 1;
    return arena_copy_text(parser->arena, parser->lexer.text + start,
                           (size_t)(parser->previous_end - start));
}

const char *parser_take_text(Parser *parser) {
    const char *text = parser->token.text;
    parser_advance(parser);
    return text;
}

static const char *take_if(Parser *parser, bool is_allowed) {
    if (!is_allowed)
        parser_fail(parser);
    return parser_take_text(parser);
}

const char *parser_take_name(Parser *parser) {
    return take_if(parser, token_is_name(&parser->token));
}

const char *parser_take_label(Parser *parser) {
    return take_if(parser, token_is_label(&parser->token));
}

const char *parser_take_word(Parser *parser) {
    return take_if(parser, token_class(&parser->token) != WORD_RESERVED);
}

const char *parser_take_string(Parser *parser) {
    return take_if(parser, parser_at(parser, TOKEN_STRING));
}

const char *parser_take_word_or_string(Parser *parser) {
    return parser_at(parser, TOKEN_STRING) ? parser_take_text(parser) : parser_take_word(parser);
}

bool parser_at_number(const Parser *parser) {
    return parser_at(parser, TOKEN_INTEGER) || parser_at(parser, TOKEN_NUMBER) ||
           parser_at(parser, '+') || parser_at(parser, '-');
}

/* Gives true for a minus. */
static bool take_sign(Parser *parser) {
    return !parser_accept(parser, '+') && parser_accept(parser, '-');
}

const char *parser_take_number(Parser *parser) {
    bool is_negative = take_sign(parser);
    if (!parser_at(parser, TOKEN_INTEGER))
        return arena_format(parser->arena, "%s%s", is_negative ? "-" : "",
                            take_if(parser, parser_at(parser, TOKEN_NUMBER)));
    int64_t integer = is_negative ? -parser->token.integer : parser->token.integer;
    parser_advance(parser);
    return arena_format(parser->arena, "%" PRId64, integer);
}

int32_t parser_take_integer(Parser *parser) {
    if (!parser_at(parser, TOKEN_INTEGER) || parser->token.integer > INT32_MAX)
        parser_fail(parser);
    int32_t integer = (int32_t)parser->token.integer;
    parser_advance(parser);
    return integer;
}

int32_t parser_take_signed_integer(Parser *parser) {
    return take_sign(parser) ? -parser_take_integer(parser) : parser_take_integer(parser);
}

Identifier *parser_make_identifier(Parser *parser, const char *name, int position) {
    Identifier *identifier = ARENA_NEW(parser->arena, Identifier);
    *identifier = (Identifier){name, position};
    return identifier;
}

static Identifier *take_identifier(Parser *parser, const char *(*take)(Parser *)) {
    int position = parser_position(parser);
    return parser_make_identifier(parser, take(parser), position);
}

List parse_identifiers(Parser *parser) {
    List names = {0};
    do
        list_append(parser->arena, &names, take_identifier(parser, parser_take_name));
    while (parser_accept(parser, ','));
    return names;
}

List parse_column_list(Parser *parser) {
    parser_expect(parser, '(');
    List names = parse_identifiers(parser);
    parser_expect(parser, ')');
    return names;
}

List parse_optional_column_list(Parser *parser) {
    return parser_at(parser, '(') ? parse_column_list(parser) : (List){0};
}

List parse_dotted_names(Parser *parser) {
    List parts = list_of(parser->arena, take_identifier(parser, parser_take_name));
    while (parser_accept(parser, '.'))
        list_append(parser->arena, &parts, take_identifier(parser, parser_take_label));
    return parts;
}

QualifiedName parser_qualify(Parser *parser, List parts) {
    const Identifier *first = parts.items[0];
    if (parts.count > 3) {
        Buffer whole = {.arena = parser->arena};
        for (int i = 0; i < parts.count; i++)
            buffer_format(&whole, "%s%s", i ? "." : "", ((Identifier *)parts.items[i])->name);
        raise_error_at(first->position, SQLSTATE_SYNTAX_ERROR,
                       "improper qualified name (too many dotted names): %s",
                       buffer_string(&whole));
    }
    QualifiedName name = {.position = first->position};
    for (int i = 0; i < parts.count; i++)
        name = (QualifiedName){name.schema, name.name, ((Identifier *)parts.items[i])->name,
                               name.position};
    return name;
}

static QualifiedName parse_name_if(Parser *parser, bool is_allowed_alone) {
    if (token_is_name(&parser->token) && parser_peek(parser)->kind == '.')
        return parser_qualify(parser, parse_dotted_names(parser));
    QualifiedName name = {.position = parser_position(parser)};
    name.name = take_if(parser, is_allowed_alone);
    return name;
}

QualifiedName parse_qualified_name(Parser *parser) {
    return parse_name_if(parser, token_is_name(&parser->token));
}

QualifiedName parse_function_name(Parser *parser) {
    return parse_name_if(parser, token_is_function_name(&parser->token));
}

List parse_names(Parser *parser, QualifiedName (*rule)(Parser *)) {
    List names = {0};
    do {
        QualifiedName name = rule(parser);
        list_append(parser->arena, &names, arena_copy(parser->arena, &name, sizeof name));
    } while (parser_accept(parser, ','));
    return names;
}
