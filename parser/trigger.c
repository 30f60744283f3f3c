/* parser/trigger.c: CREATE TRIGGER. */
#include "parser/grammar.h"

/* events = event {OR event}; event = INSERT | UPDATE [OF names] | DELETE | TRUNCATE */
static void parse_trigger_events(Parser *parser, TriggerDefinition *trigger) {
    do {
        bool *event = parser_at(parser, KEYWORD_INSERT)     ? &trigger->on_insert
                      : parser_at(parser, KEYWORD_UPDATE)   ? &trigger->on_update
                      : parser_at(parser, KEYWORD_DELETE)   ? &trigger->on_delete
                      : parser_at(parser, KEYWORD_TRUNCATE) ? &trigger->on_truncate
                                                            : NULL;
        if (!event)
            parser_fail(parser);
        if (*event)
            lexer_fail(&parser->lexer, "duplicate trigger events specified", parser->token.start,
                       parser->token.end);
        *event = true;
        parser_advance(parser);
        if (event == &trigger->on_update && parser_accept_words(parser, "of"))
            trigger->update_columns = parse_identifiers(parser);
    } while (parser_accept(parser, KEYWORD_OR));
}

/* transitions = REFERENCING {(OLD | NEW) TABLE [AS] name} */
static void parse_transitions(Parser *parser, TriggerDefinition *trigger) {
    do {
        bool is_old = parser_accept_words(parser, "old");
        if (!is_old)
            parser_expect_words(parser, "new");
        parser_refuse(parser, "row", "ROW variable naming in the REFERENCING clause");
        parser_expect(parser, KEYWORD_TABLE);
        parser_accept(parser, KEYWORD_AS);
        const char **name = is_old ? &trigger->old_table : &trigger->new_table;
        if (*name)
            raise_error(SQLSTATE_INVALID_OBJECT_DEFINITION,
                        "%s TABLE cannot be specified multiple times", is_old ? "OLD" : "NEW");
        *name = parser_take_name(parser);
    } while (parser_at_words(parser, "old") || parser_at_words(parser, "new"));
}

static void parse_constraint_trigger_clauses(Parser *parser, TriggerDefinition *trigger) {
    if (parser_accept(parser, KEYWORD_FROM))
        trigger->from_table = parse_qualified_name(parser);
    ConstraintDefinition timing = {0};
    parse_constraint_attributes(parser, &timing, "TRIGGER");
    trigger->deferrable = timing.deferrable;
    trigger->initially_deferred = timing.initially_deferred;
    if (!parser_at_words(parser, "for each row"))
        parser_fail(parser);
}

/* trigger_call = EXECUTE (FUNCTION | PROCEDURE) name '(' [constant {',' constant}] ')' */
static void parse_trigger_call(Parser *parser, TriggerDefinition *trigger) {
    if (!parser_accept_words(parser, "execute function"))
        parser_expect_words(parser, "execute procedure");
    trigger->function = parse_function_name(parser);
    parser_expect(parser, '(');
    if (parser_accept(parser, ')'))
        return;
    do
        list_append(parser->arena, &trigger->arguments,
                    token_is_label(&parser->token) ? parser_take_text(parser)
                                                   : parse_option_value(parser));
    while (parser_accept(parser, ','));
    parser_expect(parser, ')');
}

/* trigger = [CONSTRAINT] TRIGGER name timing events ON table [clauses | transitions]
 *           [FOR [EACH] (ROW | STATEMENT)] [WHEN '(' expression ')'] trigger_call */
void parse_create_trigger(Parser *parser, Statement *statement, bool or_replace) {
    static const Phrase timings[] = {
        {"before", FIRES_BEFORE}, {"after", FIRES_AFTER}, {"instead of", FIRES_INSTEAD}, {0}};
    static const Phrase levels[] = {{"for each row", true},
                                    {"for row", true},
                                    {"for each statement", false},
                                    {"for statement", false},
                                    {0}};
    TriggerDefinition *trigger = statement->trigger = ARENA_NEW(parser->arena, TriggerDefinition);
    statement->kind = STATEMENT_CREATE_TRIGGER;
    trigger->or_replace = or_replace;
    trigger->is_constraint = parser_accept_words(parser, "constraint");
    parser_expect_words(parser, "trigger");
    if (or_replace && trigger->is_constraint)
        raise_unsupported(0, "CREATE OR REPLACE CONSTRAINT TRIGGER");
    trigger->name = parser_take_name(parser);
    if (trigger->is_constraint && !parser_at_words(parser, "after"))
        parser_fail(parser);
    trigger->timing = parser_expect_phrase(parser, timings);
    parse_trigger_events(parser, trigger);
    parser_expect(parser, KEYWORD_ON);
    trigger->table = parse_qualified_name(parser);
    if (trigger->is_constraint)
        parse_constraint_trigger_clauses(parser, trigger);
    else if (parser_accept_words(parser, "referencing"))
        parse_transitions(parser, trigger);
    trigger->for_each_row = parser_accept_phrase(parser, levels, false);
    if (parser_accept(parser, KEYWORD_WHEN))
        trigger->when = parse_parenthesized_stored(parser);
    parse_trigger_call(parser, trigger);
}
