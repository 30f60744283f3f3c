/* parser/plpgsql/loop.c: the loops, and the statements that leave them. */
#include "parser/plpgsql/grammar.h"

static void name_loop(PlStatement *statement, PlKind kind, const char *title) {
    statement->kind = kind;
    statement->title = title;
}

/* The variable of a loop over integers or a cursor is the loop's own. */
static void declare_own_target(PlParser *parser, PlStatement *statement, List names,
                               const char *type) {
    List parts = *(const List *)names.items[0];
    const Identifier *name = parts.items[0];
    if (names.count > 1 || parts.count > 1)
        raise_error_at(name->position, SQLSTATE_SYNTAX_ERROR,
                       "%s FOR loop must have only one target variable",
                       statement->kind == PL_FOR_INTEGER ? "integer" : "cursor");
    PlTarget target = {pl_declare(parser, name->name, type)};
    statement->loop.targets =
        list_of(parser->arena, arena_copy(parser->arena, &target, sizeof target));
}

static void find_targets(PlParser *parser, PlStatement *statement, List names) {
    for (int i = 0; i < names.count; i++) {
        List parts = *(const List *)names.items[i];
        int used;
        if (names.count == 1 && !pl_find_target(parser, parts, &used).variable)
            raise_error_at(((const Identifier *)parts.items[0])->position,
                           SQLSTATE_DATATYPE_MISMATCH,
                           "loop variable of loop over rows must be a record variable or list of "
                           "scalar variables");
        PlTarget target = pl_target_of(parser, parts);
        list_append(parser->arena, &statement->loop.targets,
                    arena_copy(parser->arena, &target, sizeof target));
    }
}

static const PlVariable *accept_bound_cursor(PlParser *parser) {
    int used;
    const PlVariable *variable =
        token_is_label(&parser->tokens->token)
            ? pl_find_variable(parser->names, parser->tokens->token.text, NULL, NULL, &used)
            : NULL;
    if (!variable || !variable->cursor_query)
        return NULL;
    parser_advance(parser->tokens);
    return variable;
}

/* range_or_query = [REVERSE] expression '..' expression [BY expression] | sql */
static void parse_range_or_query(PlParser *parser, PlStatement *statement) {
    int position = parser_position(parser->tokens);
    statement->loop.is_reverse = pl_accept_any(parser, "reverse");
    int start = pl_skip_sql(parser, ".. loop", PL_SQL_STATEMENT);
    if (!parser_at(parser->tokens, TOKEN_DOT_DOT)) {
        if (statement->loop.is_reverse)
            raise_error_at(position, SQLSTATE_SYNTAX_ERROR,
                           "cannot specify REVERSE in query FOR loop");
        name_loop(statement, PL_FOR_QUERY, "FOR over SELECT rows");
        statement->loop.query.sql = pl_sql_since(parser, start, PL_SQL_STATEMENT);
        return;
    }
    name_loop(statement, PL_FOR_INTEGER, "FOR with integer loop variable");
    statement->loop.from = pl_sql_since(parser, start, PL_SQL_EXPRESSION);
    parser_advance(parser->tokens);
    statement->loop.to = pl_parse_expression(parser, "by loop");
    if (pl_accept_any(parser, "by"))
        statement->loop.step = pl_parse_expression(parser, "loop");
}

/* for = FOR names IN (EXECUTE ... | cursor [arguments] | range_or_query) */
static void parse_for(PlParser *parser, PlStatement *statement) {
    List names = {0};
    do {
        List parts = pl_parse_dotted(parser);
        list_append(parser->arena, &names, arena_copy(parser->arena, &parts, sizeof parts));
    } while (parser_accept(parser->tokens, ','));
    parser_expect(parser->tokens, KEYWORD_IN);
    PlCursorUse *cursor = &statement->loop.cursor;
    if (pl_at_any(parser, "execute")) {
        name_loop(statement, PL_FOR_QUERY, "FOR over EXECUTE statement");
        statement->loop.query = pl_parse_query(parser, "loop");
    } else if ((cursor->variable = accept_bound_cursor(parser))) {
        name_loop(statement, PL_FOR_CURSOR, "FOR over cursor");
        cursor->arguments = pl_parse_cursor_arguments(parser, cursor->variable);
    } else {
        parse_range_or_query(parser, statement);
    }
    if (statement->kind == PL_FOR_QUERY)
        find_targets(parser, statement, names);
    else
        declare_own_target(parser, statement, names,
                           statement->kind == PL_FOR_INTEGER ? "int4" : "record");
}

/* foreach = FOREACH targets [SLICE integer] IN ARRAY expression */
static void parse_foreach(PlParser *parser, PlStatement *statement) {
    name_loop(statement, PL_FOREACH, "FOREACH over array");
    statement->loop.targets = pl_parse_targets(parser);
    if (pl_accept_any(parser, "slice"))
        statement->loop.slice = parser_take_integer(parser->tokens);
    parser_expect_words(parser->tokens, "in array");
    statement->loop.array = pl_parse_expression(parser, "loop");
}

bool pl_at_loop(const PlParser *parser) {
    return pl_at_any(parser, "loop while for foreach");
}

/* loop = [WHILE expression | for | foreach] LOOP statements END LOOP [label] */
void pl_parse_loop(PlParser *parser, PlStatement *statement, const char *label) {
    const PlName *outer = parser->names;
    pl_enter_level(parser, label, statement);
    name_loop(statement, PL_WHILE, "LOOP");
    if (pl_accept_any(parser, "while")) {
        statement->title = "WHILE";
        statement->loop.condition = pl_parse_expression(parser, "loop");
    } else if (pl_accept_any(parser, "for")) {
        parse_for(parser, statement);
    } else if (pl_accept_any(parser, "foreach")) {
        parse_foreach(parser, statement);
    }
    parser_expect_words(parser->tokens, "loop");
    statement->loop.body = pl_parse_statements(parser);
    parser_expect_words(parser->tokens, "end loop");
    pl_parse_end_label(parser, label);
    parser->names = outer;
}

static const PlStatement *find_labelled(PlParser *parser, const PlStatement *statement) {
    int position = parser_position(parser->tokens);
    const char *label = pl_take_name(parser);
    for (const PlName *level = parser->names; level; level = level->outer) {
        if (!level->statement || !level->name || strcmp(level->name, label) != 0)
            continue;
        if (statement->kind == PL_CONTINUE && level->statement->kind == PL_BLOCK)
            raise_error_at(position, SQLSTATE_SYNTAX_ERROR,
                           "block label \"%s\" cannot be used in CONTINUE", label);
        return level->statement;
    }
    raise_error_at(
        position, SQLSTATE_SYNTAX_ERROR,
        "there is no label \"%s\" attached to any block or loop enclosing this statement", label);
}

static const PlStatement *find_innermost_loop(const PlParser *parser,
                                              const PlStatement *statement) {
    for (const PlName *level = parser->names; level; level = level->outer)
        if (level->statement && level->statement->kind != PL_BLOCK)
            return level->statement;
    raise_error_at(pl_first_word_position(parser, statement), SQLSTATE_SYNTAX_ERROR,
                   "%s cannot be used outside a loop%s", statement->title,
                   statement->kind == PL_EXIT ? ", unless it has a label" : "");
}

/* exit = (EXIT | CONTINUE) [label] [WHEN expression] */
void pl_parse_exit(PlParser *parser, PlStatement *statement) {
    statement->exit.target = pl_at_name(parser) ? find_labelled(parser, statement)
                                                : find_innermost_loop(parser, statement);
    if (pl_accept_any(parser, "when"))
        statement->exit.condition = pl_parse_expression(parser, ";");
}
