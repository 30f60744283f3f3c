/* cli/private_server.h: a weftd of our own, in memory, on a free loopback port or a Unix socket.
 *
 * The kernel kills it if this process dies, however that happens. */
#pragma once
#include <stdio.h>
#include <sys/types.h>

#include "cli/connection.h"

typedef struct ServerOptions {
    List settings;        /* Each is "name=value". */
    const char *log_path; /* NULL keeps the log only to explain a failure. */
    bool is_unshared; /* Only this process connects, so a Unix socket will do, which is faster. */
} ServerOptions;

typedef struct PrivateServer {
    pid_t pid; /* Zero once it has been stopped. */
    FILE *log;
    const char *folder; /* Of its Unix socket, or NULL. */
    Address address;
} PrivateServer;

void server_options_add_setting(Arena *arena, ServerOptions *options, const char *setting);

/* Returns when the server is ready, and raises if it does not start. It also removes the variables
 * from this process's environment that would send libpq elsewhere or stop it from connecting. */
PrivateServer *private_server_start(Arena *arena, const ServerOptions *options);

/* Returns false, having shown the end of its log, if the server had crashed or did not stop
 * cleanly. The arena does this if the caller has not. */
bool private_server_stop(PrivateServer *server);
