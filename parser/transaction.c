/* parser/transaction.c: BEGIN, COMMIT, ROLLBACK and savepoints. */
#include "base/buffer.h"
#include "parser/grammar.h"

static void fail_here(void *parser) {
    parser_fail(parser);
}

static int parse_isolation_level(Parser *parser) {
    static const Phrase levels[] = {
        {"read uncommitted", LEVEL_READ_UNCOMMITTED},   {"read committed", LEVEL_READ_COMMITTED},
        {"repeatable read", LEVEL_REPEATABLE_READ},     {"serializable", LEVEL_SERIALIZABLE},
        {"cursor stability", LEVEL_CURSOR_STABILITY},   {"snapshot", LEVEL_SNAPSHOT},
        {"two phase locking", LEVEL_TWO_PHASE_LOCKING}, {0},
    };
    int level = parser_accept_phrase(parser, levels, -1);
    if (level != -1)
        return level;
    Buffer hint = {.arena = parser->arena};
    for (const Phrase *phrase = levels; phrase->words; phrase++)
        buffer_format(&hint, "%s%s", phrase == levels ? "Available levels: " : ", ", phrase->words);
    buffer_append_byte(&hint, '.');
    Error error = *error_catch(fail_here, parser);
    error.hint = buffer_string(&hint);
    error_raise(&error);
}

static bool parse_transaction_mode(Parser *parser, TransactionSyntax *transaction) {
    if (parser_accept_words(parser, "isolation level"))
        transaction->level = parse_isolation_level(parser);
    else if (parser_accept_words(parser, "read only"))
        transaction->read_only = CHOICE_YES;
    else if (parser_accept_words(parser, "read write"))
        transaction->read_only = CHOICE_NO;
    else if (parser_accept_words(parser, "deferrable"))
        transaction->deferrable = CHOICE_YES;
    else if (parser_accept_words(parser, "not deferrable"))
        transaction->deferrable = CHOICE_NO;
    else
        return false;
    return true;
}

/* modes = mode {[','] mode} */
TransactionSyntax *parse_transaction_modes(Parser *parser, bool is_required) {
    TransactionSyntax *transaction = ARENA_NEW(parser->arena, TransactionSyntax);
    while (parse_transaction_mode(parser, transaction))
        is_required = parser_accept(parser, ',');
    if (is_required)
        parser_fail(parser);
    return transaction;
}

static void skip_transaction_word(Parser *parser) {
    if (!parser_accept_words(parser, "work"))
        parser_accept_words(parser, "transaction");
}

void parse_begin(Parser *parser, Statement *statement) {
    skip_transaction_word(parser);
    statement->transaction = parse_transaction_modes(parser, false);
}

void parse_start_transaction(Parser *parser, Statement *statement) {
    parser_expect_words(parser, "transaction");
    statement->transaction = parse_transaction_modes(parser, false);
    statement->transaction->is_start = true;
}

/* The name of a savepoint, which may itself be `savepoint`. */
void parse_savepoint(Parser *parser, Statement *statement) {
    if (statement->kind != STATEMENT_SAVEPOINT && token_is_name(parser_peek(parser)))
        parser_accept(parser, KEYWORD_SAVEPOINT);
    statement->transaction = ARENA_NEW(parser->arena, TransactionSyntax);
    statement->transaction->name = parser_take_name(parser);
}

/* end = [WORK | TRANSACTION] [AND [NO] CHAIN | TO [SAVEPOINT] name] */
void parse_transaction_end(Parser *parser, Statement *statement) {
    parser_refuse(parser, "prepared",
                  statement->kind == STATEMENT_COMMIT ? "COMMIT PREPARED" : "ROLLBACK PREPARED");
    skip_transaction_word(parser);
    if (statement->kind == STATEMENT_ROLLBACK && parser_accept(parser, KEYWORD_TO)) {
        statement->kind = STATEMENT_ROLLBACK_TO;
        parse_savepoint(parser, statement);
        return;
    }
    statement->transaction = ARENA_NEW(parser->arena, TransactionSyntax);
    statement->transaction->chain = parser_accept_switch(parser, "and no chain", "and chain");
}
