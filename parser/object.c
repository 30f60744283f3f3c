/* parser/object.c: naming an object of any kind; DROP and COMMENT. */
#include "parser/grammar.h"

/* The kinds of object that PostgreSQL has and weft does not. */
static const Refusal missing_kinds[] = {
    {"access method", "ACCESS METHOD"},
    {"aggregate", "AGGREGATE"},
    {"assertion", "ASSERTION"},
    {"cast", "CAST"},
    {"collation", "COLLATION"},
    {"conversion", "CONVERSION"},
    {"default conversion", "CONVERSION"},
    {"event trigger", "EVENT TRIGGER"},
    {"foreign data wrapper", "FOREIGN DATA WRAPPER"},
    {"foreign table", "FOREIGN TABLE"},
    {"language", "LANGUAGE"},
    {"procedural language", "LANGUAGE"},
    {"trusted language", "LANGUAGE"},
    {"trusted procedural language", "LANGUAGE"},
    {"large object", "LARGE OBJECT"},
    {"operator class", "OPERATOR CLASS"},
    {"operator family", "OPERATOR FAMILY"},
    {"operator", "OPERATOR"},
    {"publication", "PUBLICATION"},
    {"rule", "RULE"},
    {"server", "SERVER"},
    {"statistics", "STATISTICS"},
    {"subscription", "SUBSCRIPTION"},
    {"tablespace", "TABLESPACE"},
    {"text search", "TEXT SEARCH"},
    {"transform", "TRANSFORM"},
    {"user mapping for", "USER MAPPING"},
    {"user mapping if", "USER MAPPING"},
    {0},
};

void parser_refuse_object_kinds(Parser *parser, const char *verb) {
    for (const Refusal *kind = missing_kinds; kind->words; kind++)
        if (parser_at_words(parser, kind->words))
            raise_unsupported(parser_position(parser), "%s %s", verb, kind->feature);
}

ObjectKind parse_object_kind(Parser *parser, const char *verb) {
    static const Phrase kinds[] = {
        {"table", OBJECT_TABLE},
        {"view", OBJECT_VIEW},
        {"materialized view", OBJECT_MATERIALIZED_VIEW},
        {"index", OBJECT_INDEX},
        {"sequence", OBJECT_SEQUENCE},
        {"type", OBJECT_TYPE},
        {"domain", OBJECT_DOMAIN},
        {"function", OBJECT_FUNCTION},
        {"procedure", OBJECT_PROCEDURE},
        {"routine", OBJECT_ROUTINE},
        {"schema", OBJECT_SCHEMA},
        {"database", OBJECT_DATABASE},
        {"role", OBJECT_ROLE},
        {"user", OBJECT_ROLE},
        {"group", OBJECT_ROLE},
        {"extension", OBJECT_EXTENSION},
        {"trigger", OBJECT_TRIGGER},
        {"policy", OBJECT_POLICY},
        {0},
    };
    parser_refuse_object_kinds(parser, verb);
    return parser_expect_phrase(parser, kinds);
}

static ObjectName parse_column_name(Parser *parser) {
    List parts = parse_dotted_names(parser);
    const Identifier *column = parts.items[--parts.count];
    if (!parts.count)
        raise_error_at(column->position, SQLSTATE_SYNTAX_ERROR, "column name must be qualified");
    return (ObjectName){.name = parser_qualify(parser, parts), .member = column->name};
}

ObjectName parse_object_name(Parser *parser, ObjectKind kind) {
    ObjectName object = {.name.position = parser_position(parser)};
    switch (kind) {
    case OBJECT_FUNCTION:
    case OBJECT_PROCEDURE:
    case OBJECT_ROUTINE:
        return parse_routine_name(parser);
    case OBJECT_COLUMN:
        return parse_column_name(parser);
    case OBJECT_TYPE:
    case OBJECT_DOMAIN:
        object.type = parse_type_name(parser);
        object.name = object.type->name;
        break;
    case OBJECT_ROLE:
        object.name.name = parse_role_name(parser);
        break;
    case OBJECT_SCHEMA:
    case OBJECT_DATABASE:
    case OBJECT_EXTENSION:
        object.name.name = parser_take_name(parser);
        break;
    case OBJECT_TRIGGER:
    case OBJECT_POLICY:
        object.member = parser_take_name(parser);
        parser_expect(parser, KEYWORD_ON);
        object.name = parse_qualified_name(parser);
        break;
    default:
        object.name = parse_qualified_name(parser);
    }
    return object;
}

List parse_object_names(Parser *parser, ObjectKind kind) {
    List objects = {0};
    do {
        ObjectName object = parse_object_name(parser, kind);
        list_append(parser->arena, &objects, arena_copy(parser->arena, &object, sizeof object));
    } while (kind < OBJECT_TRIGGER && parser_accept(parser, ','));
    return objects;
}

/* force = [[WITH] '(' FORCE {',' FORCE} ')'] */
static bool parse_force(Parser *parser) {
    if (!parser_accept(parser, KEYWORD_WITH) && !parser_at(parser, '('))
        return false;
    parser_expect(parser, '(');
    do
        parser_expect_words(parser, "force");
    while (parser_accept(parser, ','));
    parser_expect(parser, ')');
    return true;
}

/* drop = DROP kind [CONCURRENTLY] [IF EXISTS] names [CASCADE | RESTRICT] */
void parse_drop(Parser *parser, Statement *statement) {
    if (parser_at_words(parser, "owned")) {
        statement->kind = STATEMENT_DROP_OWNED;
        parse_owned(parser, statement);
        return;
    }
    DropSyntax *drop = statement->drop = ARENA_NEW(parser->arena, DropSyntax);
    drop->kind = parse_object_kind(parser, "DROP");
    drop->concurrently = drop->kind == OBJECT_INDEX && parser_accept_words(parser, "concurrently");
    drop->if_exists = parser_accept_words(parser, "if exists");
    if (drop->kind == OBJECT_DATABASE) {
        ObjectName database = parse_object_name(parser, drop->kind);
        list_append(parser->arena, &drop->objects,
                    arena_copy(parser->arena, &database, sizeof database));
        drop->force = parse_force(parser);
        return;
    }
    drop->objects = parse_object_names(parser, drop->kind);
    drop->cascade = drop->kind != OBJECT_ROLE && parse_cascade(parser);
}

/* comment = COMMENT ON (kind name | COLUMN name | CONSTRAINT name ON [DOMAIN] name)
 *           IS (string | NULL) */
void parse_comment(Parser *parser, Statement *statement) {
    CommentSyntax *comment = statement->comment = ARENA_NEW(parser->arena, CommentSyntax);
    parser_expect(parser, KEYWORD_ON);
    if (parser_accept_words(parser, "constraint")) {
        comment->object.member = parser_take_name(parser);
        parser_expect(parser, KEYWORD_ON);
        bool is_domain =
            token_is_name(parser_peek(parser)) && parser_accept_words(parser, "domain");
        comment->kind = is_domain ? OBJECT_DOMAIN_CONSTRAINT : OBJECT_TABLE_CONSTRAINT;
        comment->object.name = parse_qualified_name(parser);
    } else {
        comment->kind = parser_accept_words(parser, "column")
                            ? OBJECT_COLUMN
                            : parse_object_kind(parser, "COMMENT ON");
        comment->object = parse_object_name(parser, comment->kind);
    }
    parser_expect(parser, KEYWORD_IS);
    comment->text = parser_accept(parser, KEYWORD_NULL) ? NULL : parser_take_string(parser);
}
