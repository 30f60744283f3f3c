/* parser/modify.c: INSERT, UPDATE, DELETE and MERGE. */
#include "parser/grammar.h"

static ColumnTarget *parse_column_target(Parser *parser) {
    ColumnTarget *target = ARENA_NEW(parser->arena, ColumnTarget);
    target->position = parser_position(parser);
    target->name = parser_take_name(parser);
    target->steps = parse_steps(parser);
    return target;
}

static List parse_column_targets(Parser *parser) {
    List targets = {0};
    parser_expect(parser, '(');
    do
        list_append(parser->arena, &targets, parse_column_target(parser));
    while (parser_accept(parser, ','));
    parser_expect(parser, ')');
    return targets;
}

/* assignments = SET (column_target | column_targets) '=' expression {',' ...} */
static List parse_assignments(Parser *parser) {
    List assignments = {0};
    parser_expect(parser, KEYWORD_SET);
    do {
        AssignmentSyntax *assignment = ARENA_NEW(parser->arena, AssignmentSyntax);
        assignment->is_multiple = parser_at(parser, '(');
        assignment->columns = assignment->is_multiple
                                  ? parse_column_targets(parser)
                                  : list_of(parser->arena, parse_column_target(parser));
        parser_expect(parser, '=');
        assignment->value = parse_expression(parser);
        list_append(parser->arena, &assignments, assignment);
    } while (parser_accept(parser, ','));
    return assignments;
}

static Overriding parse_overriding(Parser *parser) {
    static const Phrase kinds[] = {{"overriding system value", OVERRIDING_SYSTEM},
                                   {"overriding user value", OVERRIDING_USER},
                                   {0}};
    return parser_accept_phrase(parser, kinds, OVERRIDING_NONE);
}

/* on_conflict = ON CONFLICT [index_elements [where] | ON CONSTRAINT name]
 *               DO (NOTHING | UPDATE assignments [where]) */
static OnConflictSyntax *parse_on_conflict(Parser *parser) {
    OnConflictSyntax *conflict = ARENA_NEW(parser->arena, OnConflictSyntax);
    conflict->position = parser_position(parser);
    parser_expect_words(parser, "on conflict");
    if (parser_at(parser, '(')) {
        conflict->elements = parse_index_elements(parser);
        conflict->index_predicate = parse_where(parser);
    } else if (parser_accept_words(parser, "on constraint")) {
        conflict->constraint = parser_take_name(parser);
    }
    if (parser_accept_words(parser, "do nothing"))
        return conflict;
    parser_expect_words(parser, "do update");
    conflict->assignments = parse_assignments(parser);
    conflict->where = parse_where(parser);
    return conflict;
}

static bool at_insert_columns(Parser *parser) {
    if (!parser_at(parser, '(') || !token_is_name(parser_peek(parser)))
        return false;
    if (parser_peek(parser)->kind != KEYWORD_VALUES)
        return true;
    Parser probe = parser_probe(parser);
    parser_advance(&probe);
    return !parser_at_query(&probe);
}

/* insert = INSERT INTO name [AS name] (DEFAULT VALUES | [column_targets] [overriding] query)
 *          [on_conflict] */
static void parse_insert(Parser *parser, ModifySyntax *insert) {
    parser_expect(parser, KEYWORD_INTO);
    insert->table = parse_qualified_name(parser);
    if (parser_accept(parser, KEYWORD_AS))
        insert->alias = parser_take_name(parser);
    if (!parser_accept_words(parser, "default values")) {
        if (at_insert_columns(parser))
            insert->columns = parse_column_targets(parser);
        insert->overriding = parse_overriding(parser);
        insert->source = parse_query(parser);
    }
    if (parser_at(parser, KEYWORD_ON))
        insert->on_conflict = parse_on_conflict(parser);
}

/* SET could be a name, but here it is never taken for one. */
static void parse_modified_table(Parser *parser, ModifySyntax *modify) {
    modify->table = parse_table_reference(parser);
    if (parser_accept(parser, KEYWORD_AS) ||
        (token_is_name(&parser->token) && !parser_at(parser, KEYWORD_SET)))
        modify->alias = parser_take_name(parser);
}

static void parse_where_or_current(Parser *parser, ModifySyntax *modify) {
    if (!parser_accept(parser, KEYWORD_WHERE))
        return;
    if (parser_accept_words(parser, "current of")) {
        modify->current_of.position = parser_position(parser);
        modify->current_of.name = parser_take_name(parser);
    } else {
        modify->where = parse_expression(parser);
    }
}

/* update = UPDATE table assignments [FROM from_list] [where_or_current] */
static void parse_update(Parser *parser, ModifySyntax *update) {
    parse_modified_table(parser, update);
    update->assignments = parse_assignments(parser);
    if (parser_accept(parser, KEYWORD_FROM))
        update->from = parse_from_list(parser);
    parse_where_or_current(parser, update);
}

/* delete = DELETE FROM table [USING from_list] [where_or_current] */
static void parse_delete(Parser *parser, ModifySyntax *deletion) {
    parser_expect(parser, KEYWORD_FROM);
    parse_modified_table(parser, deletion);
    if (parser_accept(parser, KEYWORD_USING))
        deletion->from = parse_from_list(parser);
    parse_where_or_current(parser, deletion);
}

/* merge_insert = INSERT (DEFAULT VALUES | [column_targets] [overriding] VALUES '(' expressions ')')
 */
static void parse_merge_insert(Parser *parser, MergeWhenSyntax *when) {
    parser_expect(parser, KEYWORD_INSERT);
    when->verb = MERGE_INSERT;
    if (parser_accept_words(parser, "default values"))
        return;
    if (parser_at(parser, '('))
        when->columns = parse_column_targets(parser);
    when->overriding = parse_overriding(parser);
    parser_expect(parser, KEYWORD_VALUES);
    when->values = parse_parenthesized_expressions(parser);
}

/* merge_when = WHEN MATCHED [AND expression] THEN (UPDATE assignments | DELETE | DO NOTHING)
 *            | WHEN NOT MATCHED [AND expression] THEN (merge_insert | DO NOTHING) */
static MergeWhenSyntax *parse_merge_when(Parser *parser) {
    MergeWhenSyntax *when = ARENA_NEW(parser->arena, MergeWhenSyntax);
    when->position = parser_position(parser);
    parser_expect(parser, KEYWORD_WHEN);
    when->matched = !parser_accept(parser, KEYWORD_NOT);
    parser_expect_words(parser, "matched");
    if (parser_accept(parser, KEYWORD_AND))
        when->condition = parse_expression(parser);
    parser_expect(parser, KEYWORD_THEN);
    if (parser_accept_words(parser, "do nothing")) {
        when->verb = MERGE_NOTHING;
    } else if (!when->matched) {
        parse_merge_insert(parser, when);
    } else if (parser_accept(parser, KEYWORD_DELETE)) {
        when->verb = MERGE_DELETE;
    } else {
        parser_expect(parser, KEYWORD_UPDATE);
        when->verb = MERGE_UPDATE;
        when->assignments = parse_assignments(parser);
    }
    return when;
}

/* merge = MERGE INTO table USING from_item ON expression merge_when {merge_when} */
static void parse_merge(Parser *parser, ModifySyntax *merge) {
    parser_expect(parser, KEYWORD_INTO);
    parse_modified_table(parser, merge);
    parser_expect(parser, KEYWORD_USING);
    list_append(parser->arena, &merge->from, parse_from_item(parser));
    parser_expect(parser, KEYWORD_ON);
    merge->where = parse_expression(parser);
    do
        list_append(parser->arena, &merge->merge_whens, parse_merge_when(parser));
    while (parser_at(parser, KEYWORD_WHEN));
}

Statement *parse_data_statement(Parser *parser) {
    static void (*const rules[])(Parser *, ModifySyntax *) = {
        [STATEMENT_INSERT] = parse_insert,
        [STATEMENT_UPDATE] = parse_update,
        [STATEMENT_DELETE] = parse_delete,
        [STATEMENT_MERGE] = parse_merge,
    };
    Statement *statement = parser_begin_statement(parser, STATEMENT_SELECT);
    WithSyntax *with = parse_with(parser);
    statement->kind = parser_accept(parser, KEYWORD_INSERT)   ? STATEMENT_INSERT
                      : parser_accept(parser, KEYWORD_UPDATE) ? STATEMENT_UPDATE
                      : parser_accept(parser, KEYWORD_DELETE) ? STATEMENT_DELETE
                      : parser_accept(parser, KEYWORD_MERGE)  ? STATEMENT_MERGE
                                                              : STATEMENT_SELECT;
    if (statement->kind == STATEMENT_SELECT) {
        statement->select = parse_query_after_with(parser, with);
        return parser_end_statement(parser, statement);
    }
    statement->modify = ARENA_NEW(parser->arena, ModifySyntax);
    statement->modify->with = with;
    rules[statement->kind](parser, statement->modify);
    if (statement->kind != STATEMENT_MERGE && parser_accept(parser, KEYWORD_RETURNING))
        statement->modify->returning = parse_targets(parser);
    return parser_end_statement(parser, statement);
}

Statement *parse_select_statement(Parser *parser) {
    Statement *statement = parser_begin_statement(parser, STATEMENT_SELECT);
    statement->select = parse_query(parser);
    return parser_end_statement(parser, statement);
}
