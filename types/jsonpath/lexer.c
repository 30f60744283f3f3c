#include "types/jsonpath/lexer.h"

#include <ctype.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/interrupt.h"
#include "base/utf8.h"
#include "types/json/json.h"

static const char specials[] = "?%$.[]{}()|&!=<>@#,*:-+/\" \t\n\r\f";

void path_lexer_fail(const PathLexer *lexer, const char *problem) {
    if (!*lexer->start)
        raise_error(SQLSTATE_SYNTAX_ERROR, "%s at end of jsonpath input", problem);
    raise_error(SQLSTATE_SYNTAX_ERROR, "%s at or near \"%.*s\" of jsonpath input", problem,
                (int)(lexer->next - lexer->start), lexer->start);
}

static bool is_word_character(char character) {
    return !strchr(specials, character);
}

static void skip_blanks(PathLexer *lexer) {
    for (;;) {
        lexer->next += strspn(lexer->next, " \t\n\r\f");
        if (strncmp(lexer->next, "/*", 2) != 0)
            return;
        const char *end = strstr(lexer->next + 2, "*/");
        if (!end)
            path_lexer_fail(&(PathLexer){.start = ""}, "unexpected end of comment");
        lexer->next = end + 2;
    }
}

static unsigned read_hexadecimal(PathLexer *lexer, int least, int most) {
    char digits[8] = {0};
    int count = 0;
    while (count < most && isxdigit((uint8_t)*lexer->next))
        digits[count++] = *lexer->next++;
    if (count < least)
        path_lexer_fail(lexer, "invalid unicode sequence");
    return (unsigned)strtoul(digits, NULL, 16);
}

static void append_code_point(Buffer *json, unsigned point) {
    if (point > UNICODE_MAX)
        raise_error(SQLSTATE_SYNTAX_ERROR, "invalid Unicode code point");
    if (point <= UINT16_MAX)
        buffer_format(json, "\\u%04x", point);
    else
        utf8_append(json, point);
}

static void append_plain(Buffer *json, char character) {
    if (character == '"' || character == '\\' || (uint8_t)character < ' ')
        append_code_point(json, (uint8_t)character);
    else
        buffer_append_byte(json, character);
}

static void read_escape(PathLexer *lexer, Buffer *json) {
    static const char letters[] = "bfnrtv", meanings[] = "\b\f\n\r\t\v";
    char letter = *lexer->next;
    if (!letter)
        path_lexer_fail(lexer, "unexpected end after backslash");
    lexer->next++;
    if (letter == 'u' && *lexer->next == '{') {
        lexer->next++;
        append_code_point(json, read_hexadecimal(lexer, 1, 6));
        if (*lexer->next != '}')
            path_lexer_fail(lexer, "invalid unicode sequence");
        lexer->next++;
    } else if (letter == 'u' || letter == 'x') {
        int digits = letter == 'u' ? 4 : 2;
        append_code_point(json, read_hexadecimal(lexer, digits, digits));
    } else if (strchr(letters, letter)) {
        append_plain(json, meanings[strchr(letters, letter) - letters]);
    } else {
        append_plain(json, letter);
    }
}

/* It is respelled as a JSON string, whose reader knows about surrogates and what text can hold. */
static void read_text(PathLexer *lexer, PathToken kind) {
    bool is_quoted = *lexer->next == '"';
    Buffer json = {lexer->arena};
    buffer_append_byte(&json, '"');
    for (lexer->next += is_quoted;
         is_quoted ? *lexer->next != '"' : is_word_character(*lexer->next);) {
        char character = *lexer->next++;
        if (!character)
            path_lexer_fail(&(PathLexer){.start = ""}, "unexpected end of quoted string");
        if (character == '\\')
            read_escape(lexer, &json);
        else
            append_plain(&json, character);
    }
    lexer->next += is_quoted;
    buffer_append_byte(&json, '"');
    lexer->kind = kind;
    lexer->text =
        value_to_string(lexer->arena, json_decode_string(lexer->arena, value_from_buffer(&json)));
}

static void read_number(PathLexer *lexer) {
    static const char digits[] = "0123456789";
    const char *next = lexer->next;
    next += *next == '0' ? 1 : strspn(next, digits);
    if (*next == '.')
        next += 1 + strspn(next + 1, digits);
    if (*next == 'e' || *next == 'E') {
        const char *exponent = next + 1 + (next[1] == '+' || next[1] == '-');
        next = isdigit((uint8_t)*exponent) ? exponent + strspn(exponent, digits) : next;
    }
    for (lexer->next = next; is_word_character(*lexer->next);)
        lexer->next++;
    if (lexer->next != next)
        path_lexer_fail(lexer, "trailing junk after numeric literal");
    lexer->kind = TOKEN_NUMBER;
}

static void read_symbol(PathLexer *lexer) {
    static const char *const pairs[] = {"&&", "||", "**", "<=", ">=", "==", "<>", "!="};
    lexer->kind = *lexer->next ? TOKEN_SYMBOL : TOKEN_END;
    lexer->next += lexer->kind == TOKEN_SYMBOL;
    for (size_t i = 0; i < COUNT_OF(pairs); i++)
        lexer->next += strncmp(lexer->start, pairs[i], 2) == 0;
}

void path_lexer_advance(PathLexer *lexer) {
    interrupt_check();
    skip_blanks(lexer);
    const char *start = lexer->start = lexer->next;
    lexer->text = NULL;
    if (isdigit((uint8_t)start[*start == '.'])) {
        read_number(lexer);
    } else if (*start == '$' && (start[1] == '"' || is_word_character(start[1]))) {
        lexer->next++;
        read_text(lexer, TOKEN_VARIABLE);
    } else if (*start == '"' || is_word_character(*start)) {
        read_text(lexer, *start == '"' ? TOKEN_STRING : TOKEN_WORD);
    } else {
        read_symbol(lexer);
    }
    if (!lexer->text)
        lexer->text = arena_copy_text(lexer->arena, start, (size_t)(lexer->next - start));
}
