#include "server/address.h"

#include <arpa/inet.h>

static bool is_ip4(const Address *address) {
    return address->any.sa_family == AF_INET;
}

bool address_is_on_this_machine(const Address *address) {
    if (is_ip4(address))
        return ntohl(address->ip4.sin_addr.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    return !address_is_tcp(address) || IN6_IS_ADDR_LOOPBACK(&address->ip6.sin6_addr);
}

socklen_t address_size(const Address *address) {
    if (!address_is_tcp(address))
        return sizeof address->local;
    return is_ip4(address) ? sizeof address->ip4 : sizeof address->ip6;
}

const char *address_host(const Address *address, char text[INET6_ADDRSTRLEN]) {
    if (is_ip4(address))
        return inet_ntop(AF_INET, &address->ip4.sin_addr, text, INET6_ADDRSTRLEN);
    return inet_ntop(AF_INET6, &address->ip6.sin6_addr, text, INET6_ADDRSTRLEN);
}

int address_port(const Address *address) {
    return ntohs(is_ip4(address) ? address->ip4.sin_port : address->ip6.sin6_port);
}

void address_set_port(Address *address, int port) {
    *(is_ip4(address) ? &address->ip4.sin_port : &address->ip6.sin6_port) = htons((uint16_t)port);
}
