/* Locking a row that has been read, and finding out what became of it in the meantime. */
#include "cc/increment.h"
#include "cc/lock.h"
#include "cc/protocol.h"
#include "cc/row_lock.h"
#include "cc/watch/watch.h"
#include "storage/epoch.h"

bool version_is_own(const Transaction *transaction, const Version *version) {
    return stamp_is_own(atomic_load(&version->stamp), transaction);
}

bool transaction_rations_locks(const Transaction *transaction) {
    return protocol_of(transaction)->family == FAMILY_EARLY_RELEASE;
}

bool transaction_rations_reads(const Transaction *transaction) {
    const Protocol *protocol = protocol_of(transaction);
    return transaction->footprint || protocol->read_range || !protocol->reads_settled_rows_freely;
}

bool version_is_from_statement(const Writer *writer, const Version *version) {
    return version_is_own(writer->transaction, version) &&
           (uint32_t)atomic_load(&version->stamp) >= writer->snapshot->command;
}

/* The epoch is pinned, or the version is a copy. */
static bool is_too_new(const Transaction *transaction, const Version *version) {
    return protocol_of(transaction)->meet_newer_version && !version_is_own(transaction, version) &&
           version_order(version, version_settled_stamp(version)).time > transaction->snapshot_time;
}

void version_require_visible(const Writer *writer, const Version *version) {
    Transaction *transaction = writer->transaction;
    if (is_too_new(transaction, version))
        protocol_of(transaction)->meet_newer_version(transaction, writer->store, version, false);
}

const Version *version_copy_for(const Writer *writer, Row *row, const Version *version) {
    Version *copy = version_copy(writer->scratch, version);
    atomic_init(&copy->stamp, version_settled_stamp(version));
    if (!writer->transaction->increments)
        return copy;
    return increments_apply(writer->transaction, writer->scratch, (ScannedRow){row, copy},
                            UINT32_MAX)
        .version;
}

const Version *row_own_version(const Transaction *transaction, const Row *row) {
    epoch_pin();
    const Version *version = row_newest(row);
    while (version && !version_is_own(transaction, version))
        version = version_older(version);
    epoch_unpin();
    return version;
}

const Version *row_read_current(const Writer *writer, Row *row) {
    epoch_pin();
    const Version *current = version_unless_deleted(row_current_version(writer->transaction, row));
    current = current ? version_copy_for(writer, row, current) : NULL;
    epoch_unpin();
    return current;
}

uint32_t version_next_writer(const Row *row, const Version *version) {
    ModeSet modes;
    const Transaction *locker = row_lock_sole_holder(atomic_load(&row->lock), &modes);
    uint32_t next = locker ? (uint32_t)atomic_load(&locker->id) : 0;
    epoch_pin();
    const Version *later = row_newest(row);
    if (later && later->writer == next) /* The lock only came with the write. */
        next = 0;
    for (; later && version_ordinal(later) > version_ordinal(version); later = version_older(later))
        if (!version_has(later, VERSION_PRIVATE))
            next = later->writer;
    epoch_unpin();
    return next;
}

/* What has been committed over a version, or written over it by the transaction itself. */
typedef struct History {
    const Version *current, *successor; /* NULL if nothing has. */
    const Version *foreign;             /* The newest that is another's, */
    const Version *overwrite;           /* and the newest of those that is no increment. */
    bool has_changed_key;
} History;

/* One who writes privately hears of others' commits only at its own. */
static History trace(const Transaction *transaction, const Row *row, const Version *seen) {
    History history = {0};
    bool minds_others = !protocol_of(transaction)->writes_privately;
    for (const Version *version = row_newest(row);
         version && version_ordinal(version) > version_ordinal(seen);
         version = version_older(version)) {
        uint64_t stamp = version_settled_stamp(version);
        bool is_own = stamp_is_own(stamp, transaction);
        if (!is_own && (stamp & STAMP_PENDING || !minds_others))
            continue;
        history.current = history.current ? history.current : version;
        history.successor = version;
        if (!history.foreign && !is_own)
            history.foreign = version;
        if (!history.overwrite && !is_own && !version_has(version, VERSION_INCREMENT))
            history.overwrite = version;
        history.has_changed_key |= version_has(version, VERSION_KEY_CHANGED | VERSION_DELETED);
    }
    return history;
}

/* KEY SHARE minds only a change of key, and otherwise keeps the version that it saw. So does an
 * increment, except that a snapshot must not miss an overwrite. */
static ClaimStatus judge(const Writer *writer, const History *history, LockMode mode,
                         ClaimPurpose purpose) {
    Transaction *transaction = writer->transaction;
    if (!history->current || (mode == LOCK_FOR_KEY_SHARE && !history->has_changed_key))
        return CLAIM_UNCHANGED;
    const Version *newer = mode == LOCK_FOR_INCREMENT ? history->overwrite : history->foreign;
    if (newer && is_too_new(transaction, newer)) {
        uint8_t flags = atomic_load(&history->successor->flags);
        bool is_deletion = (flags & (VERSION_DELETED | VERSION_AFTER_PRUNED)) == VERSION_DELETED;
        protocol_of(transaction)
            ->meet_newer_version(transaction, writer->store, newer,
                                 is_deletion && purpose == CLAIM_TO_WRITE);
    }
    if (mode == LOCK_FOR_INCREMENT && !history->has_changed_key)
        return CLAIM_UNCHANGED;
    if (version_is_own(transaction, history->current))
        return CLAIM_SELF_MODIFIED;
    return version_has(history->current, VERSION_DELETED) ? CLAIM_DELETED : CLAIM_CHANGED;
}

/* Only a reader whose version no snapshot protects can find the whole row gone. */
Claim claim_by_looking(const Writer *writer, ScannedRow seen, LockMode mode, ClaimPurpose purpose) {
    epoch_pin();
    History history = trace(writer->transaction, seen.row, seen.version);
    Claim claim = {row_newest(seen.row) ? judge(writer, &history, mode, purpose) : CLAIM_DELETED,
                   seen.version};
    if (claim.status == CLAIM_CHANGED)
        claim.version = version_copy_for(writer, seen.row, history.current);
    else if (claim.status == CLAIM_SELF_MODIFIED)
        claim.is_by_later_statement = atomic_load(&history.current->stamp) >
                                      stamp_for(writer->transaction, writer->snapshot->command);
    epoch_unpin();
    return claim;
}

static bool is_worth_locking(Claim claim) {
    return claim.status == CLAIM_UNCHANGED || claim.status == CLAIM_CHANGED;
}

static bool is_superseded(const Transaction *transaction, const Row *row, const Version *seen) {
    epoch_pin();
    bool has_newer = trace(transaction, row, seen).foreign;
    epoch_unpin();
    return has_newer;
}

/* A claim that is bound to fail still waits, as in PostgreSQL, for those who shared the version
 * that it saw. Returns false if it would have to, and may not. */
static bool await_key_sharers(Transaction *transaction, Row *row, const Version *seen,
                              WaitPolicy wait) {
    while (atomic_load(&row->lock) && is_superseded(transaction, row, seen)) {
        Obstacle sharer = row_lock_find_key_sharer(transaction, row, seen);
        if (!sharer.transaction)
            break;
        if (wait != WAIT_BLOCK)
            return false;
        lock_wait_for_transaction(transaction, sharer.transaction, sharer.generation);
    }
    return true;
}

/* Once KEY SHARE has passed an update that kept the key, PostgreSQL follows it to the row's later
 * versions, and there it waits whatever the statement said. */
static bool must_follow_update(const Transaction *transaction, const Row *row,
                               const Version *seen) {
    epoch_pin();
    const Version *successor = NULL;
    for (const Version *later = row_newest(row);
         later && version_ordinal(later) > version_ordinal(seen); later = version_older(later))
        if (!version_is_hidden(transaction, later))
            successor = later;
    bool follows = successor && !version_has(successor, VERSION_KEY_CHANGED | VERSION_DELETED) &&
                   !trace(transaction, row, seen).has_changed_key;
    epoch_unpin();
    return follows;
}

Claim claim_by_locking(const Writer *writer, ScannedRow found, LockMode mode, WaitPolicy wait,
                       ClaimPurpose purpose) {
    Transaction *transaction = writer->transaction;
    Row *row = found.row;
    const Version *seen = found.version;
    if (mode == LOCK_FOR_KEY_SHARE && wait != WAIT_BLOCK &&
        must_follow_update(transaction, row, seen))
        wait = WAIT_BLOCK;
    LockRequest request = {.mode = mode,
                           .wait = wait,
                           .is_fair = mode == LOCK_FOR_INCREMENT,
                           .ends_if_row_changes = mode != LOCK_FOR_KEY_SHARE &&
                                                  mode != LOCK_FOR_INCREMENT &&
                                                  protocol_of(transaction)->meet_newer_version};
    transaction_note_row_lock(transaction);
    RowLockOutcome outcome = ROW_LOCK_REFUSED;
    do {
        if (request.ends_if_row_changes && mode == LOCK_FOR_UPDATE &&
            !await_key_sharers(transaction, row, seen, wait))
            break;
        Claim early = claim_by_looking(writer, found, mode, purpose);
        if (!is_worth_locking(early))
            return early;
        outcome = row_lock_take(transaction, writer->store, row, request);
    } while (outcome == ROW_LOCK_INTERRUPTED);
    if (outcome == ROW_LOCK_REFUSED && wait == WAIT_NEVER)
        raise_error(SQLSTATE_LOCK_NOT_AVAILABLE, "could not obtain lock on row in relation \"%s\"",
                    writer->store->name);
    if (outcome == ROW_LOCK_REFUSED)
        return (Claim){CLAIM_SKIPPED};
    Claim claim = claim_by_looking(writer, found, mode, purpose);
    if (mode == LOCK_FOR_KEY_SHARE && outcome == ROW_LOCK_GRANTED)
        row_lock_note_shared_version(transaction, row, claim.version);
    if (claim.status == CLAIM_DELETED && outcome == ROW_LOCK_GRANTED) {
        transaction->action_count--; /* The lock, which would only hold up the next waiter. */
        row_lock_release(transaction, row, mode_bit(mode), 0);
    }
    return claim;
}

Claim row_claim(const Writer *writer, Row *row, const Version *seen, LockMode mode, WaitPolicy wait,
                ClaimPurpose purpose) {
    const Protocol *protocol = protocol_of(writer->transaction);
    Claim claim = (protocol->claim_row ? protocol->claim_row : claim_by_locking)(
        writer, (ScannedRow){row, seen}, mode, wait, purpose);
    if (writer->transaction->footprint)
        watch_note_claim(writer, row, claim, wait);
    return claim;
}
