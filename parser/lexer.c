/* parser/lexer.c: white space, words, numbers and operators. */
#include "parser/lexer.h"

#include <limits.h>
#include <string.h>

#include "base/error.h"

Lexer lexer_start(Arena *arena, const char *text, size_t length) {
    if (length > INT_MAX / 2)
        raise_error(SQLSTATE_PROGRAM_LIMIT_EXCEEDED, "statement is too long");
    keywords_prepare();
    return (Lexer){.arena = arena, .text = text, .length = (int)length};
}

void lexer_fail(const Lexer *lexer, const char *message, int start, int end) {
    if (start >= lexer->length)
        raise_error_at(lexer->length + 1, SQLSTATE_SYNTAX_ERROR, "%s at end of input", message);
    raise_error_at(start + 1, SQLSTATE_SYNTAX_ERROR, "%s at or near \"%.*s\"", message,
                   MINIMUM(end, lexer->length) - start, lexer->text + start);
}

int lexer_line_end(const Lexer *lexer, int offset) {
    while (offset < lexer->length && lexer->text[offset] != '\n' && lexer->text[offset] != '\r')
        offset++;
    return offset;
}

static bool has_pair(const Lexer *lexer, int offset, const char *pair) {
    return lexer_byte(lexer, offset) == pair[0] && lexer_byte(lexer, offset + 1) == pair[1];
}

static int skip_block_comment(const Lexer *lexer, int start) {
    int offset = start + 2;
    for (int depth = 1; depth > 0;) {
        if (offset >= lexer->length)
            lexer_fail(lexer, "unterminated /* comment", start, lexer->length);
        int change = has_pair(lexer, offset, "/*") - has_pair(lexer, offset, "*/");
        depth += change;
        offset += change ? 2 : 1;
    }
    return offset;
}

static int skip_space(const Lexer *lexer, int offset) {
    for (;;) {
        if (lexer_is_space(lexer_byte(lexer, offset)))
            offset++;
        else if (has_pair(lexer, offset, "--"))
            offset = lexer_line_end(lexer, offset);
        else if (has_pair(lexer, offset, "/*"))
            offset = skip_block_comment(lexer, offset);
        else
            return offset;
    }
}

static int skip_word(const Lexer *lexer, int offset) {
    for (;; offset++) {
        int byte = lexer_byte(lexer, offset);
        if (!lexer_is_letter(byte) && !lexer_is_digit(byte) && byte != '$')
            return offset;
    }
}

static int skip_digits(const Lexer *lexer, int offset) {
    while (lexer_is_digit(lexer_byte(lexer, offset)))
        offset++;
    return offset;
}

static void scan_word(Lexer *lexer, Token *token) {
    const char *word = lexer->text + token->start;
    lexer->offset = skip_word(lexer, token->start);
    token->length = lexer->offset - token->start;
    token->keyword = keyword_find(word, token->length);
    token->kind = token->keyword->token ? token->keyword->token : TOKEN_WORD;
    token->text = token->keyword->name;
    if (token->text)
        return;
    char *folded = arena_allocate(lexer->arena, (size_t)token->length + 1);
    for (int i = 0; i < token->length; i++)
        folded[i] = lexer_fold(word[i]);
    folded[token->length] = '\0';
    token->text = folded;
}

/* Gives false if the digits do not fit. */
static bool read_integer(const Lexer *lexer, int start, int end, int64_t *integer) {
    *integer = 0;
    for (int i = start; i < end; i++)
        if (__builtin_mul_overflow(*integer, 10, integer) ||
            __builtin_add_overflow(*integer, lexer->text[i] - '0', integer))
            return false;
    return true;
}

static void scan_number(Lexer *lexer, Token *token) {
    static const char junk[] = "trailing junk after numeric literal";
    int start = token->start;
    int integer_end = skip_digits(lexer, start);
    int end = integer_end;
    if (lexer_byte(lexer, end) == '.' && lexer_byte(lexer, end + 1) != '.')
        end = skip_digits(lexer, end + 1);
    if (lexer_fold(lexer_byte(lexer, end)) == 'e') {
        bool has_sign = lexer_byte(lexer, end + 1) == '+' || lexer_byte(lexer, end + 1) == '-';
        int exponent = end + 1 + has_sign;
        if (lexer_is_digit(lexer_byte(lexer, exponent)))
            end = skip_digits(lexer, exponent);
        else if (has_sign)
            lexer_fail(lexer, junk, start, exponent);
    }
    if (lexer_is_letter(lexer_byte(lexer, end)))
        lexer_fail(lexer, junk, start, skip_word(lexer, end));
    lexer->offset = end;
    if (end == integer_end && read_integer(lexer, start, end, &token->integer)) {
        token->kind = TOKEN_INTEGER;
        return;
    }
    token->kind = TOKEN_NUMBER;
    token->length = end - start;
    token->text = arena_copy_text(lexer->arena, lexer->text + start, (size_t)token->length);
}

static void scan_parameter(Lexer *lexer, Token *token) {
    int end = skip_digits(lexer, token->start + 1);
    if (lexer_is_letter(lexer_byte(lexer, end)))
        lexer_fail(lexer, "trailing junk after parameter", token->start, skip_word(lexer, end));
    if (!read_integer(lexer, token->start + 1, end, &token->integer) || token->integer > INT_MAX)
        lexer_fail(lexer, "parameter number too large", token->start, end);
    token->kind = TOKEN_PARAMETER;
    lexer->offset = end;
}

typedef enum OperatorByte { NOT_OPERATOR, STANDARD_OPERATOR, OTHER_OPERATOR } OperatorByte;

static const unsigned char operator_bytes[256] = {
    ['+'] = STANDARD_OPERATOR, ['-'] = STANDARD_OPERATOR, ['*'] = STANDARD_OPERATOR,
    ['/'] = STANDARD_OPERATOR, ['<'] = STANDARD_OPERATOR, ['>'] = STANDARD_OPERATOR,
    ['='] = STANDARD_OPERATOR, ['~'] = OTHER_OPERATOR,    ['!'] = OTHER_OPERATOR,
    ['@'] = OTHER_OPERATOR,    ['#'] = OTHER_OPERATOR,    ['%'] = OTHER_OPERATOR,
    ['^'] = OTHER_OPERATOR,    ['&'] = OTHER_OPERATOR,    ['|'] = OTHER_OPERATOR,
    ['`'] = OTHER_OPERATOR,    ['?'] = OTHER_OPERATOR,
};

/* An operator stops before a comment. One made only of SQL's own characters cannot end in + or -,
 * so that a=-1 is three tokens. */
static int operator_end(const Lexer *lexer, int start) {
    bool is_standard = true;
    int end = start;
    while (operator_bytes[lexer_byte(lexer, end)] && !has_pair(lexer, end, "--") &&
           !has_pair(lexer, end, "/*")) {
        is_standard &= operator_bytes[lexer_byte(lexer, end)] == STANDARD_OPERATOR;
        end++;
    }
    while (is_standard && end > start + 1 && strchr("+-", lexer->text[end - 1]))
        end--;
    return end;
}

/* The operators that the grammar tells apart. */
static const struct {
    char spelling[3];
    int kind;
    const char *name;
} known_operators[] = {
    {"=", '=', "="},
    {"+", '+', "+"},
    {"-", '-', "-"},
    {"*", '*', "*"},
    {"<", '<', "<"},
    {">", '>', ">"},
    {"/", '/', "/"},
    {"%", '%', "%"},
    {"^", '^', "^"},
    {"<=", TOKEN_COMPARISON, "<="},
    {">=", TOKEN_COMPARISON, ">="},
    {"<>", TOKEN_COMPARISON, "<>"},
    {"!=", TOKEN_COMPARISON, "<>"},
    {"=>", TOKEN_ARROW, "=>"},
};

static void scan_operator(Lexer *lexer, Token *token) {
    const char *text = lexer->text + token->start;
    lexer->offset = operator_end(lexer, token->start);
    int length = lexer->offset - token->start;
    for (size_t i = 0; length <= 2 && i < COUNT_OF(known_operators); i++) {
        const char *spelling = known_operators[i].spelling;
        if (spelling[0] == text[0] && spelling[1] == (length == 2 ? text[1] : '\0')) {
            token->kind = known_operators[i].kind;
            token->text = known_operators[i].name;
            return;
        }
    }
    if (length > NAME_MAX_BYTES)
        lexer_fail(lexer, "operator too long", token->start, lexer->offset);
    token->kind = TOKEN_OPERATOR;
    token->text = arena_copy_text(lexer->arena, text, (size_t)length);
}

static void scan_punctuation(Lexer *lexer, Token *token) {
    int start = token->start;
    token->kind = has_pair(lexer, start, "::")   ? TOKEN_CAST
                  : has_pair(lexer, start, ":=") ? TOKEN_ASSIGN
                  : has_pair(lexer, start, "..") ? TOKEN_DOT_DOT
                                                 : lexer_byte(lexer, start);
    lexer->offset = start + (token->kind > UCHAR_MAX ? 2 : 1);
}

/* Whether a letter before this byte may be the prefix of a string or a name. */
static bool may_follow_prefix(int byte) {
    return byte == '\'' || byte == '&';
}

void lexer_next(Lexer *lexer, Token *token) {
    int start = skip_space(lexer, lexer->offset);
    int first = lexer_byte(lexer, start);
    int second = lexer_byte(lexer, start + 1);
    *token = (Token){.kind = TOKEN_END, .start = start};
    if (start >= lexer->length) {
        lexer->offset = start;
    } else if (lexer_is_letter(first)) {
        if (!may_follow_prefix(second) || !lexer_scan_prefixed(lexer, token))
            scan_word(lexer, token);
    } else if (lexer_is_digit(first) || (first == '.' && lexer_is_digit(second))) {
        scan_number(lexer, token);
    } else if (operator_bytes[first]) {
        scan_operator(lexer, token);
    } else if (first == '\'') {
        lexer_scan_string(lexer, token);
    } else if (first == '"') {
        lexer_scan_quoted_name(lexer, token);
    } else if (first == '$' && lexer_is_digit(second)) {
        scan_parameter(lexer, token);
    } else if (first != '$' || !lexer_scan_dollar_quote(lexer, token)) {
        scan_punctuation(lexer, token);
    }
    token->end = lexer->offset;
}

void lexer_next_past_words(Lexer *lexer, Token *token) {
    int start = skip_space(lexer, lexer->offset);
    while (lexer_is_letter(lexer_byte(lexer, start)) &&
           !may_follow_prefix(lexer_byte(lexer, start + 1)))
        start = skip_space(lexer, skip_word(lexer, start));
    lexer->offset = start;
    lexer_next(lexer, token);
}
