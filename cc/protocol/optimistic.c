/* Optimistic protocols: read one snapshot, write private versions, and lock nothing until the
 * commit. That takes the locks, validates, and shows the versions.
 *
 * first_committer_wins validates the rows that it would have locked, and what its constraints read.
 * occ validates everything that it read. It is also in the graph of cc/serializable.h, which makes
 * its validation and its commit one step for the other serializable transactions. */
#include <stdlib.h>

#include "base/list.h"
#include "cc/lock.h"
#include "cc/protocol.h"
#include "cc/protocol/read_set.h"
#include "cc/range_lock.h"
#include "cc/row_lock.h"
#include "cc/serializable.h"
#include "storage/epoch.h"

typedef struct Workspace {
    HashMap stores; /* Copies, by their heaps' ids. */
    ReadSet reads;
} Workspace;

/* A lock that is put off until the commit. It is an action, so a savepoint takes it back. */
typedef struct Intent {
    const Store *store;
    Row *row;
    LockMode mode;
} Intent;

static const ActionMethods intent_methods = {0};

static Workspace *workspace_of(Transaction *transaction) {
    if (!transaction->protocol_state) {
        Arena *arena = transaction->arena;
        Workspace *workspace = transaction->protocol_state = ARENA_NEW(arena, Workspace);
        workspace->stores.arena = workspace->reads.ranges.arena = arena;
    }
    return transaction->protocol_state;
}

static HashEntry *entry_for_heap(Transaction *transaction, const Heap *heap) {
    return hash_map_insert(&workspace_of(transaction)->stores, &heap->id, sizeof heap->id);
}

static const Store *keep_store(Transaction *transaction, const Store *store) {
    HashEntry *entry = entry_for_heap(transaction, store->heap);
    if (!entry->value) {
        Store *copy = arena_copy(transaction->arena, store, sizeof *store);
        copy->name = arena_copy_string(transaction->arena, store->name);
        entry->value = copy;
    }
    return entry->value;
}

static void remember_range(Scan *scan, const KeyRange *range) {
    Transaction *transaction = scan->transaction;
    read_set_add(&workspace_of(transaction)->reads, keep_store(transaction, scan->store),
                 range ? scan->index : NULL, range, scan->snapshot->time, scan_row_arena(scan));
}

static void remember_constraint_range(Scan *scan, const KeyRange *range) {
    if (scan->snapshot->is_for_constraint)
        remember_range(scan, range);
}

static void remember_and_record_range(Scan *scan, const KeyRange *range) {
    remember_range(scan, range);
    record_range_for_graph(scan, range);
}

static Claim claim_later(const Writer *writer, ScannedRow seen, LockMode mode,
                         WaitPolicy wait UNUSED, ClaimPurpose purpose) {
    Transaction *transaction = writer->transaction;
    Claim claim = claim_by_looking(writer, seen, mode, purpose);
    if (claim.status == CLAIM_UNCHANGED) {
        Intent intent = {keep_store(transaction, writer->store), seen.row, mode};
        transaction_on_end(transaction, &intent_methods,
                           arena_copy(transaction->arena, &intent, sizeof intent));
    }
    return claim;
}

static bool note_written_store(const RowWrite *write) {
    keep_store(write->writer->transaction, write->writer->store);
    return true;
}

/* In one order for all, and the strongest first, so that two commits never deadlock. */
static int compare_intents(const void *left, const void *right) {
    const Intent *one = *(Intent *const *)left, *other = *(Intent *const *)right;
    if (one->row != other->row)
        return (uintptr_t)one->row < (uintptr_t)other->row ? -1 : 1;
    return (int)other->mode - (int)one->mode;
}

static List list_intents(const Transaction *transaction) {
    List intents = {0};
    for (size_t i = 0; i < transaction->action_count; i++) {
        const Action *action = &transaction->actions[i];
        if (action->kind == ACTION_CUSTOM && action->methods == &intent_methods)
            list_append(transaction->arena, &intents, action->argument);
    }
    if (intents.count > 1)
        qsort(intents.items, (size_t)intents.count, sizeof(void *), compare_intents);
    return intents;
}

static void require_first_committer(Transaction *transaction, const Intent *intent) {
    VersionFlags matters =
        intent->mode == LOCK_FOR_KEY_SHARE ? VERSION_KEY_CHANGED | VERSION_DELETED : 0;
    epoch_pin();
    const Version *version = row_newest(intent->row);
    for (; version; version = version_older(version)) {
        uint64_t stamp = version_settled_stamp(version);
        if (stamp <= transaction->snapshot_time)
            break;
        if (!(stamp & STAMP_PENDING) && (!matters || version_has(version, matters)))
            require_first_updater(transaction, intent->store, version,
                                  version_has(version, VERSION_DELETED));
    }
    epoch_unpin();
}

static void take_locks(Transaction *transaction, List intents) {
    for (int i = 0; i < intents.count; i++) {
        const Intent *intent = intents.items[i];
        interrupt_check();
        require_first_committer(transaction, intent);
        row_lock_take(transaction, intent->store, intent->row, (LockRequest){.mode = intent->mode});
        require_first_committer(transaction, intent);
    }
}

static void set_privacy(const Transaction *transaction, bool is_private) {
    for (size_t i = 0; i < transaction->action_count; i++) {
        const Action *action = &transaction->actions[i];
        if (action->kind != ACTION_WRITE)
            continue;
        if (row_lock_held_modes(transaction, action->row) & mode_bit(LOCK_FOR_UPDATE))
            atomic_fetch_or(&action->version->flags, VERSION_KEY_CHANGED);
        if (is_private)
            atomic_fetch_or(&action->version->flags, VERSION_PRIVATE);
        else
            atomic_fetch_and(&action->version->flags, (uint8_t)~VERSION_PRIVATE);
    }
}

static Obstacle test_new_keys(Transaction *transaction, Arena *scratch) {
    Snapshot present = {TIMESTAMP_LATEST, UINT32_MAX};
    for (size_t i = 0; i < transaction->action_count; i++) {
        const Action *action = &transaction->actions[i];
        if (action->kind != ACTION_WRITE || !version_has(action->version, VERSION_NEW_ENTRIES))
            continue;
        arena_reset(scratch);
        interrupt_check();
        Writer writer = {transaction, entry_for_heap(transaction, action->heap)->value, &present,
                         scratch};
        KeyFinding finding = row_test_new_keys(&writer, action->row);
        if (finding.duplicate.index)
            raise_conflict(transaction, ABORT_WRITE_CONFLICT,
                           "could not serialize access due to concurrent update",
                           error_format("Transaction %u added the same unique key to \"%s\" first.",
                                        finding.duplicate.version->writer, writer.store->name));
        if (finding.obstacle.transaction)
            return finding.obstacle;
    }
    return (Obstacle){0};
}

/* Before it waits for a key, it hides its versions and drops its locks, for they could be what the
 * other is about to wait for. */
static void validate_and_show(Transaction *transaction) {
    if (!transaction->protocol_state)
        return;
    List intents = list_intents(transaction);
    Arena *scratch = arena_create_child(transaction->arena);
    for (;;) {
        TransactionMark mark = transaction_mark(transaction);
        take_locks(transaction, intents);
        read_set_validate(&workspace_of(transaction)->reads, transaction, scratch);
        set_privacy(transaction, false);
        Obstacle obstacle = test_new_keys(transaction, scratch);
        if (!obstacle.transaction)
            break;
        set_privacy(transaction, true);
        transaction_take_back(transaction, mark);
        lock_wait_for_transaction(transaction, obstacle.transaction, obstacle.generation);
    }
    range_lock_stop_waiting(transaction);
}

const Protocol first_committer_wins_protocol = {
    .id = PROTOCOL_FIRST_COMMITTER_WINS,
    .name = "first_committer_wins",
    .read_time = READ_AT_FIRST_STATEMENT,
    .reads_settled_rows_freely = true,
    .writes_privately = true,
    .begin = snapshot_take_for_transaction,
    .read_range = remember_constraint_range,
    .read_row = read_as_of_snapshot,
    .claim_row = claim_later,
    .write_row = note_written_store,
    .prepare_commit = validate_and_show,
};

static void begin_optimistic(Transaction *transaction) {
    serializable_join(transaction, JOIN_OPTIMISTICALLY);
}

const Protocol optimistic_protocol = {
    .id = PROTOCOL_OCC,
    .name = "occ",
    .family = FAMILY_DEPENDENCIES,
    .read_time = READ_AT_FIRST_STATEMENT,
    .reads_settled_rows_freely = true,
    .reads_unique_keys = true,
    .writes_privately = true,
    .begin = begin_optimistic,
    .read_range = remember_and_record_range,
    .read_row = read_and_note_later_writers,
    .claim_row = claim_later,
    .write_row = note_written_store,
    .write_key = serializable_note_write,
    .prepare_commit = validate_and_show,
    .commit = serializable_commit,
    .end = serializable_leave,
};
