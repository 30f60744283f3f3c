/* parser/constraint.c: the definitions of columns and constraints. */
#include "parser/grammar.h"

typedef enum Attribute {
    SAYS_DEFERRABLE = 1 << 0,
    SAYS_NOT_DEFERRABLE = 1 << 1,
    SAYS_DEFERRED = 1 << 2,
    SAYS_IMMEDIATE = 1 << 3,
    SAYS_NOT_VALID = 1 << 4,
    SAYS_NO_INHERIT = 1 << 5,
} Attribute;

static const Phrase timing_attributes[] = {
    {"deferrable", SAYS_DEFERRABLE},
    {"not deferrable", SAYS_NOT_DEFERRABLE},
    {"initially deferred", SAYS_DEFERRED},
    {"initially immediate", SAYS_IMMEDIATE},
    {0},
};
static const Phrase other_attributes[] = {
    {"not valid", SAYS_NOT_VALID}, {"no inherit", SAYS_NO_INHERIT}, {0}};

static bool says_both(int said, int pair) {
    return (said & pair) == pair;
}

static void apply_attributes(ConstraintDefinition *constraint, int said, int position) {
    if (says_both(said, SAYS_NOT_DEFERRABLE | SAYS_DEFERRED))
        raise_error_at(position, SQLSTATE_SYNTAX_ERROR,
                       "constraint declared INITIALLY DEFERRED must be DEFERRABLE");
    if (says_both(said, SAYS_DEFERRABLE | SAYS_NOT_DEFERRABLE) ||
        says_both(said, SAYS_DEFERRED | SAYS_IMMEDIATE))
        raise_error_at(position, SQLSTATE_SYNTAX_ERROR, "conflicting constraint properties");
    constraint->deferrable = said & (SAYS_DEFERRABLE | SAYS_DEFERRED);
    constraint->initially_deferred = said & SAYS_DEFERRED;
    constraint->not_valid = said & SAYS_NOT_VALID;
    constraint->no_inherit = said & SAYS_NO_INHERIT;
}

static void check_attributes(const ConstraintDefinition *constraint, const char *kind_name) {
    const char *mark = NULL;
    if (constraint->deferrable && constraint->kind == DECLARED_CHECK)
        mark = "DEFERRABLE";
    else if (constraint->not_valid && !constraint->expression.syntax &&
             !constraint->referenced_table.name)
        mark = "NOT VALID";
    else if (constraint->no_inherit && constraint->kind != DECLARED_CHECK)
        mark = "NO INHERIT";
    if (mark)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "%s constraints cannot be marked %s", kind_name,
                    mark);
}

void parse_constraint_attributes(Parser *parser, ConstraintDefinition *constraint,
                                 const char *kind_name) {
    for (int said = 0;;) {
        int position = parser_position(parser);
        int attribute = parser_accept_phrase(parser, timing_attributes, 0);
        if (!attribute)
            attribute = parser_accept_phrase(parser, other_attributes, 0);
        if (!attribute)
            break;
        said |= attribute;
        apply_attributes(constraint, said, position);
    }
    check_attributes(constraint, kind_name);
}

static bool is_index_constraint(const ConstraintDefinition *constraint) {
    return constraint->kind == DECLARED_PRIMARY_KEY || constraint->kind == DECLARED_UNIQUE;
}

/* After a column's constraint, only the timing may be given, and only for a key. */
static void parse_column_timing(Parser *parser, ConstraintDefinition *constraint) {
    static const char *const names[] = {
        [SAYS_DEFERRABLE] = "DEFERRABLE",
        [SAYS_NOT_DEFERRABLE] = "NOT DEFERRABLE",
        [SAYS_DEFERRED] = "INITIALLY DEFERRED",
        [SAYS_IMMEDIATE] = "INITIALLY IMMEDIATE",
    };
    for (int said = 0;;) {
        int position = parser_position(parser);
        int attribute = parser_accept_phrase(parser, timing_attributes, 0);
        if (!attribute)
            return;
        if (!constraint ||
            !(is_index_constraint(constraint) || constraint->kind == DECLARED_FOREIGN_KEY))
            raise_error_at(position, SQLSTATE_SYNTAX_ERROR, "misplaced %s clause",
                           names[attribute]);
        said |= attribute;
        apply_attributes(constraint, said, position);
    }
}

static KeyActionSyntax parse_key_action(Parser *parser, List *columns) {
    static const Phrase actions[] = {
        {"no action", ON_KEY_NO_ACTION},     {"restrict", ON_KEY_RESTRICT},
        {"cascade", ON_KEY_CASCADE},         {"set null", ON_KEY_SET_NULL},
        {"set default", ON_KEY_SET_DEFAULT}, {0}};
    int position = parser_position(parser);
    KeyActionSyntax action = parser_expect_phrase(parser, actions);
    if ((action != ON_KEY_SET_NULL && action != ON_KEY_SET_DEFAULT) || !parser_at(parser, '('))
        return action;
    if (!columns)
        raise_error_at(position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                       "a column list with %s is only supported for ON DELETE actions",
                       action == ON_KEY_SET_NULL ? "SET NULL" : "SET DEFAULT");
    *columns = parse_column_list(parser);
    return action;
}

/* references = name [column_list] [MATCH (FULL | SIMPLE)] [ON UPDATE action] [ON DELETE action] */
static void parse_references(Parser *parser, ConstraintDefinition *key) {
    key->kind = DECLARED_FOREIGN_KEY;
    key->referenced_table = parse_qualified_name(parser);
    key->referenced_columns = parse_optional_column_list(parser);
    parser_refuse(parser, "match partial", "MATCH PARTIAL");
    key->match_full = parser_accept_switch(parser, "match simple", "match full");
    key->on_update = key->on_delete = ON_KEY_NO_ACTION;
    bool has_update = parser_accept_words(parser, "on update");
    if (has_update)
        key->on_update = parse_key_action(parser, NULL);
    if (parser_accept_words(parser, "on delete"))
        key->on_delete = parse_key_action(parser, &key->on_delete_columns);
    if (!has_update && parser_accept_words(parser, "on update"))
        key->on_update = parse_key_action(parser, NULL);
}

/* key_kind = PRIMARY KEY | UNIQUE [NULLS [NOT] DISTINCT] */
static void parse_key_kind(Parser *parser, ConstraintDefinition *key) {
    key->kind = parser_accept(parser, KEYWORD_UNIQUE) ? DECLARED_UNIQUE : DECLARED_PRIMARY_KEY;
    if (key->kind == DECLARED_UNIQUE)
        key->nulls_not_distinct =
            parser_accept_switch(parser, "nulls distinct", "nulls not distinct");
    else
        parser_expect_words(parser, "primary key");
}

static void parse_key_storage(Parser *parser, ConstraintDefinition *key) {
    if (parser_accept(parser, KEYWORD_WITH))
        key->options = parse_storage_options(parser);
    if (parser_accept_words(parser, "using index tablespace"))
        parse_tablespace_name(parser);
}

/* generated = (ALWAYS | BY DEFAULT) AS (IDENTITY ['(' sequence_options ')']
 *                                       | '(' expression ')' STORED) */
void parse_generated(Parser *parser, ConstraintDefinition *constraint) {
    int position = parser_position(parser);
    constraint->always = parser_accept_words(parser, "always");
    if (!constraint->always)
        parser_expect_words(parser, "by default");
    parser_expect(parser, KEYWORD_AS);
    if (parser_accept_words(parser, "identity")) {
        constraint->kind = DECLARED_IDENTITY;
        if (parser_accept(parser, '(')) {
            constraint->options = parse_sequence_options(parser);
            parser_expect(parser, ')');
        }
        return;
    }
    constraint->kind = DECLARED_GENERATED;
    constraint->expression = parse_parenthesized_stored(parser);
    parser_expect_words(parser, "stored");
    if (!constraint->always)
        raise_error_at(position, SQLSTATE_SYNTAX_ERROR,
                       "for a generated column, GENERATED ALWAYS must be specified");
}

static ConstraintDefinition *begin_constraint(Parser *parser) {
    ConstraintDefinition *constraint = ARENA_NEW(parser->arena, ConstraintDefinition);
    constraint->position = parser_position(parser);
    if (parser_accept_words(parser, "constraint"))
        constraint->name = parser_take_name(parser);
    return constraint;
}

/* Gives NULL if there is none here. */
static ConstraintDefinition *parse_column_constraint(Parser *parser) {
    ConstraintDefinition *constraint = begin_constraint(parser);
    if (parser_accept_words(parser, "not null")) {
        constraint->kind = DECLARED_NOT_NULL;
    } else if (parser_accept(parser, KEYWORD_NULL)) {
        constraint->kind = DECLARED_NULL;
    } else if (parser_accept(parser, KEYWORD_DEFAULT)) {
        constraint->kind = DECLARED_DEFAULT;
        constraint->expression = parse_stored_expression(parser, parse_restricted_expression);
    } else if (parser_accept_words(parser, "check")) {
        constraint->kind = DECLARED_CHECK;
        constraint->expression = parse_parenthesized_stored(parser);
        constraint->no_inherit = parser_accept_words(parser, "no inherit");
    } else if (parser_accept_words(parser, "generated")) {
        parse_generated(parser, constraint);
    } else if (parser_accept_words(parser, "references")) {
        parse_references(parser, constraint);
    } else if (constraint->name || parser_at(parser, KEYWORD_UNIQUE) ||
               parser_at_words(parser, "primary")) {
        parse_key_kind(parser, constraint);
        parse_key_storage(parser, constraint);
    } else {
        return NULL;
    }
    return constraint;
}

void parse_column_constraints(Parser *parser, ColumnDefinition *column) {
    for (ConstraintDefinition *constraint = NULL;;) {
        parse_column_timing(parser, constraint);
        int position = parser_position(parser);
        if (parser_accept(parser, KEYWORD_COLLATE)) {
            if (column->collation.name)
                raise_error_at(position, SQLSTATE_SYNTAX_ERROR,
                               "multiple COLLATE clauses not allowed");
            column->collation = parse_qualified_name(parser);
            continue;
        }
        constraint = parse_column_constraint(parser);
        if (!constraint)
            return;
        if (is_index_constraint(constraint) || constraint->kind == DECLARED_FOREIGN_KEY)
            list_append(parser->arena, &constraint->columns,
                        parser_make_identifier(parser, column->name, column->position));
        list_append(parser->arena, &column->constraints, constraint);
    }
}

ColumnDefinition *parse_column_type(Parser *parser, const char *name, int position) {
    ColumnDefinition *column = ARENA_NEW(parser->arena, ColumnDefinition);
    column->position = position;
    column->name = name;
    column->type = parse_type_name(parser);
    if (parser_accept(parser, KEYWORD_COLLATE))
        column->collation = parse_qualified_name(parser);
    return column;
}

ColumnDefinition *parse_attribute(Parser *parser) {
    int position = parser_position(parser);
    return parse_column_type(parser, parser_take_name(parser), position);
}

ColumnDefinition *parse_column_definition(Parser *parser) {
    ColumnDefinition *column = parse_attribute(parser);
    parser_refuse(parser, "compression", "column compression");
    parse_column_constraints(parser, column);
    return column;
}

bool parser_at_table_constraint(Parser *parser) {
    return parser_at_words(parser, "constraint") || parser_at_words(parser, "check") ||
           parser_at(parser, KEYWORD_UNIQUE) || parser_at_words(parser, "primary") ||
           parser_at_words(parser, "foreign") ||
           (parser_at_words(parser, "exclude") &&
            (parser_peek(parser)->kind == '(' || parser_peek(parser)->kind == KEYWORD_USING));
}

/* table_key = key_kind (USING INDEX name | column_list [INCLUDE column_list] key_storage) */
static void parse_table_key(Parser *parser, ConstraintDefinition *key) {
    parse_key_kind(parser, key);
    if (parser_accept_words(parser, "using index")) {
        key->using_index = parser_take_name(parser);
        return;
    }
    key->columns = parse_column_list(parser);
    if (parser_accept_words(parser, "include"))
        key->include = parse_column_list(parser);
    parse_key_storage(parser, key);
}

/* table_constraint = [CONSTRAINT name] (CHECK '(' expression ')' | table_key
 *                    | FOREIGN KEY column_list REFERENCES references) {attribute} */
ConstraintDefinition *parse_table_constraint(Parser *parser) {
    static const char *const kind_names[] = {
        [DECLARED_CHECK] = "CHECK",
        [DECLARED_PRIMARY_KEY] = "PRIMARY KEY",
        [DECLARED_UNIQUE] = "UNIQUE",
        [DECLARED_FOREIGN_KEY] = "FOREIGN KEY",
    };
    ConstraintDefinition *constraint = begin_constraint(parser);
    parser_refuse(parser, "exclude", "an exclusion constraint");
    if (parser_accept_words(parser, "check")) {
        constraint->kind = DECLARED_CHECK;
        constraint->expression = parse_parenthesized_stored(parser);
    } else if (parser_accept_words(parser, "foreign key")) {
        constraint->columns = parse_column_list(parser);
        parser_expect_words(parser, "references");
        parse_references(parser, constraint);
    } else {
        parse_table_key(parser, constraint);
    }
    parse_constraint_attributes(parser, constraint, kind_names[constraint->kind]);
    return constraint;
}
