/* parser/session.c: what a session keeps by name: cursors, prepared statements and channels. */
#include "parser/grammar.h"

/* Cursors. */

static void parse_cursor_options(Parser *parser, DeclareSyntax *declare) {
    static const Phrase scrolls[] = {{"scroll", CHOICE_YES}, {"no scroll", CHOICE_NO}, {0}};
    bool is_insensitive = false;
    bool is_asensitive = false;
    while (!parser_accept_words(parser, "cursor")) {
        if (parser_accept_words(parser, "binary")) {
            declare->binary = true;
        } else if (parser_accept_words(parser, "insensitive")) {
            is_insensitive = true;
        } else if (parser_accept_words(parser, "asensitive")) {
            is_asensitive = true;
        } else {
            Choice scroll = parser_expect_phrase(parser, scrolls);
            if (declare->scroll && declare->scroll != scroll)
                raise_error(SQLSTATE_INVALID_CURSOR_DEFINITION,
                            "cannot specify both SCROLL and NO SCROLL");
            declare->scroll = scroll;
        }
    }
    if (is_insensitive && is_asensitive)
        raise_error(SQLSTATE_INVALID_CURSOR_DEFINITION,
                    "cannot specify both ASENSITIVE and INSENSITIVE");
    declare->insensitive = is_insensitive;
}

/* declare = DECLARE name {option} CURSOR [(WITH | WITHOUT) HOLD] FOR query */
void parse_declare(Parser *parser, Statement *statement) {
    DeclareSyntax *declare = statement->declare = ARENA_NEW(parser->arena, DeclareSyntax);
    declare->name = parser_take_name(parser);
    parse_cursor_options(parser, declare);
    declare->hold = parser_accept_switch(parser, "without hold", "with hold");
    parser_expect(parser, KEYWORD_FOR);
    declare->query = parse_select_statement(parser);
    declare->for_read_only = declare->query->select->for_read_only;
}

static void parse_fetch_direction(Parser *parser, FetchSyntax *fetch) {
    static const Phrase directions[] = {{"forward", FETCH_FORWARD},
                                        {"backward", FETCH_BACKWARD},
                                        {"absolute", FETCH_ABSOLUTE},
                                        {"relative", FETCH_RELATIVE},
                                        {0}};
    if (parser_accept_words(parser, "next"))
        return;
    if (parser_accept_words(parser, "prior")) {
        fetch->direction = FETCH_BACKWARD;
    } else if (parser_at_words(parser, "first") || parser_at_words(parser, "last")) {
        fetch->direction = FETCH_ABSOLUTE;
        fetch->count = parser_at_words(parser, "first") ? 1 : -1;
        parser_advance(parser);
    } else {
        fetch->direction = parser_accept_phrase(parser, directions, FETCH_FORWARD);
        if (fetch->direction >= FETCH_ABSOLUTE || parser_at_number(parser))
            fetch->count = parser_take_signed_integer(parser);
        else if (parser_accept(parser, KEYWORD_ALL))
            fetch->count = FETCH_ALL;
    }
}

/* fetch = (FETCH | MOVE) [direction] [FROM | IN] name */
void parse_fetch(Parser *parser, Statement *statement) {
    FetchSyntax *fetch = statement->fetch = ARENA_NEW(parser->arena, FetchSyntax);
    fetch->count = 1;
    if (!token_is_name(&parser->token) ||
        (parser_peek(parser)->kind != ';' && parser_peek(parser)->kind != TOKEN_END))
        parse_fetch_direction(parser, fetch);
    if (!parser_accept(parser, KEYWORD_FROM))
        parser_accept(parser, KEYWORD_IN);
    fetch->name = parser_take_name(parser);
}

void parse_close(Parser *parser, Statement *statement) {
    statement->name = parser_accept(parser, KEYWORD_ALL) ? NULL : parser_take_name(parser);
}

/* Prepared statements. */

/* prepare = PREPARE name ['(' types ')'] AS data_statement */
void parse_prepare(Parser *parser, Statement *statement) {
    if (parser_peek(parser)->kind == TOKEN_STRING)
        parser_refuse(parser, "transaction", "PREPARE TRANSACTION");
    PrepareSyntax *prepare = statement->prepare = ARENA_NEW(parser->arena, PrepareSyntax);
    prepare->name = parser_take_name(parser);
    if (parser_accept(parser, '(')) {
        do
            list_append(parser->arena, &prepare->parameter_types, parse_type_name(parser));
        while (parser_accept(parser, ','));
        parser_expect(parser, ')');
    }
    parser_expect(parser, KEYWORD_AS);
    prepare->statement = parser_claim_into(parser, parse_data_statement(parser));
    prepare->statement->parameter_count = parser->parameter_count;
    parser->parameter_count = 0;
}

void parse_execute(Parser *parser, Statement *statement) {
    statement->prepare = ARENA_NEW(parser->arena, PrepareSyntax);
    statement->prepare->name = parser_take_name(parser);
    if (parser_at(parser, '('))
        statement->prepare->arguments = parse_parenthesized_expressions(parser);
}

void parse_deallocate(Parser *parser, Statement *statement) {
    if (token_is_label(parser_peek(parser)))
        parser_accept(parser, KEYWORD_PREPARE);
    parse_close(parser, statement);
}

void parse_discard(Parser *parser, Statement *statement) {
    static const Phrase targets[] = {{"all", DISCARD_ALL},
                                     {"plans", DISCARD_PLANS},
                                     {"sequences", DISCARD_SEQUENCES},
                                     {"temp", DISCARD_TEMPORARY},
                                     {"temporary", DISCARD_TEMPORARY},
                                     {0}};
    statement->discard = parser_expect_phrase(parser, targets);
}

/* Notifications. */

void parse_listen(Parser *parser, Statement *statement) {
    if (statement->kind == STATEMENT_LISTEN || !parser_accept(parser, '*'))
        statement->name = parser_take_name(parser);
}

void parse_notify(Parser *parser, Statement *statement) {
    statement->notify = ARENA_NEW(parser->arena, NotifySyntax);
    statement->notify->channel = parser_take_name(parser);
    if (parser_accept(parser, ','))
        statement->notify->payload = parser_take_string(parser);
}
