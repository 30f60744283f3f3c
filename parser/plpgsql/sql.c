/* parser/plpgsql/sql.c: the SQL inside a body.
 *
 * Words such as LOOP and THEN could continue an SQL expression, so a piece is first cut out by its
 * tokens, and only then given to the SQL grammar. */
#include <strings.h>

#include "parser/plpgsql/grammar.h"

static const char select_word[] = "SELECT ";

bool pl_at_any(const PlParser *parser, const char *ends) {
    const Token *token = &parser->tokens->token;
    size_t length = (size_t)(token->end - token->start);
    for (size_t size; (size = strcspn(ends, " ")) > 0; ends += size + (ends[size] == ' '))
        if (size == length &&
            strncasecmp(ends, parser->tokens->lexer.text + token->start, size) == 0)
            return true;
    return false;
}

bool pl_accept_any(PlParser *parser, const char *ends) {
    if (!pl_at_any(parser, ends))
        return false;
    parser_advance(parser->tokens);
    return true;
}

static int depth_change(const Parser *tokens) {
    return (parser_at(tokens, '(') || parser_at(tokens, '[')) -
           (parser_at(tokens, ')') || parser_at(tokens, ']'));
}

static _Noreturn void raise_unended(const PlParser *parser, const char *ends, PlSqlKind kind) {
    const char *last = strrchr(ends, ' ');
    char *wanted = arena_copy_string(parser->arena, last ? last + 1 : ends);
    for (char *letter = wanted; *letter; letter++)
        *letter = (char)(lexer_is_letter(*letter) ? *letter & ~0x20 : *letter);
    raise_error_at(parser_position(parser->tokens), SQLSTATE_SYNTAX_ERROR,
                   "missing \"%s\" at end of SQL %s", wanted,
                   kind == PL_SQL_STATEMENT ? "statement" : "expression");
}

int pl_skip_sql(PlParser *parser, const char *ends, PlSqlKind kind) {
    Parser *tokens = parser->tokens;
    int start = tokens->token.start;
    for (int depth = 0; depth > 0 || !pl_at_any(parser, ends); parser_advance(tokens)) {
        depth += depth_change(tokens);
        if (depth < 0 || (depth > 0 && parser_at_statement_end(tokens)))
            pl_fail(parser, "mismatched parentheses");
        if (parser_at_statement_end(tokens))
            raise_unended(parser, ends, kind);
    }
    if (tokens->token.start == start)
        pl_fail(parser, kind == PL_SQL_STATEMENT ? "missing SQL statement" : "missing expression");
    return start;
}

static void shift_position(Error *error, void *shift) {
    if (error->position)
        error->position += *(const int *)shift;
}

/* `origin` is the offset in the body that the source's first byte stands for. */
static PlSql *make_sql(PlParser *parser, const char *source, int origin) {
    ErrorFrame frame = {shift_position, &origin};
    error_frame_push(&frame);
    List statements = parse_statements(parser->arena, source, strlen(source));
    if (statements.count != 1)
        raise_error_at(1, SQLSTATE_SYNTAX_ERROR, "missing SQL statement");
    error_frame_pop(&frame);
    PlSql *sql = ARENA_NEW(parser->arena, PlSql);
    *sql = (PlSql){PL_SQL_STATEMENT, parser->body->sql_count++, source, statements.items[0],
                   .names = parser->names};
    return sql;
}

static PlSql *make_expression(PlParser *parser, const char *text, int origin) {
    int added = (int)strlen(select_word);
    PlSql *sql =
        make_sql(parser, arena_format(parser->arena, "%s%s", select_word, text), origin - added);
    if (sql->statement->kind != STATEMENT_SELECT)
        raise_error_at(origin + 1, SQLSTATE_SYNTAX_ERROR, "SELECT ... INTO is not allowed here");
    sql->kind = PL_SQL_EXPRESSION;
    sql->text += added;
    sql->shift = -added;
    return sql;
}

PlSql *pl_sql_since(PlParser *parser, int start, PlSqlKind kind) {
    const char *text = parser_text_since(parser->tokens, start + 1);
    return (kind == PL_SQL_STATEMENT ? make_sql : make_expression)(parser, text, start);
}

PlSql *pl_parse_expression(PlParser *parser, const char *ends) {
    return pl_sql_since(parser, pl_skip_sql(parser, ends, PL_SQL_EXPRESSION), PL_SQL_EXPRESSION);
}

List pl_parse_expressions(PlParser *parser, const char *ends) {
    List expressions = {0};
    do
        list_append(parser->arena, &expressions, pl_parse_expression(parser, ends));
    while (parser_accept(parser->tokens, ','));
    return expressions;
}

PlSql *pl_parse_sql(PlParser *parser, const char *ends) {
    return pl_sql_since(parser, pl_skip_sql(parser, ends, PL_SQL_STATEMENT), PL_SQL_STATEMENT);
}

PlSql *pl_parse_membership(PlParser *parser, const char *variable, const char *ends) {
    int start = pl_skip_sql(parser, ends, PL_SQL_EXPRESSION);
    const char *opening = arena_format(parser->arena, "\"%s\" IN (", variable);
    const char *text =
        arena_format(parser->arena, "%s%s)", opening, parser_text_since(parser->tokens, start + 1));
    return make_expression(parser, text, start - (int)strlen(opening));
}

/* query = sql | EXECUTE expression [USING expressions] */
PlQuery pl_parse_query(PlParser *parser, const char *end) {
    if (!pl_accept_any(parser, "execute"))
        return (PlQuery){pl_parse_sql(parser, end)};
    PlQuery query = {pl_parse_expression(parser, arena_format(parser->arena, "using %s", end)),
                     true};
    if (pl_accept_any(parser, "using"))
        query.arguments = pl_parse_expressions(parser, arena_format(parser->arena, ", %s", end));
    return query;
}

/* into = INTO [STRICT] targets */
static void parse_into(PlParser *parser, PlStatement *statement) {
    if (statement->run.targets.count)
        pl_fail(parser, "INTO specified more than once");
    parser_advance(parser->tokens);
    statement->run.is_strict = pl_accept_any(parser, "strict");
    statement->run.targets = pl_parse_targets(parser);
}

/* execute = EXECUTE expression {into | USING expressions} */
void pl_parse_execute(PlParser *parser, PlStatement *statement) {
    PlQuery *query = &statement->run.query;
    *query = (PlQuery){pl_parse_expression(parser, "into using ;"), true};
    for (;;) {
        if (pl_at_any(parser, "into"))
            parse_into(parser, statement);
        else if (!query->arguments.count && pl_accept_any(parser, "using"))
            query->arguments = pl_parse_expressions(parser, ", into ;");
        else
            return;
    }
}

/* Its body may have semicolons, between BEGIN ATOMIC and END. */
static bool at_routine_definition(Parser *tokens) {
    Parser probe = parser_probe(tokens);
    if (!parser_accept_words(&probe, "create or replace") && !parser_accept_words(&probe, "create"))
        return false;
    return parser_at_words(&probe, "function") || parser_at_words(&probe, "procedure");
}

/* INTO may stand anywhere. It is blanked out, so that positions stay true. */
void pl_parse_run(PlParser *parser, PlStatement *statement) {
    Parser *tokens = parser->tokens;
    int start = tokens->token.start, into_start = 0, into_end = 0, depth = 0;
    bool has_blocks = at_routine_definition(tokens), into_is_sql = false;
    while (depth > 0 || !parser_at(tokens, ';')) {
        if (parser_at(tokens, TOKEN_END))
            pl_fail(parser, "unexpected end of function definition");
        if (parser_at(tokens, KEYWORD_INTO) && !into_is_sql && !has_blocks) {
            into_start = tokens->token.start;
            parse_into(parser, statement);
            into_end = tokens->previous_end;
            continue;
        }
        if (has_blocks)
            depth += pl_at_any(parser, "begin case") - pl_at_any(parser, "end");
        into_is_sql = pl_at_any(parser, "insert merge as");
        parser_advance(tokens);
    }
    size_t length = (size_t)(tokens->previous_end - start);
    char *text = arena_copy_text(parser->arena, tokens->lexer.text + start, length);
    if (into_end)
        memset(text + into_start - start, ' ', (size_t)(into_end - into_start));
    while (length > 0 && lexer_is_space(text[length - 1]))
        text[--length] = '\0';
    statement->run.query.sql = make_sql(parser, text, start);
}

void pl_parse_perform(PlParser *parser, PlStatement *statement) {
    int start = pl_skip_sql(parser, ";", PL_SQL_STATEMENT);
    const char *rest = parser_text_since(parser->tokens, start + 1) + strlen("perform");
    statement->run.query.sql =
        make_sql(parser, arena_format(parser->arena, "SELECT%s", rest), start + 1);
}

/* The name of the first `count` parts, as SQL would have parsed it. */
static Syntax *column_of(PlParser *parser, List parts, int count) {
    parts.count = count;
    QualifiedName name = parser_qualify(parser->tokens, parts);
    Syntax *column = syntax_make(parser->tokens, SYNTAX_COLUMN, 0);
    column->column.schema = name.database;
    column->column.table = name.schema;
    column->column.name = name.name;
    return column;
}

/* Parsed again on their own, since their positions must count as those of the value do. */
static List steps_between(PlParser *parser, int start, int from, int to) {
    int added = (int)strlen(select_word), origin = start - added;
    const char *text = arena_format(parser->arena, "%*s%.*s", from - origin, "", to - from,
                                    parser->tokens->lexer.text + from);
    Parser tokens;
    ErrorFrame frame = {shift_position, &origin};
    error_frame_push(&frame);
    parser_start(&tokens, parser->arena, text, strlen(text));
    List steps = parse_steps(&tokens);
    parser_expect(&tokens, TOKEN_END);
    error_frame_pop(&frame);
    return steps;
}

static void assign_to_part(PlParser *parser, PlSql *value, Syntax *container, List steps) {
    List targets = value->statement->select->targets;
    if (targets.count != 1)
        raise_error(SQLSTATE_SYNTAX_ERROR, "assignment source returned %d columns", targets.count);
    TargetSyntax *target = targets.items[0];
    Syntax *changed = syntax_make(parser->tokens, SYNTAX_ASSIGNED, target->position);
    changed->steps.base = container;
    changed->steps.list = steps;
    changed->steps.value = target->expression;
    target->expression = changed;
}

/* assignment = target {step} (':=' | '=') expression */
void pl_parse_assignment(PlParser *parser, PlStatement *statement) {
    Parser *tokens = parser->tokens;
    int start = tokens->token.start, used;
    Parser first = parser_probe(tokens);
    List parts = pl_parse_dotted(parser);
    PlTarget target = statement->assign.target = pl_find_target(parser, parts, &used);
    if (!target.variable)
        pl_raise_unknown_variable(parser, parts);
    pl_require_writable(target.variable, start + 1);
    for (int i = 0; i < 2 * used - 1; i++)
        parser_advance(&first);
    parse_steps(tokens);
    int steps_start = first.token.start, steps_end = tokens->token.start;
    if (!pl_accept_any(parser, ":= ="))
        pl_fail(parser, "syntax error");

    int value_start = pl_skip_sql(parser, ";", PL_SQL_EXPRESSION);
    const char *whole = parser_text_since(tokens, start + 1);
    int blanks = value_start - start;
    PlSql *value = make_expression(
        parser, arena_format(parser->arena, "%*s%s", blanks, "", whole + blanks), start);
    value->kind = PL_SQL_ASSIGNMENT;
    value->text = whole;
    if (steps_start < steps_end)
        assign_to_part(parser, value, column_of(parser, parts, used),
                       steps_between(parser, start, steps_start, steps_end));
    statement->assign.value = value;
}
