/* Usage: in_process THREADS SECONDS [SETTING VALUE]...
 *
 * Drives sessions with no server around them, and prints their transactions a second. Each reads
 * one row and updates another, by prepared statements, in its own thread's part of one table. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/setting_store.h"
#include "executor/session.h"

enum { MOST_THREADS = 64, ROWS_PER_THREAD = 100000 };

typedef struct Worker {
    pthread_t thread;
    int first_row;
    void (*job)(Session *, struct Worker *);
    int64_t transactions;
} Worker;

static SettingStore *server_settings;
static int thread_count;
static thread_local int64_t last_value;
static _Atomic bool is_over;

static void ignore_shape(Client *client UNUSED, const ResultShape *shape UNUSED) {
}

static void take_row(Client *client UNUSED, const ResultShape *shape UNUSED, const Value *values,
                     Arena *scratch UNUSED) {
    last_value = values[0].integer;
}

static void ignore_tag(Client *client UNUSED, const char *tag UNUSED) {
}

static void query(Session *session, const char *text) {
    session_run_query(session, text, strlen(text));
}

static void prepare(Session *session, const char *name, const char *text) {
    session_parse(session, name, text, strlen(text), NULL, 0);
}

static void execute(Session *session, const char *name, int key) {
    uint32_t bytes = __builtin_bswap32((uint32_t)key);
    RawParameter parameter = {(const char *)&bytes, sizeof bytes, FORMAT_BINARY};
    session_bind(session, &(BindRequest){"", name, &parameter, 1});
    session_execute(session, "", 0);
}

static void load(Session *session, Worker *worker UNUSED) {
    query(session, "CREATE TABLE t (id int PRIMARY KEY, n int)");
    prepare(session, "load", "INSERT INTO t SELECT id, 0 FROM generate_series(0, $1 - 1) id");
    execute(session, "load", thread_count * ROWS_PER_THREAD);
    session_sync(session);
}

static void transact(Session *session, Worker *worker) {
    prepare(session, "read", "SELECT n FROM t WHERE id = $1");
    prepare(session, "write", "UPDATE t SET n = n + 1 WHERE id = $1");
    unsigned seed = (unsigned)worker->first_row;
    int64_t count = 0;
    for (; !atomic_load_explicit(&is_over, memory_order_relaxed); count++) {
        execute(session, "read", worker->first_row + rand_r(&seed) % ROWS_PER_THREAD);
        execute(session, "write", worker->first_row + rand_r(&seed) % ROWS_PER_THREAD);
        session_sync(session);
        session_idle(session);
    }
    worker->transactions = count;
}

static void add_up(Session *session, Worker *worker UNUSED) {
    query(session, "SELECT sum(n) FROM t");
}

static void converse(void *argument) {
    Worker *worker = argument;
    Interrupts interrupts = {0};
    Client client = {.describe_rows = ignore_shape, .send_row = take_row, .complete = ignore_tag};
    interrupts_attach(&interrupts);
    Session *session =
        session_open(&(SessionRequest){.user = "postgres",
                                       .database = "postgres",
                                       .settings = setting_store_copy(server_settings),
                                       .client = &client,
                                       .interrupts = &interrupts});
    worker->job(session, worker);
    session_close(session);
    interrupts_attach(NULL);
}

static void run_or_exit(void (*body)(void *), void *argument) {
    const Error *error = error_catch(body, argument);
    if (!error)
        return;
    fprintf(stderr, "in_process: %s\n", error->message);
    exit(EXIT_FAILURE);
}

static void *run_worker(void *worker) {
    run_or_exit(converse, worker);
    return NULL;
}

static void start(void *argument) {
    server_settings = setting_store_create();
    for (char **setting = argument; *setting; setting += 2)
        setting_set(server_settings, setting[0], setting[1], SCOPE_SERVER);
    memory_tune_allocator();
    engine_start(&(EngineRequest){server_settings, "postgres", "postgres"});
}

int main(int argument_count, char **arguments) {
    thread_count = argument_count >= 3 && argument_count % 2 ? atoi(arguments[1]) : 0;
    if (thread_count < 1 || thread_count > MOST_THREADS) {
        fputs("usage: in_process THREADS SECONDS [SETTING VALUE]...\n", stderr);
        return EXIT_FAILURE;
    }
    run_or_exit(start, arguments + 3);
    run_worker(&(Worker){.job = load});

    Worker workers[MOST_THREADS];
    int64_t start_us = clock_monotonic_us(), committed = 0;
    for (int i = 0; i < thread_count; i++) {
        workers[i] = (Worker){.first_row = i * ROWS_PER_THREAD, .job = transact};
        pthread_create(&workers[i].thread, NULL, run_worker, &workers[i]);
    }
    sleep((unsigned)atoi(arguments[2]));
    atomic_store(&is_over, true);
    for (int i = 0; i < thread_count; i++) {
        pthread_join(workers[i].thread, NULL);
        committed += workers[i].transactions;
    }
    double seconds = (double)(clock_monotonic_us() - start_us) / 1e6;

    run_worker(&(Worker){.job = add_up});
    if (last_value != committed) {
        fprintf(stderr, "in_process: %" PRId64 " updates of %" PRId64 "\n", last_value, committed);
        return EXIT_FAILURE;
    }
    printf("%.0f\n", (double)committed / seconds);
    return EXIT_SUCCESS;
}
