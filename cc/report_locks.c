/* Who holds each lock and who waits for whom, for the system views. */
#include "base/memory.h"
#include "cc/family.h"
#include "cc/lock_table.h"
#include "cc/lock_wait.h"
#include "cc/report.h"
#include "cc/row_lock.h"
#include "cc/serializable.h"

/* Reports are copied under latches, so the memory limit is lifted for as long as that takes. */
typedef struct Reporter {
    Arena *arena;
    List *reports;
    const Store *store; /* NULL for the locks that are not within a table. */
} Reporter;

static LockTag public_tag(LockTag tag) {
    if (tag.kind == LOCK_ON_ROW)
        tag.key = ((const Row *)(uintptr_t)tag.key)->number;
    if (tag.kind == LOCK_ON_TRANSACTION)
        tag.key = atomic_load(&transaction_in_slot((uint32_t)tag.key)->id);
    return tag;
}

static LockReport *add_report(const Reporter *reporter, const Transaction *owner,
                              const char *mode) {
    LockReport *report = ARENA_NEW(reporter->arena, LockReport);
    report->table = reporter->store ? reporter->store->table : 0;
    report->mode = mode;
    report->is_granted = true;
    if (owner) {
        report->process_id = atomic_load(&owner->process_id);
        report->slot = owner->slot;
        report->transaction_id = atomic_load(&owner->id);
    }
    list_append(reporter->arena, reporter->reports, report);
    return report;
}

static const char *name_of_mode(LockTag tag, LockMode mode) {
    return tag.kind == LOCK_ON_FAMILY ? family_lock_name(tag, mode) : lock_mode_name(mode);
}

static void add_held(const Reporter *reporter, const Transaction *owner, LockTag tag, ModeSet modes,
                     bool is_fast_path) {
    for (LockMode mode = 0; mode < LOCK_MODE_COUNT; mode++) {
        if (!(modes & mode_bit(mode)))
            continue;
        LockReport *report = add_report(reporter, owner, name_of_mode(tag, mode));
        report->tag = public_tag(tag);
        report->is_fast_path = is_fast_path;
    }
}

static void add_lock(const Reporter *reporter, const Lock *lock) {
    for (const Holder *holder = lock->holders; holder; holder = holder->next)
        add_held(reporter, holder->owner, lock->tag, holder_modes(holder), false);
    for (const Transaction *waiter = lock->first_waiter; waiter; waiter = waiter->wait.next) {
        LockReport *report =
            add_report(reporter, waiter, name_of_mode(lock->tag, waiter->wait.request->mode));
        report->tag = public_tag(lock->tag);
        report->is_granted = false;
        report->waiting_since_us = waiter->wait.started_us;
    }
}

static void add_unless_row(const Lock *lock, void *reporter) {
    if (lock->tag.kind != LOCK_ON_ROW)
        add_lock(reporter, lock);
}

void report_locks(Arena *arena, List *reports) {
    Reporter reporter = {arena, reports};
    bool was_unlimited = memory_set_unlimited(true);
    for (uint32_t slot = 0; slot < transaction_slot_count(); slot++) {
        Transaction *owner = transaction_in_slot(slot);
        FastPath *path = &owner->fast_path;
        latch_acquire(&path->latch);
        for (int i = 0; i < path->count; i++)
            if (path->locks[i].tag.kind != LOCK_ON_FAMILY) /* Until another family wants a turn. */
                add_held(&reporter, owner, path->locks[i].tag, path->locks[i].modes, true);
        latch_release(&path->latch);
    }
    lock_table_enter_all();
    lock_table_visit(add_unless_row, &reporter);
    lock_table_leave_all();
    memory_set_unlimited(was_unlimited);
}

static Key copy_bound(Arena *arena, const RangeRecord *record, Key bound) {
    Key key = range_set_key_in_index(record, bound);
    return (Key){arena_copy(arena, key.bytes, key.length), key.length};
}

static const char *range_mode_name(RangeKind kind, const Serializable *reader, bool is_running) {
    if (!reader)
        return "InsertLock";
    if (is_running && range_kind_is_lock(kind))
        return kind == RANGE_LOCK ? "ShareLock" : "ExclusiveLock";
    return reader->style == JOIN_IN_ORDER ? "ReadTimestamp" : "SIReadLock";
}

static bool add_range(const RangeRecord *record, void *argument) {
    const Reporter *reporter = argument;
    const Serializable *reader = record->kind == RANGE_INSERTION ? NULL : record->owner;
    bool is_running = !reader || atomic_load(&reader->is_running);
    const Transaction *owner = reader ? reader->transaction : record->owner;
    LockReport *report = add_report(reporter, is_running ? owner : NULL,
                                    range_mode_name(record->kind, reader, is_running));
    report->is_range = true;
    report->is_granted = reader;
    report->index = record->index;
    report->range = (KeyRange){copy_bound(reporter->arena, record, record->range.low),
                               copy_bound(reporter->arena, record, record->range.high)};
    if (reader) {
        report->tag.database = reader->database;
        report->transaction_id = reader->id;
    }
    return false;
}

static bool holds_exclusively(const Transaction *owner, LockTag table) {
    Partition *partition = lock_table_enter(table);
    ModeSet modes = holder_modes(lock_find_holder(lock_table_find(partition, table), owner));
    lock_table_leave(partition);
    return modes & mode_bit(LOCK_EXCLUSIVE);
}

/* Under an exclusive lock on the table, a row's header says nothing more. */
static void add_row(const Reporter *reporter, Oid database, const Row *row) {
    uint32_t word = atomic_load(&row->lock);
    if (word == 0)
        return;
    LockTag tag = {LOCK_ON_ROW, database, (uintptr_t)row};
    ModeSet modes;
    const Transaction *holder = row_lock_sole_holder(word, &modes);
    if (holder) {
        if (!holds_exclusively(holder,
                               (LockTag){LOCK_ON_RELATION, database, reporter->store->table}))
            add_held(reporter, holder, tag, modes, false);
        return;
    }
    Partition *partition = lock_table_enter(tag);
    const Lock *lock = lock_table_find(partition, tag);
    if (lock)
        add_lock(reporter, lock);
    lock_table_leave(partition);
}

void report_store_locks(Arena *arena, Oid database, const Store *store, List *reports) {
    Reporter reporter = {arena, reports, store};
    bool was_unlimited = memory_set_unlimited(true);
    for (RowNumber number = 0; number < heap_slot_count(store->heap); number++)
        add_row(&reporter, database, heap_row(store->heap, number));
    range_set_enter(store->reads, key_range_of_everything());
    range_set_visit(store->reads, key_range_of_everything(), add_range, &reporter);
    range_set_leave(store->reads, key_range_of_everything());
    memory_set_unlimited(was_unlimited);
}

typedef struct WaitReporter {
    Arena *arena;
    List reports;
    const Transaction *waiter;
} WaitReporter;

static bool add_wait(Blocker blocker, void *argument) {
    WaitReporter *reporter = argument;
    const LockWait *wait = &reporter->waiter->wait;
    Buffer request = {.arena = reporter->arena};
    lock_describe_request(&request, wait->request);
    ModeSet held = holder_modes(lock_find_holder(wait->lock, blocker.transaction));
    WaitReport *report = ARENA_NEW(reporter->arena, WaitReport);
    *report = (WaitReport){
        .waiter = reporter->waiter->process_id,
        .blocker = blocker.transaction->process_id,
        .tag = public_tag(wait->lock->tag),
        .is_queued_behind = !(held & lock_conflicts_for(reporter->waiter, wait->request->mode)),
        .awaits_safe_snapshot = reporter->waiter->awaits_safe_snapshot,
        .request = buffer_string(&request),
        .waiting_since_us = wait->started_us,
    };
    list_append(reporter->arena, &reporter->reports, report);
    return false;
}

List report_waits(Arena *arena, int32_t process_id) {
    WaitReporter reporter = {arena};
    bool was_unlimited = memory_set_unlimited(true);
    lock_table_enter_all();
    for (uint32_t slot = 0; slot < transaction_slot_count(); slot++) {
        reporter.waiter = transaction_in_slot(slot);
        if (process_id == 0 || reporter.waiter->process_id == process_id)
            lock_visit_blockers(reporter.waiter, add_wait, &reporter);
    }
    lock_table_leave_all();
    memory_set_unlimited(was_unlimited);
    return reporter.reports;
}
