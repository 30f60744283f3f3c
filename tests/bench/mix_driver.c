/* Usage: mix_driver MIX CLIENTS SECONDS HOT_ROWS READ_PERCENT PROTOCOL
 *
 * Runs one mix of comparison.py on the server that the environment names, and prints what happened
 * as JSON. A client retries the same transaction at once until it commits, even past the end of the
 * run, so one that starves shows in the latencies. PROTOCOL only says which locks to take first. */
#include <inttypes.h>
#include <libpq-fe.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* The shapes of the tables, which comparison.py loads. */
enum { STOCK_ITEMS = 1000, TREE_ROOT = 100000, TREE_BRANCHES = 16 };
enum { KEYS = 3, ORDERS_PER_CLIENT = 10000000, TEXT_SIZE = 256 };

typedef enum Statement {
    BEGIN_WRITING,
    BEGIN_READING,
    COMMIT,
    ROLLBACK,
    DECLARE_LOCKS,
    WALK_TREE,
    READ_ITEM,
    CLAIM_ITEM,
    WRITE_ITEM,
    READ_TAKINGS,
    ADD_TAKINGS,
    ADD_ORDER,
    ADD_LINE,
    READ_LINES,
    STATEMENT_COUNT
} Statement;

static const char *const statements[] = {
    [BEGIN_WRITING] = "BEGIN",
    [BEGIN_READING] = "BEGIN READ ONLY",
    [COMMIT] = "COMMIT",
    [ROLLBACK] = "ROLLBACK",
    [DECLARE_LOCKS] = "SELECT weft.declare_locks($1, $2)",
    [WALK_TREE] = ("SELECT CASE WHEN node > 0 THEN weft.lock('items', node::text, 'exclusive') "
                   "ELSE weft.unlock('items', (-node)::text) END FROM unnest($1::int[]) node"),
    [READ_ITEM] = "SELECT taken FROM items WHERE id = $1",
    [CLAIM_ITEM] = "SELECT taken FROM items WHERE id = $1 FOR UPDATE",
    [WRITE_ITEM] = "UPDATE items SET taken = $2 WHERE id = $1",
    [READ_TAKINGS] = "SELECT takings FROM warehouses WHERE id = $1",
    [ADD_TAKINGS] = "UPDATE warehouses SET takings = takings + $2 WHERE id = $1",
    [ADD_ORDER] = "INSERT INTO orders VALUES ($1, $2)",
    [ADD_LINE] = "INSERT INTO lines VALUES ($1, $2)",
    [READ_LINES] = "SELECT count(*) FROM lines WHERE order_id = $1",
};

typedef struct Client {
    pthread_t thread;
    PGconn *connection;
    bool is_prepared[STATEMENT_COUNT];
    unsigned seed;
    bool has_failed; /* Until the rollback, statements do nothing. */
    int items[KEYS], warehouse, last_order;
    int64_t commits, writes, aborts, most_retries;
    double *latencies_ms;
    int64_t capacity;
} Client;

typedef struct Mix {
    const char *name;
    int item_count; /* 0 if the items are the hot rows. */
    void (*read)(Client *), (*write)(Client *);
} Mix;

static const Mix *mix;
static int hot_rows, read_percent;
static bool declares_locks, walks_tree;
static double end_ms;

static _Noreturn void fail(const char *message) {
    fprintf(stderr, "%s\n", message);
    _Exit(1);
}

static void *allocated(void *memory) {
    if (!memory)
        fail("out of memory");
    return memory;
}

static double now_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

/* Gives the first value of the result, or 0. */
static int take_result(Client *client, PGresult *result) {
    ExecStatusType status = PQresultStatus(result);
    if (status != PGRES_COMMAND_OK && status != PGRES_TUPLES_OK) {
        const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
        if (!state || (strcmp(state, "40001") != 0 && strcmp(state, "40P01") != 0))
            fail(PQerrorMessage(client->connection));
        client->has_failed = true;
    }
    int value = PQntuples(result) ? atoi(PQgetvalue(result, 0, 0)) : 0;
    PQclear(result);
    return value;
}

static int run_with_text(Client *client, Statement statement, const char *first,
                         const char *second) {
    const char *text = statements[statement];
    char name[] = {(char)('a' + statement), 0};
    if (!client->has_failed && !client->is_prepared[statement]) {
        take_result(client, PQprepare(client->connection, name, text, 0, NULL));
        client->is_prepared[statement] = !client->has_failed;
    }
    if (client->has_failed)
        return 0;
    int count = strstr(text, "$2") ? 2 : strstr(text, "$1") ? 1 : 0;
    return take_result(client, PQexecPrepared(client->connection, name, count,
                                              (const char *[]){first, second}, NULL, NULL, 0));
}

static int run(Client *client, Statement statement, int first, int second) {
    char texts[2][16];
    snprintf(texts[0], sizeof texts[0], "%d", first);
    snprintf(texts[1], sizeof texts[1], "%d", second);
    return run_with_text(client, statement, texts[0], texts[1]);
}

/* The new value is the client's, so that a lost update spoils the sum. */
static void take_item(Client *client, int item) {
    run(client, WRITE_ITEM, item, run(client, CLAIM_ITEM, item, 0) + 1);
}

/* Locks the root, the items' branches and the items, releasing each level once it has the next. A
 * negative node is a release. */
static void walk_tree(Client *client) {
    char locks[TEXT_SIZE] = "", releases[TEXT_SIZE] = "", walk[3 * TEXT_SIZE];
    const int *items = client->items;
    unsigned seen = 0;
    for (int i = 0; i < KEYS; i++) {
        int branch = items[i] % TREE_BRANCHES;
        if (seen & 1u << branch)
            continue;
        seen |= 1u << branch;
        sprintf(strchr(locks, 0), ",%d", TREE_ROOT + 1 + branch);
        sprintf(strchr(releases, 0), ",-%d", TREE_ROOT + 1 + branch);
    }
    snprintf(walk, sizeof walk, "{%d%s,-%d,%d,%d,%d%s}", TREE_ROOT, locks, TREE_ROOT, items[0],
             items[1], items[2], releases);
    run_with_text(client, WALK_TREE, walk, NULL);
}

static void lock_items_first(Client *client, bool writes) {
    const int *items = client->items;
    if (walks_tree)
        walk_tree(client);
    if (!declares_locks)
        return;
    char read[TEXT_SIZE], written[TEXT_SIZE] = "{}";
    if (writes) {
        snprintf(read, sizeof read, "{items:%d}", items[0]);
        snprintf(written, sizeof written, "{items:%d,items:%d}", items[1], items[2]);
    } else {
        snprintf(read, sizeof read, "{items:%d,items:%d,items:%d}", items[0], items[1], items[2]);
    }
    run_with_text(client, DECLARE_LOCKS, read, written);
}

static void read_items(Client *client) {
    lock_items_first(client, false);
    for (int i = 0; i < KEYS; i++)
        run(client, READ_ITEM, client->items[i], 0);
}

static void write_items(Client *client) {
    lock_items_first(client, true);
    run(client, READ_ITEM, client->items[0], 0);
    for (int i = 1; i < KEYS; i++)
        take_item(client, client->items[i]);
}

static void read_status(Client *client) {
    if (declares_locks) {
        /* An order's lines are a range, which only its whole table can declare. */
        char read[TEXT_SIZE];
        snprintf(read, sizeof read, "{warehouses:%d,lines,items:%d}", client->warehouse,
                 client->items[0]);
        run_with_text(client, DECLARE_LOCKS, read, "{}");
    }
    run(client, READ_TAKINGS, client->warehouse, 0);
    run(client, READ_LINES, client->last_order, 0);
    run(client, READ_ITEM, client->items[0], 0);
}

static void enter_order(Client *client) {
    int order = client->last_order + 1;
    if (declares_locks) {
        char written[TEXT_SIZE];
        sprintf(written, "{warehouses:%d,orders:%d", client->warehouse, order);
        for (int i = 0; i < KEYS; i++)
            sprintf(strchr(written, 0), ",items:%d,\"lines:(%d,%d)\"%s", client->items[i], order,
                    client->items[i], i == KEYS - 1 ? "}" : "");
        run_with_text(client, DECLARE_LOCKS, "{}", written);
    }
    run(client, ADD_TAKINGS, client->warehouse, KEYS);
    run(client, ADD_ORDER, order, client->warehouse);
    for (int i = 0; i < KEYS; i++) {
        take_item(client, client->items[i]);
        run(client, ADD_LINE, order, client->items[i]);
    }
}

static const Mix mixes[] = {
    {"key-value", 0, read_items, write_items},
    {"order-entry", STOCK_ITEMS, read_status, enter_order},
};

static void choose_rows(Client *client) {
    int *items = client->items, item_count = mix->item_count ? mix->item_count : hot_rows;
    client->warehouse = 1 + rand_r(&client->seed) % hot_rows;
    do {
        for (int i = 0; i < KEYS; i++)
            items[i] = 1 + rand_r(&client->seed) % item_count;
    } while (items[0] == items[1] || items[0] == items[2] || items[1] == items[2]);
}

static bool attempt(Client *client, bool writes) {
    /* A read-only transaction may not ask for the tree's exclusive locks. */
    run(client, writes || walks_tree ? BEGIN_WRITING : BEGIN_READING, 0, 0);
    (writes ? mix->write : mix->read)(client);
    run(client, COMMIT, 0, 0);
    if (!client->has_failed)
        return true;
    client->has_failed = false;
    if (PQtransactionStatus(client->connection) != PQTRANS_IDLE)
        run(client, ROLLBACK, 0, 0);
    return false;
}

static void note_commit(Client *client, double latency_ms) {
    if (client->commits == client->capacity) {
        client->capacity = 2 * client->capacity + 1024;
        client->latencies_ms =
            allocated(realloc(client->latencies_ms, (size_t)client->capacity * sizeof(double)));
    }
    client->latencies_ms[client->commits++] = latency_ms;
}

static void *run_client(void *argument) {
    Client *client = argument;
    do {
        bool writes = rand_r(&client->seed) % 100 >= read_percent;
        choose_rows(client);
        double start_ms = now_ms();
        int64_t retries = 0;
        while (!attempt(client, writes))
            retries++;
        note_commit(client, now_ms() - start_ms);
        client->writes += writes;
        client->last_order += writes;
        client->aborts += retries;
        if (retries > client->most_retries)
            client->most_retries = retries;
    } while (now_ms() < end_ms);
    return NULL;
}

static int compare_doubles(const void *left, const void *right) {
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static void report(const Client *clients, int count, double elapsed_ms) {
    Client all = {0};
    for (const Client *client = clients; client < clients + count; client++) {
        for (int64_t i = 0; i < client->commits; i++)
            note_commit(&all, client->latencies_ms[i]);
        all.writes += client->writes;
        all.aborts += client->aborts;
        if (client->most_retries > all.most_retries)
            all.most_retries = client->most_retries;
    }
    if (!all.commits)
        fail("nothing committed");
    qsort(all.latencies_ms, (size_t)all.commits, sizeof(double), compare_doubles);
    printf("{\"commits\": %" PRId64 ", \"writes\": %" PRId64 ", \"aborts\": %" PRId64
           ", \"most_retries\": %" PRId64 ", \"seconds\": %.3f, \"median_ms\": %.2f, "
           "\"p99_ms\": %.2f, \"worst_ms\": %.2f}\n",
           all.commits, all.writes, all.aborts, all.most_retries, elapsed_ms / 1e3,
           all.latencies_ms[all.commits / 2], all.latencies_ms[all.commits * 99 / 100],
           all.latencies_ms[all.commits - 1]);
    free(all.latencies_ms);
}

int main(int argc, char **argv) {
    if (argc != 7)
        fail("usage: mix_driver MIX CLIENTS SECONDS HOT_ROWS READ_PERCENT PROTOCOL");
    for (size_t i = 0; i < sizeof mixes / sizeof *mixes; i++)
        if (strcmp(argv[1], mixes[i].name) == 0)
            mix = &mixes[i];
    int count = atoi(argv[2]);
    hot_rows = atoi(argv[4]);
    read_percent = atoi(argv[5]);
    declares_locks = strcmp(argv[6], "conservative_2pl") == 0;
    walks_tree = strcmp(argv[6], "tree") == 0;
    if (!mix || count < 1 || count > INT32_MAX / ORDERS_PER_CLIENT ||
        hot_rows < (mix->item_count ? 1 : KEYS))
        fail("no such mix, or clients or rows out of range");

    Client *clients = allocated(calloc((size_t)count, sizeof *clients));
    for (int i = 0; i < count; i++) {
        clients[i] = (Client){.connection = PQconnectdb(""),
                              .seed = (unsigned)i + 1,
                              .last_order = i * ORDERS_PER_CLIENT};
        if (PQstatus(clients[i].connection) != CONNECTION_OK)
            fail(PQerrorMessage(clients[i].connection));
    }
    double start_ms = now_ms();
    end_ms = start_ms + 1e3 * atof(argv[3]);
    for (int i = 0; i < count; i++)
        if (pthread_create(&clients[i].thread, NULL, run_client, &clients[i]) != 0)
            fail("could not start a thread");
    for (int i = 0; i < count; i++)
        pthread_join(clients[i].thread, NULL);
    report(clients, count, now_ms() - start_ms);
    for (int i = 0; i < count; i++) {
        PQfinish(clients[i].connection);
        free(clients[i].latencies_ms);
    }
    free(clients);
}
