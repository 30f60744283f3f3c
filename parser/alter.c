/* parser/alter.c: ALTER: naming its object, and choosing the actions for that kind of object. */
#include "parser/grammar.h"

AlterAction *parser_add_action(Parser *parser, AlterSyntax *alter) {
    AlterAction *action = ARENA_NEW(parser->arena, AlterAction);
    action->position = parser_position(parser);
    list_append(parser->arena, &alter->actions, action);
    return action;
}

static bool is_relation_with_columns(ObjectKind kind) {
    return kind == OBJECT_TABLE || kind == OBJECT_VIEW || kind == OBJECT_MATERIALIZED_VIEW;
}

/* rename = RENAME [[COLUMN] name | CONSTRAINT name | ATTRIBUTE name | VALUE string] TO name */
static void parse_rename(Parser *parser, ObjectKind kind, AlterAction *action) {
    if (kind == OBJECT_TYPE && parser_accept_words(parser, "value")) {
        action->kind = ALTER_RENAME_ENUM_VALUE;
        action->name = parser_take_string(parser);
        parser_expect(parser, KEYWORD_TO);
        action->new_name = parser_take_string(parser);
        return;
    }
    action->kind = ALTER_RENAME;
    if ((kind == OBJECT_TABLE || kind == OBJECT_DOMAIN) &&
        parser_accept_words(parser, "constraint"))
        action->kind = ALTER_RENAME_CONSTRAINT;
    else if (kind == OBJECT_TYPE
                 ? parser_accept_words(parser, "attribute")
                 : is_relation_with_columns(kind) &&
                       (parser_accept_words(parser, "column") || !parser_at(parser, KEYWORD_TO)))
        action->kind = ALTER_RENAME_COLUMN;
    if (action->kind != ALTER_RENAME)
        action->name = parser_take_name(parser);
    parser_expect(parser, KEYWORD_TO);
    action->new_name = kind == OBJECT_ROLE ? parse_role_name(parser) : parser_take_name(parser);
    if (kind == OBJECT_TYPE && action->name)
        action->cascade = parse_cascade(parser);
}

/* The forms that stand alone: RENAME and SET SCHEMA. */
static bool parse_renaming(Parser *parser, AlterSyntax *alter) {
    bool has_schema = alter->kind <= OBJECT_ROUTINE || alter->kind == OBJECT_EXTENSION;
    if (parser_accept_words(parser, "rename")) {
        parse_rename(parser, alter->kind, parser_add_action(parser, alter));
    } else if (has_schema && parser_accept_words(parser, "set schema")) {
        AlterAction *action = parser_add_action(parser, alter);
        action->kind = ALTER_SET_SCHEMA;
        action->new_name = parser_take_name(parser);
    } else {
        return false;
    }
    return true;
}

static void add_options(Parser *parser, AlterSyntax *alter, List options) {
    AlterAction *action = parser_add_action(parser, alter);
    action->kind = ALTER_OPTIONS;
    action->options = options;
    if (options.count)
        action->position = ((OptionSyntax *)options.items[0])->position;
}

static void parse_alter_relation(Parser *parser, AlterSyntax *alter) {
    List options = alter->kind == OBJECT_SEQUENCE ? parse_sequence_options(parser) : (List){0};
    if (options.count) {
        add_options(parser, alter, options);
        return;
    }
    do
        parse_table_action(parser, alter);
    while (parser_accept(parser, ','));
}

static void parse_alter_domain(Parser *parser, AlterAction *action) {
    if (parse_default_or_nullness(parser, action) || parse_constraint_change(parser, action))
        return;
    parser_expect_words(parser, "add");
    parse_add(parser, action, true);
}

static void parse_attribute_change(Parser *parser, AlterAction *action) {
    if (parser_accept_words(parser, "drop attribute")) {
        parse_dropped(parser, action, ALTER_DROP_COLUMN);
        return;
    }
    if (parser_accept_words(parser, "add attribute")) {
        action->kind = ALTER_ADD_COLUMN;
        action->column = parse_attribute(parser);
    } else {
        parser_expect_words(parser, "alter attribute");
        action->name = parser_take_name(parser);
        if (!parse_type_change(parser, action))
            parser_fail(parser);
    }
    action->cascade = parse_cascade(parser);
}

/* enum_value = ADD VALUE [IF NOT EXISTS] string [(BEFORE | AFTER) string] */
static void parse_alter_type(Parser *parser, AlterSyntax *alter) {
    if (parser_at(parser, KEYWORD_SET) && parser_peek(parser)->kind == '(')
        raise_unsupported(parser_position(parser), "altering a base type");
    if (!parser_accept_words(parser, "add value")) {
        do
            parse_attribute_change(parser, parser_add_action(parser, alter));
        while (parser_accept(parser, ','));
        return;
    }
    AlterAction *action = parser_add_action(parser, alter);
    action->kind = ALTER_ADD_ENUM_VALUE;
    action->if_not_exists = parser_accept_words(parser, "if not exists");
    action->new_name = parser_take_string(parser);
    action->before = parser_accept_words(parser, "before");
    if (action->before || parser_accept_words(parser, "after"))
        action->name = parser_take_string(parser);
}

static bool parse_setting_action(Parser *parser, AlterSyntax *alter, const char *database) {
    Statement *setting = parse_setting_clause(parser);
    if (setting) {
        AlterAction *action = parser_add_action(parser, alter);
        *action = (AlterAction){ALTER_SETTING, setting->start + 1, database, .setting = setting};
    }
    return setting != NULL;
}

static void parse_alter_routine(Parser *parser, AlterSyntax *alter) {
    List options = {0};
    while (parse_setting_action(parser, alter, NULL) ||
           (!parser_at_words(parser, "language") && parse_function_option(parser, &options)))
        continue;
    parser_reject_repeated_options(options);
    if (options.count)
        add_options(parser, alter, options);
    if (!alter->actions.count)
        parser_fail(parser);
    parser_accept_words(parser, "restrict");
}

static void parse_alter_database(Parser *parser, AlterSyntax *alter) {
    parser_refuse(parser, "refresh collation version", "REFRESH COLLATION VERSION");
    if (parser_accept_words(parser, "set tablespace"))
        parse_tablespace_name(parser);
    else if (!parse_setting_action(parser, alter, NULL))
        add_options(parser, alter, parse_database_options(parser));
}

static void parse_alter_role(Parser *parser, AlterSyntax *alter) {
    parser_refuse(parser, "add user", "ALTER GROUP ... ADD USER");
    parser_refuse(parser, "drop user", "ALTER GROUP ... DROP USER");
    const char *database =
        parser_accept_words(parser, "in database") ? parser_take_name(parser) : NULL;
    if (parse_setting_action(parser, alter, database))
        return;
    if (database || !alter->role)
        parser_fail(parser);
    add_options(parser, alter, parse_role_options(parser));
}

static void parse_altered_object(Parser *parser, AlterSyntax *alter) {
    if (alter->kind <= OBJECT_SEQUENCE) {
        parser_refuse(parser, "all in tablespace", "moving between tablespaces");
        alter->if_exists = parser_accept_words(parser, "if exists");
    }
    if (alter->kind == OBJECT_TABLE) {
        alter->object.name = parse_table_reference(parser);
    } else if (alter->kind != OBJECT_ROLE) {
        alter->object = parse_object_name(parser, alter->kind);
    } else if (!parser_accept(parser, KEYWORD_ALL)) {
        alter->role = parse_role(parser);
        alter->object.name =
            (QualifiedName){.name = alter->role->name, .position = alter->role->position};
    }
}

static void parse_actions(Parser *parser, AlterSyntax *alter) {
    switch (alter->kind) {
    case OBJECT_TYPE:
        parse_alter_type(parser, alter);
        break;
    case OBJECT_DOMAIN:
        parse_alter_domain(parser, parser_add_action(parser, alter));
        break;
    case OBJECT_FUNCTION:
    case OBJECT_PROCEDURE:
    case OBJECT_ROUTINE:
        parse_alter_routine(parser, alter);
        break;
    case OBJECT_DATABASE:
        parse_alter_database(parser, alter);
        break;
    case OBJECT_ROLE:
        parse_alter_role(parser, alter);
        break;
    case OBJECT_POLICY:
        alter->policy = parse_policy_clauses(parser);
        break;
    case OBJECT_EXTENSION:
        if (parser_at(parser, KEYWORD_UPDATE) || parser_at_words(parser, "add") ||
            parser_at(parser, KEYWORD_DROP))
            raise_unsupported(parser_position(parser), "changing the contents of an extension");
        parser_fail(parser);
    default:
        parser_fail(parser);
    }
}

void parse_alter(Parser *parser, Statement *statement) {
    if (parser_accept_words(parser, "default privileges")) {
        parse_default_privileges(parser, statement);
        return;
    }
    parser_refuse(parser, "system", "ALTER SYSTEM");
    AlterSyntax *alter = statement->alter = ARENA_NEW(parser->arena, AlterSyntax);
    alter->kind = parse_object_kind(parser, "ALTER");
    parse_altered_object(parser, alter);
    if (parser_at_words(parser, "depends on") || parser_at_words(parser, "no depends on"))
        raise_unsupported(parser_position(parser), "DEPENDS ON EXTENSION");
    if (alter->object.name.name && parse_renaming(parser, alter))
        return;
    if (alter->kind <= OBJECT_SEQUENCE)
        parse_alter_relation(parser, alter);
    else if (alter->kind <= OBJECT_DATABASE && parser_at_words(parser, "owner to"))
        parse_owner(parser, parser_add_action(parser, alter));
    else
        parse_actions(parser, alter);
}
