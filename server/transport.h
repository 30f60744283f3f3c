/* server/transport.h: a client's socket, plain or TLS, on which a blocked thread can be woken.
 *
 * The owner blocks in the read or write itself, so a round trip needs no poll. A waker makes the
 * socket non-blocking and then signals the owner: a call that has begun is interrupted, and one
 * that has not cannot block. The owner then makes the socket blocking again. */
#pragma once
#include <pthread.h>
#include <stdatomic.h>
#include <sys/types.h>

#include "base/common.h"

typedef struct Transport {
    int socket;
    pthread_t owner;
    _Atomic bool woken; /* Set by transport_wake, and taken by the next read. */
    struct ssl_st *tls;
    int64_t read_timeout_ms, write_timeout_ms; /* What the socket is set to. Zero is none. */
    int64_t read_deadline_us;                  /* Of the read that is under way. */
} Transport;

/* Call once, before any thread starts. */
void transport_install_signals(void);

/* These give a count of bytes or one of the following. A deadline of zero is none. */
enum { TRANSPORT_CLOSED = -1, TRANSPORT_WOKEN = 0 /* Or timed out, or for no reason. */ };
ssize_t transport_read(Transport *transport, void *bytes, size_t capacity, int64_t deadline_us);
ssize_t transport_write(Transport *transport, const void *bytes, size_t length,
                        int64_t deadline_us);

/* The transport takes the state over. The handshake gives a positive number once it is complete. */
void transport_use_tls(Transport *transport, struct ssl_st *tls);
ssize_t transport_handshake(Transport *transport, int64_t deadline_us);

/* The next call gives up where it would have blocked. */
void transport_stop_blocking(Transport *transport);
void transport_close(Transport *transport);

/* For Interrupts, with a Transport as the argument. Any thread may wake it until it is closed. */
void transport_wake(void *argument);
bool transport_peer_has_gone(void *argument);
