/* cli/main.c: picks the subcommand, and turns what it raises into a message and a status. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "cli/command.h"

typedef struct Subcommand {
    const char *name;
    int (*run)(Arena *arena, int count, char **arguments);
} Subcommand;

static const Subcommand subcommands[] = {
    {"explore", explore_command},
    {"run", run_command},
    {"schedule", schedule_command},
    {"spec", spec_command},
};

typedef struct Invocation {
    Arena *arena;
    int count;
    char **arguments;
    int status;
} Invocation;

static void dispatch(void *argument) {
    Invocation *call = argument;
    for (size_t i = 0; i < COUNT_OF(subcommands) && call->count > 1; i++) {
        if (strcmp(call->arguments[1], subcommands[i].name) == 0) {
            call->status = subcommands[i].run(call->arena, call->count - 1, call->arguments + 1);
            return;
        }
    }
    call->status = shell_command(call->arena, call->count, call->arguments);
}

int main(int count, char **arguments) {
    Invocation call = {arena_create(), count, arguments, STATUS_TROUBLE};
    const Error *error = error_catch(dispatch, &call);
    if (error)
        command_report(error);
    arena_destroy(call.arena);
    if (fflush(stdout) != 0) {
        fprintf(stderr, "weft: could not write the output: %s\n", strerror(errno));
        return STATUS_TROUBLE;
    }
    return call.status;
}
