/* parser/lexer.h: SQL text to tokens, one at a time. */
#pragma once
#include "parser/keywords.h"

typedef struct Token {
    int kind; /* A TokenKind, or the character itself for punctuation and + - * / % ^ < > =. */
    int start, end; /* Byte offsets into the text. */
    int length;     /* Of `text`, for names and strings. */
    /* A name, folded but not yet truncated; a string's value; an operator; a TOKEN_NUMBER. */
    const char *text;
    union {
        int64_t integer;             /* Of TOKEN_INTEGER and TOKEN_PARAMETER. */
        const KeywordEntry *keyword; /* Of every unquoted word. */
    };
} Token;

typedef struct Lexer {
    Arena *arena;
    const char *text;
    int length, offset;
} Lexer;

Lexer lexer_start(Arena *arena, const char *text, size_t length);
/* At the end of the text, gives TOKEN_END as often as it is asked. */
void lexer_next(Lexer *lexer, Token *token);
/* The same, but passes over plain words, which are the dearest tokens to make. */
void lexer_next_past_words(Lexer *lexer, Token *token);

/* Raises 42601, as "MESSAGE at or near ..." or "MESSAGE at end of input". */
_Noreturn void lexer_fail(const Lexer *lexer, const char *message, int start, int end);

/* The byte at an offset, or zero past the end. */
static inline int lexer_byte(const Lexer *lexer, int offset) {
    return offset < lexer->length ? (unsigned char)lexer->text[offset] : 0;
}

static inline bool lexer_is_space(int byte) {
    return byte == ' ' || byte == '\n' || byte == '\t' || byte == '\r' || byte == '\f';
}

static inline bool lexer_is_digit(int byte) {
    return byte >= '0' && byte <= '9';
}

static inline bool lexer_is_letter(int byte) {
    return ((byte | 0x20) >= 'a' && (byte | 0x20) <= 'z') || byte == '_' || byte >= 0x80;
}

static inline char lexer_fold(int byte) {
    return (char)(byte >= 'A' && byte <= 'Z' ? byte | 0x20 : byte);
}

/* Where the line that holds the offset ends. */
int lexer_line_end(const Lexer *lexer, int offset);

/* These are in quoted.c. Each starts at token->start and leaves the lexer after the token. */
void lexer_scan_string(Lexer *lexer, Token *token);      /* 'a' */
void lexer_scan_quoted_name(Lexer *lexer, Token *token); /* "a" */
bool lexer_scan_dollar_quote(Lexer *lexer, Token *token);
bool lexer_scan_prefixed(Lexer *lexer, Token *token); /* E'a', B'1', X'f', U&'a' and U&"a". */
