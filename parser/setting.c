/* parser/setting.c: SET, RESET and SHOW. */
#include "base/buffer.h"
#include "parser/grammar.h"
#include "types/time/interval_mask.h"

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
    if (type->modifier_count == 1 &&
        (type->modifiers[0] & ~(INTERVAL_MASK_HOUR | INTERVAL_MASK_MINUTE)))
        raise_error_at(interval->position, SQLSTATE_SYNTAX_ERROR,
                       "time zone interval must be HOUR or HOUR TO MINUTE");
    /* A lone number counts in the last field that is named. */
    const char *text = interval->cast.operand->string.text;
    const char *unit = "";
    if (type->modifier_count == 1 && !text[strspn(text, " +-.0123456789")])
        unit = type->modifiers[0] & INTERVAL_MASK_MINUTE ? " minutes" : " hours";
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
