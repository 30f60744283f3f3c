/* parser/create.c: CREATE, and its smaller objects: sequences, schemas, databases, extensions and
 * types. */
#include "parser/grammar.h"

static const char *take_restart_value(Parser *parser) {
    return parser_accept(parser, KEYWORD_WITH) || parser_at_number(parser)
               ? parser_take_number(parser)
               : NULL;
}

static const OptionRule sequence_rules[] = {
    {"cache", "cache", .take_value = parser_take_number},
    {"cycle", "cycle", "true"},
    {"no cycle", "cycle", "false"},
    {"increment by", "increment", .take_value = parser_take_number},
    {"increment", "increment", .take_value = parser_take_number},
    {"maxvalue", "maxvalue", .take_value = parser_take_number},
    {"minvalue", "minvalue", .take_value = parser_take_number},
    {"no maxvalue", "maxvalue"},
    {"no minvalue", "minvalue"},
    {"start with", "start", .take_value = parser_take_number},
    {"start", "start", .take_value = parser_take_number},
    {"restart", "restart", .take_value = take_restart_value},
    {0},
};

bool parse_sequence_option(Parser *parser, List *options) {
    static const OptionRule named[] = {
        {"owned by", "owned_by"}, {"sequence name", "sequence_name"}, {0}};
    int position = parser_position(parser);
    if (parser_accept(parser, KEYWORD_AS))
        parser_add_option(parser, options, position, "as", NULL)->type = parse_type_name(parser);
    else if (parse_option_by_rule(parser, named, options))
        ((OptionSyntax *)list_last(*options))->names = parse_dotted_names(parser);
    else
        return parse_option_by_rule(parser, sequence_rules, options);
    return true;
}

List parse_sequence_options(Parser *parser) {
    List options = {0};
    while (parse_sequence_option(parser, &options))
        continue;
    parser_reject_repeated_options(options);
    return options;
}

/* database_options = [WITH] {name ['='] (option_value | DEFAULT)} */
List parse_database_options(Parser *parser) {
    List options = {0};
    parser_accept(parser, KEYWORD_WITH);
    while (token_is_name(&parser->token)) {
        int position = parser_position(parser);
        const char *name = parser_accept_words(parser, "connection limit")
                               ? "connection_limit"
                               : parser_take_text(parser);
        parser_accept(parser, '=');
        parser_add_option(parser, &options, position, name,
                          parser_accept(parser, KEYWORD_DEFAULT) ? NULL
                                                                 : parse_option_value(parser));
    }
    parser_reject_repeated_options(options);
    return options;
}

static ObjectDefinition *begin_object(Parser *parser, Statement *statement, StatementKind kind) {
    ObjectDefinition *object = ARENA_NEW(parser->arena, ObjectDefinition);
    statement->kind = kind;
    statement->object = object;
    object->if_not_exists =
        kind != STATEMENT_CREATE_DATABASE && parser_accept_words(parser, "if not exists");
    object->name.position = parser_position(parser);
    return object;
}

static void parse_create_sequence(Parser *parser, Statement *statement, Persistence persistence) {
    ObjectDefinition *sequence = begin_object(parser, statement, STATEMENT_CREATE_SEQUENCE);
    sequence->persistence = persistence;
    sequence->name = parse_qualified_name(parser);
    sequence->options = parse_sequence_options(parser);
}

static Statement *parse_schema_element(Parser *parser) {
    Token first = parser->token;
    Statement *element = parse_statement(parser);
    switch (element->kind) {
    case STATEMENT_CREATE_TABLE:
    case STATEMENT_CREATE_VIEW:
    case STATEMENT_CREATE_INDEX:
    case STATEMENT_CREATE_SEQUENCE:
    case STATEMENT_CREATE_TRIGGER:
    case STATEMENT_GRANT:
        return element;
    default:
        lexer_fail(&parser->lexer, "syntax error", first.start, first.end);
    }
}

/* schema = [IF NOT EXISTS] [name] [AUTHORIZATION role] {schema_element} */
static void parse_create_schema(Parser *parser, Statement *statement) {
    ObjectDefinition *schema = begin_object(parser, statement, STATEMENT_CREATE_SCHEMA);
    if (!parser_at_words(parser, "authorization"))
        schema->name.name = parser_take_name(parser);
    if (parser_accept_words(parser, "authorization"))
        schema->owner = parse_role(parser);
    while (parser_at(parser, KEYWORD_CREATE) || parser_at(parser, KEYWORD_GRANT)) {
        if (schema->if_not_exists)
            raise_error_at(parser_position(parser), SQLSTATE_FEATURE_NOT_SUPPORTED,
                           "CREATE SCHEMA IF NOT EXISTS cannot include schema elements");
        list_append(parser->arena, &schema->statements, parse_schema_element(parser));
    }
}

static void parse_create_database(Parser *parser, Statement *statement) {
    ObjectDefinition *database = begin_object(parser, statement, STATEMENT_CREATE_DATABASE);
    database->name.name = parser_take_name(parser);
    database->options = parse_database_options(parser);
}

static void parse_create_extension(Parser *parser, Statement *statement) {
    static const OptionRule rules[] = {
        {"schema", "schema", .take_value = parser_take_name},
        {"version", "version", .take_value = parser_take_word_or_string},
        {"cascade", "cascade", "true"},
        {0},
    };
    ObjectDefinition *extension = begin_object(parser, statement, STATEMENT_CREATE_EXTENSION);
    extension->name.name = parser_take_name(parser);
    parser_accept(parser, KEYWORD_WITH);
    while (parse_option_by_rule(parser, rules, &extension->options))
        continue;
    parser_reject_repeated_options(extension->options);
}

/* type = name AS (ENUM '(' [strings] ')' | '(' [attributes] ')') */
static void parse_create_type(Parser *parser, Statement *statement) {
    TypeDefinition *type = statement->type = ARENA_NEW(parser->arena, TypeDefinition);
    type->name = parse_qualified_name(parser);
    if (parser_at(parser, '(') || parser_at_statement_end(parser))
        raise_unsupported(type->name.position, "creating a base type");
    parser_expect(parser, KEYWORD_AS);
    parser_refuse(parser, "range", "creating a range type");
    bool is_enum = parser_accept_words(parser, "enum");
    statement->kind = is_enum ? STATEMENT_CREATE_ENUM : STATEMENT_CREATE_COMPOSITE;
    parser_expect(parser, '(');
    if (parser_accept(parser, ')'))
        return;
    do {
        if (is_enum)
            list_append(parser->arena, &type->labels, parser_take_string(parser));
        else
            list_append(parser->arena, &type->attributes, parse_attribute(parser));
    } while (parser_accept(parser, ','));
    parser_expect(parser, ')');
}

/* domain = name [AS] type {column_constraint} */
static void parse_create_domain(Parser *parser, Statement *statement) {
    TypeDefinition *type = statement->type = ARENA_NEW(parser->arena, TypeDefinition);
    statement->kind = STATEMENT_CREATE_DOMAIN;
    type->name = parse_qualified_name(parser);
    parser_accept(parser, KEYWORD_AS);
    type->domain = parse_column_type(parser, type->name.name, type->name.position);
    parse_column_constraints(parser, type->domain);
}

/* The objects that take neither OR REPLACE nor a persistence. */
static void parse_create_plain(Parser *parser, Statement *statement) {
    if (parser_at(parser, KEYWORD_UNIQUE) || parser_at_words(parser, "index"))
        parse_create_index(parser, statement);
    else if (parser_accept_words(parser, "schema"))
        parse_create_schema(parser, statement);
    else if (parser_accept_words(parser, "database"))
        parse_create_database(parser, statement);
    else if (parser_accept_words(parser, "extension"))
        parse_create_extension(parser, statement);
    else if (parser_accept_words(parser, "type"))
        parse_create_type(parser, statement);
    else if (parser_accept_words(parser, "domain"))
        parse_create_domain(parser, statement);
    else if (parser_accept_words(parser, "role") || parser_accept(parser, KEYWORD_GROUP))
        parse_create_role(parser, statement, false);
    else if (parser_accept(parser, KEYWORD_USER))
        parse_create_role(parser, statement, true);
    else
        parser_fail(parser);
}

void parse_create(Parser *parser, Statement *statement) {
    bool or_replace = parser_accept_words(parser, "or replace");
    parser_refuse_object_kinds(parser, "CREATE");
    if (parser_at_words(parser, "function") || parser_at_words(parser, "procedure")) {
        parse_create_function(parser, statement, or_replace);
        return;
    }
    if (parser_at_words(parser, "trigger") || parser_at_words(parser, "constraint")) {
        parse_create_trigger(parser, statement, or_replace);
        return;
    }
    if (!or_replace && parser_accept_words(parser, "policy")) {
        parse_create_policy(parser, statement);
        return;
    }
    Persistence persistence = parse_persistence(parser);
    if (or_replace || parser_at_words(parser, "view") || parser_at_words(parser, "recursive"))
        parse_create_view(parser, statement, persistence, or_replace);
    else if (parser_accept(parser, KEYWORD_TABLE))
        parse_create_table(parser, statement, persistence);
    else if (parser_accept_words(parser, "sequence"))
        parse_create_sequence(parser, statement, persistence);
    else if (persistence != PERSIST_TEMPORARY && parser_accept_words(parser, "materialized view"))
        parse_create_materialized_view(parser, statement, persistence);
    else if (persistence == PERSIST_PERMANENT)
        parse_create_plain(parser, statement);
    else
        parser_fail(parser);
}
