/* cli/command.h: the subcommands of weft, and what they share.
 *
 * A subcommand returns its exit status. Whatever it raises is printed by main, which then exits
 * with STATUS_TROUBLE. */
#pragma once
#include <getopt.h>

#include "base/arena.h"
#include "base/error.h"

enum {
    STATUS_OK = 0,
    STATUS_FAILED = 1,   /* It ran, and something was wrong with the outcome. */
    STATUS_TROUBLE = 2,  /* It could not run. */
    STATUS_SIGNAL = 128, /* Plus the signal's number, as in a shell. */
};

/* Long options with no letter are numbered from here, and shared ones just below. */
enum { OPTION_HELP = 256, OPTION_SETTING, OPTION_FIRST_OWN };

/* The options that name a server, for getopt_long. address_set_option takes them. */
/* clang-format off */
#define ADDRESS_OPTIONS \
    {"dbname", required_argument, NULL, 'd'}, \
    {"host", required_argument, NULL, 'h'}, \
    {"port", required_argument, NULL, 'p'}, \
    {"username", required_argument, NULL, 'U'}
/* clang-format on */

int shell_command(Arena *arena, int count, char **arguments);
int spec_command(Arena *arena, int count, char **arguments);
int explore_command(Arena *arena, int count, char **arguments);
int run_command(Arena *arena, int count, char **arguments);
int schedule_command(Arena *arena, int count, char **arguments);

/* Raises for the '?' or ':' that getopt_long has just returned. */
_Noreturn void command_reject_option(const char *command, int option, char **arguments);
_Noreturn void command_reject(const char *command, const char *format, ...) PRINTF_LIKE(2);

/* The whole number that ends at the terminator, or -1 if there is none. */
int64_t command_read_number(const char *text, char terminator);
/* Rejects an option's value unless it is a whole number, and at least so much. */
int64_t command_parse_number(const char *command, const char *option, const char *text, int least);

/* Writes "weft: MESSAGE" and any detail and hint to standard error. */
void command_report(const Error *error);
