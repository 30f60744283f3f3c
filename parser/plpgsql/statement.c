/* parser/plpgsql/statement.c: the choice of a statement by its first word, IF, CASE and RETURN. */
#include "parser/plpgsql/grammar.h"

static void add_branch(PlParser *parser, PlStatement *statement, const PlSql *condition) {
    if (condition)
        parser_expect(parser->tokens, KEYWORD_THEN);
    PlBranch branch = {condition, pl_parse_statements(parser)};
    list_append(parser->arena, &statement->choice.branches,
                arena_copy(parser->arena, &branch, sizeof branch));
}

/* if = IF expression THEN statements {ELSIF expression THEN statements} [ELSE statements] END IF */
static void parse_if(PlParser *parser, PlStatement *statement) {
    do
        add_branch(parser, statement, pl_parse_expression(parser, "then"));
    while (pl_accept_any(parser, "elsif elseif"));
    if (pl_accept_any(parser, "else"))
        add_branch(parser, statement, NULL);
    parser_expect_words(parser->tokens, "end if");
}

/* case = CASE [expression] {WHEN expressions THEN statements} [ELSE statements] END CASE */
static void parse_case(PlParser *parser, PlStatement *statement) {
    const PlName *outer = parser->names;
    const char *holder = NULL;
    if (!parser_at(parser->tokens, KEYWORD_WHEN)) {
        statement->choice.operand = pl_parse_expression(parser, "when");
        holder =
            arena_format(parser->arena, "__Case__Variable_%d__", parser->body->variables.count);
        statement->choice.holder = pl_declare(parser, holder, NULL);
    }
    while (pl_accept_any(parser, "when"))
        add_branch(parser, statement,
                   holder ? pl_parse_membership(parser, holder, "then")
                          : pl_parse_expression(parser, "then"));
    if (pl_accept_any(parser, "else"))
        add_branch(parser, statement, NULL);
    parser_expect_words(parser->tokens, "end case");
    parser->names = outer;
}

static void parse_returned_value(PlParser *parser, PlStatement *statement) {
    const PlHeader *header = parser->header;
    bool ends_set = header->returns_set && statement->kind == PL_RETURN;
    const char *place = ends_set               ? "function returning set"
                        : header->is_procedure ? "a procedure"
                        : header->has_outputs  ? "function with OUT parameters"
                        : header->returns_void && !header->returns_set ? "function returning void"
                                                                       : NULL;
    if (!place)
        statement->value = pl_parse_expression(parser, ";");
    else if (!parser_at(parser->tokens, ';'))
        error_raise(&(Error){
            .sqlstate = header->is_procedure ? SQLSTATE_SYNTAX_ERROR : SQLSTATE_DATATYPE_MISMATCH,
            .message = error_format("%s cannot have a parameter in %s", statement->title, place),
            .hint = ends_set ? "Use RETURN NEXT or RETURN QUERY." : NULL,
            .position = parser_position(parser->tokens)});
}

/* return = RETURN [expression] | RETURN NEXT [expression] | RETURN QUERY query */
static void parse_return(PlParser *parser, PlStatement *statement) {
    int position = pl_first_word_position(parser, statement);
    if (pl_accept_any(parser, "next"))
        *statement = (PlStatement){PL_RETURN_NEXT, statement->line, "RETURN NEXT"};
    else if (pl_accept_any(parser, "query"))
        *statement = (PlStatement){PL_RETURN_QUERY, statement->line, "RETURN QUERY"};
    if (statement->kind != PL_RETURN && !parser->header->returns_set)
        raise_error_at(position, SQLSTATE_DATATYPE_MISMATCH,
                       "cannot use %s in a non-SETOF function", statement->title);
    if (statement->kind == PL_RETURN_QUERY)
        statement->run.query = pl_parse_query(parser, ";");
    else
        parse_returned_value(parser, statement);
}

/* transaction_end = (COMMIT | ROLLBACK) [AND [NO] CHAIN] */
static void parse_chain(PlParser *parser, PlStatement *statement) {
    statement->chains = parser_accept_switch(parser->tokens, "and no chain", "and chain");
}

static void parse_call_or_do(PlParser *parser, PlStatement *statement) {
    statement->run.query.sql = pl_parse_sql(parser, ";");
}

static void parse_nothing(PlParser *parser UNUSED, PlStatement *statement UNUSED) {
}

typedef struct Rule {
    const char *title; /* Its first word, unless that is given. */
    PlKind kind;
    void (*parse)(PlParser *, PlStatement *);
    bool takes_first_word;
    const char *word;
} Rule;

static const Rule rules[] = {
    {"IF", PL_IF, parse_if},
    {"CASE", PL_CASE, parse_case},
    {"EXIT", PL_EXIT, pl_parse_exit},
    {"CONTINUE", PL_CONTINUE, pl_parse_exit},
    {"RETURN", PL_RETURN, parse_return},
    {"RAISE", PL_RAISE, pl_parse_raise},
    {"ASSERT", PL_ASSERT, pl_parse_assert},
    {"EXECUTE", PL_RUN, pl_parse_execute},
    {"PERFORM", PL_PERFORM, pl_parse_perform, true},
    {"CALL", PL_CALL, parse_call_or_do, true},
    {"DO", PL_CALL, parse_call_or_do, true},
    {"GET DIAGNOSTICS", PL_DIAGNOSTICS, pl_parse_diagnostics, .word = "get"},
    {"OPEN", PL_OPEN, pl_parse_open},
    {"FETCH", PL_FETCH, pl_parse_fetch},
    {"MOVE", PL_FETCH, pl_parse_move},
    {"CLOSE", PL_CLOSE, pl_parse_close},
    {"COMMIT", PL_COMMIT, parse_chain},
    {"ROLLBACK", PL_ROLLBACK, parse_chain},
    {"NULL", PL_NULL, parse_nothing},
};

static bool at_assignment(const PlParser *parser) {
    int next = parser_peek(parser->tokens)->kind;
    return (next == TOKEN_ASSIGN || next == '=' || next == '[' || next == '.') &&
           pl_at_name(parser);
}

static const Rule *find_rule(const PlParser *parser) {
    static const Rule assignment = {"assignment", PL_ASSIGN, pl_parse_assignment, true};
    static const Rule other = {"SQL statement", PL_RUN, pl_parse_run, true};
    if (at_assignment(parser))
        return &assignment;
    for (const Rule *rule = rules; rule < rules + COUNT_OF(rules); rule++)
        if (pl_at_any(parser, rule->word ? rule->word : rule->title))
            return rule;
    if (!token_is_word(&parser->tokens->token))
        pl_fail(parser, "syntax error");
    return &other;
}

int pl_first_word_position(const PlParser *parser, const PlStatement *statement) {
    return parser->tokens->previous_end - (int)strcspn(statement->title, " ") + 1;
}

static PlStatement *parse_one(PlParser *parser) {
    stack_check();
    PlStatement *statement = ARENA_NEW(parser->arena, PlStatement);
    const char *label = pl_parse_label(parser);
    statement->line = pl_line(parser);
    if (pl_at_loop(parser)) {
        pl_parse_loop(parser, statement, label);
    } else if (label || pl_at_any(parser, "declare begin")) {
        pl_parse_block(parser, statement, label);
    } else {
        const Rule *rule = find_rule(parser);
        statement->kind = rule->kind;
        statement->title = rule->title;
        if (!rule->takes_first_word)
            parser_advance(parser->tokens);
        rule->parse(parser, statement);
    }
    parser_expect(parser->tokens, ';');
    return statement;
}

List pl_parse_statements(PlParser *parser) {
    List statements = {0};
    while (!pl_at_any(parser, "end else elsif elseif when exception") || at_assignment(parser))
        list_append(parser->arena, &statements, parse_one(parser));
    return statements;
}
