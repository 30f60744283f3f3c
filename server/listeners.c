#include "server/listeners.h"

#include <errno.h>
#include <libgen.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/list.h"

static List split_list(Arena *arena, const char *text) {
    List items = {0};
    char *rest = arena_copy_string(arena, text);
    for (char *item; (item = strsep(&rest, ","));) {
        item += strspn(item, " ");
        for (size_t length = strlen(item); length > 0 && item[length - 1] == ' ';)
            item[--length] = '\0';
        if (*item)
            list_append(arena, &items, item);
    }
    return items;
}

static void enable(int descriptor, int level, int option) {
    setsockopt(descriptor, level, option, &(int){1}, sizeof(int));
}

/* Returns zero or the number of the error. */
static int listen_on(Listeners *listeners, Address address) {
    if (listeners->count == MAX_LISTENERS)
        raise_error(SQLSTATE_PROGRAM_LIMIT_EXCEEDED, "cannot listen on more than %d addresses",
                    MAX_LISTENERS);
    int descriptor = socket(address.any.sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (descriptor < 0)
        return errno;
    if (address_is_tcp(&address)) { /* Accepted sockets inherit these, at no cost. */
        enable(descriptor, SOL_SOCKET, SO_REUSEADDR);
        enable(descriptor, SOL_SOCKET, SO_KEEPALIVE);
        enable(descriptor, IPPROTO_TCP, TCP_NODELAY);
    }
    if (address.any.sa_family == AF_INET6)
        enable(descriptor, IPPROTO_IPV6, IPV6_V6ONLY);
    socklen_t size = address_size(&address);
    if (bind(descriptor, &address.any, size) != 0 || listen(descriptor, SOMAXCONN) != 0 ||
        getsockname(descriptor, &address.any, &size) != 0) {
        int failure = errno;
        close(descriptor);
        return failure;
    }
    listeners->items[listeners->count++] = (Listener){descriptor, address};
    return 0;
}

static bool is_listening(const Listeners *listeners, const Address *address) {
    for (int i = 0; i < listeners->count; i++)
        if (memcmp(&listeners->items[i].address.any, &address->any, address_size(address)) == 0)
            return true;
    return false;
}

static _Noreturn void raise_cannot_listen(const char *place, int failure) {
    bool is_busy = failure == EADDRINUSE;
    error_raise(&(Error){
        .sqlstate = is_busy ? SQLSTATE_OBJECT_IN_USE : SQLSTATE_IO_ERROR,
        .message = error_format("could not listen on %s: %s", place, strerror(failure)),
        .hint = is_busy ? "Choose another port with -p, or let -p 0 pick one." : NULL,
    });
}

static List resolve(Arena *arena, const char *host) {
    struct addrinfo hints = {.ai_flags = AI_PASSIVE, .ai_socktype = SOCK_STREAM}, *found;
    int failure = getaddrinfo(strcmp(host, "*") == 0 ? NULL : host, "0", &hints, &found);
    if (failure)
        raise_error(SQLSTATE_IO_ERROR, "could not translate host name \"%s\": %s", host,
                    gai_strerror(failure));
    List addresses = {0};
    for (const struct addrinfo *each = found; each; each = each->ai_next) {
        Address *address = ARENA_NEW(arena, Address);
        memcpy(address, each->ai_addr, each->ai_addrlen);
        list_append(arena, &addresses, address);
    }
    freeaddrinfo(found);
    return addresses;
}

/* A name often stands for an IPv6 address too, on a machine that has none. One will do. */
static void listen_on_host(Listeners *listeners, Arena *arena, const char *host,
                           bool may_face_network) {
    List addresses = resolve(arena, host);
    int missing_count = 0;
    for (int i = 0; i < addresses.count; i++) {
        Address *address = addresses.items[i];
        if (!may_face_network && !address_is_on_this_machine(address))
            error_raise(&(Error){
                .sqlstate = SQLSTATE_CONFIG_FILE_ERROR,
                .message = error_format("refusing to listen on \"%s\" without a password", host),
                .hint = "Set WEFT_PASSWORD or WEFT_PASSWORD_FILE, or let anyone in with -c "
                        "weft.trust_all=on.",
            });
        address_set_port(address, listeners->port);
        int failure = is_listening(listeners, address) ? 0 : listen_on(listeners, *address);
        bool is_missing = failure == EAFNOSUPPORT || failure == EADDRNOTAVAIL;
        if (!failure)
            listeners->port = address_port(&listeners->items[0].address);
        else if (!is_missing || ++missing_count == addresses.count)
            raise_cannot_listen(error_format("%s:%d", host, listeners->port), failure);
    }
}

/* A server that was killed leaves a socket's file with nobody behind it. */
static bool is_abandoned(const Address *address) {
    struct stat status;
    if (lstat(address->local.sun_path, &status) != 0 || !S_ISSOCK(status.st_mode))
        return false;
    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (probe < 0)
        return false;
    bool is_refused =
        connect(probe, &address->any, address_size(address)) != 0 && errno == ECONNREFUSED;
    close(probe);
    return is_refused;
}

static void listen_in_directory(Listeners *listeners, const char *directory, bool is_optional) {
    Address address = {.local = {.sun_family = AF_UNIX}};
    char *path = address.local.sun_path;
    if (snprintf(path, sizeof address.local.sun_path, "%s/.s.PGSQL.%d", directory,
                 listeners->port) >= (int)sizeof address.local.sun_path)
        raise_cannot_listen(directory, ENAMETOOLONG);
    int failure = listen_on(listeners, address);
    if (failure == EADDRINUSE && is_abandoned(&address) && unlink(path) == 0)
        failure = listen_on(listeners, address);
    if (!failure)
        chmod(path, 0777); /* As open as loopback. A private directory restricts it. */
    else if (failure == EADDRINUSE || !is_optional)
        raise_cannot_listen(path, failure);
}

void listeners_open(Listeners *listeners, Arena *arena, const SettingStore *settings,
                    bool may_face_network) {
    const Settings *values = setting_store_values(settings);
    listeners->port = values->port;
    List hosts = split_list(arena, values->listen_addresses);
    for (int i = 0; i < hosts.count; i++)
        listen_on_host(listeners, arena, hosts.items[i], may_face_network);
    if (!listeners->port)
        raise_error(SQLSTATE_CONFIG_FILE_ERROR, "-p 0 needs a host to pick a port on");
    /* A container may have no /tmp to write in, and its user did not ask for a socket there. */
    bool is_optional = hosts.count > 0 && setting_is_default(settings, "unix_socket_directories");
    List directories = split_list(arena, values->unix_socket_directories);
    for (int i = 0; i < directories.count; i++)
        listen_in_directory(listeners, directories.items[i], is_optional);
    if (!listeners->count)
        raise_error(SQLSTATE_CONFIG_FILE_ERROR,
                    "there is no host or socket directory to listen on");
}

void listeners_close(Listeners *listeners) {
    while (listeners->count > 0) {
        const Listener *listener = &listeners->items[--listeners->count];
        if (!address_is_tcp(&listener->address))
            unlink(listener->address.local.sun_path);
        close(listener->socket);
    }
}

const char *listeners_describe(const Listeners *listeners, Arena *arena) {
    Address address = listeners->items[0].address;
    char host[INET6_ADDRSTRLEN];
    return arena_format(arena, address.any.sa_family == AF_INET6 ? "[%s]:%d" : "%s:%d",
                        address_is_tcp(&address) ? address_host(&address, host)
                                                 : dirname(address.local.sun_path),
                        listeners->port);
}
