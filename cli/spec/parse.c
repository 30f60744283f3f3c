/* cli/spec/parse.c: the text of a spec to its structure. */
#include <ctype.h>
#include <limits.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "base/error.h"
#include "base/hash_map.h"
#include "cli/spec/spec.h"

typedef enum TokenKind {
    TOKEN_END,
    TOKEN_KEYWORD,
    TOKEN_NAME,
    TOKEN_NUMBER,
    TOKEN_SQL,
    TOKEN_SYMBOL,
} TokenKind;

typedef struct Token {
    TokenKind kind;
    const char *text;
    int line;
} Token;

typedef struct Parser {
    Arena *arena;
    Spec *spec;
    const char *next; /* Just past the current token. */
    int line;
    Token token;
    HashMap steps;
} Parser;

static const char *const keywords[] = {"notices", "permutation", "session",
                                       "setup",   "step",        "teardown"};

/* Newlines are not among the blanks that are trimmed from a block, and show in the output. */
static const char blanks[] = " \t\r\f";

static _Noreturn void fail(const Parser *parser, int line, const char *cause) {
    raise_error(SQLSTATE_SYNTAX_ERROR, "%s:%d: %s", parser->spec->path, line, cause);
}

static bool starts_name(char character) {
    return character == '_' || (character & 0x80) || isalpha((unsigned char)character);
}

static void skip_space(Parser *parser) {
    for (;;) {
        parser->next += strspn(parser->next, blanks);
        if (*parser->next == '#')
            parser->next += strcspn(parser->next, "\n");
        if (*parser->next != '\n')
            return;
        parser->next++;
        parser->line += *parser->next != '\0';
    }
}

static const char *take_text(Parser *parser, size_t length) {
    parser->next += length;
    return arena_copy_text(parser->arena, parser->next - length, length);
}

static const char *scan_sql(Parser *parser) {
    const char *start = parser->next + 1, *end = strchr(start, '}');
    if (!end)
        fail(parser, parser->line, "this SQL block has no closing brace");
    for (; parser->next <= end; parser->next++)
        parser->line += *parser->next == '\n';
    start += strspn(start, blanks);
    while (end > start && strchr(blanks, end[-1]))
        end--;
    return arena_copy_text(parser->arena, start, (size_t)(end - start));
}

static const char *scan_quoted_name(Parser *parser) {
    Buffer name = {.arena = parser->arena};
    for (parser->next++;; parser->next++) {
        if (*parser->next == '\0' || *parser->next == '\n')
            fail(parser, parser->line, "this quoted name has no closing quote");
        if (*parser->next == '"' && *++parser->next != '"')
            return buffer_string(&name);
        buffer_append_byte(&name, *parser->next);
    }
}

static Token scan_word(Parser *parser) {
    const char *end = parser->next;
    while (starts_name(*end) || isdigit((unsigned char)*end) || *end == '$')
        end++;
    Token token = {TOKEN_NAME, take_text(parser, (size_t)(end - parser->next)), parser->line};
    for (size_t i = 0; i < COUNT_OF(keywords); i++) {
        if (strcmp(token.text, keywords[i]) == 0)
            token.kind = TOKEN_KEYWORD;
    }
    return token;
}

static Token scan(Parser *parser) {
    skip_space(parser);
    int line = parser->line;
    char first = *parser->next;
    if (first == '\0')
        return (Token){TOKEN_END, "", line};
    if (first == '{')
        return (Token){TOKEN_SQL, scan_sql(parser), line};
    if (first == '"')
        return (Token){TOKEN_NAME, scan_quoted_name(parser), line};
    if (starts_name(first))
        return scan_word(parser);
    if (isdigit((unsigned char)first))
        return (Token){TOKEN_NUMBER, take_text(parser, strspn(parser->next, "0123456789")), line};
    if (strchr("(),*", first))
        return (Token){TOKEN_SYMBOL, take_text(parser, 1), line};
    if (!isprint((unsigned char)first))
        fail(parser, line, error_format("unexpected byte 0x%02X", first));
    const char *advice = strchr("}'", first) ? "; an SQL block ends at its first \"}\"" : "";
    fail(parser, line, error_format("unexpected character \"%c\"%s", first, advice));
}

static _Noreturn void fail_expecting(const Parser *parser, const char *wanted) {
    Token token = parser->token;
    const char *found = token.kind == TOKEN_END   ? "the end of the file"
                        : token.kind == TOKEN_SQL ? "an SQL block"
                                                  : error_format("\"%s\"", token.text);
    fail(parser, token.line, error_format("expected %s, but found %s", wanted, found));
}

static const char *expect(Parser *parser, TokenKind kind, const char *wanted) {
    if (parser->token.kind != kind)
        fail_expecting(parser, wanted);
    const char *text = parser->token.text;
    parser->token = scan(parser);
    return text;
}

/* Takes a keyword or a symbol, if it is next. */
static bool accept(Parser *parser, const char *text) {
    TokenKind kind = parser->token.kind;
    if ((kind != TOKEN_KEYWORD && kind != TOKEN_SYMBOL) || strcmp(parser->token.text, text) != 0)
        return false;
    parser->token = scan(parser);
    return true;
}

static const char *parse_optional_block(Parser *parser, const char *keyword) {
    return accept(parser, keyword) ? expect(parser, TOKEN_SQL, "SQL in braces") : NULL;
}

static bool accept_addition(Parser *parser, const char *word) {
    if (parser->token.kind != TOKEN_NAME || strcmp(parser->token.text, word) != 0)
        return false;
    if (!parser->spec->addition_line)
        parser->spec->addition_line = parser->token.line;
    parser->token = scan(parser);
    return true;
}

/* invariant = INVARIANT sql */
static void parse_optional_invariant(Parser *parser) {
    for (int line = parser->token.line; accept_addition(parser, "invariant");
         line = parser->token.line) {
        if (parser->spec->invariant)
            fail(parser, line, "a spec has one invariant at most; join them with AND");
        parser->spec->invariant = expect(parser, TOKEN_SQL, "a query in braces");
    }
}

/* step = STEP name sql [INTO name {"," name}] [REQUIRE sql] */
static Step *parse_step(Parser *parser) {
    Step *step = ARENA_NEW(parser->arena, Step);
    step->session = parser->spec->sessions.count;
    step->line = parser->token.line;
    step->name = expect(parser, TOKEN_NAME, "a name for the step");
    const Step *twin = hash_map_get(&parser->steps, step->name);
    if (twin)
        fail(parser, step->line,
             error_format("step \"%s\" is already defined on line %d", step->name, twin->line));
    hash_map_put(&parser->steps, step->name, step);
    step->sql = expect(parser, TOKEN_SQL, "SQL in braces");
    for (bool more = accept_addition(parser, "into"); more; more = accept(parser, ","))
        list_append(parser->arena, &step->variables,
                    expect(parser, TOKEN_NAME, "a name for the value"));
    if (accept_addition(parser, "require"))
        step->condition = expect(parser, TOKEN_SQL, "a condition in braces");
    return step;
}

/* session = SESSION name [SETUP sql] step {step} [TEARDOWN sql] */
static SpecSession *parse_session(Parser *parser) {
    SpecSession *session = ARENA_NEW(parser->arena, SpecSession);
    session->name = expect(parser, TOKEN_NAME, "a name for the session");
    session->setup = parse_optional_block(parser, "setup");
    while (accept(parser, "step"))
        list_append(parser->arena, &session->steps, parse_step(parser));
    if (session->steps.count == 0)
        fail_expecting(parser, "\"step\"");
    session->teardown = parse_optional_block(parser, "teardown");
    return session;
}

static const Step *parse_step_name(Parser *parser) {
    int line = parser->token.line;
    const char *name = expect(parser, TOKEN_NAME, "the name of a step");
    const Step *step = hash_map_get(&parser->steps, name);
    if (!step)
        fail(parser, line, error_format("there is no step \"%s\"", name));
    return step;
}

/* marker = "*" | name [NOTICES number] */
static Marker *parse_marker(Parser *parser, const Step *marked) {
    Marker *marker = ARENA_NEW(parser->arena, Marker);
    if (accept(parser, "*"))
        return marker;
    int line = parser->token.line;
    marker->kind = MARKER_AFTER_STEP;
    marker->other = parse_step_name(parser);
    if (marker->other->session == marked->session)
        fail(parser, line,
             error_format("step \"%s\" cannot wait for \"%s\", which is in its own session",
                          marked->name, marker->other->name));
    if (accept(parser, "notices")) {
        long long count = strtoll(expect(parser, TOKEN_NUMBER, "a number of notices"), NULL, 10);
        if (count > INT_MAX)
            fail(parser, line, "the number of notices is too large");
        marker->kind = MARKER_AFTER_NOTICES;
        marker->notice_count = (int)count;
    }
    return marker;
}

/* turn = name ["(" marker {"," marker} ")"] */
static Turn *parse_turn(Parser *parser) {
    Turn *turn = ARENA_NEW(parser->arena, Turn);
    turn->line = parser->token.line;
    turn->step = parse_step_name(parser);
    if (accept(parser, "(")) {
        do
            list_append(parser->arena, &turn->markers, parse_marker(parser, turn->step));
        while (accept(parser, ","));
        if (!accept(parser, ")"))
            fail_expecting(parser, "\",\" or \")\"");
    }
    return turn;
}

/* permutation = PERMUTATION turn {turn} */
static Permutation *parse_permutation(Parser *parser) {
    Permutation *permutation = ARENA_NEW(parser->arena, Permutation);
    do
        list_append(parser->arena, &permutation->turns, parse_turn(parser));
    while (parser->token.kind == TOKEN_NAME);
    return permutation;
}

/* spec = {SETUP sql} [TEARDOWN sql] [invariant] session {session} [invariant] {permutation} */
Spec *spec_parse(Arena *arena, const char *path, const char *text) {
    Spec *spec = ARENA_NEW(arena, Spec);
    spec->path = path;
    Parser parser = {.arena = arena, .spec = spec, .next = text, .line = 1, .steps.arena = arena};
    parser.token = scan(&parser);
    for (const char *sql; (sql = parse_optional_block(&parser, "setup"));)
        list_append(arena, &spec->setups, sql);
    spec->teardown = parse_optional_block(&parser, "teardown");
    parse_optional_invariant(&parser);
    while (accept(&parser, "session"))
        list_append(arena, &spec->sessions, parse_session(&parser));
    if (spec->sessions.count == 0)
        fail_expecting(&parser, "\"session\"");
    parse_optional_invariant(&parser);
    while (accept(&parser, "permutation"))
        list_append(arena, &spec->permutations, parse_permutation(&parser));
    if (parser.token.kind != TOKEN_END)
        fail_expecting(&parser, spec->permutations.count
                                    ? "the name of a step or \"permutation\""
                                    : "\"step\", \"session\" or \"permutation\"");
    return spec;
}

bool spec_is_plain_name(const char *name) {
    for (size_t i = 0; i < COUNT_OF(keywords); i++) {
        if (strcmp(name, keywords[i]) == 0)
            return false;
    }
    const char *end = name;
    while (starts_name(*end) || (end > name && isdigit((unsigned char)*end)))
        end++;
    return end > name && *end == '\0';
}
