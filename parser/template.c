#include "parser/template.h"

bool token_is_variable(const Token *token) {
    switch (token->kind) {
    case TOKEN_INTEGER:
        return token->integer != -(int64_t)INT32_MIN;
    case TOKEN_NUMBER:
        return strpbrk(token->text, ".eE");
    default:
        return token->kind == TOKEN_STRING;
    }
}

/* No text holds a zero byte, so nothing that a client writes looks like this. */
static void append_gap(Buffer *key, const Token *literal) {
    buffer_append_byte(key, 0);
    buffer_append_byte(key, literal->kind == TOKEN_STRING   ? 's'
                            : literal->kind == TOKEN_NUMBER ? 'n'
                            : literal->integer > INT32_MAX  ? '8'
                                                            : '4');
}

Template template_scan(Arena *arena, const char *text, size_t length) {
    Lexer lexer = lexer_start(arena, text, length);
    Buffer key = {arena}, literals = {arena};
    buffer_reserve(&key, length);
    int copied = 0;
    for (Token token; lexer_next_past_words(&lexer, &token), token.kind != TOKEN_END;) {
        if (!token_is_variable(&token))
            continue;
        buffer_append(&key, text + copied, (size_t)(token.start - copied));
        append_gap(&key, &token);
        buffer_append(&literals, &token, sizeof token);
        copied = token.end;
    }
    buffer_append(&key, text + copied, length - (size_t)copied);
    return (Template){key, (Token *)literals.bytes, (int)(literals.length / sizeof(Token))};
}
