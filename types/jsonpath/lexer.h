/* types/jsonpath/lexer.h: the tokens of a path. */
#pragma once
#include "types/value.h"

typedef enum PathToken {
    TOKEN_END,
    TOKEN_SYMBOL,
    TOKEN_WORD,
    TOKEN_STRING,
    TOKEN_VARIABLE,
    TOKEN_NUMBER
} PathToken;

typedef struct PathLexer {
    Arena *arena;
    const char *start, *next; /* Of the current token, and after it. The text has a terminator. */
    PathToken kind;
    const char *text; /* Without quotes or escapes. */
} PathLexer;

void path_lexer_advance(PathLexer *lexer);
_Noreturn void path_lexer_fail(const PathLexer *lexer, const char *problem);
