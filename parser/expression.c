/* parser/expression.c: operators, by precedence climbing. */
#include "parser/grammar.h"

/* From the loosest to the tightest. */
typedef enum Precedence {
    BINDS_NOTHING,
    BINDS_OR,
    BINDS_AND,
    BINDS_NOT,
    BINDS_IS,
    BINDS_COMPARISON,
    BINDS_PATTERN, /* BETWEEN, IN, LIKE, ILIKE and SIMILAR TO. */
    BINDS_OTHER,
    BINDS_SUM,
    BINDS_PRODUCT,
    BINDS_POWER,
    BINDS_AT,
    BINDS_COLLATE,
    BINDS_SIGN,
    BINDS_CAST,
} Precedence;

static const unsigned char infix_precedences[TOKEN_KIND_COUNT] = {
    [KEYWORD_OR] = BINDS_OR,
    [KEYWORD_AND] = BINDS_AND,
    [KEYWORD_IS] = BINDS_IS,
    [KEYWORD_ISNULL] = BINDS_IS,
    [KEYWORD_NOTNULL] = BINDS_IS,
    ['='] = BINDS_COMPARISON,
    ['<'] = BINDS_COMPARISON,
    ['>'] = BINDS_COMPARISON,
    [TOKEN_COMPARISON] = BINDS_COMPARISON,
    [KEYWORD_BETWEEN] = BINDS_PATTERN,
    [KEYWORD_IN] = BINDS_PATTERN,
    [KEYWORD_LIKE] = BINDS_PATTERN,
    [KEYWORD_ILIKE] = BINDS_PATTERN,
    [KEYWORD_SIMILAR] = BINDS_PATTERN,
    [KEYWORD_NOT] = BINDS_PATTERN,
    [TOKEN_OPERATOR] = BINDS_OTHER,
    [KEYWORD_OPERATOR] = BINDS_OTHER,
    ['+'] = BINDS_SUM,
    ['-'] = BINDS_SUM,
    ['*'] = BINDS_PRODUCT,
    ['/'] = BINDS_PRODUCT,
    ['%'] = BINDS_PRODUCT,
    ['^'] = BINDS_POWER,
    [KEYWORD_AT] = BINDS_AT,
    [KEYWORD_COLLATE] = BINDS_COLLATE,
    [TOKEN_CAST] = BINDS_CAST,
};

static Syntax *parse_above(Parser *parser, Precedence floor, bool restricted);

Syntax *syntax_make(Parser *parser, SyntaxKind kind, int position) {
    Syntax *syntax = arena_allocate(parser->arena, sizeof *syntax);
    memset(syntax, 0, sizeof *syntax);
    syntax->kind = kind;
    syntax->position = position;
    return syntax;
}

Syntax *syntax_make_string(Parser *parser, const char *text, int position) {
    Syntax *string = syntax_make(parser, SYNTAX_STRING, position);
    string->string.text = text;
    string->string.length = strlen(text);
    return string;
}

Syntax *syntax_make_cast(Parser *parser, Syntax *operand, TypeName *type, int position) {
    Syntax *cast = syntax_make(parser, SYNTAX_CAST, position);
    cast->cast.operand = operand;
    cast->cast.type = type;
    return cast;
}

Syntax *syntax_make_call(Parser *parser, const char *name, int position, Syntax *first,
                         Syntax *second) {
    Syntax *syntax = syntax_make(parser, SYNTAX_CALL, position);
    syntax->call = ARENA_NEW(parser->arena, CallSyntax);
    syntax->call->name =
        (QualifiedName){.schema = "pg_catalog", .name = name, .position = position};
    syntax->call->is_sql_syntax = true;
    syntax->call->arguments = list_of(parser->arena, first);
    if (second)
        list_append(parser->arena, &syntax->call->arguments, second);
    return syntax;
}

static Syntax *make_operation(Parser *parser, SyntaxKind kind, QualifiedName name, Syntax *left,
                              Syntax *right) {
    Syntax *syntax = syntax_make(parser, kind, name.position);
    syntax->operation.schema = name.schema;
    syntax->operation.name = name.name;
    syntax->operation.left = left;
    syntax->operation.right = right;
    return syntax;
}

static QualifiedName operator_named(const char *name, int position) {
    return (QualifiedName){.name = name, .position = position};
}

static Syntax *negate_if(Parser *parser, bool negated, Syntax *operand, int position) {
    if (!negated)
        return operand;
    Syntax *syntax = syntax_make(parser, SYNTAX_NOT, position);
    syntax->operand = operand;
    return syntax;
}

static bool at_operator_symbol(const Parser *parser) {
    return !token_is_word(&parser->token) && !parser_at(parser, TOKEN_CAST) &&
           infix_precedences[parser->token.kind];
}

/* operator = symbol | OPERATOR '(' [schema '.'] symbol ')' */
QualifiedName parse_operator_name(Parser *parser) {
    QualifiedName name = {.position = parser_position(parser)};
    bool is_wrapped = parser_accept(parser, KEYWORD_OPERATOR);
    if (is_wrapped) {
        parser_expect(parser, '(');
        while (!name.database && token_is_name(&parser->token)) {
            name.database = name.schema;
            name.schema = parser_take_text(parser);
            parser_expect(parser, '.');
        }
    }
    if (!at_operator_symbol(parser))
        parser_fail(parser);
    name.name = parser_take_text(parser);
    if (is_wrapped)
        parser_expect(parser, ')');
    return name;
}

static bool ends_target(int kind) {
    switch (kind) {
    case ',':
    case ')':
    case ';':
    case TOKEN_END:
    case KEYWORD_FROM:
    case KEYWORD_INTO:
    case KEYWORD_WHERE:
    case KEYWORD_GROUP:
    case KEYWORD_HAVING:
    case KEYWORD_WINDOW:
    case KEYWORD_ORDER:
    case KEYWORD_LIMIT:
    case KEYWORD_OFFSET:
    case KEYWORD_FETCH:
    case KEYWORD_FOR:
    case KEYWORD_UNION:
    case KEYWORD_INTERSECT:
    case KEYWORD_EXCEPT:
        return true;
    default:
        return false;
    }
}

/* A word is an operator only if what follows fits. It may be a label, as in `SELECT 1 AND`, or a
 * part of the enclosing rule, as in `DEFAULT 1 NOT NULL`. */
static bool word_is_infix(Parser *parser, bool restricted) {
    if (parser_at(parser, KEYWORD_OPERATOR))
        return parser_peek(parser)->kind == '(';
    if (restricted)
        return parser_at_words(parser, "is distinct") || parser_at_words(parser, "is not distinct");
    switch (parser->token.kind) {
    case KEYWORD_ISNULL:
    case KEYWORD_NOTNULL:
        return true;
    case KEYWORD_NOT:
        return infix_precedences[parser_peek(parser)->kind] == BINDS_PATTERN &&
               parser_peek(parser)->kind != KEYWORD_NOT;
    case KEYWORD_SIMILAR:
        return parser_peek(parser)->kind == KEYWORD_TO;
    case KEYWORD_AT:
        return parser_at_words(parser, "at time");
    default:
        parser_reach(parser, parser_peek(parser));
        return !ends_target(parser_peek(parser)->kind);
    }
}

static Precedence infix_precedence(Parser *parser, bool restricted) {
    Precedence precedence = infix_precedences[parser->token.kind];
    if (precedence && token_is_word(&parser->token) && !word_is_infix(parser, restricted))
        return BINDS_NOTHING;
    return precedence;
}

/* Comparisons do not associate: a < b < c is an error. */
static Syntax *parse_right_operand(Parser *parser, Precedence precedence, bool restricted) {
    Syntax *right = parse_above(parser, precedence, restricted);
    if (precedence >= BINDS_IS && precedence <= BINDS_PATTERN &&
        infix_precedence(parser, restricted) == precedence)
        lexer_fail(&parser->lexer, "syntax error", parser->token.start, parser->token.end);
    return right;
}

static bool at_quantifier(const Parser *parser) {
    return parser_at(parser, KEYWORD_ANY) || parser_at(parser, KEYWORD_SOME) ||
           parser_at(parser, KEYWORD_ALL);
}

/* quantified = (ANY | SOME | ALL) '(' (query | expression) ')' */
static Syntax *parse_quantified(Parser *parser, QualifiedName name, Syntax *left) {
    bool is_all = parser_at(parser, KEYWORD_ALL);
    parser_advance(parser);
    parser_expect(parser, '(');
    Syntax *right = parse_query_or_expression(parser);
    parser_expect(parser, ')');
    if (right->kind == SYNTAX_SUBQUERY)
        return make_operation(parser, is_all ? SYNTAX_ALL_QUERY : SYNTAX_ANY_QUERY, name, left,
                              right);
    return make_operation(parser, is_all ? SYNTAX_ALL : SYNTAX_ANY, name, left, right);
}

static Syntax *parse_binary(Parser *parser, Syntax *left, Precedence precedence, bool restricted) {
    QualifiedName name = parse_operator_name(parser);
    if (!restricted && at_quantifier(parser))
        return parse_quantified(parser, name, left);
    return make_operation(parser, SYNTAX_OPERATOR, name, left,
                          parse_right_operand(parser, precedence, restricted));
}

static Syntax *parse_connective(Parser *parser, Syntax *left, Precedence precedence) {
    SyntaxKind kind = precedence == BINDS_AND ? SYNTAX_AND : SYNTAX_OR;
    Syntax *chain = left;
    if (left->kind != kind) {
        chain = syntax_make(parser, kind, parser_position(parser));
        list_append(parser->arena, &chain->list, left);
    }
    parser_advance(parser);
    list_append(parser->arena, &chain->list, parse_above(parser, precedence, false));
    return chain;
}

static Syntax *make_test(Parser *parser, Syntax *operand, IsTest what, bool negated, int position) {
    Syntax *test = syntax_make(parser, SYNTAX_IS, position);
    test->test.operand = operand;
    test->test.what = what;
    test->test.negated = negated;
    return test;
}

/* is = ISNULL | NOTNULL
 *    | IS [NOT] (NULL | TRUE | FALSE | UNKNOWN | DISTINCT FROM operand | [form] NORMALIZED) */
static Syntax *parse_is(Parser *parser, Syntax *left, bool restricted) {
    static const Phrase tests[] = {
        {"null", IS_NULL}, {"true", IS_TRUE}, {"false", IS_FALSE}, {"unknown", IS_UNKNOWN}, {0}};
    int position = parser_position(parser);
    int word = parser->token.kind;
    parser_advance(parser);
    if (word != KEYWORD_IS)
        return make_test(parser, left, IS_NULL, word == KEYWORD_NOTNULL, position);
    bool negated = parser_accept(parser, KEYWORD_NOT);
    int test = parser_accept_phrase(parser, tests, -1);
    if (test != -1)
        return make_test(parser, left, test, negated, position);
    if (parser_accept_words(parser, "distinct from")) {
        Syntax *right = parse_right_operand(parser, BINDS_IS, restricted);
        Syntax *distinct =
            make_operation(parser, SYNTAX_DISTINCT, operator_named("=", position), left, right);
        return negate_if(parser, negated, distinct, position);
    }
    parser_refuse(parser, "document", "XML");
    const char *form = parse_normal_form(parser);
    parser_expect_words(parser, "normalized");
    Syntax *argument = form ? syntax_make_string(parser, form, position) : NULL;
    return negate_if(parser, negated,
                     syntax_make_call(parser, "is_normalized", position, left, argument), position);
}

/* in = '(' (query | expressions) ')' */
static Syntax *parse_in(Parser *parser, Syntax *left, bool negated, int position) {
    parser_expect(parser, '(');
    bool is_query = parser_at_query(parser);
    Syntax *first = parse_query_or_expression(parser);
    if (first->kind == SYNTAX_SUBQUERY && (is_query || !parser_at(parser, ','))) {
        parser_expect(parser, ')');
        Syntax *any =
            make_operation(parser, SYNTAX_ANY_QUERY, operator_named("=", position), left, first);
        return negate_if(parser, negated, any, position);
    }
    Syntax *in = syntax_make(parser, SYNTAX_IN, position);
    in->in.operand = left;
    in->in.negated = negated;
    list_append(parser->arena, &in->in.list, first);
    while (parser_accept(parser, ','))
        list_append(parser->arena, &in->in.list, parse_expression(parser));
    parser_expect(parser, ')');
    return in;
}

/* between = [SYMMETRIC | ASYMMETRIC] restricted_expression AND operand */
static Syntax *parse_between(Parser *parser, Syntax *left, bool negated, int position) {
    Syntax *between = syntax_make(parser, SYNTAX_BETWEEN, position);
    between->between.operand = left;
    between->between.negated = negated;
    between->between.symmetric = parser_accept_switch(parser, "asymmetric", "symmetric");
    between->between.low = parse_restricted_expression(parser);
    parser_expect(parser, KEYWORD_AND);
    between->between.high = parse_right_operand(parser, BINDS_PATTERN, false);
    return between;
}

/* pattern = [NOT] (IN in | BETWEEN between | (LIKE | ILIKE | SIMILAR TO) operand [ESCAPE operand])
 */
static Syntax *parse_pattern(Parser *parser, Syntax *left) {
    int position = parser_position(parser);
    bool negated = parser_accept(parser, KEYWORD_NOT);
    if (parser_accept(parser, KEYWORD_IN))
        return parse_in(parser, left, negated, position);
    if (parser_accept(parser, KEYWORD_BETWEEN))
        return parse_between(parser, left, negated, position);
    bool is_similar = parser_at(parser, KEYWORD_SIMILAR);
    const char *negative = is_similar ? "!~" : parser_at(parser, KEYWORD_LIKE) ? "!~~" : "!~~*";
    QualifiedName name = operator_named(negated ? negative : negative + 1, position);
    parser_advance(parser);
    if (is_similar)
        parser_expect(parser, KEYWORD_TO);
    else if (at_quantifier(parser))
        return parse_quantified(parser, name, left);
    Syntax *pattern = parse_right_operand(parser, BINDS_PATTERN, false);
    Syntax *escape = parser_accept_words(parser, "escape")
                         ? parse_right_operand(parser, BINDS_PATTERN, false)
                         : NULL;
    if (is_similar || escape) {
        pattern = syntax_make_call(parser, is_similar ? "similar_to_escape" : "like_escape",
                                   position, pattern, escape);
        pattern->call->is_sql_syntax = false;
    }
    return make_operation(parser, SYNTAX_OPERATOR, name, left, pattern);
}

static Syntax *parse_collate(Parser *parser, Syntax *left) {
    Syntax *collate = syntax_make(parser, SYNTAX_COLLATE, parser_position(parser));
    parser_advance(parser);
    collate->collate.operand = left;
    collate->collate.collation = ARENA_NEW(parser->arena, QualifiedName);
    *collate->collate.collation = parse_qualified_name(parser);
    return collate;
}

static Syntax *parse_infix(Parser *parser, Syntax *left, Precedence precedence, bool restricted) {
    int position = parser_position(parser);
    switch (precedence) {
    case BINDS_OR:
    case BINDS_AND:
        return parse_connective(parser, left, precedence);
    case BINDS_IS:
        return parse_is(parser, left, restricted);
    case BINDS_PATTERN:
        return parse_pattern(parser, left);
    case BINDS_AT:
        parser_expect_words(parser, "at time zone");
        return syntax_make_call(parser, "timezone", position, parse_above(parser, BINDS_AT, false),
                                left);
    case BINDS_COLLATE:
        return parse_collate(parser, left);
    case BINDS_CAST:
        parser_advance(parser);
        return syntax_make_cast(parser, left, parse_type_name(parser), position);
    default:
        return parse_binary(parser, left, precedence, restricted);
    }
}

/* The sign belongs to a literal, or else the least integer of each type could not be written. */
static bool fold_minus(Parser *parser, Syntax *literal) {
    static const char least_magnitude[] = "9223372036854775808";
    if (literal->kind == SYNTAX_INTEGER && literal->integer != INT64_MIN) {
        literal->integer = -literal->integer;
        return true;
    }
    if (literal->kind != SYNTAX_INTEGER && literal->kind != SYNTAX_NUMBER)
        return false;
    const char *text = literal->kind == SYNTAX_NUMBER ? literal->string.text : NULL;
    if (text && strcmp(text + strspn(text, "0"), least_magnitude) == 0) {
        literal->kind = SYNTAX_INTEGER;
        literal->integer = INT64_MIN;
        return true;
    }
    if (!text)
        text = least_magnitude;
    else
        text = text[0] == '-' ? text + 1 : arena_format(parser->arena, "-%s", text);
    literal->kind = SYNTAX_NUMBER;
    literal->string.text = text;
    literal->string.length = strlen(text);
    return true;
}

static Syntax *parse_prefix_operation(Parser *parser, bool restricted) {
    bool is_minus = parser_at(parser, '-');
    Precedence precedence = is_minus || parser_at(parser, '+') ? BINDS_SIGN : BINDS_OTHER;
    QualifiedName name = parse_operator_name(parser);
    Syntax *operand = parse_above(parser, precedence, restricted);
    if (!is_minus || !fold_minus(parser, operand))
        return make_operation(parser, SYNTAX_OPERATOR, name, NULL, operand);
    operand->position = name.position;
    operand->is_negated_literal = !operand->is_negated_literal;
    return operand;
}

static Syntax *parse_operand(Parser *parser, bool restricted) {
    int position = parser_position(parser);
    if (parser_at(parser, '-') || parser_at(parser, '+') || parser_at(parser, TOKEN_OPERATOR) ||
        (parser_at(parser, KEYWORD_OPERATOR) && parser_peek(parser)->kind == '('))
        return parse_prefix_operation(parser, restricted);
    if (!restricted && parser_accept(parser, KEYWORD_NOT))
        return negate_if(parser, true, parse_above(parser, BINDS_NOT, false), position);
    if (!restricted && parser_accept(parser, KEYWORD_DEFAULT))
        return syntax_make(parser, SYNTAX_DEFAULT, position);
    return parse_primary(parser);
}

/* Parses an expression whose operators all bind more tightly than the floor. */
static Syntax *parse_above(Parser *parser, Precedence floor, bool restricted) {
    stack_check();
    Syntax *left = parse_operand(parser, restricted);
    for (;;) {
        Precedence precedence = infix_precedence(parser, restricted);
        if (precedence <= floor)
            return left;
        left = parse_infix(parser, left, precedence, restricted);
    }
}

Syntax *parse_expression(Parser *parser) {
    return parse_above(parser, BINDS_NOTHING, false);
}

Syntax *parse_restricted_expression(Parser *parser) {
    return parse_above(parser, BINDS_NOTHING, true);
}

List parse_expressions(Parser *parser) {
    List list = {0};
    do
        list_append(parser->arena, &list, parse_expression(parser));
    while (parser_accept(parser, ','));
    return list;
}

List parse_parenthesized_expressions(Parser *parser) {
    parser_expect(parser, '(');
    List list = parse_expressions(parser);
    parser_expect(parser, ')');
    return list;
}

StoredSyntax parse_stored_expression(Parser *parser, Syntax *(*rule)(Parser *)) {
    int position = parser_position(parser);
    Syntax *syntax = rule(parser);
    return (StoredSyntax){syntax, parser_text_since(parser, position)};
}

StoredSyntax parse_parenthesized_stored(Parser *parser) {
    parser_expect(parser, '(');
    StoredSyntax stored = parse_stored_expression(parser, parse_expression);
    parser_expect(parser, ')');
    return stored;
}
