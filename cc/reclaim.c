#include "cc/reclaim.h"

#include <signal.h>
#include <unistd.h>

#include "base/vector.h"
#include "cc/snapshot.h"

enum { BATCH_VERSIONS = 64, LARGEST_IDLE_LIST = 1024, JANITOR_PAUSE_US = 200 * 1000 };

typedef struct DirtyRow {
    Heap *heap;
    uint64_t heap_id;
    Row *row;
} DirtyRow;

typedef struct RowList {
    DirtyRow *rows;
    size_t count, capacity;
} RowList;

/* The latch is the owner's, except for the janitor's visits. Order: this, then a heap's gate. */
typedef struct Garbage {
    Latch latch;
    RowList queued, parked;
    _Atomic size_t new_versions; /* Since the last batch. */
    size_t parked_after_last_visit;
    Timestamp oldest_at_last_visit;
    Horizon horizon;
    Pruner pruner;
} Garbage;

Garbage *reclaim_create_garbage(void) {
    return memory_allocate_critical(sizeof(Garbage));
}

/* The flag keeps a row in one list of its kind, so the lists never outgrow the tables. */
static void add_row(RowList *list, DirtyRow dirty, RowFlags flag) {
    if (atomic_fetch_or(&dirty.row->flags, flag) & flag)
        return;
    list->rows = vector_reserve(list->rows, list->count, &list->capacity, sizeof dirty);
    list->rows[list->count++] = dirty;
}

/* A parked row that is still stubborn goes back into the list that is being read, at or before its
 * old place. */
static void prune_list(Garbage *garbage, RowList *list, RowFlags flag) {
    size_t count = list->count;
    list->count = 0;
    for (size_t i = 0; i < count;) {
        enum { ROWS_PER_ENTRY = 1024 };
        DirtyRow first = list->rows[i];
        bool is_alive = heap_enter(first.heap, first.heap_id);
        size_t end = MINIMUM(count, i + ROWS_PER_ENTRY);
        for (; i < end && list->rows[i].heap_id == first.heap_id; i++) {
            DirtyRow dirty = list->rows[i];
            if (!is_alive)
                continue;
            atomic_fetch_and(&dirty.row->flags, ~(uint32_t)flag);
            if (prune_row(&garbage->pruner, dirty.heap, dirty.row, &garbage->horizon))
                add_row(&garbage->parked, dirty, ROW_PARKED);
        }
        if (is_alive)
            heap_leave(first.heap);
    }
    if (list->count == 0 && list->capacity > LARGEST_IDLE_LIST) {
        memory_free(list->rows);
        *list = (RowList){0};
    }
}

/* Parked rows get another look whenever their list has doubled, so that a long one does not slow
 * every batch; and from the janitor, once the oldest snapshot has moved on. */
static void prune_batch(Garbage *garbage, bool is_thorough) {
    snapshot_find_horizon(&garbage->horizon);
    Timestamp oldest = garbage->horizon.spans[0].first;
    bool has_grown = garbage->parked.count >= 2 * garbage->parked_after_last_visit;
    bool may_be_free = oldest != garbage->oldest_at_last_visit || garbage->horizon.count == 1;
    if (has_grown || (is_thorough && may_be_free)) {
        prune_list(garbage, &garbage->parked, ROW_PARKED);
        garbage->parked_after_last_visit = garbage->parked.count;
        garbage->oldest_at_last_visit = oldest;
    }
    prune_list(garbage, &garbage->queued, ROW_QUEUED);
    limbo_collect(&garbage->pruner.limbo);
    atomic_store_explicit(&garbage->new_versions, 0, memory_order_relaxed);
}

static void *run_janitor(void *argument UNUSED) {
    for (;;) {
        usleep(JANITOR_PAUSE_US);
        for (uint32_t slot = 0; slot < transaction_slot_count(); slot++) {
            Garbage *garbage = transaction_in_slot(slot)->garbage;
            latch_acquire(&garbage->latch);
            if (garbage->queued.count || garbage->parked.count || garbage->pruner.limbo.count)
                prune_batch(garbage, true);
            latch_release(&garbage->latch);
        }
        memory_report_thread();
        memory_return_unused();
    }
    return NULL;
}

static void start_janitor(void) {
    sigset_t all, earlier;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &earlier);
    pthread_t thread;
    if (pthread_create(&thread, NULL, run_janitor, NULL) == 0)
        pthread_detach(thread);
    pthread_sigmask(SIG_SETMASK, &earlier, NULL);
}

static void count_garbage(Garbage *garbage, size_t versions) {
    static pthread_once_t janitor_once = PTHREAD_ONCE_INIT;
    atomic_fetch_add_explicit(&garbage->new_versions, versions, memory_order_relaxed);
    pthread_once(&janitor_once, start_janitor);
}

void reclaim_stamp_writes(Transaction *transaction, Timestamp commit_time) {
    Garbage *garbage = transaction->garbage;
    size_t superseded = 0;
    latch_acquire(&garbage->latch);
    for (size_t i = 0; i < transaction->action_count; i++) {
        const Action *action = &transaction->actions[i];
        if (action->kind != ACTION_WRITE)
            continue;
        bool supersedes = version_older(action->version) != NULL;
        atomic_store(&action->version->stamp, commit_time); /* From here a pruner may free it. */
        if (supersedes)
            add_row(&garbage->queued, (DirtyRow){action->heap, action->heap->id, action->row},
                    ROW_QUEUED);
        superseded += supersedes;
    }
    latch_release(&garbage->latch);
    count_garbage(garbage, superseded);
}

void reclaim_undo_writes(Transaction *transaction, TransactionMark mark) {
    if (!transaction->has_written)
        return;
    Garbage *garbage = transaction->garbage;
    size_t undone = 0;
    latch_acquire(&garbage->latch);
    for (size_t i = transaction->action_count; i-- > mark;) {
        const Action *action = &transaction->actions[i];
        if (action->kind == ACTION_WRITE) {
            prune_aborted_version(&garbage->pruner, action->heap, action->row, action->version);
            undone++;
        }
    }
    latch_release(&garbage->latch);
    count_garbage(garbage, undone);
}

/* A batch reads every connection's snapshots, so it grows with their number. */
void reclaim_if_due(Transaction *transaction) {
    Garbage *garbage = transaction->garbage;
    size_t waiting = atomic_load_explicit(&garbage->new_versions, memory_order_relaxed);
    if (waiting < BATCH_VERSIONS || waiting < transaction_slot_count() / 8)
        return;
    latch_acquire(&garbage->latch);
    prune_batch(garbage, false);
    latch_release(&garbage->latch);
}

void reclaim_heap(Transaction *transaction, Heap *heap) {
    enum { ROWS_PER_STEP = 16384 };
    Garbage *garbage = transaction->garbage;
    for (RowNumber number = 0; number < heap_slot_count(heap);) {
        latch_acquire(&garbage->latch);
        snapshot_find_horizon(&garbage->horizon);
        for (int i = 0; i < ROWS_PER_STEP && number < heap_slot_count(heap); i++, number++) {
            Row *row = heap_row(heap, number);
            if (row_has(row, ROW_QUEUED | ROW_PARKED))
                prune_row(&garbage->pruner, heap, row, &garbage->horizon);
        }
        limbo_collect(&garbage->pruner.limbo);
        latch_release(&garbage->latch);
        interrupt_check_now();
    }
}
