#include "cli/shell/backslash.h"

#include <stdio.h>
#include <stdlib.h>

#include <readline/tilde.h>

#include "base/error.h"
#include "cli/shell/input.h"

typedef enum Argument { ARGUMENT_NONE, ARGUMENT_OPTIONAL, ARGUMENT_FILE } Argument;

typedef struct Command {
    const char *name, *operand;
    Argument argument;
    void (*run)(Shell *shell, const char *argument);
    const char *help;
} Command;

static void set_switch(const Shell *shell, bool *value, const char *argument, const char *title) {
    if (*argument && strcmp(argument, "on") != 0 && strcmp(argument, "off") != 0)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "expected on or off, but found \"%s\"",
                    argument);
    *value = *argument ? strcmp(argument, "on") == 0 : !*value;
    if (!shell->quiet)
        printf("%s is %s.\n", title, *value ? "on" : "off");
}

static void set_timing(Shell *shell, const char *argument) {
    set_switch(shell, &shell->timing, argument, "Timing");
}

static void set_expanded(Shell *shell, const char *argument) {
    set_switch(shell, &shell->style.expanded, argument, "Expanded display");
}

/* Without a name, the session that began to wait last. NULL if it has no statement. */
static Session *waiting_session(const Shell *shell, const char *name) {
    if (!*name)
        return shell->under_way.count ? list_last(shell->under_way) : NULL;
    Session *session = shell_find_session(shell, name);
    if (!session)
        raise_error(SQLSTATE_UNDEFINED_OBJECT, "there is no session \"%s\"", name);
    return session->sql ? session : NULL;
}

static void await(Shell *shell, const char *name) {
    Session *session = waiting_session(shell, name);
    if (session)
        shell_await(shell, session);
}

static void cancel(Shell *shell, const char *name) {
    Session *session = waiting_session(shell, name);
    if (!session)
        raise_error(SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE, "there is nothing to cancel");
    shell_cancel(shell, session);
}

static void echo(Shell *shell, const char *text) {
    if (!shell->silent)
        puts(text);
}

static void quit(Shell *shell, UNUSED const char *argument) {
    shell->stopping = true;
}

static void show_help(Shell *shell, const char *argument);

static const Command commands[] = {
    {"\\locks", "", ARGUMENT_NONE, locks_draw, "draw who waits for whom"},
    {"\\wait", "[NAME]", ARGUMENT_OPTIONAL, await, "wait until a blocked statement ends"},
    {"\\cancel", "[NAME]", ARGUMENT_OPTIONAL, cancel, "cancel a blocked statement"},
    {"\\save", "FILE", ARGUMENT_FILE, save_spec, "write what was typed as an isolation spec"},
    {"\\d", "[PATTERN]", ARGUMENT_OPTIONAL, describe_relations, "list or describe relations"},
    {"\\dt", "[PATTERN]", ARGUMENT_OPTIONAL, describe_tables, "list tables"},
    {"\\i", "FILE", ARGUMENT_FILE, input_run_file, "run a script"},
    {"\\x", "[on|off]", ARGUMENT_OPTIONAL, set_expanded, "show each value on a line of its own"},
    {"\\timing", "[on|off]", ARGUMENT_OPTIONAL, set_timing, "show how long statements take"},
    {"\\echo", "[TEXT]", ARGUMENT_OPTIONAL, echo, "print the text"},
    {"\\?", "", ARGUMENT_NONE, show_help, "show this help"},
    {"\\q", "", ARGUMENT_NONE, quit, "quit"},
};

static void show_help(UNUSED Shell *shell, UNUSED const char *argument) {
    printf("  %-18s %s\n", "STATEMENT;", "run it on the session " MAIN_SESSION);
    printf("  %-18s %s\n", "NAME: STATEMENT;", "run it on the session NAME, opened on first use");
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        printf("  %-18s %s\n", error_format("%s %s", commands[i].name, commands[i].operand),
               commands[i].help);
}

const char *backslash_name(size_t index) {
    return index < COUNT_OF(commands) ? commands[index].name : NULL;
}

/* The rest of the line, less the space, quotes or semicolon that habit puts around it. */
static const char *read_argument(Arena *arena, const char *text) {
    text += strspn(text, " \t");
    size_t length = strlen(text);
    while (length > 0 && strchr(" \t;", text[length - 1]))
        length--;
    if (length >= 2 && text[0] == '\'' && text[length - 1] == '\'')
        return arena_copy_text(arena, text + 1, length - 2);
    return arena_copy_text(arena, text, length);
}

static const char *expand_home(Arena *arena, const char *path) {
    char *expanded = tilde_expand(path);
    arena_on_reset(arena, free, expanded);
    return expanded;
}

void backslash_run(Shell *shell, const char *line) {
    size_t length = strcspn(line, " \t;");
    const char *name = arena_copy_text(shell->scratch, line, length);
    const char *argument = read_argument(shell->scratch, line + length);
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        const Command *command = &commands[i];
        if (strcmp(command->name, name) != 0)
            continue;
        if (command->argument == ARGUMENT_NONE && *argument)
            raise_error(SQLSTATE_SYNTAX_ERROR, "%s takes no argument", name);
        if (command->argument == ARGUMENT_FILE && !*argument)
            raise_error(SQLSTATE_SYNTAX_ERROR, "%s needs the name of a file", name);
        command->run(shell, command->argument == ARGUMENT_FILE
                                ? expand_home(shell->scratch, argument)
                                : argument);
        return;
    }
    raise_error(SQLSTATE_SYNTAX_ERROR, "unknown command %s; \\? lists the commands", name);
}
