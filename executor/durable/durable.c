/* The data directory's life: opening it, the work in the background, and closing it. */
#include <time.h>

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/setting_store.h"
#include "executor/durable/internal.h"

enum { PAUSE_MS = 100, PAUSE_AFTER_FAILURE_US = 5 * 1000 * 1000 };

typedef struct Chore {
    void (*run)(void *);
    pthread_t thread;
} Chore;

static void flush_log(void *argument);
static void checkpoint_if_due(void *argument);

static struct {
    Directory directory;
    const Settings *settings;

    pthread_mutex_t checkpoint_mutex; /* Held throughout one, and guards the three below. */
    uint64_t checkpoint_size;
    int64_t checkpoint_time_us;
    bool is_checkpoint_owed; /* The last one failed, and left older log behind. */

    pthread_mutex_t stop_mutex;
    pthread_cond_t stop_signal;
    bool is_started, is_stopping;
    Chore chores[2];
} durable = {.checkpoint_mutex = PTHREAD_MUTEX_INITIALIZER,
             .stop_mutex = PTHREAD_MUTEX_INITIALIZER,
             .stop_signal = PTHREAD_COND_INITIALIZER,
             .chores = {{flush_log}, {checkpoint_if_due}}};

/* A first start that was cut short leaves drafts, and a first log that nothing was written to. */
static bool is_harmless(const char *name) {
    uint64_t number;
    if (!journal_number_of(name, &number))
        return !strcmp(name, CHECKPOINT_DRAFT_NAME) || !strcmp(name, JOURNAL_DRAFT_NAME) ||
               !strcmp(name, "lost+found");
    File log;
    file_open(&log, &durable.directory, name);
    bool is_unused = number == 1 && file_size(&log) == FILE_HEADER_BYTES;
    file_close(&log);
    if (!is_unused)
        raise_error(SQLSTATE_DATA_CORRUPTED,
                    "file \"%s/%s\" is missing, though the directory has a log",
                    durable.directory.path, CHECKPOINT_NAME);
    return true;
}

static bool has_name(List names, const char *name) {
    for (int i = 0; i < names.count; i++)
        if (strcmp(names.items[i], name) == 0)
            return true;
    return false;
}

static void require_unused(List names) {
    const char *path = durable.directory.path;
    if (has_name(names, "PG_VERSION"))
        error_raise(&(Error){
            .sqlstate = SQLSTATE_DATA_CORRUPTED,
            .message = error_format(
                "directory \"%s\" is PostgreSQL's and not weft's: it has a file PG_VERSION", path),
            .hint = "Give weft a directory of its own, and move the data with pg_dump."});
    for (int i = 0; i < names.count; i++)
        if (!is_harmless(names.items[i]))
            error_raise(&(Error){
                .sqlstate = SQLSTATE_DATA_CORRUPTED,
                .message =
                    error_format("directory \"%s\" is not weft's: it has \"%s\" and no checkpoint",
                                 path, (const char *)names.items[i]),
                .hint = "Name an empty directory, or a new one."});
}

bool durable_open(const char *path, SettingStore *settings) {
    durable.settings = setting_store_values(settings);
    directory_open(&durable.directory, path, durable.settings->fsync);
    ErrorFrame frame = {arena_destroy_on_error, arena_create()};
    error_frame_push(&frame);
    List names = directory_list(&durable.directory, frame.argument);
    bool has_data = has_name(names, CHECKPOINT_NAME);
    if (has_data)
        durable.checkpoint_size = recover(&durable.directory, names, settings);
    else
        require_unused(names);
    durable.checkpoint_time_us = clock_monotonic_us();
    error_frame_pop(&frame);
    arena_destroy(frame.argument);
    return has_data;
}

void durable_create(void) {
    directory_claim(&durable.directory);
    journal_create(&durable.directory);
    durable.checkpoint_size = checkpoint_write(&durable.directory, durable.settings, true);
}

/* The log may grow as large as the last checkpoint, so that rewriting that costs no more than the
 * log did. A quiet server is tidied up by the clock. */
static bool is_checkpoint_due(void) {
    const Settings *settings = durable.settings;
    uint64_t logged = journal_bytes_in_file();
    int64_t age_us = clock_monotonic_us() - durable.checkpoint_time_us;
    return logged >= MAXIMUM(durable.checkpoint_size,
                             (uint64_t)settings->checkpoint_log_size_kb * 1024) ||
           ((logged || durable.is_checkpoint_owed) &&
            age_us >= settings->checkpoint_timeout_seconds * INT64_C(1000000));
}

static void release_checkpoint_mutex(Error *error UNUSED, void *argument UNUSED) {
    pthread_mutex_unlock(&durable.checkpoint_mutex);
}

static void checkpoint(bool only_if_due) {
    pthread_mutex_lock(&durable.checkpoint_mutex);
    ErrorFrame frame = {release_checkpoint_mutex};
    error_frame_push(&frame);
    if (!only_if_due || is_checkpoint_due()) {
        durable.checkpoint_time_us = clock_monotonic_us();
        durable.is_checkpoint_owed = true;
        durable.checkpoint_size = checkpoint_write(&durable.directory, durable.settings, false);
        durable.is_checkpoint_owed = false;
    }
    error_frame_pop(&frame);
    pthread_mutex_unlock(&durable.checkpoint_mutex);
}

void durable_checkpoint(void) {
    if (journal_is_open())
        checkpoint(false);
}

static void checkpoint_if_due(void *argument UNUSED) {
    checkpoint(true);
}

/* For the commits that did not wait for it. */
static void flush_log(void *argument UNUSED) {
    journal_flush();
}

/* Returns false when it is time to stop. */
static bool pause_for(int64_t duration_us) {
    int64_t until_us = clock_monotonic_us() + duration_us;
    struct timespec until = {until_us / 1000000, until_us % 1000000 * 1000};
    pthread_mutex_lock(&durable.stop_mutex);
    if (!durable.is_stopping)
        pthread_cond_clockwait(&durable.stop_signal, &durable.stop_mutex, CLOCK_MONOTONIC, &until);
    bool goes_on = !durable.is_stopping;
    pthread_mutex_unlock(&durable.stop_mutex);
    return goes_on;
}

static void *repeat_chore(void *argument) {
    const Chore *chore = argument;
    for (const Error *error = NULL; pause_for(error ? PAUSE_AFTER_FAILURE_US : PAUSE_MS * 1000);) {
        error = error_catch(chore->run, NULL);
        if (error && chore->run == checkpoint_if_due)
            log_message(SEVERITY_ERROR, "checkpoint failed, and the last one stands: %s",
                        error->message);
        memory_report_thread();
    }
    return NULL;
}

void durable_start(void) {
    for (size_t i = 0; journal_is_open() && i < COUNT_OF(durable.chores); i++)
        if (pthread_create(&durable.chores[i].thread, NULL, repeat_chore, &durable.chores[i]) != 0)
            raise_error(SQLSTATE_OUT_OF_MEMORY, "could not start a thread");
    durable.is_started = journal_is_open();
}

void durable_stop(void) {
    if (!durable.is_started)
        return;
    pthread_mutex_lock(&durable.stop_mutex);
    durable.is_stopping = true;
    pthread_cond_broadcast(&durable.stop_signal);
    pthread_mutex_unlock(&durable.stop_mutex);
    for (size_t i = 0; i < COUNT_OF(durable.chores); i++)
        pthread_join(durable.chores[i].thread, NULL);
    memory_set_unlimited(true);
    log_exact_sequences();
    journal_seal();
}
