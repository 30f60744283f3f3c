/* cli/sql_token.h: just enough of SQL's lexical rules to tell words from strings and comments. */
#pragma once
#include "base/common.h"

typedef enum SqlTokenKind {
    SQL_END,
    SQL_UNFINISHED, /* A quote or comment that the text ends inside. */
    SQL_SPACE,
    SQL_COMMENT,
    SQL_WORD,
    SQL_QUOTED_NAME,
    SQL_STRING,
    SQL_ESCAPE_STRING, /* E'...' */
    SQL_DOLLAR_STRING,
    SQL_SYMBOL, /* Any other single byte. */
} SqlTokenKind;

typedef struct SqlToken {
    SqlTokenKind kind;
    const char *start;
    size_t length;
} SqlToken;

SqlToken sql_token_at(const char *text);
/* These two pass over space and comments. */
SqlToken sql_token_first(const char *text);
SqlToken sql_token_after(SqlToken token);
/* Whether it is this word, in any case, or this symbol. */
bool sql_token_is(SqlToken token, const char *text);
