/* parser/plpgsql/block.c: a whole body, its blocks and their declarations. */
#include "parser/plpgsql/grammar.h"

/* label = '<<' name '>>' */
const char *pl_parse_label(PlParser *parser) {
    if (!pl_accept_any(parser, "<<"))
        return NULL;
    const char *label = pl_take_name(parser);
    if (!pl_accept_any(parser, ">>"))
        pl_fail(parser, "syntax error");
    return label;
}

void pl_parse_end_label(PlParser *parser, const char *label) {
    if (!pl_at_name(parser))
        return;
    int position = parser_position(parser->tokens);
    const char *written = pl_take_name(parser);
    if (!label)
        raise_error_at(position, SQLSTATE_SYNTAX_ERROR,
                       "end label \"%s\" specified for unlabeled block", written);
    if (strcmp(written, label) != 0)
        raise_error_at(position, SQLSTATE_SYNTAX_ERROR,
                       "end label \"%s\" differs from block's label \"%s\"", written, label);
}

static bool at_type_reference(const PlParser *parser) {
    Parser probe = parser_probe(parser->tokens);
    do
        parser_advance(&probe);
    while (parser_accept(&probe, '.'));
    return parser_at(&probe, '%');
}

/* type = type_name | dotted_name '%' (TYPE | ROWTYPE) */
static void parse_type(PlParser *parser, PlVariable *variable) {
    Parser *tokens = parser->tokens;
    if (pl_at_any(parser, "; := = default not"))
        pl_fail(parser, "missing data type declaration");
    if (!at_type_reference(parser)) {
        variable->type = parse_type_name(tokens);
        return;
    }
    List parts = pl_parse_dotted(parser);
    parser_expect(tokens, '%');
    variable->is_row_type = pl_accept_any(parser, "rowtype");
    if (!variable->is_row_type) {
        parser_expect_words(tokens, "type");
        int used;
        PlTarget like = pl_find_target(parser, parts, &used);
        if (used == parts.count)
            variable->like = like;
        if (variable->like.variable && !variable->like.field)
            return;
    }
    TypeName *type = parser_make_type(tokens, parser_qualify(tokens, parts), (List){0});
    type->is_column_type = !variable->is_row_type && parts.count > 1;
    variable->type = type;
}

static const char *take_new_name(PlParser *parser) {
    Parser before = *parser->tokens;
    const char *name = pl_take_name(parser);
    for (const PlName *entry = parser->names; entry->variable; entry = entry->outer)
        if (strcmp(entry->name, name) == 0)
            lexer_fail(&before.lexer, "duplicate declaration", before.token.start,
                       before.token.end);
    return name;
}

/* cursor = [[NO] SCROLL] CURSOR ['(' name type {',' name type} ')'] (FOR | IS) query */
static void parse_cursor(PlParser *parser, PlVariable *cursor) {
    Parser *tokens = parser->tokens;
    const PlName *outer = parser->names;
    cursor->scroll = pl_parse_scroll(parser);
    parser_expect_words(tokens, "cursor");
    cursor->type = parser_catalog_type(tokens, "refcursor", 0);
    pl_enter_level(parser, cursor->name, NULL);
    if (parser_accept(tokens, '(')) {
        do {
            PlVariable *parameter = pl_new_variable(parser, take_new_name(parser), NULL);
            parse_type(parser, parameter);
            pl_add_name(parser, parameter->name, parameter);
            list_append(parser->arena, &cursor->cursor_parameters, parameter);
        } while (parser_accept(tokens, ','));
        parser_expect(tokens, ')');
    }
    if (!pl_accept_any(parser, "for is"))
        pl_fail(parser, "syntax error");
    cursor->cursor_query = pl_parse_sql(parser, ";");
    parser->names = outer;
}

/* variable = [CONSTANT] type [COLLATE name] [NOT NULL] [(DEFAULT | ':=' | '=') expression] */
static void parse_variable(PlParser *parser, PlVariable *variable) {
    Parser *tokens = parser->tokens;
    variable->is_constant = pl_accept_any(parser, "constant");
    parse_type(parser, variable);
    if (pl_accept_any(parser, "collate")) {
        QualifiedName collation = parse_qualified_name(tokens);
        if (strcmp(collation.name, "C") != 0 && strcmp(collation.name, "POSIX") != 0 &&
            strcmp(collation.name, "default") != 0)
            raise_unsupported(collation.position, "collation \"%s\"", collation.name);
    }
    int position = parser_position(tokens);
    variable->is_not_null = parser_accept_words(tokens, "not null");
    if (pl_accept_any(parser, "default := ="))
        variable->initial = pl_parse_expression(parser, ";");
    else if (variable->is_not_null)
        raise_error_at(position, SQLSTATE_NULL_VALUE_NOT_ALLOWED,
                       "variable \"%s\" must have a default value, since it's declared NOT NULL",
                       variable->name);
}

static void parse_alias(PlParser *parser, const char *name) {
    int position = parser_position(parser->tokens), used;
    List parts = pl_parse_dotted(parser);
    PlTarget original = pl_find_target(parser, parts, &used);
    if (!original.variable || original.field)
        raise_error_at(position, SQLSTATE_UNDEFINED_OBJECT, "variable \"%s\" does not exist",
                       parser_text_since(parser->tokens, position));
    pl_add_name(parser, name, original.variable);
}

/* declaration = name (ALIAS FOR dotted_name | cursor | variable) ';' */
static void parse_declaration(PlParser *parser, List *variables) {
    if (pl_at_any(parser, "<<"))
        raise_error_at(parser_position(parser->tokens), SQLSTATE_SYNTAX_ERROR,
                       "block label must be placed before DECLARE, not after");
    const char *name = take_new_name(parser);
    if (parser_accept_words(parser->tokens, "alias for")) {
        parse_alias(parser, name);
    } else {
        PlVariable *variable = pl_new_variable(parser, name, NULL);
        (pl_at_any(parser, "cursor scroll no") ? parse_cursor : parse_variable)(parser, variable);
        pl_add_name(parser, name, variable);
        list_append(parser->arena, variables, variable);
    }
    parser_expect(parser->tokens, ';');
}

static const PlVariable *declare_constant_text(PlParser *parser, const char *name) {
    PlVariable *variable = pl_declare(parser, name, "text");
    variable->is_constant = true;
    return variable;
}

/* block = [DECLARE {declaration}] BEGIN statements [EXCEPTION {WHEN handler}] END [label] */
void pl_parse_block(PlParser *parser, PlStatement *statement, const char *label) {
    Parser *tokens = parser->tokens;
    const PlName *outer = parser->names;
    pl_enter_level(parser, label, statement);
    if (pl_at_any(parser, "declare"))
        while (!parser_at(tokens, KEYWORD_BEGIN))
            if (!pl_accept_any(parser, "declare"))
                parse_declaration(parser, &statement->block.variables);
    statement->kind = PL_BLOCK;
    statement->line = pl_line(parser);
    statement->title = "statement block";
    parser_expect(tokens, KEYWORD_BEGIN);
    statement->block.body = pl_parse_statements(parser);
    if (pl_accept_any(parser, "exception")) {
        statement->block.sqlstate = declare_constant_text(parser, "sqlstate");
        statement->block.message = declare_constant_text(parser, "sqlerrm");
        do {
            parser_expect(tokens, KEYWORD_WHEN);
            list_append(parser->arena, &statement->block.handlers, pl_parse_handler(parser));
        } while (parser_at(tokens, KEYWORD_WHEN));
    }
    parser_expect(tokens, KEYWORD_END);
    pl_parse_end_label(parser, label);
    parser->names = outer;
}

static void declare_trigger_variables(PlParser *parser) {
    static const char *const variables[PL_TRIGGER_VARIABLE_COUNT][2] = {
        [PL_NEW] = {"new", "record"},
        [PL_OLD] = {"old", "record"},
        [PL_TG_NAME] = {"tg_name", "name"},
        [PL_TG_WHEN] = {"tg_when", "text"},
        [PL_TG_LEVEL] = {"tg_level", "text"},
        [PL_TG_OP] = {"tg_op", "text"},
        [PL_TG_RELID] = {"tg_relid", "oid"},
        [PL_TG_RELNAME] = {"tg_relname", "name"},
        [PL_TG_TABLE_NAME] = {"tg_table_name", "name"},
        [PL_TG_TABLE_SCHEMA] = {"tg_table_schema", "name"},
        [PL_TG_NARGS] = {"tg_nargs", "int4"},
        [PL_TG_ARGV] = {"tg_argv", "_text"},
    };
    for (int i = 0; i < PL_TRIGGER_VARIABLE_COUNT; i++)
        pl_declare(parser, variables[i][0], variables[i][1]);
}

static void declare_header(PlParser *parser) {
    const PlHeader *header = parser->header;
    pl_enter_level(parser, arena_copy_string(parser->arena, header->name), NULL);
    if (header->is_trigger)
        declare_trigger_variables(parser);
    for (int i = 0; i < header->parameter_names.count; i++) {
        const char *name = arena_copy_string(parser->arena, header->parameter_names.items[i]);
        for (const PlName *entry = parser->names; name && entry->variable; entry = entry->outer)
            if (strcmp(entry->name, name) == 0)
                raise_error(SQLSTATE_INVALID_FUNCTION_DEFINITION,
                            "parameter name \"%s\" used more than once", name);
        PlVariable *parameter = pl_declare(parser, arena_format(parser->arena, "$%d", i + 1), NULL);
        if (name)
            pl_add_name(parser, parameter->name = name, parameter);
    }
    if (header->has_result_variable)
        pl_declare(parser, "$0", NULL);
    parser->body->found = pl_declare(parser, "found", "bool");
}

/* option = '#' (VARIABLE_CONFLICT rule | PRINT_STRICT_PARAMS (ON | OFF)) */
static void parse_option(PlParser *parser) {
    static const Phrase rules[] = {{"variable_conflict error", CONFLICT_ERROR},
                                   {"variable_conflict use_variable", CONFLICT_USE_VARIABLE},
                                   {"variable_conflict use_column", CONFLICT_USE_COLUMN},
                                   {0}};
    parser_refuse(parser->tokens, "option dump", "#option dump");
    parser_refuse(parser->tokens, "print_strict_params on", "#print_strict_params");
    if (!parser_accept_words(parser->tokens, "print_strict_params off"))
        parser->body->conflict = parser_expect_phrase(parser->tokens, rules);
}

/* body = {option} [label] block [';'] */
PlBody *parse_plpgsql(Arena *arena, const char *text, const PlHeader *header, int *line) {
    *line = 1;
    Parser tokens;
    parser_start(&tokens, arena, text, strlen(text));
    PlBody *body = ARENA_NEW(arena, PlBody);
    PlParser parser = {&tokens, arena, header, body, .line = line};
    body->conflict = header->conflict;
    declare_header(&parser);
    while (pl_accept_any(&parser, "#"))
        parse_option(&parser);
    PlStatement *block = ARENA_NEW(arena, PlStatement);
    pl_parse_block(&parser, block, pl_parse_label(&parser));
    parser_accept(&tokens, ';');
    parser_expect(&tokens, TOKEN_END);
    body->block = block;
    return body;
}
