#include "cli/private_server.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/error.h"

enum {
    START_LIMIT_US = 60000000,
    STOP_LIMIT_US = 20000000,
    POLL_US = 500,
    LOG_TAIL_BYTES = 4000,
};

static const char ready_prefix[] = "weftd: ready on ";
static const char loopback[] = "127.0.0.1";
static const char socket_port[] = "5432"; /* It only names the socket, in a folder of its own. */

static const char *const client_variables[] = {
    "PGSERVICE",     "PGHOSTADDR",   "PGSSLMODE",     "PGCHANNELBINDING", "PGTARGETSESSIONATTRS",
    "PGREQUIRESSL",  "PGGSSENCMODE", "PGREQUIREAUTH", "PGSSLNEGOTIATION", "PGSSLROOTCERT",
    "PGSSLCERTMODE",
};

static const char *const server_variables[] = {"WEFT_PASSWORD", "WEFT_PASSWORD_FILE", "WEFT_USER",
                                               "WEFT_DATABASE"};

void server_options_add_setting(Arena *arena, ServerOptions *options, const char *setting) {
    if (setting[0] == '=' || !strchr(setting, '='))
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "a setting is written name=value, not \"%s\"",
                    setting);
    list_append(arena, &options->settings, setting);
}

/* The weftd beside this program is of the same version, so it comes before any on the PATH. */
static const char *server_program(Arena *arena) {
    char own[PATH_MAX];
    ssize_t length = readlink("/proc/self/exe", own, sizeof own);
    const char *slash = length > 0 ? memrchr(own, '/', (size_t)length) : NULL;
    const char *beside = slash ? arena_format(arena, "%.*s/weftd", (int)(slash - own), own) : NULL;
    return beside && access(beside, X_OK) == 0 ? beside : "weftd";
}

static char **server_arguments(Arena *arena, const ServerOptions *options, const char *folder) {
    const char *by_port[] = {"-h", loopback, "-p", "0", "-k", ""};
    const char *by_socket[] = {"-h", "", "-p", socket_port, "-k", folder};
    List arguments = list_of(arena, server_program(arena));
    for (size_t i = 0; i < COUNT_OF(by_port); i++)
        list_append(arena, &arguments, folder ? by_socket[i] : by_port[i]);
    for (int i = 0; i < options->settings.count; i++) {
        list_append(arena, &arguments, "-c");
        list_append(arena, &arguments, options->settings.items[i]);
    }
    list_append(arena, &arguments, NULL);
    return (char **)arguments.items;
}

static _Noreturn void become_server(char **arguments, int log, pid_t parent) {
    /* If the parent died before the request, no signal would ever come. */
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent)
        _exit(EXIT_FAILURE);
    setsid(); /* Ctrl-C at the terminal is meant for the client. */
    signal(SIGINT, SIG_DFL);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    for (size_t i = 0; i < COUNT_OF(server_variables); i++)
        unsetenv(server_variables[i]);
    dup2(log, STDOUT_FILENO);
    dup2(log, STDERR_FILENO);
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    execvp(arguments[0], arguments);
    dprintf(STDERR_FILENO, "could not run weftd, from beside weft or from the PATH: %s\n",
            strerror(errno));
    _exit(EXIT_FAILURE);
}

/* A file rather than a pipe, so that the server never waits for someone to read its log. */
static FILE *open_log(const char *path) {
    FILE *log = path ? fopen(path, "w+") : tmpfile();
    if (!log)
        raise_error(SQLSTATE_IO_ERROR, "could not create the server's log %s: %s",
                    path ? path : "in /tmp", strerror(errno));
    struct stat status;
    if (fstat(fileno(log), &status) != 0 || !S_ISREG(status.st_mode)) {
        fclose(log);
        raise_error(SQLSTATE_IO_ERROR, "the server's log must be a regular file");
    }
    fcntl(fileno(log), F_SETFD, FD_CLOEXEC);
    return log;
}

static void read_log_tail(const PrivateServer *server, char tail[LOG_TAIL_BYTES]) {
    struct stat status;
    off_t size = fstat(fileno(server->log), &status) == 0 ? status.st_size : 0;
    ssize_t length =
        pread(fileno(server->log), tail, LOG_TAIL_BYTES - 1, MAXIMUM(size - LOG_TAIL_BYTES + 1, 0));
    tail[MAXIMUM(length, 0)] = '\0';
}

static const char *find_port(Arena *arena, const char *log) {
    const char *line = strstr(log, ready_prefix);
    const char *end = line ? strchr(line, '\n') : NULL;
    if (!end)
        return NULL;
    const char *port = (const char *)memrchr(line, ':', (size_t)(end - line)) + 1;
    return arena_copy_text(arena, port, strspn(port, "0123456789"));
}

static const char *await_port(Arena *arena, PrivateServer *server) {
    int64_t deadline_us = clock_monotonic_us() + START_LIMIT_US;
    for (;;) {
        if (waitpid(server->pid, NULL, WNOHANG) != 0)
            server->pid = 0;
        char tail[LOG_TAIL_BYTES];
        read_log_tail(server, tail);
        if (server->pid == 0 || clock_monotonic_us() > deadline_us)
            error_raise(&(Error){.sqlstate = SQLSTATE_CANNOT_CONNECT_NOW,
                                 .message = "the private server did not start",
                                 .detail = tail});
        const char *port = find_port(arena, tail);
        if (port)
            return port;
        usleep(POLL_US);
    }
}

bool private_server_stop(PrivateServer *server) {
    if (server->pid == 0)
        return true;
    int status = 0;
    int64_t deadline_us = clock_monotonic_us() + STOP_LIMIT_US;
    kill(server->pid, SIGINT);
    while (waitpid(server->pid, &status, WNOHANG) == 0) {
        if (clock_monotonic_us() > deadline_us)
            kill(server->pid, SIGKILL);
        usleep(POLL_US);
    }
    server->pid = 0;
    if (status == 0)
        return true;
    char tail[LOG_TAIL_BYTES];
    read_log_tail(server, tail);
    fflush(stdout);
    fprintf(stderr, "weft: the private server ended with %s %d. The end of its log:\n%s",
            WIFSIGNALED(status) ? "signal" : "status",
            WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status), tail);
    return false;
}

static void release_server(void *argument) {
    PrivateServer *server = argument;
    private_server_stop(server);
    fclose(server->log);
    if (server->folder) {
        /* A server that crashed has left its socket. */
        unlink(error_format("%s/.s.PGSQL.%s", server->folder, socket_port));
        rmdir(server->folder);
    }
}

PrivateServer *private_server_start(Arena *arena, const ServerOptions *options) {
    for (size_t i = 0; i < COUNT_OF(client_variables); i++)
        unsetenv(client_variables[i]);
    signal(SIGCHLD, SIG_DFL); /* If it came to us ignored, no child could be waited for. */
    PrivateServer *server = ARENA_NEW(arena, PrivateServer);
    server->log = open_log(options->log_path);
    arena_on_reset(arena, release_server, server);
    if (options->is_unshared)
        server->folder = mkdtemp(arena_copy_string(arena, P_tmpdir "/weft-XXXXXX"));
    char **arguments = server_arguments(arena, options, server->folder);
    pid_t parent = getpid(), child = fork();
    if (child < 0)
        raise_error(SQLSTATE_IO_ERROR, "could not start a process: %s", strerror(errno));
    if (child == 0)
        become_server(arguments, fileno(server->log), parent);
    server->pid = child;
    server->address = (Address){.host = server->folder ? server->folder : loopback,
                                .port = await_port(arena, server),
                                .user = "postgres",
                                .database = "postgres"};
    return server;
}
