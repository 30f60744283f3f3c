/* parser/quoted.c: the tokens that are written between quotes, and their escapes. */
#include "base/ascii.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "base/utf8.h"
#include "parser/lexer.h"

static void set_text(Token *token, int kind, Buffer *value) {
    token->kind = kind;
    token->length = (int)value->length;
    token->text = buffer_string(value);
}

/* A string goes on if only white space with a line break in it comes before another quote. Gives
 * the offset after that quote, or zero. */
static int find_continuation(const Lexer *lexer, int offset) {
    bool has_line_break = false;
    for (;;) {
        int byte = lexer_byte(lexer, offset);
        if (byte == '-' && lexer_byte(lexer, offset + 1) == '-') {
            offset = lexer_line_end(lexer, offset);
        } else if (lexer_is_space(byte)) {
            has_line_break |= byte == '\n' || byte == '\r';
            offset++;
        } else {
            return has_line_break && byte == '\'' ? offset + 1 : 0;
        }
    }
}

/* Escapes. */

/* Reads at most `limit` digits and gives how many there were. */
static int read_digits(Lexer *lexer, int base, int limit, uint32_t *number) {
    int count = 0;
    for (*number = 0; count < limit; count++, lexer->offset++) {
        int digit = hex_digit_value(lexer_byte(lexer, lexer->offset));
        if (digit < 0 || digit >= base)
            break;
        *number = *number * (uint32_t)base + (uint32_t)digit;
    }
    return count;
}

static bool at_unicode_escape(const Lexer *lexer) {
    return lexer_byte(lexer, lexer->offset) == '\\' &&
           lexer_fold(lexer_byte(lexer, lexer->offset + 1)) == 'u';
}

static uint32_t read_unicode_escape(Lexer *lexer) {
    int start = lexer->offset;
    int digits = lexer->text[start + 1] == 'u' ? 4 : 8;
    uint32_t code;
    lexer->offset += 2;
    if (read_digits(lexer, 16, digits, &code) != digits)
        error_raise(&(Error){.sqlstate = SQLSTATE_INVALID_ESCAPE_SEQUENCE,
                             .message = "invalid Unicode escape",
                             .hint = "Unicode escapes must be \\uXXXX or \\UXXXXXXXX.",
                             .position = start + 1});
    return code;
}

static void scan_unicode_escape(Lexer *lexer, Buffer *value) {
    static const char bad_pair[] = "invalid Unicode surrogate pair";
    int start = lexer->offset;
    uint32_t code = read_unicode_escape(lexer);
    if (unicode_is_high_surrogate(code)) {
        start = lexer->offset;
        if (!at_unicode_escape(lexer)) {
            int end = start + 1;
            while (utf8_is_continuation((char)lexer_byte(lexer, end)))
                end++;
            lexer_fail(lexer, bad_pair, start, end);
        }
        uint32_t low = read_unicode_escape(lexer);
        if (!unicode_is_low_surrogate(low))
            lexer_fail(lexer, bad_pair, start, lexer->offset);
        code = unicode_join_surrogates(code, low);
    } else if (unicode_is_low_surrogate(code)) {
        lexer_fail(lexer, bad_pair, start, lexer->offset);
    }
    if (code == 0 || code > UNICODE_MAX)
        lexer_fail(lexer, "invalid Unicode escape value", start, lexer->offset);
    utf8_append(value, code);
}

static void scan_backslash_escape(Lexer *lexer, Buffer *value) {
    static const char controls[256] = {
        ['b'] = '\b', ['f'] = '\f', ['n'] = '\n', ['r'] = '\r', ['t'] = '\t'};
    if (at_unicode_escape(lexer)) {
        scan_unicode_escape(lexer, value);
        return;
    }
    uint32_t code;
    lexer->offset++;
    if (!read_digits(lexer, 8, 3, &code)) {
        int letter = lexer_byte(lexer, lexer->offset++);
        if (letter != 'x' || !read_digits(lexer, 16, 2, &code))
            code = (uint32_t)(controls[letter] ? controls[letter] : letter);
    }
    buffer_append_byte(value, (int)(code & 0xff));
}

/* Quoted text. */

typedef struct Quoting {
    char quote;
    bool doubles_quote, has_backslashes;
    const char *unterminated;
} Quoting;

static const Quoting plain_quoting = {'\'', true, false, "unterminated quoted string"};
static const Quoting escape_quoting = {'\'', true, true, "unterminated quoted string"};
static const Quoting binary_quoting = {'\'', false, false, "unterminated bit string literal"};
static const Quoting hex_quoting = {'\'', false, false, "unterminated hexadecimal string literal"};
static const Quoting name_quoting = {'"', true, false, "unterminated quoted identifier"};

/* Appends what is between the quotes, which open after a prefix of so many bytes. */
static void scan_quoted(Lexer *lexer, int start, int prefix, const Quoting *quoting,
                        Buffer *value) {
    lexer->offset = start + prefix + 1;
    for (;;) {
        int stop = lexer->offset;
        while (stop < lexer->length && lexer->text[stop] != quoting->quote &&
               !(quoting->has_backslashes && lexer->text[stop] == '\\'))
            stop++;
        if (stop >= lexer->length)
            lexer_fail(lexer, quoting->unterminated, start, lexer->length);
        buffer_append(value, lexer->text + lexer->offset, (size_t)(stop - lexer->offset));
        lexer->offset = stop;
        if (lexer->text[stop] == '\\') {
            scan_backslash_escape(lexer, value);
        } else if (quoting->doubles_quote && lexer_byte(lexer, stop + 1) == quoting->quote) {
            buffer_append_byte(value, quoting->quote);
            lexer->offset += 2;
        } else {
            int resume = quoting->quote == '\'' ? find_continuation(lexer, stop + 1) : 0;
            lexer->offset = resume ? resume : stop + 1;
            if (!resume)
                break;
        }
    }
    if (quoting == &name_quoting && value->length == 0)
        lexer_fail(lexer, "zero-length delimited identifier", start, lexer->offset);
}

/* Most quoted text is its own value, and needs no buffer. */
static void scan_unprefixed(Lexer *lexer, Token *token, const Quoting *quoting, int kind) {
    const char *first = lexer->text + token->start + 1;
    const char *close = memchr(first, quoting->quote, (size_t)(lexer->length - token->start - 1));
    int end = close ? (int)(close - lexer->text) + 1 : 0;
    if (close && close > first && lexer_byte(lexer, end) != quoting->quote &&
        !find_continuation(lexer, end)) {
        token->kind = kind;
        token->length = (int)(close - first);
        token->text = arena_copy_text(lexer->arena, first, (size_t)token->length);
        lexer->offset = end;
        return;
    }
    Buffer value = {.arena = lexer->arena};
    scan_quoted(lexer, token->start, 0, quoting, &value);
    set_text(token, kind, &value);
}

void lexer_scan_string(Lexer *lexer, Token *token) {
    scan_unprefixed(lexer, token, &plain_quoting, TOKEN_STRING);
}

void lexer_scan_quoted_name(Lexer *lexer, Token *token) {
    scan_unprefixed(lexer, token, &name_quoting, TOKEN_QUOTED_NAME);
}

bool lexer_scan_dollar_quote(Lexer *lexer, Token *token) {
    int tag_end = token->start + 1;
    while (lexer_is_letter(lexer_byte(lexer, tag_end)) ||
           lexer_is_digit(lexer_byte(lexer, tag_end)))
        tag_end++;
    if (lexer_byte(lexer, tag_end++) != '$')
        return false;
    int tag_length = tag_end - token->start;
    const char *body = lexer->text + tag_end;
    const char *close = memmem(body, (size_t)(lexer->length - tag_end), lexer->text + token->start,
                               (size_t)tag_length);
    if (!close)
        lexer_fail(lexer, "unterminated dollar-quoted string", token->start, lexer->length);
    token->kind = TOKEN_STRING;
    token->length = (int)(close - body);
    token->text = arena_copy_text(lexer->arena, body, (size_t)token->length);
    lexer->offset = tag_end + token->length + tag_length;
    return true;
}

/* U&'...' and U&"...". */

/* Reads [UESCAPE 'c'] and gives the escape character. */
static int scan_escape_clause(Lexer *lexer) {
    Lexer probe = *lexer;
    Token token;
    stack_check();
    lexer_next(&probe, &token);
    if (token.kind != KEYWORD_UESCAPE)
        return '\\';
    lexer_next(&probe, &token);
    if (token.kind != TOKEN_STRING)
        lexer_fail(lexer, "UESCAPE must be followed by a simple string literal", token.start,
                   token.end);
    int escape = (unsigned char)token.text[0];
    if (token.length != 1 || hex_digit_value(escape) >= 0 || lexer_is_space(escape) ||
        strchr("+'\"", escape))
        lexer_fail(lexer, "invalid Unicode escape character", token.start, token.end);
    *lexer = probe;
    return escape;
}

/* Reads XXXX or +XXXXXX, after the escape character. */
static uint32_t read_code_point(Lexer *source, int position) {
    bool is_long = lexer_byte(source, source->offset) == '+';
    int digits = is_long ? 6 : 4;
    uint32_t code;
    source->offset += is_long;
    if (read_digits(source, 16, digits, &code) != digits)
        error_raise(&(Error){.sqlstate = SQLSTATE_SYNTAX_ERROR,
                             .message = "invalid Unicode escape",
                             .hint = "Unicode escapes must be \\XXXX or \\+XXXXXX.",
                             .position = position});
    if (code == 0 || code > UNICODE_MAX)
        raise_error_at(position, SQLSTATE_SYNTAX_ERROR, "invalid Unicode escape value");
    return code;
}

static void decode_unicode(const Buffer *raw, int escape, int first_position, Buffer *value) {
    Lexer source = {.text = raw->bytes, .length = (int)raw->length};
    uint32_t high = 0;
    while (source.offset < source.length || high) {
        int position = first_position + source.offset;
        int byte = lexer_byte(&source, source.offset++);
        bool is_code = byte == escape && lexer_byte(&source, source.offset) != escape;
        uint32_t code = is_code ? read_code_point(&source, position) : 0;
        if (unicode_is_low_surrogate(code) != (high != 0))
            raise_error_at(position, SQLSTATE_SYNTAX_ERROR, "invalid Unicode surrogate pair");
        if (!is_code) {
            buffer_append_byte(value, byte);
            source.offset += byte == escape;
        } else if (unicode_is_high_surrogate(code)) {
            high = code;
        } else {
            utf8_append(value, high ? unicode_join_surrogates(high, code) : code);
            high = 0;
        }
    }
}

static bool scan_unicode(Lexer *lexer, Token *token) {
    int quote = lexer_byte(lexer, token->start + 2);
    if (quote != '\'' && quote != '"')
        return false;
    Buffer raw = {.arena = lexer->arena};
    Buffer value = {.arena = lexer->arena};
    scan_quoted(lexer, token->start, 2, quote == '"' ? &name_quoting : &plain_quoting, &raw);
    decode_unicode(&raw, scan_escape_clause(lexer), token->start + 4, &value);
    set_text(token, quote == '"' ? TOKEN_QUOTED_NAME : TOKEN_STRING, &value);
    return true;
}

bool lexer_scan_prefixed(Lexer *lexer, Token *token) {
    char prefix = lexer_fold(lexer->text[token->start]);
    if (lexer->text[token->start + 1] == '&')
        return prefix == 'u' && scan_unicode(lexer, token);
    Buffer value = {.arena = lexer->arena};
    if (prefix == 'e') {
        scan_quoted(lexer, token->start, 1, &escape_quoting, &value);
        utf8_validate(buffer_string(&value), value.length); /* Escapes can spell any bytes. */
        set_text(token, TOKEN_STRING, &value);
    } else if (prefix == 'b' || prefix == 'x') {
        buffer_append_byte(&value, prefix);
        scan_quoted(lexer, token->start, 1, prefix == 'b' ? &binary_quoting : &hex_quoting, &value);
        set_text(token, TOKEN_BIT_STRING, &value);
    } else if (prefix == 'n') { /* N'a' is short for NCHAR 'a'. */
        token->keyword = keyword_find("nchar", (int)strlen("nchar"));
        token->kind = KEYWORD_NCHAR;
        token->text = token->keyword->name;
        lexer->offset = token->start + 1;
    } else {
        return false;
    }
    return true;
}
