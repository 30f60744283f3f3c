#include "cli/sql_token.h"

#include <string.h>
#include <strings.h>

static bool starts_word(char byte) {
    return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') || byte == '_' ||
           (byte & 0x80);
}

static bool continues_word(char byte) {
    return starts_word(byte) || (byte >= '0' && byte <= '9');
}

/* These three give the end of the token, or NULL if the text ends first. */
static const char *skip_quoted(const char *text, bool backslashes_escape) {
    char quote = *text++;
    for (; *text; text++) {
        if (backslashes_escape && text[0] == '\\' && text[1])
            text++;
        else if (*text == quote && *++text != quote)
            return text;
    }
    return NULL;
}

static const char *skip_block_comment(const char *text) {
    size_t depth = 0;
    while (*text) {
        bool opens = text[0] == '/' && text[1] == '*', closes = text[0] == '*' && text[1] == '/';
        text += opens || closes ? 2 : 1;
        depth += opens;
        if (closes && --depth == 0)
            return text;
    }
    return NULL;
}

static const char *skip_dollar_string(const char *text, size_t tag_length) {
    for (const char *next = text + tag_length; (next = strchr(next, '$')); next++) {
        if (strncmp(next, text, tag_length) == 0)
            return next + tag_length;
    }
    return NULL;
}

/* With both dollar signs. Zero if no tag starts here. */
static size_t dollar_tag_length(const char *text) {
    if (text[0] != '$' || (text[1] != '$' && !starts_word(text[1])))
        return 0;
    size_t length = 1;
    while (continues_word(text[length]))
        length++;
    return text[length] == '$' ? length + 1 : 0;
}

static SqlToken make_token(SqlTokenKind kind, const char *start, const char *end) {
    return end ? (SqlToken){kind, start, (size_t)(end - start)}
               : (SqlToken){SQL_UNFINISHED, start, strlen(start)};
}

SqlToken sql_token_at(const char *text) {
    size_t space_length = strspn(text, " \t\r\n\f"), tag_length = dollar_tag_length(text);
    if (*text == '\0')
        return make_token(SQL_END, text, text);
    if (space_length)
        return make_token(SQL_SPACE, text, text + space_length);
    if (text[0] == '-' && text[1] == '-')
        return make_token(SQL_COMMENT, text, text + strcspn(text, "\r\n"));
    if (text[0] == '/' && text[1] == '*')
        return make_token(SQL_COMMENT, text, skip_block_comment(text));
    if (*text == '\'' || *text == '"')
        return make_token(*text == '"' ? SQL_QUOTED_NAME : SQL_STRING, text,
                          skip_quoted(text, false));
    if ((text[0] == 'E' || text[0] == 'e') && text[1] == '\'')
        return make_token(SQL_ESCAPE_STRING, text, skip_quoted(text + 1, true));
    if (tag_length)
        return make_token(SQL_DOLLAR_STRING, text, skip_dollar_string(text, tag_length));
    if (!starts_word(*text))
        return make_token(SQL_SYMBOL, text, text + 1);
    const char *end = text;
    while (continues_word(*end) || *end == '$')
        end++;
    return make_token(SQL_WORD, text, end);
}

SqlToken sql_token_after(SqlToken token) {
    do
        token = sql_token_at(token.start + token.length);
    while (token.kind == SQL_SPACE || token.kind == SQL_COMMENT);
    return token;
}

SqlToken sql_token_first(const char *text) {
    return sql_token_after((SqlToken){.start = text});
}

bool sql_token_is(SqlToken token, const char *text) {
    return token.length == strlen(text) && strncasecmp(token.start, text, token.length) == 0;
}
