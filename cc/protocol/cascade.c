#include "cc/protocol/cascade.h"

#include "base/vector.h"
#include "cc/lock.h"
#include "cc/protocol/two_phase.h"
#include "cc/serializable.h"
#include "cc/watch/watch.h"
#include "storage/epoch.h"

typedef struct Dependency {
    Transaction *user, *writer;
} Dependency;

/* Both ends of each are running. Latch order: this, then nothing. */
static struct {
    Latch latch;
    Dependency *all;
    size_t count, capacity;
} dependencies;

/* Under the latch. The whole cascade is decided at once, so that no client can outrun it. */
static void fell_users_of(const Transaction *writer) {
    for (size_t i = 0; i < dependencies.count; i++) {
        Transaction *user = dependencies.all[i].user;
        if (dependencies.all[i].writer != writer || user->is_falling)
            continue;
        user->is_falling = true;
        interrupt_wound(user->interrupts, WOUND_BY_CASCADE, atomic_load(&writer->id));
        fell_users_of(user);
    }
}

static void add_dependency(Dependency added) {
    for (size_t i = 0; i < dependencies.count; i++)
        if (dependencies.all[i].user == added.user && dependencies.all[i].writer == added.writer)
            return;
    dependencies.all =
        vector_reserve(dependencies.all, dependencies.count, &dependencies.capacity, sizeof added);
    dependencies.all[dependencies.count++] = added;
}

/* False if the version has been settled since it had this stamp, or is bound to be rolled back. */
static bool depend_on(Transaction *user, const Version *version, uint64_t stamp) {
    latch_acquire(&dependencies.latch);
    bool is_usable = atomic_load(&version->stamp) == stamp && !stamp_writer(stamp)->is_falling;
    if (is_usable)
        add_dependency((Dependency){user, stamp_writer(stamp)});
    latch_release(&dependencies.latch);
    return is_usable;
}

static void await_writer(Transaction *transaction, const Version *version, uint64_t stamp) {
    Obstacle writer = version_pending_writer(version, stamp);
    epoch_unpin();
    interrupt_check_now(); /* It may be falling itself. */
    if (writer.transaction)
        lock_wait_for_transaction(transaction, writer.transaction, writer.generation);
    epoch_pin();
}

/* The epoch is pinned. The newest that is not private, nor its own from this command on. */
static const Version *newest_in_reach(const Transaction *transaction, const Row *row,
                                      uint32_t command, uint64_t *stamp) {
    const Version *version = row_newest(row);
    for (; version; version = version_older(version)) {
        *stamp = version_settled_stamp(version);
        if (*stamp != STAMP_ABORTED && !version_is_hidden(transaction, version) &&
            !(stamp_is_own(*stamp, transaction) && (uint32_t)*stamp >= command))
            break;
    }
    return version;
}

static bool is_pending_for_another(const Transaction *transaction, uint64_t stamp) {
    return stamp & STAMP_PENDING && !stamp_is_own(stamp, transaction);
}

/* Another's pending version may be freed at any time, and the one below it pruned. */
ScannedRow cascade_read_row(Scan *scan, Row *row) {
    Transaction *transaction = scan->transaction;
    for (;;) {
        uint64_t stamp;
        const Version *version = newest_in_reach(transaction, row, scan->snapshot->command, &stamp);
        bool is_pending = version && is_pending_for_another(transaction, stamp);
        if (is_pending && !depend_on(transaction, version, stamp)) {
            await_writer(transaction, version, stamp);
            continue;
        }
        if (is_pending && scan->watched)
            watch_note_pending_read(scan, row, version);
        if (!scan_covers_version(scan, row, version))
            return (ScannedRow){0};
        return (ScannedRow){row, version_copy(scan_row_arena(scan), version), .is_copy = true};
    }
}

/* For a row that was read before it was locked. Returns whether a released version had come in
 * between, whose writer has now ended. */
static bool await_unseen_writer(Transaction *transaction, const Row *row, const Version *seen) {
    epoch_pin();
    uint64_t stamp;
    const Version *newest = newest_in_reach(transaction, row, UINT32_MAX, &stamp);
    bool is_unseen = newest && is_pending_for_another(transaction, stamp) &&
                     version_ordinal(newest) > version_ordinal(seen);
    if (is_unseen)
        await_writer(transaction, newest, stamp);
    epoch_unpin();
    return is_unseen;
}

Claim cascade_claim_row(const Writer *writer, ScannedRow seen, LockMode mode, WaitPolicy wait,
                        ClaimPurpose purpose) {
    for (;;) {
        Claim claim = claim_by_locking(writer, seen, mode, wait, purpose);
        if (claim.status > CLAIM_CHANGED ||
            !await_unseen_writer(writer->transaction, seen.row, claim.version))
            return claim;
    }
}

void cascade_rely_on_row(const Writer *writer, ScannedRow found) {
    lock_found_row(writer, found);
    while (await_unseen_writer(writer->transaction, found.row, found.version))
        continue;
}

static void note_released_write(Transaction *transaction, const Version *version) {
    TransactionMark end = transaction_mark(transaction);
    while (transaction->actions[end - 1].kind != ACTION_WRITE ||
           transaction->actions[end - 1].version != version)
        end--;
    Locking *locking = locking_of(transaction);
    locking->released_writes_end = MAXIMUM(locking->released_writes_end, end);
}

/* The writes are gone by now, so nobody can begin to use them after this. */
void cascade_after_rollback(Transaction *transaction, TransactionMark mark) {
    Locking *locking = transaction->protocol_state;
    if (!locking || mark >= locking->released_writes_end)
        return;
    locking->released_writes_end = mark;
    latch_acquire(&dependencies.latch);
    fell_users_of(transaction);
    latch_release(&dependencies.latch);
}

void cascade_release_row(Transaction *transaction, const Store *store, Row *row,
                         bool keeps_read_lock) {
    const Version *own = row_own_version(transaction, row);
    if (own) {
        note_released_write(transaction, own);
        row_lock_take(transaction, store, row,
                      (LockRequest){.mode = LOCK_RELEASED, .survives_savepoint = true});
    }
    if (keeps_read_lock)
        lock_whole_row(transaction, store, row, false);
    row_lock_release(transaction, row, ROW_WRITE_MODES | (keeps_read_lock ? 0 : ROW_READ_MODES), 0);
}

/* The graph only holds its range locks, for no other family runs beside it. */
void cascade_begin(Transaction *transaction) {
    transaction->passed_modes = mode_bit(LOCK_RELEASED);
    latch_acquire(&dependencies.latch);
    transaction->is_falling = false;
    latch_release(&dependencies.latch);
    serializable_join(transaction, JOIN_WITH_LOCKS);
}

static Obstacle find_running_writer(const Transaction *user) {
    Obstacle found = {0};
    latch_acquire(&dependencies.latch);
    for (size_t i = 0; i < dependencies.count && !found.transaction; i++)
        if (dependencies.all[i].user == user)
            found = (Obstacle){dependencies.all[i].writer,
                               atomic_load(&dependencies.all[i].writer->generation)};
    latch_release(&dependencies.latch);
    return found;
}

/* To wound the writer would be to fall with it, so no deadlock policy applies. */
void cascade_await_commits(Transaction *transaction) {
    transaction->patience = PATIENCE_FULL;
    for (Obstacle writer; (writer = find_running_writer(transaction)).transaction;) {
        interrupt_check_now();
        lock_wait_for_transaction(transaction, writer.transaction, writer.generation);
    }
    if (atomic_load(&transaction->interrupts->wound))
        interrupt_raise_wound(atomic_load(&transaction->interrupts->wound));
}

void cascade_end(Transaction *transaction, bool has_committed) {
    latch_acquire(&dependencies.latch);
    transaction->is_falling = !has_committed;
    if (!has_committed)
        fell_users_of(transaction);
    for (size_t i = dependencies.count; i-- > 0;)
        if (dependencies.all[i].user == transaction || dependencies.all[i].writer == transaction)
            dependencies.all[i] = dependencies.all[--dependencies.count];
    latch_release(&dependencies.latch);
    transaction->passed_modes = 0;
    serializable_leave(transaction, has_committed);
}
