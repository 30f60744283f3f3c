/* Predicates and values share one grammar, and each operator checks which its operands are. */
#include <stdlib.h>
#include <strings.h>

#include "base/error.h"
#include "base/interrupt.h"
#include "base/utf8.h"
#include "types/jsonpath/lexer.h"
#include "types/jsonpath/path.h"
#include "types/numeric/numeric.h"
#include "types/support.h"

typedef struct PathParser {
    PathLexer token;
    int filter_depth, subscript_depth;
} PathParser;

static PathStep *parse_or(PathParser *parser);

static _Noreturn void fail(const PathParser *parser) {
    path_lexer_fail(&parser->token, "syntax error");
}

/* A symbol, or a keyword in any case. */
static bool at(const PathParser *parser, const char *text) {
    return (parser->token.kind == TOKEN_SYMBOL || parser->token.kind == TOKEN_WORD) &&
           strcasecmp(parser->token.text, text) == 0;
}

static const char *take(PathParser *parser) {
    const char *text = parser->token.text;
    path_lexer_advance(&parser->token);
    return text;
}

static bool accept(PathParser *parser, const char *text) {
    return at(parser, text) && take(parser);
}

static void expect(PathParser *parser, const char *text) {
    if (!accept(parser, text))
        fail(parser);
}

static const char *take_string(PathParser *parser) {
    if (parser->token.kind != TOKEN_STRING)
        fail(parser);
    return take(parser);
}

static PathStep *make(const PathParser *parser, PathStep step) {
    return arena_copy(parser->token.arena, &step, sizeof step);
}

static PathStep *literal(const PathParser *parser, JsonKind kind, Value contents) {
    return make(parser,
                (PathStep){PATH_LITERAL,
                           .text = item_of_scalar(parser->token.arena, kind, contents).jsonb});
}

/* A predicate that has a step after it is a value: true, false or null. */
static PathStep *as_predicate(const PathParser *parser, PathStep *step) {
    if (!step_is_predicate(step) || step->next)
        fail(parser);
    return step;
}

static PathStep *as_value(const PathParser *parser, PathStep *step) {
    if (step_is_predicate(step) && !step->next)
        fail(parser);
    return step;
}

static PathStep *parse_enclosed(PathParser *parser) {
    expect(parser, "(");
    PathStep *inner = parse_or(parser);
    expect(parser, ")");
    return inner;
}

/* elements = '[' ('*' | value [TO value] {',' value [TO value]}) ']' */
static PathStep *parse_elements(PathParser *parser) {
    PathStep *step =
        make(parser, (PathStep){accept(parser, "*") ? PATH_ALL_ELEMENTS : PATH_ELEMENTS});
    parser->subscript_depth++;
    for (bool has_more = step->kind == PATH_ELEMENTS; has_more; has_more = accept(parser, ",")) {
        PathStep *range = make(parser, (PathStep){.left = as_value(parser, parse_or(parser))});
        range->right = accept(parser, "to") ? as_value(parser, parse_or(parser)) : NULL;
        list_append(parser->token.arena, &step->ranges, range);
    }
    parser->subscript_depth--;
    expect(parser, "]");
    return step;
}

static int parse_level(PathParser *parser) {
    if (accept(parser, "last"))
        return PATH_LAST_LEVEL;
    if (parser->token.kind != TOKEN_NUMBER || strpbrk(parser->token.text, ".eE"))
        fail(parser);
    long long level = strtoll(take(parser), NULL, 10);
    if (level >= PATH_LAST_LEVEL)
        raise_out_of_range("integer");
    return (int)level;
}

/* descendants = '**' ['{' level [TO level] '}'] */
static PathStep *parse_descendants(PathParser *parser) {
    PathStep *step = make(parser, (PathStep){PATH_DESCENDANTS, .last_level = PATH_LAST_LEVEL});
    if (accept(parser, "{")) {
        step->first_level = parse_level(parser);
        step->last_level = accept(parser, "to") ? parse_level(parser) : step->first_level;
        expect(parser, "}");
    }
    return step;
}

static PathStep *parse_method(PathParser *parser, const char *name) {
    static const PathStep methods[] = {
        {PATH_TYPE, .symbol = "type"},         {PATH_SIZE, .symbol = "size"},
        {PATH_ROUNDING, .symbol = "abs"},      {PATH_ROUNDING, .symbol = "floor"},
        {PATH_ROUNDING, .symbol = "ceiling"},  {PATH_DOUBLE, .symbol = "double"},
        {PATH_DATETIME, .symbol = "datetime"}, {PATH_KEY_VALUE, .symbol = "keyvalue"},
    };
    for (size_t i = 0; i < COUNT_OF(methods); i++) {
        if (strcasecmp(name, methods[i].symbol) != 0)
            continue;
        expect(parser, "(");
        if (methods[i].kind == PATH_DATETIME && parser->token.kind == TOKEN_STRING)
            raise_unsupported(0, "a template in jsonpath's .datetime()");
        expect(parser, ")");
        return make(parser, methods[i]);
    }
    fail(parser);
}

/* accessor = elements | '?' '(' predicate ')' | '.' (key | '*' | descendants | method '(' ')') */
static PathStep *parse_accessor(PathParser *parser) {
    if (accept(parser, "["))
        return parse_elements(parser);
    if (accept(parser, "?")) {
        parser->filter_depth++;
        PathStep *test = as_predicate(parser, parse_enclosed(parser));
        parser->filter_depth--;
        return make(parser, (PathStep){PATH_FILTER, test});
    }
    if (!accept(parser, "."))
        return NULL;
    if (accept(parser, "*"))
        return make(parser, (PathStep){PATH_ALL_MEMBERS});
    if (accept(parser, "**"))
        return parse_descendants(parser);
    bool is_word = parser->token.kind == TOKEN_WORD;
    const char *key = is_word ? take(parser) : take_string(parser);
    return is_word && at(parser, "(")
               ? parse_method(parser, key)
               : make(parser, (PathStep){PATH_MEMBER, .text = value_string(key)});
}

static PathStep *parse_literal(PathParser *parser) {
    static const char *const words[] = {
        [JSON_NULL] = "null", [JSON_FALSE] = "false", [JSON_TRUE] = "true"};
    if (parser->token.kind == TOKEN_STRING)
        return literal(parser, JSON_STRING, value_string(take(parser)));
    if (parser->token.kind == TOKEN_NUMBER) {
        const char *digits = take(parser);
        return literal(parser, JSON_NUMBER,
                       numeric_from_text(parser->token.arena, digits, strlen(digits)));
    }
    for (JsonKind kind = JSON_NULL; kind <= JSON_TRUE; kind++)
        if (words[kind] && strcmp(parser->token.text, words[kind]) == 0 &&
            accept(parser, words[kind]))
            return literal(parser, kind, value_string(""));
    fail(parser);
}

/* primary = '$' | '@' | LAST | variable | literal | '(' or ')' [IS UNKNOWN] */
static PathStep *parse_primary(PathParser *parser) {
    if (at(parser, "@") && !parser->filter_depth)
        raise_error(SQLSTATE_SYNTAX_ERROR, "@ is not allowed in root expressions");
    if (at(parser, "last") && !parser->subscript_depth)
        raise_error(SQLSTATE_SYNTAX_ERROR, "LAST is allowed only in array subscripts");
    if (accept(parser, "$"))
        return make(parser, (PathStep){PATH_ROOT});
    if (accept(parser, "@"))
        return make(parser, (PathStep){PATH_CURRENT});
    if (accept(parser, "last"))
        return make(parser, (PathStep){PATH_LAST});
    if (parser->token.kind == TOKEN_VARIABLE)
        return make(parser, (PathStep){PATH_VARIABLE, .text = value_string(take(parser))});
    if (!at(parser, "("))
        return parse_literal(parser);
    PathStep *inner = parse_enclosed(parser);
    if (!at(parser, "is"))
        return inner;
    as_predicate(parser, inner);
    take(parser);
    expect(parser, "unknown");
    return make(parser, (PathStep){PATH_IS_UNKNOWN, inner});
}

/* unary = ('+' | '-') unary | '!' unary | EXISTS '(' value ')' | primary {accessor} */
static PathStep *parse_unary(PathParser *parser) {
    stack_check();
    if (accept(parser, "!"))
        return make(parser, (PathStep){PATH_NOT, as_predicate(parser, parse_unary(parser))});
    if (accept(parser, "exists"))
        return make(parser, (PathStep){PATH_EXISTS, as_value(parser, parse_enclosed(parser))});
    if (at(parser, "+") || at(parser, "-")) {
        const char *sign = take(parser);
        PathStep *operand = as_value(parser, parse_unary(parser));
        if (operand->kind != PATH_LITERAL || jsonb_kind(operand->text) != JSON_NUMBER ||
            operand->next)
            return make(parser, (PathStep){PATH_SIGN, operand, .symbol = sign});
        Value number = jsonb_scalar(operand->text);
        return literal(parser, JSON_NUMBER,
                       *sign == '-' ? numeric_negate(parser->token.arena, number) : number);
    }
    PathStep *first = parse_primary(parser), *last = first;
    while (last->next)
        last = last->next;
    while ((last->next = parse_accessor(parser)))
        last = last->next;
    return first;
}

static PathStep *parse_arithmetic(PathParser *parser, const char *symbols,
                                  PathStep *(*parse_operand)(PathParser *)) {
    PathStep *left = parse_operand(parser);
    while (parser->token.kind == TOKEN_SYMBOL && !parser->token.text[1] &&
           strchr(symbols, parser->token.text[0])) {
        left = make(parser, (PathStep){PATH_ARITHMETIC, as_value(parser, left)});
        left->symbol = take(parser);
        left->right = as_value(parser, parse_operand(parser));
    }
    return left;
}

static PathStep *parse_product(PathParser *parser) {
    return parse_arithmetic(parser, "*/%", parse_unary);
}

static PathStep *parse_sum(PathParser *parser) {
    return parse_arithmetic(parser, "+-", parse_product);
}

/* like_regex = LIKE_REGEX string [FLAG string] */
static PathStep *parse_like_regex(PathParser *parser, PathStep *subject) {
    PathStep *step = make(parser, (PathStep){PATH_LIKE_REGEX, subject});
    step->text = value_string(take_string(parser));
    step->flags = accept(parser, "flag") ? take_string(parser) : "";
    const char *unknown = step->flags + strspn(step->flags, "ismxq");
    if (*unknown)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_SYNTAX_ERROR,
            .message = "invalid input syntax for type jsonpath",
            .detail = error_format("Unrecognized flag character \"%.*s\" in LIKE_REGEX predicate.",
                                   (int)utf8_character_length(*unknown), unknown)});
    if (strchr(step->flags, 'x') && !strchr(step->flags, 'q'))
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "XQuery \"x\" flag (expanded regular expressions) is not implemented");
    return step;
}

/* comparison = sum [operator sum | STARTS WITH (string | variable) | like_regex] */
static PathStep *parse_comparison(PathParser *parser) {
    static const char *const symbols[] = {
        [COMPARE_LESS] = "<",           [COMPARE_LESS_EQUAL] = "<=", [COMPARE_EQUAL] = "==",
        [COMPARE_GREATER_EQUAL] = ">=", [COMPARE_GREATER] = ">",     [COMPARE_NOT_EQUAL] = "!="};
    PathStep *left = parse_sum(parser);
    for (Comparison how = COMPARE_LESS; how <= COMPARE_NOT_EQUAL; how++)
        if (accept(parser, symbols[how]) || (how == COMPARE_NOT_EQUAL && accept(parser, "<>")))
            return make(parser, (PathStep){PATH_COMPARE, as_value(parser, left),
                                           as_value(parser, parse_sum(parser)),
                                           .symbol = symbols[how], .comparison = how});
    if (accept(parser, "like_regex"))
        return parse_like_regex(parser, as_value(parser, left));
    if (!accept(parser, "starts"))
        return left;
    expect(parser, "with");
    if (parser->token.kind != TOKEN_STRING && parser->token.kind != TOKEN_VARIABLE)
        fail(parser);
    return make(parser, (PathStep){PATH_STARTS_WITH, as_value(parser, left), parse_primary(parser),
                                   .symbol = "starts with"});
}

static PathStep *parse_logic(PathParser *parser, PathKind kind, const char *symbol,
                             PathStep *(*parse_operand)(PathParser *)) {
    PathStep *left = parse_operand(parser);
    while (at(parser, symbol)) {
        left = make(parser, (PathStep){kind, as_predicate(parser, left)});
        left->symbol = take(parser);
        left->right = as_predicate(parser, parse_operand(parser));
    }
    return left;
}

static PathStep *parse_and(PathParser *parser) {
    return parse_logic(parser, PATH_AND, "&&", parse_comparison);
}

static PathStep *parse_or(PathParser *parser) {
    return parse_logic(parser, PATH_OR, "||", parse_and);
}

/* path = [STRICT | LAX] or */
Path path_parse(Arena *arena, Value text) {
    PathParser parser = {{arena, .next = value_to_string(arena, text)}};
    take(&parser);
    if (parser.token.kind == TOKEN_END)
        raise_invalid_input("jsonpath", text.bytes, text.length);
    Path path = {arena, !accept(&parser, "lax") && accept(&parser, "strict")};
    path.first = parse_or(&parser);
    if (parser.token.kind != TOKEN_END)
        fail(&parser);
    return path;
}
