#include "base/memory.h"

#include <malloc.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <threads.h>

#include "base/error.h"
#include "base/memory_trial.h"

enum { REPORT_BATCH_BYTES = 64 * 1024, OVERDRAFT_BYTES = 1 << 20, BOOKKEEPING_BYTES = 128 };

bool (*memory_trial_refuses)(void);
static _Atomic int64_t reported_bytes;
static _Atomic size_t limit_bytes;
static thread_local int64_t unreported_bytes;
static thread_local bool thread_is_unlimited;
static thread_local size_t overdrawn_bytes; /* Taken past the limit, less what was freed since. */

void memory_report_thread(void) {
    atomic_fetch_add_explicit(&reported_bytes, unreported_bytes, memory_order_relaxed);
    unreported_bytes = 0;
}

static void count(int64_t change) {
    unreported_bytes += change;
    if (unreported_bytes > REPORT_BATCH_BYTES || unreported_bytes < -REPORT_BATCH_BYTES)
        memory_report_thread();
}

size_t memory_in_use(void) {
    int64_t bytes = atomic_load_explicit(&reported_bytes, memory_order_relaxed);
    return bytes > 0 ? (size_t)bytes : 0;
}

/* Left alone, glibc grows a thread's heap by a system call for every page. Setting either of these
 * stops it adapting the other, so both are set. */
void memory_tune_allocator(void) {
    enum { GROWTH_BYTES = 1 << 20, LEAST_MAPPED_BYTES = 2 << 20 };
    mallopt(M_TOP_PAD, GROWTH_BYTES);
    mallopt(M_MMAP_THRESHOLD, LEAST_MAPPED_BYTES);
}

/* Each thread's heap keeps what was freed in it, where a connection on another could not use it. */
void memory_return_unused(void) {
    enum { LEAST_FALL_BYTES = 32 << 20, CALLS_OF_GRACE = 10 };
    static size_t peak;
    static int calls_since_fall;
    size_t in_use = memory_in_use();
    peak = MAXIMUM(peak, in_use);
    bool has_fallen = peak - in_use >= MAXIMUM(LEAST_FALL_BYTES, peak / 4);
    calls_since_fall = has_fallen ? calls_since_fall + 1 : 0;
    if (calls_since_fall < CALLS_OF_GRACE)
        return;
    malloc_trim(0);
    peak = in_use;
}

void memory_set_limit(size_t bytes) {
    limit_bytes = bytes;
}

bool memory_set_unlimited(bool is_unlimited) {
    bool earlier = thread_is_unlimited;
    thread_is_unlimited = is_unlimited;
    return earlier;
}

static bool has_room(size_t size) {
    size_t limit = atomic_load_explicit(&limit_bytes, memory_order_relaxed);
    return limit == 0 || thread_is_unlimited || (size <= limit && memory_in_use() <= limit - size);
}

static _Noreturn void raise_past_limit(const char *detail) {
    error_raise(&(Error){
        .sqlstate = SQLSTATE_OUT_OF_MEMORY,
        .message = "out of memory",
        .detail = detail,
        .hint = "Remove data, end old transactions, or raise weft.max_memory.",
    });
}

static void heed_trial(void) {
    if (memory_trial_refuses && !thread_is_unlimited && memory_trial_refuses())
        raise_past_limit("A test has refused the request.");
}

static void require_room(size_t size) {
    heed_trial();
    if (has_room(size))
        return;
    if (size > OVERDRAFT_BYTES - overdrawn_bytes)
        raise_past_limit(error_format("A request for %zu bytes would pass the limit of %zu.", size,
                                      atomic_load(&limit_bytes)));
    overdrawn_bytes += size;
}

void memory_check_limit(void) {
    heed_trial();
    if (!has_room(0))
        raise_past_limit(
            error_format("The limit of %zu bytes has been reached.", atomic_load(&limit_bytes)));
}

void memory_check_overdraft(void) {
    require_room(BOOKKEEPING_BYTES);
}

static void *resize_counted(void *block, size_t size) {
    size_t before = block ? malloc_usable_size(block) : 0;
    void *resized = block ? realloc(block, size ? size : 1) : malloc(size ? size : 1);
    if (resized)
        count((int64_t)malloc_usable_size(resized) - (int64_t)before);
    return resized;
}

void *memory_resize(void *block, size_t size) {
    require_room(size);
    void *resized = resize_counted(block, size);
    if (!resized)
        error_raise(&(Error){.sqlstate = SQLSTATE_OUT_OF_MEMORY,
                             .message = "out of memory",
                             .detail = error_format("Failed on request of size %zu.", size)});
    return resized;
}

void *memory_allocate(size_t size) {
    return memory_resize(NULL, size);
}

void *memory_zeroed(size_t size) {
    return memset(memory_allocate(size), 0, size);
}

char *memory_copy_string(const char *text) {
    size_t size = strlen(text) + 1;
    return memcpy(memory_allocate(size), text, size);
}

void *memory_resize_critical(void *block, size_t size) {
    void *resized = resize_counted(block, size);
    if (!resized) {
        fputs("out of memory in a step that cannot be undone\n", stderr);
        abort();
    }
    return resized;
}

void *memory_allocate_critical(size_t size) {
    return memset(memory_resize_critical(NULL, size), 0, size);
}

void memory_free(void *block) {
    if (!block)
        return;
    size_t size = malloc_usable_size(block);
    overdrawn_bytes -= MINIMUM(overdrawn_bytes, size);
    count(-(int64_t)size);
    free(block);
}
