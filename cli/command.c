#include "cli/command.h"

#include <errno.h>
#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void command_reject(const char *command, const char *format, ...) {
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "%s (try \"%s --help\")", message, command);
}

void command_reject_option(const char *command, int option, char **arguments) {
    const char *written = arguments[optind - 1];
    if (option == ':')
        command_reject(command, "option %s needs a value", written);
    if (optopt > 0 && optopt < OPTION_HELP && strncmp(written, "--", 2) != 0)
        command_reject(command, "unknown option -%c", optopt);
    command_reject(command, "unknown option %s", written);
}

/* Messages from libpq come with their own newline. */
static void print_line(const char *prefix, const char *text) {
    if (text && *text)
        fprintf(stderr, "%s%s%s", prefix, text, text[strlen(text) - 1] == '\n' ? "" : "\n");
}

void command_report(const Error *error) {
    fflush(stdout);
    print_line("weft: ", error->message);
    print_line("", error->detail);
    print_line("", error->hint);
}

int64_t command_read_number(const char *text, char terminator) {
    char *end;
    errno = 0;
    long long number = strtoll(text, &end, 10);
    return *text >= '0' && *text <= '9' && *end == terminator && errno == 0 ? number : -1;
}

int64_t command_parse_number(const char *command, const char *option, const char *text, int least) {
    int64_t number = command_read_number(text, '\0');
    if (number < least)
        command_reject(command, "%s takes a whole number from %d up, not \"%s\"", option, least,
                       text);
    return number;
}
