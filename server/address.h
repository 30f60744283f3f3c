/* server/address.h: the address of either end of a socket. */
#pragma once
#include <netinet/in.h>
#include <sys/un.h>

#include "base/common.h"

typedef union Address {
    struct sockaddr any;
    struct sockaddr_in ip4;
    struct sockaddr_in6 ip6;
    struct sockaddr_un local;
} Address;

static inline bool address_is_tcp(const Address *address) {
    return address->any.sa_family != AF_UNIX;
}

/* Loopback, or a Unix socket. */
bool address_is_on_this_machine(const Address *address);
socklen_t address_size(const Address *address);

/* These are for TCP only. */
const char *address_host(const Address *address, char text[INET6_ADDRSTRLEN]);
int address_port(const Address *address);
void address_set_port(Address *address, int port);
