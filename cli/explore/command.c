/* cli/explore/command.c: weft explore. */
#include "cli/command.h"

#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/clock.h"
#include "cli/explore/patience.h"
#include "cli/explore/present.h"
#include "cli/explore/protocols.h"
#include "cli/explore/save.h"
#include "cli/private_server.h"
#include "cli/report/output.h"
#include "cli/text_file.h"

static const char help[] =
    "Usage: weft explore [OPTION]... FILE\n"
    "Plays every interleaving of a spec's steps, and reports the results and final\n"
    "tables that no serial order gives, deadlocks, and errors that only a race causes.\n"
    "It uses a private server unless -d names another. The file - is standard input.\n"
    "\n"
    "      --requests            each session is one unit, whatever its transactions\n"
    "      --sequence-order      the order of sequence values counts too\n"
    "      --protocols           also give the verdict under each isolation protocol\n"
    "      --save PATH           write each finding as a plain spec, to a file or folder\n"
    "      --report FILE         write the report as a web page too\n"
    "      --json[=FILE]         write it as JSON, by default to standard output\n"
    "      --limit N             past N interleavings, sample N (10000)\n"
    "      --seed N              repeat a sample\n"
    "      --shard I/N           play only the Ith of N parts, from 1\n"
    "  -c, --setting NAME=VALUE  a setting for the private server\n"
    "  -d, --dbname DATABASE     a database or a connection string; the search runs\n"
    "                            beside it, in a database that it creates and drops\n"
    "  -h, --host HOST\n"
    "  -p, --port PORT\n"
    "  -U, --username USER\n"
    "      --help\n"
    "\n"
    "The last line is \"verdict: safe\", or names what was found: anomaly, deadlock, error.\n"
    "Exit status: 0 if safe, 1 if something was found, 2 if it could not run.\n"
    "\n"
    "Examples:\n"
    "  weft explore checkout.spec\n"
    "  weft explore --protocols --save race.spec checkout.spec\n"
    "  weft explore -d postgresql://localhost/postgres checkout.spec\n";

static const char command[] = "weft explore";

enum { DEFAULT_LIMIT = 10000, FINDINGS_OF_A_KIND = 5, SEED_RANGE = 1000000, MOST_SHARDS = 100000 };

typedef struct Request {
    Arena *arena;
    Plan plan;
    ServerOptions server;
    ReportPaths paths;
    const char *spec_path, *save_path;
    bool compares_protocols, help;
    int status;
} Request;

/* Options */

enum {
    OPTION_REQUESTS = OPTION_FIRST_OWN,
    OPTION_SEQUENCE_ORDER,
    OPTION_PROTOCOLS,
    OPTION_SAVE,
    OPTION_REPORT,
    OPTION_JSON,
    OPTION_LIMIT,
    OPTION_SEED,
    OPTION_SHARD,
};

static const struct option long_options[] = {
    {"requests", no_argument, NULL, OPTION_REQUESTS},
    {"sequence-order", no_argument, NULL, OPTION_SEQUENCE_ORDER},
    {"protocols", no_argument, NULL, OPTION_PROTOCOLS},
    {"save", required_argument, NULL, OPTION_SAVE},
    {"report", required_argument, NULL, OPTION_REPORT},
    {"json", optional_argument, NULL, OPTION_JSON},
    {"limit", required_argument, NULL, OPTION_LIMIT},
    {"seed", required_argument, NULL, OPTION_SEED},
    {"shard", required_argument, NULL, OPTION_SHARD},
    {"setting", required_argument, NULL, 'c'},
    ADDRESS_OPTIONS,
    {"help", no_argument, NULL, OPTION_HELP},
    {0},
};

static Shard parse_shard(const char *text) {
    int64_t number = command_read_number(text, '/');
    int64_t count = number > 0 ? command_read_number(strchr(text, '/') + 1, '\0') : 0;
    if (number < 1 || number > count || count > MOST_SHARDS)
        command_reject(command, "--shard takes I/N, with I from 1 to N, not \"%s\"", text);
    return (Shard){(int)number - 1, (int)count};
}

static bool take_option(Request *request, int option) {
    SearchOptions *search = &request->plan.search;
    if (option == OPTION_REQUESTS)
        request->plan.requests = true;
    else if (option == OPTION_SEQUENCE_ORDER)
        request->plan.sequence_order = true;
    else if (option == OPTION_PROTOCOLS)
        request->compares_protocols = true;
    else if (option == OPTION_SAVE)
        request->save_path = optarg;
    else if (option == OPTION_REPORT)
        request->paths.html = optarg;
    else if (option == OPTION_JSON)
        request->paths.json = optarg ? optarg : "-";
    else if (option == OPTION_LIMIT)
        search->limit = command_parse_number(command, "--limit", optarg, 1);
    else if (option == OPTION_SEED)
        search->seed = (uint64_t)command_parse_number(command, "--seed", optarg, 0);
    else if (option == OPTION_SHARD)
        search->shard = parse_shard(optarg);
    else if (option == OPTION_HELP)
        request->help = true;
    else if (option == 'c')
        server_options_add_setting(request->arena, &request->server, optarg);
    else
        return address_set_option(&request->plan.address, option, optarg);
    return true;
}

/* Saving */

static bool is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

static int stem_length(const char *path) {
    const char *name = strrchr(path, '/'), *dot = strrchr(name ? name : path, '.');
    return (int)(dot ? (size_t)(dot - path) : strlen(path));
}

/* FILE.spec, FILE-2.spec and so on, or in a folder NAME-1.spec and so on. */
static const char *save_path_of(Arena *arena, const Request *request, int number) {
    const char *path = request->save_path;
    if (is_folder(path)) {
        const char *slash = strrchr(request->spec_path, '/');
        const char *name = slash ? slash + 1 : request->spec_path;
        name = strcmp(name, "-") == 0 ? "finding" : name;
        return arena_format(arena, "%s%s%.*s-%d.spec", path,
                            path[strlen(path) - 1] == '/' ? "" : "/", stem_length(name), name,
                            number);
    }
    int stem = stem_length(path);
    return number == 1 ? path : arena_format(arena, "%.*s-%d%s", stem, path, number, path + stem);
}

static void refuse_to_overwrite_spec(const Request *request, const char *path) {
    struct stat spec, other;
    if (path && stat(request->spec_path, &spec) == 0 && stat(path, &other) == 0 &&
        spec.st_dev == other.st_dev && spec.st_ino == other.st_ino)
        raise_error(SQLSTATE_IO_ERROR, "\"%s\" is the spec itself, and is not overwritten", path);
}

static void check_paths(const Request *request) {
    const char *saved = request->save_path ? save_path_of(request->arena, request, 1) : NULL;
    if (saved && strcmp(saved, "-") == 0)
        command_reject(command, "--save takes a file or a folder");
    report_check_paths(request->paths);
    report_check_paths((ReportPaths){saved});
    const char *paths[] = {saved, request->paths.html, request->paths.json};
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        refuse_to_overwrite_spec(request, paths[i]);
}

static void save_finding(Arena *arena, const Request *request, const Group *group, Finding *finding,
                         int number) {
    SaveOptions options = {present_summary(arena, finding), .shown_tables = group->flaw->tables};
    for (int i = 0; i < request->server.settings.count; i++)
        options.comment = arena_format(arena, "%s\nThe server had -c %s.", options.comment,
                                       (const char *)request->server.settings.items[i]);
    finding->spec_path = save_path_of(arena, request, number);
    refuse_to_overwrite_spec(request, finding->spec_path);
    text_file_write(finding->spec_path, save_history(arena, group->history, options));
}

/* Exploring */

/* PGOPTIONS, PGTZ and the rest would make the verdict depend on the shell that it was asked in. */
static void forget_client_variables(void) {
    for (char **entry = environ; *entry;) {
        char **next = entry + 1;
        if (strncmp(*entry, "PG", 2) == 0 && strchr(*entry, '=') &&
            unsetenv(error_format("%.*s", (int)strcspn(*entry, "="), *entry)) == 0)
            next = environ;
        entry = next;
    }
}

static void fill_report(Arena *arena, const Request *request, Report *report) {
    Arena *search = arena_create_child(arena);
    const Exploration *exploration = exploration_run(search, &request->plan);
    List groups = exploration->search->groups;
    for (int i = 0; i < groups.count; i++) {
        const Group *group = groups.items[i];
        Finding *finding = present_group(arena, report, exploration->program->stage, group);
        if (request->save_path)
            save_finding(arena, request, group, finding, i + 1);
    }
    exploration_describe(arena, exploration, report);
    report->verdict = present_verdict(arena, exploration->search);
    arena_reset(search); /* Its teardown must come before the next search's setup. */
    if (request->compares_protocols)
        protocols_compare(arena, &request->plan, report);
}

static void explore(void *argument) {
    Request *request = argument;
    Arena *arena = request->arena;
    request->plan.spec =
        spec_parse(arena, request->spec_path, text_file_read(arena, request->spec_path));
    check_paths(request);
    patience_catch_signals();
    PrivateServer *server = NULL;
    if (!address_is_given(&request->plan.address)) {
        forget_client_variables();
        request->server.is_unshared = true;
        server = private_server_start(arena, &request->server);
        request->plan.lockstep = lockstep_start(arena, server->pid);
        request->plan.address = server->address;
    }
    Arena *work = arena_create_child(arena);
    Report report = {command, request->spec_path};
    fill_report(work, request, &report);
    report_write(work, &report, request->paths, stdout);
    request->status = report.findings.count ? STATUS_FAILED : STATUS_OK;
    arena_reset(work);
    if (server && !private_server_stop(server))
        request->status = STATUS_TROUBLE;
}

int explore_command(Arena *arena, int count, char **arguments) {
    Request request = {arena,
                       .plan.search = {DEFAULT_LIMIT, (uint64_t)clock_timestamp_us() % SEED_RANGE,
                                       .most_groups = FINDINGS_OF_A_KIND, .shrinks = true}};
    for (int option;
         (option = getopt_long(count, arguments, ":c:d:h:p:U:", long_options, NULL)) != -1;) {
        if (!take_option(&request, option))
            command_reject_option(command, option, arguments);
    }
    if (request.help) {
        fputs(help, stdout);
        return STATUS_OK;
    }
    if (count - optind != 1)
        command_reject(command, optind == count ? "no spec file given" : "it takes one spec file");
    if (address_is_given(&request.plan.address) && request.server.settings.count > 0)
        command_reject(command, "-c is for a private server, and another is named: put the "
                                "setting in PGOPTIONS");
    request.spec_path = arguments[optind];
    const Error *error = error_catch(explore, &request);
    if (error && patience_signal())
        return STATUS_SIGNAL + patience_signal();
    if (error)
        error_raise(error);
    return request.status;
}
