/* parser/tokens.h: the parser's place in the tokens, and the ways to test and move it.
 *
 * The grammar matches one token by its kind, or a run of unquoted words by their spelling, such as
 * "if not exists". A run matches wholly or not at all. The furthest token that any attempt reached
 * is remembered, so a syntax error points at the first token that no rule could take. */
#pragma once
#include <string.h>

#include "base/error.h"
#include "base/interrupt.h"
#include "parser/lexer.h"

typedef struct Parser {
    Arena *arena;
    Lexer lexer;
    Token token, lookahead;
    bool has_lookahead;
    bool is_probe;    /* A copy that looks ahead and is thrown away. */
    int previous_end; /* Of the last token taken. */
    int furthest_start, furthest_end;
    int parameter_count;
    bool numbers_literals; /* See parse_template. */
    int literal_count;     /* Of those that have been taken. */

    /* A SELECT's INTO, until a statement that allows one claims it. */
    TableDefinition *into;
    const SelectSyntax *into_owner;
} Parser;

void parser_start(Parser *parser, Arena *arena, const char *text, size_t length);
void parser_advance(Parser *parser);
const Token *parser_peek(Parser *parser); /* The token after the current one. */
Parser parser_probe(const Parser *parser);

/* Records that the text made sense up to this token. */
void parser_reach(Parser *parser, const Token *token);
_Noreturn void parser_fail(const Parser *parser);

static inline int parser_position(const Parser *parser) {
    return parser->token.start + 1;
}

static inline bool parser_at(const Parser *parser, int kind) {
    return parser->token.kind == kind;
}

static inline bool parser_accept(Parser *parser, int kind) {
    if (parser->token.kind != kind)
        return false;
    parser_advance(parser);
    return true;
}

static inline void parser_expect(Parser *parser, int kind) {
    if (!parser_accept(parser, kind))
        parser_fail(parser);
}

static inline bool parser_at_statement_end(const Parser *parser) {
    return parser_at(parser, ';') || parser_at(parser, TOKEN_END);
}

bool parser_at_words(Parser *parser, const char *words);
bool parser_accept_words(Parser *parser, const char *words);
void parser_expect_words(Parser *parser, const char *words);

/* Tables of these end with a zeroed entry, and the first match wins. */
typedef struct Phrase {
    const char *words;
    int value;
} Phrase;

int parser_accept_phrase(Parser *parser, const Phrase *phrases, int otherwise);
int parser_expect_phrase(Parser *parser, const Phrase *phrases);
/* Takes either run of words, or neither, and gives whether it was the second. */
bool parser_accept_switch(Parser *parser, const char *off, const char *on);

typedef struct Refusal {
    const char *words, *feature;
} Refusal;

/* Raises 0A000 if the words are next. */
void parser_refuse(Parser *parser, const char *words, const char *feature);
void parser_refuse_any(Parser *parser, const Refusal *refusals);

/* The text from a position to the end of the last token taken. */
const char *parser_text_since(const Parser *parser, int position);

/* Names. Each kind of name admits different key words. */
static inline bool token_is_word(const Token *token) {
    return token->kind >= TOKEN_WORD;
}

static inline bool token_is_label(const Token *token) {
    return token->kind >= TOKEN_QUOTED_NAME;
}

static inline KeywordClass token_class(const Token *token) {
    if (token_is_word(token))
        return token->keyword->word_class;
    return token->kind == TOKEN_QUOTED_NAME ? WORD_UNRESERVED : WORD_RESERVED;
}

static inline bool token_is_name(const Token *token) {
    return token_class(token) == WORD_UNRESERVED || token_class(token) == WORD_COLUMN_NAME;
}

static inline bool token_is_function_name(const Token *token) {
    return token_class(token) == WORD_UNRESERVED || token_class(token) == WORD_FUNCTION_NAME;
}

const char *parser_take_text(Parser *parser);  /* Of whatever the token is. */
const char *parser_take_name(Parser *parser);  /* Of a table or column. */
const char *parser_take_label(Parser *parser); /* Any word. */
const char *parser_take_word(Parser *parser);  /* Any word that is not reserved. */
const char *parser_take_word_or_string(Parser *parser);
const char *parser_take_string(Parser *parser);
const char *parser_take_number(Parser *parser); /* With an optional sign. */
bool parser_at_number(const Parser *parser);
int32_t parser_take_integer(Parser *parser);
int32_t parser_take_signed_integer(Parser *parser);

Identifier *parser_make_identifier(Parser *parser, const char *name, int position);
List parse_identifiers(Parser *parser); /* a, b */
List parse_column_list(Parser *parser); /* (a, b) */
List parse_optional_column_list(Parser *parser);
List parse_dotted_names(Parser *parser); /* a.b */
QualifiedName parser_qualify(Parser *parser, List parts);
QualifiedName parse_qualified_name(Parser *parser);
QualifiedName parse_function_name(Parser *parser);
List parse_names(Parser *parser, QualifiedName (*rule)(Parser *)); /* With commas between. */
