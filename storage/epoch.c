#include "storage/epoch.h"

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <threads.h>

#include "base/vector.h"

#define NOT_PINNED UINT64_MAX
enum { LARGEST_IDLE_LIMBO = 1024 };

/* Readers are never freed. A thread that ends leaves its own for the next. */
typedef struct Reader {
    char padding_before[CACHE_LINE_BYTES];
    _Atomic uint64_t pinned_epoch; /* Pairs with the scan in oldest_pinned_epoch. */
    _Atomic bool is_taken;
    struct Reader *next;
    char padding_after[CACHE_LINE_BYTES];
} Reader;

typedef struct RetiredBlock {
    void *block;
    uint64_t epoch;
} RetiredBlock;

static _Atomic uint64_t current_epoch;
static _Atomic(Reader *) readers;
static thread_local Reader *own_reader;
static pthread_key_t reader_key;
static pthread_once_t reader_key_once = PTHREAD_ONCE_INIT;

static void give_back_reader(void *reader) {
    atomic_store(&((Reader *)reader)->is_taken, false);
}

static void create_reader_key(void) {
    pthread_key_create(&reader_key, give_back_reader);
}

static Reader *take_reader(void) {
    Reader *reader = atomic_load(&readers);
    while (reader && (atomic_load(&reader->is_taken) || atomic_exchange(&reader->is_taken, true)))
        reader = reader->next;
    if (!reader) {
        reader = memory_allocate_critical(sizeof *reader);
        atomic_init(&reader->pinned_epoch, NOT_PINNED);
        atomic_init(&reader->is_taken, true);
        reader->next = atomic_load(&readers);
        while (!atomic_compare_exchange_weak(&readers, &reader->next, reader))
            continue;
    }
    pthread_once(&reader_key_once, create_reader_key);
    pthread_setspecific(reader_key, reader);
    return reader;
}

void epoch_pin(void) {
    if (!own_reader)
        own_reader = take_reader();
    atomic_store(&own_reader->pinned_epoch, atomic_load(&current_epoch));
}

void epoch_unpin(void) {
    if (own_reader)
        atomic_store_explicit(&own_reader->pinned_epoch, NOT_PINNED, memory_order_release);
}

void limbo_add(Limbo *limbo, void *block) {
    limbo->blocks =
        vector_reserve(limbo->blocks, limbo->count, &limbo->capacity, sizeof(RetiredBlock));
    limbo->blocks[limbo->count++] = (RetiredBlock){block, atomic_load(&current_epoch)};
}

static uint64_t oldest_pinned_epoch(void) {
    uint64_t oldest = atomic_fetch_add(&current_epoch, 1) + 1;
    for (Reader *reader = atomic_load(&readers); reader; reader = reader->next) {
        uint64_t pinned = atomic_load(&reader->pinned_epoch);
        oldest = MINIMUM(oldest, pinned);
    }
    return oldest;
}

void limbo_collect(Limbo *limbo) {
    if (limbo->count == 0)
        return;
    uint64_t oldest = oldest_pinned_epoch();
    size_t freed = 0;
    while (freed < limbo->count && limbo->blocks[freed].epoch < oldest)
        memory_free(limbo->blocks[freed++].block);
    limbo->count -= freed;
    memmove(limbo->blocks, limbo->blocks + freed, limbo->count * sizeof(RetiredBlock));
    if (limbo->count == 0 && limbo->capacity > LARGEST_IDLE_LIMBO) {
        memory_free(limbo->blocks);
        *limbo = (Limbo){0};
    }
}
