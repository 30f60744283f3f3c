/* parser/session.c: transactions, settings, cursors, prepared statements and notifications. */
#include "base/buffer.h"
#include "parser/grammar.h"

/* Transactions. */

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
static TransactionSyntax *parse_transaction_modes(Parser *parser, bool is_required) {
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
    statement->transaction->chain =
        !parser_accept_words(parser, "and no chain") && parser_accept_words(parser, "and chain");
}

/* Settings. */

static const char *parse_setting_name(Parser *parser) {
    Buffer name = {.arena = parser->arena};
    buffer_append_string(&name, parser_take_name(parser));
    while (parser_accept(parser, '.'))
        buffer_format(&name, ".%s", parser_take_name(parser));
    return buffer_string(&name);
}

static void add_value(Parser *parser, SettingSyntax *setting, const char *text, bool is_number) {
    SettingValue *value = ARENA_NEW(parser->arena, SettingValue);
    *value = (SettingValue){text, is_number};
    list_append(parser->arena, &setting->values, value);
}

static void parse_setting_value(Parser *parser, SettingSyntax *setting) {
    bool is_number = parser_at_number(parser);
    add_value(parser, setting, parse_option_value(parser), is_number);
}

static void parse_zone(Parser *parser, SettingSyntax *setting) {
    if (parser_accept(parser, KEYWORD_DEFAULT) || parser_accept_words(parser, "local"))
        return;
    const Syntax *interval =
        parser_at(parser, KEYWORD_INTERVAL) ? parse_sql_typed_literal(parser) : NULL;
    if (!interval) {
        parse_setting_value(parser, setting);
        return;
    }
    const TypeName *type = interval->cast.type;
    if (type->modifier_count == 1 && (type->modifiers[0] & ~(FIELD_MASK_HOUR | FIELD_MASK_MINUTE)))
        raise_error_at(interval->position, SQLSTATE_SYNTAX_ERROR,
                       "time zone interval must be HOUR or HOUR TO MINUTE");
    /* A lone number counts in the last field that is named. */
    const char *text = interval->cast.operand->string.text;
    const char *unit = "";
    if (type->modifier_count == 1 && !text[strspn(text, " +-.0123456789")])
        unit = type->modifiers[0] & FIELD_MASK_MINUTE ? " minutes" : " hours";
    add_value(parser, setting, arena_format(parser->arena, "INTERVAL '%s%s'", text, unit), false);
}

/* The words that begin SET's special forms can also be the names of settings. */
static bool at_generic_setting(Parser *parser) {
    return parser_peek(parser)->kind == KEYWORD_TO || parser_peek(parser)->kind == '=' ||
           parser_peek(parser)->kind == '.' || parser_peek(parser)->kind == KEYWORD_FROM;
}

static bool parse_special_setting(Parser *parser, SettingSyntax *setting) {
    parser_refuse(parser, "catalog", "changing the current database");
    if (parser_accept_words(parser, "time zone")) {
        setting->name = "timezone";
        parse_zone(parser, setting);
    } else if (parser_accept_words(parser, "schema")) {
        setting->name = "search_path";
        add_value(parser, setting, parser_take_string(parser), false);
    } else if (parser_accept_words(parser, "names")) {
        setting->name = "client_encoding";
        if (!parser_accept(parser, KEYWORD_DEFAULT) && parser_at(parser, TOKEN_STRING))
            parse_setting_value(parser, setting);
    } else if (parser_accept_words(parser, "role")) {
        setting->name = "role";
        add_value(parser, setting, parser_take_word_or_string(parser), false);
    } else if (parser_accept_words(parser, "session authorization")) {
        setting->name = "session_authorization";
        if (!parser_accept(parser, KEYWORD_DEFAULT))
            add_value(parser, setting, parser_take_word_or_string(parser), false);
    } else if (parser_accept_words(parser, "xml option")) {
        setting->name = "xmloption";
        parse_setting_value(parser, setting);
    } else {
        return false;
    }
    return true;
}

/* setting = special_setting | name (FROM CURRENT | (TO | '=') (DEFAULT | value {',' value})) */
static SettingSyntax *parse_setting(Parser *parser) {
    SettingSyntax *setting = ARENA_NEW(parser->arena, SettingSyntax);
    if (!at_generic_setting(parser) && parse_special_setting(parser, setting))
        return setting;
    setting->name = parse_setting_name(parser);
    setting->from_current = parser_accept_words(parser, "from current");
    if (setting->from_current)
        return setting;
    if (!parser_accept(parser, KEYWORD_TO))
        parser_expect(parser, '=');
    if (parser_accept(parser, KEYWORD_DEFAULT))
        return setting;
    do
        parse_setting_value(parser, setting);
    while (parser_accept(parser, ','));
    return setting;
}

/* set_constraints = (ALL | qualified_names) (DEFERRED | IMMEDIATE) */
static SetConstraintsSyntax *parse_set_constraints(Parser *parser) {
    SetConstraintsSyntax *set = ARENA_NEW(parser->arena, SetConstraintsSyntax);
    if (!parser_accept(parser, KEYWORD_ALL))
        set->names = parse_names(parser, parse_qualified_name);
    set->deferred = parser_accept_words(parser, "deferred");
    if (!set->deferred)
        parser_expect_words(parser, "immediate");
    return set;
}

static TransactionSyntax *parse_set_transaction(Parser *parser) {
    if (!parser_accept_words(parser, "snapshot"))
        return parse_transaction_modes(parser, true);
    TransactionSyntax *transaction = ARENA_NEW(parser->arena, TransactionSyntax);
    transaction->snapshot = parser_take_string(parser);
    return transaction;
}

void parse_set(Parser *parser, Statement *statement) {
    bool is_local = !at_generic_setting(parser) && parser_accept_words(parser, "local");
    if (!is_local && !at_generic_setting(parser) &&
        !parser_at_words(parser, "session authorization") &&
        !parser_at_words(parser, "session characteristics"))
        parser_accept_words(parser, "session");
    bool is_generic = at_generic_setting(parser);
    if (!is_generic && parser_accept_words(parser, "constraints")) {
        statement->kind = STATEMENT_SET_CONSTRAINTS;
        statement->set_constraints = parse_set_constraints(parser);
    } else if (!is_generic && parser_accept_words(parser, "transaction")) {
        statement->kind = STATEMENT_SET_TRANSACTION;
        statement->transaction = parse_set_transaction(parser);
    } else if (parser_accept_words(parser, "session characteristics as transaction")) {
        statement->kind = STATEMENT_SET_SESSION_TRANSACTION;
        statement->transaction = parse_transaction_modes(parser, true);
    } else {
        statement->setting = parse_setting(parser);
        statement->setting->is_local = is_local;
    }
}

void parse_reset_or_show(Parser *parser, Statement *statement) {
    SettingSyntax *setting = statement->setting = ARENA_NEW(parser->arena, SettingSyntax);
    if (parser_accept_words(parser, "time zone"))
        setting->name = "timezone";
    else if (parser_accept_words(parser, "transaction isolation level"))
        setting->name = "transaction_isolation";
    else if (parser_accept_words(parser, "session authorization"))
        setting->name = "session_authorization";
    else if (!parser_accept(parser, KEYWORD_ALL))
        setting->name = parse_setting_name(parser);
}

Statement *parse_setting_clause(Parser *parser) {
    if (!parser_at(parser, KEYWORD_SET) && !parser_at(parser, KEYWORD_RESET))
        return NULL;
    Statement *statement = parser_begin_statement(
        parser, parser_at(parser, KEYWORD_SET) ? STATEMENT_SET : STATEMENT_RESET);
    parser_advance(parser);
    if (statement->kind == STATEMENT_SET)
        statement->setting = parse_setting(parser);
    else
        parse_reset_or_show(parser, statement);
    return parser_end_statement(parser, statement);
}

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
    declare->hold =
        !parser_accept_words(parser, "without hold") && parser_accept_words(parser, "with hold");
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
