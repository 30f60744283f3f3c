#include "storage/journal.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/log.h"
#include "base/memory.h"

enum {
    LEAST_GROWTH_BYTES = 16 * 1024,
    MOST_GROWTH_BYTES = 1 << 20,
    MOST_UNFLUSHED_BYTES = 16 << 20
};

/* One who waits for the writer, on its own stack. */
typedef struct Waiter {
    uint64_t wanted;
    pthread_cond_t is_called;
    bool has_been_called;
    struct Waiter *next;
} Waiter;

static struct {
    bool is_open; /* Set before any other thread starts. */
    pthread_mutex_t mutex;
    Waiter *waiters;
    Batch queue;
    bool has_writer;
    _Atomic uint64_t appended, flushed; /* Counts of bytes, which change under the mutex. */
    _Atomic uint64_t file_began_at;
    _Atomic bool has_failed; /* Publishes the two below. */
    char failure_sqlstate[6], failure[512];

    /* The writer's. */
    FramedFile file, next_file;
    uint64_t allocated;
} journal = {.mutex = PTHREAD_MUTEX_INITIALIZER};

void journal_name(uint64_t number, char name[FILE_NAME_BYTES]) {
    snprintf(name, FILE_NAME_BYTES, "log-%012" PRIu64, number);
}

bool journal_number_of(const char *name, uint64_t *number) {
    char expected[FILE_NAME_BYTES];
    *number = strncmp(name, "log-", 4) == 0 ? strtoull(name + 4, NULL, 10) : 0;
    journal_name(*number, expected);
    return strcmp(name, expected) == 0;
}

bool journal_is_open(void) {
    return journal.is_open;
}

static void create_file(const Directory *directory, uint64_t number, uint64_t previous_length) {
    char name[FILE_NAME_BYTES];
    journal_name(number, name);
    framed_file_create(&journal.next_file, directory, JOURNAL_DRAFT_NAME,
                       (FileHeader){FILE_LOG, number, previous_length});
    file_publish(&journal.next_file.file, name);
    framed_file_close(&journal.file);
    journal.file = journal.next_file;
    journal.next_file = (FramedFile){0};
    journal.allocated = journal.file.end;
}

void journal_create(const Directory *directory) {
    create_file(directory, 1, 0);
    journal.is_open = true;
}

/* What a killed server wrote may not have reached the disk, and is about to be relied on. If its
 * last flush failed, the system may hold that frame in its cache and never mean to write it. */
void journal_resume(FramedFile *last, uint64_t bytes_since_checkpoint) {
    file_truncate(&last->file, last->end);
    frame_rewrite_last(last);
    file_flush(&last->file);
    directory_flush(last->file.directory);
    journal.file = *last;
    *last = (FramedFile){0};
    journal.allocated = journal.file.end;
    journal.appended = journal.flushed = bytes_since_checkpoint;
    journal.is_open = true;
}

void journal_append(Batch *batch) {
    if (!batch->first)
        return;
    uint64_t size = frame_size(batch->first) - frame_size(NULL);
    pthread_mutex_lock(&journal.mutex);
    *(journal.queue.last ? &journal.queue.last->next : &journal.queue.first) = batch->first;
    journal.queue.last = batch->last;
    journal.appended += size;
    pthread_mutex_unlock(&journal.mutex);
    *batch = (Batch){0};
}

void journal_require_health(void) {
    if (!atomic_load(&journal.has_failed))
        return;
    error_raise(&(Error){.sqlstate = journal.failure_sqlstate,
                         .message = journal.failure,
                         .detail = "The log has failed, so no commit can be acknowledged. One that "
                                   "was under way may or may not be kept.",
                         .hint = "Mend the cause, and restart the server."});
}

/* A flush that need not record a new length is much the quicker, so zeros are written ahead. */
static void allocate_ahead(void) {
    static char zeros[MOST_GROWTH_BYTES];
    uint64_t end = journal.file.end;
    if (end < journal.allocated)
        return;
    size_t growth = MINIMUM(MAXIMUM(end, LEAST_GROWTH_BYTES), MOST_GROWTH_BYTES);
    file_write(&journal.file.file, end, zeros, growth);
    journal.allocated = end + growth;
}

static void write_frame(void *batch) {
    frame_append(&journal.file, ((const Batch *)batch)->first);
    allocate_ahead();
    file_flush(&journal.file.file);
}

static void write_and_switch(void *batch) {
    if (((const Batch *)batch)->first)
        write_frame(batch);
    create_file(journal.file.file.directory, journal.file.header.number + 1, journal.file.end);
}

static void await_writer(uint64_t wanted) {
    Waiter waiter = {wanted, PTHREAD_COND_INITIALIZER, .next = journal.waiters};
    journal.waiters = &waiter;
    while (!waiter.has_been_called)
        pthread_cond_wait(&waiter.is_called, &journal.mutex);
    pthread_cond_destroy(&waiter.is_called);
}

/* Of those who need another flush, one is enough: it makes it, or waits for whoever does. */
static void call_waiters(void) {
    bool has_successor = false;
    for (Waiter **link = &journal.waiters, *waiter; (waiter = *link);) {
        bool is_served = waiter->wanted <= journal.flushed || journal.has_failed;
        if (!is_served && has_successor) {
            link = &waiter->next;
            continue;
        }
        has_successor |= !is_served;
        *link = waiter->next;
        waiter->has_been_called = true;
        pthread_cond_signal(&waiter->is_called);
    }
}

/* Called with the mutex held and no other writer, and lets go of it meanwhile. */
static void take_turn(void (*write)(void *batch)) {
    Batch batch = journal.queue;
    uint64_t through = journal.appended;
    journal.queue = (Batch){0};
    journal.has_writer = true;
    pthread_mutex_unlock(&journal.mutex);
    bool was_unlimited = memory_set_unlimited(true);
    const Error *error = error_catch(write, &batch);
    memory_set_unlimited(was_unlimited);
    batch_free(&batch);
    if (error) {
        snprintf(journal.failure_sqlstate, sizeof journal.failure_sqlstate, "%s", error->sqlstate);
        snprintf(journal.failure, sizeof journal.failure, "%s", error->message);
        log_message(SEVERITY_ERROR, "%s; nothing more can commit until the server is restarted",
                    error->message);
    }
    pthread_mutex_lock(&journal.mutex);
    journal.has_failed = error != NULL;
    if (!error)
        journal.flushed = through;
    journal.has_writer = false;
    call_waiters();
}

void journal_flush(void) {
    uint64_t wanted = atomic_load(&journal.appended);
    if (atomic_load(&journal.flushed) >= wanted)
        return;
    pthread_mutex_lock(&journal.mutex);
    while (journal.flushed < wanted && !journal.has_failed) {
        if (journal.has_writer)
            await_writer(wanted);
        else
            take_turn(write_frame);
    }
    pthread_mutex_unlock(&journal.mutex);
    if (atomic_load(&journal.flushed) < wanted)
        journal_require_health();
}

void journal_flush_if_behind(void) {
    uint64_t flushed = atomic_load(&journal.flushed);
    if (atomic_load(&journal.has_failed) ||
        atomic_load(&journal.appended) - flushed > MOST_UNFLUSHED_BYTES)
        journal_flush();
}

/* Returns the number of the file that is current after it. */
static uint64_t take_next_turn(void (*write)(void *batch)) {
    pthread_mutex_lock(&journal.mutex);
    while (journal.has_writer)
        await_writer(0);
    if (!journal.has_failed)
        take_turn(write);
    uint64_t number = journal.file.header.number;
    pthread_mutex_unlock(&journal.mutex);
    journal_require_health();
    return number;
}

uint64_t journal_start_next_file(void) {
    uint64_t number = take_next_turn(write_and_switch);
    atomic_store(&journal.file_began_at, atomic_load(&journal.flushed));
    return number;
}

uint64_t journal_bytes_in_file(void) {
    uint64_t began_at = atomic_load(&journal.file_began_at);
    return atomic_load(&journal.appended) - began_at;
}

void journal_seal(void) {
    journal_flush();
    take_next_turn(write_frame);
}
