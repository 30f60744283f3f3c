/* Usage: sweep SCRIPT [SETTING VALUE]...
 *
 * Runs a script in sessions with no server around them, and refuses each allocation in turn. A step
 * is tried with its first allocation refused, then its second, and so on until it gets through.
 * Each failure must be 53200 and leave no lock. In the end the script must have printed what it
 * prints with memory to spare. LeakSanitizer, which is linked in, then looks for leaks. With
 * SWEEP_TRACE in the environment, a fault comes with the stack of the refused request.
 *
 * Blank lines part the steps. Each line is a simple query, and an indented line continues it. After
 * "other: " it goes to a second session, and after "bind: " through the extended protocol, with 1
 * for each parameter. COPY FROM reads what the last COPY TO wrote. Since a step is tried again from
 * its first line, what it commits before its last one must bear repeating. */
#include <execinfo.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/error.h"
#include "base/memory.h"
#include "base/memory_trial.h"
#include "base/setting_store.h"
#include "executor/session.h"

enum { MOST_STEPS = 200, MOST_LINES = 32, MOST_FRAMES = 32, TEXT_BYTES = 1 << 16 };

typedef struct Text {
    char bytes[TEXT_BYTES];
    size_t length;
} Text;

typedef struct Step {
    const char *lines[MOST_LINES];
    int line_count;
    char *expected;
    long next_refusal; /* Zero once it has run with nothing refused. */
} Step;

typedef struct Peer {
    const char *database;
    Session *session;
    SettingStore *settings;
    Interrupts interrupts;
    const char *sql; /* Being run. */
} Peer;

typedef enum Shortage {
    SHORTAGE_NONE,
    /* One refusal, and the same sessions try again, with whatever it left in their caches. */
    SHORTAGE_BRIEF,
    /* Every later request is refused too, even in the rollback. New sessions try again, so that no
     * warm cache lets an allocation be skipped. */
    SHORTAGE_LASTING,
} Shortage;

static Step steps[MOST_STEPS];
static int step_count;
static SettingStore *server_settings;
static Peer first = {"swept"}, other = {"swept"}, observer = {"postgres"};
static Session *running;
static Text output, copied;
static bool has_read_copied;

static Shortage shortage;
static thread_local bool is_armed;
static long requests, refused_request, failure_count;
static void *refusal_frames[MOST_FRAMES];
static int refusal_frame_count;
static const char *current_line = "";

static bool refuses(void) {
    if (!is_armed || !refused_request || ++requests < refused_request)
        return false;
    if (requests == refused_request && getenv("SWEEP_TRACE"))
        refusal_frame_count = backtrace(refusal_frames, MOST_FRAMES);
    return requests == refused_request || shortage == SHORTAGE_LASTING;
}

static void say_where(int signal_number UNUSED) {
    fprintf(stderr, "at request %ld of a %s shortage, in: %s\n", refused_request,
            shortage == SHORTAGE_BRIEF ? "brief" : "lasting", current_line);
    backtrace_symbols_fd(refusal_frames, refusal_frame_count, STDERR_FILENO);
}

static _Noreturn void fail(const char *what, const char *detail) {
    fprintf(stderr, "sweep: %s: %s\n", what, detail);
    say_where(0);
    _exit(EXIT_FAILURE);
}

static void append(Text *text, const char *bytes, size_t length) {
    if (length >= TEXT_BYTES - text->length)
        fail("too much output", "");
    memcpy(text->bytes + text->length, bytes, length);
    text->bytes[text->length += length] = '\0';
}

static void print_line(Client *client UNUSED, const char *line) {
    append(&output, line, strlen(line));
    append(&output, "\n", 1);
}

static void print_row(Client *client UNUSED, const ResultShape *shape, const Value *values,
                      Arena *scratch) {
    Conversion conversion = {.arena = scratch, .environment = session_environment(running)};
    for (int i = 0; i < shape->column_count; i++) {
        Buffer text = {.arena = scratch};
        conversion.type = type_base(shape->columns[i].type);
        if (!values[i].is_null)
            conversion.type->methods->to_text(&conversion, values[i], &text);
        buffer_append_byte(&text, i + 1 < shape->column_count ? '|' : '\n');
        append(&output, text.bytes, text.length);
    }
}

static void print_notification(Client *client, int32_t sender UNUSED, const char *channel UNUSED,
                               const char *payload) {
    print_line(client, payload);
}

static void ignore_shape(Client *client UNUSED, const ResultShape *shape UNUSED) {
}

static void ignore(Client *client UNUSED) {
}

static void begin_copy_in(Client *client UNUSED, Format format UNUSED, int column_count UNUSED) {
    has_read_copied = false;
}

static bool read_copied(Client *client UNUSED, const char **bytes, size_t *length) {
    *bytes = copied.bytes;
    *length = copied.length;
    has_read_copied = !has_read_copied;
    return has_read_copied;
}

static void begin_copy_out(Client *client UNUSED, Format format UNUSED, int column_count UNUSED) {
    copied.length = 0;
}

static void write_copied(Client *client UNUSED, const char *bytes, size_t length) {
    append(&copied, bytes, length);
}

static Client client = {.describe_rows = ignore_shape,
                        .send_row = print_row,
                        .complete = print_line,
                        .complete_empty = ignore,
                        .notify = print_notification,
                        .copy_in_begin = begin_copy_in,
                        .copy_in_read = read_copied,
                        .copy_out_begin = begin_copy_out,
                        .copy_out_write = write_copied,
                        .copy_out_end = ignore};

static void open_session(void *argument) {
    Peer *peer = argument;
    peer->interrupts = (Interrupts){0};
    interrupts_attach(&peer->interrupts);
    peer->settings = setting_store_copy(server_settings);
    peer->session = session_open(&(SessionRequest){.user = "postgres",
                                                   .database = peer->database,
                                                   .settings = peer->settings,
                                                   .client = &client,
                                                   .interrupts = &peer->interrupts});
}

static void disconnect(Peer *peer) {
    interrupts_attach(&peer->interrupts);
    if (peer->session)
        session_close(peer->session);
    if (peer->settings)
        setting_store_destroy(peer->settings);
    *peer = (Peer){peer->database};
}

static bool skip_prefix(const char **text, const char *prefix) {
    bool has_it = strncmp(*text, prefix, strlen(prefix)) == 0;
    *text += has_it ? strlen(prefix) : 0;
    return has_it;
}

static void send_sql(void *argument) {
    Peer *peer = argument;
    Session *session = running = peer->session;
    const char *sql = peer->sql;
    if (!skip_prefix(&sql, "bind: ")) {
        session_run_query(session, sql, strlen(sql));
        return;
    }
    static const RawParameter ones[] = {{"1", 1}, {"1", 1}, {"1", 1}};
    session_parse(session, "", sql, strlen(sql), NULL, 0);
    int count = session_describe_statement(session, "").parameter_count;
    session_bind(session, &(BindRequest){"", "", ones, MINIMUM(count, (int)COUNT_OF(ones))});
    while (!session_execute(session, "", 2))
        continue;
    session_sync(session);
}

/* Returns false if memory ran out. Only the first step's connections are refused any. */
static bool connect_peer(Peer *peer) {
    bool was_armed = is_armed;
    is_armed = is_armed && current_line == steps[0].lines[0];
    const Error *error = error_catch(open_session, peer);
    is_armed = was_armed;
    if (error && strcmp(error->sqlstate, SQLSTATE_OUT_OF_MEMORY) != 0)
        fail("could not connect", error->message);
    if (error)
        disconnect(peer);
    return !error;
}

/* Returns false if memory ran out. Any other error is part of the output. */
static bool run(Peer *peer, const char *sql) {
    if (!peer->session && !connect_peer(peer))
        return false;
    interrupts_attach(&peer->interrupts);
    session_idle(peer->session);
    peer->sql = sql;
    const Error *error = error_catch(send_sql, peer);
    bool has_run_out = error && strcmp(error->sqlstate, SQLSTATE_OUT_OF_MEMORY) == 0;
    if (error) {
        print_line(NULL, error_format("ERROR %s: %s", error->sqlstate, error->message));
        session_recover(peer->session, error);
    }
    session_idle(peer->session);
    if (memory_set_unlimited(false))
        fail("the limit was left off", sql);
    return !has_run_out;
}

static void expect(Peer *peer, const char *sql, const char *expected) {
    output.length = 0;
    run(peer, sql);
    if (expected ? strcmp(output.bytes, expected) != 0 : strstr(output.bytes, "ERROR") != NULL)
        fail(sql, output.bytes);
}

static void start_afresh(Peer *peer) {
    if (!peer->session)
        return;
    if (session_transaction_status(peer->session) != 'I')
        expect(peer, "ROLLBACK", "ROLLBACK\n");
    expect(peer, "CLOSE ALL; DEALLOCATE ALL; UNLISTEN *", NULL);
}

static void check_after_failure(void) {
    if (requests < refused_request || !refused_request)
        fail("out of memory, with nothing refused", output.bytes);
    failure_count++;
    start_afresh(&first);
    start_afresh(&other);
    expect(&observer, "SELECT 1 FROM pg_locks WHERE pid <> pg_backend_pid()", "SELECT 0\n");
}

static bool try_step(const Step *step) {
    if (shortage != SHORTAGE_BRIEF) {
        disconnect(&first);
        disconnect(&other);
    }
    output.length = requests = 0;
    refused_request = step->next_refusal;
    bool has_run = is_armed = true;
    for (int i = 0; has_run && i < step->line_count; i++) {
        const char *sql = current_line = step->lines[i];
        Peer *peer = skip_prefix(&sql, "other: ") ? &other : &first;
        has_run = run(peer, sql);
    }
    is_armed = false;
    return has_run;
}

/* Returns false if the step got through in spite of a refusal, and so has more to be refused. */
static bool sweep_step(Step *step) {
    for (; !try_step(step); step->next_refusal++)
        check_after_failure();
    if (!step->expected)
        step->expected = strdup(output.bytes);
    if (strcmp(output.bytes, step->expected) != 0)
        fail("the output differs", error_format("\n%sexpected:\n%s", output.bytes, step->expected));
    step->next_refusal = refused_request && requests >= refused_request ? refused_request + 1 : 0;
    start_afresh(&first);
    start_afresh(&other);
    return !step->next_refusal;
}

static bool run_script(void) {
    bool is_swept = true;
    expect(&observer, "CREATE DATABASE swept", NULL);
    for (int i = 0; i < step_count; i++)
        is_swept &= sweep_step(&steps[i]);
    disconnect(&first);
    disconnect(&other);
    expect(&observer, "DROP DATABASE swept", NULL);
    disconnect(&observer);
    return is_swept;
}

static void sweep(Shortage kind) {
    shortage = kind;
    for (int i = 0; i < step_count; i++)
        steps[i].next_refusal = kind != SHORTAGE_NONE;
    while (!run_script())
        continue;
}

static void read_script(const char *path) {
    static char script[TEXT_BYTES];
    FILE *file = fopen(path, "r");
    if (!file || fread(script, 1, sizeof script, file) == sizeof script)
        fail("could not read", path);
    fclose(file);
    for (char *place = script; (place = strstr(place, "\n "));)
        *place = ' ';
    for (char *rest = script, *line; (line = strsep(&rest, "\n"));) {
        Step *step = &steps[step_count];
        if (step_count == MOST_STEPS || step->line_count == MOST_LINES)
            fail("too long", path);
        if (!*line)
            step_count += step->line_count > 0;
        else if (*line != '-')
            step->lines[step->line_count++] = line;
    }
}

static void start(void *argument) {
    server_settings = setting_store_create();
    for (char **setting = argument; *setting; setting += 2)
        setting_set(server_settings, setting[0], setting[1], SCOPE_SERVER);
    engine_start(&(EngineRequest){server_settings, "postgres", "postgres"});
}

int main(int argument_count, char **arguments) {
    memory_trial_refuses = refuses;
    if (argument_count % 2)
        fail("usage", "sweep SCRIPT [SETTING VALUE]...");
    sigaction(SIGABRT, &(struct sigaction){.sa_handler = say_where, .sa_flags = SA_RESETHAND},
              NULL);
    read_script(arguments[1]);
    const Error *error = error_catch(start, arguments + 2);
    if (error)
        fail("could not start", error->message);

    sweep(SHORTAGE_NONE);
    sweep(SHORTAGE_LASTING);
    sweep(SHORTAGE_BRIEF);
    for (int i = 0; i < step_count; i++)
        fputs(steps[i].expected, stdout);
    printf("%ld failures\n", failure_count);
    return EXIT_SUCCESS;
}
