/* parser/role.c: naming roles, and CREATE ROLE. */
#include "parser/grammar.h"

RoleSyntax *parse_role(Parser *parser) {
    RoleSyntax *role = ARENA_NEW(parser->arena, RoleSyntax);
    role->position = parser_position(parser);
    if (parser_at(parser, KEYWORD_CURRENT_USER) || parser_at(parser, KEYWORD_CURRENT_ROLE) ||
        parser_at(parser, KEYWORD_SESSION_USER)) {
        role->kind =
            parser_at(parser, KEYWORD_SESSION_USER) ? ROLE_SESSION_USER : ROLE_CURRENT_USER;
        role->name = parser_take_text(parser);
        return role;
    }
    role->name = parser_take_word(parser);
    role->kind = strcmp(role->name, "public") == 0 ? ROLE_PUBLIC : ROLE_NAMED;
    if (strcmp(role->name, "none") == 0)
        raise_error_at(role->position, SQLSTATE_RESERVED_NAME, "role name \"none\" is reserved");
    return role;
}

const char *parse_role_name(Parser *parser) {
    const char *word = parser_at(parser, KEYWORD_SESSION_USER)   ? "SESSION_USER"
                       : parser_at(parser, KEYWORD_CURRENT_ROLE) ? "CURRENT_ROLE"
                                                                 : "CURRENT_USER";
    const RoleSyntax *role = parse_role(parser);
    if (role->kind == ROLE_PUBLIC)
        raise_error_at(role->position, SQLSTATE_RESERVED_NAME, "role name \"public\" is reserved");
    if (role->kind != ROLE_NAMED)
        raise_error_at(role->position, SQLSTATE_RESERVED_NAME,
                       "%s cannot be used as a role name here", word);
    return role->name;
}

List parse_roles(Parser *parser) {
    List roles = {0};
    do {
        parser_accept(parser, KEYWORD_GROUP);
        list_append(parser->arena, &roles, parse_role(parser));
    } while (parser_accept(parser, ','));
    return roles;
}

static const OptionRule role_rules[] = {
    {"superuser", "superuser", "true"},
    {"nosuperuser", "superuser", "false"},
    {"createdb", "createdb", "true"},
    {"nocreatedb", "createdb", "false"},
    {"createrole", "createrole", "true"},
    {"nocreaterole", "createrole", "false"},
    {"inherit", "inherit", "true"},
    {"noinherit", "inherit", "false"},
    {"login", "login", "true"},
    {"nologin", "login", "false"},
    {"replication", "replication", "true"},
    {"noreplication", "replication", "false"},
    {"bypassrls", "bypassrls", "true"},
    {"nobypassrls", "bypassrls", "false"},
    {"password null", "password"},
    {"password", "password", .take_value = parser_take_string},
    {"encrypted password", "password", .take_value = parser_take_string},
    {"connection limit", "connection_limit", .take_value = parser_take_number},
    {"valid until", "valid_until", .take_value = parser_take_string},
    {0},
};

static const OptionRule membership_rules[] = {
    {"in role", "in_role"}, {"in group", "in_role"}, {"role", "role"},
    {"user", "role"},       {"admin", "admin"},      {0},
};

static bool parse_role_option(Parser *parser, List *options) {
    parser_refuse(parser, "unencrypted password", "UNENCRYPTED PASSWORD");
    parser_refuse(parser, "sysid", "SYSID");
    if (!parse_option_by_rule(parser, membership_rules, options))
        return parse_option_by_rule(parser, role_rules, options);
    OptionSyntax *option = list_last(*options);
    do {
        int position = parser_position(parser);
        list_append(parser->arena, &option->names,
                    parser_make_identifier(parser, parse_role_name(parser), position));
    } while (parser_accept(parser, ','));
    return true;
}

List parse_role_options(Parser *parser) {
    List options = {0};
    parser_accept(parser, KEYWORD_WITH);
    while (parse_role_option(parser, &options))
        continue;
    if (parser_at(parser, TOKEN_WORD) && !parser->token.keyword->name)
        raise_error_at(parser_position(parser), SQLSTATE_SYNTAX_ERROR,
                       "unrecognized role option \"%s\"", parser->token.text);
    parser_reject_repeated_options(options);
    return options;
}

void parse_create_role(Parser *parser, Statement *statement, bool can_log_in) {
    ObjectDefinition *role = statement->object = ARENA_NEW(parser->arena, ObjectDefinition);
    statement->kind = STATEMENT_CREATE_ROLE;
    role->name.position = parser_position(parser);
    role->name.name = parse_role_name(parser);
    role->options = parse_role_options(parser);
    if (can_log_in && !parser_find_option(role->options, "login"))
        parser_add_option(parser, &role->options, role->name.position, "login", "true");
}
