/* parser/primary.c: the operands of expressions. */
#include "parser/grammar.h"
#include "parser/template.h"

static void parse_subscript(Parser *parser, StepSyntax *step) {
    step->kind = STEP_SUBSCRIPT;
    if (!parser_at(parser, ':'))
        step->upper = parse_expression(parser);
    if (parser_accept(parser, ':')) {
        step->kind = STEP_SLICE;
        step->lower = step->upper;
        step->upper = parser_at(parser, ']') ? NULL : parse_expression(parser);
    }
    parser_expect(parser, ']');
}

static void reject_step_after_star(const Parser *parser) {
    if (parser_at(parser, '.') || parser_at(parser, '['))
        lexer_fail(&parser->lexer, "improper use of \"*\"", parser->token.start, parser->token.end);
}

/* steps = {'.' (label | '*') | '[' subscript ']'} */
List parse_steps(Parser *parser) {
    List steps = {0};
    while (parser_at(parser, '.') || parser_at(parser, '[')) {
        StepSyntax *step = ARENA_NEW(parser->arena, StepSyntax);
        step->position = parser_position(parser);
        list_append(parser->arena, &steps, step);
        if (parser_accept(parser, '[')) {
            parse_subscript(parser, step);
            continue;
        }
        parser_advance(parser);
        step->kind = parser_accept(parser, '*') ? STEP_STAR : STEP_FIELD;
        if (step->kind == STEP_FIELD)
            step->field = parser_take_label(parser);
        else
            reject_step_after_star(parser);
    }
    return steps;
}

static Syntax *with_steps(Parser *parser, Syntax *base) {
    if (!parser_at(parser, '.') && !parser_at(parser, '['))
        return base;
    Syntax *syntax = syntax_make(parser, SYNTAX_STEPS, base->position);
    syntax->steps.base = base;
    syntax->steps.list = parse_steps(parser);
    return syntax;
}

static Syntax *start_literal(Parser *parser, SyntaxKind kind) {
    Syntax *literal = syntax_make(parser, kind, parser_position(parser));
    if (parser->numbers_literals && token_is_variable(&parser->token))
        literal->literal_number = parser->literal_count + 1;
    return literal;
}

static Syntax *parse_text_literal(Parser *parser, SyntaxKind kind) {
    Syntax *literal = start_literal(parser, kind);
    literal->string.length = (size_t)parser->token.length;
    literal->string.text = parser_take_text(parser);
    return literal;
}

static Syntax *parse_simple_literal(Parser *parser, SyntaxKind kind) {
    Syntax *literal = start_literal(parser, kind);
    if (kind == SYNTAX_INTEGER)
        literal->integer = parser->token.integer;
    else if (kind == SYNTAX_BOOLEAN)
        literal->boolean = parser_at(parser, KEYWORD_TRUE);
    parser_advance(parser);
    return literal;
}

static Syntax *parse_parameter(Parser *parser) {
    Syntax *parameter = syntax_make(parser, SYNTAX_PARAMETER, parser_position(parser));
    parameter->parameter = (int)parser->token.integer;
    parser->parameter_count = MAXIMUM(parser->parameter_count, parameter->parameter);
    parser_advance(parser);
    return with_steps(parser, parameter);
}

static Syntax *make_query(Parser *parser, SyntaxKind kind, int position, SelectSyntax *query) {
    Syntax *syntax = syntax_make(parser, kind, position);
    syntax->query = query;
    query->text = arena_copy_text(parser->arena, parser->lexer.text + position - 1,
                                  (size_t)(parser->previous_end - position) + 1);
    return syntax;
}

/* In ((SELECT 1) ...), only what follows the inner query tells whether it is the operand of + or of
 * UNION. So it is read as an expression first, and nothing is ever read twice. */
Syntax *parse_query_or_expression(Parser *parser) {
    int position = parser->previous_end;
    if (parser_at_query(parser))
        return make_query(parser, SYNTAX_SUBQUERY, position, parse_query(parser));
    Syntax *syntax = parse_expression(parser);
    if (syntax->kind == SYNTAX_SUBQUERY && parser_at_query_continuation(parser))
        return make_query(parser, SYNTAX_SUBQUERY, syntax->position,
                          parse_query_after_operand(parser, syntax->query));
    return syntax;
}

/* row = ROW '(' [expressions] ')' | '(' expression ',' expressions ')' */
static Syntax *parse_row(Parser *parser) {
    Syntax *row = syntax_make(parser, SYNTAX_ROW, parser_position(parser));
    row->is_bare_row = !parser_accept(parser, KEYWORD_ROW);
    parser_expect(parser, '(');
    if (row->is_bare_row || !parser_at(parser, ')'))
        row->list = parse_expressions(parser);
    if (row->is_bare_row && row->list.count < 2)
        parser_fail(parser);
    parser_expect(parser, ')');
    return row;
}

static Syntax *with_overlaps(Parser *parser, Syntax *left) {
    int position = parser_position(parser);
    if (!parser_accept(parser, KEYWORD_OVERLAPS))
        return left;
    Syntax *right = parse_row(parser);
    if (left->list.count != 2 || right->list.count != 2)
        raise_error_at(left->list.count != 2 ? left->position : right->position,
                       SQLSTATE_SYNTAX_ERROR,
                       "wrong number of parameters on %s side of OVERLAPS expression",
                       left->list.count != 2 ? "left" : "right");
    Syntax *overlaps =
        syntax_make_call(parser, "overlaps", position, left->list.items[0], left->list.items[1]);
    list_append_all(parser->arena, &overlaps->call->arguments, right->list);
    return overlaps;
}

static Syntax *parse_parenthesized(Parser *parser) {
    int position = parser_position(parser);
    parser_advance(parser);
    bool is_query = parser_at_query(parser);
    Syntax *first = parse_query_or_expression(parser);
    if (is_query || !parser_at(parser, ',')) {
        parser_expect(parser, ')');
        return with_steps(parser, first);
    }
    Syntax *row = syntax_make(parser, SYNTAX_ROW, position);
    row->is_bare_row = true;
    list_append(parser->arena, &row->list, first);
    while (parser_accept(parser, ','))
        list_append(parser->arena, &row->list, parse_expression(parser));
    parser_expect(parser, ')');
    return with_overlaps(parser, row);
}

/* elements = '[' [expressions | elements {',' elements}] ']' */
static Syntax *parse_elements(Parser *parser, int position) {
    stack_check();
    Syntax *array = syntax_make(parser, SYNTAX_ARRAY, position);
    parser_expect(parser, '[');
    if (parser_at(parser, '[')) {
        do
            list_append(parser->arena, &array->list,
                        parse_elements(parser, parser_position(parser)));
        while (parser_accept(parser, ','));
    } else if (!parser_at(parser, ']')) {
        array->list = parse_expressions(parser);
    }
    parser_expect(parser, ']');
    return array;
}

static Syntax *parse_array(Parser *parser) {
    int position = parser_position(parser);
    parser_advance(parser);
    if (parser_at(parser, '('))
        return make_query(parser, SYNTAX_ARRAY_QUERY, position, parse_parenthesized_query(parser));
    return parse_elements(parser, position);
}

/* case = CASE [expression] {WHEN expression THEN expression} [ELSE expression] END */
static Syntax *parse_case(Parser *parser) {
    Syntax *syntax = syntax_make(parser, SYNTAX_CASE, parser_position(parser));
    parser_advance(parser);
    if (!parser_at(parser, KEYWORD_WHEN))
        syntax->choice.operand = parse_expression(parser);
    do {
        WhenSyntax *when = ARENA_NEW(parser->arena, WhenSyntax);
        when->position = parser_position(parser);
        parser_expect(parser, KEYWORD_WHEN);
        when->condition = parse_expression(parser);
        parser_expect(parser, KEYWORD_THEN);
        when->result = parse_expression(parser);
        list_append(parser->arena, &syntax->choice.whens, when);
    } while (parser_at(parser, KEYWORD_WHEN));
    if (parser_accept(parser, KEYWORD_ELSE))
        syntax->choice.otherwise = parse_expression(parser);
    parser_expect(parser, KEYWORD_END);
    return syntax;
}

static Syntax *parse_typed_literal(Parser *parser, QualifiedName type, List modifiers) {
    Syntax *literal = parse_text_literal(parser, SYNTAX_STRING);
    return syntax_make_cast(parser, literal, parser_make_type(parser, type, modifiers),
                            type.position);
}

/* After a name: a call, `type 'text'`, or `type(modifiers) 'text'`. */
static Syntax *parse_call_or_literal(Parser *parser, QualifiedName name) {
    if (parser_at(parser, TOKEN_STRING))
        return parse_typed_literal(parser, name, (List){0});
    Syntax *syntax = parse_call(parser, name);
    const CallSyntax *call = syntax->call;
    if (parser_at(parser, TOKEN_STRING) && call->arguments.count && !call->order_by.count &&
        !call->distinct && !call->variadic && !call->filter && !call->over)
        return parse_typed_literal(parser, name, call->arguments);
    return syntax;
}

static _Noreturn void reject_long_name(Parser *parser, int position) {
    while (parser_accept(parser, '.'))
        parser_advance(parser);
    raise_error_at(position, SQLSTATE_SYNTAX_ERROR,
                   "improper qualified name (too many dotted names): %s",
                   parser_text_since(parser, position));
}

/* named = name {'.' label} ['.' '*' | call | string | steps] */
static Syntax *parse_named(Parser *parser) {
    int position = parser_position(parser);
    bool is_name = token_is_name(&parser->token);
    bool is_function_name = token_is_function_name(&parser->token);
    const char *name = parser_take_word(parser);
    if (is_function_name && (!is_name || parser_at(parser, '(') || parser_at(parser, TOKEN_STRING)))
        return parse_call_or_literal(parser, (QualifiedName){.name = name, .position = position});
    Syntax *syntax = syntax_make(parser, SYNTAX_COLUMN, position);
    syntax->column.name = name;
    while (parser_at(parser, '.')) {
        if (syntax->column.database)
            reject_long_name(parser, position);
        parser_advance(parser);
        syntax->column.database = syntax->column.schema;
        syntax->column.schema = syntax->column.table;
        syntax->column.table = syntax->column.name;
        syntax->column.name = parser_accept(parser, '*') ? NULL : parser_take_label(parser);
        if (!syntax->column.name) {
            reject_step_after_star(parser);
            return syntax;
        }
    }
    if (!syntax->column.table || (!parser_at(parser, '(') && !parser_at(parser, TOKEN_STRING)))
        return with_steps(parser, syntax);
    if (syntax->column.database)
        reject_long_name(parser, position);
    return parse_call_or_literal(parser,
                                 (QualifiedName){syntax->column.schema, syntax->column.table,
                                                 syntax->column.name, position});
}

static Syntax *parse_keyword_primary(Parser *parser) {
    int position = parser_position(parser);
    if (parser_at(parser, KEYWORD_ROW) && parser_peek(parser)->kind == '(')
        return with_overlaps(parser, parse_row(parser));
    if (parser_at(parser, KEYWORD_EXISTS) && parser_peek(parser)->kind == '(') {
        parser_advance(parser);
        return make_query(parser, SYNTAX_EXISTS, position, parse_parenthesized_query(parser));
    }
    if (parser_at(parser, KEYWORD_UNIQUE) && parser_peek(parser)->kind == '(')
        raise_unsupported(position, "the UNIQUE predicate");
    Syntax *syntax = parse_special_call(parser);
    if (!syntax)
        syntax = parse_sql_typed_literal(parser);
    return syntax ? syntax : parse_named(parser);
}

Syntax *parse_primary(Parser *parser) {
    switch (parser->token.kind) {
    case TOKEN_WORD:
    case TOKEN_QUOTED_NAME:
        return parse_named(parser);
    case TOKEN_INTEGER:
        return parse_simple_literal(parser, SYNTAX_INTEGER);
    case KEYWORD_NULL:
        return parse_simple_literal(parser, SYNTAX_NULL);
    case KEYWORD_TRUE:
    case KEYWORD_FALSE:
        return parse_simple_literal(parser, SYNTAX_BOOLEAN);
    case TOKEN_NUMBER:
        return parse_text_literal(parser, SYNTAX_NUMBER);
    case TOKEN_STRING:
        return parse_text_literal(parser, SYNTAX_STRING);
    case TOKEN_BIT_STRING:
        return parse_text_literal(parser, SYNTAX_BIT_STRING);
    case TOKEN_PARAMETER:
        return parse_parameter(parser);
    case '(':
        return parse_parenthesized(parser);
    case KEYWORD_CASE:
        return parse_case(parser);
    case KEYWORD_ARRAY:
        return parse_array(parser);
    default:
        return parse_keyword_primary(parser);
    }
}
