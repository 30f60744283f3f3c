#include "cli/explore/patience.h"

#include <signal.h>

#include "base/clock.h"
#include "base/error.h"

enum { SECOND_US = 1000000, LIMIT_S = 300 };

static volatile sig_atomic_t caught_signal;

static void note_signal(int number) {
    caught_signal = number;
}

void patience_catch_signals(void) {
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        sigaction(numbers[i], &(struct sigaction){.sa_handler = note_signal}, NULL);
}

int patience_signal(void) {
    return caught_signal;
}

void patience_pause(List connections, int64_t since_us, int64_t timeout_us) {
    if (caught_signal)
        raise_error(SQLSTATE_QUERY_CANCELED, "interrupted");
    connections_wait(connections, -1, timeout_us);
    for (int i = 0; i < connections.count; i++) {
        Connection *connection = connections.items[i];
        if (connection->copying_in)
            connection_end_copy(connection, "a spec has no data to send");
        if (connection_is_lost(connection))
            raise_error(SQLSTATE_CONNECTION_FAILURE, "the connection %s was lost: %s",
                        connection->name, PQerrorMessage(connection->link));
        if (connection->busy && clock_monotonic_us() - since_us > (int64_t)LIMIT_S * SECOND_US)
            raise_error(SQLSTATE_QUERY_CANCELED, "the connection %s had no answer in %d seconds",
                        connection->name, LIMIT_S);
    }
}

void patience_await(Connection *connection) {
    void *item = connection;
    for (int64_t since_us = clock_monotonic_us(); connection->busy;)
        patience_pause((List){&item, 1, 1}, since_us, SECOND_US);
}
