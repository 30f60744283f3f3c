/* parser/statement.c: the parser's entry points, and the choice of a statement by its first word.
 */
#include "parser/grammar.h"

typedef struct Command {
    StatementKind kind; /* The rule may refine it. */
    void (*rule)(Parser *, Statement *);
} Command;

static void parse_nothing_more(Parser *parser UNUSED, Statement *statement UNUSED) {
}

static const Command commands[TOKEN_KIND_COUNT] = {
    [KEYWORD_ABORT] = {STATEMENT_ROLLBACK, parse_transaction_end},
    [KEYWORD_ALTER] = {STATEMENT_ALTER, parse_alter},
    [KEYWORD_ANALYSE] = {STATEMENT_ANALYZE, parse_vacuum},
    [KEYWORD_ANALYZE] = {STATEMENT_ANALYZE, parse_vacuum},
    [KEYWORD_BEGIN] = {STATEMENT_BEGIN, parse_begin},
    [KEYWORD_CALL] = {STATEMENT_CALL, parse_call_statement},
    [KEYWORD_CHECKPOINT] = {STATEMENT_CHECKPOINT, parse_nothing_more},
    [KEYWORD_CLOSE] = {STATEMENT_CLOSE, parse_close},
    [KEYWORD_CLUSTER] = {STATEMENT_CLUSTER, parse_cluster},
    [KEYWORD_COMMENT] = {STATEMENT_COMMENT, parse_comment},
    [KEYWORD_COMMIT] = {STATEMENT_COMMIT, parse_transaction_end},
    [KEYWORD_COPY] = {STATEMENT_COPY, parse_copy},
    [KEYWORD_CREATE] = {STATEMENT_CREATE_TABLE, parse_create},
    [KEYWORD_DEALLOCATE] = {STATEMENT_DEALLOCATE, parse_deallocate},
    [KEYWORD_DECLARE] = {STATEMENT_DECLARE, parse_declare},
    [KEYWORD_DISCARD] = {STATEMENT_DISCARD, parse_discard},
    [KEYWORD_DO] = {STATEMENT_DO, parse_do},
    [KEYWORD_DROP] = {STATEMENT_DROP, parse_drop},
    [KEYWORD_END] = {STATEMENT_COMMIT, parse_transaction_end},
    [KEYWORD_EXECUTE] = {STATEMENT_EXECUTE, parse_execute},
    [KEYWORD_EXPLAIN] = {STATEMENT_EXPLAIN, parse_explain},
    [KEYWORD_FETCH] = {STATEMENT_FETCH, parse_fetch},
    [KEYWORD_GRANT] = {STATEMENT_GRANT, parse_grant},
    [KEYWORD_LISTEN] = {STATEMENT_LISTEN, parse_listen},
    [KEYWORD_LOCK] = {STATEMENT_LOCK, parse_lock},
    [KEYWORD_MOVE] = {STATEMENT_MOVE, parse_fetch},
    [KEYWORD_NOTIFY] = {STATEMENT_NOTIFY, parse_notify},
    [KEYWORD_PREPARE] = {STATEMENT_PREPARE, parse_prepare},
    [KEYWORD_REASSIGN] = {STATEMENT_REASSIGN_OWNED, parse_owned},
    [KEYWORD_REFRESH] = {STATEMENT_REFRESH, parse_refresh},
    [KEYWORD_REINDEX] = {STATEMENT_REINDEX, parse_reindex},
    [KEYWORD_RELEASE] = {STATEMENT_RELEASE, parse_savepoint},
    [KEYWORD_RESET] = {STATEMENT_RESET, parse_reset_or_show},
    [KEYWORD_REVOKE] = {STATEMENT_GRANT, parse_revoke},
    [KEYWORD_ROLLBACK] = {STATEMENT_ROLLBACK, parse_transaction_end},
    [KEYWORD_SAVEPOINT] = {STATEMENT_SAVEPOINT, parse_savepoint},
    [KEYWORD_SET] = {STATEMENT_SET, parse_set},
    [KEYWORD_SHOW] = {STATEMENT_SHOW, parse_reset_or_show},
    [KEYWORD_START] = {STATEMENT_BEGIN, parse_start_transaction},
    [KEYWORD_TRUNCATE] = {STATEMENT_TRUNCATE, parse_truncate},
    [KEYWORD_UNLISTEN] = {STATEMENT_UNLISTEN, parse_listen},
    [KEYWORD_VACUUM] = {STATEMENT_VACUUM, parse_vacuum},
};

Statement *parser_begin_statement(Parser *parser, StatementKind kind) {
    Statement *statement = ARENA_NEW(parser->arena, Statement);
    statement->kind = kind;
    statement->start = parser->token.start;
    return statement;
}

Statement *parser_end_statement(const Parser *parser, Statement *statement) {
    statement->length = parser->previous_end - statement->start;
    return statement;
}

/* Turns SELECT ... INTO into CREATE TABLE AS. The INTO must be in the leftmost SELECT. */
Statement *parser_claim_into(Parser *parser, Statement *statement) {
    if (!parser->into || statement->kind != STATEMENT_SELECT)
        return statement;
    const SelectSyntax *leftmost = statement->select;
    while (leftmost->left)
        leftmost = leftmost->left;
    if (leftmost != parser->into_owner)
        return statement;
    Statement *creation = arena_copy(parser->arena, statement, sizeof *statement);
    creation->kind = STATEMENT_CREATE_TABLE_AS;
    creation->table = parser->into;
    creation->table->query = statement;
    parser->into = NULL;
    return creation;
}

static void reject_unclaimed_into(const Parser *parser) {
    if (parser->into)
        raise_error_at(parser->into->name.position, SQLSTATE_SYNTAX_ERROR,
                       "SELECT ... INTO is not allowed here");
}

Statement *parse_statement(Parser *parser) {
    static const Refusal refusals[] = {{"load", "LOAD"},
                                       {"security label", "SECURITY LABEL"},
                                       {"import foreign schema", "IMPORT FOREIGN SCHEMA"},
                                       {0}};
    stack_check();
    const Command *command = &commands[parser->token.kind];
    if (!command->rule) {
        if (parser_at(parser, TOKEN_WORD))
            parser_refuse_any(parser, refusals);
        return parser_claim_into(parser, parse_data_statement(parser));
    }
    Statement *statement = parser_begin_statement(parser, command->kind);
    parser_advance(parser);
    command->rule(parser, statement);
    return parser_end_statement(parser, statement);
}

static List parse_script(Arena *arena, const char *text, size_t length, bool numbers_literals) {
    Parser state;
    Parser *parser = &state;
    List statements = {0};
    parser_start(parser, arena, text, length);
    parser->numbers_literals = numbers_literals;
    while (!parser_at(parser, TOKEN_END)) {
        if (parser_accept(parser, ';'))
            continue;
        parser->parameter_count = 0;
        Statement *statement = parse_statement(parser);
        if (!parser_at_statement_end(parser))
            parser_fail(parser);
        reject_unclaimed_into(parser);
        statement->parameter_count = parser->parameter_count;
        list_append(parser->arena, &statements, statement);
    }
    return statements;
}

List parse_statements(Arena *arena, const char *text, size_t length) {
    return parse_script(arena, text, length, false);
}

List parse_template(Arena *arena, const char *text, size_t length) {
    return parse_script(arena, text, length, true);
}

Syntax *parse_expression_text(Arena *arena, const char *text) {
    Parser parser;
    parser_start(&parser, arena, text, strlen(text));
    Syntax *syntax = parse_expression(&parser);
    parser_expect(&parser, TOKEN_END);
    reject_unclaimed_into(&parser);
    return syntax;
}

TypeName *parse_type_text(Arena *arena, const char *text) {
    Parser parser;
    parser_start(&parser, arena, text, strlen(text));
    if (parser_at(&parser, TOKEN_END) || parser_at(&parser, KEYWORD_SETOF))
        raise_error(SQLSTATE_SYNTAX_ERROR, "invalid type name \"%s\"", text);
    TypeName *type = parse_type_name(&parser);
    parser_expect(&parser, TOKEN_END);
    return type;
}

ObjectName parse_routine_text(Arena *arena, const char *text) {
    Parser parser;
    parser_start(&parser, arena, text, strlen(text));
    ObjectName routine = parse_routine_name(&parser);
    parser_expect(&parser, TOKEN_END);
    return routine;
}
