/* cli/run.c: weft run gives a command a server of its own. */
#include <getopt.h>
#include <stdlib.h>

#include "cli/child.h"
#include "cli/command.h"
#include "cli/private_server.h"
#include "cli/races/hunt.h"
#include "cli/report/output.h"
#include "cli/report/watch.h"
#include "cli/shell/input.h"

static const char help[] =
    "Usage: weft run [OPTION]... -- COMMAND [ARGUMENT]...\n"
    "Starts a private in-memory server on a free port, runs the command with PGHOST,\n"
    "PGPORT, PGUSER, PGDATABASE and DATABASE_URL set to reach it, and stops the server.\n"
    "\n"
    "  -c, --setting NAME=VALUE  a setting for the server; may be repeated\n"
    "      --init FILE           run this SQL script first; may be repeated\n"
    "      --log FILE            keep the server's log in this file\n"
    "      --watch               report the anomalies that happen, on standard error\n"
    "      --races               replay the command's transactions against each other, and\n"
    "                            report what would go wrong if two arrived together\n"
    "      --report FILE         write either report as a web page too\n"
    "      --json[=FILE]         write it as JSON too, by default to standard output\n"
    "      --help\n"
    "\n"
    "With --races:\n"
    "      --possible            list the possible races too, and not only the likely\n"
    "      --save FOLDER         save a spec for each, with its data, that runs on PostgreSQL\n"
    "      --baseline FILE       leave out the findings whose fingerprints are in this file\n"
    "      --update-baseline     add the new findings to that file, and pass\n"
    "      --budget SECONDS      stop replaying after this long (default 120)\n"
    "\n"
    "Signals are passed on. The exit status is the command's, or 128 plus the signal\n"
    "that ended it; 127 if it was not found, 126 if it could not be run, and 2 if the\n"
    "server or a script failed. It is 66 if the command passed but something was found.\n"
    "\n"
    "Examples:\n"
    "  weft run -- psql\n"
    "  weft run --init schema.sql -- pytest\n"
    "  weft run --races --save races -- ./manage.py test\n"
    "  weft run --watch --report anomalies.html -- ./load-test\n"
    "  weft run -c default_transaction_isolation=serializable -- make test\n";

enum { STATUS_FOUND = 66 }; /* As when ThreadSanitizer reports a race. */
enum {
    OPTION_INIT = OPTION_FIRST_OWN,
    OPTION_LOG,
    OPTION_WATCH,
    OPTION_REPORT,
    OPTION_JSON,
    OPTION_RACES,
    OPTION_POSSIBLE, /* From here on, they need --races. */
    OPTION_SAVE,
    OPTION_BASELINE,
    OPTION_UPDATE_BASELINE,
    OPTION_BUDGET,
};
enum { DEFAULT_BUDGET_SECONDS = 120 };

static const struct option long_options[] = {
    {"setting", required_argument, NULL, 'c'},
    {"init", required_argument, NULL, OPTION_INIT},
    {"log", required_argument, NULL, OPTION_LOG},
    {"watch", no_argument, NULL, OPTION_WATCH},
    {"report", required_argument, NULL, OPTION_REPORT},
    {"json", optional_argument, NULL, OPTION_JSON},
    {"races", no_argument, NULL, OPTION_RACES},
    {"possible", no_argument, NULL, OPTION_POSSIBLE},
    {"save", required_argument, NULL, OPTION_SAVE},
    {"baseline", required_argument, NULL, OPTION_BASELINE},
    {"update-baseline", no_argument, NULL, OPTION_UPDATE_BASELINE},
    {"budget", required_argument, NULL, OPTION_BUDGET},
    {"help", no_argument, NULL, OPTION_HELP},
    {0},
};

typedef struct Run {
    Arena *arena;
    char **command;
    ServerOptions options;
    List scripts;
    bool watches, hunts, has_hunt_option;
    HuntOptions hunt_options;
    Hunt *hunt;
    ReportPaths paths;
    PrivateServer *server;
    bool found_something;
} Run;

static void run_script(Arena *parent, const Address *address, const char *path) {
    Arena *arena = arena_create_child(parent);
    Shell shell = {.quiet = true, .silent = true, .stop_on_error = true};
    shell_open(&shell, arena, address);
    input_run_file(&shell, path);
    shell_close(&shell);
    if (shell.failed)
        raise_error(SQLSTATE_DATA_EXCEPTION, "%s failed, so the command was not run", path);
    arena_reset(arena);
}

static void export_address(const Address *address) {
    setenv("PGHOST", address->host, true);
    setenv("PGPORT", address->port, true);
    setenv("PGUSER", address->user, true);
    setenv("PGDATABASE", address->database, true);
    setenv("DATABASE_URL",
           error_format("postgresql://%s@%s:%s/%s", address->user, address->host, address->port,
                        address->database),
           true);
}

static char *join_words(Arena *arena, char **words) {
    Buffer text = {.arena = arena};
    for (int i = 0; words[i]; i++)
        buffer_format(&text, "%s%s", i ? " " : "", words[i]);
    return buffer_string(&text);
}

static void report_anomalies(void *argument) {
    Run *run = argument;
    Arena *arena = run->arena;
    Report report = {.tool = "weft run --watch", .subject = join_words(arena, run->command)};
    Connection *connection = connection_open(arena, &run->server->address, "watch");
    int count = watch_read_findings(arena, connection, "weft", &report);
    report_add_fact(arena, &report, "anomalies", error_format("%d", count));
    run->found_something = count > 0;
    report.verdict = count > 0 ? "anomaly" : "no anomaly seen";
    report_write(arena, &report, run->paths, stderr);
}

static void report_races(void *argument) {
    Run *run = argument;
    Report report = {.tool = "weft run --races", .subject = join_words(run->arena, run->command)};
    run->found_something = hunt_finish(run->hunt, &report) > 0;
    report_write(run->arena, &report, run->paths, stderr);
}

static void take_hunt_option(Run *run, int option) {
    HuntOptions *options = &run->hunt_options;
    run->has_hunt_option = true;
    if (option == OPTION_POSSIBLE)
        options->lists_possible = true;
    else if (option == OPTION_SAVE)
        options->save_folder = optarg;
    else if (option == OPTION_BASELINE)
        options->baseline_path = optarg;
    else if (option == OPTION_UPDATE_BASELINE)
        options->updates_baseline = true;
    else
        options->budget_seconds = command_parse_number("weft run", "--budget", optarg, 0);
}

static void check_options(const Run *run) {
    if ((run->paths.html || run->paths.json) && !run->watches && !run->hunts)
        command_reject("weft run", "--report and --json need --watch or --races");
    if (run->watches && run->hunts)
        command_reject("weft run", "--watch and --races do not go together");
    if (run->has_hunt_option && !run->hunts)
        command_reject("weft run", "--possible, --save, --baseline and --budget need --races");
    if (run->hunt_options.updates_baseline && !run->hunt_options.baseline_path)
        command_reject("weft run", "--update-baseline needs --baseline");
}

/* Returns false if there is nothing more to do. */
static bool parse_arguments(Run *run, int count, char **arguments) {
    for (int option; (option = getopt_long(count, arguments, "+:c:", long_options, NULL)) != -1;) {
        if (option == OPTION_HELP) {
            fputs(help, stdout);
            return false;
        }
        if (option == 'c')
            server_options_add_setting(run->arena, &run->options, optarg);
        else if (option == OPTION_INIT)
            list_append(run->arena, &run->scripts, optarg);
        else if (option == OPTION_LOG)
            run->options.log_path = optarg;
        else if (option == OPTION_WATCH)
            run->watches = true;
        else if (option == OPTION_REPORT)
            run->paths.html = optarg;
        else if (option == OPTION_JSON)
            run->paths.json = optarg ? optarg : "-";
        else if (option == OPTION_RACES)
            run->hunts = true;
        else if (option >= OPTION_POSSIBLE)
            take_hunt_option(run, option);
        else
            command_reject_option("weft run", option, arguments);
    }
    if (optind == count)
        command_reject("weft run", "no command given");
    check_options(run);
    run->command = arguments + optind;
    return true;
}

int run_command(Arena *arena, int count, char **arguments) {
    Run run = {.arena = arena, .hunt_options.budget_seconds = DEFAULT_BUDGET_SECONDS};
    if (!parse_arguments(&run, count, arguments))
        return STATUS_OK;
    report_check_paths(run.paths);
    if (run.watches) /* First, so that -c can choose another mode. */
        list_insert(arena, &run.options.settings, 0, "weft.watch=log");
    if (run.hunts) {
        run.hunt_options.settings = run.options.settings;
        run.hunt = hunt_prepare(arena, run.hunt_options);
        list_append(arena, &run.options.settings, "weft.record=on");
    }

    run.server = private_server_start(arena, &run.options);
    export_address(&run.server->address);
    for (int i = 0; i < run.scripts.count; i++)
        run_script(arena, &run.server->address, run.scripts.items[i]);
    if (run.hunts)
        hunt_begin(run.hunt, &run.server->address);
    int status = child_run(run.command);
    const Error *error = run.watches ? error_catch(report_anomalies, &run) : NULL;
    if (run.hunts && child_has_finished(status))
        error = error_catch(report_races, &run);
    if (error)
        command_report(error);
    bool ended_well = private_server_stop(run.server) && !error;
    if (status != STATUS_OK)
        return status;
    return !ended_well ? STATUS_TROUBLE : run.found_something ? STATUS_FOUND : STATUS_OK;
}
