/* parser/table.c: CREATE of tables and views. */
#include "base/buffer.h"
#include "parser/grammar.h"

Persistence parse_persistence(Parser *parser) {
    static const Phrase persistences[] = {
        {"temp", PERSIST_TEMPORARY},        {"temporary", PERSIST_TEMPORARY},
        {"local temp", PERSIST_TEMPORARY},  {"local temporary", PERSIST_TEMPORARY},
        {"global temp", PERSIST_TEMPORARY}, {"global temporary", PERSIST_TEMPORARY},
        {"unlogged", PERSIST_UNLOGGED},     {0},
    };
    if (parser_at_words(parser, "global temp") || parser_at_words(parser, "global temporary"))
        send_notice(SEVERITY_WARNING, SQLSTATE_WARNING,
                    "GLOBAL is deprecated in temporary table creation");
    return parser_accept_phrase(parser, persistences, PERSIST_PERMANENT);
}

/* There is one place and one way to store a table, so only PostgreSQL's defaults can be named. */
static void parse_only_choice(Parser *parser, const char *choice, const char *what) {
    int position = parser_position(parser);
    const char *name = parser_take_name(parser);
    if (strcmp(name, choice) != 0)
        raise_unsupported(position, "%s \"%s\"", what, name);
}

void parse_tablespace_name(Parser *parser) {
    parse_only_choice(parser, "pg_default", "tablespace");
}

void parse_table_method(Parser *parser) {
    parse_only_choice(parser, "heap", "table access method");
}

/* like = LIKE name {(INCLUDING | EXCLUDING) what} */
static void parse_like(Parser *parser, TableElement *element) {
    static const Phrase parts[] = {
        {"comments", INCLUDING_COMMENTS},
        {"compression", INCLUDING_COMPRESSION},
        {"constraints", INCLUDING_CONSTRAINTS},
        {"defaults", INCLUDING_DEFAULTS},
        {"generated", INCLUDING_GENERATED},
        {"identity", INCLUDING_IDENTITY},
        {"indexes", INCLUDING_INDEXES},
        {"statistics", INCLUDING_STATISTICS},
        {"storage", INCLUDING_STORAGE},
        {"all", INCLUDING_ALL},
        {0},
    };
    element->like = parse_qualified_name(parser);
    for (;;) {
        if (parser_accept_words(parser, "including"))
            element->including |= (unsigned)parser_expect_phrase(parser, parts);
        else if (parser_accept_words(parser, "excluding"))
            element->including &= ~(unsigned)parser_expect_phrase(parser, parts);
        else
            return;
    }
}

static List parse_table_elements(Parser *parser) {
    List elements = {0};
    parser_expect(parser, '(');
    if (parser_accept(parser, ')'))
        return elements;
    do {
        TableElement *element = ARENA_NEW(parser->arena, TableElement);
        if (parser_accept(parser, KEYWORD_LIKE))
            parse_like(parser, element);
        else if (parser_at_table_constraint(parser))
            element->constraint = parse_table_constraint(parser);
        else
            element->column = parse_column_definition(parser);
        list_append(parser->arena, &elements, element);
    } while (parser_accept(parser, ','));
    parser_expect(parser, ')');
    return elements;
}

/* storage = [USING method] [WITH storage_options | WITHOUT OIDS] [ON COMMIT action]
 *           [TABLESPACE name] */
static void parse_table_storage(Parser *parser, TableDefinition *table) {
    static const Phrase actions[] = {{"preserve rows", AT_COMMIT_PRESERVE_ROWS},
                                     {"delete rows", AT_COMMIT_DELETE_ROWS},
                                     {"drop", AT_COMMIT_DROP},
                                     {0}};
    if (parser_accept(parser, KEYWORD_USING))
        parse_table_method(parser);
    if (parser_accept(parser, KEYWORD_WITH))
        table->options = parse_storage_options(parser);
    else
        parser_accept_words(parser, "without oids");
    if (parser_accept_words(parser, "on commit"))
        table->on_commit = parser_expect_phrase(parser, actions);
    if (parser_accept_words(parser, "tablespace"))
        parse_tablespace_name(parser);
}

static TableDefinition *begin_table(Parser *parser, Statement *statement, StatementKind kind,
                                    Persistence persistence) {
    TableDefinition *table = ARENA_NEW(parser->arena, TableDefinition);
    statement->kind = kind;
    statement->table = table;
    table->persistence = persistence;
    table->if_not_exists =
        kind != STATEMENT_CREATE_VIEW && parser_accept_words(parser, "if not exists");
    table->name = parse_qualified_name(parser);
    return table;
}

/* filling = [column_list] storage AS (query | execute) [WITH [NO] DATA] */
static void parse_filling(Parser *parser, TableDefinition *table, bool is_view) {
    table->column_names = parse_optional_column_list(parser);
    parse_table_storage(parser, table);
    parser_expect(parser, KEYWORD_AS);
    int position = parser_position(parser);
    table->query = !is_view && parser_at(parser, KEYWORD_EXECUTE) ? parse_statement(parser)
                                                                  : parse_select_statement(parser);
    if (is_view)
        table->query_text = parser_text_since(parser, position);
    table->with_no_data = parser_accept_switch(parser, "with data", "with no data");
}

/* CREATE TABLE AS lists bare names where CREATE TABLE lists definitions. */
static bool at_table_elements(Parser *parser) {
    Parser probe = parser_probe(parser);
    if (!parser_accept(&probe, '('))
        return false;
    int second = parser_peek(&probe)->kind;
    return !token_is_name(&probe.token) || (second != ',' && second != ')');
}

void parse_create_table(Parser *parser, Statement *statement, Persistence persistence) {
    static const Refusal refusals[] = {{"of", "a typed table"},
                                       {"inherits", "table inheritance"},
                                       {"partition of", "partitioning"},
                                       {"partition by", "partitioning"},
                                       {0}};
    TableDefinition *table = begin_table(parser, statement, STATEMENT_CREATE_TABLE, persistence);
    parser_refuse_any(parser, refusals);
    if (!at_table_elements(parser)) {
        statement->kind = STATEMENT_CREATE_TABLE_AS;
        parse_filling(parser, table, false);
        return;
    }
    table->elements = parse_table_elements(parser);
    parser_refuse_any(parser, refusals);
    parse_table_storage(parser, table);
}

void parse_create_materialized_view(Parser *parser, Statement *statement, Persistence persistence) {
    parse_filling(parser,
                  begin_table(parser, statement, STATEMENT_CREATE_MATERIALIZED_VIEW, persistence),
                  true);
}

/* A recursive view v(a) AS q is the view WITH RECURSIVE v(a) AS (q) SELECT * FROM v. */
static void expand_recursive_view(Parser *parser, TableDefinition *view) {
    int position = view->name.position;
    CommonTableSyntax *common = ARENA_NEW(parser->arena, CommonTableSyntax);
    *common = (CommonTableSyntax){position, view->name.name, view->column_names,
                                  .statement = view->query};
    SelectSyntax *select =
        syntax_make_select_all(parser, (QualifiedName){.name = common->name, .position = position});
    select->with = ARENA_NEW(parser->arena, WithSyntax);
    *select->with = (WithSyntax){position, true, list_of(parser->arena, common)};
    view->query = arena_copy(parser->arena, view->query, sizeof *view->query);
    view->query->select = select;

    const char *name = quote_identifier(parser->arena, common->name);
    Buffer text = {.arena = parser->arena};
    buffer_format(&text, "WITH RECURSIVE %s(", name);
    for (int i = 0; i < common->columns.count; i++) {
        const Identifier *column = common->columns.items[i];
        buffer_format(&text, "%s%s", i ? ", " : "", quote_identifier(parser->arena, column->name));
    }
    buffer_format(&text, ") AS (%s) SELECT * FROM %s", view->query_text, name);
    view->query_text = buffer_string(&text);
}

/* view = [RECURSIVE] VIEW name [column_list] [WITH storage_options] AS query
 *        [WITH [CASCADED | LOCAL] CHECK OPTION] */
void parse_create_view(Parser *parser, Statement *statement, Persistence persistence,
                       bool or_replace) {
    static const OptionRule checks[] = {
        {"with check option", "check_option", "cascaded"},
        {"with cascaded check option", "check_option", "cascaded"},
        {"with local check option", "check_option", "local"},
        {0},
    };
    bool is_recursive = parser_accept_words(parser, "recursive");
    parser_expect_words(parser, "view");
    TableDefinition *view = begin_table(parser, statement, STATEMENT_CREATE_VIEW, persistence);
    view->or_replace = or_replace;
    view->column_names =
        is_recursive ? parse_column_list(parser) : parse_optional_column_list(parser);
    if (parser_accept(parser, KEYWORD_WITH))
        view->options = parse_storage_options(parser);
    parser_expect(parser, KEYWORD_AS);
    int position = parser_position(parser);
    view->query = parse_select_statement(parser);
    view->query_text = parser_text_since(parser, position);
    if (parser->into)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "views must not contain SELECT INTO");
    if (parse_option_by_rule(parser, checks, &view->options) && is_recursive)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "WITH CHECK OPTION not supported on recursive views");
    if (is_recursive)
        expand_recursive_view(parser, view);
}
