/* parser/policy.c: CREATE POLICY and ALTER POLICY. */
#include "parser/grammar.h"

static Syntax *parse_policy_condition(Parser *parser, const char *words) {
    return parser_accept_words(parser, words) ? parse_parenthesized_stored(parser).syntax : NULL;
}

/* policy_clauses = [TO roles] [USING '(' expression ')'] [WITH CHECK '(' expression ')'] */
PolicyDefinition *parse_policy_clauses(Parser *parser) {
    PolicyDefinition *policy = ARENA_NEW(parser->arena, PolicyDefinition);
    if (parser_accept(parser, KEYWORD_TO))
        policy->roles = parse_roles(parser);
    policy->visible = parse_policy_condition(parser, "using");
    policy->check = parse_policy_condition(parser, "with check");
    return policy;
}

/* policy = POLICY name ON table [AS (PERMISSIVE | RESTRICTIVE)] [FOR command] policy_clauses */
void parse_create_policy(Parser *parser, Statement *statement) {
    static const Phrase commands[] = {{"all", '*'},    {"select", 'r'}, {"insert", 'a'},
                                      {"update", 'w'}, {"delete", 'd'}, {0}};
    ObjectName name = parse_object_name(parser, OBJECT_POLICY);
    const char *strength =
        parser_accept(parser, KEYWORD_AS) ? parser_take_name(parser) : "permissive";
    bool is_restrictive = strcmp(strength, "restrictive") == 0;
    if (!is_restrictive && strcmp(strength, "permissive") != 0)
        raise_error(SQLSTATE_SYNTAX_ERROR, "unrecognized row security option \"%s\"", strength);
    int command = parser_accept_words(parser, "for") ? parser_expect_phrase(parser, commands) : '*';
    statement->kind = STATEMENT_CREATE_POLICY;
    statement->policy = parse_policy_clauses(parser);
    statement->policy->name = name;
    statement->policy->is_restrictive = is_restrictive;
    statement->policy->command = (char)command;
}
