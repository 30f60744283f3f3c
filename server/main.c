/* weftd: reads its flags, starts the engine, and serves clients until it is told to stop. */
#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>

#include "base/memory.h"
#include "executor/login.h"
#include "server/first_user.h"
#include "server/flags.h"
#include "server/memory_limit.h"
#include "server/workers.h"
#include "types/time/shown_clock.h"
#include "types/time/zone.h"

enum { EXIT_STOPPED, EXIT_CANNOT_START, EXIT_BAD_FLAG, EXIT_PORT_BUSY };

typedef struct Program {
    int argument_count;
    char **arguments;
    bool flags_are_good, has_engine;
    Arena *arena;
    SettingStore *settings;
    Tls tls;
    Listeners listeners;
    Server server;
} Program;

/* Threads inherit the mask, which leaves these signals to sigwait. */
static sigset_t block_stop_signals(void) {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGQUIT);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    return signals;
}

/* The usual soft limit of 1024 files is there for select(), which nothing here uses. */
static void raise_file_limit(void) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0)
        return;
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
}

static void start_tls(Program *program) {
    const Settings *values = setting_store_values(program->settings);
    bool has_files = *values->ssl_cert_file || *values->ssl_key_file;
    if (has_files && setting_is_default(program->settings, "ssl"))
        setting_set(program->settings, "ssl", "on", SCOPE_SERVER);
    if (!values->ssl && !values->require_tls)
        return;
    if (!values->ssl || !*values->ssl_cert_file || !*values->ssl_key_file)
        raise_error(SQLSTATE_CONFIG_FILE_ERROR,
                    "TLS needs ssl_cert_file and ssl_key_file, and ssl must not be off");
    tls_load(&program->tls, values->ssl_cert_file, values->ssl_key_file);
    program->server.tls = &program->tls;
}

static void start_engine(Program *program) {
    FirstUser user = first_user_read(program->arena);
    engine_start(&(EngineRequest){program->settings, user.name, user.database, user.verifier});
    program->has_engine = true;
    if (setting_is_default(program->settings, "weft.max_memory"))
        setting_set(program->settings, "weft.max_memory",
                    arena_format(program->arena, "%dMB", default_memory_limit_mb()), SCOPE_SERVER);
    memory_set_limit((size_t)setting_store_values(program->settings)->max_memory_kb * 1024);
}

static void start_listening(Program *program) {
    bool may_face_network =
        setting_store_values(program->settings)->trust_all || login_first_superuser_has_password();
    listeners_open(&program->listeners, program->arena, program->settings, may_face_network);
    setting_set(program->settings, "port",
                arena_format(program->arena, "%d", program->listeners.port), SCOPE_SERVER);
}

static const char *login_rule(const Settings *settings) {
    if (settings->trust_all)
        return "weft.trust_all is on, so anyone who can connect is trusted";
    if (login_first_superuser_has_password())
        return "every login needs a password";
    return "no password is set, so connections from this machine are trusted";
}

static void run(void *argument) {
    Program *program = argument;
    program->arena = arena_create();
    program->server.settings = program->settings = setting_store_create();
    setting_store_add_check(program->settings, "TimeZone", zone_canonical_name);
    setting_store_add_check(program->settings, "weft.clock", shown_clock_check);
    if (!flags_parse(program->settings, program->argument_count, program->arguments))
        return;
    program->flags_are_good = true;

    sigset_t stop_signals = block_stop_signals();
    transport_install_signals();
    signal(SIGXFSZ, SIG_IGN); /* A file that may not grow is then an error like any other. */
    raise_file_limit();
    memory_tune_allocator();
    scram_random(program->server.decoy_key, sizeof program->server.decoy_key);
    start_tls(program);
    start_engine(program);
    start_listening(program);

    const char *place = listeners_describe(&program->listeners, program->arena);
    const char *rule = login_rule(setting_store_values(program->settings));
    Workers *workers = workers_start(&program->server, &program->listeners);
    const char *path = setting_store_values(program->settings)->data_directory;
    fprintf(stderr, "weftd: %s%s\nweftd: %s\nweftd: ready on %s\n",
            *path ? "data is kept in "
                  : "all data is in memory, and nothing is kept when the server stops",
            path, rule, place);
    int signal_number;
    sigwait(&stop_signals, &signal_number);
    workers_stop(workers);
}

static void stop_engine(void *argument UNUSED) {
    engine_stop();
}

static int report_failure(const Program *program, const Error *error) {
    const char *advice = error->hint ? error->hint : error->detail;
    fprintf(stderr, "weftd: %s%s%s\n", error->message, advice ? ". " : "", advice ? advice : "");
    if (!program->flags_are_good)
        return EXIT_BAD_FLAG;
    return strcmp(error->sqlstate, SQLSTATE_OBJECT_IN_USE) == 0 ? EXIT_PORT_BUSY
                                                                : EXIT_CANNOT_START;
}

int main(int argument_count, char **arguments) {
    Program program = {.argument_count = argument_count, .arguments = arguments};
    const Error *error = error_catch(run, &program);
    int status = error ? report_failure(&program, error) : EXIT_STOPPED;
    error = program.has_engine ? error_catch(stop_engine, NULL) : NULL;
    if (error)
        status = report_failure(&program, error);
    listeners_close(&program.listeners);
    tls_unload(&program.tls);
    if (program.settings)
        setting_store_destroy(program.settings);
    if (program.arena)
        arena_destroy(program.arena);
    return status;
}
