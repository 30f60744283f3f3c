#include "server/transport.h"

#include <errno.h>
#include <fcntl.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <poll.h>
#include <signal.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/clock.h"

enum { WAKE_SIGNAL = SIGUSR1 };

static void do_nothing(int signal_number UNUSED) {
}

void transport_install_signals(void) {
    struct sigaction interrupt = {.sa_handler = do_nothing}, ignore = {.sa_handler = SIG_IGN};
    sigaction(WAKE_SIGNAL, &interrupt, NULL);
    sigaction(SIGPIPE, &ignore, NULL);
    sigset_t wake; /* The parent may have left it blocked. */
    sigemptyset(&wake);
    sigaddset(&wake, WAKE_SIGNAL);
    pthread_sigmask(SIG_UNBLOCK, &wake, NULL);
}

void transport_stop_blocking(Transport *transport) {
    fcntl(transport->socket, F_SETFL, O_NONBLOCK);
}

void transport_wake(void *argument) {
    Transport *transport = argument;
    atomic_store(&transport->woken, true);
    transport_stop_blocking(transport);
    pthread_kill(transport->owner, WAKE_SIGNAL);
}

bool transport_peer_has_gone(void *argument) {
    struct pollfd watch = {.fd = ((Transport *)argument)->socket, .events = POLLRDHUP};
    return poll(&watch, 1, 0) > 0;
}

/* Whole milliseconds make an idle timeout the same every time, which saves the system call. */
static void set_timeout(int socket, int option, int64_t *current_ms, int64_t deadline_us) {
    int64_t timeout_ms = deadline_us ? (deadline_us - clock_monotonic_us() + 999) / 1000 : 0;
    if (deadline_us && timeout_ms < 1)
        timeout_ms = 1;
    if (timeout_ms == *current_ms)
        return;
    struct timeval timeout = {timeout_ms / 1000, timeout_ms % 1000 * 1000};
    setsockopt(socket, SOL_SOCKET, option, &timeout, sizeof timeout);
    *current_ms = timeout_ms;
}

static bool may_read(Transport *transport, int64_t deadline_us) {
    if (atomic_load(&transport->woken) && atomic_exchange(&transport->woken, false))
        return false;
    transport->read_deadline_us = deadline_us;
    set_timeout(transport->socket, SO_RCVTIMEO, &transport->read_timeout_ms, deadline_us);
    return true;
}

/* One call into OpenSSL may read many times. If each had the whole timeout, a client could hold
 * off its deadline for ever by sending a byte now and then. */
static long before_tls_read(BIO *bio, int operation, const char *bytes UNUSED, size_t length UNUSED,
                            int number UNUSED, long option UNUSED, int result,
                            size_t *done UNUSED) {
    Transport *transport = (Transport *)BIO_get_callback_arg(bio);
    int64_t deadline_us = transport->read_deadline_us;
    if (operation != BIO_CB_READ || !deadline_us)
        return result;
    if (clock_monotonic_us() < deadline_us && may_read(transport, deadline_us))
        return result;
    BIO_set_retry_read(bio);
    return -1;
}

void transport_use_tls(Transport *transport, SSL *tls) {
    transport->tls = tls;
    BIO_set_callback_arg(SSL_get_rbio(tls), (char *)transport);
    BIO_set_callback_ex(SSL_get_rbio(tls), before_tls_read);
}

static bool was_interrupted(const Transport *transport, ssize_t result) {
    if (!transport->tls)
        return result < 0 && (errno == EINTR || errno == EAGAIN);
    int cause = SSL_get_error(transport->tls, (int)result);
    ERR_clear_error();
    if (cause == SSL_ERROR_WANT_READ || cause == SSL_ERROR_WANT_WRITE)
        return true;
    SSL_set_quiet_shutdown(transport->tls, 1); /* Nothing may be sent after a failure. */
    return false;
}

static ssize_t outcome(Transport *transport, ssize_t result) {
    if (result > 0)
        return result;
    if (!was_interrupted(transport, result))
        return TRANSPORT_CLOSED;
    fcntl(transport->socket, F_SETFL, 0);
    return TRANSPORT_WOKEN;
}

ssize_t transport_read(Transport *transport, void *bytes, size_t capacity, int64_t deadline_us) {
    if (!may_read(transport, deadline_us))
        return TRANSPORT_WOKEN;
    if (!transport->tls)
        return outcome(transport, recv(transport->socket, bytes, capacity, 0));
    ERR_clear_error(); /* SSL_get_error would blame this call for what a digest left behind. */
    return outcome(transport, SSL_read(transport->tls, bytes, (int)MINIMUM(capacity, INT_MAX)));
}

ssize_t transport_write(Transport *transport, const void *bytes, size_t length,
                        int64_t deadline_us) {
    set_timeout(transport->socket, SO_SNDTIMEO, &transport->write_timeout_ms, deadline_us);
    if (!transport->tls)
        return outcome(transport, send(transport->socket, bytes, length, 0));
    ERR_clear_error();
    return outcome(transport, SSL_write(transport->tls, bytes, (int)MINIMUM(length, INT_MAX)));
}

ssize_t transport_handshake(Transport *transport, int64_t deadline_us) {
    if (!may_read(transport, deadline_us))
        return TRANSPORT_WOKEN;
    ERR_clear_error();
    return outcome(transport, SSL_accept(transport->tls));
}

void transport_close(Transport *transport) {
    if (transport->tls) {
        transport_stop_blocking(transport);
        SSL_shutdown(transport->tls);
        SSL_free(transport->tls);
    }
    close(transport->socket);
}
