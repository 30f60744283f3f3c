/* cli/spec/command.c: weft spec. */
#include "cli/command.h"

#include <getopt.h>
#include <stdlib.h>

#include "base/clock.h"
#include "cli/private_server.h"
#include "cli/spec/expected.h"
#include "cli/spec/junit.h"
#include "cli/spec/runner.h"
#include "cli/text_file.h"

static const char help[] =
    "Usage: weft spec [OPTION]... FILE...\n"
    "Runs isolation specs, and prints what PostgreSQL's isolationtester prints.\n"
    "It uses the server that the options or the PG* variables name, and otherwise\n"
    "a new private one for each file. The file - is standard input.\n"
    "\n"
    "      --check               compare with the expected files, and show a diff\n"
    "      --update              rewrite the expected files that do not match\n"
    "      --junit FILE          write a JUnit report; implies --check\n"
    "  -c, --setting NAME=VALUE  a setting for the private server\n"
    "      --private             use a private server whatever the PG* variables say\n"
    "  -d, --dbname DATABASE     a database or a connection string\n"
    "  -h, --host HOST\n"
    "  -p, --port PORT\n"
    "  -U, --username USER\n"
    "      --help\n"
    "\n"
    "DIR/specs/NAME.spec is compared with DIR/expected/NAME.out, any other spec with\n"
    "NAME.out beside it. NAME_1.out to NAME_9.out are alternatives.\n"
    "Exit status: 0 if all is well, 1 if a spec failed, 2 if one could not run.\n"
    "\n"
    "Examples:\n"
    "  weft spec write-skew.spec\n"
    "  weft spec -c weft.serializable=2pl write-skew.spec\n"
    "  weft spec --check -d postgresql://localhost/test specs/*.spec\n";

typedef struct SpecOptions {
    bool check, update, private, help;
    const char *junit_path;
    Address address;
    ServerOptions server;
} SpecOptions;

typedef struct Job {
    Arena *arena; /* Ends with the file. */
    const SpecOptions *options;
    Outcome *outcome;
    bool updated;
} Job;

enum { OPTION_CHECK = OPTION_FIRST_OWN, OPTION_UPDATE, OPTION_JUNIT, OPTION_PRIVATE };

static const struct option long_options[] = {
    {"check", no_argument, NULL, OPTION_CHECK},
    {"update", no_argument, NULL, OPTION_UPDATE},
    {"junit", required_argument, NULL, OPTION_JUNIT},
    {"private", no_argument, NULL, OPTION_PRIVATE},
    {"setting", required_argument, NULL, 'c'},
    ADDRESS_OPTIONS,
    {"help", no_argument, NULL, OPTION_HELP},
    {0},
};

static SpecOptions parse_options(Arena *arena, int count, char **arguments) {
    SpecOptions options = {0};
    for (int option;
         (option = getopt_long(count, arguments, ":c:d:h:p:U:", long_options, NULL)) != -1;) {
        if (option == OPTION_CHECK)
            options.check = true;
        else if (option == OPTION_UPDATE)
            options.update = true;
        else if (option == OPTION_JUNIT)
            options.junit_path = optarg;
        else if (option == OPTION_PRIVATE)
            options.private = true;
        else if (option == OPTION_HELP)
            options.help = true;
        else if (option == 'c')
            server_options_add_setting(arena, &options.server, optarg);
        else if (!address_set_option(&options.address, option, optarg))
            command_reject_option("weft spec", option, arguments);
    }
    return options;
}

static bool environment_names_server(void) {
    static const char *const names[] = {"PGHOST", "PGHOSTADDR", "PGPORT", "PGDATABASE",
                                        "PGSERVICE"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const char *value = getenv(names[i]);
        if (value && *value)
            return true;
    }
    return false;
}

static void resolve_options(SpecOptions *options) {
    bool named = address_is_given(&options->address);
    if (options->check && options->update)
        command_reject("weft spec", "--check and --update exclude each other");
    if (options->private && named)
        command_reject("weft spec", "--private excludes -d, -h, -p and -U");
    options->private |= !named && !environment_names_server();
    if (!options->private && options->server.settings.count > 0)
        command_reject("weft spec", "-c is for a private server, and another is named: "
                                    "use --private, or put the setting in PGOPTIONS");
    options->check |= options->update || options->junit_path;
}

static void fail(Outcome *outcome, int status, const char *summary, const char *details) {
    outcome->status = status;
    outcome->summary = summary;
    outcome->details = details;
}

static void play(Job *job, FILE *output, FILE *warnings) {
    const char *path = job->outcome->path;
    const Spec *spec = spec_parse(job->arena, path, text_file_read(job->arena, path));
    if (spec->addition_line)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "%s:%d: into, require and invariant are for weft explore, whose --save writes "
                    "a plain spec",
                    path, spec->addition_line);
    PrivateServer *server =
        job->options->private ? private_server_start(job->arena, &job->options->server) : NULL;
    Arena *connections = arena_create_child(job->arena);
    if (!spec_run(connections, spec, server ? &server->address : &job->options->address, output,
                  warnings))
        fail(job->outcome, STATUS_FAILED, "a permutation cannot be run to its end", "");
    arena_reset(connections);
    if (server && !private_server_stop(server))
        raise_error(SQLSTATE_INTERNAL_ERROR, "%s: the server did not end cleanly", path);
}

static void print_file(void *job) {
    play(job, stdout, stderr);
}

static void check_file(void *argument) {
    Job *job = argument;
    Arena *arena = job->arena;
    Outcome *outcome = job->outcome;
    if (strcmp(outcome->path, "-") == 0)
        raise_error(SQLSTATE_UNDEFINED_FILE, "standard input has no expected file");
    Buffer *captured = ARENA_NEW(arena, Buffer);
    captured->arena = arena;
    FILE *stream = text_stream_open(arena, captured);
    play(job, stream, stream);

    const char *output = buffer_string(captured), *path = expected_path(arena, outcome->path);
    const char *diff = expected_compare(arena, path, output);
    if (outcome->status != STATUS_OK) {
        outcome->details = diff && *diff ? diff : output;
    } else if (job->options->update && (!diff || *diff)) {
        expected_write(arena, path, output);
        job->updated = true;
    } else if (!diff) {
        fail(outcome, STATUS_FAILED, "there is no expected file",
             arena_format(arena, "%s does not exist; --update writes it\n", path));
    } else if (*diff) {
        fail(outcome, STATUS_FAILED, "the output differs", diff);
    }
}

static void run_file(Arena *arena, const SpecOptions *options, Outcome *outcome) {
    int64_t start_us = clock_monotonic_us();
    Job job = {arena_create_child(arena), options, outcome};
    const Error *error = error_catch(options->check ? check_file : print_file, &job);
    if (error)
        fail(outcome, STATUS_TROUBLE, "it could not run", arena_copy_string(arena, error->message));
    else
        outcome->details = arena_copy_string(arena, outcome->details);
    outcome->seconds = (double)(clock_monotonic_us() - start_us) / 1e6;
    if (options->check) {
        static const char *const labels[] = {"ok", "FAILED", "ERROR"};
        printf("%-7s %s\n%s", job.updated ? "updated" : labels[outcome->status], outcome->path,
               error ? "" : outcome->details);
    }
    if (error)
        command_report(error);
    fflush(stdout);
    arena_reset(job.arena);
}

int spec_command(Arena *arena, int count, char **arguments) {
    SpecOptions options = parse_options(arena, count, arguments);
    if (options.help) {
        fputs(help, stdout);
        return STATUS_OK;
    }
    resolve_options(&options);
    int file_count = count - optind, passed = 0, status = STATUS_OK;
    if (file_count == 0)
        command_reject("weft spec", "no spec file given");
    Outcome *outcomes = ARENA_ARRAY(arena, Outcome, file_count);
    for (int i = 0; i < file_count; i++) {
        const char *path = arguments[optind + i];
        outcomes[i] = (Outcome){path, expected_spec_name(arena, path), .details = ""};
        run_file(arena, &options, &outcomes[i]);
        passed += outcomes[i].status == STATUS_OK;
        status = MAXIMUM(status, outcomes[i].status);
    }
    if (options.check)
        printf("%d passed, %d failed\n", passed, file_count - passed);
    if (options.junit_path)
        text_file_write(options.junit_path, junit_format(arena, outcomes, file_count));
    return status;
}
