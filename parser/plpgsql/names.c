/* parser/plpgsql/names.c: declaring variables and labels, and finding them. */
#include "base/buffer.h"
#include "parser/plpgsql/grammar.h"

int pl_line(PlParser *parser) {
    for (; parser->counted < parser->tokens->token.start; parser->counted++)
        *parser->line += parser->tokens->lexer.text[parser->counted] == '\n';
    return *parser->line;
}

void pl_fail(const PlParser *parser, const char *message) {
    const Parser *tokens = parser->tokens;
    lexer_fail(&tokens->lexer, message, tokens->token.start, tokens->token.end);
}

static void push_name(PlParser *parser, PlName name) {
    name.outer = parser->names;
    parser->names = arena_copy(parser->arena, &name, sizeof name);
}

void pl_enter_level(PlParser *parser, const char *label, const PlStatement *statement) {
    push_name(parser, (PlName){label, .statement = statement});
}

void pl_add_name(PlParser *parser, const char *name, const PlVariable *variable) {
    push_name(parser, (PlName){name, variable});
}

PlVariable *pl_new_variable(PlParser *parser, const char *name, const char *type) {
    PlVariable *variable = ARENA_NEW(parser->arena, PlVariable);
    *variable = (PlVariable){parser->body->variables.count, pl_line(parser), name,
                             type ? parser_catalog_type(parser->tokens, type, 0) : NULL};
    list_append(parser->arena, &parser->body->variables, variable);
    return variable;
}

PlVariable *pl_declare(PlParser *parser, const char *name, const char *type) {
    PlVariable *variable = pl_new_variable(parser, name, type);
    pl_add_name(parser, name, variable);
    return variable;
}

static bool is_named(const PlName *entry, const char *name) {
    return entry->name && name && strcmp(entry->name, name) == 0;
}

const PlVariable *pl_find_variable(const PlName *names, const char *first, const char *second,
                                   const bool *has_fields, int *used) {
    for (; names; names = names->outer) {
        const PlVariable *by_first = NULL, *by_second = NULL;
        for (; names->variable; names = names->outer) {
            if (!by_first && is_named(names, first))
                by_first = names->variable;
            if (!by_second && is_named(names, second))
                by_second = names->variable;
        }
        if (!is_named(names, first))
            by_second = NULL;
        if (by_first && second && (has_fields ? !has_fields[by_first->number] : by_second != NULL))
            by_first = NULL;
        *used = by_first ? 1 : 2;
        if (by_first || by_second)
            return by_first ? by_first : by_second;
    }
    return NULL;
}

/* This language reserves few words, and not those that SQL does. */
bool pl_at_name(const PlParser *parser) {
    return parser_at(parser->tokens, TOKEN_PARAMETER) ||
           (token_is_label(&parser->tokens->token) &&
            !pl_at_any(parser, "all begin by case declare else end execute for foreach from if in "
                               "into loop not null or strict then to using when while"));
}

const char *pl_take_name(PlParser *parser) {
    Parser *tokens = parser->tokens;
    if (!pl_at_name(parser))
        pl_fail(parser, "syntax error");
    const char *name = parser_at(tokens, TOKEN_PARAMETER)
                           ? arena_format(parser->arena, "$%" PRId64, tokens->token.integer)
                           : tokens->token.text;
    parser_advance(tokens);
    return name;
}

List pl_parse_dotted(PlParser *parser) {
    Parser *tokens = parser->tokens;
    List parts = {0};
    do {
        int position = parser_position(tokens);
        const char *name = parts.count ? parser_take_label(tokens) : pl_take_name(parser);
        list_append(parser->arena, &parts, parser_make_identifier(tokens, name, position));
    } while (parser_accept(tokens, '.'));
    return parts;
}

static const char *part_at(List parts, int index) {
    return index < parts.count ? ((const Identifier *)parts.items[index])->name : NULL;
}

PlTarget pl_find_target(const PlParser *parser, List parts, int *used) {
    PlTarget target = {
        pl_find_variable(parser->names, part_at(parts, 0), part_at(parts, 1), NULL, used)};
    if (target.variable && *used < parts.count)
        target.field = part_at(parts, (*used)++);
    return target;
}

void pl_raise_unknown_variable(const PlParser *parser, List parts) {
    Buffer name = {.arena = parser->arena};
    for (int i = 0; i < parts.count; i++)
        buffer_format(&name, "%s%s", i ? "." : "", part_at(parts, i));
    raise_error_at(((const Identifier *)parts.items[0])->position, SQLSTATE_SYNTAX_ERROR,
                   "\"%s\" is not a known variable", buffer_string(&name));
}

void pl_require_writable(const PlVariable *variable, int position) {
    if (variable->is_constant)
        raise_error_at(position, SQLSTATE_ERROR_IN_ASSIGNMENT,
                       "variable \"%s\" is declared CONSTANT", variable->name);
}

PlTarget pl_target_of(const PlParser *parser, List parts) {
    int used;
    PlTarget target = pl_find_target(parser, parts, &used);
    if (!target.variable || used < parts.count)
        pl_raise_unknown_variable(parser, parts);
    pl_require_writable(target.variable, ((const Identifier *)parts.items[0])->position);
    return target;
}

/* targets = target {',' target} */
List pl_parse_targets(PlParser *parser) {
    List targets = {0};
    do {
        PlTarget target = pl_target_of(parser, pl_parse_dotted(parser));
        list_append(parser->arena, &targets, arena_copy(parser->arena, &target, sizeof target));
    } while (parser_accept(parser->tokens, ','));
    return targets;
}
