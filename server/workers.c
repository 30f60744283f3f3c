#include "server/workers.h"

#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/log.h"
#include "base/memory.h"
#include "server/replies.h"

enum {
    MAX_IDLE_THREADS = 16, /* For each listener. */
    SPARE_LOGINS = 128,    /* Unfinished logins that are allowed beyond max_connections. */
    ACCEPT_RETRY_US = 100 * 1000,
};

typedef struct Worker {
    Connection connection;
    struct Worker *older, *newer;
} Worker;

/* The threads that wait on one listener. */
typedef struct Gate {
    Workers *workers;
    int socket;
    int idle_count;
} Gate;

struct Workers {
    Server *server;
    Gate gates[MAX_LISTENERS];
    int gate_count;

    pthread_mutex_t latch; /* Guards the rest, and the idle counts. */
    pthread_cond_t all_ended;
    Worker busy; /* The head of a ring. A connection in it may be interrupted. */
    int busy_count, thread_count;
    bool is_stopping;
    /* Each thread that ends joins the one before it, so at most one is ever left to join. */
    pthread_t last_ended;
    bool has_last_ended;
};

static void *run_worker(void *argument);

/* The caller holds the latch. */
static bool start_thread(Gate *gate) {
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, THREAD_STACK_BYTES);
    bool is_started = pthread_create(&thread, &attributes, run_worker, gate) == 0;
    pthread_attr_destroy(&attributes);
    gate->idle_count += is_started;
    gate->workers->thread_count += is_started;
    return is_started;
}

/* Refusing the newcomer instead would let clients that never log in keep everyone out. */
static void evict_oldest_login(Workers *workers) {
    for (Worker *worker = workers->busy.newer; worker != &workers->busy; worker = worker->newer) {
        Interrupts *interrupts = &worker->connection.wire.interrupts;
        if (!worker->connection.is_admitted && !(interrupts->pending & INTERRUPT_TERMINATE)) {
            interrupt_post(interrupts, INTERRUPT_TERMINATE);
            return;
        }
    }
}

/* Returns false if no thread could be left to wait for the next client. */
static bool become_busy(Gate *gate, Worker *worker) {
    Workers *workers = gate->workers;
    int login_limit = worker->connection.settings->max_connections + SPARE_LOGINS;
    pthread_mutex_lock(&workers->latch);
    if (workers->busy_count++ - workers->server->session_count >= login_limit)
        evict_oldest_login(workers);
    worker->newer = &workers->busy;
    worker->older = workers->busy.older;
    worker->older->newer = worker->newer->older = worker;
    if (workers->is_stopping)
        interrupt_post(&worker->connection.wire.interrupts, INTERRUPT_TERMINATE);
    bool has_successor = --gate->idle_count > 0 || workers->is_stopping || start_thread(gate);
    pthread_mutex_unlock(&workers->latch);
    return has_successor;
}

/* Returns false if the thread is not needed any more. */
static bool become_idle(Gate *gate, Worker *worker) {
    Workers *workers = gate->workers;
    pthread_mutex_lock(&workers->latch);
    worker->older->newer = worker->newer;
    worker->newer->older = worker->older;
    workers->busy_count--;
    bool stays = !workers->is_stopping && gate->idle_count < MAX_IDLE_THREADS;
    gate->idle_count += stays;
    pthread_mutex_unlock(&workers->latch);
    return stays;
}

/* Returns -1 once the listener has been shut down. */
static int accept_client(const Gate *gate, Address *peer) {
    for (;;) {
        socklen_t size = sizeof *peer;
        int socket = accept4(gate->socket, &peer->any, &size, SOCK_CLOEXEC);
        if (socket >= 0 || errno == EINVAL)
            return socket;
        if (errno == EINTR || errno == ECONNABORTED)
            continue;
        char reason[128];
        log_message(SEVERITY_LOG, "could not accept a connection: %s",
                    strerror_r(errno, reason, sizeof reason));
        usleep(ACCEPT_RETRY_US);
        pthread_mutex_lock(&gate->workers->latch);
        bool is_stopping = gate->workers->is_stopping;
        pthread_mutex_unlock(&gate->workers->latch);
        if (is_stopping)
            return -1;
    }
}

static void refuse_for_want_of_threads(Connection *connection) {
    reply_error(connection, &(Error){.severity = SEVERITY_FATAL,
                                     .sqlstate = SQLSTATE_TOO_MANY_CONNECTIONS,
                                     .message = "could not start a thread for the connection"});
    wire_try_flush(&connection->wire, connection->login_deadline_us);
}

static void end_thread(Workers *workers) {
    memory_report_thread();
    pthread_mutex_lock(&workers->latch);
    pthread_t previous = workers->last_ended;
    bool has_previous = workers->has_last_ended;
    workers->last_ended = pthread_self();
    workers->has_last_ended = true;
    if (--workers->thread_count == 0)
        pthread_cond_signal(&workers->all_ended);
    pthread_mutex_unlock(&workers->latch);
    if (has_previous)
        pthread_join(previous, NULL);
}

static void *run_worker(void *argument) {
    Gate *gate = argument;
    Worker worker;
    Address peer;
    bool stays = true;
    for (int socket; stays && (socket = accept_client(gate, &peer)) >= 0;) {
        connection_open(&worker.connection, gate->workers->server, socket, &peer);
        if (become_busy(gate, &worker))
            connection_serve(&worker.connection);
        else
            refuse_for_want_of_threads(&worker.connection);
        stays = become_idle(gate, &worker);
        connection_close(&worker.connection);
    }
    end_thread(gate->workers);
    return NULL;
}

Workers *workers_start(Server *server, const Listeners *listeners) {
    Workers *workers = memory_zeroed(sizeof *workers);
    workers->server = server;
    workers->gate_count = listeners->count;
    workers->busy.older = workers->busy.newer = &workers->busy;
    pthread_mutex_init(&workers->latch, NULL);
    pthread_cond_init(&workers->all_ended, NULL);
    bool all_started = true;
    pthread_mutex_lock(&workers->latch);
    for (int i = 0; i < listeners->count; i++) {
        workers->gates[i] = (Gate){workers, listeners->items[i].socket};
        all_started &= start_thread(&workers->gates[i]);
    }
    pthread_mutex_unlock(&workers->latch);
    if (!all_started) {
        workers_stop(workers);
        raise_error(SQLSTATE_OUT_OF_MEMORY, "could not start a thread");
    }
    return workers;
}

void workers_stop(Workers *workers) {
    pthread_mutex_lock(&workers->latch);
    workers->is_stopping = true;
    for (int i = 0; i < workers->gate_count; i++)
        shutdown(workers->gates[i].socket, SHUT_RDWR);
    for (Worker *worker = workers->busy.newer; worker != &workers->busy; worker = worker->newer)
        interrupt_post(&worker->connection.wire.interrupts, INTERRUPT_TERMINATE);
    while (workers->thread_count > 0)
        pthread_cond_wait(&workers->all_ended, &workers->latch);
    pthread_mutex_unlock(&workers->latch);
    if (workers->has_last_ended)
        pthread_join(workers->last_ended, NULL);
    pthread_cond_destroy(&workers->all_ended);
    pthread_mutex_destroy(&workers->latch);
    memory_free(workers);
}
