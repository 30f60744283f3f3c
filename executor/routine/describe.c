#include "executor/routine/describe.h"

#include "executor/names.h"
#include "executor/print/print.h"
#include "executor/routine/function.h"
#include "parser/parser.h"

const Formula *parameter_default(Session *session, Arena *arena, const RoutineParameter *parameter,
                                 const Syntax *syntax) {
    return formula_build(session, arena,
                         &(FormulaRequest){.syntax = syntax,
                                           .text = parameter->default_text,
                                           .clause = CLAUSE_DEFAULT,
                                           .type = parameter->type,
                                           .typmod = NO_TYPMOD,
                                           .column_name = parameter->name,
                                           .binds_only = true});
}

static const char *type_text(Session *session, Arena *arena, const Type *type) {
    return type->oid == TYPE_BPCHAR
               ? type->sql_name
               : print_type(session, arena, type, NO_TYPMOD, (PrintOptions){0});
}

static const char *qualified_name(Session *session, Arena *arena, const Routine *routine) {
    return print_relation_name(session, arena, routine->object.parent, routine->object.name,
                               (PrintOptions){.is_for_storage = true});
}

const char *routine_print_types(Session *session, Arena *arena, const Routine *routine,
                                const char *separator) {
    Buffer text = {.arena = arena};
    List inputs = routine_inputs(arena, routine);
    for (int i = 0; i < inputs.count; i++)
        buffer_format(&text, "%s%s", i ? separator : "",
                      type_text(session, arena, ((const RoutineParameter *)inputs.items[i])->type));
    return buffer_string(&text);
}

const char *routine_describe(Session *session, Arena *arena, const Routine *routine) {
    bool is_bare = builtin_is_visible(session, routine_as_builtin(session, arena, routine));
    return arena_format(arena, "%s(%s)",
                        is_bare ? quote_identifier(arena, routine->object.name)
                                : qualified_name(session, arena, routine),
                        routine_print_types(session, arena, routine, ","));
}

/* Either the columns of RETURNS TABLE, or all the others. */
static const char *print_parameters(Session *session, Arena *arena, const Routine *routine,
                                    bool of_table, bool with_defaults) {
    Buffer text = {.arena = arena};
    for (int i = 0; i < routine->parameter_count; i++) {
        const RoutineParameter *parameter = &routine->parameters[i];
        if ((parameter->mode == PARAMETER_TABLE) != of_table)
            continue;
        buffer_append_string(&text, text.length ? ", " : "");
        buffer_append_string(&text, parameter->mode == PARAMETER_OUT        ? "OUT "
                                    : parameter->mode == PARAMETER_INOUT    ? "INOUT "
                                    : parameter->mode == PARAMETER_VARIADIC ? "VARIADIC "
                                    : routine->is_procedure                 ? "IN "
                                                                            : "");
        if (parameter->name)
            buffer_format(&text, "%s ", quote_identifier(arena, parameter->name));
        buffer_append_string(&text, type_text(session, arena, parameter->type));
        if (with_defaults && parameter->default_text)
            buffer_format(&text, " DEFAULT %s",
                          print_formula(session, arena,
                                        parameter_default(session, arena, parameter, NULL),
                                        (PrintOptions){0}));
    }
    return buffer_string(&text);
}

const char *routine_print_arguments(Session *session, Arena *arena, const Routine *routine,
                                    bool with_defaults) {
    return print_parameters(session, arena, routine, false, with_defaults);
}

const char *routine_print_result(Session *session, Arena *arena, const Routine *routine) {
    if (routine->is_procedure)
        return NULL;
    const char *columns = print_parameters(session, arena, routine, true, false);
    if (*columns)
        return arena_format(arena, "TABLE(%s)", columns);
    return arena_format(
        arena, "%s%s", routine->returns_set ? "SETOF " : "",
        routine->result_relation
            ? print_relation(session, arena, routine->result_relation, (PrintOptions){0})
            : type_text(session, arena, routine->result));
}

static void append_attributes(Buffer *text, const Routine *routine) {
    size_t start = text->length;
    buffer_append_string(text, routine->volatility == IMMUTABLE ? " IMMUTABLE"
                               : routine->volatility == STABLE  ? " STABLE"
                                                                : "");
    buffer_append_string(text, routine->parallel == 's'   ? " PARALLEL SAFE"
                               : routine->parallel == 'r' ? " PARALLEL RESTRICTED"
                                                          : "");
    buffer_append_string(text, routine->is_strict ? " STRICT" : "");
    buffer_append_string(text, routine->is_security_definer ? " SECURITY DEFINER" : "");
    buffer_append_string(text, routine->is_leakproof ? " LEAKPROOF" : "");
    if (routine->cost != (routine->language == LANGUAGE_NATIVE ? 1 : ROUTINE_DEFAULT_COST))
        buffer_format(text, " COST %g", routine->cost);
    if (routine->returns_set && routine->rows != ROUTINE_DEFAULT_ROWS)
        buffer_format(text, " ROWS %g", routine->rows);
    buffer_append_string(text, text->length > start ? "\n" : "");
}

/* A list of names is written as a literal for each. */
static void append_setting(Buffer *text, const StoredSetting *setting) {
    List values = {0};
    if (strcmp(setting->name, "search_path") != 0 ||
        !split_identifiers(text->arena, setting->value, ',', &values) || !values.count)
        values = list_of(text->arena, setting->value);
    buffer_format(text, " SET %s TO ", quote_identifier(text->arena, setting->name));
    for (int i = 0; i < values.count; i++) {
        buffer_append_string(text, i ? ", " : "");
        print_literal(text, values.items[i]);
    }
    buffer_append_byte(text, '\n');
}

const char *routine_print_definition(Session *session, Arena *arena, const Routine *routine) {
    Buffer text = {.arena = arena};
    buffer_format(&text, "CREATE OR REPLACE %s %s(%s)\n",
                  routine->is_procedure ? "PROCEDURE" : "FUNCTION",
                  qualified_name(session, arena, routine),
                  routine_print_arguments(session, arena, routine, true));
    if (!routine->is_procedure)
        buffer_format(&text, " RETURNS %s\n", routine_print_result(session, arena, routine));
    buffer_format(&text, " LANGUAGE %s\n", language_name(routine->language));
    append_attributes(&text, routine);
    for (int i = 0; i < routine->settings.count; i++)
        append_setting(&text, &routine->settings.items[i]);
    Buffer quote = {.arena = arena};
    buffer_format(&quote, "$%s", routine_kind(routine));
    while (strstr(routine->body, buffer_string(&quote)))
        buffer_append_byte(&quote, 'x');
    const char *tag = buffer_string(&quote);
    buffer_format(&text, "AS %s$%s%s$\n", tag, routine->body, tag);
    return buffer_string(&text);
}
