/* parser/plpgsql/cursor.c: OPEN, FETCH, MOVE and CLOSE. */
#include "parser/plpgsql/grammar.h"

Choice pl_parse_scroll(PlParser *parser) {
    static const Phrase choices[] = {{"scroll", CHOICE_YES}, {"no scroll", CHOICE_NO}, {0}};
    return parser_accept_phrase(parser->tokens, choices, CHOICE_UNSPECIFIED);
}

static const PlVariable *parse_cursor_variable(PlParser *parser) {
    int position = parser_position(parser->tokens), used;
    List parts = pl_parse_dotted(parser);
    PlTarget target = pl_find_target(parser, parts, &used);
    if (!target.variable)
        pl_raise_unknown_variable(parser, parts);
    if (target.field)
        raise_error_at(position, SQLSTATE_DATATYPE_MISMATCH,
                       "cursor variable must be a simple variable");
    return target.variable;
}

/* The place of an argument that is given as `name := value`, or else `otherwise`. */
static int parse_argument_name(PlParser *parser, const PlVariable *cursor, int otherwise) {
    Parser *tokens = parser->tokens;
    int position = parser_position(tokens), next = parser_peek(tokens)->kind;
    if (next != TOKEN_ASSIGN && next != TOKEN_ARROW)
        return otherwise;
    const char *name = pl_take_name(parser);
    parser_advance(tokens);
    for (int i = 0; i < cursor->cursor_parameters.count; i++)
        if (strcmp(((const PlVariable *)cursor->cursor_parameters.items[i])->name, name) == 0)
            return i;
    raise_error_at(position, SQLSTATE_SYNTAX_ERROR, "cursor \"%s\" has no argument named \"%s\"",
                   cursor->name, name);
}

/* arguments = '(' [name ':='] expression {',' [name ':='] expression} ')' */
List pl_parse_cursor_arguments(PlParser *parser, const PlVariable *cursor) {
    Parser *tokens = parser->tokens;
    int count = cursor->cursor_parameters.count;
    if (parser_at(tokens, '(') != (count > 0))
        raise_error_at(parser_position(tokens), SQLSTATE_SYNTAX_ERROR,
                       "cursor \"%s\" has %sarguments", cursor->name, count ? "" : "no ");
    List arguments = {ARENA_ARRAY(parser->arena, void *, count), count, count};
    parser_accept(tokens, '(');
    for (int i = 0; i < count; i++) {
        int position = parser_position(tokens);
        int place = parse_argument_name(parser, cursor, i);
        if (arguments.items[place])
            raise_error_at(position, SQLSTATE_SYNTAX_ERROR,
                           "value for parameter \"%s\" of cursor \"%s\" specified more than once",
                           ((const PlVariable *)cursor->cursor_parameters.items[place])->name,
                           cursor->name);
        arguments.items[place] = pl_parse_expression(parser, ", )");
        bool is_last = i == count - 1;
        if (!parser_accept(tokens, is_last ? ')' : ','))
            raise_error_at(parser_position(tokens), SQLSTATE_SYNTAX_ERROR,
                           "%s arguments for cursor \"%s\"", is_last ? "too many" : "not enough",
                           cursor->name);
    }
    return arguments;
}

/* open = OPEN bound_cursor [arguments] | OPEN cursor [[NO] SCROLL] FOR query */
void pl_parse_open(PlParser *parser, PlStatement *statement) {
    PlCursorUse *use = &statement->cursor;
    use->variable = parse_cursor_variable(parser);
    if (use->variable->cursor_query) {
        use->arguments = pl_parse_cursor_arguments(parser, use->variable);
        return;
    }
    use->scroll = pl_parse_scroll(parser);
    if (!pl_accept_any(parser, "for"))
        pl_fail(parser, "syntax error, expected \"FOR\"");
    use->query = pl_parse_query(parser, ";");
}

static bool at_cursor_alone(const PlParser *parser) {
    Parser probe = parser_probe(parser->tokens);
    do
        parser_advance(&probe);
    while (parser_accept(&probe, '.'));
    return parser_at(&probe, KEYWORD_INTO) || parser_at_statement_end(&probe);
}

/* direction = NEXT | PRIOR | FIRST | LAST | (ABSOLUTE | RELATIVE) expression
 *           | [FORWARD | BACKWARD] [ALL | expression]
 * Returns whether it may give several rows. */
static bool parse_direction(PlParser *parser, PlCursorUse *use) {
    static const struct {
        const char *word;
        FetchDirection direction;
        int count; /* Zero if one may follow. */
    } forms[] = {{"next", FETCH_FORWARD, 1},   {"prior", FETCH_BACKWARD, 1},
                 {"first", FETCH_ABSOLUTE, 1}, {"last", FETCH_ABSOLUTE, -1},
                 {"absolute", FETCH_ABSOLUTE}, {"relative", FETCH_RELATIVE},
                 {"forward", FETCH_FORWARD},   {"backward", FETCH_BACKWARD}};
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        if (!pl_accept_any(parser, forms[i].word))
            continue;
        use->fetch.direction = forms[i].direction;
        if (!forms[i].count)
            break;
        use->fetch.count = forms[i].count;
        return false;
    }
    bool jumps = use->fetch.direction >= FETCH_ABSOLUTE;
    if (!jumps && pl_at_any(parser, "from in"))
        return false;
    if (!jumps && pl_accept_any(parser, "all"))
        use->fetch.count = FETCH_ALL;
    else
        use->count = pl_parse_expression(parser, "in from");
    return !jumps;
}

/* motion = [direction (FROM | IN)] cursor */
static bool parse_motion(PlParser *parser, PlCursorUse *use) {
    bool gives_several = false;
    use->fetch.count = 1;
    if (!at_cursor_alone(parser)) {
        gives_several = parse_direction(parser, use);
        if (!pl_accept_any(parser, "from in"))
            pl_fail(parser, "expected FROM or IN");
    }
    use->variable = parse_cursor_variable(parser);
    return gives_several;
}

/* fetch = FETCH motion INTO targets */
void pl_parse_fetch(PlParser *parser, PlStatement *statement) {
    int position = pl_first_word_position(parser, statement);
    if (parse_motion(parser, &statement->cursor))
        raise_error_at(position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                       "FETCH statement cannot return multiple rows");
    parser_expect(parser->tokens, KEYWORD_INTO);
    statement->cursor.targets = pl_parse_targets(parser);
}

void pl_parse_move(PlParser *parser, PlStatement *statement) {
    parse_motion(parser, &statement->cursor);
}

void pl_parse_close(PlParser *parser, PlStatement *statement) {
    statement->cursor.variable = parse_cursor_variable(parser);
}
