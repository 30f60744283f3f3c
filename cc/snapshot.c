#include "cc/snapshot.h"

#include <stdlib.h>

#include "base/vector.h"
#include "cc/protocol.h"
#include "cc/serializable.h"
#include "storage/journal.h"

/* Transaction.commit_state is zero while it runs, COMMITTING with its id once it has decided to
 * commit, and then its time. A reader who meets COMMITTING does not wait: it draws a time for the
 * writer, and whichever of the two stores first, wins. A reader who meets zero knows that the time
 * will be later than its own snapshot. */
#define COMMITTING STAMP_PENDING

static _Alignas(CACHE_LINE_BYTES) _Atomic Timestamp commit_clock = TIMESTAMP_FIRST;

Timestamp snapshot_clock(void) {
    return atomic_load(&commit_clock);
}

void snapshot_advance_clock(void) {
    atomic_fetch_add(&commit_clock, 1);
}

static uint64_t settle_commit(Transaction *writer, uint64_t state) {
    Timestamp time = atomic_fetch_add(&commit_clock, 1) + 1;
    return atomic_compare_exchange_strong(&writer->commit_state, &state, time) ? time : state;
}

Timestamp snapshot_publish_commit(Transaction *transaction) {
    if (transaction->log_entries)
        journal_append(transaction->log_entries);
    uint64_t state = COMMITTING | atomic_load(&transaction->id);
    atomic_store(&transaction->commit_state, state);
    return settle_commit(transaction, state);
}

void snapshot_finish_commit(Transaction *transaction) {
    atomic_store_explicit(&transaction->commit_state, 0, memory_order_release);
}

uint64_t version_settled_stamp(const Version *version) {
    uint64_t stamp = atomic_load(&version->stamp);
    if (!(stamp & STAMP_PENDING) || stamp == STAMP_ABORTED)
        return stamp;
    Transaction *writer = stamp_writer(stamp);
    uint64_t state = atomic_load(&writer->commit_state);
    if (state & COMMITTING)
        state = settle_commit(writer, state);
    /* The state was this version's writer's only if the version is still unstamped. */
    uint64_t stamp_now = atomic_load(&version->stamp);
    return stamp_now != stamp || state == 0 ? stamp_now : state;
}

Obstacle version_pending_writer(const Version *version, uint64_t stamp) {
    Obstacle writer = {stamp_writer(stamp), atomic_load(&stamp_writer(stamp)->generation)};
    return atomic_load(&version->stamp) == stamp ? writer : (Obstacle){0};
}

const Version *snapshot_visible_version(const Transaction *transaction, const Snapshot *snapshot,
                                        const Row *row) {
    const Version *version = row_newest(row);
    for (; version; version = version_older(version)) {
        uint64_t stamp = version_settled_stamp(version);
        if (stamp <= snapshot->time ||
            (stamp_is_own(stamp, transaction) && (uint32_t)stamp < snapshot->command))
            break;
    }
    return version;
}

const Version *row_current_version(const Transaction *transaction, const Row *row) {
    return snapshot_visible_version(transaction, &(Snapshot){TIMESTAMP_LATEST, UINT32_MAX}, row);
}

/* Pruners keep whatever is visible from first_snapshot to last_snapshot. A pruner reads the clock
 * and then those two, while this opens the span and then reads the clock; so either the pruner sees
 * the span, or the snapshot is no older than the pruner's own present. */
static Timestamp hold_present(Transaction *transaction) {
    atomic_store(&transaction->last_snapshot, TIMESTAMP_LATEST);
    if (atomic_load_explicit(&transaction->first_snapshot, memory_order_relaxed) == NO_SNAPSHOT)
        atomic_store(&transaction->first_snapshot, snapshot_clock());
    return snapshot_clock();
}

static void narrow_span(Transaction *transaction) {
    Timestamp first = NO_SNAPSHOT, last = 0;
    if (transaction->snapshot_time)
        first = last = transaction->snapshot_time;
    for (const Snapshot *held = transaction->snapshots; held; held = held->next) {
        first = MINIMUM(first, held->time);
        last = MAXIMUM(last, held->time);
    }
    if (first == TIMESTAMP_LATEST)
        return; /* It reads whatever commits, so the span stays open from where it began. */
    if (last)
        atomic_store_explicit(&transaction->last_snapshot, last, memory_order_release);
    atomic_store_explicit(&transaction->first_snapshot, first, memory_order_release);
}

static void take(Transaction *transaction, Snapshot *snapshot, ReadTime read_time) {
    *snapshot = (Snapshot){TIMESTAMP_LATEST, transaction_next_command(transaction)};
    bool is_fixed = read_time == READ_AT_FIRST_STATEMENT || read_time == READ_AT_TIMESTAMP;
    if (is_fixed)
        snapshot->time = transaction->snapshot_time;
    if (is_fixed || read_time == READ_LATEST_UNDER_LOCKS)
        return;
    Timestamp present = hold_present(transaction);
    if (read_time == READ_AT_EACH_STATEMENT)
        snapshot->time = present;
    snapshot->is_held = true;
    snapshot->next = transaction->snapshots;
    transaction->snapshots = snapshot;
    narrow_span(transaction);
}

void snapshot_take(Transaction *transaction, Snapshot *snapshot) {
    take(transaction, snapshot, protocol_of(transaction)->read_time);
}

void snapshot_take_current(Transaction *transaction, Snapshot *snapshot) {
    ReadTime read_time = protocol_of(transaction)->read_time;
    take(transaction, snapshot,
         read_time == READ_AT_FIRST_STATEMENT ? READ_AT_EACH_STATEMENT : read_time);
    snapshot->is_for_constraint = true;
}

void snapshot_take_for_transaction(Transaction *transaction) {
    transaction->snapshot_time = hold_present(transaction);
    narrow_span(transaction);
}

void snapshot_release(Transaction *transaction, Snapshot *snapshot) {
    if (!snapshot->is_held)
        return;
    Snapshot **link = &transaction->snapshots;
    while (*link != snapshot)
        link = &(*link)->next;
    *link = snapshot->next;
    snapshot->is_held = false;
    narrow_span(transaction);
}

void snapshot_release_all(Transaction *transaction) {
    for (Snapshot *held = transaction->snapshots; held; held = held->next)
        held->is_held = false;
    transaction->snapshots = NULL;
    transaction->snapshot_time = 0;
    narrow_span(transaction);
}

static void add_span(Horizon *horizon, SnapshotSpan span) {
    horizon->spans =
        vector_reserve(horizon->spans, horizon->count, &horizon->capacity, sizeof span);
    horizon->spans[horizon->count++] = span;
}

static int compare_spans(const void *left, const void *right) {
    Timestamp one = ((const SnapshotSpan *)left)->first,
              other = ((const SnapshotSpan *)right)->first;
    return (one > other) - (one < other);
}

void snapshot_find_horizon(Horizon *horizon) {
    horizon->count = 0;
    add_span(horizon, (SnapshotSpan){snapshot_clock(), TIMESTAMP_LATEST});
    for (uint32_t slot = 0; slot < transaction_slot_count(); slot++) {
        const Transaction *reader = transaction_in_slot(slot);
        Timestamp first = atomic_load(&reader->first_snapshot);
        if (first == NO_SNAPSHOT)
            continue;
        Timestamp last = atomic_load(&reader->last_snapshot);
        add_span(horizon, (SnapshotSpan){first, MAXIMUM(first, last)});
    }
    horizon->oldest_serializable = serializable_oldest_snapshot();
    qsort(horizon->spans, horizon->count, sizeof(SnapshotSpan), compare_spans);
    SnapshotSpan *merged = horizon->spans;
    for (size_t i = 1; i < horizon->count; i++) {
        if (horizon->spans[i].first <= merged->last)
            merged->last = MAXIMUM(merged->last, horizon->spans[i].last);
        else
            *++merged = horizon->spans[i];
    }
    horizon->count = (size_t)(merged - horizon->spans) + 1;
}
