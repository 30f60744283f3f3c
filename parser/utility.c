/* parser/utility.c: COPY, LOCK, TRUNCATE, EXPLAIN and the maintenance commands. */
#include "parser/grammar.h"

static const char *take_copy_string(Parser *parser) {
    parser_accept(parser, KEYWORD_AS);
    return parser_take_string(parser);
}

static const OptionRule old_copy_options[] = {
    {"binary", "format", "binary"},
    {"csv", "format", "csv"},
    {"freeze", "freeze", "true"},
    {"header", "header", "true"},
    {"delimiter", "delimiter", .take_value = take_copy_string},
    {"null", "null", .take_value = take_copy_string},
    {"quote", "quote", .take_value = take_copy_string},
    {"escape", "escape", .take_value = take_copy_string},
    {"encoding", "encoding", .take_value = parser_take_string},
    {0},
};

static const OptionRule old_copy_column_options[] = {
    {"force quote", "force_quote"},
    {"force not null", "force_not_null"},
    {"force null", "force_null"},
    {0},
};

static bool parse_old_copy_option(Parser *parser, List *options) {
    if (!parse_option_by_rule(parser, old_copy_column_options, options))
        return parse_option_by_rule(parser, old_copy_options, options);
    OptionSyntax *option = list_last(*options);
    option->star = parser_accept(parser, '*');
    if (!option->star)
        option->names = parse_identifiers(parser);
    return true;
}

/* copy_source = '(' data_statement ')' TO | [BINARY] name [column_list] (FROM | TO) */
static void parse_copy_source(Parser *parser, CopySyntax *copy) {
    int position = parser_position(parser);
    if (parser_accept(parser, '(')) {
        copy->query = parse_data_statement(parser);
        parser_expect(parser, ')');
        if (parser->into)
            raise_unsupported(0, "COPY (SELECT INTO)");
    } else {
        if (parser_accept_words(parser, "binary"))
            parser_add_option(parser, &copy->options, position, "format", "binary");
        copy->table = parse_qualified_name(parser);
        copy->columns = parse_optional_column_list(parser);
        copy->is_from = parser_accept(parser, KEYWORD_FROM);
    }
    if (!copy->is_from)
        parser_expect(parser, KEYWORD_TO);
}

/* copy = COPY copy_source (string | STDIN | STDOUT) [[USING] DELIMITERS string] [WITH] options
 *        [where] */
void parse_copy(Parser *parser, Statement *statement) {
    CopySyntax *copy = statement->copy = ARENA_NEW(parser->arena, CopySyntax);
    parse_copy_source(parser, copy);
    parser_refuse(parser, "program", "COPY with PROGRAM");
    if (!parser_accept_words(parser, "stdin") && !parser_accept_words(parser, "stdout"))
        copy->file = parser_take_string(parser);
    int position = parser_position(parser);
    if (parser_accept_words(parser, "using delimiters") ||
        parser_accept_words(parser, "delimiters"))
        parser_add_option(parser, &copy->options, position, "delimiter",
                          parser_take_string(parser));
    parser_accept(parser, KEYWORD_WITH);
    if (parser_at(parser, '('))
        list_append_all(parser->arena, &copy->options, parse_copy_options(parser));
    else
        while (parse_old_copy_option(parser, &copy->options))
            continue;
    if (parser_at(parser, KEYWORD_WHERE) && !copy->is_from)
        raise_error_at(parser_position(parser), SQLSTATE_SYNTAX_ERROR,
                       "WHERE clause not allowed with COPY TO");
    copy->where = parse_where(parser);
}

/* lock = LOCK [TABLE] tables [IN mode MODE] [NOWAIT] */
void parse_lock(Parser *parser, Statement *statement) {
    enum { ACCESS_EXCLUSIVE = 8 };
    static const Phrase modes[] = {
        {"access share mode", 1},
        {"row share mode", 2},
        {"row exclusive mode", 3},
        {"share update exclusive mode", 4},
        {"share mode", 5},
        {"share row exclusive mode", 6},
        {"exclusive mode", 7},
        {"access exclusive mode", ACCESS_EXCLUSIVE},
        {0},
    };
    LockSyntax *lock = statement->lock = ARENA_NEW(parser->arena, LockSyntax);
    parser_accept(parser, KEYWORD_TABLE);
    lock->tables = parse_names(parser, parse_table_reference);
    lock->mode =
        parser_accept(parser, KEYWORD_IN) ? parser_expect_phrase(parser, modes) : ACCESS_EXCLUSIVE;
    lock->nowait = parser_accept_words(parser, "nowait");
}

/* truncate = TRUNCATE [TABLE] tables [(RESTART | CONTINUE) IDENTITY] [CASCADE | RESTRICT] */
void parse_truncate(Parser *parser, Statement *statement) {
    TruncateSyntax *truncation = statement->truncate = ARENA_NEW(parser->arena, TruncateSyntax);
    parser_accept(parser, KEYWORD_TABLE);
    truncation->tables = parse_names(parser, parse_table_reference);
    truncation->restart_identity =
        parser_accept_switch(parser, "continue identity", "restart identity");
    truncation->cascade = parse_cascade(parser);
}

/* Takes an option that is a bare word, if it is here. */
static void parse_flag(Parser *parser, List *options, const char *word) {
    int position = parser_position(parser);
    if (parser_accept_words(parser, word) ||
        (strcmp(word, "analyze") == 0 && parser_accept(parser, KEYWORD_ANALYSE)))
        parser_add_option(parser, options, position, word, NULL);
}

static bool at_explain_options(Parser *parser) {
    Parser probe = parser_probe(parser);
    return parser_accept(&probe, '(') && !parser_at(&probe, '(') && !parser_at_query(&probe);
}

/* explain = EXPLAIN (utility_options | [ANALYZE] [VERBOSE]) statement */
void parse_explain(Parser *parser, Statement *statement) {
    ExplainSyntax *explain = statement->explain = ARENA_NEW(parser->arena, ExplainSyntax);
    if (at_explain_options(parser)) {
        explain->options = parse_utility_options(parser);
    } else {
        parse_flag(parser, &explain->options, "analyze");
        parse_flag(parser, &explain->options, "verbose");
    }
    Token first = parser->token;
    if (parser_at(parser, KEYWORD_DECLARE) || parser_at(parser, KEYWORD_EXECUTE) ||
        parser_at(parser, KEYWORD_REFRESH) || parser_at(parser, KEYWORD_CREATE))
        explain->statement = parse_statement(parser);
    else
        explain->statement = parser_claim_into(parser, parse_data_statement(parser));
    if (first.kind == KEYWORD_CREATE && explain->statement->kind != STATEMENT_CREATE_TABLE_AS &&
        explain->statement->kind != STATEMENT_CREATE_MATERIALIZED_VIEW)
        lexer_fail(&parser->lexer, "syntax error", first.start, first.end);
}

static MaintenanceSyntax *begin_maintenance(Parser *parser, Statement *statement) {
    statement->maintenance = ARENA_NEW(parser->arena, MaintenanceSyntax);
    statement->maintenance->options = parse_utility_options(parser);
    return statement->maintenance;
}

static MaintenanceTarget *parse_maintenance_target(Parser *parser, MaintenanceSyntax *maintenance) {
    MaintenanceTarget *target = ARENA_NEW(parser->arena, MaintenanceTarget);
    target->name = parse_qualified_name(parser);
    list_append(parser->arena, &maintenance->targets, target);
    return target;
}

/* vacuum = VACUUM (utility_options | [FULL] [FREEZE] [VERBOSE] [ANALYZE]) [targets]
 *        | ANALYZE (utility_options | [VERBOSE]) [targets] */
void parse_vacuum(Parser *parser, Statement *statement) {
    static const char *const flags[] = {"full", "freeze", "verbose", "analyze"};
    MaintenanceSyntax *vacuum = begin_maintenance(parser, statement);
    if (!vacuum->options.count && statement->kind == STATEMENT_ANALYZE)
        parse_flag(parser, &vacuum->options, "verbose");
    else if (!vacuum->options.count)
        for (size_t i = 0; i < COUNT_OF(flags); i++)
            parse_flag(parser, &vacuum->options, flags[i]);
    if (parser_at_statement_end(parser))
        return;
    do {
        MaintenanceTarget *target = parse_maintenance_target(parser, vacuum);
        target->columns = parse_optional_column_list(parser);
    } while (parser_accept(parser, ','));
}

/* reindex = REINDEX [utility_options] kind [CONCURRENTLY] name */
void parse_reindex(Parser *parser, Statement *statement) {
    static const Phrase kinds[] = {{"index", OBJECT_INDEX},     {"table", OBJECT_TABLE},
                                   {"schema", OBJECT_SCHEMA},   {"database", OBJECT_DATABASE},
                                   {"system", OBJECT_DATABASE}, {0}};
    MaintenanceSyntax *reindex = begin_maintenance(parser, statement);
    reindex->kind = parser_expect_phrase(parser, kinds);
    parse_flag(parser, &reindex->options, "concurrently");
    parse_maintenance_target(parser, reindex);
}

/* cluster = CLUSTER (utility_options | [VERBOSE]) [table [USING index] | index ON table] */
void parse_cluster(Parser *parser, Statement *statement) {
    MaintenanceSyntax *cluster = begin_maintenance(parser, statement);
    parse_flag(parser, &cluster->options, "verbose");
    if (parser_at_statement_end(parser))
        return;
    if (parser_peek(parser)->kind == KEYWORD_ON) {
        cluster->index = parser_take_name(parser);
        parser_advance(parser);
    }
    parse_maintenance_target(parser, cluster);
    if (!cluster->index && parser_accept(parser, KEYWORD_USING))
        cluster->index = parser_take_name(parser);
}

/* refresh = REFRESH MATERIALIZED VIEW [CONCURRENTLY] name [WITH [NO] DATA] */
void parse_refresh(Parser *parser, Statement *statement) {
    MaintenanceSyntax *refresh = statement->maintenance =
        ARENA_NEW(parser->arena, MaintenanceSyntax);
    parser_expect_words(parser, "materialized view");
    refresh->kind = OBJECT_MATERIALIZED_VIEW;
    parse_flag(parser, &refresh->options, "concurrently");
    parse_maintenance_target(parser, refresh);
    refresh->with_no_data = parser_accept_switch(parser, "with data", "with no data");
}
