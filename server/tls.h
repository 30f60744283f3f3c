/* server/tls.h: the server's certificate, and the TLS state that is made from it. */
#pragma once
#include "base/common.h"

typedef struct Tls {
    struct ssl_ctx_st *context;
    /* For channel binding. The length is zero if the certificate's signature names no digest. */
    uint8_t certificate_hash[64];
    unsigned certificate_hash_length;
} Tls;

/* Raises with the reason if a file is of no use. Call tls_unload either way. */
void tls_load(Tls *tls, const char *certificate_path, const char *key_path);
void tls_unload(Tls *tls);

/* The state for one connection, before its handshake. */
struct ssl_st *tls_begin(const Tls *tls, int socket);
