/* Reads JSON text, as RFC 8259 defines it. */
#include <ctype.h>

#include "base/ascii.h"
#include "base/interrupt.h"
#include "base/utf8.h"
#include "types/json/json.h"

enum { CONTEXT_BYTES = 50 };

/* A token is a JsonKind for a scalar, a punctuation character, or the end. */
enum { TOKEN_END = 0 };

typedef struct Parser {
    Arena *arena;
    const char *source, *end;
    int token;
    const char *token_start, *token_end, *previous_end;
} Parser;

static const char escape_letters[] = "\"\\/bfnrt", escaped_bytes[] = "\"\\/\b\f\n\r\t";

/* The line of the fault, up to the end of the token. */
static const char *describe_place(const Parser *parser) {
    const char *line = parser->source;
    int number = 1;
    for (const char *byte = parser->source; byte < parser->token_start; byte++) {
        if (*byte == '\n') {
            line = byte + 1;
            number++;
        }
    }
    const char *start = line, *end = parser->token_end;
    if (end - line > CONTEXT_BYTES + 2)
        for (start = end - CONTEXT_BYTES + 1; start < end && utf8_is_continuation(*start);)
            start++;
    bool goes_on = end < parser->end && *end != '\n' && *end != '\r';
    return error_format("JSON data, line %d: %s%.*s%s", number, start > line ? "..." : "",
                        (int)(end - start), start, goes_on ? "..." : "");
}

static _Noreturn void raise_syntax(const Parser *parser, const char *detail) {
    error_raise(&(Error){.sqlstate = SQLSTATE_INVALID_TEXT_REPRESENTATION,
                         .message = "invalid input syntax for type json",
                         .detail = detail,
                         .context = parser ? describe_place(parser) : NULL});
}

static int token_length(const Parser *parser) {
    return (int)(parser->token_end - parser->token_start);
}

static _Noreturn void raise_invalid_token(const Parser *parser) {
    raise_syntax(parser, error_format("Token \"%.*s\" is invalid.", token_length(parser),
                                      parser->token_start));
}

static _Noreturn void raise_expected(const Parser *parser, const char *expected) {
    if (parser->token == TOKEN_END)
        raise_syntax(parser, "The input string ended unexpectedly.");
    raise_syntax(parser, error_format("Expected %s, but found \"%.*s\".", expected,
                                      token_length(parser), parser->token_start));
}

/* Zero at the end, which valid text never holds. */
static unsigned char peek(const Parser *parser) {
    return parser->token_end < parser->end ? (unsigned char)*parser->token_end : 0;
}

static bool accept_byte(Parser *parser, unsigned char byte) {
    if (peek(parser) != byte)
        return false;
    parser->token_end++;
    return true;
}

static unsigned char take_string_character(Parser *parser) {
    if (parser->token_end == parser->end)
        raise_invalid_token(parser);
    unsigned char first = peek(parser);
    parser->token_end += utf8_character_length((char)first);
    return first;
}

static void scan_escape(Parser *parser) {
    const char *start = parser->token_end;
    unsigned char letter = take_string_character(parser);
    if (letter != 'u' && !strchr(escape_letters, letter))
        raise_syntax(parser, error_format("Escape sequence \"\\%.*s\" is invalid.",
                                          (int)(parser->token_end - start), start));
    for (int i = 0; letter == 'u' && i < 4; i++)
        if (!isxdigit(take_string_character(parser)))
            raise_syntax(parser, "\"\\u\" must be followed by four hexadecimal digits.");
}

static void scan_string(Parser *parser) {
    while (!accept_byte(parser, '"')) {
        if (parser->token_end < parser->end && peek(parser) < ' ')
            raise_syntax(
                parser, error_format("Character with value 0x%02x must be escaped.", peek(parser)));
        if (take_string_character(parser) == '\\')
            scan_escape(parser);
    }
}

static bool scan_digits(Parser *parser) {
    const char *start = parser->token_end;
    while (isdigit(peek(parser)))
        parser->token_end++;
    return parser->token_end > start;
}

static bool scan_word(Parser *parser) {
    const char *start = parser->token_end;
    while (isalnum(peek(parser)) || peek(parser) == '_' || peek(parser) > 127)
        parser->token_end++;
    return parser->token_end > start;
}

/* number = ["-"] ("0" | digits) ["." digits] [("e" | "E") [sign] digits] */
static void scan_number(Parser *parser) {
    accept_byte(parser, '-');
    bool is_valid = accept_byte(parser, '0') || scan_digits(parser);
    if (accept_byte(parser, '.'))
        is_valid &= scan_digits(parser);
    if (accept_byte(parser, 'e') || accept_byte(parser, 'E')) {
        if (!accept_byte(parser, '+'))
            accept_byte(parser, '-');
        is_valid &= scan_digits(parser);
    }
    if (scan_word(parser) || !is_valid)
        raise_invalid_token(parser);
}

static bool token_is(const Parser *parser, const char *word) {
    return (size_t)token_length(parser) == strlen(word) &&
           memcmp(parser->token_start, word, strlen(word)) == 0;
}

static int scan_token(Parser *parser) {
    unsigned char first = peek(parser);
    if (parser->token_end == parser->end)
        return TOKEN_END;
    if (first == '-' || isdigit(first)) {
        scan_number(parser);
        return JSON_NUMBER;
    }
    if (accept_byte(parser, '"')) {
        scan_string(parser);
        return JSON_STRING;
    }
    if (!scan_word(parser)) {
        parser->token_end++;
        if (first && strchr("{}[]:,", first))
            return first;
    }
    if (token_is(parser, "null"))
        return JSON_NULL;
    if (token_is(parser, "true"))
        return JSON_TRUE;
    if (token_is(parser, "false"))
        return JSON_FALSE;
    raise_invalid_token(parser);
}

static void advance(Parser *parser) {
    interrupt_check();
    parser->previous_end = parser->token_end;
    while (peek(parser) == ' ' || peek(parser) == '\n' || peek(parser) == '\t' ||
           peek(parser) == '\r')
        parser->token_end++;
    parser->token_start = parser->token_end;
    parser->token = scan_token(parser);
}

static bool accept(Parser *parser, int token) {
    if (parser->token != token)
        return false;
    advance(parser);
    return true;
}

static Value text_since(const Parser *parser, const char *start) {
    return value_bytes(start, (size_t)(parser->previous_end - start));
}

/* key = string ":" */
static Value parse_key(Parser *parser, bool is_first) {
    const char *start = parser->token_start;
    if (!accept(parser, JSON_STRING))
        raise_expected(parser, is_first ? "string or \"}\"" : "string");
    Value text = text_since(parser, start);
    if (!accept(parser, ':'))
        raise_expected(parser, "\":\"");
    return text;
}

static JsonNode parse_value(Parser *parser, int levels);

/* array = "[" [value {"," value}] "]"
 * object = "{" [key value {"," key value}] "}" */
static void parse_children(Parser *parser, JsonNode *node, int levels) {
    bool is_object = node->kind == JSON_OBJECT;
    int closer = is_object ? '}' : ']';
    if (accept(parser, closer))
        return;
    Buffer children = {.arena = parser->arena};
    do {
        Value key = is_object ? parse_key(parser, node->count == 0) : value_null();
        JsonNode child = parse_value(parser, levels - 1);
        node->count++;
        if (levels > 0) {
            child.key = is_object ? json_decode_string(parser->arena, key) : key;
            buffer_append(&children, &child, sizeof child);
        }
    } while (accept(parser, ','));
    node->children = (JsonNode *)children.bytes;
    if (!accept(parser, closer))
        raise_expected(parser, is_object ? "\",\" or \"}\"" : "\",\" or \"]\"");
}

static JsonNode parse_value(Parser *parser, int levels) {
    stack_check();
    const char *start = parser->token_start;
    int token = parser->token;
    JsonNode node = {token == '[' ? JSON_ARRAY : token == '{' ? JSON_OBJECT : (JsonKind)token};
    if (token == TOKEN_END || node.kind > JSON_OBJECT)
        raise_expected(parser, "JSON value");
    advance(parser);
    if (!json_is_scalar(node.kind))
        parse_children(parser, &node, levels);
    node.text = text_since(parser, start);
    return node;
}

JsonNode json_parse(Arena *arena, Value text, int levels) {
    Parser parser = {arena, text.bytes, text.bytes + text.length, .token_end = text.bytes};
    advance(&parser);
    JsonNode root = parse_value(&parser, levels);
    if (parser.token != TOKEN_END)
        raise_expected(&parser, "end of input");
    return root;
}

static uint32_t read_hex_escape(const char **cursor) {
    uint32_t unit = 0;
    for (const char *digit = *cursor + 2; digit < *cursor + 6; digit++)
        unit = unit * 16 + (uint32_t)hex_digit_value(*digit);
    *cursor += 6;
    return unit;
}

/* The closing quote makes it safe to look past an escape. */
static uint32_t read_code_point(const char **cursor) {
    uint32_t unit = read_hex_escape(cursor);
    if (unit == 0)
        error_raise(&(Error){.sqlstate = SQLSTATE_UNTRANSLATABLE_CHARACTER,
                             .message = "unsupported Unicode escape sequence",
                             .detail = "\\u0000 cannot be converted to text."});
    if (!unicode_is_surrogate(unit))
        return unit;
    bool has_pair = unicode_is_high_surrogate(unit) && (*cursor)[0] == '\\' && (*cursor)[1] == 'u';
    uint32_t low = has_pair ? read_hex_escape(cursor) : 0;
    if (!unicode_is_surrogate(low))
        raise_syntax(NULL, "Unicode low surrogate must follow a high surrogate.");
    if (unicode_is_high_surrogate(low))
        raise_syntax(NULL, "Unicode high surrogate must not follow a high surrogate.");
    return unicode_join_surrogates(unit, low);
}

Value json_decode_string(Arena *arena, Value text) {
    const char *cursor = text.bytes + 1, *end = text.bytes + text.length - 1;
    if (!memchr(text.bytes, '\\', text.length))
        return value_bytes(cursor, (size_t)(end - cursor));
    Buffer out = {.arena = arena};
    while (cursor < end) {
        if (*cursor != '\\') {
            buffer_append_byte(&out, *cursor++);
        } else if (cursor[1] == 'u') {
            utf8_append(&out, read_code_point(&cursor));
        } else {
            buffer_append_byte(&out,
                               escaped_bytes[strchr(escape_letters, cursor[1]) - escape_letters]);
            cursor += 2;
        }
    }
    return value_from_buffer(&out);
}

void json_append_string(Buffer *out, Value string) {
    buffer_append_byte(out, '"');
    for (uint32_t i = 0; i < string.length; i++) {
        unsigned char byte = (unsigned char)string.bytes[i];
        if (byte >= ' ' && byte != '"' && byte != '\\') {
            buffer_append_byte(out, byte);
            continue;
        }
        const char *known = byte ? strchr(escaped_bytes, byte) : NULL;
        if (known)
            buffer_format(out, "\\%c", escape_letters[known - escaped_bytes]);
        else
            buffer_format(out, "\\u%04x", byte);
    }
    buffer_append_byte(out, '"');
}

const char *json_kind_name(JsonKind kind) {
    static const char *const names[] = {
        [JSON_NULL] = "null",     [JSON_STRING] = "string", [JSON_NUMBER] = "number",
        [JSON_FALSE] = "boolean", [JSON_TRUE] = "boolean",  [JSON_ARRAY] = "array",
        [JSON_OBJECT] = "object",
    };
    return names[kind];
}
