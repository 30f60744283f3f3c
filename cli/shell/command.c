/* cli/shell/command.c: weft with no subcommand. */
#include "cli/command.h"

#include <getopt.h>
#include <langinfo.h>
#include <locale.h>
#include <signal.h>
#include <unistd.h>

#include "cli/private_server.h"
#include "cli/shell/input.h"
#include "cli/shell/terminal.h"

static const char help[] =
    "Usage: weft [OPTION]... [CONNECTION_STRING]   an SQL shell\n"
    "       weft spec [OPTION]... FILE...          run isolation specs\n"
    "       weft explore [OPTION]... FILE          find the races in a spec\n"
    "       weft run [OPTION]... -- COMMAND...     run a command with a server of its own\n"
    "       weft schedule [OPTION]... SCHEDULE     classify or play a textbook schedule\n"
    "\n"
    "The shell starts a private in-memory server, unless its arguments name another.\n"
    "\"NAME: STATEMENT;\" runs on a connection of that name, so one terminal can hold\n"
    "several transactions. \\? lists the shell's commands.\n"
    "\n"
    "  -c, --command TEXT        run these statements and commands; may be repeated\n"
    "  -f, --file FILE           run a script; may be repeated; - is standard input\n"
    "      --stop-on-error       end a script at its first error\n"
    "      --setting NAME=VALUE  a setting for the private server\n"
    "  -d, --dbname DATABASE     a database or a connection string\n"
    "  -h, --host HOST\n"
    "  -p, --port PORT\n"
    "  -U, --username USER\n"
    "  -A, --no-align            separate values with | and do not pad them\n"
    "  -t, --tuples-only         no headings and no row counts\n"
    "  -x, --expanded            show each value on a line of its own\n"
    "  -q, --quiet               no command tags and no greeting\n"
    "      --help, --version\n"
    "\n"
    "Exit status: 0 if all is well, 1 if a statement of a script failed, 2 if it could\n"
    "not run.\n"
    "\n"
    "Examples:\n"
    "  weft\n"
    "  weft --setting weft.serializable=2pl -f transfer.sql\n"
    "  weft postgresql://me@localhost/shop -c 'SELECT count(*) FROM orders'\n"
    "  weft spec --help\n"
    "  weft explore --help\n"
    "  weft run --help\n"
    "  weft schedule --help\n";

typedef struct Source {
    void (*run)(Shell *shell, const char *argument);
    const char *argument;
} Source;

typedef struct ShellOptions {
    Shell shell;
    Address address;
    ServerOptions server;
    List sources;
    const char *answer; /* To --help or --version. */
} ShellOptions;

enum { OPTION_VERSION = OPTION_FIRST_OWN, OPTION_STOP_ON_ERROR };

static const struct option long_options[] = {
    {"command", required_argument, NULL, 'c'},
    {"file", required_argument, NULL, 'f'},
    {"stop-on-error", no_argument, NULL, OPTION_STOP_ON_ERROR},
    {"setting", required_argument, NULL, OPTION_SETTING},
    ADDRESS_OPTIONS,
    {"no-align", no_argument, NULL, 'A'},
    {"tuples-only", no_argument, NULL, 't'},
    {"expanded", no_argument, NULL, 'x'},
    {"quiet", no_argument, NULL, 'q'},
    {"help", no_argument, NULL, OPTION_HELP},
    {"version", no_argument, NULL, OPTION_VERSION},
    {0},
};

static void add_source(Arena *arena, ShellOptions *options, Source source) {
    list_append(arena, &options->sources, arena_copy(arena, &source, sizeof source));
}

static bool take_option(Arena *arena, ShellOptions *options, int option) {
    if (option == 'c' || option == 'f')
        add_source(arena, options,
                   (Source){option == 'c' ? input_run_text : input_run_file, optarg});
    else if (option == OPTION_STOP_ON_ERROR)
        options->shell.stop_on_error = true;
    else if (option == OPTION_SETTING)
        server_options_add_setting(arena, &options->server, optarg);
    else if (option == 'A')
        options->shell.style.unaligned = true;
    else if (option == 't')
        options->shell.style.rows_only = true;
    else if (option == 'x')
        options->shell.style.expanded = true;
    else if (option == 'q')
        options->shell.quiet = true;
    else if (option == OPTION_HELP || option == OPTION_VERSION)
        options->answer = option == OPTION_HELP ? help : "weft " WEFT_VERSION "\n";
    else
        return address_set_option(&options->address, option, optarg);
    return true;
}

static void parse_options(Arena *arena, ShellOptions *options, int count, char **arguments) {
    for (int option;
         (option = getopt_long(count, arguments, ":c:f:d:h:p:U:Atxq", long_options, NULL)) != -1;) {
        if (!take_option(arena, options, option))
            command_reject_option("weft", option, arguments);
    }
    for (; optind < count; optind++) {
        /* A bare word is not taken for a database, since it is more often a mistyped command. */
        const char *word = arguments[optind];
        if (!strchr(word, '=') && !strstr(word, "://"))
            command_reject("weft", "\"%s\" is not a command or a connection string", word);
        if (options->address.database)
            command_reject("weft", "the database is given twice");
        options->address.database = word;
    }
    if (address_is_given(&options->address) && options->server.settings.count > 0)
        command_reject("weft", "--setting is for a private server, and another is named");
}

/* The server's text is UTF-8, and widths come from the locale. */
static void use_utf8(void) {
    if (!setlocale(LC_CTYPE, "") || strcmp(nl_langinfo(CODESET), "UTF-8") != 0)
        setlocale(LC_CTYPE, "C.UTF-8");
}

static void greet(const Shell *shell, const PrivateServer *server) {
    const PGconn *link = shell_find_session(shell, MAIN_SESSION)->connection->link;
    if (server)
        printf("weft %s, with a private server on port %s. Nothing is kept after you quit.\n",
               WEFT_VERSION, PQport(link));
    else
        printf("weft %s, connected to %s on %s:%s as %s.\n", WEFT_VERSION, PQdb(link), PQhost(link),
               PQport(link), PQuser(link));
    puts("\"a: BEGIN;\" runs on a connection named a. \\? lists the commands, and \\q quits.");
}

int shell_command(Arena *arena, int count, char **arguments) {
    ShellOptions options = {0};
    parse_options(arena, &options, count, arguments);
    if (options.answer) {
        fputs(options.answer, stdout);
        return STATUS_OK;
    }
    use_utf8();
    Shell *shell = &options.shell;
    shell->interactive = options.sources.count == 0 && isatty(STDIN_FILENO);
    if (options.sources.count == 0 && !shell->interactive)
        add_source(arena, &options, (Source){input_run_file, "-"});

    PrivateServer *server =
        address_is_given(&options.address) ? NULL : private_server_start(arena, &options.server);
    shell_open(shell, arena_create_child(arena), server ? &server->address : &options.address);
    shell->settings = options.server.settings;
    shell_catch_interrupts();
    if (shell->interactive && !shell->quiet)
        greet(shell, server);
    if (shell->interactive)
        terminal_run(shell);
    for (int i = 0; i < options.sources.count && !shell->stopping && !shell->interrupted; i++) {
        const Source *source = options.sources.items[i];
        source->run(shell, source->argument);
    }
    shell_close(shell);
    if (server && !private_server_stop(server))
        return STATUS_TROUBLE;
    if (shell->interactive)
        return STATUS_OK;
    return shell->interrupted ? STATUS_SIGNAL + SIGINT : shell->failed ? STATUS_FAILED : STATUS_OK;
}
