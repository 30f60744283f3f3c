/* parser/option.c: the lists of options that many statements take. */
#include "parser/grammar.h"

OptionSyntax *parser_add_option(Parser *parser, List *options, int position, const char *name,
                                const char *value) {
    OptionSyntax *option = ARENA_NEW(parser->arena, OptionSyntax);
    *option = (OptionSyntax){.position = position, .name = name, .value = value};
    list_append(parser->arena, options, option);
    return option;
}

const OptionSyntax *parser_find_option(List options, const char *name) {
    for (int i = 0; i < options.count; i++)
        if (strcmp(((OptionSyntax *)options.items[i])->name, name) == 0)
            return options.items[i];
    return NULL;
}

void parser_reject_repeated_options(List options) {
    for (int i = 0; i < options.count; i++) {
        const OptionSyntax *option = options.items[i];
        interrupt_check();
        if (parser_find_option(options, option->name) != option)
            raise_error_at(option->position, SQLSTATE_SYNTAX_ERROR,
                           "conflicting or redundant options");
    }
}

/* option_value = number | string | TRUE | FALSE | ON | word */
const char *parse_option_value(Parser *parser) {
    if (parser_at_number(parser))
        return parser_take_number(parser);
    if (parser_at(parser, KEYWORD_TRUE) || parser_at(parser, KEYWORD_FALSE) ||
        parser_at(parser, KEYWORD_ON))
        return parser_take_text(parser);
    return parser_take_word_or_string(parser);
}

bool parse_option_by_rule(Parser *parser, const OptionRule *rules, List *options) {
    int position = parser_position(parser);
    for (const OptionRule *rule = rules; rule->words; rule++) {
        if (parser_accept_words(parser, rule->words)) {
            parser_add_option(parser, options, position, rule->name,
                              rule->take_value ? rule->take_value(parser) : rule->value);
            return true;
        }
    }
    return false;
}

/* utility_option = word [option_value | '*' | '(' option_value {',' option_value} ')'] */
static void parse_utility_option(Parser *parser, const char *(*take_name)(Parser *),
                                 List *options) {
    int position = parser_position(parser);
    bool is_analyze =
        parser_accept(parser, KEYWORD_ANALYSE) || parser_accept(parser, KEYWORD_ANALYZE);
    const char *name = is_analyze ? "analyze" : take_name(parser);
    OptionSyntax *option = parser_add_option(parser, options, position, name, NULL);
    if (parser_accept(parser, '(')) {
        do {
            position = parser_position(parser);
            list_append(parser->arena, &option->names,
                        parser_make_identifier(parser, parse_option_value(parser), position));
        } while (parser_accept(parser, ','));
        parser_expect(parser, ')');
    } else if (parser_accept(parser, '*')) {
        option->star = true;
    } else if (!parser_at(parser, ',') && !parser_at(parser, ')')) {
        option->value = parse_option_value(parser);
    }
}

static List parse_option_list(Parser *parser, const char *(*take_name)(Parser *)) {
    List options = {0};
    if (!parser_accept(parser, '('))
        return options;
    do
        parse_utility_option(parser, take_name, &options);
    while (parser_accept(parser, ','));
    parser_expect(parser, ')');
    return options;
}

List parse_utility_options(Parser *parser) {
    return parse_option_list(parser, parser_take_word);
}

List parse_copy_options(Parser *parser) {
    return parse_option_list(parser, parser_take_label);
}

List parse_storage_options(Parser *parser) {
    List options = {0};
    parser_expect(parser, '(');
    do {
        int position = parser_position(parser);
        const char *name = parser_take_label(parser);
        if (parser_accept(parser, '.'))
            name = arena_format(parser->arena, "%s.%s", name, parser_take_label(parser));
        OptionSyntax *option = parser_add_option(parser, &options, position, name, NULL);
        if (parser_accept(parser, '='))
            option->value = token_is_label(&parser->token) ? parser_take_text(parser)
                                                           : parse_option_value(parser);
    } while (parser_accept(parser, ','));
    parser_expect(parser, ')');
    return options;
}

bool parse_cascade(Parser *parser) {
    return parser_accept_switch(parser, "restrict", "cascade");
}
