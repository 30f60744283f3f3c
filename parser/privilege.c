/* parser/privilege.c: GRANT, REVOKE, and the commands on all that a role owns. */
#include "parser/grammar.h"

/* privileges = ALL [PRIVILEGES] [column_list] | name [column_list] {',' name [column_list]} */
static List parse_privileges(Parser *parser) {
    List privileges = {0};
    bool is_all = parser_at(parser, KEYWORD_ALL);
    do {
        PrivilegeSyntax *privilege = ARENA_NEW(parser->arena, PrivilegeSyntax);
        privilege->position = parser_position(parser);
        parser_refuse(parser, "alter system", "ALTER SYSTEM");
        bool is_reserved = is_all || parser_at(parser, KEYWORD_SELECT) ||
                           parser_at(parser, KEYWORD_CREATE) ||
                           parser_at_words(parser, "references");
        privilege->name = is_reserved ? parser_take_text(parser) : parser_take_name(parser);
        if (is_all)
            parser_accept_words(parser, "privileges");
        privilege->columns = parse_optional_column_list(parser);
        list_append(parser->arena, &privileges, privilege);
    } while (!is_all && parser_accept(parser, ','));
    return privileges;
}

static const Phrase plural_kinds[] = {
    {"tables", OBJECT_TABLE},       {"sequences", OBJECT_SEQUENCE},
    {"functions", OBJECT_FUNCTION}, {"procedures", OBJECT_PROCEDURE},
    {"routines", OBJECT_ROUTINE},   {"types", OBJECT_TYPE},
    {"schemas", OBJECT_SCHEMA},     {0},
};

/* granted_objects = ALL plural_kind IN SCHEMA names | [kind] names */
static void parse_granted_objects(Parser *parser, GrantSyntax *grant) {
    static const Phrase kinds[] = {
        {"table", OBJECT_TABLE},       {"sequence", OBJECT_SEQUENCE},
        {"function", OBJECT_FUNCTION}, {"procedure", OBJECT_PROCEDURE},
        {"routine", OBJECT_ROUTINE},   {"database", OBJECT_DATABASE},
        {"domain", OBJECT_DOMAIN},     {"schema", OBJECT_SCHEMA},
        {"type", OBJECT_TYPE},         {0},
    };
    if (parser_accept(parser, KEYWORD_ALL)) {
        if (parser_at_words(parser, "types") || parser_at_words(parser, "schemas"))
            parser_fail(parser);
        grant->kind = parser_expect_phrase(parser, plural_kinds);
        parser_expect_words(parser, "in schema");
        grant->schemas = parse_identifiers(parser);
        return;
    }
    grant->kind = OBJECT_TABLE;
    if (token_class(parser_peek(parser)) != WORD_RESERVED) { /* Otherwise the word names a table. */
        parser_refuse(parser, "parameter", "a privilege on a parameter");
        parser_refuse(parser, "foreign server", "a privilege on a foreign server");
        parser_refuse_object_kinds(parser, "a privilege on a");
        grant->kind = parser_accept_phrase(parser, kinds, OBJECT_TABLE);
    }
    grant->objects = parse_object_names(parser, grant->kind);
}

/* grant = GRANT privileges [ON objects] TO roles [WITH (GRANT | ADMIN) OPTION] [GRANTED BY role]
 * revoke = REVOKE [(GRANT | ADMIN) OPTION FOR] privileges [ON objects] FROM roles
 *          [GRANTED BY role] [CASCADE | RESTRICT] */
static void parse_grant_body(Parser *parser, GrantSyntax *grant, bool is_default) {
    bool of_objects = grant->is_revoke && parser_accept_words(parser, "grant option for");
    bool of_roles = grant->is_revoke && !of_objects && !is_default &&
                    parser_accept_words(parser, "admin option for");
    grant->grant_option = of_objects || of_roles;
    of_objects |= is_default || parser_at(parser, KEYWORD_ALL);
    grant->privileges = parse_privileges(parser);
    grant->kind = OBJECT_ROLE;
    if (!of_roles && (of_objects || parser_at(parser, KEYWORD_ON))) {
        parser_expect(parser, KEYWORD_ON);
        if (is_default)
            grant->kind = parser_expect_phrase(parser, plural_kinds);
        else
            parse_granted_objects(parser, grant);
    }
    parser_expect(parser, grant->is_revoke ? KEYWORD_FROM : KEYWORD_TO);
    grant->grantees = parse_roles(parser);
    if (!grant->is_revoke)
        grant->grant_option = parser_accept_words(
            parser, grant->kind == OBJECT_ROLE ? "with admin option" : "with grant option");
    if (!is_default && parser_accept_words(parser, "granted by"))
        grant->grantor = parse_role(parser);
    grant->cascade = grant->is_revoke && parse_cascade(parser);
}

void parse_grant(Parser *parser, Statement *statement) {
    statement->grant = ARENA_NEW(parser->arena, GrantSyntax);
    parse_grant_body(parser, statement->grant, false);
}

void parse_revoke(Parser *parser, Statement *statement) {
    statement->grant = ARENA_NEW(parser->arena, GrantSyntax);
    statement->grant->is_revoke = true;
    parse_grant_body(parser, statement->grant, false);
}

/* default_privileges = [FOR (ROLE | USER) roles] [IN SCHEMA names] (grant | revoke) */
void parse_default_privileges(Parser *parser, Statement *statement) {
    GrantSyntax *grant = statement->grant = ARENA_NEW(parser->arena, GrantSyntax);
    statement->kind = STATEMENT_DEFAULT_PRIVILEGES;
    for (;;) {
        if (!grant->owners.count &&
            (parser_accept_words(parser, "for role") || parser_accept_words(parser, "for user")))
            grant->owners = parse_roles(parser);
        else if (!grant->schemas.count && parser_accept_words(parser, "in schema"))
            grant->schemas = parse_identifiers(parser);
        else
            break;
    }
    grant->is_revoke = parser_accept(parser, KEYWORD_REVOKE);
    if (!grant->is_revoke)
        parser_expect(parser, KEYWORD_GRANT);
    parse_grant_body(parser, grant, true);
}

/* owned = DROP OWNED BY roles [CASCADE | RESTRICT] | REASSIGN OWNED BY roles TO role */
void parse_owned(Parser *parser, Statement *statement) {
    OwnedSyntax *owned = statement->owned = ARENA_NEW(parser->arena, OwnedSyntax);
    parser_expect_words(parser, "owned by");
    owned->roles = parse_roles(parser);
    if (statement->kind == STATEMENT_DROP_OWNED) {
        owned->cascade = parse_cascade(parser);
    } else {
        parser_expect(parser, KEYWORD_TO);
        owned->new_owner = parse_role(parser);
    }
}
